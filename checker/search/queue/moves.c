/* Which moves the lazy search tries. A move is left out only if any run that starts with it can be turned into one that
 * starts with a move that is kept.
 *
 * Bringing a free call forward harms only empty takes, which need every remaining batch to return no earlier than
 * everything done has started. The horizon is a time before which no empty take needs to happen, so a call that starts
 * by the horizon harms none. Putting a call off until the place of one that returns sooner harms nothing. Hence:
 *
 *   - Of two free calls that can do each other's job, the one that returns sooner goes first, unless it starts after
 *     both the horizon and the other. An unchecked take can do any take's job, and a pending one returns last.
 *   - A checked empty take goes as soon as it can.
 *   - A lone item and a take of its value go at once if both are free and start by the horizon, and each returns no
 *     later than any other call, free or not, that could be the first to supply or to take that value. */
#include "search/queue/search.h"

/* Looking further than this for a reason to skip a choice costs more than the choice. */
enum { LOOKAHEAD = 256 };

struct view {
    int64_t horizon;
    uint32_t blind_take; /* the most urgent free take that is not checked, or NONE */
    bool pending_free;
    bool may_be_empty; /* some free take could find the queue empty */
    bool wants_empty;  /* some free take had better */
};

static const struct event *next_pending(const struct search *search)
{
    return &search->ledger->events[search->ledger->pending.at[search->at.pending_used]];
}

static bool is_behind_target(const struct search *search, uint32_t take)
{
    return (int64_t)search->at.idle_takes - search->at.pending_used < search->idle_targets[take];
}

/* How many dequeues start by the deadline, or at least LOOKAHEAD; 0 if none of them can find the queue empty. */
static uint32_t dequeues_in_reach(const struct search *search)
{
    const struct ledger *ledger = search->ledger;
    const struct agenda *takes = &search->takes;
    uint32_t count = 0;
    bool empty = false;
    for (uint32_t at = agenda_first(takes); at != takes->count && takes->calls[at].stime <= takes->deadline;
         at = takes->calls[at].next) {
        empty |= takes->calls[at].sort == ANY || takes->calls[at].sort == ledger->null_value;
        if (++count == LOOKAHEAD)
            return count;
    }
    for (size_t i = search->at.pending_used; empty && count < LOOKAHEAD && i < ledger->pending.count &&
                                             ledger->events[ledger->pending.at[i]].stime <= takes->deadline;
         i++)
        count++;
    return empty ? count : 0;
}

/* If not, the next empty take comes after some take that starts past the deadline, and so after the start of every call
 * that can go now. That is certain when more items are surely in the queue than dequeues start by then. */
static bool may_run_dry(const struct search *search)
{
    const struct agenda *batches = &search->batches;
    uint32_t dequeues = dequeues_in_reach(search);
    search->attempt->effort->steps += dequeues / 16;
    if (dequeues == 0 || dequeues == LOOKAHEAD)
        return dequeues > 0;
    uint64_t items = search->at.end - search->at.item;
    for (uint32_t at = agenda_first(batches), looked = 0;
         items <= dequeues && at != batches->count && batches->calls[at].stime < search->at.now && looked++ < LOOKAHEAD;
         at = batches->calls[at].next)
        if (batches->calls[at].rtime < search->at.now)
            items += search->ledger->batches.at[batches->calls[at].subject].count;
    return items <= dequeues;
}

static struct view survey(struct search *search)
{
    const struct call *takes = search->takes.calls;
    struct view view = {.horizon = INT64_MAX, .blind_take = NONE};
    search->attempt->effort->steps += 2 + (agenda_survey(&search->takes) + agenda_survey(&search->batches)) / 4;
    if (++search->surveys == 0) {
        for (size_t i = 0; i < search->ledger->items.count; i++)
            search->values[i].surveyed = 0;
        search->surveys = 1;
    }
    for (uint32_t i = 0; i < search->takes.free_count; i++) {
        uint32_t take = search->takes.free[i];
        uint32_t sort = takes[take].sort;
        view.may_be_empty |= sort == ANY || sort == search->ledger->null_value;
        view.wants_empty |= sort == EMPTY || (sort == ANY && is_behind_target(search, take));
        if (sort == ANY && (view.blind_take == NONE || takes[take].rtime < takes[view.blind_take].rtime))
            view.blind_take = take;
        struct value *value = sort < ANY ? &search->values[sort] : NULL;
        if (value && (value->surveyed != search->surveys || takes[take].rtime < takes[value->take].rtime)) {
            value->surveyed = search->surveys;
            value->take = take;
        }
    }
    view.pending_free = search->at.pending_used < search->ledger->pending.count &&
                        next_pending(search)->stime <= search->takes.deadline;
    if (may_run_dry(search))
        view.horizon = later(search->at.now, search->batches.deadline);
    return view;
}

/* Whether `other` can be put off until the place of `call`. */
static bool can_wait_for(const struct call *other, const struct call *call)
{
    return other->rtime > call->rtime || (other->rtime == call->rtime && !other->followed);
}

/* Never true both ways. */
static bool dominates(const struct view *view, const struct call *call, const struct call *other)
{
    return (other->sort == call->sort || other->sort == ANY) && call->stime <= later(view->horizon, other->stime) &&
           can_wait_for(other, call) && (other->rtime > call->rtime || call->followed || call < other);
}

static float excess_over(int64_t time, int64_t base)
{
    return time > base ? (float)((uint64_t)time - (uint64_t)base) : 0;
}

/* Adds the move, unless one of the same step since `first` dominates it, and drops those that it dominates. */
static bool offer(struct search *search, const struct view *view, size_t first, struct move move)
{
    const struct call *calls = move.step == STEP_OPEN ? search->batches.calls : search->takes.calls;
    struct move *moves = search->moves.at;
    search->attempt->effort->steps += (search->moves.count - first) / 4;
    for (size_t i = first; i < search->moves.count; i++)
        if (moves[i].step == move.step && dominates(view, &calls[moves[i].call], &calls[move.call]))
            return true;
    for (size_t i = search->moves.count; i-- > first;)
        if (moves[i].step == move.step && dominates(view, &calls[move.call], &calls[moves[i].call]))
            moves[i] = moves[--search->moves.count];
    return PUSH(search->pool, search->moves, move);
}

static float delay_of(const struct view *view, int64_t start)
{
    return view->wants_empty ? excess_over(start, view->horizon) : 0;
}

static bool offer_takes(struct search *search, const struct view *view, size_t first)
{
    uint32_t value = search->ledger->items.at[search->at.item].value;
    bool spare = search->values[value].spare > 0;
    bool pending = spare && view->pending_free;
    for (uint32_t i = 0; i < search->takes.free_count; i++) {
        const struct call *take = &search->takes.calls[search->takes.free[i]];
        if (take->sort != value && !(spare && take->sort == ANY))
            continue;
        /* A result that fits is more likely meant for this item than an unknown one is. */
        float delay = take->sort == ANY && search->values[value].surveyed == search->surveys ? (float)INT64_MAX : 0;
        struct move move = {STEP_TAKE, search->takes.free[i], delay + delay_of(view, take->stime),
                            excess_over(take->rtime, search->takes.deadline)};
        if (!offer(search, view, first, move))
            return false;
        pending = pending && take->stime > later(view->horizon, next_pending(search)->stime);
    }
    return !pending || PUSH(search->pool, search->moves,
                            (struct move){STEP_PENDING, search->at.pending_used, (float)UINT64_MAX, 0});
}

/* Whether every remaining call of the same sort can wait for this one; with `blind`, every unchecked take too. */
static bool is_most_urgent(const struct agenda *agenda, uint32_t index, bool blind, struct effort *effort)
{
    const struct call *call = &agenda->calls[index];
    uint32_t looked = 0;
    for (uint32_t at = agenda_first(agenda); at != agenda->count && agenda->calls[at].stime <= call->rtime;
         at = agenda->calls[at].next) {
        const struct call *other = &agenda->calls[at];
        effort->steps += looked % 16 == 15;
        bool rival = at != index && (other->sort == call->sort || (blind && other->sort == ANY));
        if ((rival && !can_wait_for(other, call)) || ++looked == LOOKAHEAD)
            return false;
    }
    return true;
}

/* For a free batch whose first item has this free take. */
static bool is_safe_pair(const struct search *search, const struct view *view, uint32_t batch, uint32_t take)
{
    const struct ledger *ledger = search->ledger;
    uint32_t value = search->takes.calls[take].sort;
    if (search->values[value].batched || value == ledger->null_value ||
        later(search->batches.calls[batch].stime, search->takes.calls[take].stime) > view->horizon)
        return false;
    return is_claimed(&ledger->items.at[value]) ||
           (is_most_urgent(&search->batches, batch, false, search->attempt->effort) &&
            is_most_urgent(&search->takes, take, search->values[value].spare > 0, search->attempt->effort));
}

static bool force(struct search *search, size_t first, enum step step, uint32_t call)
{
    search->moves.count = first;
    return PUSH(search->pool, search->moves, (struct move){.step = step, .call = call});
}

static bool offer_batches(struct search *search, const struct view *view, size_t first)
{
    const struct ledger *ledger = search->ledger;
    for (uint32_t i = 0; i < search->batches.free_count; i++) {
        uint32_t index = search->batches.free[i];
        const struct call *batch = &search->batches.calls[index];
        uint32_t value = ledger->items.at[ledger->batches.at[batch->subject].first].value;
        bool asked = search->values[value].surveyed == search->surveys;
        if (batch->stime > search->takes.deadline ||
            !(asked || (search->values[value].spare > 0 && (view->blind_take != NONE || view->pending_free))))
            continue;
        uint32_t take = asked ? search->values[value].take : view->blind_take;
        if (asked && is_safe_pair(search, view, index, take))
            return force(search, first, STEP_OPEN, index);
        struct move move = {STEP_OPEN, index, (float)UINT64_MAX, excess_over(batch->rtime, search->batches.deadline)};
        if (take != NONE) {
            const struct call *call = &search->takes.calls[take];
            move.delay = delay_of(view, asked ? later(batch->stime, call->stime) : batch->stime);
            move.slack += excess_over(call->rtime, search->takes.deadline);
            if (!asked && search->values[value].wanted)
                move.delay += (float)INT64_MAX;
        }
        if (!offer(search, view, first, move))
            return false;
    }
    return true;
}

static bool offer_units(struct search *search, const struct view *view, size_t first)
{
    for (uint32_t i = 0; view->may_be_empty && i < search->takes.free_count; i++) {
        uint32_t index = search->takes.free[i];
        const struct call *take = &search->takes.calls[index];
        if ((take->sort != ANY && take->sort != search->ledger->null_value) ||
            later(search->at.now, take->stime) > search->batches.deadline)
            continue;
        if (take->sort == EMPTY)
            return force(search, first, STEP_EMPTY, index);
        float delay = take->sort == ANY && is_behind_target(search, index) ? -1 : 1;
        if (!offer(search, view, first, (struct move){STEP_EMPTY, index, delay, 0}))
            return false;
    }
    return offer_batches(search, view, first);
}

static bool is_worse(const struct move *a, const struct move *b)
{
    return a->delay != b->delay ? a->delay > b->delay : a->slack > b->slack;
}

bool glv_search_moves(struct search *search)
{
    size_t first = search->moves.count;
    struct view view = survey(search);
    if (!(search->at.item < search->at.end ? offer_takes(search, &view, first) : offer_units(search, &view, first)))
        return false;
    struct move *moves = search->moves.at;
    for (size_t i = first + 1; i < search->moves.count; i++) {
        struct move move = moves[i];
        size_t at = i;
        for (; at > first && is_worse(&move, &moves[at - 1]); at--)
            moves[at] = moves[at - 1];
        moves[at] = move;
    }
    return true;
}
