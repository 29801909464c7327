/* Reads a proof file and hands it to the proof checker. A file of the wrong shape is bad input; one of the right shape
 * that does not refute this history leaves the verdict unknown. */
#include "check/proof.h"

#include "check/witness.h"
#include <stdio.h>

struct reader {
    glv_result *result;
    uint32_t object;    /* NONE if the history has none of that name */
    uint32_t *index_of; /* by event id: its index in the object, or NONE */
    bool foreign;       /* the proof names an id that is not the object's */
    size_t step;        /* the one being read, from 1 */
    struct proof *proof;
};

static bool refuse(struct reader *reader, const char *cause)
{
    if (!reader->step)
        return glv_result_refuse(reader->result, 0, "not a proof: %s", cause);
    return glv_result_refuse(reader->result, 0, "not a proof: step %zu: %s", reader->step, cause);
}

static void *allocate(struct reader *reader, size_t count, size_t size)
{
    void *memory = count < NONE ? glv_zalloc(&reader->result->pool, count, size) : NULL;
    if (!memory)
        glv_result_stop(reader->result, STOP_MEMORY);
    return memory;
}

static bool is_word(json_t *json, const char *word)
{
    return json_string_length(json) == strlen(word) && strcmp(json_string_value(json), word) == 0;
}

static bool read_event(struct reader *reader, json_t *json, uint32_t *event)
{
    json_int_t id = json_integer_value(json);
    if (!json_is_integer(json) || id < 0)
        return refuse(reader, "expected an event's id, which is an integer from 0");
    *event = id < reader->result->history.event_count ? reader->index_of[id] : NONE;
    reader->foreign |= *event == NONE;
    return true;
}

static bool read_optional_event(struct reader *reader, json_t *step, const char *key, uint32_t *event)
{
    return !json_object_get(step, key) || read_event(reader, json_object_get(step, key), event);
}

static bool read_reference(struct reader *reader, json_t *json, struct reference *reference)
{
    static const char form[] =
        "a reference is [ID,\"ival\"], [ID,\"oval\"] or [\"init\"], with up to two indices added";
    bool initial = is_word(json_array_get(json, 0), glv_reference_roots[IN_INIT]);
    bool result = is_word(json_array_get(json, 1), glv_reference_roots[IN_OVAL]);
    size_t first = initial ? 1 : 2;
    if ((!initial && !result && !is_word(json_array_get(json, 1), glv_reference_roots[IN_IVAL])) ||
        json_array_size(json) > first + MAX_PATH)
        return refuse(reader, form);
    reference->root = initial ? IN_INIT : result ? IN_OVAL : IN_IVAL;
    for (; first + reference->depth < json_array_size(json); reference->depth++) {
        json_t *index = json_array_get(json, first + reference->depth);
        if (!json_is_integer(index) || json_integer_value(index) < 0)
            return refuse(reader, form);
        reference->path[reference->depth] =
            json_integer_value(index) < NONE ? (uint32_t)json_integer_value(index) : NONE;
    }
    return initial || read_event(reader, json_array_get(json, 0), &reference->event);
}

static bool read_references(struct reader *reader, json_t *json, struct references *references)
{
    if (!json_is_array(json))
        return refuse(reader, "expected a list of references");
    references->at = allocate(reader, json_array_size(json), sizeof *references->at);
    for (; references->at && references->count < json_array_size(json); references->count++) {
        if (!read_reference(reader, json_array_get(json, references->count), &references->at[references->count]))
            return false;
    }
    return references->at != NULL;
}

static bool read_view(struct reader *reader, json_t *step)
{
    json_t *numbers = json_object_get(step, "numbers");
    bool fine = json_array_size(numbers) > 0 && json_array_size(numbers) <= MAX_VIEWS;
    for (size_t i = 0; fine && i < json_array_size(numbers); i++) {
        json_int_t number = json_integer_value(json_array_get(numbers, i));
        reader->proof->views[i] = (uint32_t)number;
        fine = number > 0 && number < NONE;
    }
    return fine || refuse(reader, "a view has \"numbers\", a list of one or two, each from 1");
}

static bool read_forget(struct reader *reader, json_t *step)
{
    struct proof *proof = reader->proof;
    json_t *ids = json_object_get(step, "except");
    if (!json_is_array(ids))
        return refuse(reader, "forget needs \"except\", a list of event ids");
    proof->forgets = true;
    proof->remembered = allocate(reader, json_array_size(ids), sizeof *proof->remembered);
    for (; proof->remembered && proof->remembered_count < json_array_size(ids); proof->remembered_count++) {
        if (!read_event(reader, json_array_get(ids, proof->remembered_count),
                        &proof->remembered[proof->remembered_count]))
            return false;
    }
    return proof->remembered != NULL;
}

static bool read_cut(struct reader *reader, json_t *step)
{
    return read_optional_event(reader, step, "from", &reader->proof->from) &&
           read_optional_event(reader, step, "to", &reader->proof->to);
}

static bool read_project(struct reader *reader, json_t *step)
{
    struct proof *proof = reader->proof;
    proof->projection = PROJECT_VALUES;
    proof->set_count = 1;
    proof->sets = allocate(reader, 1, sizeof *proof->sets);
    return proof->sets && read_references(reader, json_object_get(step, "onto"), proof->sets);
}

static bool read_abstract(struct reader *reader, json_t *step)
{
    struct proof *proof = reader->proof;
    json_t *features = json_object_get(step, "features");
    if (!json_is_array(features))
        return refuse(reader, "abstract needs \"features\", a list of lists of references");
    proof->projection = PROJECT_FEATURES;
    proof->sets = allocate(reader, json_array_size(features), sizeof *proof->sets);
    for (; proof->sets && proof->set_count < json_array_size(features); proof->set_count++) {
        if (!read_references(reader, json_array_get(features, proof->set_count), &proof->sets[proof->set_count]))
            return false;
    }
    return proof->sets != NULL;
}

static bool read_exhaust(struct reader *reader, json_t *step)
{
    (void)step;
    reader->proof->ending = END_EXHAUST;
    return true;
}

static bool read_count(struct reader *reader, json_t *step)
{
    reader->proof->ending = END_COUNT;
    return read_event(reader, json_object_get(step, "event"), &reader->proof->second) &&
           read_optional_event(reader, step, "other", &reader->proof->first);
}

static bool read_balance(struct reader *reader, json_t *step)
{
    (void)step;
    reader->proof->ending = END_BALANCE;
    return true;
}

static bool read_overtake(struct reader *reader, json_t *step)
{
    reader->proof->ending = END_OVERTAKE;
    return read_optional_event(reader, step, "old", &reader->proof->first) &&
           read_event(reader, json_object_get(step, "by"), &reader->proof->second);
}

static bool read_query(struct reader *reader, json_t *step)
{
    reader->proof->ending = END_QUERY;
    return read_event(reader, json_object_get(step, "event"), &reader->proof->second);
}

/* A proof has at most one step of each stage, in this order, and ends in one. */
enum stage { STAGE_NONE, STAGE_VIEW, STAGE_FORGET, STAGE_CUT, STAGE_PROJECTION, STAGE_ENDING };

static const struct step_form {
    const char *name;
    enum stage stage;
    bool (*read)(struct reader *reader, json_t *step);
} step_forms[] = {
    {"view", STAGE_VIEW, read_view},
    {"forget", STAGE_FORGET, read_forget},
    {"cut", STAGE_CUT, read_cut},
    {"project", STAGE_PROJECTION, read_project},
    {"abstract", STAGE_PROJECTION, read_abstract},
    {"exhaust", STAGE_ENDING, read_exhaust},
    {"count", STAGE_ENDING, read_count},
    {"balance", STAGE_ENDING, read_balance},
    {"overtake", STAGE_ENDING, read_overtake},
    {"query", STAGE_ENDING, read_query},
    {0},
};

static bool read_steps(struct reader *reader, json_t *steps)
{
    if (glv_are_inferences(steps))
        return (reader->proof->inferences =
                    glv_read_inferences(reader->result, steps, reader->index_of, &reader->foreign)) != NULL;
    enum stage stage = STAGE_NONE;
    while (reader->step < json_array_size(steps)) {
        json_t *step = json_array_get(steps, reader->step++);
        const struct step_form *form = step_forms;
        while (form->name && !is_word(json_object_get(step, "step"), form->name))
            form++;
        if (!form->name)
            return refuse(reader, "expected {\"step\":NAME}, with the name of a step that this glv-check knows");
        if (form->stage <= stage)
            return refuse(reader,
                          "the order of steps is view, forget, cut, project or abstract, and then one that ends");
        stage = form->stage;
        if (!form->read(reader, step))
            return false;
    }
    reader->step = 0;
    return stage == STAGE_ENDING || refuse(reader, "its last step must be one that ends a proof, such as exhaust");
}

static bool find_object(struct reader *reader, json_t *name)
{
    const struct history *history = &reader->result->history;
    struct witness_keys keys = witness_keys_of(&reader->result->budget);
    bool found = glv_witness_keys(history, &keys) &&
                 glv_object_of_key(&keys, json_string_value(name), json_string_length(name), &reader->object);
    glv_values_release(&keys.values);
    if (!found)
        return glv_result_stop(reader->result, STOP_MEMORY);
    if (!(reader->index_of = allocate(reader, history->event_count, sizeof *reader->index_of)))
        return false;
    memset(reader->index_of, 0xff, history->event_count * sizeof *reader->index_of);
    for (uint32_t i = 0; reader->object != NONE && i < history->objects[reader->object].count; i++)
        reader->index_of[history->objects[reader->object].ids[i]] = i;
    return true;
}

static bool read_proof(struct reader *reader, json_t *root)
{
    json_t *version = json_object_get(root, "version"), *steps = json_object_get(root, "steps");
    if (is_word(json_object_get(root, "format"), "glv-witness"))
        return refuse(reader, "it is a witness, which --verify checks");
    if (!is_word(json_object_get(root, "format"), "glv-proof") || !json_is_integer(version))
        return refuse(reader, "expected {\"format\":\"glv-proof\",\"version\":1,\"object\":NAME,\"steps\":[...]}");
    if (json_integer_value(version) != PROOF_VERSION)
        return glv_result_refuse(reader->result, 0, "this glv-check reads proofs of version %d only; upgrade it",
                                 PROOF_VERSION);
    if (!json_is_string(json_object_get(root, "object")) || !json_is_array(steps))
        return refuse(reader, "it needs \"object\", a string, and \"steps\", a list");
    if (!(reader->proof = allocate(reader, 1, sizeof *reader->proof)))
        return false;
    *reader->proof = plain_proof();
    return find_object(reader, json_object_get(root, "object")) && read_steps(reader, steps);
}

static void reject(struct reader *reader, json_t *root)
{
    glv_result *result = reader->result;
    json_t *level = json_object_get(root, "level");
    const char *reason = "";
    if (reader->object == NONE)
        reason = ", which has no object of that name";
    else if (reader->foreign)
        reason = ": it names an id that is no event of its object";
    else if (level && !is_word(level, glv_level_names[result->level]))
        reason = "; it was made at another level, so give the same --level";
    (void)snprintf(result->fault.message, sizeof result->fault.message, "the proof does not refute this history%s",
                   reason);
}

void glv_verify_proof_document(glv_result *result, json_t *root)
{
    struct reader reader = {.result = result};
    result->proof_given = true;
    if (!read_proof(&reader, root))
        return;
    struct effort effort = effort_of(&result->budget, UNLIMITED);
    enum proof_outcome outcome = PROOF_FAILS;
    if (reader.object != NONE && !reader.foreign)
        outcome = glv_check_proof(&result->history.objects[reader.object], result->level, reader.proof, &effort);
    if (outcome == PROOF_STOPPED) {
        glv_result_stop(result, effort.stop);
    } else if (outcome == PROOF_FAILS) {
        reject(&reader, root);
    } else {
        result->verdict = GLV_VERDICT_VIOLATION;
        result->proving.proof = reader.proof;
        result->rulings[reader.object] = (struct ruling){.verdict = VERDICT_VIOLATION, .technique = "proof"};
    }
}

void glv_result_verify_proof(glv_result *result, const char *path)
{
    if (result->failed || !glv_result_open_rulings(result))
        return;
    int64_t start = glv_now();
    struct document document;
    glv_document_load(&document, result, path, "proof");
    if (glv_document_json(&document))
        glv_verify_proof_document(result, document.root);
    if (result->verdict == GLV_VERDICT_ERROR)
        result->fault_file = path;
    glv_document_release(&document);
    result->decide_time = glv_now() - start;
}
