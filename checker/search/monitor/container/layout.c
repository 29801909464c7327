/* Orders the calls that share a point. First come the removals of older items, by precedence; then the calls that find
 * things as they are, and the items that both come and go here, one after another; last the adds, against precedence.
 * A peek that shares its point with its item's add or removal stands next to that. */
#include "search/monitor/container/layout.h"

#include "search/monitor/container/cover.h"
#include <stdlib.h>

static int compare_items(const void *a, const void *b, void *context)
{
    const struct container *box = context;
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    int order = glv_atom_compare(box->object->values, item_value(box, x), item_value(box, y));
    return order != 0 ? order : (x > y) - (x < y);
}

/* Any order would do for the monitor of an unordered queue. Its search needs copies together, and finds unmatched items
 * sooner if they come first. */
static uint32_t *rank_items(const struct container *box, bool by_value)
{
    SCRATCH(scratch, box->search);
    uint32_t *precedence = ALLOC(box->arena, uint32_t, box->item_count);
    int64_t *keys = ALLOC(&scratch, int64_t, box->item_count);
    bool small = true;
    for (uint32_t item = 0; item < box->item_count; item++) {
        precedence[item] = item;
        if (by_value) {
            expect_value(box, item);
            small &= atom_is_small(item_value(box, item));
            keys[item] = atom_small(item_value(box, item));
        } else {
            keys[item] = (box->items[item].take != NONE ? box->item_count : 0) + first_copy(box, item);
        }
    }
    if (small)
        SORT_KEYS(box->search, precedence, box->item_count, keys);
    else
        qsort_r(precedence, box->item_count, sizeof *precedence, compare_items, (void *)box);
    return precedence;
}

/* Ranking needs much memory for a while, so the rest is taken after it. */
struct layout glv_layout(const struct container *box)
{
    enum takes takes = box->object->model->takes;
    struct layout layout = {.precedence = takes == TAKES_NEWEST ? ALLOC(box->arena, uint32_t, box->item_count)
                                                                : rank_items(box, takes == TAKES_LEAST)};
    layout.lives = ALLOC(box->arena, struct span, box->item_count);
    layout.points = ALLOC(box->arena, uint32_t, box->looks.count);
    return layout;
}

bool glv_refute_empties(const struct container *box, struct layout *layout, const struct index_set *clear)
{
    FOR_LOOKS(look, box, box->first_empty) {
        struct span span = look_span(box, look);
        layout->points[look] = glv_index_set_next(clear, span.first);
        if (layout->points[look] > span.last)
            return glv_blame_cover(box, box->looks.at[look].event, NONE, span, (struct item_filter){0});
    }
    return false;
}

/* The free places of one point in the order: from `front` up to but without `back`. */
struct room {
    uint32_t front;
    uint32_t back;
};

enum end { FRONT, BACK };

struct arranger {
    const struct container *box;
    const struct layout *layout;
    uint32_t *order;
    struct room *rooms; /* by point */
};

static void put(const struct arranger *arranger, enum end end, uint32_t point, uint32_t event)
{
    struct room *room = &arranger->rooms[point];
    if (point < arranger->box->end)
        arranger->order[end == FRONT ? room->front++ : --room->back] = event;
}

static void put_add(const struct arranger *arranger, enum end end, uint32_t item)
{
    if (item >= arranger->box->initial_count)
        put(arranger, end, arranger->layout->lives[item].first, item_publisher(arranger->box, item));
}

/* The looks of a list whose points are in [from, to). */
static void put_looks(const struct arranger *arranger, enum end end, uint32_t list, uint32_t from, uint32_t to)
{
    FOR_LOOKS(look, arranger->box, list) {
        uint32_t point = arranger->layout->points[look];
        if (point >= from && point < to)
            put(arranger, end, point, arranger->box->looks.at[look].event);
    }
}

static struct room *make_rooms(const struct container *box, const struct layout *layout)
{
    struct room *rooms = ALLOC_ZEROED(box->arena, struct room, (size_t)box->end + 1);
    for (uint32_t item = 0; item < box->item_count; item++) {
        rooms[layout->lives[item].first].back += item >= box->initial_count;
        rooms[layout->lives[item].last].back++;
    }
    for (size_t look = 0; look < box->looks.count; look++)
        rooms[layout->points[look]].back++;
    for (uint32_t point = 0; point < box->end; point++) {
        rooms[point].back += rooms[point].front;
        rooms[point + 1].front = rooms[point].back;
    }
    return rooms;
}

/* Each loop waits for what the one before has asked for. */
static void expect_rooms(const struct arranger *arranger, uint32_t rank)
{
    const struct span *lives = arranger->layout->lives;
    const uint32_t *items = arranger->layout->precedence + rank;
    uint32_t count = expect_items(arranger->box, arranger->layout, rank);
    for (uint32_t i = 0; i < count; i++) {
        __builtin_prefetch(&arranger->rooms[lives[items[i]].first], 1);
        __builtin_prefetch(&arranger->rooms[lives[items[i]].last], 1);
    }
    for (uint32_t i = 0; i < count; i++) {
        __builtin_prefetch(&arranger->order[arranger->rooms[lives[items[i]].first].front], 1);
        __builtin_prefetch(&arranger->order[arranger->rooms[lives[items[i]].last].front], 1);
    }
}

void glv_order_layout(const struct container *box, const struct layout *layout, struct order *order)
{
    spend(box->search, box->item_count);
    const struct arranger arranger = {box, layout, order->events, make_rooms(box, layout)};
    order->count = arranger.rooms[box->end].front;
    for (uint32_t rank = 0; rank < box->item_count; rank++) {
        expect_rooms(&arranger, rank);
        uint32_t item = layout->precedence[rank];
        struct span life = layout->lives[item];
        if (life.first < life.last) {
            put_looks(&arranger, FRONT, first_peek(box, item), life.last, box->end);
            put(&arranger, FRONT, life.last, box->items[item].take);
            put_looks(&arranger, BACK, first_peek(box, item), 0, life.first + 1);
            put_add(&arranger, BACK, item);
        }
    }
    put_looks(&arranger, FRONT, box->first_empty, 0, box->end);
    for (uint32_t item = 0; item < box->item_count; item++) {
        struct span life = layout->lives[item];
        if (life.first < life.last) {
            put_looks(&arranger, FRONT, first_peek(box, item), life.first + 1, life.last);
        } else {
            put_add(&arranger, FRONT, item);
            put_looks(&arranger, FRONT, first_peek(box, item), 0, box->end);
            put(&arranger, FRONT, life.last, box->items[item].take);
        }
    }
}
