/* Greed. A pure action is taken as soon as it is open and fits: any order that takes it later stays valid with it
 * moved here, since it changes no state in either place. The other shortcuts are argued in moves.c and memo.h. */
#include "search/general/walk.h"

static bool is_spent_by_taking(const struct walk *walk, uint32_t action)
{
    return action < walk->plan->due || !walk->reusable;
}

static bool take(struct walk *walk, uint32_t move)
{
    uint32_t action = move & ~DROP;
    if (!is_spent_by_taking(walk, action))
        return true;
    if (!PUSH(walk->pool, walk->trail, move) || !glv_agenda_take(&walk->agenda, action))
        return false;
    if (walk->roles[action].gives != NONE)
        walk->channels[walk->roles[action].gives].given++;
    if (action >= walk->plan->due)
        walk->reserves.at[walk->reserve_of[action - walk->plan->due]].next = walk->next_alike[action - walk->plan->due];
    return true;
}

static void undo_to(struct walk *walk, size_t length)
{
    while (walk->trail.count > length) {
        uint32_t action = walk->trail.at[--walk->trail.count] & ~DROP;
        glv_agenda_undo(&walk->agenda, action);
        if (walk->roles[action].gives != NONE)
            walk->channels[walk->roles[action].gives].given--;
        if (action >= walk->plan->due)
            walk->reserves.at[walk->reserve_of[action - walk->plan->due]].next = action;
    }
}

static enum fit act(const struct walk *walk, uint32_t number, word *state)
{
    const struct action *action = &walk->plan->actions[number];
    uint32_t misfit;
    return glv_act(walk->plan, action, action->merged_by != NONE && walk->agenda.taken[action->merged_by], state,
                   &misfit);
}

static bool take_pure_actions(struct walk *walk, word state)
{
    const struct agenda *agenda = &walk->agenda;
    uint32_t visit = glv_walk_visit(walk);
    bool by_traits = walk->plan->space->channel_is_state;
    for (uint32_t i = 0; i < agenda->open_count; i++) {
        uint32_t action = agenda->open[i];
        if (!walk->roles[action].pure || walk->seen_at[action] == visit)
            continue;
        walk->seen_at[action] = visit;
        if (by_traits && walk->roles[action].needs != NONE && walk->plan->actions[action].traits.needed != state)
            continue;
        word after = state;
        enum fit fit = act(walk, action, &after);
        if (fit == FIT_NO_MEMORY || (fit == FIT_YES && !take(walk, action)) ||
            !effort_spend(walk->effort, 1 + agenda->open_count / 32))
            return false;
        i -= fit == FIT_YES; /* whatever it has opened has a higher number */
    }
    return true;
}

static struct standing standing_of(const struct frame *frame)
{
    return (struct standing){frame->state, {frame->hidden_below, !frame->must_notice}};
}

/* How many reserves have started. */
static uint32_t started_reserves(const struct walk *walk)
{
    int64_t horizon = agenda_horizon(&walk->agenda);
    uint32_t low = 0;
    for (uint32_t high = (uint32_t)walk->reserves.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (walk->reserves.at[middle].stime <= horizon)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Enters a configuration, and pushes its frame unless it is a known dead end. OUTCOME_PASS means "go on".
 *
 * A configuration is remembered when it has failed, so a search that never backtracks stores nothing. Only pending
 * actions can lead round in a circle, so one that is reached by such an action is remembered at once. */
static enum outcome enter(struct walk *walk, struct frame frame)
{
    size_t trail = walk->trail.count;
    if (!take_pure_actions(walk, frame.state))
        return OUTCOME_STOPPED;
    if (walk->agenda.target >= walk->goal)
        return OUTCOME_FOUND;
    uint32_t doomed = glv_find_doomed(walk, frame.state);
    if (walk->agenda.target > walk->furthest || !walk->frames.count) {
        walk->furthest = walk->agenda.target;
        walk->progress_at = walk->effort->steps;
        walk->doomed = doomed;
        walk->state_there = frame.state;
    }
    frame.must_notice &= walk->trail.count == trail;
    frame.hidden_below = glv_tighten_hidden(walk, frame.hidden_below);
    struct standing standing = standing_of(&frame);
    if (doomed != NONE || glv_memo_covers(&walk->memo, &walk->agenda, &standing))
        return OUTCOME_PASS;
    frame.trail = (uint32_t)walk->trail.count;
    frame.moves_from = (uint32_t)walk->moves.count;
    frame.reserves_left = started_reserves(walk);
    bool stored = (!frame.remembered || glv_memo_add(&walk->memo, &walk->agenda, &standing)) &&
                  glv_list_moves(walk, &frame) && PUSH(walk->pool, walk->frames, frame);
    return stored ? OUTCOME_PASS : OUTCOME_STOPPED;
}

static bool has_choice(const struct walk *walk, uint32_t move)
{
    const struct space *space = walk->plan->space;
    if (!space->option || (move & DROP))
        return false;
    const struct event *event = &space->object->events[walk->plan->actions[move].event];
    return event->method == OP_TAKE && !is_checked(event);
}

/* Moves on to the frame's next move or option; false if there is none. */
static bool next_move(struct walk *walk, struct frame *frame)
{
    const struct space *space = walk->plan->space;
    atom result;
    if (frame->option && has_choice(walk, frame->move) && space->option(space, frame->state, frame->option, &result)) {
        frame->option++;
        return true;
    }
    frame->option = 1;
    frame->move =
        walk->moves.count > frame->moves_from ? walk->moves.at[--walk->moves.count] : glv_next_reserve(walk, frame);
    return frame->move != NONE;
}

static enum fit perform(const struct walk *walk, const struct frame *frame, word *state)
{
    struct space *space = walk->plan->space;
    if (!has_choice(walk, frame->move))
        return frame->move & DROP ? FIT_YES : act(walk, frame->move, state);
    struct event chosen = space->object->events[walk->plan->actions[frame->move].event];
    space->option(space, *state, frame->option - 1, &chosen.oval);
    return space->apply(space, state, &chosen, true);
}

static enum outcome try_move(struct walk *walk, const struct frame *frame)
{
    struct frame next = {.state = frame->state, .hidden_below = frame->hidden_below};
    enum fit fit = perform(walk, frame, &next.state);
    if (fit != FIT_YES)
        return fit == FIT_NO ? OUTCOME_PASS : OUTCOME_STOPPED;
    if (!(frame->move & DROP)) {
        const struct role *role = &walk->roles[frame->move];
        bool pending = frame->move >= walk->plan->due;
        next.hidden_below = role->blind ? walk->agenda.started : next.hidden_below;
        /* At gl-literal a merge does more than change the state: it changes what an sr counts as unmerged. */
        bool idle_if_unnoticed =
            pending && (walk->plan->timed || is_simple(walk->plan, &walk->plan->actions[frame->move]));
        next.must_notice = idle_if_unnoticed || (role->hideable && frame->move != walk->agenda.target);
        next.remembered = pending;
        if (idle_if_unnoticed && next.state == frame->state &&
            glv_tighten_hidden(walk, next.hidden_below) == frame->hidden_below)
            return OUTCOME_PASS;
    }
    return take(walk, frame->move) ? enter(walk, next) : OUTCOME_STOPPED;
}

static enum outcome step(struct walk *walk)
{
    struct frame *frame = &walk->frames.at[walk->frames.count - 1];
    undo_to(walk, frame->trail);
    if (next_move(walk, frame))
        return try_move(walk, frame);
    struct standing standing = standing_of(frame);
    walk->frames.count--;
    return frame->remembered || glv_memo_add(&walk->memo, &walk->agenda, &standing) ? OUTCOME_PASS : OUTCOME_STOPPED;
}

enum outcome glv_walk_run(struct walk *walk, uint64_t patience)
{
    enum outcome outcome = walk->started ? OUTCOME_PASS : enter(walk, (struct frame){.state = walk->plan->initial});
    walk->started = true;
    walk->progress_at = walk->effort->steps;
    while (outcome == OUTCOME_PASS && walk->effort->steps - walk->progress_at <= patience) {
        if (!walk->frames.count)
            return OUTCOME_REFUTED;
        outcome = effort_spend(walk->effort, 2 + walk->agenda.open_count / 4) ? step(walk) : OUTCOME_STOPPED;
    }
    return outcome;
}

static bool list_choices(const struct walk *walk, struct attempt *attempt)
{
    const struct space *space = walk->plan->space;
    for (const struct frame *frame = walk->frames.at; space->option && frame < walk->frames.at + walk->frames.count;
         frame++) {
        if (!has_choice(walk, frame->move))
            continue;
        struct choice choice = {.event = walk->plan->actions[frame->move].event};
        space->option(space, frame->state, frame->option - 1, &choice.result);
        if (!PUSH(attempt->pool, attempt->choices, choice))
            return false;
    }
    return true;
}

/* Goes through the trail backwards, holding each hidden action back until the blind one that hides it. */
bool glv_walk_order(const struct walk *walk, struct attempt *attempt)
{
    uint32_t *order = attempt->order;
    uint32_t end = attempt->ordered = (uint32_t)walk->trail.count;
    uint32_t held = 0;
    uint32_t *hidden = NEW(attempt->pool, uint32_t, walk->trail.count);
    if (!hidden)
        return false;
    for (size_t i = walk->trail.count; i-- > 0;) {
        uint32_t move = walk->trail.at[i];
        uint32_t event = walk->plan->actions[move & ~DROP].event;
        if (move & DROP) {
            hidden[held++] = event;
            continue;
        }
        order[--end] = event;
        while (walk->roles[move].blind && held)
            order[--end] = hidden[--held];
    }
    return !walk->frames.count || list_choices(walk, attempt);
}
