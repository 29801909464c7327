/* Gives each event its role, makes the items, and finds the one that each result names. Ignoring a result only allows
 * more histories, so whatever is refuted without it stays refuted. */
#include "search/monitor/container/index.h"

#include "base/finder.h"

/* What the index knows of one share of the work: first of the events, and then of those with a role, by first point. */
struct part {
    uint32_t from;
    uint32_t count; /* of the events that it has listed, from `from` on */
    uint32_t items;
    uint32_t takes;
    bool partial, merged, batched, touching, unchecked, adds_null;
};

struct indexing {
    struct container *box;
    uint32_t *events;
    atom *values;      /* by item */
    uint32_t *numbers; /* along `events`: the item that a result names */
    struct finder finder;
    struct part parts[MOST_SHARES];
};

static inline enum role role_of(const struct fold *at)
{
    /* By whether it adds, whether it is checked, and whether it returned null. */
    static const uint8_t of_update[2][2][2] = {{{ROLE_UNCHECKED, ROLE_UNCHECKED}, {ROLE_TAKE, ROLE_EMPTY}},
                                               {{ROLE_ADD, ROLE_ADD}, {ROLE_ADD, ROLE_ADD}}};
    const struct event *event = at->event;
    if (event->kind == GLV_STRONG_UPDATE)
        return of_update[event->method == OP_ADD][is_checked(event)][event->oval == ATOM_NULL];
    if (event->kind == GLV_MERGE)
        return at->unmerged > 0 ? ROLE_ADD : ROLE_NONE;
    if (event->kind == GLV_STRONG_READ && event->method == OP_PEEK && is_checked(event) && at->unmerged == 0)
        return event->oval == ATOM_NULL ? ROLE_EMPTY : ROLE_PEEK;
    return ROLE_NONE;
}

static void give_roles_in(void *context, struct share share)
{
    struct indexing *work = context;
    const struct event *previous = NULL;
    uint8_t *roles = work->box->roles;
    struct fold at = fold_of_share(work->box->object, share);
    struct part part = {.from = at.session_end};
    for (uint32_t *events = work->events + part.from; fold_next(&at);) {
        enum role role = role_of(&at);
        roles[at.index] = (uint8_t)role;
        if (role == ROLE_NONE) {
            part.partial |= is_checked(at.event);
            continue;
        }
        if (at.event->kind == GLV_MERGE) {
            part.merged = true;
            part.batched |= at.unmerged > 1;
        }
        part.unchecked |= role == ROLE_UNCHECKED;
        part.takes += role == ROLE_TAKE;
        part.touching |= previous && touches(previous, at.event);
        previous = at.event;
        events[part.count++] = at.index;
    }
    work->parts[share.number] = part;
}

/* Lists the events that have a role, and returns how many they are. */
static uint32_t give_roles(struct indexing *work)
{
    struct container *box = work->box;
    unsigned parts = glv_run_shares(box->arena->pool.budget, box->object->count, give_roles_in, work);
    uint32_t count = 0;
    for (const struct part *part = work->parts; part < work->parts + parts; count += part++->count) {
        const uint32_t *events = memmove(work->events + count, work->events + part->from, part->count * sizeof *events);
        for (uint32_t i = 0; part->unchecked && i < part->count; i++) {
            if (box->roles[events[i]] == ROLE_UNCHECKED)
                APPEND(box->arena, box->unchecked, events[i]);
        }
        box->take_count += part->takes;
        box->partial |= part->partial;
        box->merged |= part->merged;
        box->batched |= part->batched;
        box->touching |= part->touching;
    }
    return count;
}

/* Goes through the adds that a call with ROLE_ADD publishes. */
#define FOR_ADDS(add, box, event)                                                       \
    for (uint32_t add = (box)->merged && (box)->object->events[event].kind == GLV_MERGE \
                            ? first_published_by((box)->object->events, event)          \
                            : (event);                                                  \
         add != NONE; add = next_add((box)->object->events, add, event))

static inline uint32_t next_add(const struct event *events, uint32_t add, uint32_t publisher)
{
    add = add < publisher ? next_weak_update(events, add + 1, publisher) : publisher;
    return add < publisher ? add : NONE;
}

static void count_items_in(void *context, struct share share)
{
    struct indexing *work = context;
    const struct container *box = work->box;
    uint32_t items = 0;
    for (const uint32_t *event = work->events + share.from; event < work->events + share.to; event++) {
        if (box->batched && box->roles[*event] == ROLE_ADD) {
            FOR_ADDS(add, box, *event)
                items++;
        } else {
            items += box->roles[*event] == ROLE_ADD;
        }
    }
    work->parts[share.number] = (struct part){share.from, .items = items};
}

/* False if it is null. */
static inline bool make_item(const struct indexing *work, uint32_t item, uint32_t add, struct span span)
{
    work->box->items[item] = (struct item){span, {work->box->end, work->box->end}, add, NONE};
    return (work->values[item] = item_value(work->box, item)) != ATOM_NULL;
}

/* Leaves only the calls with a result in the part's list. `items` has become the number of its first item. */
static void make_items_in(void *context, struct share share)
{
    struct indexing *work = context;
    const struct container *box = work->box;
    struct part part = work->parts[share.number];
    for (uint32_t from = share.from; from < share.to; from += FINDER_BATCH) {
        uint32_t adds[FINDER_BATCH] = {0}, count = 0;
        for (uint32_t i = from, end = from + batch_size(from, share.to); i < end; i++) {
            uint32_t event = adds[count] = work->events[part.from + part.count] = work->events[i];
            count += box->roles[event] == ROLE_ADD; /* without a branch, which would be unpredictable */
            part.count += (box->roles[event] != ROLE_ADD) & (box->roles[event] != ROLE_UNCHECKED);
        }
        for (uint32_t i = 0; i < count; i++) {
            __builtin_prefetch(&box->object->events[adds[i]].ival);
            __builtin_prefetch(&box->spans[adds[i]]);
        }
        for (uint32_t i = 0; i < count; i++) {
            FOR_ADDS(add, box, adds[i]) {
                if (add != adds[i])
                    box->spans[add] = box->spans[adds[i]];
                part.adds_null |= !make_item(work, part.items++, add, box->spans[add]);
            }
        }
    }
    work->parts[share.number] = part;
}

/* False if one is null. */
static bool make_items(struct indexing *work, struct arena *scratch, uint32_t count)
{
    struct container *box = work->box;
    unsigned parts = glv_run_shares(scratch->pool.budget, count, count_items_in, work);
    for (struct part *part = work->parts; part < work->parts + parts; part++) {
        box->item_count += part->items;
        part->items = box->item_count - part->items;
    }
    box->items = ALLOC(box->arena, struct item, box->item_count);
    work->values = ALLOC(scratch, atom, box->item_count);
    bool usable = true;
    for (uint32_t i = 0; i < box->initial_count; i++)
        usable &= make_item(work, i, box->object->count + i, (struct span){i, i});
    glv_run_shares(scratch->pool.budget, count, make_items_in, work);
    while (parts > 0)
        usable &= !work->parts[--parts].adds_null;
    return usable;
}

static void index_values(struct indexing *work, struct arena *scratch)
{
    struct container *box = work->box;
    must(box->search, glv_finder_build(&work->finder, &scratch->pool, work->values, sizeof(atom), box->item_count));
    box->first_copies = work->finder.repeats ? ALLOC(box->arena, uint32_t, box->item_count) : NULL;
    for (uint32_t item = 0; box->first_copies && item < box->item_count; item++) {
        uint32_t first = box->first_copies[item] = glv_find(&work->finder, work->values[item]);
        if (first != item)
            box->items[first].in = box->items[item].in = (struct span){box->end, box->end};
    }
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
        return start_conflict(box->conflict, event);
    if (box->subjects)
        box->subjects[event] = number;
    struct item *item = &box->items[number];
    if (is_repeated(box, number))
        return false;
    struct span span = box->spans[event];
    if (span.last < item->in.first)
        return start_conflict(box->conflict, event);
    if (span.first > item->out.last || (box->roles[event] == ROLE_TAKE && item->take != NONE))
        return start_conflict_with(box->conflict, event, item->take);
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

static void look_up_results_in(void *context, struct share share)
{
    const struct indexing *work = context;
    for (uint32_t from = share.from, end = from + work->parts[share.number].count; from < end; from += FINDER_BATCH) {
        struct lookups results;
        uint32_t count = batch_size(from, end);
        for (uint32_t i = 0; i < count; i++)
            results.wanted[i] = work->box->object->events[work->events[from + i]].oval;
        glv_find_batch(&work->finder, &results, count);
        memcpy(work->numbers + from, results.numbers, count * sizeof(uint32_t));
    }
}

static bool attach_results(struct indexing *work, struct arena *scratch, uint32_t count)
{
    struct container *box = work->box;
    box->subjects = is_plain(box) ? NULL : ALLOC(box->arena, uint32_t, box->object->count);
    for (uint32_t item = box->initial_count; box->subjects && item < box->item_count; item++) {
        if (!continues_batch(box, item))
            box->subjects[item_publisher(box, item)] = item;
    }
    const uint32_t *events = work->events, *numbers = work->numbers = ALLOC(scratch, uint32_t, count);
    unsigned parts = glv_run_shares(scratch->pool.budget, count, look_up_results_in, work);
    for (const struct part *part = work->parts; part < work->parts + parts; part++) {
        for (uint32_t i = part->from, end = i + part->count; i < end; i++) {
            if (i + PREFETCH_AHEAD < end) {
                __builtin_prefetch(&box->spans[events[i + PREFETCH_AHEAD]]);
                __builtin_prefetch(&box->items[MIN(numbers[i + PREFETCH_AHEAD], box->item_count)]);
            }
            if (box->roles[events[i]] == ROLE_EMPTY)
                add_look(box, events[i], &box->first_empty);
            else if (attach(box, events[i], numbers[i]))
                return true;
        }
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
    struct indexing work = {box, .events = spare ? spare : ALLOC(&scratch, uint32_t, object->count)};
    uint32_t count = give_roles(&work);
    glv_number_points(box, work.events, count, untie);
    glv_release_tail(box);
    if (!make_items(&work, &scratch, count))
        return SETUP_UNUSABLE;
    index_values(&work, &scratch);
    problem->distinct = !work.finder.repeats;
    return attach_results(&work, &scratch, count) ? SETUP_REFUTES : SETUP_READY;
}
