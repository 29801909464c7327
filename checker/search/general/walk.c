/* Greed. A pure action is taken as soon as it is open and fits: any order that takes it later stays valid with it
 * moved here, since it changes no state in either place. The other shortcuts are argued in moves.c and memo.h. */
#include "search/general/walk.h"

#include "search/general/parts.h"
#include "search/general/window.h"
#include "search/mend/mend.h"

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
    if (walk->parts)
        glv_parts_take(walk->parts, action);
    if (walk->roles[action].gives != NONE)
        walk->channels[walk->roles[action].gives].given++;
    if (walk->roles[action].supply != NONE) {
        uint32_t *needer = &walk->channels[walk->roles[action].needs].needer;
        while (*needer != NONE && walk->agenda.taken[*needer])
            *needer = walk->roles[*needer].next_needer;
    }
    if (action >= walk->plan->due)
        walk->reserves.at[walk->reserve_of[action - walk->plan->due]].next = walk->next_alike[action - walk->plan->due];
    return true;
}

static void undo_to(struct walk *walk, size_t length)
{
    while (walk->trail.count > length) {
        uint32_t action = walk->trail.at[--walk->trail.count] & ~DROP;
        glv_agenda_undo(&walk->agenda, action);
        if (walk->parts)
            glv_parts_undo(walk->parts, action);
        if (walk->roles[action].gives != NONE)
            walk->channels[walk->roles[action].gives].given--;
        if (walk->roles[action].supply != NONE && action < walk->channels[walk->roles[action].needs].needer)
            walk->channels[walk->roles[action].needs].needer = action;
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

static struct standing standing_of(const struct fork *fork)
{
    const struct frame *frame = (const void *)fork;
    return (struct standing){frame->state, {frame->hidden_below, !frame->must_notice}, fork->credit};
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

static bool push(struct walk *walk, struct frame frame)
{
    frame.fork = (struct fork){(uint32_t)walk->trail.count, walk->agenda.target, frame.fork.credit, false};
    frame.moves_from = (uint32_t)walk->moves.count;
    frame.reserves_left = started_reserves(walk);
    frame.option = 0;
    struct frame *top = glv_list_moves(walk, &frame) ? descent_push(&walk->descent) : NULL;
    if (top)
        *top = frame;
    return top != NULL;
}

/* A configuration is remembered when it has failed, so a search that never backtracks stores nothing. But reusable
 * actions can lead round in a circle, so then it is remembered at once; such a walk never restarts. */
static enum outcome enter(struct walk *walk, struct frame frame, const struct frame *from)
{
    size_t trail = walk->trail.count;
    if (!take_pure_actions(walk, frame.state))
        return OUTCOME_STOPPED;
    if (walk->agenda.target >= walk->goal)
        return OUTCOME_FOUND;
    uint32_t doomed = glv_find_doomed(walk, frame.state);
    uint32_t starved = doomed == NONE && from ? glv_find_starved(walk, from, frame.state) : NONE;
    if (descent_gets_further(&walk->descent, &frame.fork.credit)) {
        walk->doomed = doomed;
        walk->state_there = frame.state;
    }
    if (walk->doomed == NONE && walk->agenda.target == walk->pace.furthest)
        walk->doomed = starved;
    if (doomed != NONE || starved != NONE)
        return OUTCOME_PASS;
    frame.must_notice &= walk->trail.count == trail;
    frame.hidden_below = glv_tighten_hidden(walk, frame.hidden_below);
    struct standing standing = standing_of(&frame.fork);
    if (glv_has_failed_before(&walk->descent, &standing))
        return OUTCOME_PASS;
    bool stored = (!walk->reusable || glv_memo_add(&walk->memo, &walk->agenda, &standing)) && push(walk, frame);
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

static bool is_idle_unless_noticed(const struct walk *walk, uint32_t action)
{
    return action >= walk->plan->due || (walk->roles[action].hideable && action != walk->agenda.target);
}

/* Whether the pending actions just taken have led back to where they started. No witness with the fewest pending
 * actions does that. */
static bool comes_full_circle(const struct walk *walk, const struct frame *next)
{
    size_t trail = walk->trail.count;
    for (size_t i = walk->descent.depth; i-- > 0; trail--) {
        const struct frame *frame = (const struct frame *)walk->descent.frames + i;
        if (frame->fork.trail != trail || (frame->move & ~DROP) < walk->plan->due)
            return false;
        if (frame->state == next->state)
            return glv_tighten_hidden(walk, next->hidden_below) == frame->hidden_below;
    }
    return false;
}

static enum outcome try_move(struct walk *walk, const struct frame *frame)
{
    struct frame next = {.state = frame->state, .hidden_below = frame->hidden_below, .fork.credit = frame->fork.credit};
    enum fit fit = perform(walk, frame, &next.state);
    if (fit != FIT_YES)
        return fit == FIT_NO ? OUTCOME_PASS : OUTCOME_STOPPED;
    if (!(frame->move & DROP)) {
        const struct space *space = walk->plan->space;
        bool pending = frame->move >= walk->plan->due;
        bool blind = walk->roles[frame->move].blind;
        next.hidden_below = blind ? walk->agenda.started : next.hidden_below;
        next.must_notice = is_idle_unless_noticed(walk, frame->move);
        next.fork.credit =
            pending && !walk->roles[frame->move].sure ? credit_after_spending(next.fork.credit) : next.fork.credit;
        bool spoilt = !blind && space->is_spoilt && !(walk->disabled & SHORTCUT_LAZY) && space->is_spoilt(next.state);
        if ((next.must_notice && spoilt) || (pending && !walk->reusable && comes_full_circle(walk, &next)))
            return OUTCOME_PASS;
    }
    uint32_t gives = walk->roles[frame->move & ~DROP].gives;
    next.channel = gives == NONE || (frame->move & DROP) ? frame->channel : gives;
    return take(walk, frame->move) ? enter(walk, next, frame) : OUTCOME_STOPPED;
}

static enum outcome enter_first(void *search)
{
    struct walk *walk = search;
    return enter(walk, (struct frame){.state = walk->plan->initial, .channel = NONE}, NULL);
}

static enum outcome try_next(void *search, struct fork *top)
{
    struct walk *walk = search;
    struct frame *frame = (void *)top;
    undo_to(walk, top->trail);
    if (!descent_pay_visit(&walk->descent))
        return OUTCOME_STOPPED;
    return next_move(walk, frame) ? try_move(walk, frame) : OUTCOME_REFUTED;
}

static bool reopen(void *search, const struct fork *popped)
{
    struct walk *walk = search;
    const struct frame *frame = (const void *)popped;
    undo_to(walk, popped->trail);
    walk->moves.count = frame->moves_from;
    return push(walk, *frame);
}

/* The action that stood in the way where the walk got furthest. */
static uint32_t obstacle(const struct walk *walk)
{
    return walk->doomed != NONE ? walk->doomed : walk->pace.furthest;
}

static uint32_t culprit(const void *search)
{
    const struct walk *walk = search;
    const struct action *action = &walk->plan->actions[obstacle(walk)];
    word state = walk->state_there;
    uint32_t misfit;
    return glv_act(walk->plan, action, false, &state, &misfit) == FIT_NO ? misfit : action->event;
}

static enum outcome refute_locally(const void *search, uint64_t steps, struct blame *blame)
{
    return glv_refute_by_windows(search, obstacle(search), steps, blame);
}

/* The local search covers the whole history at once, so it can point to a violation that the walk has not reached. */
static enum outcome guess(void *search, struct attempt *attempt, uint64_t steps)
{
    struct walk *walk = search;
    if (!walk->sketch)
        walk->sketch = glv_sketch(attempt, walk->plan);
    enum outcome outcome = walk->sketch ? glv_mend(walk->sketch, steps) : OUTCOME_STOPPED;
    walk->guessed_for += steps;
    if (outcome != OUTCOME_PASS || (walk->disabled & SHORTCUT_WINDOW) || walk->guessed_for < walk->examine_at)
        return outcome;
    uint32_t centre = glv_most_stubborn(walk->sketch);
    if (centre == NONE)
        return outcome;
    walk->examine_at = 2 * walk->guessed_for;
    attempt->blame.culprit = walk->plan->actions[centre].event;
    return glv_refute_by_windows(walk, centre, walk->guessed_for, &attempt->blame);
}

const struct tactics glv_walk_tactics = {
    sizeof(struct frame), enter_first, try_next, reopen, standing_of, culprit, refute_locally, guess,
};

static bool list_choices(const struct walk *walk, struct attempt *attempt)
{
    const struct space *space = walk->plan->space;
    for (size_t i = 0; space->option && i < walk->descent.depth; i++) {
        const struct frame *frame = (const struct frame *)walk->descent.frames + i;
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
    return list_choices(walk, attempt);
}
