/* The value index of a stack, a priority queue or an unordered queue: its calls, grouped by the item that they concern.
 *
 * Time is cut down to points: one call returns before another starts exactly when its last point is below the other's
 * first. Calls that share a point may take effect there in any order, as far as rb cares. Each initial element has a
 * point of its own before all calls, and the point `end` comes after them: what happens there never happened. */
#ifndef GLV_SEARCH_MONITOR_CONTAINER_INDEX_H
#define GLV_SEARCH_MONITOR_CONTAINER_INDEX_H

#include "search/core/fold.h"
#include "search/core/problem.h"

/* Both ends included. */
struct span {
    uint32_t first;
    uint32_t last;
};

enum role {
    ROLE_NONE,     /* its place does not matter, or its result is ignored */
    ROLE_ADD,      /* a strong add, or a merge that publishes weak ones */
    ROLE_TAKE,     /* a removal that returned an element */
    ROLE_PEEK,     /* a peek that returned an element */
    ROLE_EMPTY,    /* a removal or a peek that found nothing */
    ROLE_UNCHECKED /* a removal whose result is not checked */
};

/* One copy of a value. It is unmatched if no checked removal returned it. Its critical span is the points strictly
 * between in.last and out.first, at which it is certainly in the container. */
struct item {
    struct span in;  /* where it can go in: before any of its calls has returned */
    struct span out; /* where it can come out: after all of its calls have started */
    uint32_t add;    /* the event with the value; the object's count plus i for initial element i */
    uint32_t take;   /* the event that removes it, or NONE */
};

/* A call that sees an item, or that there is none, and changes nothing. */
struct look {
    uint32_t event;
    uint32_t next; /* the same item's next look, or NONE */
};

struct container {
    const struct object *object;
    struct search *search;
    struct arena *arena;
    struct conflict *conflict;

    uint8_t *roles;     /* by event */
    struct span *spans; /* by event with a role; a weak add has that of its merge */
    uint32_t end;

    /* By in.first; the initial ones and those of one merge in the order in which they are added. An item whose value
     * repeats has no calls but its add, and the spans (end, end), so that monitors see the history without it. */
    struct item *items;
    uint32_t item_count;
    uint32_t initial_count;

    VECTOR(struct look) looks;
    uint32_t first_empty;       /* a list of looks */
    uint32_t *first_peek;       /* likewise, by item; NULL if there are no peeks */
    VECTOR(uint32_t) unchecked; /* the removals */
    uint32_t take_count;

    /* By event: the first item that an add adds, or the first with the value that a take or a peek returned. NULL if
     * is_plain(). */
    uint32_t *subjects;
    uint32_t *first_copies; /* by item: the first with the same value; NULL unless values repeat */

    bool touching; /* so orders two calls that rb does not */
    bool merged;   /* some adds are weak */
    bool batched;  /* some merge publishes several adds */
    bool has_tail; /* see tail.c */
    bool partial;  /* some checked result is ignored */
};

/* Fills the index. It refutes a result that was never added, is removed twice, or comes in the wrong order. It is
 * unusable if null is added, since a null result then has two meanings.
 *
 * `spare` has room for every event, or is NULL. With `untie`, calls that touch are pulled apart, so that any order that
 * the spans allow agrees with so. That rules out some orders that are allowed, so nothing may be refuted from it. */
enum setup glv_index_container(struct container *box, struct problem *problem, struct arena *arena, uint32_t *spare,
                               bool untie, struct conflict *conflict);

/* From points.c. Fills `spans` and `end` for the events with a role, which ascend, and sorts those by first point. */
void glv_number_points(struct container *box, uint32_t *events, uint32_t count, bool untie);
/* The numbers below `count`, stably sorted by the point at `first_key + number * stride` bytes. */
uint32_t *glv_by_point(const struct container *box, struct arena *arena, const uint32_t *first_key, size_t stride,
                       uint32_t count);
#define BY_POINT(box, arena, count, array, field) glv_by_point(box, arena, &(array)->field, sizeof(*(array)), count)

/* From tail.c. Lets the unchecked removals that outlast all checked calls last until the end. */
void glv_release_tail(struct container *box);
/* Makes a witness of an order of the calls with a role. False if results that were ignored do not fit it. */
bool glv_finish_container_order(const struct container *box, struct problem *problem, struct order *order);

/* Records what an unchecked removal took, if the model leaves it a choice. */
static inline void record_choice(struct problem *problem, struct order *order, uint32_t event, atom result)
{
    if (problem->object->model->takes == TAKES_ANY)
        APPEND(problem->arena, order->choices, (struct choice){event, result});
}

/* Whether the items and their spans say all that there is to say about the calls with a role, so that a search
 * could do no better than a monitor. */
static inline bool is_plain(const struct container *box)
{
    return !box->touching && !box->batched && !box->first_copies && box->unchecked.count == 0;
}

static inline uint32_t first_copy(const struct container *box, uint32_t item)
{
    return box->first_copies ? box->first_copies[item] : item;
}

static inline bool is_repeated(const struct container *box, uint32_t item)
{
    return box->items[item].in.first == box->end;
}

static inline bool has_critical_span(const struct item *item)
{
    return item->in.last < item->out.first;
}

static inline uint32_t first_peek(const struct container *box, uint32_t item)
{
    return box->first_peek ? box->first_peek[item] : NONE;
}

#define FOR_LOOKS(look, box, first) for (uint32_t look = (first); look != NONE; look = (box)->looks.at[look].next)
#define FOR_PEEKS(look, box, item) FOR_LOOKS(look, box, first_peek(box, item))

static inline struct span look_span(const struct container *box, uint32_t look)
{
    return box->spans[box->looks.at[look].event];
}

/* The part of a peek's span in which its item can be there. */
static inline struct span peek_span(const struct container *box, uint32_t look, const struct item *item)
{
    struct span span = look_span(box, look);
    return (struct span){MAX(span.first, item->in.first), MIN(span.last, item->out.last)};
}

/* As it was before the item's other calls narrowed it. */
static inline struct span add_span(const struct container *box, uint32_t item)
{
    return item < box->initial_count ? (struct span){item, item} : box->spans[box->items[item].add];
}

/* The point at which the last of the item's add and peeks starts: nothing can remove it sooner. */
static inline uint32_t last_seen(const struct container *box, uint32_t item)
{
    uint32_t point = box->items[item].in.first;
    FOR_PEEKS(look, box, item)
        point = MAX(point, look_span(box, look).first);
    return point;
}

static inline atom item_value(const struct container *box, uint32_t item)
{
    const struct object *object = box->object;
    uint32_t add = box->items[item].add;
    return add < object->count ? object->events[add].ival
                               : glv_atom_item(object->values, object->init, add - object->count);
}

/* For a loop over the items: starts to fetch the value of one that it will soon reach. */
static inline void expect_value(const struct container *box, uint32_t item)
{
    if (item >= box->initial_count && item + PREFETCH_AHEAD < box->item_count)
        __builtin_prefetch(&box->object->events[box->items[item + PREFETCH_AHEAD].add].ival);
}

/* The strong add or the merge that adds an item which is not initial. Takes as long as the way there. */
static inline uint32_t item_publisher(const struct container *box, uint32_t item)
{
    return box->merged ? publisher_of(box->object->events, box->items[item].add) : box->items[item].add;
}

/* Whether one merge adds this item, which is not initial, and the one before it. */
static inline bool continues_batch(const struct container *box, uint32_t item)
{
    if (!box->batched || item == box->initial_count)
        return false;
    const struct event *events = box->object->events;
    uint32_t event = box->items[item - 1].add;
    if (events[event++].kind != GLV_WEAK_UPDATE)
        return false;
    while (events[event].kind != GLV_MERGE && events[event].kind != GLV_WEAK_UPDATE)
        event++;
    return events[event].kind == GLV_WEAK_UPDATE;
}

#endif
