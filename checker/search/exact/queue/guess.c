/* Turns the two sequences of the queue search into a guess for a local search, where reads or ties keep them from being
 * a witness. The guess is one order of the calls that agrees with so and rb, and follows each sequence if it can. */
#include "search/exact/queue/search.h"

enum end { TAIL, HEAD, ENDS };

/* A call's part in the sequences. */
struct member {
    int64_t time;   /* twice the time at which it probably took effect */
    enum end end;   /* ENDS for a call that is in neither */
    uint32_t index; /* in its own sequence */
    uint32_t needs; /* how much of the other sequence comes first */
};

struct guess {
    const struct event *events;
    struct member *members; /* by event */
    uint32_t *places;       /* likewise; NONE until it has one */
    VECTOR(uint32_t) sequences[ENDS];
    uint32_t placed[ENDS]; /* the length of each sequence's prefix that has places */
};

static void join(struct guess *guess, struct arena *arena, enum end end, uint32_t event, size_t needs)
{
    guess->members[event].end = end;
    guess->members[event].index = (uint32_t)guess->sequences[end].count;
    guess->members[event].needs = (uint32_t)needs;
    APPEND(arena, guess->sequences[end], event);
}

/* Also notes in the problem what each dequeue took. */
static void list_sequences(struct guess *guess, const struct queue_ends *ends, const struct queue_index *queue,
                           struct problem *problem, struct arena *arena)
{
    uint32_t *items = glv_alloc_none(problem->arena, queue->object->count), next = 0, last_empty = 0;
    for (uint32_t i = 0, item = 0, end = queue->initial; i < ends->dequeue_count; i++) {
        if (item == end && ends->batches[next++] != EMPTY) {
            const struct batch *batch = &queue->batches.at[ends->batches[next - 1]];
            join(guess, arena, TAIL, batch->event, last_empty);
            item = batch->first;
            end = item + batch->count;
        }
        last_empty = item < end ? last_empty : i + 1;
        join(guess, arena, HEAD, ends->dequeues[i], guess->sequences[TAIL].count);
        items[ends->dequeues[i]] = item < end ? item++ : EMPTY;
    }
    for (; next < ends->batch_count; next++)
        join(guess, arena, TAIL, queue->batches.at[ends->batches[next]].event, last_empty);
    problem->guess.removed_items = items;
}

/* The n-th call of a sequence gets the n-th of their times. A pending one has none of its own. */
static void smooth_times(struct guess *guess, enum end end, struct arena *arena)
{
    const uint32_t *sequence = guess->sequences[end].at;
    size_t length = guess->sequences[end].count, count = 0;
    int64_t *times = ALLOC(arena, int64_t, length), time = INT64_MIN;
    for (size_t i = 0; i < length; i++) {
        if (!is_pending(&guess->events[sequence[i]]))
            times[count++] = guess->members[sequence[i]].time;
    }
    const uint32_t *sorted = SORTED_KEYS(arena, count, times);
    for (size_t i = 0; i < length; i++) {
        time = is_pending(&guess->events[sequence[i]]) ? time : times[*sorted++];
        guess->members[sequence[i]].time = time;
    }
}

static bool is_next(const struct guess *guess, const struct member *member)
{
    return member->end == ENDS ||
           (member->index == guess->placed[member->end] && member->needs <= guess->placed[!member->end]);
}

static bool holds_up_a_sequence(const struct guess *guess, uint32_t event)
{
    bool holds = false;
    for (enum end end = 0; end < ENDS; end++) {
        if (guess->placed[end] < guess->sequences[end].count)
            holds |= precedes(&guess->events[event], &guess->events[guess->sequences[end].at[guess->placed[end]]]);
    }
    return holds;
}

/* The earliest open call whose turn it is. Failing that, the one in their way that is least out of turn. */
static uint32_t choose(const struct guess *guess, const struct frontier *frontier, const uint32_t *events)
{
    uint32_t best = NONE, least = NONE;
    for (const uint32_t *open = frontier->open; open < frontier->open + frontier->open_count; open++) {
        const struct member *member = &guess->members[events[*open]];
        if (is_next(guess, member) && (best == NONE || member->time < guess->members[events[best]].time))
            best = *open;
    }
    for (uint32_t i = 0, count = best == NONE ? frontier->open_count : 0; i < count; i++) {
        const struct member *member = &guess->members[events[frontier->open[i]]];
        if (member->index - guess->placed[member->end] < least &&
            holds_up_a_sequence(guess, events[frontier->open[i]])) {
            least = member->index - guess->placed[member->end];
            best = frontier->open[i];
        }
    }
    return best == NONE ? frontier->target : best;
}

void glv_leave_queue_guess(const struct queue_ends *ends, const struct queue_index *queue, struct problem *problem)
{
    SCRATCH(scratch, problem->search);
    uint32_t count = queue->object->count, *listed = glv_alloc_none(&scratch, count), *events;
    struct guess guess = {queue->events, ALLOC(&scratch, struct member, count),
                          .places = glv_alloc_none(problem->arena, count)};
    for (uint32_t event = 0; event < count; event++) {
        uint64_t time = (uint64_t)queue->events[event].stime + (uint64_t)queue->events[event].rtime;
        guess.members[event] = (struct member){(int64_t)time, .end = ENDS};
    }
    list_sequences(&guess, ends, queue, problem, &scratch);
    smooth_times(&guess, TAIL, &scratch);
    smooth_times(&guess, HEAD, &scratch);
    for (uint32_t event = 0; event < count; event++) {
        if (guess.members[event].end != ENDS || !(is_weak(&queue->events[event]) || is_pending(&queue->events[event])))
            listed[event] = event;
    }
    struct frontier frontier = glv_frontier_of_events(&scratch, queue->object, listed, count, &events);
    for (uint32_t place = 0; place < frontier.total; place++) {
        uint32_t action = choose(&guess, &frontier, events);
        spend(problem->search, 1 + frontier.open_count / 8);
        glv_frontier_take(&frontier, action);
        guess.places[events[action]] = place;
        for (enum end end = 0; end < ENDS; end++) {
            while (guess.placed[end] < guess.sequences[end].count &&
                   guess.places[guess.sequences[end].at[guess.placed[end]]] != NONE)
                guess.placed[end]++;
        }
    }
    problem->guess.places = guess.places;
}
