#include "search/stack/depths.h"

/* Restores the invariant that the lesser of a node's children is 0. */
static void lift(struct depths *depths, size_t node)
{
    int32_t *children = &depths->nodes[2 * node];
    int32_t least = children[0] < children[1] ? children[0] : children[1];
    children[0] -= least;
    children[1] -= least;
    depths->nodes[node] += least;
}

/* `above` is the sum of the node's ancestors. The recursion is as deep as the tree. */
static void report(struct depths *depths, size_t node, int32_t above)
{
    if (above + depths->nodes[node] > 0)
        return;
    if (node < depths->width) {
        report(depths, 2 * node, above + depths->nodes[node]);
        report(depths, 2 * node + 1, above + depths->nodes[node]);
        lift(depths, node);
        return;
    }
    uint32_t point = (uint32_t)(node - depths->width);
    /* No core is left over a point that has had both reports, so it never falls again. */
    for (; above + depths->nodes[node] <= 0; depths->nodes[node]++)
        depths->listener(depths->context, point, 1U - depths->reports[point]++);
}

bool glv_depths_init(struct depths *depths, struct pool *pool, const struct calls *calls, depth_listener *listener,
                     void *context)
{
    *depths = (struct depths){.width = 1, .listener = listener, .context = context};
    while (depths->width <= calls->end)
        depths->width *= 2;
    depths->nodes = NEW_ZEROED(pool, int32_t, 2 * depths->width);
    depths->reports = NEW_ZEROED(pool, uint8_t, depths->width);
    if (!depths->nodes || !depths->reports)
        return false;
    int32_t *leaves = depths->nodes + depths->width, depth = 0;
    for (const struct item *item = calls->items; item < calls->items + calls->item_count; item++) {
        if (has_core(item)) {
            leaves[item->in.last + 1]++;
            leaves[item->out.first]--;
        }
    }
    for (size_t point = 0; point < depths->width; point++) {
        depth += leaves[point];
        leaves[point] = point <= calls->end ? depth - 1 : 1;
    }
    for (size_t node = depths->width - 1; node > 0; node--)
        lift(depths, node);
    report(depths, 1, 0);
    return true;
}

void glv_depths_lower(struct depths *depths, uint32_t from, uint32_t to)
{
    if (from >= to)
        return;
    size_t first = depths->width + from, last = depths->width + to - 1;
    for (size_t low = first, high = last + 1; low < high; low /= 2, high /= 2) {
        if (low % 2 == 1)
            depths->nodes[low++]--;
        if (high % 2 == 1)
            depths->nodes[--high]--;
    }
    while (first > 1) {
        lift(depths, first /= 2);
        lift(depths, last /= 2);
    }
    report(depths, 1, 0);
}
