/* A :drain that returns a list stands for one dequeue of each element, in that order, and then one that finds the queue
 * empty, all somewhere between its two entries.
 *
 * The calls of a process cannot overlap, so the dequeues need one instant to stand at. If every call that overlaps the
 * drain is open at some one instant, putting them there orders them against exactly the calls that the drain is ordered
 * against. If there is no such instant, each gets the whole span and a process of its own. That forgets their order,
 * which can hide a violation but not cause one, and a warning says so.
 *
 * A :drain that crashed may have taken any number of elements: it stands for as many pending dequeues as there are. */
#include "history/methods.h"
#include "read/edn.h"
#include "read/jepsen_parts.h"
#include <stdlib.h>

void glv_jepsen_note_inner_call(struct jepsen *jepsen, const struct entry *entry)
{
    static const char *const takes[] = {"dequeue", "pop", "poll"};
    enum { TAKES = sizeof takes / sizeof *takes };
    glv_value f = entry->parts[PART_F];
    uint32_t open = glv_table_get(&jepsen->open_drains, (uint64_t)entry->parts[PART_PROCESS].as.integer);
    if (open != NONE)
        jepsen->drains.at[open].wraps |= glv_word_among(f.as.string, f.length, takes, TAKES) < TAKES;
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

bool glv_jepsen_take_drain(struct jepsen *jepsen, const struct entry *entry, enum entry_type type, uint32_t process)
{
    struct builder *builder = jepsen->builder;
    uint32_t *open =
        glv_table_at(&builder->scratch, &jepsen->open_drains, (uint64_t)entry->parts[PART_PROCESS].as.integer);
    if (!open)
        return no_memory(builder->fault);
    uint32_t index = *open;
    *open = type == ENTRY_INVOKE ? (uint32_t)jepsen->drains.count : NONE;
    if (type != ENTRY_INVOKE)
        return index == NONE ? glv_jepsen_complete_nothing(jepsen, entry, type, false)
                             : end_drain(jepsen, entry, type, &jepsen->drains.at[index]);
    const struct caller *caller = glv_jepsen_free_caller(jepsen, entry, process);
    struct drain drain = {.stime = jepsen->entries, .rtime = INT64_MAX, .line = entry->line};
    glv_value value;
    if (!caller || !split_invocation(jepsen, entry, &drain.object, &value))
        return false;
    drain.process = (uint32_t)(caller - jepsen->callers.at);
    return PUSH(&builder->scratch, jepsen->drains, drain) || no_memory(builder->fault);
}

struct instant {
    uint32_t object;
    int64_t time;
};

struct expansion {
    struct jepsen *jepsen;
    uint16_t take; /* the number of the method's name */
    /* Of all calls and drains, in order. */
    struct instant *starts;
    struct instant *ends;
    size_t count;
};

static int compare_instants(const void *first, const void *second)
{
    const struct instant *a = first;
    const struct instant *b = second;
    return a->object != b->object ? (a->object > b->object) - (a->object < b->object)
                                  : (a->time > b->time) - (a->time < b->time);
}

static bool sort_instants(struct expansion *expansion)
{
    const struct jepsen *jepsen = expansion->jepsen;
    struct builder *builder = jepsen->builder;
    expansion->starts = NEW(&builder->scratch, struct instant, builder->count + jepsen->drains.count);
    expansion->ends = NEW(&builder->scratch, struct instant, builder->count + jepsen->drains.count);
    if (!expansion->starts || !expansion->ends)
        return no_memory(builder->fault);
    for (size_t i = 0; i < builder->count; i++) {
        expansion->starts[i] = (struct instant){builder->objects[i], builder->events[i].stime};
        expansion->ends[expansion->count++] = (struct instant){builder->objects[i], builder->events[i].rtime};
    }
    for (const struct drain *drain = jepsen->drains.at; drain < jepsen->drains.at + jepsen->drains.count; drain++) {
        if (drain->wraps || drain->failed)
            continue;
        expansion->starts[expansion->count] = (struct instant){drain->object, drain->stime};
        expansion->ends[expansion->count++] = (struct instant){drain->object, drain->rtime};
    }
    qsort(expansion->starts, expansion->count, sizeof(struct instant), compare_instants);
    qsort(expansion->ends, expansion->count, sizeof(struct instant), compare_instants);
    return glv_in_time(builder->scratch.budget, builder->fault);
}

/* How many of the instants are before `limit`, or with `inclusive` not after it. */
static size_t count_before(const struct instant *instants, size_t count, struct instant limit, bool inclusive)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (compare_instants(&instants[middle], &limit) < inclusive)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* The last start before the drain ends, if no call that overlaps the drain has ended by then. */
static bool find_common_instant(const struct expansion *expansion, const struct drain *drain, int64_t *instant)
{
    size_t started =
        count_before(expansion->starts, expansion->count, (struct instant){drain->object, drain->rtime}, true);
    size_t ended =
        count_before(expansion->ends, expansion->count, (struct instant){drain->object, drain->stime}, false);
    *instant = expansion->starts[started - 1].time;
    return *instant <= expansion->ends[ended].time;
}

static bool add_take(struct expansion *expansion, const struct drain *drain, struct event event, bool own_process)
{
    struct builder *builder = expansion->jepsen->builder;
    struct history *history = builder->history;
    uint32_t id = history->event_count;
    if (id == MOST_EVENTS)
        return FAIL(builder->fault, drain->line, "more than %d events; split the history by key", MOST_EVENTS);
    if (!lines_add(&history->pool, &history->event_lines, history->event_count++, drain->line))
        return no_memory(builder->fault);
    if (!builder->drafts.at[drain->object].kept)
        return true;
    event.method = expansion->take;
    event.proc = own_process ? glv_builder_successor(builder, drain->process, drain->line) : drain->process;
    struct event *room = event.proc == NONE ? NULL : glv_builder_append(builder, drain->object, id);
    if (room)
        *room = event;
    return room && in_time_at(id, builder->scratch.budget, builder->fault);
}

static bool expand_list(struct expansion *expansion, const struct drain *drain)
{
    const struct builder *builder = expansion->jepsen->builder;
    struct history *history = builder->history;
    int64_t instant;
    bool together = find_common_instant(expansion, drain, &instant);
    if (!together && drain->count && builder->drafts.at[drain->object].kept)
        WARN(history,
             "calls began and ended during the :drain at %s, so the order of its dequeues is not checked; to have it "
             "checked, record each as a :dequeue",
             glv_quote_place(history, drain->line).text);
    for (uint32_t i = 0; i <= drain->count; i++) {
        bool last = i == drain->count;
        bool apart = (!together || drain->unordered) && !last;
        bool ordered = together && !drain->unordered;
        struct event event = {.stime = ordered && i ? instant : drain->stime,
                              .rtime = ordered && !last ? instant : drain->rtime,
                              .oval = last ? ATOM_NULL : glv_atom_item(&history->values, drain->taken, i)};
        if (!add_take(expansion, drain, event, apart))
            return false;
    }
    return true;
}

/* For each object, at most how many elements no dequeue that returned has taken. NULL after a fault. */
static int64_t *count_leftovers(struct builder *builder)
{
    const struct values *values = &builder->history->values;
    int64_t *left = NEW(&builder->scratch, int64_t, builder->drafts.count);
    if (!left) {
        no_memory(builder->fault);
        return NULL;
    }
    for (size_t i = 0; i < builder->drafts.count; i++)
        left[i] = builder->init == ATOM_NONE ? 0 : glv_atom_length(values, builder->init);
    for (size_t i = 0; i < builder->count; i++) {
        const struct event *event = &builder->events[i];
        const struct method *method = method_for(builder, builder->model, event->method);
        if (method && (method->flags & METHOD_TAKES) == METHOD_TAKES)
            left[builder->objects[i]] -= !is_pending(event) && event->oval != ATOM_NULL;
        else if (method && (method->flags & METHOD_UPDATE))
            left[builder->objects[i]]++;
    }
    return left;
}

/* Pending dequeues never end, so those of an object's first crashed drain serve the later ones too. */
static bool expand_crashed(struct expansion *expansion)
{
    struct jepsen *jepsen = expansion->jepsen;
    struct builder *builder = jepsen->builder;
    int64_t *left = count_leftovers(builder);
    uint32_t *first = left ? NEW_ZEROED(&builder->scratch, uint32_t, builder->drafts.count) : NULL; /* from 1 */
    if (!first)
        return no_memory(builder->fault);
    for (uint32_t i = 0; i < jepsen->drains.count; i++) {
        const struct drain *drain = &jepsen->drains.at[i];
        uint32_t *known = &first[drain->object];
        if (drain->rtime == INT64_MAX && !drain->failed && !drain->wraps &&
            (!*known || drain->stime < jepsen->drains.at[*known - 1].stime))
            *known = i + 1;
    }
    for (size_t object = 0; object < builder->drafts.count; object++) {
        const struct drain *drain = first[object] ? &jepsen->drains.at[first[object] - 1] : NULL;
        for (int64_t i = 0; drain && i < left[object]; i++) {
            if (!add_take(expansion, drain, (struct event){drain->stime, INT64_MAX, .flags = EVENT_PENDING}, true))
                return false;
        }
    }
    return true;
}

static bool find_take(struct expansion *expansion)
{
    struct builder *builder = expansion->jepsen->builder;
    const struct model *model = builder->model;
    uint64_t line = expansion->jepsen->drains.at->line;
    const struct method *take =
        model->external ? glv_method_named(model, "dequeue", strlen("dequeue")) : glv_method_of(model, OP_TAKE);
    if (!take)
        return FAIL(builder->fault, line, "a :drain stands for dequeues, but the model %s has none; try --model queue",
                    glv_quote_bytes(model->name, strlen(model->name)).text);
    glv_value name = glv_string(take->name);
    uint32_t number = glv_builder_method(builder, &name, line);
    expansion->take = (uint16_t)number;
    return number != NONE;
}

bool glv_jepsen_expand_drains(struct jepsen *jepsen)
{
    struct expansion expansion = {.jepsen = jepsen};
    bool any_list = false;
    bool any_wraps = false;
    for (size_t i = 0; i < jepsen->drains.count; i++) {
        any_list |= jepsen->drains.at[i].taken != ATOM_NULL;
        any_wraps |= jepsen->drains.at[i].wraps;
    }
    /* Where drains only wrap dequeues, one that crashed took nothing either. */
    if (!jepsen->drains.count || (any_wraps && !any_list))
        return true;
    if (!find_take(&expansion) || !sort_instants(&expansion))
        return false;
    jepsen->builder->disordered = true;
    for (size_t i = 0; i < jepsen->drains.count; i++) {
        if (jepsen->drains.at[i].taken != ATOM_NULL && !expand_list(&expansion, &jepsen->drains.at[i]))
            return false;
    }
    return expand_crashed(&expansion);
}
