#include "search/graph/transactions.h"

#include "search/graph/solver.h"

static void conflict_of_read(const struct object *object, struct txn_access access, struct conflict *conflict)
{
    if (access.event == NONE)
        return;
    if (conflict->culprit == NONE || object->events[access.event].rtime > object->events[conflict->culprit].rtime)
        conflict->culprit = access.event;
    glv_add_to_core(conflict, access.event);
}

/* Forgetting a transaction's result leaves its writes, so the proof holds with the results of its reads alone. */
static enum outcome refute(struct problem *problem, const struct solver *solver, struct conflict *conflict)
{
    const struct txn_proof *proof = glv_extract_proof(&solver->nogoods, solver->refutation, problem->lasting);
    problem->proof = proof;
    conflict->culprit = NONE;
    for (size_t i = 0; i < txn_proof_reads(proof); i++)
        conflict_of_read(problem->timed, glv_txn_proof_read(proof, i), conflict);
    return OUTCOME_REFUTED;
}

/* See glv_verify_transactions(). Under read committed a node is a transaction, so its position is its place in ar. */
static void write_witness(struct problem *problem, const struct graph *graph, struct order *order)
{
    SCRATCH(scratch, problem->search);
    enum isolation isolation = graph->demands.isolation;
    uint32_t *snapshots = graph->split ? ALLOC(&scratch, uint32_t, graph->object->count) : NULL;
    if (isolation != SERIALIZABLE)
        problem->seen = ALLOC(problem->lasting, int64_t, graph->split ? graph->object->count : graph->reads.count);
    for (uint32_t at = 0; at < graph->nodes; at++) {
        uint32_t node = graph->order[at], txn = txn_of(graph, node);
        if (snapshots && is_snapshot(graph, node)) {
            snapshots[txn] = order->count;
            continue;
        }
        order_append(order, graph->event[txn]);
        if (snapshots)
            problem->seen[problem->seen_count++] = snapshots[txn];
        for (uint32_t i = graph->first_read[txn]; isolation == READ_COMMITTED && i < graph->first_read[txn + 1]; i++) {
            uint32_t source = glv_committed_writer(graph, &graph->reads.at[i]);
            problem->seen[problem->seen_count++] = source < SOURCE_SEVERAL
                                                       ? graph->position[graph->writes.at[source].txn] + 1
                                                   : source == SOURCE_INITIAL ? 0
                                                                              : at;
        }
    }
}

/* A strictly serializable order serves every level: each snapshot is the state just before its transaction. */
static bool find_serial_order(struct problem *problem, struct order *order)
{
    const struct object *object = problem->timed;
    struct problem serial = subproblem(problem, object, problem->arena);
    struct conflict ignored;
    serial.disabled |= TECHNIQUE_BIT(TECHNIQUE_DEPENDENCY_GRAPH);
    uint64_t steps = STRONGER_LEVEL_LEAST_STEPS + (uint64_t)STRONGER_LEVEL_STEPS * object->count;
    if (!is_enabled(problem, TECHNIQUE_STRONGER_LEVEL) ||
        glv_solve_within(&serial, steps, order, &ignored) != OUTCOME_WITNESS) {
        order->count = 0;
        return false;
    }
    glv_complete_order(problem->search, object, order);
    problem->seen = ALLOC(problem->lasting, int64_t, object->count);
    for (; problem->seen_count < object->count; problem->seen_count++)
        problem->seen[problem->seen_count] = (int64_t)problem->seen_count;
    return true;
}

struct attempt {
    struct problem *problem;
    struct order *order;
    struct conflict *conflict;
    bool chooses_writers; /* where a register's values repeat */
    enum outcome outcome;
};

static void attempt_graph(void *context)
{
    struct attempt *attempt = context;
    struct problem *problem = attempt->problem;
    const struct object *object = problem->timed;
    SCRATCH(scratch, problem->search);
    struct demands demands = demands_of(problem->level);
    bool split = demands.isolation == SNAPSHOT_ISOLATION;
    struct graph graph = {&scratch,
                          problem->search,
                          object,
                          demands,
                          object->model->shape == SHAPE_LISTS,
                          split,
                          .nodes = object->count << split};
    struct solver solver = {.nogoods.graph = &graph, .refutation = NONE};
    struct bad_read bad = glv_list_accesses(&graph);
    if (bad.read.event != NONE) {
        solver.refutation = glv_learn_bad_read(&solver.nogoods, bad);
    } else {
        graph.first_arc = ALLOC(&scratch, uint32_t, graph.nodes);
        graph.order = ALLOC(&scratch, uint32_t, graph.nodes);
        graph.position = ALLOC(&scratch, uint32_t, graph.nodes);
    }
    if (solver.refutation == NONE && glv_build_graph(&solver)) {
        if (graph.ambiguous && !attempt->chooses_writers && demands.isolation != READ_COMMITTED)
            return;
        glv_solve_graph(&solver);
    }
    if (solver.refutation == NONE)
        write_witness(problem, &graph, attempt->order);
    attempt->outcome = solver.refutation == NONE ? OUTCOME_WITNESS : refute(problem, &solver, attempt->conflict);
}

enum outcome glv_decide_by_graph(struct problem *problem, struct order *order, struct conflict *conflict)
{
    struct attempt attempt = {problem, order, conflict, false, OUTCOME_PASS};
    attempt_graph(&attempt);
    if (attempt.outcome != OUTCOME_PASS)
        return attempt.outcome;
    attempt.chooses_writers = true;
    if (!is_isolated(problem->object->model, problem->level))
        return OUTCOME_PASS;
    if (is_plain_level(problem->level))
        glv_run_for(problem->search, GRAPH_WRITER_STEPS, attempt_graph, &attempt);
    else if (find_serial_order(problem, order))
        return OUTCOME_WITNESS;
    else
        attempt_graph(&attempt);
    return attempt.outcome;
}
