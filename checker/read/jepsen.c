/* Pairs each invocation with its process's next entry. Time is position in the file. */
#include "read/jepsen.h"

#include "read/token.h"
#include <inttypes.h>
#include <strings.h>

struct caller {
    enum { CALLER_IDLE, CALLER_WAITING, CALLER_CRASHED } state;
    uint32_t invocation;
    uint32_t index; /* of its event; NONE if another shard has it */
    uint32_t object;
    uint32_t method;
};

static const char *const part_names[] = {"process", "type", "f", "value", "key"};
static const char *const type_names[] = {"invoke", "ok", "fail", "info"};

static size_t index_of(const char *text, size_t length, const char *const *words, size_t count)
{
    size_t i = 0;
    while (i < count && !(length && (*text | ' ') == *words[i] && glv_spells(text, length, words[i])))
        i++;
    return i;
}

/* Some converters to JSON leave the colon on a keyword. */
static glv_value without_colon(glv_value word)
{
    bool colon = word.type == GLV_STRING && word.length && *word.as.string == ':';
    return colon ? string_of(word.as.string + 1, word.length - 1) : word;
}

enum part glv_part_named(const char *key, size_t length)
{
    glv_value word = without_colon(string_of(key, length));
    return (enum part)index_of(word.as.string, word.length, part_names, PART_OTHER);
}

enum entry_type glv_entry_type(glv_value word)
{
    word = without_colon(word);
    return word.type == GLV_STRING ? (enum entry_type)index_of(word.as.string, word.length, type_names, ENTRY_OTHER)
                                   : ENTRY_OTHER;
}

static bool has(const struct entry *entry, enum part part)
{
    return entry->present >> part & 1;
}

bool glv_entry_set(struct entry *entry, enum part part, glv_value value, struct fault *fault)
{
    if (has(entry, part))
        return FAIL(fault, entry->line, "the key :%s is repeated; keep one", part_names[part]);
    entry->present |= 1U << part;
    entry->parts[part] = part == PART_F ? without_colon(value) : value;
    return true;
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

/* A call must not pass for an annotation: that would hide it from the check. */
static bool annotate(struct jepsen *jepsen, const struct entry *entry, enum entry_type type)
{
    struct values *values = &jepsen->builder->history->values;
    glv_value process = entry->parts[PART_PROCESS];
    glv_value f = entry->parts[PART_F];
    if (!has(entry, PART_PROCESS) && (type < ENTRY_INFO || !has(entry, PART_TYPE)))
        return FAIL(jepsen->builder->fault, entry->line,
                    "the entry has no :process; each needs :process, :type and :f");
    if (is_numeral(process))
        return FAIL(jepsen->builder->fault, entry->line, "the :process %s is a string; write a client's as an integer",
                    glv_quote_value(process).text);
    if (type == ENTRY_OK && !jepsen->stray_line && !glv_is_word(without_colon(process), "nemesis"))
        jepsen->stray_line = entry->line;
    return add_aside(jepsen, (struct aside){.what = ASIDE_ANNOTATION,
                                            .line = entry->line,
                                            .stime = jepsen->entries,
                                            .process = glv_intern(values, process),
                                            .method = glv_intern(values, f.type == GLV_STRING ? f : glv_string("")),
                                            .value = glv_intern(values, entry->parts[PART_VALUE])});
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
           index_of(f.as.string, f.length, reads, READS) < READS;
}

static bool holds_nil(glv_value value)
{
    bool found = glv_is_null(value);
    for (uint32_t i = 0; value.type == GLV_LIST && !found && i < value.length; i++)
        found = holds_nil(value.as.items[i]);
    return found;
}

/* A list with a gap to fill in means more than one plain read: [key [nil nil]], or the steps of a transaction. */
static void warn_of_read_with_gaps(struct jepsen *jepsen, const struct entry *entry, glv_value value)
{
    const struct model *model = jepsen->options->model;
    if (value.type != GLV_LIST || !glv_is_word(entry->parts[PART_F], "read") || (model && model->external) ||
        !holds_nil(value))
        return;
    WARN(jepsen->builder->history,
         "the :read on line %" PRIu64 " is invoked with %s, but is checked as a read of one whole value; %s",
         entry->line, glv_quote_value(value).text,
         is_pair(value) && value.as.items[0].type != GLV_LIST && !jepsen->options->independent
             ? "if that is [key value], use --independent"
             : "if it has steps or parts, make it a :txn or give a model of your own");
}

/* Finds the object that an :invoke or an :ok names, or NONE if it names none, and its value for that object. */
static bool split(struct jepsen *jepsen, const struct entry *entry, uint32_t *object, glv_value *value)
{
    glv_value key = entry->parts[PART_KEY];
    *value = entry->parts[PART_VALUE];
    *object = NONE;
    if (glv_is_null(key)) {
        if (!jepsen->options->independent)
            return true;
        bool record = value->length == 2 && glv_member(*value, "key") && glv_member(*value, "value");
        if (!is_pair(*value) && !record)
            return FAIL(jepsen->builder->fault, entry->line,
                        "with --independent each :value must be [key value], but this one is %s",
                        glv_quote_value(*value).text);
        key = record ? *glv_member(*value, "key") : value->as.items[0];
        *value = record ? *glv_member(*value, "value") : value->as.items[1];
    }
    return (*object = glv_builder_object(jepsen->builder, &key)) != NONE;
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

static bool stage_event(struct jepsen *jepsen, struct caller *caller, glv_value value)
{
    struct builder *builder = jepsen->builder;
    caller->index = (uint32_t)builder->count;
    struct event *event = glv_builder_append(builder, caller->object, caller->invocation);
    if (!event)
        return false;
    *event = (struct event){.stime = jepsen->entries,
                            .rtime = INT64_MAX,
                            .ival = glv_intern(&builder->history->values, value),
                            .proc = (uint32_t)(caller - jepsen->callers.at),
                            .method = (uint16_t)caller->method,
                            .flags = EVENT_PENDING};
    return event->ival != ATOM_NONE || no_memory(builder->fault);
}

static bool invoke(struct jepsen *jepsen, const struct entry *entry, uint32_t process)
{
    struct builder *builder = jepsen->builder;
    struct caller *caller = &jepsen->callers.at[process];
    if (entry->parts[PART_F].type != GLV_STRING)
        return FAIL(builder->fault, entry->line, "the invocation's :f is %s; it must name the method, as :read does",
                    glv_quote_value(entry->parts[PART_F]).text);
    if (!jepsen->options->independent && looks_keyed(jepsen, entry))
        return FAIL(builder->fault, entry->line,
                    "the call is invoked with %s, which looks like [key value]; use --independent",
                    glv_quote_value(entry->parts[PART_VALUE]).text);
    if (caller->state != CALLER_IDLE &&
        !(caller = caller_of(jepsen, glv_builder_successor(builder, process, entry->line))))
        return false;
    *caller =
        (struct caller){.state = CALLER_WAITING, .invocation = (uint32_t)jepsen->invocations.count, .index = NONE};
    if (!PUSH(&builder->scratch, jepsen->invocations, (struct invocation){.entry = jepsen->entries & INT32_MAX}))
        return no_memory(builder->fault);
    glv_value value;
    glv_value unnamed = glv_string("default");
    if (!split(jepsen, entry, &caller->object, &value) ||
        (caller->object == NONE && (caller->object = glv_builder_object(builder, &unnamed)) == NONE) ||
        (caller->method = glv_builder_method(builder, &entry->parts[PART_F], entry->line)) == NONE)
        return false;
    warn_of_read_with_gaps(jepsen, entry, value);
    return !builder->drafts.at[caller->object].kept || stage_event(jepsen, caller, value);
}

static uint64_t invocation_line(const struct jepsen *jepsen, const struct caller *caller)
{
    return glv_lines_get(&jepsen->builder->history->entry_lines, jepsen->invocations.at[caller->invocation].entry);
}

static bool differs(struct jepsen *jepsen, const struct entry *entry, const struct caller *caller, const char *what)
{
    return FAIL(jepsen->builder->fault, entry->line,
                "the entry completes process %" PRId64 "'s call from line %" PRIu64
                ", but has another %s; are entries missing, or do two clients share the process?",
                entry->parts[PART_PROCESS].as.integer, invocation_line(jepsen, caller), what);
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
    event->flags = 0;
    event->oval = has(entry, PART_VALUE) ? glv_intern(&builder->history->values, value) : event->ival;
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

static bool complete(struct jepsen *jepsen, const struct entry *entry, enum entry_type type, struct caller *caller)
{
    struct builder *builder = jepsen->builder;
    if (caller->state != CALLER_WAITING)
        return FAIL(builder->fault, entry->line,
                    "this :%s of process %" PRId64 " completes a call that was never invoked%s", type_names[type],
                    entry->parts[PART_PROCESS].as.integer,
                    caller->state == CALLER_CRASHED ? ", or that already ended in :info"
                                                    : "; is the start of the history, or an :invoke, missing?");
    glv_value f = entry->parts[PART_F];
    uint32_t method = f.type == GLV_STRING ? glv_builder_method(builder, &f, entry->line) : caller->method;
    if (method == NONE)
        return false;
    if (method != caller->method) {
        glv_value spare[2];
        glv_value invoked =
            glv_atom_value(&builder->history->values, builder->method_numbers.atoms.at[caller->method], spare);
        if (invoked.length != f.length || strncasecmp(invoked.as.string, f.as.string, f.length) != 0)
            return differs(jepsen, entry, caller, ":f");
    }
    caller->state = type == ENTRY_INFO ? CALLER_CRASHED : CALLER_IDLE;
    return type == ENTRY_INFO || (type == ENTRY_OK ? succeed(jepsen, entry, caller) : fail(jepsen, caller));
}

static bool take_call(struct jepsen *jepsen, const struct entry *entry, enum entry_type type)
{
    if (type == ENTRY_OTHER)
        return FAIL(jepsen->builder->fault, entry->line, "the :type is %s; it must be :invoke, :ok, :fail or :info",
                    has(entry, PART_TYPE) ? glv_quote_value(entry->parts[PART_TYPE]).text : "missing");
    uint32_t process = glv_builder_process(jepsen->builder, &entry->parts[PART_PROCESS], entry->line);
    struct caller *caller = caller_of(jepsen, process);
    return caller && (type == ENTRY_INVOKE ? invoke(jepsen, entry, process) : complete(jepsen, entry, type, caller));
}

bool glv_jepsen_entry(struct jepsen *jepsen, const struct entry *entry)
{
    struct history *history = jepsen->builder->history;
    history->jepsen = true;
    if (jepsen->entries == MOST_EVENTS)
        return FAIL(jepsen->builder->fault, entry->line, "more than %d entries; split the history by key", MOST_EVENTS);
    if (!lines_add(&history->pool, &history->entry_lines, jepsen->entries, entry->line))
        return no_memory(jepsen->builder->fault);
    enum entry_type type = glv_entry_type(entry->parts[PART_TYPE]);
    bool taken =
        entry->parts[PART_PROCESS].type == GLV_INT ? take_call(jepsen, entry, type) : annotate(jepsen, entry, type);
    jepsen->entries++;
    if (!taken && history->entry_lines.shared)
        glv_fault_append(jepsen->builder->fault, " (entry %" PRIu32 ")", jepsen->entries);
    return taken;
}

bool glv_jepsen_map(struct jepsen *jepsen, glv_value map, uint64_t line)
{
    struct entry entry = {.line = line};
    for (size_t member = 0; member < map.length; member++) {
        const glv_value *pair = &map.as.items[2 * member];
        enum part part = glv_part_named(pair->as.string, pair->length);
        if (part != PART_OTHER && !glv_entry_set(&entry, part, pair[1], jepsen->builder->fault))
            return false;
    }
    return glv_jepsen_entry(jepsen, &entry);
}
