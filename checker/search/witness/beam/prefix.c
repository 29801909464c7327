#include "search/witness/beam/prefix.h"

static void describe(struct prefixes *all, struct table *classes, uint32_t action, struct arena *arena)
{
    const struct folded *folded = &all->folded;
    const struct space *space = folded->space;
    const struct action *of = &folded->actions[action];
    const struct event *event = event_of(folded, action);
    struct step *step = &all->steps[action];
    step->class = glv_first_alike(folded, action, classes, arena);
    uint32_t calls = event->kind == GLV_MERGE ? of->own_to - of->own_from : event->kind == GLV_STRONG_UPDATE;
    for (uint32_t call = 0; space->gives && call < calls; call++) {
        struct tags tags = {0};
        space->gives(space, is_sync(event) ? &space->object->events[folded->weak_updates[of->own_from + call]] : event,
                     &tags);
        for (uint32_t i = 0; i < tags.count; i++)
            APPEND(arena, all->given, table_intern(arena, &all->tags, tags.at[i], all->tags.count));
    }
    step->tags_end = (uint32_t)all->given.count;
    spend(all->search, 4 + calls);
}

void glv_prepare_prefixes(struct prefixes *all, const struct problem *problem, struct arena *arena)
{
    *all = (struct prefixes){problem->search, .choices_arena = problem->arena};
    struct folded *folded = &all->folded;
    if (problem->level == LEVEL_LITERAL ||
        glv_fold(folded, problem->timed, problem->level, arena, &(struct conflict){0}) || !folded->required)
        return;
    all->frontier = glv_frontier(arena, folded->intervals, folded->required, folded->total, folded->timed);
    all->steps = ALLOC(arena, struct step, folded->total);
    uint32_t most_open = 0;
    for (uint32_t action = 0; action < folded->required; action++)
        most_open = MAX(most_open, all->frontier.started_by[action] - action);
    if (most_open > BEAM_MOST_OPEN || folded->total > ACTION_BITS)
        return;
    struct table classes = {0};
    for (uint32_t action = 0; action < folded->total; action++)
        describe(all, &classes, action, arena);
    release(arena, classes.slots);
    all->trials = memset(ALLOC(arena, struct trial, BEAM_TRIALS), 0xff, BEAM_TRIALS * sizeof(struct trial));
    all->overlap = glv_mean_overlap(&all->frontier);
    all->most_open = most_open + MIN(folded->total - folded->required, BEAM_MOST_PENDING);
}

void glv_run_trial(struct prefixes *all, struct trial *trial)
{
    struct space *space = all->folded.space;
    struct tags lacked = {0};
    trial->after = trial->state;
    const struct action *action = &all->folded.actions[trial->action];
    atom choice;
    uint32_t misfit =
        !all->folded.actions[trial->action].has_options ? glv_perform(&all->folded, action, false, &trial->after)
        : space->choose(space, &trial->after, event_of(&all->folded, trial->action), 0, &choice) ? NONE
                                                                                                 : action->event;
    trial->fits = misfit == NONE;
    uint32_t distance = trial->fits || !space->lacks
                            ? !trial->fits
                            : space->lacks(space, trial->state, &space->object->events[misfit], &lacked);
    trial->distance = (uint8_t)MIN(distance, UINT8_MAX);
    trial->tag_count = (uint8_t)lacked.count;
    uint64_t need = 0;
    for (uint32_t i = 0; i < trial->tag_count; i++) {
        trial->tags[i] = glv_table_get(&all->tags, lacked.at[i]);
        need = hash_more(lacked.in_a_row || (i && lacked.at[i] == lacked.at[i - 1]) ? need : 0, lacked.at[i]);
        trial->needs[i] = (uint16_t)(need % NEED_NUMBERS);
    }
    spend(all->search, 3 + lacked.count);
}

/* Where the action stands among the open ones, or would. */
static uint32_t place_of(const struct prefix *prefix, uint32_t action)
{
    uint32_t at;
    BISECT(at, 0, prefix->count, action_at(prefix, at) < action);
    return at;
}

/* NULL unless it is open. */
static const uint32_t *entry_of(const struct prefix *prefix, uint32_t action)
{
    uint32_t at = action == NONE ? prefix->count : place_of(prefix, action);
    return at < prefix->count && action_at(prefix, at) == action ? &prefix->open[at] : NULL;
}

bool glv_is_ready(const struct prefixes *all, const struct prefix *prefix, uint32_t action)
{
    const uint32_t *before = entry_of(prefix, all->folded.intervals[action].after);
    return !before || *before & HIDDEN;
}

static void remove_at(struct prefix *prefix, uint32_t at)
{
    memmove(&prefix->open[at], &prefix->open[at + 1], (--prefix->count - at) * sizeof(uint32_t));
}

/* Opens what starts by the next deadline. Of too many pending actions, the oldest are given up. */
static void open_started(const struct prefixes *all, struct prefix *prefix)
{
    const struct folded *folded = &all->folded;
    uint32_t required = folded->required;
    while (prefix->started < required) {
        uint32_t next = all->frontier.by_start[prefix->started];
        if (prefix->count && prefix->started >= all->frontier.started_by[MIN(action_at(prefix, 0), required)] &&
            action_at(prefix, 0) < required)
            break;
        uint32_t at = place_of(prefix, next);
        memmove(&prefix->open[at + 1], &prefix->open[at], (prefix->count++ - at) * sizeof(uint32_t));
        prefix->open[at] = next;
        prefix->started++;
    }
    while (prefix->taken < required && required + prefix->started_pending < folded->total &&
           (!folded->timed || folded->intervals[required + prefix->started_pending].stime <=
                                  folded->intervals[action_at(prefix, 0)].deadline)) {
        uint32_t oldest = prefix->started - prefix->taken;
        if (prefix->count - oldest == BEAM_MOST_PENDING)
            remove_at(prefix, oldest);
        prefix->open[prefix->count++] = required + prefix->started_pending++;
    }
}

static void take(const struct prefixes *all, struct prefix *prefix, uint32_t at, uint32_t move, struct order *moves)
{
    remove_at(prefix, at);
    *((move & ACTION_BITS) < all->folded.required ? &prefix->taken : &prefix->pending) += 1;
    if (moves)
        order_append(moves, move & (HIDDEN | ACTION_BITS));
}

/* One pass is enough, since what an action opens or makes ready has a higher number. */
static void take_pure_actions(struct prefixes *all, struct prefix *prefix, struct order *moves)
{
    open_started(all, prefix);
    for (uint32_t at = 0; at < prefix->started - prefix->taken;) {
        uint32_t action = action_at(prefix, at);
        if (all->folded.actions[action].effect.pure && try_action(all, action, prefix->state)->fits &&
            !entry_of(prefix, all->folded.intervals[action].after)) {
            take(all, prefix, at, action, moves);
            if (at == 0)
                open_started(all, prefix);
        } else {
            at++;
        }
    }
}

void glv_empty_prefix(struct prefixes *all, struct prefix *prefix, struct order *moves)
{
    *prefix = (struct prefix){.state = all->folded.initial};
    take_pure_actions(all, prefix, moves);
}

/* An action can be hidden only behind what its session has before it. */
static void note_hidden(const struct prefixes *all, struct prefix *prefix)
{
    for (uint32_t at = 0; at < prefix->started - prefix->taken; at++) {
        uint32_t action = action_at(prefix, at);
        const uint32_t *before = entry_of(prefix, all->folded.intervals[action].after);
        if (all->folded.actions[action].always_fits && (!before || *before & HIDDEN))
            prefix->open[at] |= HIDDEN;
    }
}

/* To hide them would put them before the action. */
static void unhide_followers(const struct prefixes *all, struct prefix *prefix, uint32_t action)
{
    while (has_followers(&all->frontier, action)) {
        const uint32_t *entry = entry_of(prefix, action = all->frontier.first_follower[action]);
        if (!entry || !(*entry & HIDDEN))
            return;
        prefix->open[entry - prefix->open] = action;
    }
}

static void hide_predecessors(const struct prefixes *all, struct prefix *prefix, uint32_t action, struct order *moves)
{
    const struct interval *intervals = all->folded.intervals;
    while (entry_of(prefix, intervals[action].after)) {
        uint32_t first = intervals[action].after;
        while (entry_of(prefix, intervals[first].after))
            first = intervals[first].after;
        take(all, prefix, place_of(prefix, first), first | HIDDEN, moves);
    }
}

void glv_extend_prefix(struct prefixes *all, struct prefix *prefix, uint32_t move, struct order *moves)
{
    uint32_t action = move & ACTION_BITS;
    hide_predecessors(all, prefix, action, moves);
    take(all, prefix, place_of(prefix, action), move, moves);
    if (all->folded.actions[action].has_options) {
        struct choice choice = {.event = all->folded.actions[action].event};
        all->folded.space->choose(all->folded.space, &prefix->state, event_of(&all->folded, action), move / OPTION,
                                  &choice.result);
        if (moves)
            APPEND(all->choices_arena, moves->choices, choice);
    } else if (!(move & HIDDEN)) {
        prefix->state = try_action(all, action, prefix->state)->after;
        if (all->folded.actions[action].effect.blind)
            note_hidden(all, prefix);
        unhide_followers(all, prefix, action);
    }
    take_pure_actions(all, prefix, moves);
}
