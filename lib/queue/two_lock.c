/* Michael and Scott's two-lock queue, with a segment of items for each node.
 *
 * The head segment stays in the list after its last item is taken, as their dummy node does. So enqueuers and
 * dequeuers share only the last segment's `next`. A dequeuer frees the head only once that link is set, and setting
 * it is an enqueuer's last access to that segment.
 *
 * The thread that makes a segment the head takes its item 0, so with one item to a segment this is exactly their
 * algorithm. The other items are dealt out by fetch-add on `taken`, and a view that has found some holds on to the
 * segment, so as to come back without the lock. The head moves on only once all are claimed, so a claim that succeeds
 * is of the oldest item left. Whoever lets go of a segment last, the queue or a view, frees it. */
#include "queue/algorithm.h"

#include <pthread.h>

struct two_lock {
    glv_queue queue;
    _Alignas(APART) pthread_mutex_t head_lock;
    struct segment *head;
    _Alignas(APART) pthread_mutex_t tail_lock;
    struct segment *tail;
};

struct two_lock_view {
    glv_queue_view view;
    struct segment *held;
};

static int init_locks(struct two_lock *queue)
{
    int error = pthread_mutex_init(&queue->head_lock, NULL);
    if (error)
        return error;
    error = pthread_mutex_init(&queue->tail_lock, NULL);
    if (error)
        pthread_mutex_destroy(&queue->head_lock);
    return error;
}

static int init(glv_queue *base)
{
    struct two_lock *queue = (struct two_lock *)base;
    queue->head = queue->tail = glv_segment_create(&base->options, 0);
    if (!queue->head)
        return ENOMEM;
    int error = init_locks(queue);
    if (error)
        release(&base->options, queue->head);
    return error;
}

static void destroy(glv_queue *base)
{
    struct two_lock *queue = (struct two_lock *)base;
    glv_segments_release(&base->options, queue->head);
    pthread_mutex_destroy(&queue->head_lock);
    pthread_mutex_destroy(&queue->tail_lock);
}

static void append(glv_queue_view *view, struct segment *first, struct segment *last)
{
    struct two_lock *queue = (struct two_lock *)view->queue;
    pthread_mutex_lock(&queue->tail_lock);
    /* Linearization point. Publishes the chain to the load in dequeue(). */
    atomic_store_explicit(&queue->tail->next, first, memory_order_release);
    queue->tail = last;
    pthread_mutex_unlock(&queue->tail_lock);
}

/* Nobody but the queue holds a segment of one item, so that needs no count. */
static void let_go(const glv_queue_view *view, struct segment *spent)
{
    if (spent && (spent->count <= 1 || atomic_fetch_sub(&spent->as.holders, 1) == 1))
        release(view->base.options, spent);
}

static void drop_held(glv_queue_view *base)
{
    struct two_lock_view *view = (struct two_lock_view *)base;
    let_go(base, view->held);
    view->held = NULL;
}

static inline bool claim(struct segment *segment, int64_t *item)
{
    uint32_t index = atomic_fetch_add(&segment->taken, 1); /* linearization point, if it is in range */
    if (index >= segment->count)
        return false;
    *item = segment->items[index];
    return true;
}

/* Looking at `taken` first means that it overruns by at most one for each view, and so never wraps. */
static bool has_unclaimed(struct segment *segment)
{
    return segment->count > 1 && atomic_load(&segment->taken) < segment->count;
}

static OUT_OF_LINE bool dequeue_locked(glv_queue_view *view, int64_t *item)
{
    struct two_lock *queue = (struct two_lock *)view->queue;
    struct segment *spent = NULL;
    drop_held(view);
    pthread_mutex_lock(&queue->head_lock);
    if (!has_unclaimed(queue->head) || !claim(queue->head, item)) {
        /* Linearization point if the queue is empty. Pairs with the store in append(). */
        struct segment *next = atomic_load_explicit(&queue->head->next, memory_order_acquire);
        if (!next) {
            pthread_mutex_unlock(&queue->head_lock);
            return false;
        }
        spent = queue->head;
        queue->head = next;
        atomic_init(&next->as.holders, 1);
        *item = next->items[0]; /* linearization point */
    }
    if (has_unclaimed(queue->head)) {
        atomic_fetch_add(&queue->head->as.holders, 1);
        ((struct two_lock_view *)view)->held = queue->head;
    }
    pthread_mutex_unlock(&queue->head_lock);
    let_go(view, spent);
    return true;
}

static bool dequeue(glv_queue_view *view, int64_t *item)
{
    struct segment *held = ((struct two_lock_view *)view)->held;
    return (held && claim(held, item)) || dequeue_locked(view, item);
}

const struct algorithm glv_two_lock_queue = {
    .queue_size = sizeof(struct two_lock),
    .view_size = sizeof(struct two_lock_view),
    .init = init,
    .destroy = destroy,
    .detach = drop_held,
    .dequeue = dequeue,
    .append = append,
};
