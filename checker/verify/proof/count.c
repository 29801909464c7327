/* The steps count, balance and overtake. They come after `abstract` and only add up what the actions do to features, so
 * they take linear time however many calls overlap or are pending. */
#include "verify/proof/relaxed.h"

/* What a call may add to a feature. */
static struct range amount_of(const struct transfer *transfer, uint32_t feature)
{
    return transfer->feature != feature ? just(0) : transfer->change == CHANGE_ADD ? transfer->operand : ANY_WORD;
}

/* Of the first feature. */
static struct range sum_of(const struct relaxed *relaxed, struct calls calls)
{
    struct range sum = just(0);
    for (uint32_t at = calls.from; at < calls.to; at++)
        sum = range_sum(sum, amount_of(&relaxed->calls.at[at].transfer, 0));
    return sum;
}

/* The action of this event, if every execution has it. */
static const struct action *certain_action(const struct relaxed *relaxed, uint32_t event)
{
    for (size_t i = 0; i < relaxed->actions.count; i++) {
        if (relaxed->actions.at[i].event == event && !relaxed->actions.at[i].optional)
            return &relaxed->actions.at[i];
    }
    return NULL;
}

/* Whether the history's own execution has `a` before `b`, by real time or by session order. A view of the initial
 * state, which starts at INT64_MIN, comes first wherever its calls stand in their session. */
static bool must_precede(const struct relaxed *relaxed, const struct action *a, const struct action *b)
{
    if (a->rtime < b->stime)
        return true;
    return relaxed->level != LEVEL_LITERAL && a->session == b->session && a->event < b->event && !a->floating &&
           b->stime != INT64_MIN;
}

/* What the first feature can be just before the action, going by its results: each gives a range, less what the
 * action's earlier calls added, and the narrowest is taken. A view that depends on a `merge` is left out. False if two
 * of the ranges have nothing in common. */
static bool needed_before(const struct relaxed *relaxed, const struct action *action, struct range *needed)
{
    struct range added = just(0);
    *needed = ANY_WORD;
    for (uint32_t at = action->effect.from; at < (action->merge == NONE ? action->view : action->effect).to; at++) {
        const struct transfer *transfer = &relaxed->calls.at[at].transfer;
        struct range range = transfer->feature ? ANY_WORD : range_sum(transfer->before, range_negated(added));
        if (!ranges_meet(range, *needed))
            return false;
        *needed = range.width < needed->width ? range : *needed;
        added = range_sum(added, amount_of(transfer, 0));
    }
    return true;
}

/* Whether the feature can get from `range`, just before `since` or at the start if that is NULL, to `needed` just
 * before `until`. An action that must lie between the two adds its amount, one that cannot adds nothing, and any other
 * may. */
static bool can_reach(const struct relaxed *relaxed, const struct action *since, struct range range,
                      const struct action *until, struct range needed)
{
    if (since && must_precede(relaxed, until, since))
        return false;
    for (const struct action *other = relaxed->actions.at; other < relaxed->actions.at + relaxed->actions.count;
         other++) {
        if (other == until || must_precede(relaxed, until, other) || (since && must_precede(relaxed, other, since)))
            continue;
        bool between = must_precede(relaxed, other, until) && (!since || must_precede(relaxed, since, other));
        struct range amount = sum_of(relaxed, other->effect);
        range = range_sum(range, other == since || (between && !other->optional) ? amount : range_with_zero(amount));
    }
    return ranges_meet(range, needed);
}

/* Count. In an execution, the feature before an action is its word at an earlier point plus what the actions between
 * added, and a store counts as adding any word. So there is no execution if one result cannot be reached from the
 * start; or if neither of two can be reached from the other, since one of them comes first. */
bool glv_proof_count(struct relaxed *relaxed)
{
    const struct action *first = certain_action(relaxed, relaxed->proof->first);
    const struct action *second = certain_action(relaxed, relaxed->proof->second);
    struct range at_first, at_second;
    if (!relaxed->features || !second || first == second || (!first && relaxed->proof->first != NONE))
        return false;
    if (!needed_before(relaxed, second, &at_second))
        return true;
    if (!first)
        return !can_reach(relaxed, NULL, *glv_ranges_in(relaxed->start), second, at_second);
    return !needed_before(relaxed, first, &at_first) || (!can_reach(relaxed, first, at_first, second, at_second) &&
                                                         !can_reach(relaxed, second, at_second, first, at_first));
}

/* Balance. An execution ends in some state, whose first feature is the start's plus what its actions added, in whatever
 * order. The history is refuted if no such sum is a word that the feature can have. */
bool glv_proof_balance(struct relaxed *relaxed)
{
    if (!relaxed->features)
        return false;
    struct range range = *glv_ranges_in(relaxed->start);
    for (size_t i = 0; i < relaxed->actions.count; i++) {
        struct range amount = sum_of(relaxed, relaxed->actions.at[i].effect);
        range = range_sum(range, relaxed->actions.at[i].optional ? range_with_zero(amount) : amount);
    }
    return !ranges_meet(range, relaxed->features->possible);
}

/* Overtake. The two features count a queue's items of two kinds, `ahead` and `behind`. Take the shortest prefix of an
 * execution with every action that returned by the return of the first event, if any, and call the items that were
 * added in it, or were there initially, old. Take the same for the second event, as the deadline. Nothing in such a
 * prefix started after that return.
 *
 * If by the deadline more items `behind` have certainly left from the head than there can be old ones, one of them was
 * new, and it left after every old item. So by then there were at least as many removals of items `ahead` as there are
 * old ones. The history is refuted if there cannot have been. */
bool glv_proof_overtake(struct relaxed *relaxed)
{
    enum { AHEAD, BEHIND };
    const struct object *object = relaxed->object;
    const struct proof *proof = relaxed->proof;
    if (!relaxed->features || proof->set_count != 2 || object->model->takes != TAKES_OLDEST ||
        object->model->takes_many || !respects_time(relaxed->level) || proof->from != NONE || proof->to != NONE ||
        (proof->first != NONE && proof->first >= object->count) || proof->second >= object->count)
        return false;
    int64_t old = proof->first == NONE ? INT64_MIN : object->events[proof->first].rtime;
    int64_t deadline = object->events[proof->second].rtime;
    /* Old items less removals: at least so many ahead, and at most so many behind. */
    int64_t ahead = (int64_t)glv_ranges_in(relaxed->start)[AHEAD].base;
    int64_t behind = (int64_t)glv_ranges_in(relaxed->start)[BEHIND].base;
    for (size_t i = 0; i < relaxed->actions.count; i++) {
        const struct action *action = &relaxed->actions.at[i];
        for (uint32_t at = action->effect.from; at < action->effect.to; at++) {
            /* A call's amount is 1, 0, -1, or from -1 to 0; `base` is its least, and UINT64_MAX is -1. A weak dequeue
             * need not take from the head, so it never counts as certain: its amount is from -1 to 0. */
            struct range amount = amount_of(&relaxed->calls.at[at].transfer, AHEAD);
            ahead += amount.base == 1 && !action->optional && action->rtime <= old;
            ahead -= amount.base == UINT64_MAX && action->stime <= deadline;
            amount = amount_of(&relaxed->calls.at[at].transfer, BEHIND);
            behind += amount.base + amount.width == 1 && action->stime <= old;
            behind -= amount.base + amount.width == UINT64_MAX && !action->optional && action->rtime <= deadline;
        }
    }
    return ahead > 0 && behind < 0;
}
