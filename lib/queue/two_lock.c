/* Michael and Scott's two-lock queue, with a segment of items for each node.
 *
 * The head segment stays in the list after its last item is taken, as their dummy node does. So enqueuers and
 * dequeuers share only the last segment's `next`. A dequeuer frees the head only once that link is set, and setting
 * it is an enqueuer's last access to that segment.
 *
 * With one item to a segment this is exactly their algorithm. The items of a longer one are claimed by fetch-add on
 * `taken`, one or many at a time, and a view that leaves some holds on to the segment, so as to come back without the
 * lock. The head moves on only once all are claimed, so a claim that succeeds is of the oldest items left. Whoever
 * lets go of a segment last, the queue or a view, frees it.
 *
 * The link is stored and loaded in sequentially consistent order, since the two sides share no lock. With release and
 * acquire, two threads could each enqueue on one queue and then both find the other's empty.
 * <glv/queue.h> says which calls may overlap. */
#include "queue/algorithm.h"

#include <pthread.h>

struct two_lock {
    glv_queue queue;
    _Alignas(APART) pthread_mutex_t head_lock;
    struct segment *head;
    _Alignas(APART) pthread_mutex_t tail_lock;
    struct segment *tail;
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
    atomic_store(&queue->tail->next, first);
    queue->tail = last;
    pthread_mutex_unlock(&queue->tail_lock);
}

/* Nobody but the queue holds a segment of one item, so that needs no count. Each decrement releases its
 * holder's reads, and pairs with the last one, which frees. More than acquire and release is only for simplicity. */
static void let_go(const glv_queue_view *view, struct segment *spent)
{
    if (spent && (spent->count <= 1 || atomic_fetch_sub(&spent->as.holders, 1) == 1))
        release(view->base.options, spent);
}

static void drop_held(glv_queue_view *view)
{
    let_go(view, view->head);
    view->head = NULL;
}

/* Moves the head on to `next`, and returns the old one. */
static struct segment *advance(struct two_lock *queue, struct segment *next)
{
    struct segment *spent = queue->head;
    queue->head = next;
    atomic_init(&next->as.holders, 1);
    return spent;
}

/* Claims from the head, under the lock, and holds on to it if any items are left. */
static size_t claim_and_hold(glv_queue_view *view, struct segment *head, int64_t *items, size_t most)
{
    view->claimable = claimable(head);
    size_t claimed = claim(view, head, items, most);
    if (view->claimable > 0) {
        atomic_fetch_add(&head->as.holders, 1); /* any order would do: the queue's own hold lasts while it is locked */
        view->head = head;
    }
    return claimed;
}

static size_t dequeue(glv_queue_view *view, int64_t *items, size_t most)
{
    struct two_lock *queue = (struct two_lock *)view->queue;
    struct segment *spent = NULL;
    drop_held(view);
    pthread_mutex_lock(&queue->head_lock);
    size_t claimed = claim_and_hold(view, queue->head, items, most);
    /* Linearization point if the queue is empty. Pairs with the store in append(). */
    struct segment *next = claimed ? NULL : atomic_load(&queue->head->next);
    if (next) {
        spent = advance(queue, next);
        if (next->count == 1)
            items[claimed++] = next->items[0]; /* linearization point */
        else
            claimed = claim_and_hold(view, next, items, most); /* nobody else holds it yet */
    }
    pthread_mutex_unlock(&queue->head_lock);
    let_go(view, spent);
    return claimed;
}

const struct algorithm glv_two_lock_queue = {
    .queue_size = sizeof(struct two_lock),
    .view_size = sizeof(glv_queue_view),
    .init = init,
    .destroy = destroy,
    .detach = drop_held,
    .dequeue = dequeue,
    .append = append,
};
