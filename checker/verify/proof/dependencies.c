/* Checks a proof about transactions. Every edge is derived here, from the events and the inference's assumptions. Cases
 * must give every answer to one question, and assume nothing else that their inference does not. So by induction no
 * execution meets the assumptions of any inference, and the last one has none. */
#include "verify/proof/reads.h"

const char *const glv_dependency_names[] = {"ww", "wr", "rw", "process", "realtime", NULL};

struct checker {
    const struct object *object;
    const struct txn_proof *proof;
    struct demands demands;
    struct pool pool;
    struct reads reads;
    struct table ordered;  /* from a pair of events to the one that is assumed to come first */
    struct table answered; /* from an answer to the last inference with a case for it */
    bool stopped;
};

/* An assumption as an entry of a table. Two that make the same entry mean the same. */
struct entry {
    struct table *table;
    uint64_t question;
    uint32_t answer;
};

static uint64_t pair_of(uint32_t a, uint32_t b)
{
    return a < b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a;
}

static enum reading trace(struct checker *checker, struct txn_access read)
{
    enum reading reading = glv_trace_read(&checker->reads, read);
    checker->stopped |= reading == READING_STOPPED;
    return reading;
}

/* Whether reads.seen now holds transactions that the read saw. */
static bool traces(struct checker *checker, struct txn_access read)
{
    enum reading reading = trace(checker, read);
    return reading == READING_COMPLETE || reading == READING_AMBIGUOUS;
}

/* The event's place in reads.seen; SIZE_MAX if it is not there. */
static size_t rank_of(const struct checker *checker, uint32_t event)
{
    for (size_t i = 0; i < checker->reads.seen.count; i++) {
        if (checker->reads.seen.at[i] == event)
            return i;
    }
    return SIZE_MAX;
}

static bool is_write(struct txn_step step)
{
    return step.action == TXN_WRITE || step.action == TXN_APPEND;
}

/* Whether `earlier` is known to come before `later`, which writes the key. A transaction comes after one that it has
 * read from. And a list shows the first writers of its key in order, so any other writer comes after those. */
static bool comes_before(struct checker *checker, uint32_t earlier, uint32_t later, atom key, struct txn_access read)
{
    if (earlier == later)
        return false;
    if (glv_table_get(&checker->ordered, pair_of(earlier, later)) == earlier)
        return true;
    if (!traces(checker, read) || glv_step_at(checker->object, read).key != key)
        return false;
    return rank_of(checker, earlier) < rank_of(checker, later) &&
           (read.event == later || checker->object->model->shape == SHAPE_LISTS);
}

/* A state that held the write would show it in a list. In a register it would show that write or a later one. */
static bool misses(struct checker *checker, const struct dependency *edge)
{
    struct txn_step write = glv_step_at(checker->object, edge->to);
    if (!is_write(write) || trace(checker, edge->from) != READING_COMPLETE ||
        glv_step_at(checker->object, edge->from).key != write.key)
        return false;
    if (checker->object->model->shape == SHAPE_LISTS || !checker->reads.seen.count)
        return rank_of(checker, edge->to.event) == SIZE_MAX;
    return comes_before(checker, checker->reads.seen.at[0], edge->to.event, write.key, edge->shown_by);
}

static bool holds(struct checker *checker, const struct dependency *edge)
{
    const struct object *object = checker->object;
    uint32_t from = edge->from.event;
    uint32_t to = edge->to.event;
    if (from >= object->count || to >= object->count || from == to)
        return false;
    struct txn_step first = glv_step_at(object, edge->from);
    struct txn_step second = glv_step_at(object, edge->to);
    switch (edge->kind) {
    case DEPENDENCY_WW:
        return is_write(first) && is_write(second) && first.key == second.key &&
               comes_before(checker, from, to, first.key, edge->shown_by);
    case DEPENDENCY_WR:
        return is_write(first) && first.key == second.key && traces(checker, edge->to) &&
               rank_of(checker, from) != SIZE_MAX;
    case DEPENDENCY_RW:
        return misses(checker, edge);
    case DEPENDENCY_PROCESS:
        return object->events[from].proc == object->events[to].proc && from < to;
    case DEPENDENCY_REAL_TIME:
        return returns_before(&object->events[from], &object->events[to]);
    }
    return false;
}

/* Every edge but rw leads forward in ar. If the level is serializable, so does rw, since a state holds all that is
 * before its reader. Under snapshot isolation, A -> B -rw-> C puts A inside the snapshot of B and C outside it, so the
 * two edges together lead forward. No cycle is made of pieces that all lead forward. */
bool glv_cycle_is_forbidden(const struct dependency *cycle, uint32_t length, struct demands demands)
{
    for (uint32_t i = 0; i < length; i++) {
        enum dependency_kind kind = cycle[i].kind;
        if ((kind == DEPENDENCY_PROCESS && !demands.session) || (kind == DEPENDENCY_REAL_TIME && !demands.real_time))
            return false;
        if (kind == DEPENDENCY_RW && demands.isolation != SERIALIZABLE &&
            (demands.isolation == READ_COMMITTED || cycle[(i + 1) % length].kind == DEPENDENCY_RW))
            return false;
    }
    return length > 0;
}

static bool is_cycle(struct checker *checker, struct sublist edges)
{
    if (!edges.count)
        return false;
    const struct dependency *cycle = checker->proof->dependencies.at + edges.first;
    for (uint32_t i = 0; i < edges.count; i++) {
        if (cycle[i].to.event != cycle[(i + 1) % edges.count].from.event || !holds(checker, &cycle[i]))
            return false;
    }
    return glv_cycle_is_forbidden(cycle, edges.count, checker->demands);
}

/* Two prefixes of one list cannot differ at a place that both have. */
static bool diverge(const struct object *object, struct txn_step one, struct txn_step other)
{
    if (object->model->shape != SHAPE_LISTS || one.action != TXN_READ || other.action != TXN_READ ||
        one.key != other.key)
        return false;
    atom spare[2][3];
    struct atoms a = list_read(object->values, one.value, spare[0]);
    struct atoms b = list_read(object->values, other.value, spare[1]);
    return a.at && b.at && memcmp(a.at, b.at, (a.count < b.count ? a.count : b.count) * sizeof(atom)) != 0;
}

static bool is_impossible(struct checker *checker, const struct inference *inference)
{
    const struct object *object = checker->object;
    if (inference->read.event >= object->count)
        return false;
    const struct event *event = &object->events[inference->read.event];
    if (is_checked(event) && !glv_txn_echoes(object->values, event))
        return true;
    if (inference->other.event != NONE)
        return diverge(object, glv_step_at(object, inference->read), glv_step_at(object, inference->other));
    return trace(checker, inference->read) == READING_IMPOSSIBLE;
}

/* A table's NONE means that nothing is assumed, so the initial state gets the number after the last event. */
static uint32_t answer_for(const struct checker *checker, uint32_t event)
{
    return event < checker->object->count ? event : checker->object->count;
}

static struct entry entry_of(struct checker *checker, const struct inference *inference, uint32_t index)
{
    const struct assumption *assumption = &checker->proof->assumptions.at[inference->assumptions.first + index];
    uint32_t answer = answer_for(checker, assumption->answer);
    if (assumption->kind == ASSUME_ORDER)
        return (struct entry){&checker->ordered, pair_of(assumption->answer, assumption->about.event), answer};
    return (struct entry){&checker->reads.assumed,
                          glv_question_about(&checker->reads, assumption->about, assumption->place), answer};
}

static bool put(struct checker *checker, struct table *table, uint64_t key, uint32_t value)
{
    uint32_t *slot = glv_table_at(&checker->pool, table, key);
    checker->stopped |= !slot || !effort_spend(checker->reads.effort, 1);
    if (slot)
        *slot = value;
    return !checker->stopped;
}

static bool assume(struct checker *checker, const struct inference *inference, bool withdraw)
{
    for (uint32_t i = 0; i < inference->assumptions.count; i++) {
        struct entry entry = entry_of(checker, inference, i);
        if (!put(checker, entry.table, entry.question, withdraw ? NONE : entry.answer))
            return false;
    }
    return true;
}

/* Notes the answer that a case rules out. Its other assumptions must be ours. */
static bool take_case(struct checker *checker, uint32_t number, uint32_t earlier, struct entry open)
{
    if (earlier >= number)
        return false;
    const struct inference *inference = &checker->proof->inferences.at[earlier];
    for (uint32_t i = 0; i < inference->assumptions.count; i++) {
        struct entry entry = entry_of(checker, inference, i);
        if (entry.table == open.table && entry.question == open.question && open.answer == NONE)
            open.answer = entry.answer;
        else if (glv_table_get(entry.table, entry.question) != entry.answer)
            return false;
    }
    checker->stopped |= !effort_spend(checker->reads.effort, inference->assumptions.count);
    return put(checker, &checker->answered, open.answer, number);
}

static bool covers(struct checker *checker, uint32_t number, struct entry open, const uint32_t *answers, size_t count)
{
    struct sublist cases = checker->proof->inferences.at[number].parts;
    bool covered = true;
    for (uint32_t i = 0; covered && i < cases.count; i++)
        covered = take_case(checker, number, checker->proof->cases.at[cases.first + i], open);
    for (size_t i = 0; covered && i < count; i++)
        covered = glv_table_get(&checker->answered, answer_for(checker, answers[i])) == number;
    return covered;
}

static bool follows(struct checker *checker, uint32_t number)
{
    const struct inference *inference = &checker->proof->inferences.at[number];
    struct reads *reads = &checker->reads;
    uint32_t pair[2] = {inference->read.event, inference->other.event};
    switch (inference->rule) {
    case RULE_CYCLE:
        return is_cycle(checker, inference->parts);
    case RULE_IMPOSSIBLE_READ:
        return is_impossible(checker, inference);
    case RULE_ORDER_CASES: /* ar is total, and has a place even for a transaction that never returned */
        return pair[0] < checker->object->count && pair[1] < checker->object->count && pair[0] != pair[1] &&
               covers(checker, number, (struct entry){&checker->ordered, pair_of(pair[0], pair[1]), NONE}, pair, 2);
    case RULE_WRITER_CASES: /* somebody wrote the value */
        return trace(checker, inference->read) == READING_AMBIGUOUS &&
               covers(checker, number, (struct entry){&reads->assumed, reads->question, NONE}, reads->candidates.at,
                      reads->candidates.count);
    }
    return false;
}

struct txn_access glv_txn_proof_read(const struct txn_proof *proof, size_t index)
{
    if (index / 2 < proof->inferences.count) {
        const struct inference *inference = &proof->inferences.at[index / 2];
        return inference->rule == RULE_ORDER_CASES ? NO_ACCESS : index % 2 ? inference->other : inference->read;
    }
    const struct dependency *edge = &proof->dependencies.at[index / 2 - proof->inferences.count];
    if (index % 2)
        return edge->shown_by;
    return edge->kind == DEPENDENCY_WR ? edge->to : edge->kind == DEPENDENCY_RW ? edge->from : NO_ACCESS;
}

static bool prepare(struct checker *checker)
{
    const struct txn_proof *proof = checker->proof;
    bool fine = true;
    for (size_t i = 0; fine && i < txn_proof_reads(proof); i++)
        fine = glv_expect_read(&checker->reads, glv_txn_proof_read(proof, i));
    return fine && glv_index_writers(&checker->reads);
}

enum fit glv_check_txn_proof(const struct object *object, enum level level, const struct txn_proof *proof,
                             struct effort *effort)
{
    size_t count = proof->inferences.count;
    if (!is_transactional(object->model) || level == LEVEL_EVENTUAL || !count ||
        proof->inferences.at[count - 1].assumptions.count)
        return FIT_NO;
    struct checker checker = {object, proof, demands_of(level), .pool = pool_of(effort->budget)};
    checker.reads = (struct reads){object, effort, .pool = &checker.pool};
    checker.stopped = !prepare(&checker);
    bool valid = !checker.stopped;
    for (uint32_t i = 0; valid && i < count; i++) {
        valid = assume(&checker, &proof->inferences.at[i], false) && follows(&checker, i) &&
                assume(&checker, &proof->inferences.at[i], true);
    }
    glv_pool_release(&checker.pool);
    return checker.stopped ? FIT_NO_MEMORY : valid ? FIT_YES : FIT_NO;
}
