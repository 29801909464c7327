/* The least of a fixed number of times, each of which can change. */
#ifndef GLV_SEARCH_CORE_TOURNAMENT_H
#define GLV_SEARCH_CORE_TOURNAMENT_H

#include "search/core/search.h"

#define NEVER INT64_MAX /* the time of a player who is out */

/* Node 1 is the root, node i has the children 2i and 2i + 1, and player p is node `players + p`. */
struct tournament {
    int64_t *times;
    size_t players;
};

/* Every player starts out. */
static inline void tournament_create(struct tournament *tournament, struct arena *arena, uint32_t players)
{
    tournament->players = players ? players : 1;
    tournament->times = ALLOC(arena, int64_t, 2 * tournament->players);
    for (size_t i = 0; i < 2 * tournament->players; i++)
        tournament->times[i] = NEVER;
}

static inline void tournament_set(struct tournament *tournament, uint32_t player, int64_t time)
{
    int64_t *times = tournament->times;
    size_t node = tournament->players + player;
    if (times[node] == time)
        return;
    for (; node > 1; node /= 2) {
        times[node] = time;
        time = times[node ^ 1] < time ? times[node ^ 1] : time;
    }
    times[1] = time;
}

static inline int64_t tournament_least(const struct tournament *tournament)
{
    return tournament->times[1];
}

static inline uint32_t tournament_winner(const struct tournament *tournament)
{
    size_t node = 1;
    while (node < tournament->players)
        node = 2 * node + (tournament->times[2 * node] != tournament->times[1]);
    return (uint32_t)(node - tournament->players);
}

#endif
