/* What queue.c, which reports the calls and counts toward merges, asks of an algorithm. */
#ifndef GLV_QUEUE_ALGORITHM_H
#define GLV_QUEUE_ALGORITHM_H

#include "base/batch.h"

#include <glv/queue.h>

/* An algorithm's queue and view start with these. */
struct glv_queue {
    glv_options options;
    const struct algorithm *algorithm;
    bool mergeable;
};

struct glv_queue_view {
    struct view base;
    glv_queue *queue;
    const struct algorithm *algorithm;
    bool mergeable;
    struct batch batch; /* l, unless the algorithm has its own weak_enqueue */
};

struct algorithm {
    size_t queue_size, view_size;
    int (*init)(glv_queue *queue);
    void (*destroy)(glv_queue *queue);
    int (*attach)(glv_queue_view *view); /* optional */
    void (*detach)(glv_queue_view *view);
    bool (*dequeue)(glv_queue_view *view, int64_t *item);

    /* Either this, which adds a chain of segments to g in one step... */
    void (*append)(glv_queue_view *view, struct segment *first, struct segment *last);

    /* ...or all of these. */
    int (*enqueue)(glv_queue_view *view, int64_t item);
    int (*weak_enqueue)(glv_queue_view *view, int64_t item);
    bool (*weak_dequeue)(glv_queue_view *view, int64_t *item);
    void (*merge)(glv_queue_view *view);
};

extern const struct algorithm glv_two_lock_queue, glv_lock_free_queue, glv_versioned_queue;

#endif
