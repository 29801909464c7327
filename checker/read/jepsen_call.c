/* Pairs each invocation with its process's next entry. Time is position in the file until the end. */
#include "read/fields.h"
#include "read/jepsen_parts.h"
#include <inttypes.h>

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

struct caller *glv_jepsen_free_caller(struct jepsen *jepsen, const struct entry *entry, uint32_t process)
{
    struct caller *caller = &jepsen->callers.at[process];
    return caller->state == CALLER_IDLE
               ? caller
               : caller_of(jepsen, glv_builder_successor(jepsen->builder, process, entry->line));
}

static bool invoke(struct jepsen *jepsen, const struct entry *entry, uint32_t process)
{
    struct builder *builder = jepsen->builder;
    glv_value f = entry->parts[PART_F];
    if (f.type != GLV_STRING) {
        glv_fault_set(builder->fault, entry->line, "the invocation's :f is %s; it must name the method, as :read does",
                      glv_quote_value(f).text);
        return misnamed(jepsen);
    }
    if (!jepsen->options->independent && is_pair(entry->parts[PART_VALUE]) && glv_jepsen_looks_keyed(jepsen, entry))
        return FAIL(builder->fault, entry->line,
                    "the call is invoked with %s, which looks like [key value]; use --independent",
                    glv_quote_value(entry->parts[PART_VALUE]).text);
    if (jepsen->drains.count)
        glv_jepsen_note_inner_call(jepsen, entry);
    struct caller *caller = glv_jepsen_free_caller(jepsen, entry, process);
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
    if (!caller->is_txn && value.type == GLV_LIST && glv_jepsen_warn_of_gaps(jepsen, entry, value))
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
    return glv_jepsen_add_aside(jepsen, (struct aside){.what = ASIDE_FAILED_CALL,
                                                       .line = invocation_line(jepsen, caller),
                                                       .stime = event->stime,
                                                       .process = builder->process_numbers.atoms.at[event->proc],
                                                       .object = builder->object_numbers.atoms.at[caller->object],
                                                       .method = builder->method_numbers.atoms.at[caller->method],
                                                       .value = event->ival});
}

bool glv_jepsen_complete_nothing(struct jepsen *jepsen, const struct entry *entry, enum entry_type type, bool crashed)
{
    if (type == ENTRY_INFO)
        return glv_jepsen_annotate(jepsen, entry);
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
        return glv_jepsen_complete_nothing(jepsen, entry, type, caller->state == CALLER_CRASHED);
    if (!has_method_of(jepsen, caller, &entry->parts[PART_F]))
        return type == ENTRY_INFO ? glv_jepsen_annotate(jepsen, entry) : differs(jepsen, entry, caller, ":f");
    note_final(jepsen, entry, caller);
    caller->state = type == ENTRY_INFO ? CALLER_CRASHED : CALLER_IDLE;
    return type == ENTRY_INFO || (type == ENTRY_OK ? succeed(jepsen, entry, caller) : fail(jepsen, caller));
}

static bool is_drain(const struct jepsen *jepsen, glv_value f)
{
    const struct model *model = jepsen->options->model;
    return f.length == strlen("drain") && (f.type != GLV_STRING || (*f.as.string | ' ') == 'd') &&
           glv_is_word(f, "drain") && !(model && glv_method_named(model, f.as.string, f.length));
}

bool glv_jepsen_take_call(struct jepsen *jepsen, const struct entry *entry, enum entry_type type)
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
        return glv_jepsen_take_drain(jepsen, entry, type, process);
    return caller && (type == ENTRY_INVOKE ? invoke(jepsen, entry, process) : complete(jepsen, entry, type, caller));
}
