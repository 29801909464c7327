#include "search/core/frontier.h"

#include "search/core/fold.h"

static void add_open(struct frontier *frontier, uint32_t action)
{
    uint32_t at = frontier->open_count++;
    for (; at > 0 && frontier->open[at - 1] > action; at--)
        frontier->open[at] = frontier->open[at - 1];
    frontier->open[at] = action;
    frontier->hash ^= hash_word(action + 1);
}

static void remove_open(struct frontier *frontier, uint32_t action)
{
    uint32_t carried = frontier->open[--frontier->open_count];
    for (uint32_t at = frontier->open_count; carried != action;) {
        uint32_t displaced = frontier->open[--at];
        frontier->open[at] = carried;
        carried = displaced;
    }
    frontier->hash ^= hash_word(action + 1);
}

static bool is_released(const struct frontier *frontier, uint32_t action)
{
    return !frontier->first_follower || frontier->intervals[action].after == NONE ||
           frontier->taken[frontier->intervals[action].after];
}

static void change_followers(struct frontier *frontier, uint32_t action, void (*change)(struct frontier *, uint32_t))
{
    for (uint32_t next = frontier->first_follower[action]; next != NONE; next = frontier->next_follower[next]) {
        if (next < frontier->required && frontier->start_rank[next] < frontier->started)
            change(frontier, next);
    }
}

static void advance(struct frontier *frontier)
{
    while (frontier->target < frontier->required && frontier->taken[frontier->target])
        frontier->target++;
    for (; frontier->started < frontier->started_by[frontier->target]; frontier->started++) {
        if (is_released(frontier, frontier->by_start[frontier->started]))
            add_open(frontier, frontier->by_start[frontier->started]);
    }
}

void glv_frontier_take(struct frontier *frontier, uint32_t action)
{
    frontier->taken[action] = true;
    if (action >= frontier->required) {
        uint32_t depth = frontier->last_use == NONE ? 1 : frontier->uses.at[frontier->last_use].depth + 1;
        APPEND(frontier->arena, frontier->uses, (struct pending_use){action, frontier->last_use, depth});
        frontier->last_use = frontier->use_of[action - frontier->required] = (uint32_t)frontier->uses.count - 1;
        return;
    }
    remove_open(frontier, action);
    if (frontier->first_follower)
        change_followers(frontier, action, add_open);
    if (action == frontier->target)
        advance(frontier);
}

void glv_frontier_undo(struct frontier *frontier, uint32_t action)
{
    if (action >= frontier->required) {
        if (frontier->last_use >= frontier->pinned)
            frontier->uses.count = frontier->last_use;
        frontier->last_use = frontier->uses.at[frontier->last_use].parent;
        frontier->taken[action] = false;
        return;
    }
    frontier->target = MIN(frontier->target, action);
    while (frontier->started > frontier->started_by[frontier->target]) {
        if (is_released(frontier, frontier->by_start[--frontier->started]))
            remove_open(frontier, frontier->by_start[frontier->started]);
    }
    if (frontier->first_follower)
        change_followers(frontier, action, remove_open);
    frontier->taken[action] = false;
    add_open(frontier, action);
}

static void link_followers(struct frontier *frontier)
{
    for (uint32_t action = frontier->total; action-- > 0;) {
        uint32_t after = frontier->intervals[action].after;
        if (after == NONE)
            continue;
        if (!frontier->first_follower) {
            frontier->first_follower = glv_alloc_none(frontier->arena, 2 * (size_t)frontier->total);
            frontier->next_follower = frontier->first_follower + frontier->total;
        }
        frontier->next_follower[action] = frontier->first_follower[after];
        frontier->first_follower[after] = action;
    }
}

struct frontier glv_frontier(struct arena *arena, const struct interval *intervals, uint32_t required, uint32_t total,
                             bool timed)
{
    struct frontier frontier = {arena, intervals, required, total, timed, .last_use = NONE};
    frontier.taken = ALLOC_ZEROED(arena, bool, total);
    frontier.by_start = ALLOC(arena, uint32_t, 3 * (size_t)required + 1 + total);
    frontier.start_rank = frontier.by_start + required;
    frontier.started_by = frontier.start_rank + required;
    frontier.open = frontier.started_by + required + 1;
    frontier.use_of = frontier.open + required;
    link_followers(&frontier);
    for (uint32_t action = 0; action < required; action++)
        frontier.by_start[action] = action;
    if (timed)
        SORT(arena->search, frontier.by_start, required, intervals, stime);
    for (uint32_t action = 0, started = timed ? 0 : required; action < required; action++) {
        while (started < required && intervals[frontier.by_start[started]].stime <= intervals[action].deadline)
            started++;
        frontier.started_by[action] = started;
        frontier.start_rank[frontier.by_start[action]] = action;
    }
    frontier.started_by[required] = required;
    advance(&frontier);
    return frontier;
}

struct frontier glv_frontier_of_events(struct arena *arena, const struct object *object, const uint32_t *events,
                                       uint32_t count, uint32_t **subjects)
{
    int64_t *deadlines = ALLOC(arena, int64_t, count);
    uint32_t *sorted = *subjects = ALLOC(arena, uint32_t, count), total = 0;
    for (uint32_t subject = 0; subject < count; subject++) {
        if (events[subject] != NONE)
            deadlines[sorted[total++] = subject] = object->events[events[subject]].rtime;
    }
    SORT_KEYS(arena->search, sorted, total, deadlines);
    release(arena, deadlines);
    struct interval *intervals = ALLOC(arena, struct interval, total);
    uint32_t *actions = ALLOC(arena, uint32_t, count);
    for (uint32_t action = 0; action < total; action++)
        actions[sorted[action]] = action;
    for (uint32_t subject = 0, last = NONE; subject < count; subject++) {
        if (events[subject] == NONE)
            continue;
        const struct event *event = &object->events[events[subject]];
        bool follows = last != NONE && touches(&object->events[events[last]], event);
        intervals[actions[subject]] = (struct interval){event->stime, event->rtime, follows ? actions[last] : NONE};
        last = subject;
    }
    release(arena, actions);
    return glv_frontier(arena, intervals, total, total, true);
}

uint32_t glv_mean_overlap(const struct frontier *frontier)
{
    uint64_t open = 0;
    for (uint32_t action = 0; action < frontier->required; action++)
        open += frontier->started_by[action] - action;
    return (uint32_t)(open / MAX(frontier->required, 1));
}
