/* Keeps the order topological as edges come, in the manner of Marchetti-Spaccamela, Nanni and Rohnert. For an edge that
 * leads backwards, one sweep from its source down to its target labels all that leads to the source. If the target is
 * among that, there is a cycle; otherwise the labelled nodes move in front of it. Edges can go at no cost. */
#include "search/graph/solver.h"

/* A cycle on fewer answers makes a stronger nogood. */
enum { PLAIN_COST = 1, GUIDE_COST = 32, CHOSEN_COST = 64, COST_CLASSES = 4 };

struct label {
    uint32_t cost;  /* of the cheapest path to the source; NONE if there is none */
    struct hop hop; /* its first edge */
};

struct sweep {
    struct solver *solver;
    struct graph *graph;
    uint32_t low; /* the target's position */
    /* For each class of cost, the labelled snapshot that began last: all that returned before then leads to it. */
    uint32_t latest[COST_CLASSES];
};

void glv_rewind(struct solver *solver, uint32_t position)
{
    const struct graph *graph = solver->nogoods.graph;
    while (solver->cursor > position) {
        uint32_t node = graph->order[--solver->cursor], txn = txn_of(graph, node);
        for (uint32_t at = graph->first_write[txn]; is_commit_node(graph, node) && at < graph->first_write[txn + 1];
             at++)
            solver->last_write[graph->writes.at[at].key] = solver->overwritten[at];
    }
}

static struct label *label_of(const struct sweep *sweep, uint32_t node)
{
    return &sweep->solver->labels.at[sweep->graph->position[node] - sweep->low];
}

static void offer(struct sweep *sweep, struct hop hop, uint32_t cost)
{
    struct label *label = label_of(sweep, hop.from);
    cost = MIN(label_of(sweep, hop.to)->cost, NONE / 2) + cost;
    if (cost < label->cost)
        *label = (struct label){cost, hop};
}

static bool has_lapsed(const struct solver *solver, const struct condition *condition)
{
    for (size_t i = 0; i < 2; i++) {
        uint32_t variable = condition->variables[i];
        uint64_t stamp = variable == NONE ? condition->stamp : solver->nogoods.variables.at[variable].stamp;
        if (variable != NONE && (!stamp || stamp > condition->stamp))
            return true;
    }
    return false;
}

static void label_predecessors(struct sweep *sweep, uint32_t node)
{
    struct graph *graph = sweep->graph;
    for (uint32_t *link = &graph->first_arc[node]; *link != NONE;) {
        struct arc *arc = &graph->arcs.at[*link];
        spend(graph->search, 1);
        if (arc->kind == EDGE_CHOSEN && has_lapsed(sweep->solver, &sweep->solver->conditions.at[arc->cause])) {
            *link = arc->next;
            continue;
        }
        if (graph->position[arc->from] >= sweep->low)
            offer(sweep, (struct hop){arc->from, node, arc->kind, arc->cause},
                  arc->kind == EDGE_CHOSEN ? CHOSEN_COST : PLAIN_COST);
        link = &arc->next;
    }
}

static void visit(struct sweep *sweep, uint32_t node)
{
    const struct graph *graph = sweep->graph;
    uint32_t txn = txn_of(graph, node);
    for (size_t i = 0; is_commit_node(graph, node) && i < COST_CLASSES; i++) {
        if (sweep->latest[i] != NONE && txn < graph->start[txn_of(graph, sweep->latest[i])])
            offer(sweep, (struct hop){node, sweep->latest[i], DEPENDENCY_REAL_TIME, 0},
                  graph->demands.real_time ? PLAIN_COST : GUIDE_COST);
    }
    uint32_t cost = label_of(sweep, node)->cost;
    if (cost == NONE)
        return;
    label_predecessors(sweep, node);
    uint32_t *latest = &sweep->latest[MIN(cost / CHOSEN_COST, COST_CLASSES - 1)];
    if (is_snapshot(graph, node) && (*latest == NONE || graph->start[txn] > graph->start[txn_of(graph, *latest)]))
        *latest = node;
}

static void add_to_cycle(struct solver *solver, struct hop hop)
{
    struct arena *arena = solver->nogoods.graph->arena;
    if (hop.kind == EDGE_CHOSEN) {
        const struct condition *condition = &solver->conditions.at[hop.cause];
        hop.kind += condition->kind;
        hop.cause = condition->cause;
        for (size_t i = 0; i < 2; i++) {
            if (condition->variables[i] != NONE)
                APPEND(arena, solver->variables, condition->variables[i]);
        }
    }
    APPEND(arena, solver->cycle, hop);
}

static uint32_t learn_cycle(struct sweep *sweep, struct hop closing)
{
    struct solver *solver = sweep->solver;
    solver->cycle.count = solver->variables.count = 0;
    add_to_cycle(solver, closing);
    for (uint32_t node = closing.to; node != closing.from; node = label_of(sweep, node)->hop.to)
        add_to_cycle(solver, label_of(sweep, node)->hop);
    return glv_learn_cycle(&solver->nogoods, &solver->cycle, &solver->variables);
}

/* Each label's edge starts at its node, and so remembers it while the others close up behind. */
static void move_labelled(struct sweep *sweep, uint32_t high)
{
    struct graph *graph = sweep->graph;
    const struct label *labels = sweep->solver->labels.at;
    glv_rewind(sweep->solver, sweep->low);
    for (uint32_t at = high + 1, to = high; at-- > sweep->low;) {
        if (labels[at - sweep->low].cost == NONE)
            graph->order[to--] = graph->order[at];
    }
    for (uint32_t at = sweep->low, to = sweep->low; at <= high; at++) {
        if (labels[at - sweep->low].cost != NONE)
            graph->order[to++] = labels[at - sweep->low].hop.from;
    }
    for (uint32_t at = sweep->low; at <= high; at++)
        graph->position[graph->order[at]] = at;
}

uint32_t glv_insert_edge(struct solver *solver, struct hop hop, uint32_t variable, uint32_t other_variable)
{
    struct graph *graph = solver->nogoods.graph;
    if (variable != NONE || other_variable != NONE) {
        must(graph->search, solver->conditions.count >> CAUSE_BITS == 0);
        APPEND(graph->arena, solver->conditions,
               (struct condition){hop.kind, hop.cause, {variable, other_variable}, solver->nogoods.stamps});
        hop.kind = EDGE_CHOSEN;
        hop.cause = (uint32_t)solver->conditions.count - 1;
    }
    uint32_t low = graph->position[hop.to], high = graph->position[hop.from];
    if (low < high) {
        struct sweep sweep = {solver, graph, low, {NONE, NONE, NONE, NONE}};
        spend(graph->search, 1 + (high - low) / 2);
        MAKE_ROOM(graph->arena, solver->labels, (size_t)(high - low) + 1);
        for (uint32_t at = low; at < high; at++)
            solver->labels.at[at - low].cost = NONE;
        solver->labels.at[high - low] = (struct label){0, hop};
        for (uint32_t at = high + 1; at-- > low;)
            visit(&sweep, graph->order[at]);
        if (solver->labels.at[0].cost != NONE)
            return learn_cycle(&sweep, hop);
        move_labelled(&sweep, high);
    }
    add_arc(graph, hop);
    return NONE;
}
