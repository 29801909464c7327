/* Which prefixes are promising, and which moves. Nothing here affects a verdict. */
#ifndef GLV_SEARCH_WITNESS_BEAM_SCORE_H
#define GLV_SEARCH_WITNESS_BEAM_SCORE_H

#include "search/witness/beam/prefix.h"

/* All actions that give one tag. */
struct supply {
    uint32_t from; /* they are `givers` from here to the next tag's, by their starts */
    uint32_t next; /* the first of those that starts after `now` */
    int64_t now;
    uint32_t visit;
    int32_t left; /* at that visit: the open ones, less those that have been claimed */
    uint32_t wanted_at;
};

struct scoring {
    struct prefixes *all;
    uint32_t *due;     /* for each required action, the middle one of those that have its deadline */
    uint16_t *urgency; /* by how far off that is */
    struct supply *supplies;
    uint32_t *givers;
    uint32_t *tried_at; /* by class, and by whether the action could be hidden */
    uint32_t visit;
    uint32_t *met_at; /* by need */
};

struct scoring glv_scoring(struct prefixes *all, struct arena *arena);

/* Lower is better. Costs compare only between prefixes that have taken equally many required actions. */
uint32_t glv_cost(struct scoring *scoring, const struct prefix *prefix);

/* The event that stands in the prefix's way: the first that is due and does not fit. */
uint32_t glv_obstacle(struct scoring *scoring, const struct prefix *prefix);

/* Lists the moves worth trying, at most MOST_OPTIONS for each open action and one more, and returns how many. */
uint32_t glv_promising_moves(struct scoring *scoring, const struct prefix *prefix, uint32_t *moves);

#endif
