/* Runs the transactions in the graph's order, and asks a question only where that goes wrong: a read meets another
 * write than the one it saw, or two writers of a key overlap. The answer adds an edge, and the run goes on from the
 * first node that moved. A run that reaches the end is a witness.
 *
 * An edge that would close a cycle gives a nogood. When every answer to a question has one, together they give a nogood
 * without it, and only the newest answer in that is withdrawn, as in Ginsberg's dynamic backtracking. The answers never
 * meet a known nogood, so each that is learned is new, and the search ends.
 *
 * Real time keeps the search local, so it guides even where the level does not ask for it. A refutation that rests on
 * it then only makes it give way at one edge, by twice as much each time. */
#include "search/graph/solver.h"

static void give_way(struct solver *solver, struct timing timing)
{
    struct graph *graph = solver->nogoods.graph;
    if (!solver->slack)
        solver->slack = ALLOC_ZEROED(graph->arena, uint32_t, graph->object->count);
    uint32_t *slack = &solver->slack[timing.later], *start = &graph->start[timing.later];
    uint32_t earlier = timing.earlier - MIN(timing.earlier, *slack);
    *slack += *start - earlier;
    *start = earlier;
    solver->nogoods.epoch++;
}

/* The likeliest writer of a read's value is the last one before it, and the next likeliest come just after it. */
static void list_writers(struct graph *graph, const struct read *read, struct arena *arena, indices *answers)
{
    VECTOR(int64_t) distances = {0};
    indices writers = {0};
    int64_t here = graph->position[snapshot_node(graph, read->txn)];
    if (read->may_be_initial) {
        APPEND(arena, writers, SOURCE_INITIAL);
        APPEND(arena, distances, here + 1);
    }
    for (uint32_t write = read->first_writer; write != NONE; write = graph->writes.at[write].alike) {
        int64_t there = graph->position[commit_node(graph, graph->writes.at[write].txn)];
        if (graph->writes.at[write].txn == read->txn)
            continue;
        APPEND(arena, writers, write);
        APPEND(arena, distances, there < here ? here - there : 2 * (there - here));
    }
    const uint32_t *ranks = SORTED_KEYS(arena, writers.count, distances.at);
    for (size_t i = 0; i < writers.count; i++)
        APPEND(arena, *answers, writers.at[ranks[i]]);
}

/* In the order of their returns, from after the one that the list last had for this value. */
static void list_appenders(struct solver *solver, const struct variable *open, struct arena *arena, indices *answers)
{
    const struct graph *graph = solver->nogoods.graph;
    const struct variable *variables = solver->nogoods.variables.at;
    uint32_t used = graph->keys.at[graph->writes.at[open->subject].key].used;
    while (used != NONE && (variables[used].subject != open->subject || variables[used].other >= open->other))
        used = variables[used].earlier;
    uint32_t last = used == NONE ? NONE : variables[used].answer;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t write = open->subject; write != NONE; write = graph->writes.at[write].alike) {
            if ((last != NONE && write <= last) == pass)
                APPEND(arena, *answers, write);
        }
    }
}

static uint32_t commit_position(const struct graph *graph, uint32_t write)
{
    return graph->position[commit_node(graph, graph->writes.at[write].txn)];
}

/* All answers, the likeliest first. */
static void list_answers(struct solver *solver, const struct variable *open, struct arena *arena, indices *answers)
{
    struct graph *graph = solver->nogoods.graph;
    if (open->question == WHICH_WRITER) {
        list_writers(graph, &graph->reads.at[open->subject], arena, answers);
    } else if (open->question == WHICH_APPENDER) {
        list_appenders(solver, open, arena, answers);
    } else {
        bool in_order = commit_position(graph, open->subject) < commit_position(graph, open->other);
        APPEND(arena, *answers, in_order ? open->subject : open->other);
        APPEND(arena, *answers, in_order ? open->other : open->subject);
    }
    spend(graph->search, 4 + answers->count);
}

/* Returns the nogood that rules the answer out, or else NONE, and the answer then stands. */
static uint32_t try_answer(struct solver *solver, uint32_t index, uint32_t answer)
{
    const struct graph *graph = solver->nogoods.graph;
    uint32_t nogood = glv_blocking_nogood(&solver->nogoods, index, answer);
    if (nogood != NONE)
        return nogood;
    answer_variable(&solver->nogoods, index, answer);
    struct variable *variable = &solver->nogoods.variables.at[index];
    solver->outdated |= variable->question == WHICH_APPENDER;
    if (variable->question == WHICH_APPENDER || answer == SOURCE_INITIAL)
        return NONE;
    uint32_t from = graph->writes.at[answer].txn,
             later = answer == variable->other ? variable->subject : variable->other;
    struct hop hop =
        variable->question == WHICH_FIRST
            ? hop_between(graph, from, graph->writes.at[later].txn, DEPENDENCY_WW, later)
            : hop_between(graph, from, graph->reads.at[variable->subject].txn, DEPENDENCY_WR, variable->subject);
    nogood = glv_insert_edge(solver, hop, index, NONE);
    variable->stamp = nogood == NONE ? variable->stamp : 0;
    return nogood;
}

/* Returns a nogood of the other answers if they leave this question none; otherwise NONE. */
static uint32_t answer(struct solver *solver, uint32_t variable)
{
    SCRATCH(scratch, solver->nogoods.graph->search);
    indices answers = {0};
    list_answers(solver, &solver->nogoods.variables.at[variable], &scratch, &answers);
    for (size_t i = 0; i < answers.count; i++) {
        if ((answers.at[i] = try_answer(solver, variable, answers.at[i])) == NONE)
            return NONE;
    }
    return glv_learn_cases(&solver->nogoods, variable, &answers);
}

/* Withdrawing an appender takes the graph with it, and so every answer that is an edge. The list's later places go too,
 * since whether they start a transaction's appends depends on the earlier ones. */
static void withdraw(struct solver *solver, struct variable *variable)
{
    struct nogoods *nogoods = &solver->nogoods;
    const struct write *writes = nogoods->graph->writes.at;
    variable->stamp = 0;
    if (variable->question != WHICH_APPENDER)
        return;
    for (struct variable *other = nogoods->variables.at; other < nogoods->variables.at + nogoods->variables.count;
         other++) {
        if (other->question != WHICH_APPENDER ||
            (other->other > variable->other && writes[other->subject].key == writes[variable->subject].key))
            other->stamp = 0;
    }
    spend(nogoods->graph->search, nogoods->variables.count / 4);
    solver->outdated = true;
}

/* Changes answers until they meet no nogood, starting from this one, which may be NONE. */
static void backtrack(struct solver *solver, uint32_t nogood)
{
    while (nogood != NONE) {
        uint32_t latest = glv_latest_variable(&solver->nogoods, nogood);
        struct timing timing = solver->nogoods.supports.at[nogood].timing;
        solver->conflicts++;
        if (latest == NONE && timing.later == NONE) {
            solver->refutation = nogood;
            return;
        }
        if (timing.later != NONE &&
            (latest == NONE || solver->nogoods.variables.at[latest].question == WHICH_APPENDER)) {
            give_way(solver, timing);
            return;
        }
        withdraw(solver, &solver->nogoods.variables.at[latest]);
        nogood = answer(solver, latest);
    }
}

static bool is_answered(const struct solver *solver, uint32_t variable)
{
    return variable == NONE || solver->nogoods.variables.at[variable].stamp;
}

/* The read meets `intruder`, which is not what it saw. Once it is known whom it saw, and that the intruder comes after
 * that writer, the read must come before the intruder. */
static void repair_read(struct solver *solver, uint32_t index, uint32_t intruder)
{
    const struct graph *graph = solver->nogoods.graph;
    const struct read *read = &graph->reads.at[index];
    uint32_t writer = read->source == SOURCE_SEVERAL ? glv_variable(&solver->nogoods, WHICH_WRITER, index, 0) : NONE;
    if (!is_answered(solver, writer)) {
        backtrack(solver, answer(solver, writer));
        return;
    }
    uint32_t source = writer == NONE ? read->source : solver->nogoods.variables.at[writer].answer;
    bool ordered = graph->lists || source == SOURCE_INITIAL;
    uint32_t first = ordered ? NONE : glv_variable(&solver->nogoods, WHICH_FIRST, source, intruder);
    struct hop miss = hop_between(graph, read->txn, graph->writes.at[intruder].txn, DEPENDENCY_RW, index);
    backtrack(solver,
              is_answered(solver, first) ? glv_insert_edge(solver, miss, writer, first) : answer(solver, first));
}

uint32_t glv_committed_writer(const struct graph *graph, const struct read *read)
{
    if (read->source != SOURCE_SEVERAL)
        return read->source;
    if (read->may_be_initial)
        return SOURCE_INITIAL;
    uint32_t write = read->first_writer;
    for (; write != NONE && commit_position(graph, write) >= graph->position[read->txn]; spend(graph->search, 1))
        write = graph->writes.at[write].alike;
    return write == NONE ? SOURCE_SEVERAL : write;
}

static bool is_satisfied(const struct graph *graph, const struct read *read, uint32_t last)
{
    if (graph->demands.isolation == READ_COMMITTED)
        return glv_committed_writer(graph, read) != SOURCE_SEVERAL;
    if (read->source != SOURCE_SEVERAL)
        return read->source == last || read->source == SOURCE_IGNORED;
    return last == SOURCE_INITIAL ? read->may_be_initial
                                  : graph->writes.at[last].value == graph->writes.at[read->first_writer].value;
}

/* Repairs the first thing that is wrong at the node under the cursor. False if nothing is. */
static bool repair(struct solver *solver, uint32_t node)
{
    const struct graph *graph = solver->nogoods.graph;
    uint32_t txn = txn_of(graph, node);
    for (uint32_t at = graph->first_read[txn]; is_snapshot(graph, node) && at < graph->first_read[txn + 1]; at++) {
        const struct read *read = &graph->reads.at[at];
        if (graph->keys.at[read->key].open && !is_satisfied(graph, read, solver->last_write[read->key])) {
            repair_read(solver, at, solver->last_write[read->key]);
            return true;
        }
    }
    for (uint32_t at = graph->first_write[txn]; !is_snapshot(graph, node) && at < graph->first_write[txn + 1]; at++) {
        uint32_t key = graph->writes.at[at].key, last = solver->last_write[key];
        if (graph->keys.at[key].open && last != NONE &&
            commit_position(graph, last) > graph->position[snapshot_node(graph, txn)]) {
            backtrack(solver, answer(solver, glv_variable(&solver->nogoods, WHICH_FIRST, last, at)));
            return true;
        }
    }
    return false;
}

static void advance(struct solver *solver)
{
    const struct graph *graph = solver->nogoods.graph;
    uint32_t node = graph->order[solver->cursor++], txn = txn_of(graph, node);
    for (uint32_t at = graph->first_write[txn]; is_commit_node(graph, node) && at < graph->first_write[txn + 1]; at++) {
        solver->overwritten[at] = solver->last_write[graph->writes.at[at].key];
        solver->last_write[graph->writes.at[at].key] = at;
    }
    spend(graph->search, 1 + graph->first_read[txn + 1] - graph->first_read[txn]);
}

/* A place that takes too many conflicts is passed over, so that it cannot hide a plain violation further on. False if
 * one was. */
static bool run(struct solver *solver, uint64_t patience)
{
    const struct graph *graph = solver->nogoods.graph;
    uint32_t frontier = 0, passed = 0;
    glv_rewind(solver, 0);
    for (solver->conflicts = 0; solver->cursor < graph->nodes && solver->refutation == NONE && !solver->outdated;) {
        if (solver->cursor > frontier) {
            frontier = solver->cursor;
            solver->conflicts = 0;
        }
        passed = solver->conflicts > patience ? frontier + 1 : passed;
        if (solver->cursor < passed || !repair(solver, graph->order[solver->cursor]))
            advance(solver);
    }
    return !passed;
}

/* Returns a nogood, or NONE. */
static uint32_t make_graph(struct solver *solver, indices *unanswered)
{
    struct nogoods *nogoods = &solver->nogoods;
    struct graph *graph = nogoods->graph;
    solver->conditions.count = solver->variables.count = 0;
    solver->outdated = false;
    nogoods->epoch++;
    struct bad_read bad = glv_add_edges(nogoods, unanswered);
    if (bad.read.event != NONE)
        return glv_learn_bad_read(nogoods, bad);
    indices heads = {0};
    bool timely = glv_sort_graph(graph, ~0U, &heads) || !graph->demands.real_time;
    release(graph->arena, heads.at);
    if (timely && !heads.count)
        return NONE;
    glv_find_cycle(graph, !heads.count, &solver->cycle);
    return glv_learn_cycle(nogoods, &solver->cycle, &solver->variables);
}

bool glv_build_graph(struct solver *solver)
{
    indices unanswered = {0};
    do {
        uint32_t nogood = make_graph(solver, &unanswered);
        for (size_t i = 0; nogood == NONE && i < unanswered.count; i++)
            nogood = answer(solver, unanswered.at[i]);
        backtrack(solver, nogood);
    } while (solver->outdated && solver->refutation == NONE);
    release(solver->nogoods.graph->arena, unanswered.at);
    return solver->refutation == NONE;
}

void glv_solve_graph(struct solver *solver)
{
    struct graph *graph = solver->nogoods.graph;
    if (!graph->open)
        return;
    solver->last_write = glv_alloc_none(graph->arena, graph->keys.count);
    solver->overwritten = ALLOC(graph->arena, uint32_t, graph->writes.count);
    for (uint64_t patience = GRAPH_FIRST_PATIENCE; solver->refutation == NONE;) {
        bool whole = run(solver, patience);
        if (solver->outdated && solver->refutation == NONE) {
            glv_rewind(solver, 0);
            glv_build_graph(solver);
        } else if (whole) {
            return;
        } else {
            patience *= 4;
        }
    }
}
