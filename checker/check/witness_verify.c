/* Reads a witness file and hands it to the verifier. A file of the wrong shape is bad input; one of the right shape
 * that is no abstract execution of this history is rejected. */
#include "check/witness.h"

#include "check/document.h"
#include "history/fault.h"

struct reader {
    glv_result *result;
    struct witness_keys keys;
    struct pool pool;
    const glv_value **entries; /* by object */
    uint32_t *index_of;        /* by event id: its index in its object */
    const glv_value *foreign;  /* the key of an entry for no object of the history */
};

static bool refuse(struct reader *reader, const char *cause)
{
    return glv_result_refuse(reader->result, 0, "not a witness: %s", cause);
}

static bool out_of_memory(struct reader *reader)
{
    return glv_result_stop(reader->result, STOP_MEMORY);
}

static bool is_string(glv_value value, const char *text)
{
    return value.type == GLV_STRING && value.length == strlen(text) && memcmp(value.as.string, text, value.length) == 0;
}

/* NULL if there is none, or `map` is no map. */
static const glv_value *member(glv_value map, const char *key)
{
    for (size_t i = 0; map.type == GLV_MAP && i < map.length; i++) {
        if (is_string(map.as.items[2 * i], key))
            return &map.as.items[2 * i + 1];
    }
    return NULL;
}

static bool is_number(glv_value value, int number)
{
    return value.type == GLV_INT ? value.as.integer == number : value.type == GLV_REAL && value.as.real == number;
}

static bool match_entries(struct reader *reader, glv_value root)
{
    const struct history *history = &reader->result->history;
    const glv_value *version = member(root, "version"), *objects = member(root, "objects");
    if (version && !is_number(*version, WITNESS_VERSION))
        return glv_result_refuse(reader->result, 0, "this glv-check reads witnesses of version %d only; upgrade it",
                                 WITNESS_VERSION);
    if (!objects || objects->type != GLV_MAP)
        return refuse(reader, "expected {\"objects\":{NAME:{\"ar\":[IDS]}}}");
    reader->entries = NEW_ZEROED(&reader->pool, const glv_value *, history->object_count);
    reader->index_of = NEW_ZEROED(&reader->pool, uint32_t, history->event_count);
    if (!reader->entries || !reader->index_of || !glv_witness_keys(history, &reader->keys))
        return out_of_memory(reader);
    for (size_t i = 0; i < objects->length; i++) {
        const glv_value *name = &objects->as.items[2 * i], *entry = name + 1, *ar = member(*entry, "ar");
        if (!ar || ar->type != GLV_LIST)
            return refuse(reader, "each object needs \"ar\", a list of event ids");
        uint32_t index;
        if (!glv_object_of_key(&reader->keys, name->as.string, name->length, &index))
            return out_of_memory(reader);
        if (index != NONE)
            reader->entries[index] = entry;
        else if (!reader->result->reading.shards && ar->length)
            reader->foreign = name;
    }
    return true;
}

/* NONE if the object has no such event. */
static uint32_t index_in(const struct reader *reader, const struct object *object, int64_t id)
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

static bool take_order(struct reader *reader, const struct object *object, glv_value ar, struct witness *witness)
{
    if (ar.length > object->count)
        return reject(reader, object->name, PREDICATE_TOTAL_ORDER, NONE, "ar lists more events than the object has");
    witness->ar = NEW(&reader->pool, uint32_t, ar.length);
    if (!witness->ar)
        return out_of_memory(reader);
    for (uint32_t i = 0; i < object->count; i++)
        reader->index_of[object->ids[i]] = i;
    for (; witness->count < ar.length; witness->count++) {
        glv_value id = ar.as.items[witness->count];
        if (id.type != GLV_INT)
            return refuse(reader, "\"ar\" must hold integers");
        witness->ar[witness->count] = index_in(reader, object, id.as.integer);
        if (witness->ar[witness->count] == NONE)
            return reject(reader, object->name, PREDICATE_TOTAL_ORDER, NONE, "ar lists an id that is not its event");
    }
    return true;
}

/* Negative unless the key is all digits. A number too large for an id gives another that is. */
static int64_t id_of_key(glv_value key)
{
    int64_t id = key.length ? 0 : -1;
    for (size_t i = 0; id >= 0 && i < key.length; i++)
        id = !is_digit(key.as.string[i]) ? -1 : id > NONE ? id : 10 * id + (key.as.string[i] - '0');
    return id;
}

static bool take_choices(struct reader *reader, const struct object *object, const glv_value *results,
                         struct witness *witness)
{
    if (!results)
        return true;
    if (results->type != GLV_MAP)
        return refuse(reader, "\"results\" must map event ids to values");
    witness->choices = NEW(&reader->pool, struct choice, results->length);
    if (!witness->choices)
        return out_of_memory(reader);
    for (size_t i = 0; i < results->length; i++) {
        int64_t id = id_of_key(results->as.items[2 * i]);
        if (id < 0)
            return refuse(reader, "\"results\" must map event ids to values");
        struct choice choice = {index_in(reader, object, id),
                                glv_intern(&reader->result->history.values, results->as.items[2 * i + 1])};
        if (choice.result == ATOM_NONE)
            return out_of_memory(reader);
        if (choice.event == NONE)
            return reject(reader, object->name, PREDICATE_RVAL, NONE, "results names an id that is not its event");
        witness->choices[witness->choice_count++] = choice;
    }
    return true;
}

static bool take_seen(struct reader *reader, const glv_value *seen, struct witness *witness)
{
    if (!seen)
        return true;
    if (seen->type != GLV_LIST)
        return refuse(reader, "\"seen\" must be a list of integers");
    if (!(witness->seen = NEW(&reader->pool, int64_t, seen->length)))
        return out_of_memory(reader);
    for (; witness->seen_count < seen->length; witness->seen_count++) {
        if (seen->as.items[witness->seen_count].type != GLV_INT)
            return refuse(reader, "\"seen\" must be a list of integers");
        witness->seen[witness->seen_count] = seen->as.items[witness->seen_count].as.integer;
    }
    return true;
}

static bool verify_object(struct reader *reader, uint32_t index)
{
    glv_result *result = reader->result;
    const struct object *object = &result->history.objects[index];
    const glv_value *entry = reader->entries[index];
    struct witness witness = {0};
    if (!entry)
        return reject(reader, object->name, PREDICATE_TOTAL_ORDER, NONE, "the witness has no ar for it");
    if (!take_order(reader, object, *member(*entry, "ar"), &witness) ||
        !take_choices(reader, object, member(*entry, "results"), &witness) ||
        (!is_plain_level(result->level) && !take_seen(reader, member(*entry, "seen"), &witness)))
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
    atom name = glv_intern(&result->history.values, *reader->foreign);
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
    struct document document;
    glv_document_load(&document, result, path, "witness");
    glv_value root = glv_document_value(&document);
    if (!result->failed && match_entries(&reader, root))
        verify_objects(&reader);
    const glv_value *level = member(root, "level");
    if (result->verdict == GLV_VERDICT_VIOLATION && level && level->type == GLV_STRING &&
        !is_string(*level, glv_level_names[result->level]))
        WARN(&result->history, "the witness was made at level %s; give the same --level",
             glv_quote_bytes(level->as.string, level->length).text);
    if (result->verdict == GLV_VERDICT_ERROR)
        result->fault_file = path;
    glv_document_release(&document);
    glv_values_release(&reader.keys.values);
    glv_pool_release(&reader.pool);
    result->decide_time = glv_now() - start;
}
