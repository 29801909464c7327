/* The cost of a prefix is what is left to do nearby. Each action that it lacks counts by how soon it is due, and more
 * if it does not fit in the prefix's state: by how many calls it would take to make it fit, and a lot if those calls
 * have all been used. */
#include "search/witness/beam/score.h"

/* Urgency falls by a sixteenth from one index to the next. An action that is due now has index DUE_NOW, and one that is
 * due after as many actions as overlap has an index that is PER_OVERLAP higher. */
enum { URGENCIES = 256, DUE_NOW = 64, PER_OVERLAP = 32, MOST_URGENT = 4000 };

static void list_givers(struct scoring *scoring, struct arena *arena)
{
    const struct prefixes *all = scoring->all;
    struct supply *supplies = scoring->supplies = ALLOC_ZEROED(arena, struct supply, all->tags.count + 1);
    scoring->givers = ALLOC(arena, uint32_t, all->given.count);
    for (size_t i = 0; i < all->given.count; i++)
        supplies[all->given.at[i]].from++;
    for (size_t tag = 1; tag <= all->tags.count; tag++)
        supplies[tag].from += supplies[tag - 1].from;
    /* Merges the required actions and the pending ones, the last to start first. */
    for (uint32_t rank = all->folded.required, pending = all->folded.total; rank || pending > all->folded.required;) {
        const struct interval *intervals = all->folded.intervals;
        bool is_pending = pending > all->folded.required &&
                          (!rank || intervals[pending - 1].stime > intervals[all->frontier.by_start[rank - 1]].stime);
        uint32_t action = is_pending ? --pending : all->frontier.by_start[--rank];
        for (uint32_t at = tags_start(all, action); at < all->steps[action].tags_end; at++)
            scoring->givers[--supplies[all->given.at[at]].from] = action;
    }
}

struct scoring glv_scoring(struct prefixes *all, struct arena *arena)
{
    const struct folded *folded = &all->folded;
    struct scoring scoring = {all, ALLOC(arena, uint32_t, folded->required), ALLOC(arena, uint16_t, URGENCIES),
                              .met_at = ALLOC_ZEROED(arena, uint32_t, NEED_NUMBERS),
                              .tried_at = ALLOC_ZEROED(arena, uint32_t, 2 * (size_t)folded->total)};
    for (uint32_t from = 0, to = 0; from < folded->required; from = to) {
        while (to < folded->required && folded->intervals[to].deadline == folded->intervals[from].deadline)
            to++;
        for (uint32_t action = from; action < to; action++)
            scoring.due[action] = from + (to - from) / 2;
    }
    for (uint32_t i = 0, urgency = MOST_URGENT << 16; i < URGENCIES; i++, urgency -= urgency / 16)
        scoring.urgency[i] = (uint16_t)(urgency >> 16);
    list_givers(&scoring, arena);
    return scoring;
}

static uint32_t urgency_of(const struct scoring *scoring, const struct prefix *prefix, uint32_t action)
{
    int64_t off = DUE_NOW + ((int64_t)scoring->due[action] - prefix->taken) * PER_OVERLAP / scoring->all->overlap;
    return scoring->urgency[MAX(0, MIN(off, URGENCIES - 1))];
}

/* Starts a new visit. */
static void count_open_givers(struct scoring *scoring, const struct prefix *prefix)
{
    const struct prefixes *all = scoring->all;
    scoring->visit++;
    for (uint32_t i = 0; all->given.count && i < prefix->count; i++) {
        uint32_t action = action_at(prefix, i);
        for (uint32_t at = tags_start(all, action); at < all->steps[action].tags_end; at++) {
            struct supply *supply = &scoring->supplies[all->given.at[at]];
            supply->left = supply->visit == scoring->visit ? supply->left + 1 : 1;
            supply->visit = scoring->visit;
        }
    }
}

/* Claims a giver for each need that no earlier action of this visit has had, and returns for how many there is none
 * left that is open, or starts by the deadline. */
static uint32_t count_unmet(struct scoring *scoring, const struct prefix *prefix, const struct trial *trial,
                            uint32_t action)
{
    const struct interval *intervals = scoring->all->folded.intervals;
    uint32_t unmet = 0;
    for (uint32_t i = 0; i < trial->tag_count; i++) {
        if (scoring->met_at[trial->needs[i]] == scoring->visit)
            continue;
        scoring->met_at[trial->needs[i]] = scoring->visit;
        if (trial->tags[i] == NONE) {
            unmet++;
            continue;
        }
        struct supply *supply = &scoring->supplies[trial->tags[i]];
        supply->left = supply->visit == scoring->visit ? supply->left : 0;
        supply->visit = scoring->visit;
        if (supply->left-- > 0)
            continue;
        int64_t now = intervals[action_at(prefix, 0)].deadline;
        if (supply->now != now || !supply->next) {
            supply->now = now;
            BISECT(supply->next, supply->from, supply[1].from, intervals[scoring->givers[supply->next]].stime <= now);
        }
        uint32_t at = supply->next + (uint32_t)-supply->left - 1;
        if (at >= supply[1].from || intervals[scoring->givers[at]].stime > intervals[action].deadline) {
            supply->left++;
            unmet++;
        }
    }
    return unmet;
}

/* One past the start rank of the last action that counts as near. */
static uint32_t horizon(const struct prefixes *all, const struct prefix *prefix)
{
    return MIN(all->folded.required, all->frontier.started_by[prefix->taken] + MAX(all->overlap, BEAM_LEAST_HORIZON));
}

static uint32_t cost_of(struct scoring *scoring, const struct prefix *prefix, uint32_t entry)
{
    uint32_t action = entry & ~HIDDEN, urgency = urgency_of(scoring, prefix, action);
    if (scoring->all->folded.actions[action].always_fits)
        return urgency * (entry & HIDDEN ? BEAM_HIDDEN_COST : BEAM_UPDATE_COST);
    const struct trial *trial = try_action(scoring->all, action, prefix->state);
    return urgency * (BEAM_RESULT_COST + BEAM_DISTANCE_COST * (uint32_t)MIN(trial->distance, BEAM_MOST_DISTANCE)) +
           BEAM_UNMET_COST * count_unmet(scoring, prefix, trial, action);
}

uint32_t glv_cost(struct scoring *scoring, const struct prefix *prefix)
{
    const struct prefixes *all = scoring->all;
    count_open_givers(scoring, prefix);
    uint64_t cost = (uint64_t)prefix->pending * BEAM_PENDING_COST;
    for (uint32_t i = 0; i < prefix->started - prefix->taken; i++)
        cost += cost_of(scoring, prefix, prefix->open[i]);
    uint32_t end = horizon(all, prefix);
    for (uint32_t rank = prefix->started; rank < end; rank++)
        cost += cost_of(scoring, prefix, all->frontier.by_start[rank]);
    spend(all->search, 4 + (end - prefix->taken) / 3);
    return (uint32_t)MIN(cost, UINT32_MAX / 2);
}

uint32_t glv_obstacle(struct scoring *scoring, const struct prefix *prefix)
{
    struct prefixes *all = scoring->all;
    uint32_t obstacle = NONE;
    for (uint32_t i = prefix->started - prefix->taken; i-- > 0;) {
        uint32_t action = action_at(prefix, i);
        if (!all->folded.actions[action].always_fits && !try_action(all, action, prefix->state)->fits)
            obstacle = action;
    }
    const struct action *action = &all->folded.actions[obstacle == NONE ? action_at(prefix, 0) : obstacle];
    word state = prefix->state;
    uint32_t misfit = glv_perform(&all->folded, action, false, &state);
    return misfit == NONE ? action->event : misfit;
}

static void note_wants(struct scoring *scoring, const struct prefix *prefix, uint32_t action)
{
    if (scoring->all->folded.actions[action].always_fits)
        return;
    const struct trial *trial = try_action(scoring->all, action, prefix->state);
    for (uint32_t i = 0; i < trial->tag_count; i++) {
        if (trial->tags[i] != NONE)
            scoring->supplies[trial->tags[i]].wanted_at = scoring->visit;
    }
}

/* From the initial state a result may have two ways, of which lacks() names one: a string may be appended or put. */
static bool is_wanted(const struct scoring *scoring, const struct prefix *prefix, uint32_t action)
{
    const struct prefixes *all = scoring->all;
    bool wanted = tags_start(all, action) == all->steps[action].tags_end || prefix->state == all->folded.initial;
    for (uint32_t at = tags_start(all, action); at < all->steps[action].tags_end; at++)
        wanted |= scoring->supplies[all->given.at[at]].wanted_at == scoring->visit;
    return wanted;
}

/* Whether something waits for it: time, or its session. */
static bool is_awaited(const struct prefixes *all, const struct prefix *prefix, uint32_t index)
{
    uint32_t action = action_at(prefix, index);
    if (index == 0 || !has_followers(&all->frontier, action))
        return index == 0;
    uint32_t follower = all->frontier.first_follower[action];
    return follower >= all->folded.required || all->frontier.start_rank[follower] < prefix->started;
}

/* Lists the ways in which an action that fits can go, and returns how many there are. */
static uint32_t list_options(struct prefixes *all, word state, uint32_t action, uint32_t *moves)
{
    struct space *space = all->folded.space;
    uint32_t count = 0;
    for (bool more = true; more;) {
        moves[count] = action + count * OPTION;
        word after = state;
        atom choice;
        more = ++count < MOST_OPTIONS && all->folded.actions[action].has_options &&
               space->choose(space, &after, event_of(&all->folded, action), count, &choice);
    }
    return count;
}

/* An action that always fits can wait, so it is taken only if it must be or a result nearby wants it. Of those that do
 * the same, the one that is due first stands for the rest, unless it can be hidden and they cannot. */
uint32_t glv_promising_moves(struct scoring *scoring, const struct prefix *prefix, uint32_t *moves)
{
    struct prefixes *all = scoring->all;
    bool (*is_dead)(word) = all->folded.space->is_dead;
    uint32_t count = 0, end = horizon(all, prefix), visit = ++scoring->visit;
    for (uint32_t i = 0; all->given.count && i < prefix->started - prefix->taken; i++)
        note_wants(scoring, prefix, action_at(prefix, i));
    for (uint32_t rank = prefix->started; all->given.count && rank < end; rank++)
        note_wants(scoring, prefix, all->frontier.by_start[rank]);
    if (prefix->open[0] & HIDDEN)
        moves[count++] = prefix->open[0];
    for (uint32_t i = 0; i < prefix->count; i++) {
        uint32_t action = action_at(prefix, i), *tried_at = &scoring->tried_at[2 * (size_t)all->steps[action].class];
        bool hidden = prefix->open[i] & HIDDEN, needed = !hidden && is_awaited(all, prefix, i);
        if (!needed && (tried_at[false] == visit || tried_at[hidden] == visit))
            continue;
        const struct trial *trial = try_action(all, action, prefix->state);
        bool useful = !all->folded.actions[action].always_fits ||
                      (is_wanted(scoring, prefix, action) && !(is_dead && is_dead(trial->after)));
        if (trial->fits && (useful || needed) && glv_is_ready(all, prefix, action)) {
            count += list_options(all, prefix->state, action, moves + count);
            tried_at[hidden] = visit;
        }
    }
    spend(all->search, 4 + (end - prefix->taken) / 3);
    return count;
}
