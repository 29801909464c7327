#include "search/graph/nogoods.h"

static uint64_t pair_of(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

uint32_t glv_variable(struct nogoods *nogoods, enum question question, uint32_t subject, uint32_t other)
{
    const struct graph *graph = nogoods->graph;
    uint64_t name = pair_of(subject, other);
    if (question == WHICH_FIRST) { /* one for all the keys that the two share */
        uint32_t a = graph->writes.at[subject].txn, b = graph->writes.at[other].txn;
        name = pair_of(MIN(a, b), MAX(a, b));
    }
    uint32_t variable = table_intern(graph->arena, &nogoods->by_question[question], name, nogoods->variables.count);
    if (variable == nogoods->variables.count)
        APPEND(graph->arena, nogoods->variables, (struct variable){question, subject, other, .mark = NONE});
    return variable;
}

static uint32_t event_of_write(const struct graph *graph, uint32_t write)
{
    return write == SOURCE_INITIAL ? NONE : graph->event[graph->writes.at[write].txn];
}

static struct assumption assumption_of(const struct graph *graph, const struct variable *variable, uint32_t answer)
{
    uint32_t event = event_of_write(graph, answer);
    if (variable->question == WHICH_FIRST) {
        uint32_t later = answer == variable->subject ? variable->other : variable->subject;
        return (struct assumption){ASSUME_ORDER, {event_of_write(graph, later), 0}, 0, event};
    }
    uint32_t read = variable->question == WHICH_WRITER
                        ? variable->subject
                        : graph->keys.at[graph->writes.at[variable->subject].key].longest;
    return (struct assumption){ASSUME_WRITER, access_of_read(graph, read), variable->other, event};
}

static struct inference *open_nogood(struct nogoods *nogoods, enum txn_rule rule, size_t first_part)
{
    struct txn_proof *proof = &nogoods->proof;
    struct arena *arena = nogoods->graph->arena;
    must(arena->search, MAX(MAX(first_part, proof->assumptions.count), proof->inferences.count) < NONE / 2);
    APPEND(arena, nogoods->supports, (struct support){{0, NONE}, nogoods->epoch});
    APPEND(arena, proof->inferences,
           (struct inference){
               rule, NO_ACCESS, NO_ACCESS, {(uint32_t)first_part, 0}, {(uint32_t)proof->assumptions.count, 0}});
    return &proof->inferences.at[proof->inferences.count - 1];
}

static uint32_t newest(const struct nogoods *nogoods)
{
    return (uint32_t)nogoods->proof.inferences.count - 1;
}

/* Adds the variable's present answer to the newest nogood. */
static void take_in(struct nogoods *nogoods, uint32_t index)
{
    struct arena *arena = nogoods->graph->arena;
    struct variable *variable = &nogoods->variables.at[index];
    spend(arena->search, 1);
    if (variable->mark == newest(nogoods))
        return;
    variable->mark = newest(nogoods);
    uint32_t *last = table_slot(arena, &nogoods->occurrences, pair_of(index, variable->answer));
    APPEND(arena, nogoods->literals, (struct literal){index, variable->answer, variable->mark, *last});
    *last = (uint32_t)nogoods->literals.count - 1;
    APPEND(arena, nogoods->proof.assumptions, assumption_of(nogoods->graph, variable, variable->answer));
    nogoods->proof.inferences.at[variable->mark].assumptions.count++;
}

static void take_in_key(struct nogoods *nogoods, uint32_t key)
{
    uint32_t variable = key == NONE ? NONE : nogoods->graph->keys.at[key].used;
    for (; variable != NONE; variable = nogoods->variables.at[variable].earlier)
        take_in(nogoods, variable);
}

/* Of several edges of time, the one between the closest transactions is the least to give up. */
static void rest_on(struct nogoods *nogoods, struct timing timing)
{
    const uint32_t *start = nogoods->graph->start;
    struct timing *kept = &nogoods->supports.at[newest(nogoods)].timing;
    if (timing.later != NONE &&
        (kept->later == NONE || start[timing.later] - timing.earlier < start[kept->later] - kept->earlier))
        *kept = timing;
}

uint32_t glv_learn_bad_read(struct nogoods *nogoods, struct bad_read bad)
{
    struct inference *inference = open_nogood(nogoods, RULE_IMPOSSIBLE_READ, 0);
    inference->read = bad.read;
    inference->other = bad.other;
    take_in_key(nogoods, bad.key);
    return newest(nogoods);
}

/* Requires that the transaction writes the key. */
static struct txn_access access_of_write(const struct graph *graph, uint32_t txn, uint32_t key)
{
    const struct write *write = &graph->writes.at[graph->first_write[txn]];
    while (write->key != key)
        write++;
    return (struct txn_access){graph->event[txn], write->step};
}

/* The read, if there is one, by which the transaction shows that it overwrote this write. */
static struct txn_access read_of_source(const struct graph *graph, uint32_t txn, uint32_t source)
{
    for (uint32_t read = graph->first_read[txn]; source < SOURCE_SEVERAL && read < graph->first_read[txn + 1]; read++) {
        if (graph->reads.at[read].source == source)
            return access_of_read(graph, read);
    }
    return NO_ACCESS;
}

static uint32_t key_of(const struct graph *graph, struct hop hop)
{
    if (hop.kind > DEPENDENCY_RW)
        return NONE;
    return hop.kind == DEPENDENCY_WW ? graph->writes.at[hop.cause].key : graph->reads.at[hop.cause].key;
}

static struct dependency dependency_of(const struct graph *graph, struct hop hop, bool chosen)
{
    uint32_t from = txn_of(graph, hop.from), to = txn_of(graph, hop.to), key = key_of(graph, hop);
    struct dependency edge = {hop.kind, {graph->event[from], 0}, {graph->event[to], 0}, NO_ACCESS};
    if (key == NONE)
        return edge;
    edge.from = hop.kind == DEPENDENCY_RW ? access_of_read(graph, hop.cause) : access_of_write(graph, from, key);
    edge.to = hop.kind == DEPENDENCY_WR ? access_of_read(graph, hop.cause) : access_of_write(graph, to, key);
    if (hop.kind == DEPENDENCY_WW && !chosen)
        edge.shown_by = access_of_read(graph, graph->keys.at[key].longest);
    else if (hop.kind == DEPENDENCY_RW && !graph->lists)
        edge.shown_by = read_of_source(graph, to, graph->reads.at[hop.cause].source);
    return edge;
}

/* The cycle is listed from the end of an edge that is not the process's, so that a run of those becomes one edge. */
uint32_t glv_learn_cycle(struct nogoods *nogoods, const hops *cycle, const indices *variables)
{
    const struct graph *graph = nogoods->graph;
    struct txn_proof *proof = &nogoods->proof;
    struct inference *inference = open_nogood(nogoods, RULE_CYCLE, proof->dependencies.count);
    size_t first = 0;
    while (cycle->at[first].kind == DEPENDENCY_PROCESS || cycle->at[first].kind == EDGE_SNAPSHOT)
        first++;
    for (size_t i = 0; i < cycle->count; i++) {
        struct hop hop = cycle->at[(first + i) % cycle->count];
        bool chosen = hop.kind >= EDGE_CHOSEN;
        hop.kind -= chosen ? EDGE_CHOSEN : 0;
        if (hop.kind == EDGE_SNAPSHOT)
            continue;
        if (hop.kind == DEPENDENCY_REAL_TIME && !graph->demands.real_time)
            rest_on(nogoods, (struct timing){txn_of(graph, hop.from), txn_of(graph, hop.to)});
        struct dependency edge = dependency_of(graph, hop, chosen);
        if (hop.kind == DEPENDENCY_PROCESS && proof->dependencies.at[proof->dependencies.count - 1].kind == edge.kind) {
            proof->dependencies.at[proof->dependencies.count - 1].to = edge.to;
            continue;
        }
        APPEND(graph->arena, proof->dependencies, edge);
        inference->parts.count++;
        take_in_key(nogoods, key_of(graph, hop));
        spend(graph->search, 2);
    }
    for (size_t i = 0; i < variables->count; i++)
        take_in(nogoods, variables->at[i]);
    return newest(nogoods);
}

uint32_t glv_learn_cases(struct nogoods *nogoods, uint32_t variable, const indices *cases)
{
    struct txn_proof *proof = &nogoods->proof;
    struct variable *open = &nogoods->variables.at[variable];
    struct assumption any = assumption_of(nogoods->graph, open, open->question == WHICH_WRITER ? NONE : open->subject);
    struct inference *inference =
        open_nogood(nogoods, any.kind == ASSUME_ORDER ? RULE_ORDER_CASES : RULE_WRITER_CASES, proof->cases.count);
    inference->read = any.about;
    inference->other.event = any.kind == ASSUME_ORDER ? any.answer : NONE;
    inference->parts.count = (uint32_t)cases->count;
    open->mark = newest(nogoods);
    for (size_t i = 0; i < cases->count; i++) {
        APPEND(nogoods->graph->arena, proof->cases, cases->at[i]);
        struct sublist literals = proof->inferences.at[cases->at[i]].assumptions;
        for (uint32_t at = literals.first; at < literals.first + literals.count; at++)
            take_in(nogoods, nogoods->literals.at[at].variable);
        rest_on(nogoods, nogoods->supports.at[cases->at[i]].timing);
    }
    return newest(nogoods);
}

static bool holds_but_for(const struct nogoods *nogoods, uint32_t nogood, uint32_t variable)
{
    const struct support *support = &nogoods->supports.at[nogood];
    if (support->timing.later != NONE && support->epoch != nogoods->epoch)
        return false;
    struct sublist literals = nogoods->proof.inferences.at[nogood].assumptions;
    for (uint32_t at = literals.first; at < literals.first + literals.count; at++) {
        const struct literal *literal = &nogoods->literals.at[at];
        const struct variable *other = &nogoods->variables.at[literal->variable];
        if (literal->variable != variable && (!other->stamp || other->answer != literal->answer))
            return false;
    }
    return true;
}

uint32_t glv_blocking_nogood(struct nogoods *nogoods, uint32_t variable, uint32_t answer)
{
    uint32_t at = glv_table_get(&nogoods->occurrences, pair_of(variable, answer));
    for (; at != NONE; at = nogoods->literals.at[at].next) {
        spend(nogoods->graph->search, 1);
        if (holds_but_for(nogoods, nogoods->literals.at[at].nogood, variable))
            return nogoods->literals.at[at].nogood;
    }
    return NONE;
}

uint32_t glv_latest_variable(const struct nogoods *nogoods, uint32_t nogood)
{
    const struct variable *variables = nogoods->variables.at;
    struct sublist literals = nogoods->proof.inferences.at[nogood].assumptions;
    uint32_t latest = NONE;
    for (uint32_t at = literals.first; at < literals.first + literals.count; at++) {
        uint32_t variable = nogoods->literals.at[at].variable;
        latest = latest == NONE || variables[variable].stamp > variables[latest].stamp ? variable : latest;
    }
    return latest;
}

static void copy_inference(const struct txn_proof *from, struct inference inference, const uint32_t *numbers,
                           struct arena *arena, struct txn_proof *to)
{
    struct sublist parts = inference.parts, assumptions = inference.assumptions;
    inference.parts.first = (uint32_t)(inference.rule == RULE_CYCLE ? to->dependencies.count : to->cases.count);
    inference.assumptions.first = (uint32_t)to->assumptions.count;
    for (uint32_t i = 0; i < parts.count; i++) {
        if (inference.rule == RULE_CYCLE)
            APPEND(arena, to->dependencies, from->dependencies.at[parts.first + i]);
        else
            APPEND(arena, to->cases, numbers[from->cases.at[parts.first + i]]);
    }
    for (uint32_t i = 0; i < assumptions.count; i++)
        APPEND(arena, to->assumptions, from->assumptions.at[assumptions.first + i]);
    APPEND(arena, to->inferences, inference);
}

struct txn_proof *glv_extract_proof(const struct nogoods *nogoods, uint32_t nogood, struct arena *arena)
{
    const struct txn_proof *all = &nogoods->proof;
    struct txn_proof *proof = ALLOC_ZEROED(arena, struct txn_proof, 1);
    uint32_t *numbers = glv_alloc_none(nogoods->graph->arena, (size_t)nogood + 1);
    numbers[nogood] = 0;
    for (uint32_t i = nogood + 1; i-- > 0;) {
        const struct inference *inference = &all->inferences.at[i];
        for (uint32_t at = 0; numbers[i] != NONE && inference->rule != RULE_CYCLE && at < inference->parts.count; at++)
            numbers[all->cases.at[inference->parts.first + at]] = 0;
    }
    for (uint32_t i = 0; i <= nogood; i++) {
        if (numbers[i] == NONE)
            continue;
        numbers[i] = (uint32_t)proof->inferences.count;
        copy_inference(all, all->inferences.at[i], numbers, arena, proof);
    }
    return proof;
}
