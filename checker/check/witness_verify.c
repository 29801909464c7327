/* Reads a witness file and hands it to the verifier. A file of the wrong shape is bad input; one of the right shape
 * that is no abstract execution of this history is rejected. */
#include "check/witness.h"

#include "check/document.h"
#include "history/fault.h"
#include <stdlib.h>

struct reader {
    glv_result *result;
    struct witness_keys keys;
    struct pool pool;
    json_t **entries;    /* by object */
    uint32_t *index_of;  /* by event id: its index in its object */
    const char *foreign; /* the key of an entry for no object of the history */
};

static bool refuse(struct reader *reader, const char *cause)
{
    return glv_result_refuse(reader->result, 0, "not a witness: %s", cause);
}

static bool out_of_memory(struct reader *reader)
{
    return glv_result_stop(reader->result, STOP_MEMORY);
}

static bool match_entries(struct reader *reader, json_t *root)
{
    const struct history *history = &reader->result->history;
    json_t *version = json_object_get(root, "version");
    json_t *objects = json_object_get(root, "objects");
    if (version && json_number_value(version) != WITNESS_VERSION)
        return glv_result_refuse(reader->result, 0, "this glv-check reads witnesses of version %d only; upgrade it",
                                 WITNESS_VERSION);
    if (!json_is_object(objects))
        return refuse(reader, "expected {\"objects\":{NAME:{\"ar\":[IDS]}}}");
    reader->entries = NEW_ZEROED(&reader->pool, json_t *, history->object_count);
    reader->index_of = NEW_ZEROED(&reader->pool, uint32_t, history->event_count);
    if (!reader->entries || !reader->index_of || !glv_witness_keys(history, &reader->keys))
        return out_of_memory(reader);
    for (void *at = json_object_iter(objects); at; at = json_object_iter_next(objects, at)) {
        const char *name = json_object_iter_key(at);
        if (!json_is_array(json_object_get(json_object_iter_value(at), "ar")))
            return refuse(reader, "each object needs \"ar\", a list of event ids");
        uint32_t index;
        if (!glv_object_of_key(&reader->keys, name, strlen(name), &index))
            return out_of_memory(reader);
        if (index != NONE)
            reader->entries[index] = json_object_iter_value(at);
        else if (!reader->result->reading.shards && json_array_size(json_object_get(json_object_iter_value(at), "ar")))
            reader->foreign = name;
    }
    return true;
}

static atom intern_json(struct reader *reader, json_t *json);

static atom intern_collection(struct reader *reader, json_t *json)
{
    struct values *values = &reader->result->history.values;
    bool map = json_is_object(json);
    size_t count = map ? 2 * json_object_size(json) : json_array_size(json);
    atom *items = NEW(&reader->pool, atom, count);
    void *entry = json_object_iter(json);
    for (size_t i = 0; items && i < count; i++) {
        if (!map) {
            items[i] = intern_json(reader, json_array_get(json, i));
        } else if (i % 2 == 0) {
            items[i] = glv_intern(values, glv_string(json_object_iter_key(entry)));
        } else {
            items[i] = intern_json(reader, json_object_iter_value(entry));
            entry = json_object_iter_next(json, entry);
        }
        if (items[i] == ATOM_NONE)
            return ATOM_NONE;
    }
    if (!items)
        return ATOM_NONE;
    return map ? glv_intern_map(values, items, count / 2) : glv_intern_list(values, items, count);
}

static atom intern_json(struct reader *reader, json_t *json)
{
    struct values *values = &reader->result->history.values;
    if (json_is_object(json) || json_is_array(json))
        return intern_collection(reader, json);
    if (json_is_string(json))
        return glv_intern_string(values, json_string_value(json), json_string_length(json));
    if (json_is_integer(json))
        return glv_intern_int(values, json_integer_value(json));
    if (json_is_real(json))
        return glv_intern_real(values, json_real_value(json));
    return json_is_null(json) ? ATOM_NULL : atom_of_bool(json_is_true(json));
}

/* NONE if the object has no such event. */
static uint32_t index_in(const struct reader *reader, const struct object *object, long long id)
{
    if (id < 0 || id >= reader->result->history.event_count)
        return NONE;
    uint32_t index = reader->index_of[id];
    return index < object->count && object->ids[index] == id ? index : NONE;
}

static bool reject(struct reader *reader, atom object, enum predicate predicate, uint32_t id, const char *detail)
{
    reader->result->rejection = (struct rejection){predicate, object, id, detail};
    reader->result->verdict = GLV_VERDICT_VIOLATION;
    return false;
}

static bool take_order(struct reader *reader, const struct object *object, json_t *ar, struct witness *witness)
{
    if (json_array_size(ar) > object->count)
        return reject(reader, object->name, PREDICATE_TOTAL_ORDER, NONE, "ar lists more events than the object has");
    witness->ar = NEW(&reader->pool, uint32_t, json_array_size(ar));
    if (!witness->ar)
        return out_of_memory(reader);
    for (uint32_t i = 0; i < object->count; i++)
        reader->index_of[object->ids[i]] = i;
    for (; witness->count < json_array_size(ar); witness->count++) {
        json_t *id = json_array_get(ar, witness->count);
        if (!json_is_integer(id))
            return refuse(reader, "\"ar\" must hold integers");
        witness->ar[witness->count] = index_in(reader, object, json_integer_value(id));
        if (witness->ar[witness->count] == NONE)
            return reject(reader, object->name, PREDICATE_TOTAL_ORDER, NONE, "ar lists an id that is not its event");
    }
    return true;
}

static bool take_choices(struct reader *reader, const struct object *object, json_t *results, struct witness *witness)
{
    if (!results)
        return true;
    if (!json_is_object(results))
        return refuse(reader, "\"results\" must map event ids to values");
    witness->choices = NEW(&reader->pool, struct choice, json_object_size(results));
    if (!witness->choices)
        return out_of_memory(reader);
    for (void *at = json_object_iter(results); at; at = json_object_iter_next(results, at)) {
        const char *key = json_object_iter_key(at);
        if (!*key || key[strspn(key, "0123456789")])
            return refuse(reader, "\"results\" must map event ids to values");
        struct choice choice = {index_in(reader, object, strtoll(key, NULL, 10)),
                                intern_json(reader, json_object_iter_value(at))};
        if (choice.result == ATOM_NONE)
            return out_of_memory(reader);
        if (choice.event == NONE)
            return reject(reader, object->name, PREDICATE_RVAL, NONE, "results names an id that is not its event");
        witness->choices[witness->choice_count++] = choice;
    }
    return true;
}

static bool take_seen(struct reader *reader, json_t *seen, struct witness *witness)
{
    if (seen && !json_is_array(seen))
        return refuse(reader, "\"seen\" must be a list of integers");
    if (seen && !(witness->seen = NEW(&reader->pool, int64_t, json_array_size(seen))))
        return out_of_memory(reader);
    for (; witness->seen_count < json_array_size(seen); witness->seen_count++) {
        if (!json_is_integer(json_array_get(seen, witness->seen_count)))
            return refuse(reader, "\"seen\" must be a list of integers");
        witness->seen[witness->seen_count] = json_integer_value(json_array_get(seen, witness->seen_count));
    }
    return true;
}

static bool verify_object(struct reader *reader, uint32_t index)
{
    glv_result *result = reader->result;
    const struct object *object = &result->history.objects[index];
    json_t *entry = reader->entries[index];
    struct witness witness = {0};
    if (!entry)
        return reject(reader, object->name, PREDICATE_TOTAL_ORDER, NONE, "the witness has no ar for it");
    if (!take_order(reader, object, json_object_get(entry, "ar"), &witness) ||
        !take_choices(reader, object, json_object_get(entry, "results"), &witness) ||
        (!is_plain_level(result->level) && !take_seen(reader, json_object_get(entry, "seen"), &witness)))
        return false;
    struct effort effort = effort_of(&result->budget, UNLIMITED);
    struct flaw flaw;
    if (!glv_verify(object, result->level, &witness, &effort, &flaw))
        return glv_result_stop(result, effort.stop);
    if (flaw.predicate != PREDICATE_NONE)
        return reject(reader, object->name, flaw.predicate, flaw.event == NONE ? NONE : object->ids[flaw.event], NULL);
    atomic_fetch_add_explicit(&result->progress.settled, object->count, memory_order_relaxed);
    return true;
}

static void verify_objects(struct reader *reader)
{
    glv_result *result = reader->result;
    for (uint32_t i = 0; i < result->history.object_count; i++) {
        bool accepted = verify_object(reader, i);
        if (!result->failed)
            result->rulings[i] =
                (struct ruling){.verdict = accepted ? VERDICT_CONSISTENT : VERDICT_VIOLATION, .technique = "witness"};
        if (!accepted)
            return;
    }
    result->verdict = GLV_VERDICT_CONSISTENT;
    if (!reader->foreign)
        return;
    atom name = glv_intern(&result->history.values, glv_string(reader->foreign));
    if (name == ATOM_NONE)
        out_of_memory(reader);
    else
        reject(reader, name, PREDICATE_TOTAL_ORDER, NONE, "the history has no such object");
}

void glv_result_verify(glv_result *result, const char *path)
{
    if (result->failed || !glv_result_open_rulings(result))
        return;
    int64_t start = glv_now();
    struct reader reader = {
        .result = result, .keys = witness_keys_of(&result->budget), .pool = pool_of(&result->budget)};
    result->verified = true;
    struct document document = glv_document_load(result, path, "witness");
    json_t *root = document.root;
    if (!result->failed && match_entries(&reader, root))
        verify_objects(&reader);
    const char *level = json_string_value(json_object_get(root, "level"));
    if (result->verdict == GLV_VERDICT_VIOLATION && level && strcmp(level, glv_level_names[result->level]) != 0)
        WARN(&result->history, "the witness was made at level %s; give the same --level",
             glv_quote_bytes(level, strlen(level)).text);
    if (result->verdict == GLV_VERDICT_ERROR)
        result->fault_file = path;
    glv_document_release(result, &document);
    glv_values_release(&reader.keys.values);
    glv_pool_release(&reader.pool);
    result->decide_time = glv_now() - start;
}
