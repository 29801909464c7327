/* The queue with weak dequeue: a list under one lock, whose old versions stay readable without it.
 *
 * A clock ticks at each change of g. A node notes when it entered g and when it left, and is never unlinked from the
 * middle of the list. So a snapshot is O(1): the first node, the last node and the clock. It holds the nodes from its
 * first to its last that had not left by then. A weak dequeue reads only their `item`, their `removed` and the `next`
 * of all but the last. Of those only `removed` can change, from one time after the snapshot to another, so relaxed
 * order is enough; the lock under which the snapshot was taken orders the rest.
 *
 * local.h keeps a view's s and l. A merge replays l under the lock, which is the linearization point of every call
 * that takes it; a pull's is where it takes its snapshot. <glv/queue.h> says which calls may overlap.
 *
 * Nodes that the head has passed are freed once they lie in no view's snapshot. */
#include "queue/algorithm.h"
#include "queue/local.h"

#include <pthread.h>

enum { LEAST_SWEEP = 32 };

struct versioned {
    glv_queue queue;
    _Alignas(APART) pthread_mutex_t lock;
    struct run list; /* its first node is in g */
    struct index index;
    uint64_t clock, last_removal;
    struct versioned_view *views;
    struct node *passed;
    size_t passed_count, sweep_at;
};

struct versioned_view {
    glv_queue_view view;
    /* `local.snapshot` and what follows it here are written under the lock, where other views read them. */
    struct local local;
    uint64_t oldest; /* when the snapshot's first node was added */
    struct versioned_view *next;
};

static struct versioned *queue_of(glv_queue_view *view)
{
    return (struct versioned *)view->queue;
}

static struct local *local_of(glv_queue_view *view)
{
    return &((struct versioned_view *)view)->local;
}

static bool in_a_snapshot(const struct versioned *queue, const struct node *node)
{
    for (const struct versioned_view *view = queue->views; view; view = view->next)
        if (view->local.snapshot.nodes.first && view->oldest <= node->added &&
            node->added <= view->local.snapshot.clock)
            return true;
    return false;
}

/* Waits for the list to double before the next sweep, so that a node is looked at O(1) times on average. */
static void sweep(struct versioned *queue)
{
    for (struct node **link = &queue->passed; *link;) {
        struct node *node = *link;
        if (in_a_snapshot(queue, node)) {
            link = &node->link;
        } else {
            *link = node->link;
            release(&queue->queue.options, node);
            queue->passed_count--;
        }
    }
    queue->sweep_at = 2 * queue->passed_count + LEAST_SWEEP;
}

static void unlock(struct versioned *queue)
{
    if (queue->passed_count >= queue->sweep_at)
        sweep(queue);
    pthread_mutex_unlock(&queue->lock);
}

static void add(struct versioned *queue, struct node *node)
{
    node->added = ++queue->clock;
    run_append(&queue->list, node);
    glv_index_add(&queue->index, node);
}

static void remove_oldest(struct versioned *queue, int64_t item)
{
    struct node *node = glv_index_take_oldest(&queue->index, item);
    if (!node)
        return;
    queue->last_removal = ++queue->clock;
    atomic_store_explicit(&node->removed, queue->clock, memory_order_relaxed);
    while (queue->list.first && had_left(queue->list.first, queue->clock)) {
        node = run_take(&queue->list);
        node->link = queue->passed;
        queue->passed = node;
        queue->passed_count++;
    }
}

static int init(glv_queue *base)
{
    struct versioned *queue = (struct versioned *)base;
    int error = glv_index_init(&queue->index, &base->options);
    if (error)
        return error;
    error = pthread_mutex_init(&queue->lock, NULL);
    if (error)
        glv_index_destroy(&queue->index);
    return error;
}

static void destroy(glv_queue *base)
{
    struct versioned *queue = (struct versioned *)base;
    sweep(queue);
    run_release(&base->options, &queue->list);
    glv_index_destroy(&queue->index);
    pthread_mutex_destroy(&queue->lock);
}

static int attach(glv_queue_view *base)
{
    struct versioned *queue = queue_of(base);
    struct versioned_view *view = (struct versioned_view *)base;
    pthread_mutex_lock(&queue->lock);
    view->next = queue->views;
    queue->views = view;
    unlock(queue);
    return 0;
}

static void detach(glv_queue_view *base)
{
    struct versioned *queue = queue_of(base);
    struct versioned_view *view = (struct versioned_view *)base;
    pthread_mutex_lock(&queue->lock);
    struct versioned_view **link = &queue->views;
    while (*link != view)
        link = &(*link)->next;
    *link = view->next;
    unlock(queue);
}

static int enqueue(glv_queue_view *base, int64_t item)
{
    struct versioned *queue = queue_of(base);
    struct node *node = node_create(base->base.options, item);
    if (!node)
        return ENOMEM;
    pthread_mutex_lock(&queue->lock);
    add(queue, node);
    unlock(queue);
    return 0;
}

/* Only glv_queue_strong_dequeue() comes here, so one item is all that is wanted. */
static size_t dequeue(glv_queue_view *base, int64_t *items, size_t most)
{
    (void)most;
    struct versioned *queue = queue_of(base);
    pthread_mutex_lock(&queue->lock);
    bool found = queue->list.first != NULL;
    if (found) {
        items[0] = queue->list.first->item;
        remove_oldest(queue, items[0]);
    }
    unlock(queue);
    return found;
}

static int weak_enqueue(glv_queue_view *base, int64_t item)
{
    return glv_local_enqueue(local_of(base), base->base.options, item);
}

static bool weak_dequeue(glv_queue_view *base, int64_t *item)
{
    return glv_local_dequeue(local_of(base), item);
}

static void take_snapshot(const struct versioned *queue, struct versioned_view *view)
{
    view->local.snapshot = (struct snapshot){queue->list, queue->clock};
    view->oldest = queue->list.first ? queue->list.first->added : 0;
}

/* A pull in O(1), for when g has only grown since the snapshot. */
static bool pull_additions(struct versioned *queue, struct versioned_view *view)
{
    pthread_mutex_lock(&queue->lock);
    bool done = queue->last_removal <= view->local.snapshot.clock && glv_local_extend(&view->local, queue->list);
    if (done)
        take_snapshot(queue, view);
    unlock(queue);
    return done;
}

static int pull(glv_queue_view *base)
{
    struct versioned *queue = queue_of(base);
    struct versioned_view *view = (struct versioned_view *)base;
    if (pull_additions(queue, view))
        return 0;
    int error = glv_local_log_dequeues(&view->local, base->base.options);
    if (error)
        return error;
    pthread_mutex_lock(&queue->lock);
    take_snapshot(queue, view);
    unlock(queue);
    glv_local_rewind(&view->local);
    return 0;
}

/* Moving the view's nodes into g leaves their links to each other as they were, so l can still follow them. */
static void replay(struct versioned *queue, struct local *local)
{
    struct run enqueued = local->enqueued, logged = local->logged;
    glv_local_rewind(local);
    for (uint64_t done = 0;; done++) {
        while (enqueued.first && enqueued.first->dequeues == done)
            add(queue, run_take(&enqueued));
        if (done == local->dequeues)
            return;
        remove_oldest(queue, (logged.first ? run_take(&logged) : glv_local_next(local))->item);
    }
}

static void merge(glv_queue_view *base)
{
    struct versioned *queue = queue_of(base);
    struct versioned_view *view = (struct versioned_view *)base;
    pthread_mutex_lock(&queue->lock);
    replay(queue, &view->local);
    take_snapshot(queue, view);
    unlock(queue);
    glv_local_forget_updates(&view->local, base->base.options);
}

const struct algorithm glv_versioned_queue = {
    .queue_size = sizeof(struct versioned),
    .view_size = sizeof(struct versioned_view),
    .init = init,
    .destroy = destroy,
    .attach = attach,
    .detach = detach,
    .dequeue = dequeue,
    .enqueue = enqueue,
    .weak_enqueue = weak_enqueue,
    .weak_dequeue = weak_dequeue,
    .pull = pull,
    .merge = merge,
};
