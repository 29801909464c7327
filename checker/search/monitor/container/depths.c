#include "search/monitor/container/depths.h"

/* Restores the invariant that the lesser of a node's children is 0. */
static void lift(struct depths *depths, size_t node)
{
    int32_t *children = &depths->nodes[2 * node], least = MIN(children[0], children[1]);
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
    /* No critical span is left over a point that has had both reports, so it never falls again. */
    for (; above + depths->nodes[node] <= 0; depths->nodes[node]++)
        depths->listener(depths->context, point, 1U - depths->reports[point]++);
}

struct depths glv_depths(const struct container *box, struct arena *arena, depth_listener *listener, void *context)
{
    struct depths depths = {.width = 1, .listener = listener, .context = context};
    while (depths.width <= box->end)
        depths.width *= 2;
    depths.nodes = ALLOC_ZEROED(arena, int32_t, 2 * depths.width);
    depths.reports = ALLOC_ZEROED(arena, uint8_t, depths.width);
    int32_t *leaves = depths.nodes + depths.width, depth = 0;
    for (const struct item *item = box->items; item < box->items + box->item_count; item++) {
        if (has_critical_span(item)) {
            leaves[item->in.last + 1]++;
            leaves[item->out.first]--;
        }
    }
    for (size_t point = 0; point < depths.width; point++) {
        depth += leaves[point];
        leaves[point] = point <= box->end ? depth - 1 : 1;
    }
    for (size_t node = depths.width - 1; node > 0; node--)
        lift(&depths, node);
    report(&depths, 1, 0);
    return depths;
}

void glv_lower_depths(struct depths *depths, uint32_t from, uint32_t to)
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
