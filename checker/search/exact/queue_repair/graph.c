/* To put a before b when it stands after, only the nodes between the two need a look. Those that b reaches move to
 * just after a, in their order; if a is among them, there is a cycle. (Marchetti-Spaccamela, Nanni and Rohnert,
 * "Maintaining a topological order under edge insertions".) */
#include "search/exact/queue_repair/graph.h"

struct order_graph glv_create_graph(const struct queue_facts *facts)
{
    struct arena *arena = facts->arena;
    size_t count = facts->nodes.count;
    struct node_order order = {ALLOC(arena, uint32_t, count), glv_alloc_none(arena, count),
                               ALLOC(arena, uint32_t, count), ALLOC(arena, int32_t, judges_sizes(facts) ? count : 0)};
    glv_draft_order(facts, &order);
    return (struct order_graph){.facts = facts,
                                .order = order,
                                .into = glv_alloc_none(arena, count),
                                .traces = ALLOC_ZEROED(arena, struct reach, count),
                                .moved = ALLOC(arena, uint32_t, count),
                                .dirty = ALLOC(arena, uint32_t, count),
                                .is_dirty = ALLOC_ZEROED(arena, bool, count)};
}

void glv_mark_dirty(struct order_graph *graph, uint32_t node)
{
    if (!graph->is_dirty[node] && graph->facts->nodes.at[node].observations != NONE) {
        graph->is_dirty[node] = true;
        graph->dirty[graph->dirty_count++] = node;
    }
}

static bool is_reached(const struct order_graph *graph, uint32_t node)
{
    return graph->traces[node].stamp == graph->stamp;
}

/* NONE, the way without edges, comes first. */
static bool is_older(uint32_t edge_number, uint32_t other)
{
    return edge_number + 1 < other + 1;
}

/* Marks the node if a reached one comes before it by so, rb or an edge. `urgent` is the one that returns first. */
static bool mark_reached(struct order_graph *graph, uint32_t node, uint32_t urgent)
{
    const struct queue_node *nodes = graph->facts->nodes.at;
    bool reached = nodes[urgent].rtime < nodes[node].stime;
    uint32_t edge_number = reached ? graph->traces[urgent].edge_number : NONE;
    if (nodes[node].continues && is_reached(graph, node - 1) &&
        (!reached || is_older(graph->traces[node - 1].edge_number, edge_number))) {
        reached = true;
        edge_number = graph->traces[node - 1].edge_number;
    }
    for (uint32_t at = graph->into[node]; at != NONE; at = graph->edges.at[at].next_into)
        if (is_reached(graph, graph->edges.at[at].edge.from) && (!reached || is_older(at, edge_number))) {
            reached = true;
            edge_number = at;
        }
    if (reached)
        graph->traces[node] = (struct reach){graph->stamp, edge_number};
    return reached;
}

bool glv_allows_edge(struct order_graph *graph, struct edge edge, uint32_t *edge_number)
{
    const struct queue_node *nodes = graph->facts->nodes.at;
    const struct node_order *order = &graph->order;
    uint32_t urgent = edge.to;
    graph->traces[edge.to] = (struct reach){++graph->stamp, NONE};
    *edge_number = NONE;
    if (edge.to == ORIGIN)
        return false;
    for (uint32_t place = order->places[edge.to] + 1;
         place < order->places[edge.from] && nodes[urgent].rtime >= nodes[edge.from].stime; place++) {
        uint32_t node = order->nodes[place];
        graph->steps++;
        if (mark_reached(graph, node, urgent) && nodes[node].rtime < nodes[urgent].rtime)
            urgent = node;
    }
    if (!mark_reached(graph, edge.from, urgent))
        return true;
    *edge_number = graph->traces[edge.from].edge_number;
    return false;
}

static void set_place(struct order_graph *graph, uint32_t node, uint32_t place)
{
    graph->order.nodes[place] = node;
    graph->order.places[node] = place;
    glv_mark_dirty(graph, node);
}

static void dirty_observers(struct order_graph *graph, uint32_t item)
{
    const struct queue_facts *facts = graph->facts;
    for (uint32_t at = facts->items[item].observations; at != NONE; at = facts->observations.at[at].next_of_item)
        glv_mark_dirty(graph, facts->observations.at[at].node);
}

/* After the nodes in [low, high] have changed places. */
static void update_publishers(struct order_graph *graph, uint32_t low, uint32_t high)
{
    const struct queue_node *nodes = graph->facts->nodes.at;
    struct node_order *order = &graph->order;
    for (uint32_t place = low; place < graph->facts->nodes.count; place++) {
        uint32_t before = order->nodes[place - 1];
        uint32_t behind = nodes[before].first_item != NONE ? before : order->behind[before];
        uint32_t node = order->nodes[place];
        graph->steps++;
        if (order->behind[node] == behind) {
            if (place > high)
                return;
            continue;
        }
        order->behind[node] = behind;
        glv_mark_dirty(graph, node);
        if (nodes[node].first_item != NONE)
            dirty_observers(graph, nodes[node].first_item);
    }
}

void glv_push_edge(struct order_graph *graph, struct added_edge added)
{
    uint32_t low = graph->order.places[added.edge.to];
    uint32_t high = graph->order.places[added.edge.from];
    uint32_t unused;
    glv_allows_edge(graph, added.edge, &unused);
    uint32_t moved = 0;
    for (uint32_t place = low; place <= high; place++) {
        uint32_t node = graph->order.nodes[place];
        if (is_reached(graph, node))
            graph->moved[moved++] = node;
        else
            set_place(graph, node, place - moved);
    }
    for (uint32_t i = 0; i < moved; i++)
        set_place(graph, graph->moved[i], high + 1 - moved + i);
    update_publishers(graph, low, high);
    for (uint32_t place = low; judges_sizes(graph->facts) && place <= high; place++)
        glv_size_update(graph->facts, &graph->order, graph->order.nodes[place]);

    added.next_into = graph->into[added.edge.to];
    graph->into[added.edge.to] = (uint32_t)graph->edges.count;
    APPEND(graph->facts->arena, graph->edges, added);
}

void glv_pop_edge(struct order_graph *graph)
{
    const struct added_edge *added = &graph->edges.at[--graph->edges.count];
    graph->into[added->edge.to] = added->next_into;
}
