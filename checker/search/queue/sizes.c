/* When every dequeue is checked, each removal in a valid order follows its item's publication. The size of a view is
 * then the number of items published by its node, less those that something has removed or hides, and so depends only
 * on which nodes come before. To grow, it needs a later publisher to come earlier or an earlier remover to come later;
 * to shrink, the reverse. In each session only the nearest such node need be named, since the others cannot cross
 * first. */
#include "search/queue/rules.h"

/* Of the removals of the item that are made by this place, the first; NONE if there is none. */
static uint32_t first_removal(const struct facts *facts, const struct lineup *lineup, uint32_t item, uint32_t place)
{
    uint32_t first = NONE;
    for (uint32_t at = facts->lives[item].removals; at != NONE; at = facts->removals.at[at].next_of_item) {
        uint32_t node = facts->removals.at[at].node;
        if (node != NONE && lineup->places[node] <= place) {
            first = at;
            place = lineup->places[node];
        }
    }
    return first;
}

void glv_size_update(const struct facts *facts, struct lineup *lineup, uint32_t node)
{
    uint32_t place = lineup->places[node];
    int32_t length =
        (place ? lineup->lengths[lineup->nodes[place - 1]] : 0) + (int32_t)facts->nodes.at[node].item_count;
    for (uint32_t at = facts->nodes.at[node].removals; at != NONE; at = facts->removals.at[at].next_at_node)
        length -= first_removal(facts, lineup, facts->removals.at[at].item, place) == at;
    lineup->lengths[node] = length;
}

static bool changes(const struct node *node, bool publishes)
{
    return (publishes ? node->first_item : node->removals) != NONE;
}

/* The first of the nodes [low, high), which are of one session, that stands after the place. */
static uint32_t first_after(const struct lineup *lineup, uint32_t low, uint32_t high, uint32_t place)
{
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (lineup->places[middle] > place)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static void demand_crossings(const struct facts *facts, const struct lineup *lineup, uint32_t node, bool grow,
                             struct demand *demand)
{
    const struct node *nodes = facts->nodes.at;
    for (uint32_t session = 0; session < facts->ledger->object->sessions; session++) {
        uint32_t low = facts->node_start[session];
        uint32_t high = facts->node_start[session + 1];
        demand->steps += 2;
        if (node >= low && node < high)
            continue;
        uint32_t split = first_after(lineup, low, high, lineup->places[node]);
        uint32_t after = split;
        while (after < high && nodes[after].stime <= nodes[node].rtime && !changes(&nodes[after], grow))
            after++;
        if (after < high && nodes[after].stime <= nodes[node].rtime)
            demand_edge(demand, after, node);
        uint32_t before = split;
        while (before > low && nodes[before - 1].rtime >= nodes[node].stime && !changes(&nodes[before - 1], !grow))
            before--;
        if (before > low && nodes[before - 1].rtime >= nodes[node].stime)
            demand_edge(demand, node, before - 1);
        demand->steps += (after - before) / 4;
    }
}

static uint32_t span_of(const struct lineup *lineup, struct edge edge)
{
    return lineup->places[edge.from] - lineup->places[edge.to];
}

bool glv_size_holds(const struct facts *facts, const struct lineup *lineup, const struct sight *sight,
                    struct demand *demand)
{
    int64_t size = lineup->lengths[sight->node];
    for (uint32_t at = sight->hidden; at != NONE; at = facts->removals.at[at].next_at_node, demand->steps++)
        size -= first_removal(facts, lineup, facts->removals.at[at].item, lineup->places[sight->node]) == NONE;
    if (size == sight->item)
        return true;
    demand->witness = ANY;
    if (demand->pool && sight->node != ORIGIN)
        demand_crossings(facts, lineup, sight->node, size < sight->item, demand);
    /* The shortest move, which disturbs the least, is tried first. */
    struct edge *edges = demand->edges.at;
    for (size_t i = 1; i < demand->edges.count; i++) {
        struct edge edge = edges[i];
        size_t at = i;
        for (; at > 0 && span_of(lineup, edge) < span_of(lineup, edges[at - 1]); at--)
            edges[at] = edges[at - 1];
        edges[at] = edge;
    }
    return false;
}
