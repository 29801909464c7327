/* When every dequeue is checked, each removal in a valid order follows its item's publication. The size of a view is
 * then the number of items published by its node, less those that something has removed or hides, and so depends only
 * on which nodes come before. To grow, it needs a later publisher to come earlier or an earlier remover to come later;
 * to shrink, the reverse. In each session only the nearest such node need be named, since the others cannot cross
 * first. */
#include "search/exact/queue_repair/clauses.h"

/* Of the removals of the item that are made by this place, the first; NONE if there is none. */
static uint32_t first_removal(const struct queue_facts *facts, const struct node_order *order, uint32_t item,
                              uint32_t place)
{
    uint32_t first = NONE;
    for (uint32_t at = facts->items[item].removals; at != NONE; at = facts->removals.at[at].next_of_item) {
        uint32_t node = facts->removals.at[at].node;
        if (node != NONE && order->places[node] <= place) {
            first = at;
            place = order->places[node];
        }
    }
    return first;
}

void glv_size_update(const struct queue_facts *facts, struct node_order *order, uint32_t node)
{
    uint32_t place = order->places[node];
    int32_t length = (place ? order->lengths[order->nodes[place - 1]] : 0) + (int32_t)facts->nodes.at[node].item_count;
    for (uint32_t at = facts->nodes.at[node].removals; at != NONE; at = facts->removals.at[at].next_at_node)
        length -= first_removal(facts, order, facts->removals.at[at].item, place) == at;
    order->lengths[node] = length;
}

static bool changes(const struct queue_node *node, bool publishes)
{
    return (publishes ? node->first_item : node->removals) != NONE;
}

static void require_crossings(const struct queue_facts *facts, const struct node_order *order, uint32_t node, bool grow,
                              struct clause *clause)
{
    const struct queue_node *nodes = facts->nodes.at;
    for (uint32_t session = 0; session < facts->queue->object->sessions; session++) {
        uint32_t low = facts->node_start[session];
        uint32_t high = facts->node_start[session + 1];
        clause->steps += 2;
        if (node >= low && node < high)
            continue;
        uint32_t split;
        BISECT(split, low, high, order->places[split] <= order->places[node]);
        uint32_t after = split;
        while (after < high && nodes[after].stime <= nodes[node].rtime && !changes(&nodes[after], grow))
            after++;
        if (after < high && nodes[after].stime <= nodes[node].rtime)
            add_literal(clause, after, node);
        uint32_t before = split;
        while (before > low && nodes[before - 1].rtime >= nodes[node].stime && !changes(&nodes[before - 1], !grow))
            before--;
        if (before > low && nodes[before - 1].rtime >= nodes[node].stime)
            add_literal(clause, node, before - 1);
        clause->steps += (after - before) / 4;
    }
}

static uint32_t span_of(const struct node_order *order, struct edge edge)
{
    return order->places[edge.from] - order->places[edge.to];
}

bool glv_size_holds(const struct queue_facts *facts, const struct node_order *order,
                    const struct observation *observation, struct clause *clause)
{
    int64_t size = order->lengths[observation->node];
    for (uint32_t at = observation->hidden; at != NONE; at = facts->removals.at[at].next_at_node, clause->steps++)
        size -= first_removal(facts, order, facts->removals.at[at].item, order->places[observation->node]) == NONE;
    if (size == observation->item)
        return true;
    clause->remover = ANY;
    if (clause->arena && observation->node != ORIGIN)
        require_crossings(facts, order, observation->node, size < observation->item, clause);
    /* The shortest move, which disturbs the least, is tried first. */
    struct edge *edges = clause->edges.at;
    for (size_t i = 1; i < clause->edges.count; i++) {
        struct edge edge = edges[i];
        size_t at = i;
        for (; at > 0 && span_of(order, edge) < span_of(order, edges[at - 1]); at--)
            edges[at] = edges[at - 1];
        edges[at] = edge;
    }
    return false;
}
