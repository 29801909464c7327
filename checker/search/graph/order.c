/* A first topological order.
 *
 * Why real time needs no edges: a node gets its place at the return of some transaction t that it leads to, which is no
 * later than its own return. If its transaction began after that, it leads to t and yet t precedes it, which is a
 * cycle. Otherwise every node lies within its transaction's span. */
#include "search/graph/graph.h"

/* Positions of nodes that have none yet. */
#define UNSEEN NONE
#define ON_STACK (NONE - 1)

enum { AHEAD = 64 }; /* nodes, whose edges are fetched early */

struct frame {
    uint32_t node;
    uint32_t arc; /* the next to follow */
};

/* The next predecessor that has no place yet, or NONE. */
static uint32_t next_unplaced(struct graph *graph, struct frame *frame, unsigned kinds, indices *heads)
{
    while (frame->arc != NONE) {
        const struct arc *arc = &graph->arcs.at[frame->arc];
        frame->arc = arc->next;
        if (graph->position[arc->from] < ON_STACK || !(kinds >> arc->kind & 1))
            continue;
        if (graph->position[arc->from] == UNSEEN)
            return arc->from;
        APPEND(graph->arena, *heads, frame->node);
    }
    return NONE;
}

bool glv_sort_graph(struct graph *graph, unsigned kinds, indices *heads)
{
    VECTOR(struct frame) stack = {0};
    uint32_t placed = 0;
    bool timely = true;
    memset(graph->position, 0xff, graph->nodes * sizeof *graph->position);
    heads->count = 0;
    for (uint32_t txn = 0; txn < graph->object->count; txn++) {
        uint32_t root = commit_node(graph, txn);
        for (uint32_t soon = root + AHEAD - graph->split; soon <= root + AHEAD && soon < graph->nodes; soon++) {
            if (graph->first_arc[soon] != NONE)
                __builtin_prefetch(&graph->arcs.at[graph->first_arc[soon]]);
        }
        for (uint32_t node = graph->position[root] == UNSEEN ? root : NONE; node != NONE || stack.count;) {
            if (node != NONE) {
                graph->position[node] = ON_STACK;
                APPEND(graph->arena, stack, (struct frame){node, graph->first_arc[node]});
            }
            struct frame *top = &stack.at[stack.count - 1];
            if ((node = next_unplaced(graph, top, kinds, heads)) != NONE)
                continue;
            uint32_t *start = &graph->start[txn_of(graph, top->node)];
            timely &= *start <= txn;
            if (!graph->demands.real_time) /* time is only a guide, and gives way */
                *start = MIN(*start, txn);
            graph->position[top->node] = placed;
            graph->order[placed++] = top->node;
            stack.count--;
            spend(graph->search, 1);
        }
    }
    release(graph->arena, stack.at);
    return timely;
}
