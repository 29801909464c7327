/* Tells of a cycle of dependencies: its names, and the keys and values behind each edge. */
#include "report/describe.h"

#include <inttypes.h>
#include <stdlib.h>

enum { EDGES_TOLD = 8, OTHER_CASES_TOLD = 2 };

struct cycle {
    const struct dependency *edges;
    uint32_t length;
    uint32_t count[DEPENDENCY_REAL_TIME + 1]; /* by kind */
};

static struct cycle cycle_of(const struct txn_proof *proof, const struct inference *inference)
{
    struct cycle cycle = {.length = inference->rule == RULE_CYCLE ? inference->parts.count : 0};
    cycle.edges = cycle.length ? proof->dependencies.at + inference->parts.first : NULL;
    for (uint32_t i = 0; i < cycle.length; i++)
        cycle.count[cycle.edges[i].kind]++;
    return cycle;
}

static bool writes_key(const struct object *object, uint32_t event, atom key)
{
    for (uint32_t i = 0; i < glv_atom_length(object->values, object->events[event].ival); i++) {
        struct txn_step step = glv_txn_step(object->values, object->events[event].ival, i);
        if (step.action != TXN_READ && step.key == key)
            return true;
    }
    return false;
}

static const char *adya_name(const struct cycle *cycle)
{
    static const char *const names[][3] = {{"G0", "G0-process", "G0-realtime"},
                                           {"G1c", "G1c-process", "G1c-realtime"},
                                           {"G-single", "G-single-process", "G-single-realtime"},
                                           {"G2-item", "G2-item-process", "G2-item-realtime"}};
    uint32_t misses = cycle->count[DEPENDENCY_RW];
    return names[misses > 1 ? 3
                 : misses   ? 2
                            : cycle->count[DEPENDENCY_WR] > 0]
                [cycle->count[DEPENDENCY_REAL_TIME] ? 2 : cycle->count[DEPENDENCY_PROCESS] > 0];
}

static const char *plain_name(const struct object *object, const struct cycle *cycle)
{
    uint32_t misses = cycle->count[DEPENDENCY_RW];
    bool ordered = cycle->count[DEPENDENCY_REAL_TIME] || cycle->count[DEPENDENCY_PROCESS];
    if (!misses && !cycle->count[DEPENDENCY_WR])
        return ordered ? "writes out of order" : "write cycle";
    if (!misses)
        return ordered && cycle->length == 2 ? "future read" : "circular information flow";
    if (misses == 1 && ordered)
        return "stale read";
    bool one_key = !ordered, overwrites = true, adjacent = false;
    for (uint32_t i = 0; i < cycle->length; i++) {
        const struct dependency *edge = &cycle->edges[i];
        atom key = glv_step_at(object, edge->from).key;
        one_key = one_key && key == glv_step_at(object, cycle->edges->from).key;
        overwrites = overwrites && (edge->kind != DEPENDENCY_RW || writes_key(object, edge->from.event, key));
        adjacent |= edge->kind == DEPENDENCY_RW && cycle->edges[(i + 1) % cycle->length].kind == DEPENDENCY_RW;
    }
    if (one_key && overwrites && (misses > 1 || !cycle->count[DEPENDENCY_WR]))
        return "lost update";
    if (misses == 1)
        return one_key ? "non-repeatable read" : "read skew";
    return adjacent ? "write skew" : cycle->count[DEPENDENCY_WR] > 1 ? "long fork" : "anti-dependency cycle";
}

static void tell_edge(struct story *story, const struct dependency *edge)
{
    const struct object *object = story->object;
    uint32_t from = edge->from.event, to = edge->to.event;
    struct txn_step first = glv_step_at(object, edge->from), second = glv_step_at(object, edge->to);
    bool lists = object->model->shape == SHAPE_LISTS;
    if (edge->kind == DEPENDENCY_PROCESS) {
        glv_say(story, SAY_REASON, "process: %e came before %e in one process.", from, to);
    } else if (edge->kind == DEPENDENCY_REAL_TIME) {
        glv_say(story, SAY_REASON, "realtime: %e returned before %e began.", from, to);
    } else if (edge->kind == DEPENDENCY_WR) {
        glv_say(story, SAY_REASON,
                lists ? "wr: %e appended %v to key %v, which %e read as %l."
                      : "wr: %e wrote %v to key %v, which %e read as %l.",
                from, first.value, first.key, to, second.value);
    } else if (edge->kind == DEPENDENCY_RW) {
        glv_say(story, SAY_REASON,
                lists ? "rw: %e read key %v as %l, without the %v that %e appended."
                      : "rw: %e read key %v as %l, before the write of %v by %e.",
                from, first.key, first.value, second.value, to);
    } else if (lists && edge->shown_by.event != NONE) {
        glv_say(story, SAY_REASON, "ww: %e appended %v to key %v before %e appended %v, since %e read it as %l.", from,
                first.value, first.key, to, second.value, edge->shown_by.event,
                glv_step_at(object, edge->shown_by).value);
    } else {
        glv_say(story, SAY_REASON,
                lists ? "ww: %e appended %v to key %v before %e appended %v."
                      : "ww: %e wrote %v to key %v before %e wrote %v.",
                from, first.value, first.key, to, second.value);
    }
}

/* Continues the last sentence. */
static void trace_cycle(struct story *story, const struct cycle *cycle)
{
    glv_say_more(story, "%n", cycle->edges->from.event);
    for (uint32_t i = 0; i < cycle->length && i < EDGES_TOLD; i++)
        glv_say_more(story, " -%s-> %n", glv_dependency_names[cycle->edges[i].kind], cycle->edges[i].to.event);
    if (cycle->length > EDGES_TOLD)
        glv_say_more(story, ", and back by %d more edges, which --json lists", (int64_t)cycle->length - EDGES_TOLD);
    glv_say_more(story, ".");
}

static void tell_assumptions(struct story *story, const struct txn_proof *proof, const struct inference *inference)
{
    enum { MOST = 2 };
    for (uint32_t i = 0; i < inference->assumptions.count && i < MOST; i++) {
        const struct assumption *assumption = &proof->assumptions.at[inference->assumptions.first + i];
        glv_say_more(story, i ? " and " : "");
        if (assumption->kind == ASSUME_ORDER)
            glv_say_more(story, "%n commits before %n", assumption->answer, assumption->about.event);
        else if (assumption->answer == NONE)
            glv_say_more(story, "%n saw the initial value", assumption->about.event);
        else
            glv_say_more(story, "%n saw the value from %n", assumption->about.event, assumption->answer);
    }
    glv_say_more(story, inference->assumptions.count > MOST ? ", among other things" : "");
}

static void tell_other_cases(struct story *story, const struct txn_proof *proof, const struct inference *shown)
{
    int64_t others = 0;
    glv_say(story, SAY_REASON, "The values leave some things open. This supposes that ");
    tell_assumptions(story, proof, shown);
    for (size_t i = 0; i < proof->inferences.count; i++)
        others += proof->inferences.at[i].rule <= RULE_IMPOSSIBLE_READ && &proof->inferences.at[i] != shown;
    glv_say_more(story,
                 others == 1 ? "; the other case fails too." : "; the %d other cases fail too, as --proof shows.",
                 others);
    for (size_t i = 0; others <= OTHER_CASES_TOLD && i < proof->inferences.count; i++) {
        struct cycle cycle = cycle_of(proof, &proof->inferences.at[i]);
        if (!cycle.length || &proof->inferences.at[i] == shown)
            continue;
        glv_say(story, SAY_REASON, "If ");
        tell_assumptions(story, proof, &proof->inferences.at[i]);
        glv_say_more(story, ": ");
        trace_cycle(story, &cycle);
    }
}

static void tell_cycle(struct story *story, const struct cycle *cycle)
{
    static const enum edge_kind kinds[] = {EDGE_WW, EDGE_WR, EDGE_RW, EDGE_SESSION, EDGE_REAL_TIME};
    uint32_t told = cycle->length < EDGES_TOLD ? cycle->length : EDGES_TOLD;
    story->anomaly = plain_name(story->object, cycle);
    story->adya = adya_name(cycle);
    story->cycle = cycle->edges;
    story->cycle_length = cycle->length;
    story->subject = cycle->edges->from.event;
    glv_say(story, SAY_SUMMARY, "Each of these transactions must come before the next: ");
    trace_cycle(story, cycle);
    for (uint32_t i = 0; i < told; i++) {
        const struct dependency *edge = &cycle->edges[i];
        glv_story_edge(story, edge->from.event, edge->to.event, kinds[edge->kind]);
        tell_edge(story, edge);
        story->subject = edge->kind == DEPENDENCY_RW ? edge->from.event : story->subject;
    }
}

/* Most cases merely rule out an odd order. The telling one has the most reads in it. */
static const struct inference *telling_case(const struct txn_proof *proof)
{
    const struct inference *best = proof->inferences.at;
    uint64_t most = 0;
    for (size_t i = 0; i < proof->inferences.count; i++) {
        struct cycle cycle = cycle_of(proof, &proof->inferences.at[i]);
        uint64_t score = ((uint64_t)cycle.count[DEPENDENCY_RW] << 32) + cycle.count[DEPENDENCY_WR] + (cycle.length > 0);
        best = score > most ? &proof->inferences.at[i] : best;
        most = score > most ? score : most;
    }
    return best;
}

static int compare_events(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

bool glv_tell_of_transactions(struct story *story, const struct txn_proof *proof, struct events *observed)
{
    uint32_t *events = NEW(story->pool, uint32_t, txn_proof_reads(proof));
    if (!events)
        return false;
    for (size_t i = 0; i < txn_proof_reads(proof); i++)
        events[i] = glv_txn_proof_read(proof, i).event;
    qsort(events, txn_proof_reads(proof), sizeof *events, compare_events);
    *observed = (struct events){events, 0};
    for (size_t i = 0; i < txn_proof_reads(proof) && events[i] != NONE; i++) {
        if (!observed->count || events[i] != events[observed->count - 1])
            events[observed->count++] = events[i];
    }
    const struct inference *shown = telling_case(proof);
    struct cycle cycle = cycle_of(proof, shown);
    if (cycle.length)
        tell_cycle(story, &cycle);
    else
        glv_tell_of_read(story, shown);
    if (proof->inferences.count > 1)
        tell_other_cases(story, proof, shown);
    glv_hint_isolation(story, proof);
    return true;
}

static void write_value(const struct cycle_writer *writer, const struct object *object, const char *key, atom value)
{
    if (writer->words) {
        glv_describe_tail(object->values, value, BRIEF_VALUE / 2, writer->words);
        writer->quote(writer->context, key);
    } else {
        glv_text_format(writer->text, ",\"%s\":", key);
        glv_text_atom(writer->text, object->values, value);
    }
}

void glv_write_cycle(const struct story *story, uint32_t limit, const struct cycle_writer *writer)
{
    const struct object *object = story->object;
    glv_text_add(writer->text, "[");
    for (uint32_t i = 0; i < story->cycle_length && i < limit; i++) {
        const struct dependency *edge = &story->cycle[i];
        glv_text_format(writer->text, "%s{\"from\":%" PRIu32 ",\"to\":%" PRIu32 ",\"kind\":\"%s\"", i ? "," : "",
                        event_id(object, edge->from.event), event_id(object, edge->to.event),
                        glv_dependency_names[edge->kind]);
        if (edge->kind <= DEPENDENCY_RW) {
            write_value(writer, object, "key", glv_step_at(object, edge->from).key);
            write_value(writer, object, "from_value", glv_step_at(object, edge->from).value);
            write_value(writer, object, "to_value", glv_step_at(object, edge->to).value);
        }
        glv_text_add(writer->text, "}");
    }
    glv_text_add(writer->text, "]");
}
