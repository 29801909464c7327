#include "queue/local.h"

#include <errno.h>

int glv_local_enqueue(struct local *local, const glv_options *options, int64_t item)
{
    struct node *node = node_create(options, item);
    if (!node)
        return ENOMEM;
    node->dequeues = local->dequeues;
    run_append(&local->enqueued, node);
    return 0;
}

/* Whether a logged dequeue removes this copy of the item, which came after `dequeues` of the view's dequeues. */
static bool match(struct local *local, int64_t item, uint64_t dequeues)
{
    while (local->unmatched.count > 0) {
        const struct node *dequeue = glv_index_take_oldest(&local->unmatched, item);
        if (!dequeue)
            break;
        if (dequeue->dequeues >= dequeues)
            return true;
    }
    return false;
}

struct node *glv_local_next(struct local *local)
{
    while (local->rest.first) {
        struct node *node = run_take(&local->rest);
        if (!had_left(node, local->snapshot.clock) && !match(local, node->item, 0))
            return node;
    }
    while (local->enqueued.first && local->own != local->enqueued.last) {
        local->own = local->own ? local->own->next : local->enqueued.first;
        if (!match(local, local->own->item, local->own->dequeues))
            return local->own;
    }
    return NULL;
}

bool glv_local_dequeue(struct local *local, int64_t *item)
{
    const struct node *node = glv_local_next(local);
    if (!node)
        return false;
    *item = node->item;
    local->dequeues++;
    return true;
}

void glv_local_rewind(struct local *local)
{
    local->rest = local->snapshot.nodes;
    local->own = NULL;
    if (local->logged.first)
        glv_index_clear(&local->unmatched);
    for (struct run logged = local->logged; logged.first;)
        glv_index_add(&local->unmatched, run_take(&logged));
}

bool glv_local_extend(struct local *local, struct run nodes)
{
    const struct run old = local->snapshot.nodes;
    if (old.first == nodes.first && (!old.first || old.last == nodes.last))
        return true;
    if (local->own)
        return false;
    if (!local->rest.first)
        local->rest.first = old.first ? old.last->next : nodes.first;
    local->rest.last = nodes.last;
    return true;
}

/* Nodes for the dequeues that are not logged, still without their items. False if memory is refused. */
static bool make_blanks(const struct local *local, const glv_options *options, struct run *blanks)
{
    for (uint64_t nth = local->logged.first ? local->logged.last->dequeues + 1 : 0; nth < local->dequeues; nth++) {
        struct node *node = node_create(options, 0);
        if (!node)
            return false;
        node->dequeues = nth;
        run_append(blanks, node);
    }
    return true;
}

int glv_local_log_dequeues(struct local *local, const glv_options *options)
{
    struct run blanks = {NULL, NULL};
    if (!make_blanks(local, options, &blanks) ||
        (blanks.first && !local->logged.first && glv_index_init(&local->unmatched, options) != 0)) {
        run_release(options, &blanks);
        return ENOMEM;
    }
    if (blanks.first)
        glv_local_rewind(local);
    while (blanks.first) {
        struct node *node = run_take(&blanks);
        node->item = glv_local_next(local)->item;
        run_append(&local->logged, node);
    }
    return 0;
}

void glv_local_forget_updates(struct local *local, const glv_options *options)
{
    if (local->logged.first)
        glv_index_destroy(&local->unmatched);
    run_release(options, &local->logged);
    local->unmatched.count = 0;
    local->enqueued.first = NULL;
    local->dequeues = 0;
    glv_local_rewind(local);
}
