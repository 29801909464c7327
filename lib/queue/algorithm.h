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

    /* A segment that this view has seen as the head. The algorithm keeps it from being freed between calls, so most
     * dequeues are one fetch-add on it, and do not reach the algorithm. */
    struct segment *head;
    size_t claimable; /* its count, or 0 once all its items are known to be claimed */
};

struct algorithm {
    size_t queue_size, view_size;
    int (*init)(glv_queue *queue);
    void (*destroy)(glv_queue *queue);
    int (*attach)(glv_queue_view *view); /* optional */
    void (*detach)(glv_queue_view *view);
    /* Takes from 1 to `most` of g's oldest items in one step, and returns how many; 0 if g is empty. The view's
     * `claimable` is 0 when it is called. */
    size_t (*dequeue)(glv_queue_view *view, int64_t *items, size_t most);

    /* Either this, which adds a chain of segments to g in one step... */
    void (*append)(glv_queue_view *view, struct segment *first, struct segment *last);

    /* ...or all of these. */
    int (*enqueue)(glv_queue_view *view, int64_t item);
    int (*weak_enqueue)(glv_queue_view *view, int64_t item);
    bool (*weak_dequeue)(glv_queue_view *view, int64_t *item);
    int (*pull)(glv_queue_view *view);
    void (*merge)(glv_queue_view *view);
};

/* How the queues of segments hand items out. A segment's only item goes to the thread that makes it the head, as in
 * Michael and Scott's queues. Several items are claimed by fetch-add on `taken`, once their segment is the head.
 *
 * `taken` publishes nothing, but a claim is a linearization point, and so is seeing that none is left. Both are
 * sequentially consistent, so that they stand in the one order of all objects' calls. */
static inline size_t claimable(struct segment *head)
{
    return head->count > 1 && atomic_load(&head->taken) < head->count ? head->count : 0;
}

/* Claims up to `most` items of `head`, of which the view has noted claimable(), and returns how many. A view that finds
 * none left stops claiming, so it overruns `taken` once at most, and that cannot wrap. */
static inline size_t claim(glv_queue_view *view, struct segment *head, int64_t *items, size_t most)
{
    size_t end = view->claimable, wanted = most < end ? most : end;
    if (end == 0)
        return 0;
    size_t first = atomic_fetch_add(&head->taken, wanted); /* linearization point, if it is in range */
    if (first + wanted >= end) {
        view->claimable = 0;
        wanted = first < end ? end - first : 0;
    }
    if (wanted == 1)
        items[0] = head->items[first];
    else if (wanted > 1)
        memcpy(items, &head->items[first], wanted * sizeof *items);
    return wanted;
}

extern const struct algorithm glv_two_lock_queue, glv_lock_free_queue, glv_versioned_queue;

#endif
