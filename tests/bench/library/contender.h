/* A queue in the benchmark. All are called through these pointers, so all pay the same for it. */
#ifndef GLV_BENCH_CONTENDER_H
#define GLV_BENCH_CONTENDER_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct setup {
    int variant; /* glv's */
    uint64_t merge_every;
    unsigned threads;
    int64_t share; /* the most that one thread enqueues */
};

/* Only the calls on a view are timed. NULL and false mean that memory ran out. */
struct queue_type {
    void *(*create)(const struct setup *setup);
    void (*destroy)(void *queue);
    void *(*attach)(void *queue, unsigned index);
    void (*detach)(void *view); /* optional */
    bool (*enqueue)(void *view, int64_t item);
    void (*flush)(void *view); /* optional */
    bool (*dequeue)(void *view, int64_t *item);
};

extern const struct queue_type ck_queue, urcu_queue, moodycamel_queue;

#ifdef __cplusplus
}
#endif

#endif
