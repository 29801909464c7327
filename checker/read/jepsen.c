/* Pairs each invocation with its process's next entry. Time is position in the file until the end. */
#include "read/jepsen.h"

#include "read/edn.h"
#include "read/fields.h"
#include <inttypes.h>

struct caller {
    enum { CALLER_IDLE, CALLER_WAITING, CALLER_CRASHED } state;
    uint32_t invocation;
    uint32_t index; /* of its event; NONE if another shard has it */
    uint32_t object;
    uint32_t method;
    bool is_txn;
};

static bool has(const struct entry *entry, enum part part)
{
    return entry->present >> part & 1;
}

static bool add_aside(struct jepsen *jepsen, struct aside aside)
{
    struct history *history = jepsen->builder->history;
    aside.rtime = jepsen->entries;
    return (aside.process != ATOM_NONE && aside.method != ATOM_NONE && aside.value != ATOM_NONE &&
            PUSH(&history->pool, history->asides, aside)) ||
           no_memory(jepsen->builder->fault);
}

static bool is_numeral(glv_value value)
{
    uint32_t digits = 0;
    while (value.type == GLV_STRING && digits < value.length && is_digit(value.as.string[digits]))
        digits++;
    return digits && digits == value.length;
}

static bool is_nemesis(glv_value process)
{
    process = process.type == GLV_LIST ? glv_item(process, 0) : process;
    return process.type == GLV_STRING && (memmem(process.as.string, process.length, "nemesis", strlen("nemesis")) ||
                                          glv_is_word(without_colon(process), "nemesis"));
}

static bool annotate(struct jepsen *jepsen, const struct entry *entry)
{
    struct values *values = &jepsen->builder->history->values;
    glv_value f = entry->parts[PART_F];
    return add_aside(jepsen, (struct aside){.what = ASIDE_ANNOTATION,
                                            .line = entry->line,
                                            .stime = jepsen->entries,
                                            .process = glv_intern(values, entry->parts[PART_PROCESS]),
                                            .method = glv_intern(values, f.type == GLV_STRING ? f : glv_string("")),
                                            .value = glv_intern(values, entry->parts[PART_VALUE])});
}

/* For a fault that --rename may cure, which is so only at the start. Returns false. */
static bool misnamed(struct jepsen *jepsen)
{
    jepsen->builder->fault->misnamed = !jepsen->invocations.count;
    return false;
}

/* An entry whose :process is no integer. A call must not pass for an annotation in silence. */
static bool take_named(struct jepsen *jepsen, const struct entry *entry, enum entry_type type)
{
    struct builder *builder = jepsen->builder;
    glv_value process = entry->parts[PART_PROCESS];
    if (!has(entry, PART_PROCESS) && (type < ENTRY_INFO || !has(entry, PART_TYPE))) {
        glv_fault_set(builder->fault, entry->line, "the entry has no :process; each needs :process, :type and :f");
        return misnamed(jepsen);
    }
    if (is_numeral(process))
        return FAIL(builder->fault, entry->line, "the :process %s is a string; write a client's as an integer",
                    glv_quote_value(process).text);
    if (!annotate(jepsen, entry))
        return false;
    if (type <= ENTRY_OK && !jepsen->skipped_line && !is_nemesis(process)) {
        jepsen->skipped_line = entry->line;
        jepsen->skipped_process = builder->history->asides.at[builder->history->asides.count - 1].process;
    }
    return true;
}

static bool is_pair(glv_value value)
{
    return value.type == GLV_LIST && value.length == 2;
}

/* Whether it is a built-in call that takes no argument, invoked with [key nil]. */
static bool looks_keyed(const struct jepsen *jepsen, const struct entry *entry)
{
    static const char *const reads[] = {"read", "get", "dequeue", "pop", "poll", "peek", "size", "acquire", "release"};
    enum { READS = sizeof reads / sizeof *reads };
    const struct model *model = jepsen->options->model;
    glv_value value = entry->parts[PART_VALUE];
    glv_value f = entry->parts[PART_F];
    return is_pair(value) && glv_is_null(value.as.items[1]) && !(model && model->external) &&
           glv_word_among(f.as.string, f.length, reads, READS) < READS;
}

static bool holds_nil(glv_value value)
{
    bool found = glv_is_null(value);
    for (uint32_t i = 0; value.type == GLV_LIST && !found && i < value.length; i++)
        found = holds_nil(value.as.items[i]);
    return found;
}

/* A list with a gap to fill in means more than one plain read: [key [nil nil]], or the steps of a transaction. */
static bool warn_of_read_with_gaps(struct jepsen *jepsen, const struct entry *entry, glv_value value)
{
    const struct model *model = jepsen->options->model;
    struct history *history = jepsen->builder->history;
    if (value.type != GLV_LIST || !glv_is_word(entry->parts[PART_F], "read") || (model && model->external) ||
        !holds_nil(value))
        return false;
    WARN(history, "the :read on %s is invoked with %s, but is checked as a read of one whole value; %s",
         glv_quote_place(history, entry->line).text, glv_quote_value(value).text,
         is_pair(value) && value.as.items[0].type != GLV_LIST && !jepsen->options->independent
             ? "if that is [key value], use --independent"
             : "if it has steps or parts, make it a :txn or give a model of your own");
    return true;
}

static bool split_key(struct jepsen *jepsen, const struct entry *entry, uint32_t *object, glv_value *value)
{
    glv_value key = entry->parts[PART_KEY];
    *value = entry->parts[PART_VALUE];
    *object = NONE;
    if (glv_is_null(key)) {
        *value = value->type == GLV_MAP && !glv_member(*value, "key") ? edn_untagged(*value) : *value;
        bool record = value->length == 2U + (glv_member(*value, "#") != NULL) && glv_member(*value, "key") &&
                      glv_member(*value, "value");
        if (!is_pair(*value) && !record)
            return FAIL(jepsen->builder->fault, entry->line,
                        "with --independent each :value must be [key value], but this one is %s",
                        glv_quote_value(*value).text);
        key = record ? *glv_member(*value, "key") : value->as.items[0];
        *value = record ? *glv_member(*value, "value") : value->as.items[1];
    }
    return (*object = glv_builder_object(jepsen->builder, &key)) != NONE;
}

/* Finds the object that an :invoke or an :ok names, or NONE if it names none, and its value for that object. */
static inline bool split(struct jepsen *jepsen, const struct entry *entry, uint32_t *object, glv_value *value)
{
    *value = entry->parts[PART_VALUE];
    *object = NONE;
    if (!glv_is_null(entry->parts[PART_KEY]))
        return split_key(jepsen, entry, object, value);
    if (!jepsen->options->independent)
        return true;
    if (is_pair(*value) && (*object = cached_name(&jepsen->builder->object_numbers, value->as.items)) != NONE) {
        *value = value->as.items[1];
        return true;
    }
    return split_key(jepsen, entry, object, value);
}

/* NULL after a fault. */
static struct caller *caller_of(struct jepsen *jepsen, uint32_t process)
{
    if (process == NONE)
        return NULL;
    if (process == jepsen->callers.count && !PUSH(&jepsen->builder->scratch, jepsen->callers, (struct caller){0})) {
        no_memory(jepsen->builder->fault);
        return NULL;
    }
    return &jepsen->callers.at[process];
}

/* The mark may stand on either entry of a call. One that fails is dropped, so its object remembers it. */
static void note_final(struct jepsen *jepsen, const struct entry *entry, const struct caller *caller)
{
    if (!has(entry, PART_FINAL) || !is_true(entry->parts[PART_FINAL]) || caller->index == NONE)
        return;
    jepsen->builder->events[caller->index].flags |= EVENT_FINAL;
    jepsen->builder->drafts.at[caller->object].marks_final = true;
}

/* `request` is ATOM_NULL for an invocation. */
static inline atom keep_value(struct jepsen *jepsen, const struct caller *caller, glv_value value, atom request)
{
    struct builder *builder = jepsen->builder;
    bool integer = value.type == GLV_INT;
    if ((value.type == GLV_NULL) | (integer & fits_small(value.as.integer)))
        return atom_of_small(value.as.integer) & (0 - (atom)integer);
    return caller->is_txn
               ? glv_store_steps(&jepsen->steps, &builder->scratch, &builder->history->values, value, request)
               : glv_intern(&builder->history->values, value);
}

static bool stage_event(struct jepsen *jepsen, struct caller *caller, glv_value value)
{
    struct builder *builder = jepsen->builder;
    caller->index = (uint32_t)builder->count;
    struct event *event = glv_builder_append(builder, caller->object, caller->invocation);
    if (!event)
        return false;
    *event = (struct event){.stime = jepsen->entries,
                            .rtime = INT64_MAX,
                            .ival = keep_value(jepsen, caller, value, ATOM_NULL),
                            .proc = (uint32_t)(caller - jepsen->callers.at),
                            .method = (uint16_t)caller->method,
                            .flags = EVENT_PENDING};
    return event->ival != ATOM_NONE || no_memory(builder->fault);
}

/* The caller that makes an invocation: a new one, if the process's last call is still open. NULL after a fault. */
static struct caller *free_caller(struct jepsen *jepsen, const struct entry *entry, uint32_t process)
{
    struct caller *caller = &jepsen->callers.at[process];
    return caller->state == CALLER_IDLE
               ? caller
               : caller_of(jepsen, glv_builder_successor(jepsen->builder, process, entry->line));
}

/* Like split(), for an :invoke: one that names no object means the default one. */
static inline bool split_invocation(struct jepsen *jepsen, const struct entry *entry, uint32_t *object,
                                    glv_value *value)
{
    if (!split(jepsen, entry, object, value))
        return false;
    if (*object == NONE && !jepsen->unnamed)
        jepsen->unnamed = glv_builder_object(jepsen->builder, &glv_unnamed_object) + 1;
    *object = *object == NONE ? jepsen->unnamed - 1 : *object;
    return *object != NONE;
}

/* NULL if the entry's process is in none. */
static struct drain *open_drain(struct jepsen *jepsen, const struct entry *entry)
{
    uint32_t index = glv_table_get(&jepsen->open_drains, (uint64_t)entry->parts[PART_PROCESS].as.integer);
    return index == NONE ? NULL : &jepsen->drains.at[index];
}

static bool invoke(struct jepsen *jepsen, const struct entry *entry, uint32_t process)
{
    static const char *const takes[] = {"dequeue", "pop", "poll"};
    struct builder *builder = jepsen->builder;
    glv_value f = entry->parts[PART_F];
    if (f.type != GLV_STRING) {
        glv_fault_set(builder->fault, entry->line, "the invocation's :f is %s; it must name the method, as :read does",
                      glv_quote_value(f).text);
        return misnamed(jepsen);
    }
    if (!jepsen->options->independent && looks_keyed(jepsen, entry))
        return FAIL(builder->fault, entry->line,
                    "the call is invoked with %s, which looks like [key value]; use --independent",
                    glv_quote_value(entry->parts[PART_VALUE]).text);
    struct drain *drain = jepsen->drains.count ? open_drain(jepsen, entry) : NULL;
    if (drain)
        drain->wraps |=
            glv_word_among(f.as.string, f.length, takes, sizeof takes / sizeof *takes) < sizeof takes / sizeof *takes;
    struct caller *caller = free_caller(jepsen, entry, process);
    if (!caller)
        return false;
    *caller =
        (struct caller){.state = CALLER_WAITING, .invocation = (uint32_t)jepsen->invocations.count, .index = NONE};
    if (!PUSH(&builder->scratch, jepsen->invocations, (struct invocation){.entry = jepsen->entries & INT32_MAX}))
        return no_memory(builder->fault);
    glv_value value;
    if (!split_invocation(jepsen, entry, &caller->object, &value) ||
        (caller->method = glv_builder_method(builder, &entry->parts[PART_F], entry->line)) == NONE)
        return false;
    caller->is_txn = f.length == 3 && memcmp(f.as.string, "txn", 3) == 0;
    if (!caller->is_txn && warn_of_read_with_gaps(jepsen, entry, value))
        value = glv_null();
    if (builder->drafts.at[caller->object].kept && !stage_event(jepsen, caller, value))
        return false;
    note_final(jepsen, entry, caller);
    return true;
}

static uint64_t invocation_line(const struct jepsen *jepsen, const struct caller *caller)
{
    return glv_lines_get(&jepsen->builder->history->entry_lines, jepsen->invocations.at[caller->invocation].entry);
}

static bool differs(struct jepsen *jepsen, const struct entry *entry, const struct caller *caller, const char *what)
{
    return FAIL(jepsen->builder->fault, entry->line,
                "the entry completes process %" PRId64 "'s call from %s"
                ", but has another %s; are entries missing, or do two clients share the process?",
                entry->parts[PART_PROCESS].as.integer,
                glv_quote_place(jepsen->builder->history, invocation_line(jepsen, caller)).text, what);
}

static bool succeed(struct jepsen *jepsen, const struct entry *entry, const struct caller *caller)
{
    struct builder *builder = jepsen->builder;
    uint32_t object = NONE;
    glv_value value = entry->parts[PART_VALUE];
    bool valueless = jepsen->options->independent && !has(entry, PART_VALUE);
    if (!valueless && !split(jepsen, entry, &object, &value))
        return false;
    if (object != NONE && object != caller->object)
        return differs(jepsen, entry, caller, "key");
    if (caller->index == NONE)
        return true;
    struct event *event = &builder->events[caller->index];
    event->rtime = jepsen->entries;
    event->flags &= EVENT_FINAL;
    event->oval = has(entry, PART_VALUE) ? keep_value(jepsen, caller, value, event->ival) : event->ival;
    return event->oval != ATOM_NONE || no_memory(builder->fault);
}

static bool fail(struct jepsen *jepsen, const struct caller *caller)
{
    const struct builder *builder = jepsen->builder;
    jepsen->invocations.at[caller->invocation].failed = true;
    if (caller->index == NONE)
        return true;
    const struct event *event = &builder->events[caller->index];
    return add_aside(jepsen, (struct aside){.what = ASIDE_FAILED_CALL,
                                            .line = invocation_line(jepsen, caller),
                                            .stime = event->stime,
                                            .process = builder->process_numbers.atoms.at[event->proc],
                                            .object = builder->object_numbers.atoms.at[caller->object],
                                            .method = builder->method_numbers.atoms.at[caller->method],
                                            .value = event->ival});
}

/* An :info that completes nothing is an annotation, as it is for Knossos. */
static bool complete_nothing(struct jepsen *jepsen, const struct entry *entry, enum entry_type type, bool crashed)
{
    if (type == ENTRY_INFO)
        return annotate(jepsen, entry);
    return FAIL(jepsen->builder->fault, entry->line,
                "this :%s of process %" PRId64 " completes a call that was never invoked%s", glv_entry_types[type],
                entry->parts[PART_PROCESS].as.integer,
                crashed ? ", or that already ended in :info"
                        : "; is the start of the history, or an :invoke, missing?");
}

static bool has_method_of(const struct jepsen *jepsen, const struct caller *caller, const glv_value *f)
{
    struct builder *builder = jepsen->builder;
    if (f->type != GLV_STRING || cached_name(&builder->method_numbers, f) == caller->method)
        return true;
    glv_value spare[2];
    return glv_same_name(
        *f, glv_atom_value(&builder->history->values, builder->method_numbers.atoms.at[caller->method], spare));
}

static bool complete(struct jepsen *jepsen, const struct entry *entry, enum entry_type type, struct caller *caller)
{
    if (caller->state != CALLER_WAITING)
        return complete_nothing(jepsen, entry, type, caller->state == CALLER_CRASHED);
    if (!has_method_of(jepsen, caller, &entry->parts[PART_F]))
        return type == ENTRY_INFO ? annotate(jepsen, entry) : differs(jepsen, entry, caller, ":f");
    note_final(jepsen, entry, caller);
    caller->state = type == ENTRY_INFO ? CALLER_CRASHED : CALLER_IDLE;
    return type == ENTRY_INFO || (type == ENTRY_OK ? succeed(jepsen, entry, caller) : fail(jepsen, caller));
}

static void warn_of_drain(struct jepsen *jepsen, const struct entry *entry, glv_value value)
{
    struct history *history = jepsen->builder->history;
    WARN(
        history,
        "the :drain that ends at %s has the value %s, which is ignored, since only a list in an :ok says what it took; "
        "to have its elements checked, record each as a :dequeue",
        glv_quote_place(history, entry->line).text, glv_quote_value(value).text);
}

static bool end_drain(struct jepsen *jepsen, const struct entry *entry, enum entry_type type, struct drain *drain)
{
    struct builder *builder = jepsen->builder;
    glv_value value = entry->parts[PART_VALUE];
    uint32_t object;
    drain->failed = type == ENTRY_FAIL;
    if (type != ENTRY_OK) {
        bool keyed = jepsen->options->independent && glv_is_null(entry->parts[PART_KEY]);
        value = edn_untagged(keyed && is_pair(value) ? value.as.items[1] : value);
        if (value.type == GLV_LIST && value.length && !drain->wraps)
            warn_of_drain(jepsen, entry, value);
        return true;
    }
    drain->rtime = jepsen->entries;
    if (value.type == GLV_LIST && !split(jepsen, entry, &object, &value))
        return false;
    value = edn_untagged(value);
    if (!drain->wraps && ((value.type == GLV_INT && value.as.integer) || (value.type == GLV_MAP && value.length)))
        warn_of_drain(jepsen, entry, value);
    drain->wraps |= value.type != GLV_LIST;
    drain->unordered = entry->value_is_set;
    drain->count = drain->wraps ? 0 : value.length;
    drain->taken = drain->wraps ? ATOM_NULL : glv_intern(&builder->history->values, value);
    return drain->taken != ATOM_NONE || no_memory(builder->fault);
}

static bool take_drain(struct jepsen *jepsen, const struct entry *entry, enum entry_type type, uint32_t process)
{
    struct builder *builder = jepsen->builder;
    uint32_t *open =
        glv_table_at(&builder->scratch, &jepsen->open_drains, (uint64_t)entry->parts[PART_PROCESS].as.integer);
    if (!open)
        return no_memory(builder->fault);
    uint32_t index = *open;
    *open = type == ENTRY_INVOKE ? (uint32_t)jepsen->drains.count : NONE;
    if (type != ENTRY_INVOKE)
        return index == NONE ? complete_nothing(jepsen, entry, type, false)
                             : end_drain(jepsen, entry, type, &jepsen->drains.at[index]);
    const struct caller *caller = free_caller(jepsen, entry, process);
    struct drain drain = {.stime = jepsen->entries, .rtime = INT64_MAX, .line = entry->line};
    glv_value value;
    if (!caller || !split_invocation(jepsen, entry, &drain.object, &value))
        return false;
    drain.process = (uint32_t)(caller - jepsen->callers.at);
    return PUSH(&builder->scratch, jepsen->drains, drain) || no_memory(builder->fault);
}

static bool is_drain(const struct jepsen *jepsen, glv_value f)
{
    const struct model *model = jepsen->options->model;
    return f.length == strlen("drain") && (f.type != GLV_STRING || (*f.as.string | ' ') == 'd') &&
           glv_is_word(f, "drain") && !(model && glv_method_named(model, f.as.string, f.length));
}

static bool take_call(struct jepsen *jepsen, const struct entry *entry, enum entry_type type)
{
    if (type == ENTRY_OTHER) {
        glv_fault_set(jepsen->builder->fault, entry->line, "the :type is %s; it must be :invoke, :ok, :fail or :info",
                      has(entry, PART_TYPE) ? glv_quote_value(entry->parts[PART_TYPE]).text : "missing");
        return misnamed(jepsen);
    }
    int64_t name = entry->parts[PART_PROCESS].as.integer;
    jepsen->last_process = name > jepsen->last_process ? name : jepsen->last_process;
    jepsen->has_values |= entry->parts[PART_VALUE].type != GLV_NULL;
    uint32_t process = cached_name(&jepsen->builder->process_numbers, &entry->parts[PART_PROCESS]);
    if (process == NONE)
        process = glv_builder_process(jepsen->builder, &entry->parts[PART_PROCESS], entry->line);
    struct caller *caller = caller_of(jepsen, process);
    if (caller && is_drain(jepsen, entry->parts[PART_F]))
        return take_drain(jepsen, entry, type, process);
    return caller && (type == ENTRY_INVOKE ? invoke(jepsen, entry, process) : complete(jepsen, entry, type, caller));
}

static void rename_words(const struct renames *renames, struct entry *entry)
{
    glv_value process = glv_rename_word(renames, entry->parts[PART_PROCESS]);
    glv_value type = glv_rename_word(renames, entry->parts[PART_TYPE]);
    glv_value f = glv_rename_word(renames, entry->parts[PART_F]);
    bool is_type = glv_entry_type(type) != ENTRY_OTHER;
    entry->parts[PART_PROCESS] = process.type == GLV_INT ? process : entry->parts[PART_PROCESS];
    entry->parts[PART_TYPE] = is_type ? type : entry->parts[PART_TYPE];
    entry->parts[PART_F] = f.type == GLV_STRING && glv_entry_type(f) == ENTRY_OTHER ? f : entry->parts[PART_F];
}

static bool looks_like_steps(glv_value value)
{
    glv_value step = value.type == GLV_LIST && value.length ? value.as.items[0] : glv_null();
    return value.type == GLV_LIST &&
           (!value.length || (step.type == GLV_LIST && step.length == 3 && step.as.items[0].type == GLV_STRING));
}

/* Elle's own files may leave out the :f of a transaction, and every :process. Calls that overlap cannot be of one
 * client, and are left to be refused. */
static void fill_in_for_elle(struct jepsen *jepsen, struct entry *entry, enum entry_type type)
{
    bool steps = type == ENTRY_INVOKE && looks_like_steps(entry->parts[PART_VALUE]);
    if (steps && !has(entry, PART_F))
        entry->parts[PART_F] = glv_string("txn");
    if (has(entry, PART_PROCESS) || type == ENTRY_OTHER)
        return;
    jepsen->one_client |= steps && !jepsen->invocations.count && glv_is_word(entry->parts[PART_F], "txn");
    bool waiting = jepsen->callers.count && jepsen->callers.at[jepsen->callers.count - 1].state == CALLER_WAITING;
    if (jepsen->one_client && waiting == (type != ENTRY_INVOKE))
        entry->parts[PART_PROCESS] = glv_int(0);
}

bool glv_jepsen_entry(struct jepsen *jepsen, struct entry *entry)
{
    struct history *history = jepsen->builder->history;
    history->jepsen = true;
    if (jepsen->entries == MOST_EVENTS)
        return FAIL(jepsen->builder->fault, entry->line, "more than %d entries; split the history by key", MOST_EVENTS);
    if (!lines_add(&history->pool, &history->entry_lines, jepsen->entries, entry->line))
        return no_memory(jepsen->builder->fault);
    if (jepsen->renames->count)
        rename_words(jepsen->renames, entry);
    enum entry_type type = glv_entry_type(entry->parts[PART_TYPE]);
    if (jepsen->one_client && entry->parts[PART_PROCESS].type == GLV_INT)
        return FAIL(jepsen->builder->fault, entry->line,
                    "this entry has a :process, but those before it have none; give each its own");
    if (!has(entry, PART_F) || !has(entry, PART_PROCESS))
        fill_in_for_elle(jepsen, entry, type);
    bool taken =
        entry->parts[PART_PROCESS].type == GLV_INT ? take_call(jepsen, entry, type) : take_named(jepsen, entry, type);
    taken = taken && ((!has(entry, PART_TIME) && !history->files) || glv_jepsen_note_time(jepsen, entry, type));
    jepsen->entries++;
    if (!taken && history->entry_lines.shared)
        glv_fault_append(jepsen->builder->fault, " (entry %" PRIu32 ")", jepsen->entries);
    return taken;
}

void glv_jepsen_next_file(struct jepsen *jepsen)
{
    glv_free(&jepsen->builder->scratch, jepsen->open_drains.slots);
    jepsen->open_drains = (struct table){0};
}

bool glv_jepsen_map(struct jepsen *jepsen, glv_value map, uint64_t line)
{
    struct entry entry = {.value_is_set = jepsen->value_is_set, .line = line};
    for (size_t member = 0; member < map.length; member++) {
        const glv_value *pair = &map.as.items[2 * member];
        enum part part = glv_part_named(pair->as.string, pair->length);
        if (part != PART_OTHER && !glv_entry_set(&entry, part, pair[1], jepsen->builder->fault))
            return false;
    }
    return glv_jepsen_entry(jepsen, &entry);
}
