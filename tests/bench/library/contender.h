/* A queue in the benchmark. Each contender's file makes its own copy of the timed loop, with its calls inlined. */
#ifndef GLV_BENCH_CONTENDER_H
#define GLV_BENCH_CONTENDER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BATCH_MOST = 4096 };

/* What a thread does in one turn. */
enum pattern {
    ALTERNATE, /* enqueues one item, and tries to dequeue one */
    RUNS,      /* enqueues a batch, and dequeues up to as many, one at a time */
    BULK       /* the same, many at a time */
};

struct setup {
    int variant; /* the contender's own */
    enum pattern pattern;
    size_t batch; /* items that are published together; 0 if the queue cannot */
    unsigned threads;
    int64_t items; /* these are 1 to `items`, dealt to the threads in turn */
};

/* Of the items that a thread has dequeued. */
struct tally {
    int64_t count, sum;
};

struct queue_type {
    void *(*create)(const struct setup *setup); /* NULL if memory ran out */
    void (*destroy)(void *queue);
    /* Thread `index` takes turns until its share is in; then it publishes the rest, and drains the queue. Only this is
     * timed. If memory runs out, items are lost. */
    struct tally (*work)(void *queue, const struct setup *setup, unsigned index);
};

extern const struct queue_type ck_fifo_queue, ck_ring_queue, urcu_queue, moodycamel_queue, moodycamel_tuned_queue;

struct calls {
    void (*enqueue)(void *view, int64_t item);
    bool (*dequeue)(void *view, int64_t *item);
    /* All of these or none. `enqueue` publishes each full batch, and `flush` what is left. */
    void (*flush)(void *view);
    void (*enqueue_batch)(void *view, const int64_t *items, size_t count);
    size_t (*dequeue_many)(void *view, int64_t *items, size_t most);
};

#define INLINED static inline __attribute__((always_inline))

INLINED void take_singly(const struct calls calls, void *view, size_t most, struct tally *tally)
{
    for (int64_t item; most > 0 && calls.dequeue(view, &item); most--) {
        tally->count++;
        tally->sum += item;
    }
}

INLINED void take_in_bulk(const struct calls calls, void *view, size_t most, int64_t *items, struct tally *tally)
{
    for (size_t count; most > 0 && (count = calls.dequeue_many(view, items, most)) > 0; most -= count) {
        tally->count += (int64_t)count;
        for (size_t i = 0; i < count; i++)
            tally->sum += items[i];
    }
}

/* The body of `work`. */
INLINED struct tally take_turns(const struct calls calls, void *view, const struct setup setup, unsigned index)
{
    struct tally tally = {0, 0};
    int64_t items[BATCH_MOST], item = 1 + index;
    for (; setup.pattern == ALTERNATE && item <= setup.items; item += setup.threads) {
        calls.enqueue(view, item);
        take_singly(calls, view, 1, &tally);
    }
    while (calls.flush && item <= setup.items) {
        size_t count = 0;
        for (; count < setup.batch && item <= setup.items; item += setup.threads)
            items[count++] = item;
        calls.enqueue_batch(view, items, count);
        if (setup.pattern == BULK)
            take_in_bulk(calls, view, count, items, &tally);
        else
            take_singly(calls, view, count, &tally);
    }
    if (calls.flush)
        calls.flush(view);
    take_singly(calls, view, SIZE_MAX, &tally);
    return tally;
}

#ifdef __cplusplus
}
#endif

#endif
