/* The steps of a proof about transactions, to and from JSON. */
#include "check/proof.h"

#include <inttypes.h>

static const char *const rule_names[] = {"cycle", "impossible", "orders", "writers", NULL};

struct reader {
    glv_result *result;
    const uint32_t *index_of;
    bool foreign;
    size_t step; /* the one being read, from 1 */
    struct txn_proof *proof;
};

static bool refuse(struct reader *reader, const char *cause)
{
    return glv_result_refuse(reader->result, 0, "not a proof: step %zu: %s", reader->step, cause);
}

#define ADD(reader, vector, ...)                                            \
    (PUSH(&(reader)->result->pool, (reader)->proof->vector, __VA_ARGS__) || \
     glv_result_stop((reader)->result, STOP_MEMORY))

/* -1 if it is none of them. */
static int position_among(json_t *json, const char *const *words)
{
    for (int i = 0; words[i]; i++) {
        if (json_string_length(json) == strlen(words[i]) && strcmp(json_string_value(json), words[i]) == 0)
            return i;
    }
    return -1;
}

static bool read_number(struct reader *reader, json_t *json, uint32_t *number)
{
    *number = json_integer_value(json) < NONE ? (uint32_t)json_integer_value(json) : NONE;
    return (json_is_integer(json) && json_integer_value(json) >= 0) ||
           refuse(reader, "expected an event's id or an index, which is an integer from 0");
}

static bool read_event(struct reader *reader, json_t *json, uint32_t *event)
{
    if (!read_number(reader, json, event))
        return false;
    *event = *event < reader->result->history.event_count ? reader->index_of[*event] : NONE;
    reader->foreign |= *event == NONE;
    return true;
}

static bool read_access(struct reader *reader, json_t *json, struct txn_access *access)
{
    if (json_array_size(json) != 2)
        return refuse(reader, "a step of a transaction is [ID,INDEX]");
    return read_event(reader, json_array_get(json, 0), &access->event) &&
           read_number(reader, json_array_get(json, 1), &access->step);
}

static bool read_edge(struct reader *reader, json_t *json)
{
    int kind = position_among(json_object_get(json, "kind"), glv_dependency_names);
    if (kind < 0)
        return refuse(reader, "an edge needs \"kind\", which is ww, wr, rw, process or realtime");
    struct dependency edge = {.kind = (enum dependency_kind)kind, .shown_by = NO_ACCESS};
    json_t *shown_by = json_object_get(json, "shown_by");
    return read_access(reader, json_object_get(json, "from"), &edge.from) &&
           read_access(reader, json_object_get(json, "to"), &edge.to) &&
           (!shown_by || read_access(reader, shown_by, &edge.shown_by)) && ADD(reader, dependencies, edge);
}

static bool read_case(struct reader *reader, json_t *json)
{
    uint32_t number;
    return read_number(reader, json, &number) && ADD(reader, cases, number);
}

static bool read_assumption(struct reader *reader, json_t *json)
{
    json_t *writer = json_object_get(json, "writer"), *place = json_object_get(json, "place");
    struct assumption assumption = {writer ? ASSUME_WRITER : ASSUME_ORDER, .answer = NONE};
    if (!writer && !json_object_get(json, "first"))
        return refuse(reader, "an assumption is {\"first\":ID,\"then\":ID} or {\"writer\":ID,\"read\":[ID,INDEX]}");
    bool read = writer ? (json_is_null(writer) || read_event(reader, writer, &assumption.answer)) &&
                             read_access(reader, json_object_get(json, "read"), &assumption.about) &&
                             (!place || read_number(reader, place, &assumption.place))
                       : read_event(reader, json_object_get(json, "first"), &assumption.answer) &&
                             read_event(reader, json_object_get(json, "then"), &assumption.about.event);
    return read && ADD(reader, assumptions, assumption);
}

/* `first` is how many such items the proof has so far. */
static bool read_list(struct reader *reader, json_t *list, bool (*read_item)(struct reader *, json_t *), size_t first,
                      struct sublist *items)
{
    if (!json_is_array(list) || first + json_array_size(list) >= NONE)
        return refuse(reader, "a cycle needs \"edges\", and a split \"cases\"; those and \"assume\" are lists");
    for (*items = (struct sublist){(uint32_t)first, 0}; items->count < json_array_size(list); items->count++) {
        if (!read_item(reader, json_array_get(list, items->count)))
            return false;
    }
    return true;
}

static bool read_rule(struct reader *reader, json_t *step, struct inference *inference)
{
    const struct txn_proof *proof = reader->proof;
    json_t *other = json_object_get(step, "other"), *pair = json_object_get(step, "of");
    if (inference->rule == RULE_CYCLE)
        return read_list(reader, json_object_get(step, "edges"), read_edge, proof->dependencies.count,
                         &inference->parts);
    if (inference->rule == RULE_ORDER_CASES ? !read_event(reader, json_array_get(pair, 0), &inference->read.event) ||
                                                  !read_event(reader, json_array_get(pair, 1), &inference->other.event)
                                            : !read_access(reader, json_object_get(step, "read"), &inference->read))
        return false;
    if (inference->rule == RULE_IMPOSSIBLE_READ)
        return !other || read_access(reader, other, &inference->other);
    return read_list(reader, json_object_get(step, "cases"), read_case, proof->cases.count, &inference->parts);
}

bool glv_are_inferences(json_t *steps)
{
    return position_among(json_object_get(json_array_get(steps, 0), "step"), rule_names) >= 0;
}

const struct txn_proof *glv_read_inferences(glv_result *result, json_t *steps, const uint32_t *index_of, bool *foreign)
{
    struct reader reader = {result, index_of, .proof = NEW_ZEROED(&result->pool, struct txn_proof, 1)};
    bool read = reader.proof || glv_result_stop(result, STOP_MEMORY);
    while (read && reader.proof && reader.step < json_array_size(steps)) {
        json_t *step = json_array_get(steps, reader.step++), *assumed = json_object_get(step, "assume");
        int rule = position_among(json_object_get(step, "step"), rule_names);
        struct inference inference = {rule < 0 ? RULE_CYCLE : (enum txn_rule)rule, NO_ACCESS, .other = NO_ACCESS};
        read =
            (rule >= 0 ||
             refuse(&reader, "a proof about transactions has only the steps cycle, impossible, orders and writers")) &&
            read_rule(&reader, step, &inference) &&
            (!assumed ||
             read_list(&reader, assumed, read_assumption, reader.proof->assumptions.count, &inference.assumptions)) &&
            ADD(&reader, inferences, inference);
    }
    *foreign |= reader.foreign;
    return read ? reader.proof : NULL;
}

static void write_access(const struct object *object, const char *key, struct txn_access access, struct text *text)
{
    if (access.event != NONE)
        glv_text_format(text, ",\"%s\":[%" PRIu32 ",%" PRIu32 "]", key, object->ids[access.event], access.step);
}

static void write_assumption(const struct object *object, const struct assumption *assumption, struct text *text)
{
    if (assumption->kind == ASSUME_ORDER) {
        glv_text_format(text, "{\"first\":%" PRIu32 ",\"then\":%" PRIu32 "}", object->ids[assumption->answer],
                        object->ids[assumption->about.event]);
        return;
    }
    if (assumption->answer == NONE)
        glv_text_add(text, "{\"writer\":null");
    else
        glv_text_format(text, "{\"writer\":%" PRIu32, object->ids[assumption->answer]);
    write_access(object, "read", assumption->about, text);
    if (object->model->shape == SHAPE_LISTS)
        glv_text_format(text, ",\"place\":%" PRIu32, assumption->place);
    glv_text_add(text, "}");
}

static void write_parts(const struct object *object, const struct txn_proof *proof, const struct inference *inference,
                        struct text *text)
{
    glv_text_add(text, inference->rule == RULE_CYCLE ? ",\"edges\":[" : ",\"cases\":[");
    for (uint32_t i = 0; i < inference->parts.count; i++) {
        glv_text_add(text, i ? "," : "");
        if (inference->rule != RULE_CYCLE) {
            glv_text_format(text, "%" PRIu32, proof->cases.at[inference->parts.first + i]);
            continue;
        }
        const struct dependency *edge = &proof->dependencies.at[inference->parts.first + i];
        glv_text_format(text, "{\"kind\":\"%s\"", glv_dependency_names[edge->kind]);
        write_access(object, "from", edge->from, text);
        write_access(object, "to", edge->to, text);
        write_access(object, "shown_by", edge->shown_by, text);
        glv_text_add(text, "}");
    }
    glv_text_add(text, "]");
}

void glv_write_inferences(const struct object *object, const struct txn_proof *proof, struct text *text)
{
    for (size_t number = 0; number < proof->inferences.count; number++) {
        const struct inference *inference = &proof->inferences.at[number];
        glv_text_format(text, "{\"step\":\"%s\"", rule_names[inference->rule]);
        if (inference->rule == RULE_ORDER_CASES) {
            glv_text_format(text, ",\"of\":[%" PRIu32 ",%" PRIu32 "]", object->ids[inference->read.event],
                            object->ids[inference->other.event]);
        } else {
            write_access(object, "read", inference->read, text);
            write_access(object, "other", inference->other, text);
        }
        if (inference->rule != RULE_IMPOSSIBLE_READ)
            write_parts(object, proof, inference, text);
        for (uint32_t i = 0; i < inference->assumptions.count; i++) {
            glv_text_add(text, i ? "," : ",\"assume\":[");
            write_assumption(object, &proof->assumptions.at[inference->assumptions.first + i], text);
        }
        glv_text_add(text, inference->assumptions.count ? "]" : "");
        glv_text_add(text, number + 1 < proof->inferences.count ? "},\n" : "}\n");
    }
}
