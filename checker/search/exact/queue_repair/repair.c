/* A queue with distinct values where the monitor cannot go: ties that link the two ends, weak dequeues, and reads.
 *
 * It keeps a complete order of the events that matter, and repairs it. A result that the order gets wrong yields a
 * clause: a few edges, one of which every valid order has (clauses.c). One that makes no cycle is pushed on a stack,
 * and the order is shifted to obey it (graph.c). If the clause's other edges all make cycles, this one is forced, and
 * the edges on those cycles are its reasons; if not, it is a guess.
 *
 * When every edge makes a cycle, the edges on those cycles cannot all stand. Forced ones are replaced by their reasons
 * until the newest is a guess, which is then reversed, forced by the rest. If no guess is left, that is a proof. This
 * is conflict-directed backjumping, and it ends because each reversal turns a guess into a forced edge and keeps all
 * that are older. Popping an edge moves nothing, so the work done elsewhere in the history is not lost.
 *
 * Pending dequeues do nothing until a proof turns up that rests on that. The earliest is then given an item that was
 * in the way, and the work goes on; but from there on only a proof with a core of checked results counts. */
#include "search/exact/exact.h"
#include "search/exact/queue_repair/graph.h"

/* A reason is an edge's number, or an event with this bit, or EVERY_RESULT. */
#define RESULT UINT32_C(0x80000000)
#define EVERY_RESULT UINT32_MAX

struct queue_repair {
    struct arena *arena;
    struct queue_facts facts;
    struct order_graph graph;
    struct clause clause;
    VECTOR(uint32_t) reasons; /* of all edges, in their order */
    /* The conflict that is being worked out: edges, which are marked, and the results that it rests on. */
    VECTOR(uint32_t) conflict_edges;
    struct conflict results;
    uint32_t in_the_way; /* an item that the next pending dequeue could take out of its way, or NONE */

    uint32_t pending_used;
};

static void add_to_conflict(struct queue_repair *repair, uint32_t reason)
{
    if (reason == EVERY_RESULT) {
        abandon_core(&repair->results);
    } else if (reason & RESULT) {
        glv_add_to_core(&repair->results, reason & ~RESULT);
    } else if (!repair->graph.edges.at[reason].in_conflict) {
        repair->graph.edges.at[reason].in_conflict = true;
        APPEND(repair->arena, repair->conflict_edges, reason);
    }
}

static void forget_conflict(struct queue_repair *repair)
{
    repair->conflict_edges.count = repair->results.core_size = 0;
    repair->results.abandoned = false;
    repair->in_the_way = NONE;
}

/* One that nothing else removes is the likeliest to be a pending dequeue's. */
static void note_blocker(struct queue_repair *repair, uint32_t item)
{
    if (item != NONE && (repair->in_the_way == NONE || repair->facts.items[repair->in_the_way].removals != NONE))
        repair->in_the_way = item;
}

/* Ends the conflict. If the edge is forced, what is left of the conflict forces it. */
static void push(struct queue_repair *repair, struct edge edge, bool forced)
{
    struct order_graph *graph = &repair->graph;
    struct added_edge added = {
        .edge = edge, .reasons = (uint32_t)repair->reasons.count, .in_the_way = repair->in_the_way, .forced = forced};
    for (size_t i = 0; i < repair->conflict_edges.count; i++) {
        if (repair->conflict_edges.at[i] >= graph->edges.count)
            continue;
        graph->edges.at[repair->conflict_edges.at[i]].in_conflict = false;
        if (forced)
            APPEND(repair->arena, repair->reasons, repair->conflict_edges.at[i]);
    }
    if (forced && repair->results.abandoned)
        APPEND(repair->arena, repair->reasons, EVERY_RESULT);
    for (uint32_t i = 0; forced && i < repair->results.core_size; i++)
        APPEND(repair->arena, repair->reasons, repair->results.core[i] | RESULT);
    graph->steps += repair->conflict_edges.count;
    forget_conflict(repair);
    glv_push_edge(graph, added);
}

/* False if there is no guess to reverse. */
static bool backjump(struct queue_repair *repair)
{
    struct order_graph *graph = &repair->graph;
    while (graph->edges.count > 0) {
        struct added_edge added = graph->edges.at[graph->edges.count - 1];
        for (size_t i = added.reasons; added.in_conflict && i < repair->reasons.count; i++)
            add_to_conflict(repair, repair->reasons.at[i]);
        if (added.in_conflict && added.forced)
            note_blocker(repair, added.in_the_way);
        repair->reasons.count = added.reasons;
        glv_pop_edge(graph);
        if (added.in_conflict && !added.forced) {
            push(repair, (struct edge){added.edge.to, added.edge.from}, true);
            return true;
        }
    }
    return false;
}

static uint32_t reader_of(const struct queue_repair *repair)
{
    return repair->facts.observations.at[repair->clause.observation].reader;
}

static void note_item_in_the_way(struct queue_repair *repair)
{
    const struct queue_facts *facts = &repair->facts;
    const struct queue_index *queue = facts->queue;
    int64_t deadline = facts->nodes.at[facts->observations.at[repair->clause.observation].node].rtime;
    if (repair->pending_used == queue->pending.count ||
        queue->events[queue->pending.at[repair->pending_used]].stime > deadline)
        return;
    uint32_t item = glv_item_in_the_way(facts, &repair->graph.order, &repair->clause);
    if (item == NONE)
        return;
    for (uint32_t at = facts->items[item].observations; at != NONE; at = facts->observations.at[at].next_of_item)
        if (facts->observations.at[at].what != SEES_ABSENT &&
            facts->nodes.at[facts->observations.at[at].node].stime > deadline)
            return;
    note_blocker(repair, item);
}

/* For when no edge is left. False if no pending dequeue can help. */
static bool use_pending(struct queue_repair *repair)
{
    if (repair->in_the_way == NONE)
        return false;
    struct queue_facts *facts = &repair->facts;
    struct node_order *order = &repair->graph.order;
    uint32_t event = facts->queue->pending.at[repair->pending_used++], node;
    BISECT(node, ORIGIN + 1, facts->nodes.count, facts->nodes.at[node].event < event);
    glv_assign_removal(facts, node, repair->in_the_way);
    forget_conflict(repair);
    glv_mark_dirty(&repair->graph, node);
    for (size_t place = order->places[node]; judges_sizes(facts) && place < facts->nodes.count; place++) {
        glv_size_update(facts, order, order->nodes[place]);
        repair->graph.steps++;
    }
    return true;
}

/* False if it cannot be satisfied. */
static bool satisfy_clause(struct queue_repair *repair)
{
    struct order_graph *graph = &repair->graph;
    const struct clause *clause = &repair->clause;
    const struct edge *choice = NULL;
    add_to_conflict(repair, reader_of(repair) | RESULT);
    if (clause->remover == ANY)
        note_item_in_the_way(repair);
    if (clause->remover != NONE)
        add_to_conflict(repair, clause->remover == ANY ? EVERY_RESULT : clause->remover | RESULT);
    for (size_t i = 0; i < clause->edges.count; i++) {
        uint32_t edge_number;
        if (glv_allows_edge(graph, clause->edges.at[i], &edge_number)) {
            if (choice) {
                push(repair, *choice, false);
                return true;
            }
            choice = &clause->edges.at[i];
        }
        for (; edge_number != NONE; edge_number = graph->traces[graph->edges.at[edge_number].edge.from].edge_number)
            add_to_conflict(repair, edge_number);
    }
    if (!choice)
        return backjump(repair) || use_pending(repair);
    push(repair, *choice, true);
    return true;
}

/* Goes through the nodes in order, and back to any that a shift makes dirty. OUTCOME_WITNESS once none is left. */
static enum outcome sweep(struct queue_repair *repair, uint64_t limit, bool *repaired)
{
    struct order_graph *graph = &repair->graph;
    struct search *search = repair->arena->search;
    for (size_t place = graph->facts->nodes.count; place-- > 0;)
        glv_mark_dirty(graph, graph->order.nodes[place]);
    while (graph->dirty_count > 0 && search->effort.steps <= limit) {
        uint32_t node = graph->dirty[graph->dirty_count - 1];
        if (glv_observations_hold(graph->facts, &graph->order, node, &repair->clause)) {
            graph->is_dirty[node] = false;
            graph->dirty_count--;
        } else if (satisfy_clause(repair)) {
            *repaired = true;
        } else {
            return OUTCOME_REFUTED;
        }
        spend(search, graph->steps + repair->clause.steps);
        graph->steps = repair->clause.steps = 0;
    }
    return graph->dirty_count > 0 ? OUTCOME_PASS : OUTCOME_WITNESS;
}

/* Backjumping can take exponential time, and then another technique may do better. With repeated values it can prove
 * nothing, and the guess that it starts from may be what is wrong. */
static enum outcome repair_order(struct queue_repair *repair, struct order *result, struct conflict *conflict)
{
    const struct queue_facts *facts = &repair->facts;
    repair->graph = glv_create_graph(facts);
    uint64_t limit = repair->arena->search->effort.steps +
                     (facts->queue->repeats ? REPAIR_GUESSED_STEPS * facts->nodes.count
                                            : REPAIR_LEAST_STEPS + REPAIR_STEPS * facts->nodes.count);
    /* A shift can spoil a long look back past unchecked dequeues unnoticed, so only a sweep that repairs nothing
     * counts. */
    enum outcome outcome = OUTCOME_WITNESS;
    for (bool repaired = true; repaired && outcome == OUTCOME_WITNESS;) {
        repaired = false;
        outcome = sweep(repair, limit, &repaired);
    }
    if (outcome == OUTCOME_REFUTED) {
        *conflict = repair->results;
        conflict->culprit = reader_of(repair);
    }
    for (size_t place = 1; outcome == OUTCOME_WITNESS && place < facts->nodes.count; place++) {
        const struct queue_node *node = &facts->nodes.at[repair->graph.order.nodes[place]];
        if (facts->queue->events[node->event].method != OP_TAKE ||
            node->observations != NONE) /* not an idle pending dequeue */
            order_append(result, node->event);
    }
    return outcome == OUTCOME_WITNESS && facts->sizes && !judges_sizes(facts) ? OUTCOME_PASS : outcome;
}

/* Whether a refutation holds whatever the unchecked and pending dequeues took. */
static bool holds_without_guesses(const struct queue_index *queue, const struct conflict *conflict)
{
    bool checked = conflict->core_size > 0;
    for (uint32_t i = 0; i < conflict->core_size; i++)
        checked &= is_checked(&queue->events[conflict->core[i]]);
    return !queue->repeats && (checked || (!queue->unchecked && queue->pending.count == 0));
}

enum outcome glv_repair_queue(struct problem *problem, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct queue_index queue;
    enum setup setup = glv_index_queue(&queue, problem, conflict);
    if (setup != SETUP_READY)
        return outcome_of(setup);
    if (queue.repeats && (!problem->guess.removed_items || queue.reads || queue.weak_takes))
        return OUTCOME_PASS;
    struct queue_repair repair = {&scratch, .facts = {&queue, .arena = &scratch}, .clause.arena = &scratch,
                                  .in_the_way = NONE,
                                  .pending_used = problem->guess.removed_items ? (uint32_t)queue.pending.count : 0};
    enum outcome outcome = glv_gather_facts(&repair.facts, problem->guess.removed_items, conflict)
                               ? OUTCOME_REFUTED
                               : repair_order(&repair, order, conflict);
    return outcome == OUTCOME_REFUTED && !holds_without_guesses(&queue, conflict) ? OUTCOME_PASS : outcome;
}
