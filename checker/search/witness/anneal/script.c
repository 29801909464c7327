#include "search/witness/anneal/script.h"

#include "models/bulk.h"

#include <stdlib.h>

struct script_writer {
    struct arena *arena;
    struct scripts *scripts;
    const struct folded *folded;
    bool stack;
    struct table numbers; /* of the values */
};

static bool is_add(const struct event *event)
{
    return plain_code(event) == OP_ADD || plain_code(event) == OP_ADD_FRONT;
}

static int compare_atoms(const void *a, const void *b, void *values)
{
    return glv_atom_compare(values, *(const atom *)a, *(const atom *)b);
}

/* Numbers the initial values and those that are added, from 0. False if one is null, so that a null result would have
 * two meanings. */
static bool number_values(struct script_writer *writer, const struct object *object)
{
    SCRATCH(scratch, writer->arena->search);
    struct table *numbers = &writer->numbers;
    size_t initial = writer->scripts->initial;
    atom *distinct = ALLOC(&scratch, atom, initial + object->count);
    for (size_t i = 0; i < initial + object->count; i++) {
        if (i >= initial && !is_add(&object->events[i - initial]))
            continue;
        atom value =
            i < initial ? glv_atom_item(object->values, object->init, (uint32_t)i) : object->events[i - initial].ival;
        if (value == ATOM_NULL)
            return false;
        distinct[table_intern(writer->arena, numbers, value, numbers->count)] = value;
    }
    writer->scripts->values = (uint32_t)numbers->count;
    if (writer->scripts->sorted) {
        qsort_r(distinct, numbers->count, sizeof *distinct, compare_atoms, (void *)object->values);
        for (uint32_t rank = 0; rank < numbers->count; rank++)
            *table_slot(writer->arena, numbers, distinct[rank]) = rank;
    }
    return true;
}

static uint32_t number_of(const struct script_writer *writer, atom value)
{
    uint32_t number = glv_table_get(&writer->numbers, value);
    return number == NONE ? writer->scripts->values : number;
}

/* A wrong size is blamed on the items at the end where they leave. */
static struct scripted_call size_call(const struct script_writer *writer, size_t size)
{
    return (struct scripted_call){CALL_SIZE, (uint32_t)MIN(size, NONE), writer->stack};
}

/* For an update, or a checked query. */
static struct scripted_call call_of(const struct script_writer *writer, const struct event *event, bool check)
{
    const struct object *object = writer->folded->space->object;
    uint32_t argument = number_of(writer, event->ival);
    uint32_t result = number_of(writer, event->oval);
    bool at_back = event->method == OP_TAKE_BACK || writer->stack;
    if (is_refused(event))
        return size_call(writer, (size_t)writer->scripts->capacity);
    if (is_add(event)) {
        bool sure = check || !(is_weak(event) || event->method & OP_UNANSWERED);
        return (struct scripted_call){sure ? CALL_ADD : CALL_ADD_IF_ROOM, argument, plain_code(event) == OP_ADD};
    }
    if (event->method == OP_SIZE)
        return size_call(writer, atom_is_small(event->oval) ? (size_t)atom_small(event->oval) : NONE);
    if (event->method == OP_ITEMS)
        return size_call(writer, glv_atom_length(object->values, event->oval));
    if (event->method == OP_CONTAINS)
        return (struct scripted_call){event->oval == ATOM_TRUE ? CALL_CONTAINS : CALL_LACKS, argument, writer->stack};
    if (!check)
        return (struct scripted_call){is_weak(event) ? CALL_REMOVE : CALL_REMOVE_NEXT, result, at_back};
    if (event->oval == ATOM_NULL)
        return size_call(writer, 0);
    return (struct scripted_call){event->method == OP_PEEK ? CALL_PEEK : CALL_TAKE, result, at_back};
}

/* A bulk dequeue takes each item that it lists. If it lists none, the queue is empty; if unchecked, it does nothing. */
static void add_call(struct script_writer *writer, const struct event *event, bool check)
{
    const struct values *values = writer->folded->space->object->values;
    struct scripts *scripts = writer->scripts;
    if (event->method != OP_TAKE_MANY) {
        if (check || is_update(event))
            APPEND(writer->arena, scripts->calls, call_of(writer, event, check));
    } else if (check) {
        struct event single = *event;
        uint32_t items = listed_count(values, event);
        items = items == NONE ? 0 : items;
        for (uint32_t i = 0; i < MAX(items, 1); i++) {
            single.oval = items ? glv_atom_item(values, event->oval, i) : ATOM_NULL;
            APPEND(writer->arena, scripts->calls, call_of(writer, &single, true));
        }
    }
}

/* As glv_perform() goes through them. */
static struct script script_of(struct script_writer *writer, const struct action *action)
{
    const struct event *events = writer->folded->space->object->events, *event = &events[action->event];
    const size_t *count = &writer->scripts->calls.count;
    struct script script = {(uint32_t)*count, (uint32_t)*count, 0};
    for (uint32_t i = action->own_from; i < action->own_to; i++)
        add_call(writer, &events[writer->folded->weak_updates[i]], false);
    if (!is_sync(event))
        add_call(writer, event, is_checked(event));
    if (event->kind == GLV_MERGE || event->kind == GLV_STRONG_UPDATE)
        script.view = (uint32_t)*count;
    for (const struct event *weak = event + 1; weak < events + action->reads_end; weak++) {
        if (is_weak(weak))
            add_call(writer, weak, is_checked(weak));
    }
    must(writer->arena->search, *count < NONE);
    script.end = (uint32_t)*count;
    spend(writer->arena->search, 1 + script.end - script.first);
    return script;
}

static int compare_descending(const void *a, const void *b)
{
    uint32_t first = ((const struct scripted_call *)a)->value, second = ((const struct scripted_call *)b)->value;
    return (first < second) - (first > second);
}

/* A priority queue's go in from the greatest down, so that none has to pass another. */
static void add_initial_items(struct script_writer *writer, const struct object *object)
{
    struct scripts *scripts = writer->scripts;
    for (uint32_t i = 0; i < scripts->initial; i++) {
        uint32_t value = number_of(writer, glv_atom_item(object->values, object->init, i));
        APPEND(writer->arena, scripts->calls, (struct scripted_call){CALL_ADD, value, true});
        scripts->spare[value]++;
    }
    if (scripts->sorted && scripts->initial > 0)
        qsort(scripts->calls.at, scripts->initial, sizeof *scripts->calls.at, compare_descending);
}

static void index_script(struct scripts *scripts, uint32_t action)
{
    for (uint32_t at = scripts->by_action[action].first; at < scripts->by_action[action].view; at++) {
        struct scripted_call call = scripts->calls.at[at];
        bool adds = call.kind <= CALL_ADD_IF_ROOM;
        if (!adds && call.kind != CALL_TAKE)
            continue;
        scripts->spare[call.value] += adds ? 1 : -1;
        scripts->sole[call.value][adds] = scripts->sole[call.value][adds] == NONE ? action : SEVERAL;
    }
}

bool glv_write_scripts(struct scripts *scripts, const struct folded *folded, struct arena *arena)
{
    const struct object *object = folded->space->object;
    const struct model *plain = object->model->capacity ? object->model->unbounded : object->model;
    if (!plain->double_ended && (shape_with_bulk(plain) != SHAPE_COLLECTION || plain->takes == TAKES_ANY))
        return false;
    *scripts = (struct scripts){.initial = glv_atom_length(object->values, object->init),
                                .by_action = ALLOC(arena, struct script, folded->total),
                                .first_in_first_out = plain->takes == TAKES_OLDEST,
                                .sorted = plain->takes == TAKES_LEAST,
                                .capacity = object->model->capacity ? object->model->capacity : INT64_MAX};
    struct script_writer writer = {arena, scripts, folded, plain->takes == TAKES_NEWEST, {0}};
    spend(arena->search, object->count);
    if (!number_values(&writer, object))
        return false;
    scripts->spare = ALLOC_ZEROED(arena, int32_t, (size_t)scripts->values + 1);
    scripts->sole = (uint32_t(*)[2])glv_alloc_none(arena, 2 * ((size_t)scripts->values + 1));
    add_initial_items(&writer, object);
    size_t on_container = scripts->initial, longest_view = 0;
    for (uint32_t action = 0; action < folded->total; action++) {
        struct script script = scripts->by_action[action] = script_of(&writer, &folded->actions[action]);
        on_container += script.view - script.first;
        longest_view = MAX(longest_view, script.end - script.view);
        index_script(scripts, action);
        /* Each read repeats the updates that its process has not merged, so the calls can be quadratic in number. */
        if (scripts->calls.count - scripts->initial > 2 * (size_t)object->count + ANNEAL_MOST_EXTRA_CALLS)
            return false;
    }
    scripts->most_edits = on_container + longest_view;
    return true;
}
