/* Finds the cycle to show. One that needs no read to have missed a write is graver than one that does, and either is
 * graver than one that needs the order of a process, or the clock. Within the gravest class it seeks the shortest, by a
 * breadth-first search backwards from each node that may be on one. */
#include "search/graph/graph.h"

#define KIND(kind) (1U << (kind))

struct visit {
    struct hop hop; /* from the visited node, towards the origin */
    uint32_t parent;
    uint32_t depth;
};

struct hunt {
    struct graph *graph;
    struct arena *arena;
    unsigned kinds;
    uint32_t *latest_start; /* by node, among those that lead to it; NULL unless the cycle needs real time */
    uint32_t *visited;      /* by node: the last origin that reached it */
    VECTOR(struct visit) queue;
    hops *best;
    uint32_t best_length;
    uint32_t best_misses;
};

/* `closing` leads from the origin to the visit's node. */
static void offer(struct hunt *hunt, struct hop closing, uint32_t visit)
{
    uint32_t length = hunt->queue.at[visit].depth + (closing.kind != EDGE_SNAPSHOT);
    uint32_t misses = closing.kind == DEPENDENCY_RW;
    for (uint32_t at = visit; at; at = hunt->queue.at[at].parent)
        misses += hunt->queue.at[at].hop.kind == DEPENDENCY_RW;
    if (length > hunt->best_length || (length == hunt->best_length && misses >= hunt->best_misses))
        return;
    hunt->best_length = length;
    hunt->best_misses = misses;
    hunt->best->count = 0;
    APPEND(hunt->graph->arena, *hunt->best, closing);
    for (uint32_t at = visit; at; at = hunt->queue.at[at].parent)
        APPEND(hunt->graph->arena, *hunt->best, hunt->queue.at[at].hop);
}

/* A snapshot is as far from the origin as its commit, so it is queued with it. */
static void reach(struct hunt *hunt, uint32_t origin, struct hop hop, uint32_t parent)
{
    const struct graph *graph = hunt->graph;
    if (hop.from == origin && hunt->queue.count) {
        offer(hunt, hop, parent);
        return;
    }
    uint32_t txn = txn_of(graph, hop.from), first = txn_of(graph, origin), index = (uint32_t)hunt->queue.count;
    if (hunt->visited[hop.from] == origin || (hunt->latest_start && hunt->latest_start[hop.from] <= first))
        return;
    hunt->visited[hop.from] = origin;
    uint32_t depth = index ? hunt->queue.at[parent].depth + (hop.kind != EDGE_SNAPSHOT) : 0;
    APPEND(hunt->arena, hunt->queue, (struct visit){hop, parent, depth});
    if (!is_snapshot(graph, hop.from))
        reach(hunt, origin, (struct hop){snapshot_node(graph, txn), hop.from, EDGE_SNAPSHOT, 0}, index);
    else if (hunt->latest_start && graph->start[txn] > first)
        offer(hunt, hop_between(graph, first, txn, DEPENDENCY_REAL_TIME, 0), index);
}

static void search_from(struct hunt *hunt, uint32_t origin)
{
    const struct graph *graph = hunt->graph;
    hunt->queue.count = 0;
    reach(hunt, origin, (struct hop){.from = origin}, 0);
    for (uint32_t at = 0; at < hunt->queue.count && hunt->queue.at[at].depth < hunt->best_length; at++) {
        uint32_t node = hunt->queue.at[at].hop.from;
        for (uint32_t next = graph->first_arc[node]; next != NONE; next = graph->arcs.at[next].next) {
            const struct arc *arc = &graph->arcs.at[next];
            if (arc->kind != EDGE_SNAPSHOT && (hunt->kinds & KIND(arc->kind)))
                reach(hunt, origin, (struct hop){arc->from, node, arc->kind, arc->cause}, at);
            spend(graph->search, 1);
        }
    }
}

/* Of two edges of real time in a cycle, one can be made to skip the other. So there is a cycle through a commit if some
 * transaction that leads to it began after it returned. Requires a topological order. */
static void find_late_starts(struct hunt *hunt, indices *origins)
{
    const struct graph *graph = hunt->graph;
    hunt->latest_start = ALLOC(hunt->arena, uint32_t, graph->nodes);
    for (uint32_t at = 0; at < graph->nodes; at++) {
        uint32_t node = graph->order[at], latest = graph->start[txn_of(graph, node)];
        for (uint32_t next = graph->first_arc[node]; next != NONE; next = graph->arcs.at[next].next)
            latest = MAX(latest, hunt->latest_start[graph->arcs.at[next].from]);
        hunt->latest_start[node] = latest;
        if (is_commit_node(graph, node) && latest > txn_of(graph, node))
            APPEND(graph->arena, *origins, node);
        spend(graph->search, 1);
    }
}

void glv_find_cycle(struct graph *graph, bool needs_time, hops *cycle)
{
    static const unsigned classes[] = {KIND(EDGE_SNAPSHOT) | KIND(DEPENDENCY_WW) | KIND(DEPENDENCY_WR),
                                       KIND(DEPENDENCY_RW), KIND(DEPENDENCY_PROCESS)};
    SCRATCH(scratch, graph->search);
    struct hunt hunt = {graph, &scratch, needs_time ? ~0U : 0, .best = cycle, .best_length = NONE};
    indices origins = {0};
    if (needs_time)
        find_late_starts(&hunt, &origins);
    for (size_t i = 0; !origins.count && i < sizeof classes / sizeof *classes; i++)
        glv_sort_graph(graph, hunt.kinds |= classes[i], &origins);
    hunt.visited = glv_alloc_none(&scratch, graph->nodes);
    uint64_t limit = UNLIMITED;
    for (size_t i = 0; i < origins.count && graph->search->effort.steps < limit; i++) {
        search_from(&hunt, origins.at[i]);
        limit = i ? limit : graph->search->effort.steps + GRAPH_SHORTENING_STEPS;
    }
}
