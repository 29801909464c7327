#include "search/witness/anneal/script.h"

#include "models/bulk.h"
#include "search/witness/numbering.h"

#include <stdlib.h>

struct script_writer {
    struct scripts *scripts;
    const struct folded *folded;
    bool stack;
    struct table numbers; /* of the values */
};

static struct scripted_call size_call(size_t size)
{
    return (struct scripted_call){CALL_SIZE, (uint32_t)MIN(size, NONE), false};
}

/* For an update, or a checked query. */
static struct scripted_call call_of(const struct script_writer *writer, const struct event *event, bool check)
{
    const struct object *object = writer->folded->space->object;
    uint32_t argument = glv_table_get(&writer->numbers, event->ival);
    uint32_t result = glv_table_get(&writer->numbers, event->oval);
    bool at_back = event->method == OP_TAKE_BACK || writer->stack;
    if (is_refused(event))
        return size_call(writer->scripts->capacity);
    if (is_add(event)) {
        bool sure = check || !(is_weak(event) || event->method & OP_UNANSWERED);
        return (struct scripted_call){sure ? CALL_ADD : CALL_ADD_IF_ROOM, argument, plain_code(event) == OP_ADD};
    }
    if (event->method == OP_SIZE)
        return size_call(atom_is_small(event->oval) ? (size_t)atom_small(event->oval) : NONE);
    if (event->method == OP_ITEMS)
        return size_call(glv_atom_length(object->values, event->oval));
    if (event->method == OP_CONTAINS)
        return (struct scripted_call){event->oval == ATOM_TRUE ? CALL_CONTAINS : CALL_LACKS, argument, false};
    if (!check)
        return (struct scripted_call){is_weak(event) ? CALL_REMOVE : CALL_REMOVE_NEXT, result, at_back};
    if (event->oval == ATOM_NULL)
        return size_call(0);
    return (struct scripted_call){event->method == OP_PEEK ? CALL_PEEK : CALL_TAKE, result, at_back};
}

/* A bulk dequeue takes each item that it lists. If it lists none, the queue is empty; if unchecked, it does nothing. */
static void add_call(struct script_writer *writer, const struct event *event, bool check)
{
    const struct values *values = writer->folded->space->object->values;
    struct scripts *scripts = writer->scripts;
    if (event->method != OP_TAKE_MANY) {
        if (check || is_update(event))
            APPEND(scripts->arena, scripts->calls, call_of(writer, event, check));
    } else if (check) {
        struct event single = *event;
        uint32_t items = listed_count(values, event);
        items = items == NONE ? 0 : items;
        for (uint32_t i = 0; i < MAX(items, 1); i++) {
            single.oval = items ? glv_atom_item(values, event->oval, i) : ATOM_NULL;
            APPEND(scripts->arena, scripts->calls, call_of(writer, &single, true));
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
    must(writer->scripts->arena->search, *count < NONE);
    script.end = (uint32_t)*count;
    spend(writer->scripts->arena->search, 1 + script.end - script.first);
    return script;
}

static void insert(struct scripts *scripts, struct held_items *held, struct held_item item, bool at_back)
{
    size_t size = held->items.count - held->front;
    if (!at_back && held->front == 0) {
        held->front = size / 2 + 4;
        MAKE_ROOM(scripts->arena, held->items, held->front + size);
        held->items.count = held->front + size;
        memmove(held->items.at + held->front, held->items.at, size * sizeof item);
    }
    if (at_back)
        APPEND(scripts->arena, held->items, item);
    else
        held->items.at[--held->front] = item;
    if (!scripts->sorted)
        return;
    size_t last = held->items.count - 1, place = last;
    for (; place > held->front && held->items.at[place - 1].value > item.value; place--)
        held->items.at[place] = held->items.at[place - 1];
    held->items.at[place] = item;
    spend(scripts->arena->search, last / 16 - place / 16);
}

static int compare_items(const void *a, const void *b)
{
    uint32_t first = ((const struct held_item *)a)->value, second = ((const struct held_item *)b)->value;
    return (first > second) - (first < second);
}

static void hold_initial_items(const struct script_writer *writer, const struct object *object)
{
    struct scripts *scripts = writer->scripts;
    uint32_t count = glv_atom_length(object->values, object->init);
    MAKE_ROOM(scripts->arena, scripts->held.items, (size_t)count + 1);
    scripts->held.items.count = count;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t value = glv_table_get(&writer->numbers, glv_atom_item(object->values, object->init, i));
        scripts->held.items.at[i] = (struct held_item){value, NONE};
    }
    if (scripts->sorted)
        qsort(scripts->held.items.at, count, sizeof(struct held_item), compare_items);
}

bool glv_write_scripts(struct scripts *scripts, const struct folded *folded, struct arena *arena)
{
    const struct object *object = folded->space->object;
    const struct model *plain = object->model->capacity ? object->model->unbounded : object->model;
    if (!plain->double_ended && (shape_with_bulk(plain) != SHAPE_COLLECTION || plain->takes == TAKES_ANY))
        return false;
    *scripts =
        (struct scripts){arena, .by_action = ALLOC(arena, struct script, folded->total),
                         .first_in_first_out = plain->takes == TAKES_OLDEST, .sorted = plain->takes == TAKES_LEAST,
                         .capacity = object->model->capacity ? object->model->capacity : SIZE_MAX};
    struct script_writer writer = {scripts, folded, plain->takes == TAKES_NEWEST, {0}};
    spend(arena->search, object->count);
    if (!glv_number_values(&writer.numbers, object, scripts->sorted, arena))
        return false;
    hold_initial_items(&writer, object);
    for (uint32_t action = 0; action < folded->total; action++) {
        scripts->by_action[action] = script_of(&writer, &folded->actions[action]);
        /* Each read repeats the updates that its process has not merged, so the calls can be quadratic in number. */
        if (scripts->calls.count > 2 * (size_t)object->count + ANNEAL_MOST_EXTRA_CALLS)
            return false;
    }
    return true;
}

/* `nearer` items come out before the call's value. That is all of them if the value is not there. */
static size_t fault_of(struct scripted_call call, size_t nearer, size_t size)
{
    if (call.kind == CALL_TAKE || call.kind == CALL_PEEK)
        return MIN(nearer, ANNEAL_MOST_FAULT) + (nearer == size ? ANNEAL_MISSING_FAULT : 0);
    if (call.kind == CALL_SIZE)
        return MIN(MAX(size, call.value) - MIN(size, call.value), ANNEAL_MOST_FAULT);
    return call.kind == (nearer < size ? CALL_LACKS : CALL_CONTAINS);
}

/* Makes any call but an add, and returns its fault. */
static size_t look(struct scripts *scripts, struct held_items *held, struct scripted_call call, struct miss *miss)
{
    ptrdiff_t size = (ptrdiff_t)(held->items.count - held->front), step = call.at_back ? -1 : 1;
    ptrdiff_t nearer = call.kind == CALL_SIZE ? size : 0;
    struct held_item *next = held->items.at + (call.at_back && size ? held->items.count - 1 : held->front);
    while (call.kind != CALL_REMOVE_NEXT && nearer < size && next[step * nearer].value != call.value)
        nearer++;
    spend(scripts->arena->search, call.kind == CALL_SIZE ? 0 : (size_t)nearer / 16);
    size_t fault = fault_of(call, (size_t)nearer, (size_t)size);
    if (miss && fault && (miss->wanted == NONE || random_below(&miss->random, 3) == 0)) {
        const struct held_item none = {NONE, NONE};
        miss->wanted = call.kind == CALL_SIZE ? NONE : call.value;
        miss->copy = nearer < size ? next[step * nearer] : none;
        miss->blocker = nearer ? next[step * random_below(&miss->random, (uint32_t)nearer)] : none;
    }
    if (call.kind <= CALL_TAKE && nearer < size) {
        for (; nearer > 0; nearer--)
            next[step * nearer] = next[step * (nearer - 1)];
        held->front += !call.at_back;
        held->items.count -= call.at_back;
    }
    return fault;
}

uint32_t glv_run_script(struct scripts *scripts, uint32_t action, struct miss *miss)
{
    struct script script = scripts->by_action[action];
    struct held_items *held = &scripts->held;
    size_t fault = 0;
    for (uint32_t at = script.first; at < script.end; at++) {
        struct scripted_call call = scripts->calls.at[at];
        if (at == script.view && (at + 1 < script.end || call.kind <= CALL_TAKE)) /* a lone query needs no copy */
            glv_copy_items(scripts->arena, held = &scripts->view, &scripts->held);
        bool full = held->items.count - held->front >= scripts->capacity;
        if (call.kind > CALL_ADD_IF_ROOM)
            fault += look(scripts, held, call, miss);
        else if (call.kind == CALL_ADD || !full)
            insert(scripts, held, (struct held_item){call.value, action}, call.at_back);
        fault += call.kind == CALL_ADD && full;
    }
    spend(scripts->arena->search, 1 + (script.end - script.first) / 4);
    return (uint32_t)MIN(fault, UINT16_MAX);
}

void glv_copy_items(struct arena *arena, struct held_items *to, const struct held_items *from)
{
    size_t size = from->items.count - from->front;
    MAKE_ROOM(arena, to->items, size + 1);
    memcpy(to->items.at, from->items.at + from->front, size * sizeof(struct held_item));
    to->items.count = size;
    to->front = 0;
    spend(arena->search, size / 64);
}

bool glv_have_same_values(const struct held_items *a, const struct held_items *b)
{
    size_t size = a->items.count - a->front;
    if (size != b->items.count - b->front)
        return false;
    while (size > 0 && a->items.at[a->front + size - 1].value == b->items.at[b->front + size - 1].value)
        size--;
    return size == 0;
}
