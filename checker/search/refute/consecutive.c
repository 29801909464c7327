/* Refutes a bulk dequeue whose items cannot have stood next to each other in the queue.
 *
 * Without weak dequeues, items leave only by the head. So two items that one call lists in a row entered the queue in a
 * row. If each was enqueued just once, they are neighbours in one batch; or else the first ends a batch, and the second
 * starts one that can come next. That rests on no other result. */
#include "search/monitor/queue/index.h"
#include "search/refute/refuters.h"

/* The batches by their starts, to find whether any lies wholly between two times. */
struct batch_times {
    const struct queue_index *queue;
    uint32_t *by_start;
    int64_t *first_return; /* among those from this rank on */
};

static struct batch_times times_of(const struct queue_index *queue, struct arena *arena)
{
    size_t count = queue->batches.count;
    int64_t *times = ALLOC(arena, int64_t, count + 1);
    for (uint32_t batch = 0; batch < count; batch++)
        times[batch] = batch_event(queue, batch)->stime;
    uint32_t *by_start = SORTED_KEYS(arena, count, times);
    times[count] = INT64_MAX;
    for (size_t rank = count; rank-- > 0;)
        times[rank] = MIN(times[rank + 1], batch_event(queue, by_start[rank])->rtime);
    return (struct batch_times){queue, by_start, times};
}

static bool has_batch_between(const struct batch_times *times, int64_t after, int64_t before)
{
    uint32_t rank;
    BISECT(rank, 0, times->queue->batches.count, batch_event(times->queue, times->by_start[rank])->stime <= after);
    return times->first_return[rank] < before;
}

static bool may_follow(const struct batch_times *times, uint32_t first, uint32_t second)
{
    const struct queue_index *queue = times->queue;
    if (second < queue->initial)
        return second == first + 1;
    uint32_t later = batch_of(queue, second);
    if (second != queue->batches.at[later].first)
        return second == first + 1;
    int64_t start = batch_event(queue, later)->stime;
    if (first < queue->initial)
        return first + 1 == queue->initial && times->first_return[0] >= start;
    uint32_t earlier = batch_of(queue, first);
    return earlier != later && first + 1 == queue->batches.at[earlier].first + queue->batches.at[earlier].count &&
           !precedes(batch_event(queue, later), batch_event(queue, earlier)) &&
           !has_batch_between(times, batch_event(queue, earlier)->rtime, start);
}

static bool names_an_item(const struct queue_index *queue, const struct take *take)
{
    return take->value < ANY && is_claimed(&queue->items.at[take->value]);
}

bool glv_refute_inconsecutive(struct problem *problem, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct queue_index queue;
    enum setup setup = glv_index_queue(&queue, problem, conflict);
    if (setup != SETUP_READY)
        return setup == SETUP_REFUTES;
    if (queue.weak_takes)
        return false;
    struct batch_times times = times_of(&queue, &scratch);
    for (size_t i = 1; i < queue.takes.count; i++) {
        const struct take *first = &queue.takes.at[i - 1], *second = first + 1;
        spend(problem->search, 1);
        if (first->event == second->event && names_an_item(&queue, first) && names_an_item(&queue, second) &&
            !may_follow(&times, first->value, second->value))
            return start_conflict(conflict, first->event);
    }
    return false;
}
