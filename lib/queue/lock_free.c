/* Michael and Scott's lock-free queue, with a segment of items for each node, and hazard pointers.
 *
 * As in theirs, a chain is appended by one swap of the last `next`, `tail` may lag and anyone helps it on, and `head`
 * never passes `tail`. With one item to a segment this is exactly their algorithm. The items of a longer one are
 * claimed by fetch-add on `taken`, one or many at a time.
 *
 * Why the order is FIFO: a thread adds to `taken` only after it has seen that segment as the head, and `head` moves on
 * only after a thread has seen every item claimed. So a claim that succeeds is of the oldest items left.
 *
 * Why memory is safe: a segment is retired by the thread that moves `head` off it, when `tail` has left it too, so a
 * segment that `head` or `tail` still points to is not retired. A protected segment is not reused, so no swap meets
 * ABA.
 *
 * All accesses are sequentially consistent unless they say why not: linearization points so that queues compose, those
 * to `head` and `tail` for the hazard pointers, and the one in destroy() only for simplicity. The swap of `next` in
 * append() releases a chain's contents. It pairs with the loads of `next`, and through the swaps of `head` and `tail`
 * with the loads of those.
 * <glv/queue.h> says which calls may overlap. */
#include "queue/algorithm.h"
#include "queue/hazard.h"

enum { TAIL_SLOT = 2 }; /* slots 0 and 1 take turns at the head */

struct lock_free {
    glv_queue queue;
    struct guards guards;
    _Alignas(APART) _Atomic(struct segment *) head;
    _Alignas(APART) _Atomic(struct segment *) tail;
};

struct lock_free_view {
    glv_queue_view view;
    struct guard *guard;
    unsigned head_slot; /* protects `view.head` */
};

static int init(glv_queue *base)
{
    struct lock_free *queue = (struct lock_free *)base;
    struct segment *dummy = glv_segment_create(&base->options, 0);
    if (!dummy)
        return ENOMEM;
    glv_guards_init(&queue->guards, &base->options);
    atomic_init(&queue->head, dummy);
    atomic_init(&queue->tail, dummy);
    return 0;
}

static void destroy(glv_queue *base)
{
    struct lock_free *queue = (struct lock_free *)base;
    glv_segments_release(&base->options, atomic_load(&queue->head));
    glv_guards_destroy(&queue->guards);
}

static int attach(glv_queue_view *base)
{
    struct lock_free_view *view = (struct lock_free_view *)base;
    view->guard = glv_guard_acquire(&((struct lock_free *)base->queue)->guards);
    return view->guard ? 0 : ENOMEM;
}

static void detach(glv_queue_view *base)
{
    glv_guard_release(&((struct lock_free *)base->queue)->guards, ((struct lock_free_view *)base)->guard);
}

static bool swap(_Atomic(struct segment *) *link, struct segment *from, struct segment *to)
{
    return atomic_compare_exchange_strong(link, &from, to);
}

static void append(glv_queue_view *base, struct segment *first, struct segment *last)
{
    struct lock_free *queue = (struct lock_free *)base->queue;
    struct guard *guard = ((struct lock_free_view *)base)->guard;
    for (;;) {
        struct segment *tail = guard_protect(guard, TAIL_SLOT, &queue->tail);
        struct segment *next = NULL;
        if (atomic_compare_exchange_strong(&tail->next, &next, first)) { /* linearization point */
            swap(&queue->tail, tail, last);
            return;
        }
        swap(&queue->tail, tail, next);
    }
}

static void adopt(glv_queue_view *view, struct segment *head)
{
    view->head = head;
    view->claimable = claimable(head);
}

/* Moves the head from the view's, which is used up, to `next`. */
static bool advance(struct lock_free *queue, struct lock_free_view *view, struct segment *next)
{
    struct segment *spent = view->view.head;
    /* If another thread has moved `tail` on, this load puts that before the reading of the slots, as hazard.h needs. */
    if (atomic_load(&queue->tail) == spent)
        swap(&queue->tail, spent, next);
    /* Release is enough, and the swap is the check: whoever retires `next` has read `head` from that swap or later. */
    atomic_store_explicit(&view->guard->slots[view->head_slot ^ 1], next, memory_order_release);
    if (!swap(&queue->head, spent, next)) /* linearization point, if `next` has one item */
        return false;
    view->head_slot ^= 1;
    adopt(&view->view, next);
    glv_guard_retire(&queue->guards, view->guard, spent);
    return true;
}

static size_t dequeue(glv_queue_view *base, int64_t *items, size_t most)
{
    struct lock_free *queue = (struct lock_free *)base->queue;
    struct lock_free_view *view = (struct lock_free_view *)base;
    for (;;) {
        if (atomic_load(&queue->head) != base->head)
            adopt(base, guard_protect(view->guard, view->head_slot, &queue->head));
        if (base->claimable == 0) {
            struct segment *next = atomic_load(&base->head->next); /* linearization point if the queue is empty */
            if (!next)
                return 0;
            if (advance(queue, view, next) && next->count == 1) {
                items[0] = next->items[0];
                return 1;
            }
        }
        size_t claimed = claim(base, base->head, items, most);
        if (claimed > 0)
            return claimed;
    }
}

const struct algorithm glv_lock_free_queue = {
    .queue_size = sizeof(struct lock_free),
    .view_size = sizeof(struct lock_free_view),
    .init = init,
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .dequeue = dequeue,
    .append = append,
};
