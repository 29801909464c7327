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
            return glv_conflict_of_cover(box, box->looks.at[look].event, NONE, span, (struct item_filter){0});
    }
    return false;
}

enum end { FRONT, BACK };
enum { STRETCHES = 256 };

struct arranger {
    const struct container *box;
    const struct layout *layout;
    uint32_t *order;
    uint32_t *free[2]; /* by end and point: the free places are from the front's up to but without the back's */
    uint32_t *items[2];
};

static inline void put(const struct arranger *arranger, enum end end, uint32_t point, uint32_t event)
{
    if (point < arranger->box->end)
        arranger->order[end == FRONT ? arranger->free[FRONT][point]++ : --arranger->free[BACK][point]] = event;
}

static inline void put_add(const struct arranger *arranger, enum end end, uint32_t item)
{
    if (item >= arranger->box->initial_count)
        put(arranger, end, arranger->layout->lives[item].first, item_publisher(arranger->box, item));
}

/* The looks of a list whose points are in [from, to). */
static inline void put_looks(const struct arranger *arranger, enum end end, uint32_t list, uint32_t from, uint32_t to)
{
    FOR_LOOKS(look, arranger->box, list) {
        uint32_t point = arranger->layout->points[look];
        if (point >= from && point < to)
            put(arranger, end, point, arranger->box->looks.at[look].event);
    }
}

static void make_room(struct arranger *arranger)
{
    const struct container *box = arranger->box;
    const struct layout *layout = arranger->layout;
    uint32_t *fronts = arranger->free[FRONT] = ALLOC_ZEROED(box->arena, uint32_t, 2 * ((size_t)box->end + 1));
    uint32_t *backs = arranger->free[BACK] = fronts + box->end + 1;
    for (uint32_t item = 0; item < box->item_count; item++) {
        backs[layout->lives[item].first] += item >= box->initial_count;
        backs[layout->lives[item].last]++;
    }
    for (size_t look = 0; look < box->looks.count; look++)
        backs[layout->points[look]]++;
    for (uint32_t point = 0; point < box->end; point++)
        fronts[point + 1] = backs[point] += fronts[point];
}

/* The precedence can jump all over a long history, but it matters only within a point. So this sorts it, stably, by the
 * stretch of points in which an item comes out, for the front, or goes in, for the back. The two go in opposite
 * directions, to keep out of each other's cache lines. */
static void sort_by_stretch(const struct arranger *arranger, enum end end)
{
    const struct span *lives = arranger->layout->lives;
    const uint32_t *precedence = arranger->layout->precedence, count = arranger->box->item_count;
    uint32_t starts[STRETCHES + 1] = {0}, shift = 0, flip = end == FRONT ? 0 : STRETCHES - 1;
    while (arranger->box->end >> shift >= STRETCHES)
        shift++;
    for (uint32_t item = 0; item < count; item++)
        starts[((end == FRONT ? lives[item].last : lives[item].first) >> shift ^ flip) + 1]++;
    for (uint32_t stretch = 0; stretch < STRETCHES; stretch++)
        starts[stretch + 1] += starts[stretch];
    for (const uint32_t *item = precedence; item < precedence + count; item++)
        arranger->items[end][starts[(end == FRONT ? lives[*item].last : lives[*item].first) >> shift ^ flip]++] = *item;
}

static void fill_end(void *context, unsigned end)
{
    const struct arranger *arranger = context;
    const struct container *box = arranger->box;
    sort_by_stretch(arranger, end);
    for (const uint32_t *item = arranger->items[end]; item < arranger->items[end] + box->item_count; item++) {
        struct span life = arranger->layout->lives[*item];
        if (life.first < life.last && end == FRONT) {
            put_looks(arranger, FRONT, first_peek(box, *item), life.last, box->end);
            put(arranger, FRONT, life.last, box->items[*item].take);
        } else if (life.first < life.last) {
            put_looks(arranger, BACK, first_peek(box, *item), 0, life.first + 1);
            put_add(arranger, BACK, *item);
        }
    }
}

void glv_order_layout(const struct container *box, const struct layout *layout, struct order *order)
{
    spend(box->search, box->item_count);
    uint32_t *items = ALLOC(box->arena, uint32_t, 2 * (size_t)box->item_count);
    struct arranger arranger = {box, layout, order->events, .items = {items, items + box->item_count}};
    make_room(&arranger);
    order->count = arranger.free[FRONT][box->end];
    glv_run_tasks(box->arena->pool.budget, 2, box->item_count, fill_end, &arranger);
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
