/* Which actions are worth trying next, and in what order.
 *
 * Symmetry. Of two open actions that do the same, take the one with the earlier deadline: an order that takes the
 * other first stays valid when the two trade places, unless the other has followers in its session.
 * If the earlier one is hidden in that order (see below), the other must be hidden in its place. That holds for two
 * that are blind and hideable, since taking one hides the other; no other hidden action stands in for one.
 *
 * Laziness. An action directly followed by a blind one has no effect. If it is pending it can be left out. If it
 * always fits, and is not the target, it can be left open, and dropped when its deadline comes: it is then "hidden",
 * and goes into the witness just before the latest blind action, provided that it was open then. So a pending action,
 * or a hideable one that is not the target, is taken only for a later one to notice it: not before a blind action or a
 * drop, nor into a state that nothing waits for or that is spoilt.
 *
 * Lookahead. An action that needs a channel is doomed once the state is out of its reach and all that give the channel
 * by its deadline have been taken. It is also doomed if the initial state does not serve it, and its only giver is a
 * pending action, an "heir", that can no longer get the state that it needs in turn. */
#include "search/general/parts.h"

#include <stdlib.h>

enum { LOOKAHEAD = 8 }; /* actions that have not started */

static bool is_doomed(const struct walk *walk, uint32_t action, word state)
{
    const struct role *role = &walk->roles[action];
    const struct space *space = walk->plan->space;
    return role->supply != NONE && walk->channels[role->needs].given >= role->supply &&
           space->out_of_reach(space, state, &space->object->events[walk->plan->actions[action].event]);
}

uint32_t glv_find_doomed(const struct walk *walk, word state)
{
    const struct agenda *agenda = &walk->agenda;
    if (!walk->channel_count)
        return NONE;
    for (uint32_t i = 0; i < agenda->open_count; i++) {
        if (is_doomed(walk, agenda->open[i], state))
            return agenda->open[i];
    }
    uint32_t end = agenda->started + LOOKAHEAD + agenda->open_count;
    for (uint32_t rank = agenda->started; rank < end && rank < agenda->due; rank++) {
        if (is_doomed(walk, agenda->by_start[rank], state))
            return agenda->by_start[rank];
    }
    return NONE;
}

uint32_t glv_find_starved(const struct walk *walk, const struct frame *from, word state)
{
    if (walk->parts)
        return glv_find_robbed(walk->parts, from->move & ~DROP, from->state, state);
    uint32_t channel = from->move & DROP ? walk->roles[from->move & ~DROP].gives : from->channel;
    if (channel == NONE)
        return NONE;
    const struct channel *at_risk = &walk->channels[channel];
    if (at_risk->needer != NONE && is_doomed(walk, at_risk->needer, state))
        return at_risk->needer;
    bool disinherited = at_risk->heir != NONE && at_risk->given == at_risk->givers &&
                        !walk->agenda.taken[at_risk->heir] && walk->plan->actions[at_risk->heir].traits.needed != state;
    return disinherited ? walk->channels[walk->roles[at_risk->heir].gives].needer : NONE;
}

uint32_t glv_tighten_hidden(const struct walk *walk, uint32_t hidden_below)
{
    uint32_t least = 0;
    for (uint32_t i = 0; hidden_below && i < walk->agenda.open_count; i++) {
        uint32_t rank = walk->agenda.start_rank[walk->agenda.open[i]];
        if (walk->roles[walk->agenda.open[i]].hideable && rank < hidden_below && rank >= least)
            least = rank + 1;
    }
    return least;
}

/* Notes which states the open actions wait for. False if one of them may depend on the state in some other way. */
static bool note_wants(struct walk *walk, uint32_t visit)
{
    bool known = walk->plan->space->channel_is_state && !(walk->disabled & SHORTCUT_LAZY);
    for (uint32_t i = walk->agenda.open_count; walk->channel_count && i-- > 0;) {
        const struct role *role = &walk->roles[walk->agenda.open[i]];
        if (role->needs != NONE) {
            walk->channels[role->needs].wanted_at = visit;
            walk->channels[role->needs].wanted_by = walk->agenda.open[i];
        }
        known &= role->needs != NONE || role->blind;
    }
    return known;
}

static bool goes_unnoticed(const struct walk *walk, uint32_t action)
{
    uint32_t gives = walk->roles[action].gives;
    return gives != NONE && walk->channels[gives].wanted_at != walk->visit && !walk->channels[gives].awaited;
}

static bool may_drop(const struct walk *walk, const struct frame *frame, uint32_t action)
{
    return walk->plan->actions[action].optional ||
           (walk->roles[action].hideable && walk->agenda.start_rank[action] < frame->hidden_below);
}

static bool is_wanted(const struct walk *walk, uint32_t action)
{
    uint32_t gives = walk->roles[action].gives;
    return walk->plan->space->channel_is_state && gives != NONE && walk->channels[gives].wanted_at == walk->visit;
}

/* Lower is tried sooner. An action is as urgent as the first deadline that it helps to meet. */
static uint32_t urgency(const struct walk *walk, const struct frame *frame, uint32_t action)
{
    uint32_t target = walk->agenda.target;
    uint32_t serves = is_wanted(walk, action) ? walk->channels[walk->roles[action].gives].wanted_by : action;
    if (serves > action && !may_drop(walk, frame, action))
        serves = action;
    uint32_t delay = serves - target < (1U << 20) ? serves - target : 1U << 20;
    if (walk->pace.noise)
        delay += (uint32_t)(hash_more(walk->pace.noise + walk->visit, action) %
                            (1 + (walk->agenda.open_count << (walk->pace.noise & 1))));
    if (!walk->plan->space->channel_is_state)
        return 4 * delay + 2;
    /* One that waits for the present state loses its chance when the state changes. */
    if (walk->roles[action].needs != NONE && delay < 2 * walk->agenda.open_count)
        return delay;
    return (1U << 22) + 4 * delay + 2;
}

static int compare_descending(const void *a, const void *b)
{
    return (*(const uint64_t *)a < *(const uint64_t *)b) - (*(const uint64_t *)a > *(const uint64_t *)b);
}

static void sort_descending(uint64_t *words, size_t count)
{
    if (count > 32)
        qsort(words, count, sizeof *words, compare_descending);
    for (size_t i = 1; count <= 32 && i < count; i++) {
        uint64_t moved = words[i];
        size_t at = i;
        for (; at > 0 && words[at - 1] < moved; at--)
            words[at] = words[at - 1];
        words[at] = moved;
    }
}

static bool is_worth_trying(struct walk *walk, const struct frame *frame, uint32_t action, bool wants_known)
{
    const struct role *role = &walk->roles[action];
    if (role->pure || (role->blind && frame->must_notice))
        return false;
    if (walk->seen_at[role->class] == walk->visit && !agenda_has_followers(&walk->agenda, action))
        return false;
    if (role->blind || !role->hideable || !may_drop(walk, frame, action))
        walk->seen_at[role->class] = walk->visit;
    if (role->needs != NONE && walk->plan->space->channel_is_state)
        return walk->plan->actions[action].traits.needed == frame->state;
    return !(wants_known && role->hideable && action != walk->agenda.target && goes_unnoticed(walk, action));
}

/* Whether a pending action could be taken now, and fit. */
static bool is_at_hand(const struct walk *walk, const struct frame *frame, uint32_t action)
{
    if (action == NONE || walk->agenda.taken[action])
        return false;
    const struct term *term = &walk->plan->terms[action];
    const struct role *role = &walk->roles[action];
    return term->stime <= agenda_horizon(&walk->agenda) && (term->after == NONE || walk->agenda.taken[term->after]) &&
           !(role->blind && frame->must_notice) &&
           (role->needs == NONE || walk->plan->actions[action].traits.needed == frame->state);
}

/* A sure action does not wait for a dead end: it is tried when an open action wants it, or its state has come. */
static size_t rank_sure_actions(struct walk *walk, const struct frame *frame, size_t count)
{
    uint32_t heir = frame->channel == NONE ? NONE : walk->channels[frame->channel].heir;
    if (is_at_hand(walk, frame, heir))
        walk->ranked.at[count++] = heir;
    for (uint32_t i = 0; i < walk->agenda.open_count; i++) {
        uint32_t needs = walk->roles[walk->agenda.open[i]].needs;
        if (needs == NONE || walk->channels[needs].wanted_by != walk->agenda.open[i])
            continue;
        uint32_t source = walk->channels[needs].source;
        if (source != heir && is_at_hand(walk, frame, source))
            walk->ranked.at[count++] = (uint64_t)urgency(walk, frame, source) << 32 | source;
    }
    return count;
}

bool glv_list_moves(struct walk *walk, const struct frame *frame)
{
    const struct agenda *agenda = &walk->agenda;
    size_t most = 2 * ((size_t)agenda->open_count + 1);
    if (!RESERVE(walk->pool, walk->ranked, most) || !RESERVE(walk->pool, walk->moves, walk->moves.count + most))
        return false;
    bool wants_known = note_wants(walk, glv_walk_visit(walk));
    size_t count = 0;
    for (uint32_t i = 0; i < agenda->open_count; i++) {
        if (is_worth_trying(walk, frame, agenda->open[i], wants_known))
            walk->ranked.at[count++] = (uint64_t)urgency(walk, frame, agenda->open[i]) << 32 | agenda->open[i];
    }
    if (!frame->must_notice && may_drop(walk, frame, agenda->target)) {
        uint64_t rank = is_wanted(walk, agenda->target) ? urgency(walk, frame, agenda->target) + 1 : 0;
        walk->ranked.at[count++] = rank << 32 | DROP | agenda->target;
    }
    count = walk->has_sure ? rank_sure_actions(walk, frame, count) : count;
    sort_descending(walk->ranked.at, count);
    for (size_t i = 0; i < count; i++)
        walk->moves.at[walk->moves.count++] = (uint32_t)walk->ranked.at[i];
    return true;
}

static bool has_open_twin(const struct walk *walk, uint32_t action)
{
    bool found = false;
    for (uint32_t i = 0; !found && i < walk->agenda.open_count; i++)
        found = walk->roles[walk->agenda.open[i]].class == walk->roles[action].class;
    return found;
}

/* The latest come first: a call that timed out mostly took effect soon, if at all. */
uint32_t glv_next_reserve(struct walk *walk, struct frame *frame)
{
    if (!frame->reserves_left)
        return NONE;
    bool wants_known = note_wants(walk, glv_walk_visit(walk));
    while (frame->reserves_left) {
        uint32_t action = walk->reserves.at[--frame->reserves_left].next;
        walk->effort->steps += frame->reserves_left % 4 == 0;
        if (!is_at_hand(walk, frame, action) || (wants_known && goes_unnoticed(walk, action)) ||
            has_open_twin(walk, action))
            continue;
        if (frame->fork.credit || walk->roles[action].sure)
            return action;
        frame->fork.soft = true;
        frame->reserves_left = walk->has_sure ? frame->reserves_left : 0;
    }
    return NONE;
}
