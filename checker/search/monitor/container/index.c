/* Gives each event its role, makes the items, and finds the one that each result names. Ignoring a result only allows
 * more histories, so whatever is refuted without it stays refuted. */
#include "search/monitor/container/index.h"

#include "base/finder.h"

static enum role role_of(const struct fold *at)
{
    const struct event *event = at->event;
    if (event->kind == GLV_MERGE)
        return at->unmerged > 0 ? ROLE_ADD : ROLE_NONE;
    if (event->kind == GLV_STRONG_UPDATE && event->method == OP_ADD)
        return ROLE_ADD;
    if (event->kind == GLV_STRONG_UPDATE)
        return !is_checked(event) ? ROLE_UNCHECKED : event->oval == ATOM_NULL ? ROLE_EMPTY : ROLE_TAKE;
    if (event->kind == GLV_STRONG_READ && event->method == OP_PEEK && is_checked(event) && at->unmerged == 0)
        return event->oval == ATOM_NULL ? ROLE_EMPTY : ROLE_PEEK;
    return ROLE_NONE;
}

/* Lists the events that have a role, and returns how many they are. */
static uint32_t give_roles(struct container *box, uint32_t *events)
{
    const struct event *previous = NULL;
    uint32_t count = 0, adds = 0, takes = 0;
    for (struct fold at = fold_of(box->object); fold_next(&at);) {
        enum role role = role_of(&at);
        box->roles[at.index] = (uint8_t)role;
        if (role == ROLE_NONE) {
            box->partial |= is_checked(at.event);
            continue;
        }
        if (at.event->kind == GLV_MERGE) {
            box->merged = true;
            box->batched |= at.unmerged > 1;
            adds += at.unmerged - 1;
        }
        if (role == ROLE_UNCHECKED)
            APPEND(box->arena, box->unchecked, at.index);
        adds += role == ROLE_ADD;
        takes += role == ROLE_TAKE;
        box->touching |= previous && touches(previous, at.event);
        previous = at.event;
        events[count++] = at.index;
    }
    box->item_count += adds;
    box->take_count = takes;
    return count;
}

static struct item item_of(const struct container *box, uint32_t add, struct span span)
{
    return (struct item){.in = span, .out = {box->end, box->end}, .add = add, .take = NONE};
}

static void make_items(struct container *box, const uint32_t *events, uint32_t count)
{
    const struct event *all = box->object->events;
    struct item *item = box->items = ALLOC(box->arena, struct item, (size_t)box->item_count + 1);
    for (uint32_t i = 0; i < box->initial_count; i++)
        *item++ = item_of(box, box->object->count + i, (struct span){i, i});
    for (uint32_t i = 0; i < count; i++) {
        uint32_t event = events[i];
        if (box->merged && all[event].kind == GLV_MERGE) {
            for (uint32_t add = first_published_by(all, event); add < event;
                 add = next_weak_update(all, add + 1, event))
                *item++ = item_of(box, add, box->spans[add] = box->spans[event]);
        } else { /* without a branch, which would be a coin toss; the array has room for one more */
            *item = item_of(box, event, box->spans[event]);
            item += box->roles[event] == ROLE_ADD;
        }
    }
}

/* False if one is null. */
static bool index_values(struct container *box, struct arena *scratch, struct finder *finder)
{
    atom *values = ALLOC(scratch, atom, box->item_count);
    for (uint32_t item = 0; item < box->item_count; item++) {
        expect_value(box, item);
        values[item] = item_value(box, item);
        if (values[item] == ATOM_NULL)
            return false;
    }
    must(box->search, glv_finder_build(finder, &scratch->pool, values, sizeof *values, box->item_count));
    box->first_copies = finder->repeats ? ALLOC(box->arena, uint32_t, box->item_count) : NULL;
    for (uint32_t item = 0; finder->repeats && item < box->item_count; item++) {
        uint32_t first = box->first_copies[item] = glv_find(finder, values[item]);
        if (first != item)
            box->items[first].in = box->items[item].in = (struct span){box->end, box->end};
    }
    return true;
}

static void add_look(struct container *box, uint32_t event, uint32_t *list)
{
    APPEND(box->arena, box->looks, (struct look){event, *list});
    *list = (uint32_t)box->looks.count - 1;
}

/* Ties a take or a peek to its item; they must come by first point. True if that refutes the history. */
static bool attach(struct container *box, uint32_t event, uint32_t number)
{
    if (number == NONE)
        return blame(box->conflict, event);
    if (box->subjects)
        box->subjects[event] = number;
    struct item *item = &box->items[number];
    if (is_repeated(box, number))
        return false;
    struct span span = box->spans[event];
    if (span.last < item->in.first)
        return blame(box->conflict, event);
    if (span.first > item->out.last || (box->roles[event] == ROLE_TAKE && item->take != NONE))
        return blame_both(box->conflict, event, item->take);
    item->in.last = MIN(item->in.last, span.last);
    if (box->roles[event] == ROLE_TAKE) {
        item->take = event;
        item->out.last = span.last;
    } else {
        if (!box->first_peek)
            box->first_peek = glv_alloc_none(box->arena, box->item_count);
        add_look(box, event, &box->first_peek[number]);
    }
    if (item->take != NONE)
        item->out.first = MAX(span.first, item->in.first);
    return false;
}

static bool attach_batch(struct container *box, const struct finder *finder, const uint32_t *events, uint32_t count)
{
    struct lookups results;
    for (uint32_t i = 0; i < count; i++) {
        results.wanted[i] = box->object->events[events[i]].oval;
        __builtin_prefetch(&box->spans[events[i]]);
    }
    glv_find_batch(finder, &results, count);
    for (uint32_t i = 0; i < count; i++)
        __builtin_prefetch(&box->items[MIN(results.numbers[i], box->item_count)].out);
    for (uint32_t i = 0; i < count; i++) {
        if (attach(box, events[i], results.numbers[i]))
            return true;
    }
    return false;
}

/* Overwrites `events`. */
static bool attach_results(struct container *box, const struct finder *finder, uint32_t *events, uint32_t count)
{
    uint32_t results = 0;
    for (uint32_t i = 0; i < count; i++) {
        enum role role = box->roles[events[i]];
        if (role == ROLE_EMPTY)
            add_look(box, events[i], &box->first_empty);
        events[results] = events[i];
        results += (role == ROLE_TAKE) | (role == ROLE_PEEK);
    }
    box->subjects = is_plain(box) ? NULL : ALLOC(box->arena, uint32_t, box->object->count);
    for (uint32_t item = box->initial_count; box->subjects && item < box->item_count; item++) {
        if (!continues_batch(box, item))
            box->subjects[item_publisher(box, item)] = item;
    }
    for (uint32_t from = 0; from < results; from += FINDER_BATCH) {
        if (attach_batch(box, finder, events + from, batch_size(from, results)))
            return true;
    }
    return false;
}

enum setup glv_index_container(struct container *box, struct problem *problem, struct arena *arena, uint32_t *spare,
                               bool untie, struct conflict *conflict)
{
    const struct object *object = problem->object;
    *box = (struct container){object, problem->search, arena, conflict, .first_empty = NONE};
    box->item_count = box->initial_count = glv_atom_length(object->values, object->init);
    if ((uint64_t)object->count + box->initial_count > INT32_MAX)
        return SETUP_UNUSABLE;
    SCRATCH(scratch, box->search);
    spend(box->search, 2 * (uint64_t)object->count + box->initial_count);
    box->roles = ALLOC(arena, uint8_t, object->count);
    uint32_t *events = spare ? spare : ALLOC(&scratch, uint32_t, object->count), count = give_roles(box, events);
    glv_number_points(box, events, count, untie);
    glv_release_tail(box);
    make_items(box, events, count);
    struct finder finder;
    if (!index_values(box, &scratch, &finder))
        return SETUP_UNUSABLE;
    problem->distinct = !finder.repeats;
    return attach_results(box, &finder, events, count) ? SETUP_REFUTES : SETUP_READY;
}
