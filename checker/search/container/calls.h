/* The history of a stack, a priority queue or an unordered queue, regrouped around the elements that pass through it.
 *
 * Time is cut down to points: one call returns before another starts exactly when its last point is below the other's
 * first. Calls that share a point may take effect there in any order, as far as rb cares. Each initial element has a
 * point of its own before all calls, and the point `end` comes after them: what happens there never happened. */
#ifndef GLV_SEARCH_CONTAINER_CALLS_H
#define GLV_SEARCH_CONTAINER_CALLS_H

#include "search/technique.h"

/* Both ends included. */
struct span {
    uint32_t first;
    uint32_t last;
};

enum role {
    ROLE_NONE,  /* its place does not matter, or its result is ignored */
    ROLE_ADD,   /* a strong add, or a merge that publishes weak ones */
    ROLE_TAKE,  /* a removal that returned an element */
    ROLE_PEEK,  /* a peek that returned an element */
    ROLE_EMPTY, /* a removal or a peek that found nothing */
    ROLE_WILD   /* a removal whose result is not checked */
};

/* One copy of a value. It is a stray if no checked removal returned it. */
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

struct calls {
    struct attempt *attempt;
    const struct object *object;
    struct pool *pool;

    uint8_t *roles;     /* by event */
    struct span *spans; /* by event with a role; a weak add has that of its merge */
    uint32_t end;

    /* By in.first; the initial ones and those of one merge in the order in which they are added. An item whose value
     * repeats has no calls but its add, and the spans (end, end), so that monitors see the history without it. */
    struct item *items;
    uint32_t item_count;
    uint32_t initial_count;

    VECTOR(struct look) looks;
    uint32_t first_empty;
    uint32_t *first_peek; /* by item; NULL if there are no peeks */
    VECTOR(uint32_t) wilds;
    uint32_t take_count;

    /* By event: the first item that an add adds, or the first with the value that a take or a peek returned. NULL if
     * calls_are_plain(). */
    uint32_t *subjects;
    uint32_t *twins; /* by item: the first with the same value; NULL unless values repeat */

    bool touching; /* so orders two calls that rb does not */
    bool merged;   /* some adds are weak */
    bool batched;  /* some merge publishes several adds */
    bool has_tail; /* some wild removals count as pending although they returned */
    bool partial;  /* some checked result is ignored */
};

/* Everything comes from `pool`. With `untie`, calls that touch are pulled apart, so that any order that the spans allow
 * agrees with so. That rules out some orders that are allowed, so nothing may be refuted from such calls.
 * OUTCOME_FOUND means only that `calls` is filled. */
enum outcome glv_calls_gather(struct calls *calls, struct attempt *attempt, struct pool *pool, bool untie);

/* Fills `spans` and `end` for the `count` events in `events`, which ascend, and sorts those by their first point. */
bool glv_calls_time(struct calls *calls, uint32_t *events, uint32_t count, bool untie);

/* Makes the items from the events with a role, given by first point, and ties each take and peek to its item.
 * Overwrites `events`. */
enum outcome glv_calls_match(struct calls *calls, uint32_t *events, uint32_t count);

/* Lets the wild removals that outlast all checked calls last until the end. */
void glv_tail_release(struct calls *calls);
/* Gives them their places in the attempt's order, which is otherwise complete. False if memory is refused. */
bool glv_tail_append(const struct calls *calls);

/* Records what a wild removal took, if the model leaves it a choice. False if memory is refused. */
bool glv_calls_choose(const struct calls *calls, uint32_t event, atom result);

/* The numbers below `count`, stably sorted by the point at `first_key + number * stride` bytes. NULL if memory is
 * refused. */
uint32_t *glv_by_point(const struct calls *calls, struct pool *pool, const uint32_t *first_key, size_t stride,
                       uint32_t count);

static inline uint32_t earlier(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static inline uint32_t later(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

/* Whether the items and their spans say all that there is to say about the calls with a role, so that a search
 * could do no better than a monitor. */
static inline bool calls_are_plain(const struct calls *calls)
{
    return !calls->touching && !calls->batched && !calls->twins && calls->wilds.count == 0;
}

static inline uint32_t first_twin(const struct calls *calls, uint32_t item)
{
    return calls->twins ? calls->twins[item] : item;
}

static inline bool is_repeated(const struct calls *calls, uint32_t item)
{
    return calls->items[item].in.first == calls->end;
}

/* Whether it is surely there for some time. Its core is the points strictly between in.last and out.first. */
static inline bool has_core(const struct item *item)
{
    return item->in.last < item->out.first;
}

static inline uint32_t first_peek(const struct calls *calls, uint32_t item)
{
    return calls->first_peek ? calls->first_peek[item] : NONE;
}

static inline uint32_t next_look(const struct calls *calls, uint32_t look)
{
    return calls->looks.at[look].next;
}

static inline struct span look_span(const struct calls *calls, uint32_t look)
{
    return calls->spans[calls->looks.at[look].event];
}

/* The part of a peek's span in which its item can be there. */
static inline struct span peek_span(const struct calls *calls, uint32_t look, const struct item *item)
{
    struct span span = look_span(calls, look);
    return (struct span){later(span.first, item->in.first), earlier(span.last, item->out.last)};
}

/* As it was before the item's other calls narrowed it. */
static inline struct span add_span(const struct calls *calls, uint32_t item)
{
    return item < calls->initial_count ? (struct span){item, item} : calls->spans[calls->items[item].add];
}

/* The point at which the last of the item's add and peeks starts: nothing can remove it sooner. */
static inline uint32_t last_seen(const struct calls *calls, uint32_t item)
{
    uint32_t point = calls->items[item].in.first;
    for (uint32_t look = first_peek(calls, item); look != NONE; look = next_look(calls, look))
        point = later(point, look_span(calls, look).first);
    return point;
}

static inline atom item_value(const struct calls *calls, uint32_t item)
{
    const struct object *object = calls->object;
    uint32_t add = calls->items[item].add;
    return add < object->count ? object->events[add].ival
                               : glv_atom_item(object->values, object->init, add - object->count);
}

/* The strong add or the merge that adds an item which is not initial. Takes as long as the way there. */
static inline uint32_t item_publisher(const struct calls *calls, uint32_t item)
{
    const struct event *events = calls->object->events;
    uint32_t event = calls->items[item].add;
    if (calls->merged && events[event].kind == GLV_WEAK_UPDATE)
        while (events[event].kind != GLV_MERGE)
            event++;
    return event;
}

/* Whether one merge adds this item, which is not initial, and the next. */
static inline bool added_together(const struct calls *calls, uint32_t item)
{
    if (!calls->batched || item + 1 == calls->item_count)
        return false;
    const struct event *events = calls->object->events;
    uint32_t event = calls->items[item].add;
    if (events[event++].kind != GLV_WEAK_UPDATE)
        return false;
    while (events[event].kind != GLV_MERGE && events[event].kind != GLV_WEAK_UPDATE)
        event++;
    return events[event].kind == GLV_WEAK_UPDATE;
}

#endif
