/* Orders the calls that share a point. First come the removals of older items, by precedence; then the calls that find
 * things as they are, and the items that both come and go here, one after another; last the adds, against precedence.
 * A peek that shares its point with its item's add or removal stands next to that. */
#include "search/container/layout.h"

#include "search/container/blame.h"

/* Ranking needs much memory for a while, so the rest is taken after it. */
bool glv_layout_init(struct layout *layout, const struct calls *calls, ranking *rank)
{
    layout->precedence = NEW(calls->pool, uint32_t, calls->item_count);
    if (!layout->precedence || (rank && !rank(calls, layout->precedence)))
        return false;
    layout->lives = NEW(calls->pool, struct span, calls->item_count);
    layout->points = NEW(calls->pool, uint32_t, calls->looks.count);
    return layout->lives && layout->points;
}

enum outcome glv_place_empties(const struct calls *calls, struct layout *layout, const struct index_set *clear)
{
    for (uint32_t look = calls->first_empty; look != NONE; look = next_look(calls, look)) {
        struct span span = look_span(calls, look);
        layout->points[look] = glv_index_set_next(clear, span.first);
        if (layout->points[look] > span.last)
            return glv_blame_hindered(calls, calls->looks.at[look].event, NONE, span, (struct hindrance){0});
    }
    return OUTCOME_FOUND;
}

/* The free places of one point in the order: from `front` up to but without `back`. */
struct room {
    uint32_t front;
    uint32_t back;
};

enum side { FRONT, BACK };

struct arranger {
    const struct layout *layout;
    const struct calls *calls;
    struct room *rooms; /* by point */
};

static void put(const struct arranger *arranger, enum side side, uint32_t point, uint32_t event)
{
    struct room *room = &arranger->rooms[point];
    if (point < arranger->calls->end)
        arranger->calls->attempt->order[side == FRONT ? room->front++ : --room->back] = event;
}

static void put_add(const struct arranger *arranger, enum side side, uint32_t item)
{
    if (item >= arranger->calls->initial_count)
        put(arranger, side, arranger->layout->lives[item].first, item_publisher(arranger->calls, item));
}

static void put_take(const struct arranger *arranger, uint32_t item)
{
    put(arranger, FRONT, arranger->layout->lives[item].last, arranger->calls->items[item].take);
}

/* The looks of a list whose points are in [from, to). */
static void put_looks(const struct arranger *arranger, enum side side, uint32_t list, uint32_t from, uint32_t to)
{
    for (uint32_t look = list; look != NONE; look = next_look(arranger->calls, look)) {
        uint32_t point = arranger->layout->points[look];
        if (point >= from && point < to)
            put(arranger, side, point, arranger->calls->looks.at[look].event);
    }
}

/* Returns how many calls have a point before the end. */
static uint32_t make_room(const struct arranger *arranger)
{
    const struct calls *calls = arranger->calls;
    struct room *rooms = arranger->rooms;
    for (uint32_t item = 0; item < calls->item_count; item++) {
        rooms[arranger->layout->lives[item].first].back += item >= calls->initial_count;
        rooms[arranger->layout->lives[item].last].back++;
    }
    for (size_t look = 0; look < calls->looks.count; look++)
        rooms[arranger->layout->points[look]].back++;
    for (uint32_t point = 0; point < calls->end; point++) {
        rooms[point].back += rooms[point].front;
        rooms[point + 1].front = rooms[point].back;
    }
    return rooms[calls->end].front;
}

/* Each loop waits for what the one before has asked for. */
static void prefetch(const struct arranger *arranger, const uint32_t *items, uint32_t count)
{
    const struct span *lives = arranger->layout->lives;
    const uint32_t *order = arranger->calls->attempt->order;
    layout_expect(arranger->layout, arranger->calls, items, count);
    for (uint32_t i = 0; i < count; i++) {
        __builtin_prefetch(&arranger->rooms[lives[items[i]].first], 1);
        __builtin_prefetch(&arranger->rooms[lives[items[i]].last], 1);
    }
    for (uint32_t i = 0; i < count; i++) {
        __builtin_prefetch(&order[arranger->rooms[lives[items[i]].first].front], 1);
        __builtin_prefetch(&order[arranger->rooms[lives[items[i]].last].front], 1);
    }
}

/* The removal and the add of each item that stays for a while. */
static void put_ends(const struct arranger *arranger)
{
    const struct calls *calls = arranger->calls;
    for (uint32_t i = 0; i < calls->item_count; i++) {
        if (i % LAYOUT_BATCH == 0)
            prefetch(arranger, arranger->layout->precedence + i, earlier(calls->item_count - i, LAYOUT_BATCH));
        uint32_t item = arranger->layout->precedence[i];
        struct span life = arranger->layout->lives[item];
        if (life.first < life.last) {
            put_looks(arranger, FRONT, first_peek(calls, item), life.last, calls->end);
            put_take(arranger, item);
            put_looks(arranger, BACK, first_peek(calls, item), 0, life.first + 1);
            put_add(arranger, BACK, item);
        }
    }
}

static void put_middles(const struct arranger *arranger)
{
    const struct calls *calls = arranger->calls;
    put_looks(arranger, FRONT, calls->first_empty, 0, calls->end);
    for (uint32_t item = 0; item < calls->item_count; item++) {
        struct span life = arranger->layout->lives[item];
        if (life.first < life.last) {
            put_looks(arranger, FRONT, first_peek(calls, item), life.first + 1, life.last);
        } else {
            put_add(arranger, FRONT, item);
            put_looks(arranger, FRONT, first_peek(calls, item), 0, calls->end);
            put_take(arranger, item);
        }
    }
}

enum outcome glv_layout_arrange(const struct layout *layout, const struct calls *calls)
{
    struct arranger arranger = {layout, calls, NEW_ZEROED(calls->pool, struct room, (size_t)calls->end + 1)};
    if (!arranger.rooms || !effort_spend(calls->attempt->effort, calls->item_count))
        return OUTCOME_STOPPED;
    calls->attempt->ordered = make_room(&arranger);
    put_ends(&arranger);
    put_middles(&arranger);
    return OUTCOME_FOUND;
}
