/* To put a before b when it stands after, only the nodes between the two need a look. Those that b reaches move to
 * just after a, in their order; if a is among them, there is a cycle. (Marchetti-Spaccamela, Nanni and Rohnert,
 * "Maintaining a topological order under edge insertions".) */
#include "search/queue/ordering.h"

bool glv_ordering_create(struct ordering *ordering, const struct facts *facts, struct pool *pool)
{
    size_t count = facts->nodes.count;
    *ordering =
        (struct ordering){.facts = facts,
                          .lineup = {NEW(pool, uint32_t, count), NEW(pool, uint32_t, count), NEW(pool, uint32_t, count),
                                     NEW(pool, int32_t, judges_sizes(facts) ? count : 0)},
                          .into = NEW(pool, uint32_t, count),
                          .traces = NEW_ZEROED(pool, struct trace, count),
                          .moved = NEW(pool, uint32_t, count),
                          .doubts = NEW(pool, uint32_t, count),
                          .doubted = NEW_ZEROED(pool, bool, count)};
    if (ordering->into)
        memset(ordering->into, 0xff, count * sizeof(*ordering->into));
    return ordering->lineup.nodes && ordering->lineup.places && ordering->lineup.behind && ordering->lineup.lengths &&
           ordering->into && ordering->traces && ordering->moved && ordering->doubts && ordering->doubted;
}

void glv_ordering_doubt(struct ordering *ordering, uint32_t node)
{
    if (!ordering->doubted[node] && ordering->facts->nodes.at[node].sights != NONE) {
        ordering->doubted[node] = true;
        ordering->doubts[ordering->doubt_count++] = node;
    }
}

static bool is_reached(const struct ordering *ordering, uint32_t node)
{
    return ordering->traces[node].stamp == ordering->stamp;
}

/* NONE, the way without bonds, comes first. */
static bool is_older(uint32_t bond, uint32_t other)
{
    return bond + 1 < other + 1;
}

/* Marks the node if a reached one comes before it by so, rb or a bond. `urgent` is the one that returns first. */
static bool reach(struct ordering *ordering, uint32_t node, uint32_t urgent)
{
    const struct node *nodes = ordering->facts->nodes.at;
    bool reached = nodes[urgent].rtime < nodes[node].stime;
    uint32_t bond = reached ? ordering->traces[urgent].bond : NONE;
    if (nodes[node].continues && is_reached(ordering, node - 1) &&
        (!reached || is_older(ordering->traces[node - 1].bond, bond))) {
        reached = true;
        bond = ordering->traces[node - 1].bond;
    }
    for (uint32_t at = ordering->into[node]; at != NONE; at = ordering->bonds.at[at].next_into)
        if (is_reached(ordering, ordering->bonds.at[at].edge.from) && (!reached || is_older(at, bond))) {
            reached = true;
            bond = at;
        }
    if (reached)
        ordering->traces[node] = (struct trace){ordering->stamp, bond};
    return reached;
}

bool glv_ordering_allows(struct ordering *ordering, struct edge edge, uint32_t *bond)
{
    const struct node *nodes = ordering->facts->nodes.at;
    const struct lineup *lineup = &ordering->lineup;
    uint32_t urgent = edge.to;
    ordering->traces[edge.to] = (struct trace){++ordering->stamp, NONE};
    *bond = NONE;
    if (edge.to == ORIGIN)
        return false;
    for (uint32_t place = lineup->places[edge.to] + 1;
         place < lineup->places[edge.from] && nodes[urgent].rtime >= nodes[edge.from].stime; place++) {
        uint32_t node = lineup->nodes[place];
        ordering->steps++;
        if (reach(ordering, node, urgent) && nodes[node].rtime < nodes[urgent].rtime)
            urgent = node;
    }
    if (!reach(ordering, edge.from, urgent))
        return true;
    *bond = ordering->traces[edge.from].bond;
    return false;
}

static void set_place(struct ordering *ordering, uint32_t node, uint32_t place)
{
    ordering->lineup.nodes[place] = node;
    ordering->lineup.places[node] = place;
    glv_ordering_doubt(ordering, node);
}

static void doubt_onlookers(struct ordering *ordering, uint32_t item)
{
    const struct facts *facts = ordering->facts;
    for (uint32_t at = facts->lives[item].sights; at != NONE; at = facts->sights.at[at].next_of_item)
        glv_ordering_doubt(ordering, facts->sights.at[at].node);
}

/* After the nodes in [low, high] have changed places. */
static void update_publishers(struct ordering *ordering, uint32_t low, uint32_t high)
{
    const struct node *nodes = ordering->facts->nodes.at;
    struct lineup *lineup = &ordering->lineup;
    for (uint32_t place = low; place < ordering->facts->nodes.count; place++) {
        uint32_t before = lineup->nodes[place - 1];
        uint32_t behind = nodes[before].first_item != NONE ? before : lineup->behind[before];
        uint32_t node = lineup->nodes[place];
        ordering->steps++;
        if (lineup->behind[node] == behind) {
            if (place > high)
                return;
            continue;
        }
        lineup->behind[node] = behind;
        glv_ordering_doubt(ordering, node);
        if (nodes[node].first_item != NONE)
            doubt_onlookers(ordering, nodes[node].first_item);
    }
}

bool glv_ordering_push(struct ordering *ordering, struct pool *pool, struct bond bond)
{
    uint32_t low = ordering->lineup.places[bond.edge.to];
    uint32_t high = ordering->lineup.places[bond.edge.from];
    uint32_t unused;
    glv_ordering_allows(ordering, bond.edge, &unused);
    uint32_t moved = 0;
    for (uint32_t place = low; place <= high; place++) {
        uint32_t node = ordering->lineup.nodes[place];
        if (is_reached(ordering, node))
            ordering->moved[moved++] = node;
        else
            set_place(ordering, node, place - moved);
    }
    for (uint32_t i = 0; i < moved; i++)
        set_place(ordering, ordering->moved[i], high + 1 - moved + i);
    update_publishers(ordering, low, high);
    for (uint32_t place = low; judges_sizes(ordering->facts) && place <= high; place++)
        glv_size_update(ordering->facts, &ordering->lineup, ordering->lineup.nodes[place]);

    bond.next_into = ordering->into[bond.edge.to];
    ordering->into[bond.edge.to] = (uint32_t)ordering->bonds.count;
    return PUSH(pool, ordering->bonds, bond);
}

void glv_ordering_pop(struct ordering *ordering)
{
    const struct bond *bond = &ordering->bonds.at[--ordering->bonds.count];
    ordering->into[bond->edge.to] = bond->next_into;
}
