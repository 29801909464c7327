/* Which moves the queue search tries. A move is left out only if any execution that starts with it can be turned into
 * one that starts with a move that is kept.
 *
 * Bringing an open call forward harms only empty takes, which need every remaining batch to return no earlier than
 * everything done has started. The horizon is a time before which no empty take needs to happen, so a call that starts
 * by the horizon harms none. Putting a call off until the place of one that returns sooner harms nothing. Hence:
 *
 *   - Of two open calls that can do each other's job, the one that returns sooner goes first, unless it starts after
 *     both the horizon and the other. An unchecked take can do any take's job, and a pending one returns last.
 *     With bulk dequeues, only two pending ones with one limit are taken to do the same.
 *   - A checked empty take goes as soon as it can.
 *   - A lone item and a take of its value go at once if both are open and start by the horizon, and each returns no
 *     later than any other call, open or not, that could be the first to supply or to take that value. With bulk
 *     dequeues, which may need the item in the middle of a list, they never do. */
#include "search/exact/queue/search.h"

/* What the open calls are like. */
struct survey {
    size_t first_move;
    const uint32_t *takes; /* that may act next: the open ones, or else the one under way */
    uint32_t take_count;
    int64_t horizon;
    int64_t take_deadline;
    int64_t batch_deadline;
    uint32_t unchecked_take; /* the most urgent open one, or NONE */
    bool pending_open;
    bool wants_empty; /* some open take had better find the queue empty */
};

static int64_t start_of(const struct queue_side *side, uint32_t action)
{
    return side->frontier.intervals[action].stime;
}

static int64_t deadline_of(const struct queue_side *side, uint32_t action)
{
    return side->frontier.intervals[action].deadline;
}

static int64_t pending_start(const struct queue_search *search, size_t number)
{
    return search->queue->events[search->queue->pending.at[number]].stime;
}

/* The value that the take's result gives next, EMPTY after the last, or else ANY. Where an unchecked bulk dequeue ends
 * is hard to guess, so with those even a result that was forgotten, as explanations do, serves as a hint. */
static uint32_t recorded_value(const struct queue_search *search, uint32_t take)
{
    const struct values *values = search->queue->object->values;
    uint32_t taken = search->at.taken;
    if (!search->bulk || (!taken && search->takes.kinds[take] != ANY) || never_returns(&search->takes, take))
        return search->takes.kinds[take];
    atom result = event_of(search, take)->oval;
    uint32_t count = is_bulk(search, take) ? listed_count(values, event_of(search, take)) : result != ATOM_NULL;
    if (count == NONE || taken >= count)
        return count == NONE ? ANY : EMPTY;
    return MIN(ANY, value_of(search->queue, is_bulk(search, take) ? glv_atom_item(values, result, taken) : result));
}

static bool has_hint(const struct queue_search *search, uint32_t take)
{
    return recorded_value(search, take) != ANY && event_of(search, take)->oval != ATOM_NULL;
}

/* Whether an unchecked take had better remove no item, or no more. */
static bool had_better_stop(const struct queue_search *search, uint32_t take)
{
    return search->bulk ? recorded_value(search, take) == EMPTY
                        : (int64_t)search->at.idle_takes - search->at.pending_used < search->idle_targets[take];
}

static float delay_of_stop(const struct queue_search *search, uint32_t take)
{
    return had_better_stop(search, take) ? -1 : has_hint(search, take) ? LAST_RESORT : 1;
}

/* If not, the next empty take comes after some take that starts past the deadline, and so after the start of every call
 * that can go now. That is certain when more items are surely in the queue than dequeues start by then. */
static bool may_run_dry(const struct queue_search *search, int64_t deadline)
{
    const struct frontier *batches = &search->batches.frontier;
    uint32_t started = search->takes.frontier.started, pending;
    if (search->nullable_before[started] == search->at.nullable_done)
        return false;
    if (search->bulk)
        return true;
    BISECT(pending, search->at.pending_used, search->pending, pending_start(search, pending) <= deadline);
    uint64_t dequeues = started - search->at.takes_done + pending - search->at.pending_used,
             items = search->at.end - search->at.item;
    uint32_t batch = batches->target, end = MIN(batch + QUEUE_LOOKAHEAD, batches->total);
    for (; items <= dequeues && batch < end && deadline_of(&search->batches, batch) < search->at.now; batch++)
        items += batches->taken[batch] ? 0 : batch_at(search, batch)->count;
    spend(search->arena->search, (batch - batches->target) / 16);
    return items <= dequeues;
}

static struct survey survey_of(struct queue_search *search)
{
    const struct frontier *takes = &search->takes.frontier;
    bool begun = search->at.under_way != NONE;
    struct survey survey = {search->moves.count,           begun ? &search->at.under_way : takes->open,
                            begun ? 1 : takes->open_count, INT64_MAX,
                            frontier_deadline(takes),      frontier_deadline(&search->batches.frontier),
                            .unchecked_take = NONE};
    spend(search->arena->search, 3 + (survey.take_count + search->batches.frontier.open_count) / 4);
    if (++search->surveys == 0) {
        for (size_t i = 0; i < search->queue->items.count; i++)
            search->values[i].surveyed = 0;
        search->surveys = 1;
    }
    survey.pending_open = search->at.pending_used < search->pending &&
                          pending_start(search, search->at.pending_used) <= survey.take_deadline;
    for (uint32_t i = survey.take_count; i-- > 0;) { /* the most urgent last */
        uint32_t take = survey.takes[i], value = recorded_value(search, take);
        if (value == ANY && !begun && never_returns(&search->takes, take)) {
            survey.pending_open = true;
            continue;
        }
        survey.wants_empty |= value == EMPTY || (value == ANY && had_better_stop(search, take));
        survey.unchecked_take = search->takes.kinds[take] == ANY ? take : survey.unchecked_take;
        if (value < ANY) {
            search->values[value].surveyed = search->surveys;
            search->values[value].take = take;
        }
    }
    if (may_run_dry(search, survey.take_deadline))
        survey.horizon = MAX(search->at.now, survey.batch_deadline);
    return survey;
}

/* Whether `other` can be put off until the place of `call`. */
static bool can_wait_for(const struct queue_side *side, uint32_t other, uint32_t call)
{
    return deadline_of(side, other) > deadline_of(side, call) ||
           (deadline_of(side, other) == deadline_of(side, call) && !has_followers(&side->frontier, other));
}

static bool can_do_job(const struct queue_search *search, const struct queue_side *side, uint32_t other, uint32_t call)
{
    if (side == &search->takes && search->bulk)
        return never_returns(side, call) && never_returns(side, other) &&
               limit_of(search, call) == limit_of(search, other);
    return side->kinds[other] == side->kinds[call] || side->kinds[other] == ANY;
}

/* Never true both ways. */
static bool dominates(const struct queue_search *search, const struct queue_side *side, const struct survey *survey,
                      uint32_t call, uint32_t other)
{
    return can_do_job(search, side, other, call) &&
           start_of(side, call) <= MAX(survey->horizon, start_of(side, other)) && can_wait_for(side, other, call) &&
           (call < other || has_followers(&side->frontier, call) ||
            start_of(side, other) > MAX(survey->horizon, start_of(side, call)));
}

static float excess_over(int64_t time, int64_t base)
{
    return time > base ? (float)((uint64_t)time - (uint64_t)base) : 0;
}

static float delay_of(const struct survey *survey, int64_t start)
{
    return survey->wants_empty ? excess_over(start, survey->horizon) : 0;
}

/* Adds the move, unless one of the same step dominates it, and drops those that it dominates. */
static void offer(struct queue_search *search, const struct survey *survey, struct queue_move move)
{
    const struct queue_side *side = move.step == STEP_OPEN ? &search->batches : &search->takes;
    struct queue_move *moves = search->moves.at;
    spend(search->arena->search, (search->moves.count - survey->first_move) / 4);
    for (size_t i = survey->first_move; i < search->moves.count; i++) {
        if (moves[i].step == move.step && dominates(search, side, survey, moves[i].action, move.action))
            return;
    }
    for (size_t i = search->moves.count; i-- > survey->first_move;) {
        if (moves[i].step == move.step && dominates(search, side, survey, move.action, moves[i].action))
            moves[i] = moves[--search->moves.count];
    }
    APPEND(search->arena, search->moves, move);
}

static void force(struct queue_search *search, const struct survey *survey, enum queue_step step, uint32_t action)
{
    search->moves.count = survey->first_move;
    APPEND(search->arena, search->moves, (struct queue_move){.step = step, .action = action});
}

static void offer_takes(struct queue_search *search, const struct survey *survey)
{
    const struct queue_side *takes = &search->takes;
    uint32_t value = search->queue->items.at[search->at.item].value;
    bool spare = search->values[value].spare > 0, pending = spare && survey->pending_open && !search->bulk;
    for (uint32_t i = 0; i < survey->take_count; i++) {
        uint32_t take = survey->takes[i], recorded = recorded_value(search, take);
        if (takes->kinds[take] == ANY ? !spare : recorded != value)
            continue;
        /* A result that fits is more likely meant for this item than an unknown one is. */
        float delay = recorded != value && search->values[value].surveyed == search->surveys ? DOUBTFUL : 0;
        if (recorded != value && (has_hint(search, take) || (!search->at.taken && never_returns(takes, take))))
            delay = LAST_RESORT;
        offer(search, survey,
              (struct queue_move){STEP_TAKE, take, delay + delay_of(survey, start_of(takes, take)),
                                  excess_over(deadline_of(takes, take), survey->take_deadline)});
        pending =
            pending && start_of(takes, take) > MAX(survey->horizon, pending_start(search, search->at.pending_used));
    }
    if (pending)
        APPEND(search->arena, search->moves,
               (struct queue_move){STEP_PENDING, search->at.pending_used, LAST_RESORT, 0});
}

/* Whether every remaining call of the same kind can wait for this one; with `unchecked`, every unchecked take too. */
static bool is_most_urgent(const struct queue_side *side, uint32_t call, bool unchecked)
{
    const struct frontier *frontier = &side->frontier;
    for (uint32_t other = frontier->target;
         other < frontier->total && deadline_of(side, other) <= deadline_of(side, call); other++) {
        bool rival = other != call && !frontier->taken[other] &&
                     (side->kinds[other] == side->kinds[call] || (unchecked && side->kinds[other] == ANY));
        if ((rival && !can_wait_for(side, other, call)) || other - frontier->target == QUEUE_LOOKAHEAD)
            return false;
        spend(frontier->arena->search, (other - frontier->target) % 16 == 15);
    }
    return true;
}

/* For an open batch whose first item has this open take. */
static bool is_safe_pair(const struct queue_search *search, const struct survey *survey, uint32_t batch, uint32_t take)
{
    uint32_t value = search->takes.kinds[take];
    if (search->values[value].batched || value == search->queue->null_value ||
        MAX(start_of(&search->batches, batch), start_of(&search->takes, take)) > survey->horizon)
        return false;
    return is_claimed(&search->queue->items.at[value]) ||
           (is_most_urgent(&search->batches, batch, false) &&
            is_most_urgent(&search->takes, take, search->values[value].spare > 0));
}

static void offer_batches(struct queue_search *search, const struct survey *survey)
{
    const struct queue_side *batches = &search->batches;
    for (uint32_t i = 0; i < batches->frontier.open_count; i++) {
        uint32_t batch = batches->frontier.open[i];
        const struct queue_value *value =
            &search->values[search->queue->items.at[batch_at(search, batch)->first].value];
        bool asked = value->surveyed == search->surveys;
        int64_t start = start_of(batches, batch);
        if (start > survey->take_deadline ||
            !(asked || (value->spare > 0 && (survey->unchecked_take != NONE || survey->pending_open))))
            continue;
        uint32_t take = asked ? value->take : survey->unchecked_take;
        if (asked && !search->bulk && is_safe_pair(search, survey, batch, take)) {
            force(search, survey, STEP_OPEN, batch);
            return;
        }
        struct queue_move move = {STEP_OPEN, batch, LAST_RESORT,
                                  excess_over(deadline_of(batches, batch), survey->batch_deadline)};
        if (take != NONE) {
            int64_t finish = asked ? MAX(start, start_of(&search->takes, take)) : start;
            move.delay = delay_of(survey, finish);
            move.delay += asked ? 0 : has_hint(search, take) ? LAST_RESORT : value->wanted ? DOUBTFUL : 0;
            move.slack += excess_over(deadline_of(&search->takes, take), survey->take_deadline);
            if (asked && search->bulk && !search->queue->repeats) /* as in the monitor */
                move.slack = excess_over(finish, search->at.now);
        }
        offer(search, survey, move);
    }
}

/* Between batches: an empty take, or the next batch. */
static void offer_units(struct queue_search *search, const struct survey *survey)
{
    const struct queue_side *takes = &search->takes;
    for (uint32_t i = 0; search->at.under_way == NONE && i < takes->frontier.open_count; i++) {
        uint32_t take = takes->frontier.open[i];
        if (!is_nullable(search, take) || MAX(search->at.now, start_of(takes, take)) > survey->batch_deadline)
            continue;
        if (takes->kinds[take] == EMPTY) {
            force(search, survey, STEP_EMPTY, take);
            return;
        }
        float delay = takes->kinds[take] == ANY ? delay_of_stop(search, take) : 1;
        offer(search, survey, (struct queue_move){STEP_EMPTY, take, delay, 0});
    }
    offer_batches(search, survey);
}

static bool is_worse(const struct queue_move *a, const struct queue_move *b)
{
    return a->delay != b->delay ? a->delay > b->delay : a->slack >= b->slack;
}

void glv_list_queue_moves(struct queue_search *search)
{
    struct survey survey = survey_of(search);
    (search->at.item < search->at.end ? offer_takes : offer_units)(search, &survey);
    uint32_t begun = search->at.under_way;
    if (begun != NONE && search->takes.kinds[begun] == ANY) {
        float delay = delay_of_stop(search, begun);
        APPEND(search->arena, search->moves, (struct queue_move){STEP_STOP, begun, delay, 0});
    }
    struct queue_move *moves = search->moves.at;
    uint64_t noise =
        search->dfs.policy.noise + (search->problem->guess.places != NULL); /* a second guess must differ */
    for (size_t i = survey.first_move; noise && i < search->moves.count; i++)
        moves[i].slack = (moves[i].slack + 1) * (float)(1 + hash_more(noise, moves[i].action) % QUEUE_NOISE);
    for (size_t i = survey.first_move + 1; i < search->moves.count; i++) {
        struct queue_move move = moves[i];
        size_t at = i;
        for (; at > survey.first_move && is_worse(&move, &moves[at - 1]); at--)
            moves[at] = moves[at - 1];
        moves[at] = move;
    }
}
