/* Value symmetry. A value that no result names, and no call asks about, only ever counts as one more item. So in a
 * collection that keeps copies, all such values may become one: an order of the calls is an execution with the one
 * exactly if it is with the many. In a priority queue that holds for those with no named value between them, which
 * leaves the least item the least. The adds of those values then do the same, and a search tries one order of them. */
#include "search/core/fold.h"
#include "search/exact/exact.h"

#include <stdlib.h>

struct renaming {
    struct arena *arena;
    const struct object *object;
    struct table numbers; /* of the values that are added or named */
    VECTOR(struct renamed) values;
};

struct renamed {
    atom value;
    atom name;
    bool named;
};

static struct renamed *entry_of(struct renaming *renaming, atom value)
{
    uint32_t number = table_intern(renaming->arena, &renaming->numbers, value, renaming->values.count);
    if (number == renaming->values.count)
        APPEND(renaming->arena, renaming->values, (struct renamed){value, value, value == ATOM_NULL});
    return &renaming->values.at[number];
}

static void name_items(struct renaming *renaming, atom list)
{
    const struct values *values = renaming->object->values;
    for (uint32_t i = 0; glv_atom_type(values, list) == GLV_LIST && i < glv_atom_length(values, list); i++) {
        entry_of(renaming, glv_atom_item(values, list, i))->named = true;
        spend(renaming->arena->search, 1);
    }
}

/* The initial items cannot be renamed, and so count as named. A dequeue's result may say what it removes even if that
 * is not checked. */
static void list_values(struct renaming *renaming)
{
    const struct object *object = renaming->object;
    name_items(renaming, object->init);
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (event->method == OP_ADD)
            entry_of(renaming, event->ival);
        else if (event->method == OP_CONTAINS && is_checked(event))
            entry_of(renaming, event->ival)->named = true;
        else if (event->method == OP_ITEMS && is_checked(event))
            name_items(renaming, event->oval);
        else if ((event->method == OP_PEEK || event->method == OP_TAKE) && (is_checked(event) || is_weak(event)))
            entry_of(renaming, event->oval)->named = true;
        spend(renaming->arena->search, 1);
    }
}

static int compare_values(const void *a, const void *b, void *values)
{
    return glv_atom_compare(values, ((const struct renamed *)a)->value, ((const struct renamed *)b)->value);
}

/* Returns the last name that several values got, or ATOM_NONE. */
static atom choose_names(struct renaming *renaming)
{
    bool ranked = renaming->object->model->takes == TAKES_LEAST;
    if (ranked && renaming->values.count)
        qsort_r(renaming->values.at, renaming->values.count, sizeof *renaming->values.at, compare_values,
                (void *)renaming->object->values);
    atom name = ATOM_NONE, shared = ATOM_NONE;
    for (uint32_t number = 0; number < renaming->values.count; number++) {
        struct renamed *entry = &renaming->values.at[number];
        *table_slot(renaming->arena, &renaming->numbers, entry->value) = number;
        if (entry->named)
            name = ranked ? ATOM_NONE : name;
        else if (name == ATOM_NONE)
            name = entry->value;
        else
            shared = entry->name = name;
    }
    return shared;
}

static struct object renamed_copy(struct renaming *renaming, const struct object *object)
{
    struct object copy = glv_select(renaming->arena, object, NULL, 0);
    for (struct event *event = copy.events; event < copy.events + copy.count; event++)
        event->ival = event->method == OP_ADD ? entry_of(renaming, event->ival)->name : event->ival;
    return copy;
}

/* A dequeue of an unordered queue that chose the shared name takes any of the items that had it. */
static void restore_choices(struct renaming *renaming, const struct order *found, atom shared, struct problem *problem,
                            struct order *order)
{
    const struct event *events = renaming->object->events;
    uint32_t *choices = glv_alloc_none(renaming->arena, renaming->object->count);
    VECTOR(atom) held = {0};
    for (uint32_t i = 0; i < found->choices.count; i++) {
        choices[found->choices.at[i].event] = i;
        APPEND(problem->arena, order->choices, found->choices.at[i]);
    }
    for (const uint32_t *event = order->events; event < order->events + order->count; event++) {
        bool merges = events[*event].kind == GLV_MERGE;
        for (uint32_t add = merges ? first_published_by(events, *event) : *event; add <= *event; add++) {
            if (events[add].method == OP_ADD && is_weak(&events[add]) == merges &&
                entry_of(renaming, events[add].ival)->name == shared)
                APPEND(renaming->arena, held, events[add].ival);
        }
        if (choices[*event] != NONE && order->choices.at[choices[*event]].result == shared && held.count)
            order->choices.at[choices[*event]].result = held.at[--held.count];
    }
}

enum outcome glv_merge_unobserved_values(struct problem *problem, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct renaming renaming = {&scratch, .object = problem->object};
    list_values(&renaming);
    atom shared = problem->object->model->distinct ? ATOM_NONE : choose_names(&renaming);
    if (shared == ATOM_NONE)
        return OUTCOME_PASS;
    struct object object = renamed_copy(&renaming, problem->object);
    struct object timed = problem->timed == problem->object ? object : renamed_copy(&renaming, problem->timed);
    struct problem renamed = subproblem(problem, &object, &scratch);
    struct order found = {.events = order->events};
    renamed.level = problem->level;
    renamed.timed = &timed;
    enum outcome outcome = glv_general_search(&renamed, &found, conflict);
    order->count = found.count;
    if (outcome == OUTCOME_WITNESS && found.choices.count)
        restore_choices(&renaming, &found, shared, problem, order);
    return outcome;
}
