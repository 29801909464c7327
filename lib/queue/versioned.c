/* The queue with weak dequeue: a list under one lock, whose old versions stay readable without it.
 *
 * A clock ticks at each change of g. A node notes when it entered g and when it left, and is never unlinked from the
 * middle of the list. So a snapshot is O(1): the first node, the last node and the clock. It holds the nodes from its
 * first to its last that had not left by then. A weak dequeue reads only their `item`, their `removed` and the `next`
 * of all but the last. Of those only `removed` can change, from one time after the snapshot to another, so relaxed
 * order is enough; the lock under which the snapshot was taken orders the rest.
 *
 * l needs no log of dequeues. They took a prefix of the snapshot followed by the view's own enqueues, so their count
 * names them, and each enqueued node notes how many came before it. A merge replays them in that order, all under the
 * lock, which is the linearization point of every call that takes it.
 *
 * Nodes that the head has passed are freed once they lie in no view's snapshot. */
#include "queue/algorithm.h"
#include "queue/index.h"

#include <pthread.h>

enum { LEAST_SWEEP = 32 };

/* A run of linked nodes. `last` means nothing if `first` is NULL. */
struct run {
    struct node *first, *last;
};

struct versioned {
    glv_queue queue;
    _Alignas(APART) pthread_mutex_t lock;
    struct run list; /* its first node is in g */
    struct index index;
    uint64_t clock;
    struct versioned_view *views;
    struct node *passed;
    size_t passed_count, sweep_at;
};

/* How far weak dequeues have got: what is left of the snapshot, and the last of the view's own nodes that they took. */
struct cursor {
    struct run rest;
    struct node *own;
};

struct versioned_view {
    glv_queue_view view;
    struct cursor cursor;
    struct run enqueued;
    uint64_t dequeues;
    /* Written under the lock, where other views read them. */
    struct run snapshot;
    uint64_t oldest, clock; /* when the snapshot's first node was added, and when the snapshot was taken */
    struct versioned_view *next;
};

static struct versioned *queue_of(glv_queue_view *view)
{
    return (struct versioned *)view->queue;
}

static void run_append(struct run *run, struct node *node)
{
    if (run->first)
        run->last->next = node;
    else
        run->first = node;
    run->last = node;
}

static struct node *run_take(struct run *run)
{
    struct node *node = run->first;
    run->first = node == run->last ? NULL : node->next;
    return node;
}

static bool had_left(struct node *node, uint64_t clock)
{
    return atomic_load_explicit(&node->removed, memory_order_relaxed) <= clock;
}

static bool in_a_snapshot(const struct versioned *queue, const struct node *node)
{
    for (const struct versioned_view *view = queue->views; view; view = view->next)
        if (view->snapshot.first && view->oldest <= node->added && node->added <= view->clock)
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
    atomic_store_explicit(&node->removed, ++queue->clock, memory_order_relaxed);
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
    while (queue->list.first)
        release(&base->options, run_take(&queue->list));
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

static struct node *node_of(const glv_queue_view *view, int64_t item)
{
    struct node *node = allocate(view->base.options, sizeof *node);
    if (node) {
        node->item = item;
        atomic_init(&node->removed, UINT64_MAX);
    }
    return node;
}

static int enqueue(glv_queue_view *base, int64_t item)
{
    struct versioned *queue = queue_of(base);
    struct node *node = node_of(base, item);
    if (!node)
        return ENOMEM;
    pthread_mutex_lock(&queue->lock);
    add(queue, node);
    unlock(queue);
    return 0;
}

static bool dequeue(glv_queue_view *base, int64_t *item)
{
    struct versioned *queue = queue_of(base);
    pthread_mutex_lock(&queue->lock);
    bool found = queue->list.first != NULL;
    if (found) {
        *item = queue->list.first->item;
        remove_oldest(queue, *item);
    }
    unlock(queue);
    return found;
}

static int weak_enqueue(glv_queue_view *base, int64_t item)
{
    struct versioned_view *view = (struct versioned_view *)base;
    struct node *node = node_of(base, item);
    if (!node)
        return ENOMEM;
    node->added = view->dequeues;
    run_append(&view->enqueued, node);
    return 0;
}

/* The head of s and l at the cursor, which moves past it; NULL if there is none. */
static struct node *step(const struct versioned_view *view, struct cursor *cursor)
{
    while (cursor->rest.first) {
        struct node *node = run_take(&cursor->rest);
        if (!had_left(node, view->clock))
            return node;
    }
    if (!view->enqueued.first || cursor->own == view->enqueued.last)
        return NULL;
    cursor->own = cursor->own ? cursor->own->next : view->enqueued.first;
    return cursor->own;
}

static bool weak_dequeue(glv_queue_view *base, int64_t *item)
{
    struct versioned_view *view = (struct versioned_view *)base;
    const struct node *node = step(view, &view->cursor);
    if (!node)
        return false;
    *item = node->item;
    view->dequeues++;
    return true;
}

/* Moving the view's nodes into g leaves their links to each other as they were, so the cursor can still follow them. */
static void replay(struct versioned *queue, const struct versioned_view *view)
{
    struct cursor cursor = {.rest = view->snapshot};
    struct run enqueued = view->enqueued;
    for (uint64_t done = 0;; done++) {
        while (enqueued.first && enqueued.first->added == done)
            add(queue, run_take(&enqueued));
        const struct node *node = done < view->dequeues ? step(view, &cursor) : NULL;
        if (!node)
            return;
        remove_oldest(queue, node->item);
    }
}

static void merge(glv_queue_view *base)
{
    struct versioned *queue = queue_of(base);
    struct versioned_view *view = (struct versioned_view *)base;
    pthread_mutex_lock(&queue->lock);
    replay(queue, view);
    view->snapshot = queue->list;
    view->oldest = queue->list.first ? queue->list.first->added : 0;
    view->clock = queue->clock;
    unlock(queue);
    view->cursor = (struct cursor){.rest = view->snapshot};
    view->enqueued.first = NULL;
    view->dequeues = 0;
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
    .merge = merge,
};
