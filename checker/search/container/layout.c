/* Orders the calls that share a point. First come the removals of older items, by precedence; then the calls that find
 * things as they are, and the items that both come and go here, one after another; last the adds, against precedence.
 * A peek that shares its point with its item's add or removal stands next to that. */
#include "search/container/layout.h"

#include "search/container/blame.h"

bool glv_layout_init(struct layout *layout, const struct calls *calls)
{
    layout->lives = NEW(calls->pool, struct span, calls->item_count);
    layout->points = NEW(calls->pool, uint32_t, calls->looks.count);
    layout->precedence = NEW(calls->pool, uint32_t, calls->item_count);
    return layout->lives && layout->points && layout->precedence;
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

struct arranger {
    const struct layout *layout;
    const struct calls *calls;
    uint32_t *cursors; /* by point: the next free place in the order */
};

/* Each loop waits for what the one before has asked for. */
static void prefetch(const struct arranger *arranger, const uint32_t *items, uint32_t count, bool takes)
{
    const struct span *lives = arranger->layout->lives;
    layout_expect(arranger->layout, arranger->calls, items, count);
    for (uint32_t i = 0; i < count; i++)
        __builtin_prefetch(&arranger->cursors[takes ? lives[items[i]].last : lives[items[i]].first], 1);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t place = arranger->cursors[takes ? lives[items[i]].last : lives[items[i]].first];
        __builtin_prefetch(&arranger->calls->attempt->order[earlier(place, arranger->calls->attempt->ordered)], 1);
    }
}

static void put(const struct arranger *arranger, uint32_t point, uint32_t event)
{
    if (point < arranger->calls->end)
        arranger->calls->attempt->order[arranger->cursors[point]++] = event;
}

static void put_add(const struct arranger *arranger, uint32_t item)
{
    if (item >= arranger->calls->initial_count)
        put(arranger, arranger->layout->lives[item].first, item_publisher(arranger->calls, item));
}

static void put_take(const struct arranger *arranger, uint32_t item)
{
    put(arranger, arranger->layout->lives[item].last, arranger->calls->items[item].take);
}

/* The looks of a list whose points are in [from, to). */
static void put_looks(const struct arranger *arranger, uint32_t list, uint32_t from, uint32_t to)
{
    for (uint32_t look = list; look != NONE; look = next_look(arranger->calls, look)) {
        uint32_t point = arranger->layout->points[look];
        if (point >= from && point < to)
            put(arranger, point, arranger->calls->looks.at[look].event);
    }
}

/* Returns how many calls have a point before the end. */
static uint32_t make_room(const struct arranger *arranger)
{
    const struct calls *calls = arranger->calls;
    uint32_t *cursors = arranger->cursors, total = 0;
    for (uint32_t item = 0; item < calls->item_count; item++) {
        cursors[arranger->layout->lives[item].first] += item >= calls->initial_count;
        cursors[arranger->layout->lives[item].last]++;
    }
    for (size_t look = 0; look < calls->looks.count; look++)
        cursors[arranger->layout->points[look]]++;
    for (uint32_t point = 0; point < calls->end; point++) {
        uint32_t size = cursors[point];
        cursors[point] = total;
        total += size;
    }
    return total;
}

/* Copies the items that stay for a while into `lasting`, by precedence, and returns how many there are. */
static uint32_t select_lasting(const struct layout *layout, uint32_t item_count, uint32_t *lasting)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < item_count; i++) {
        struct span life = layout->lives[layout->precedence[i]];
        lasting[count] = layout->precedence[i];
        count += life.first < life.last;
    }
    return count;
}

static void put_middles(const struct arranger *arranger)
{
    const struct calls *calls = arranger->calls;
    put_looks(arranger, calls->first_empty, 0, calls->end);
    for (uint32_t item = 0; item < calls->item_count; item++) {
        struct span life = arranger->layout->lives[item];
        if (life.first < life.last) {
            put_looks(arranger, first_peek(calls, item), life.first + 1, life.last);
        } else {
            put_add(arranger, item);
            put_looks(arranger, first_peek(calls, item), 0, calls->end);
            put_take(arranger, item);
        }
    }
}

enum outcome glv_layout_arrange(const struct layout *layout, const struct calls *calls)
{
    struct arranger arranger = {layout, calls, NEW_ZEROED(calls->pool, uint32_t, (size_t)calls->end + 1)};
    if (!arranger.cursors || !effort_spend(calls->attempt->effort, calls->item_count))
        return OUTCOME_STOPPED;
    calls->attempt->ordered = make_room(&arranger);
    uint32_t *lasting = layout->precedence, count = select_lasting(layout, calls->item_count, lasting);
    for (uint32_t i = 0; i < count; i++) {
        if (i % LAYOUT_BATCH == 0)
            prefetch(&arranger, lasting + i, earlier(count - i, LAYOUT_BATCH), true);
        put_looks(&arranger, first_peek(calls, lasting[i]), layout->lives[lasting[i]].last, calls->end);
        put_take(&arranger, lasting[i]);
    }
    put_middles(&arranger);
    for (uint32_t i = count; i-- > 0;) {
        if (i % LAYOUT_BATCH == LAYOUT_BATCH - 1)
            prefetch(&arranger, lasting + i + 1 - LAYOUT_BATCH, LAYOUT_BATCH, false);
        put_add(&arranger, lasting[i]);
        put_looks(&arranger, first_peek(calls, lasting[i]), 0, layout->lives[lasting[i]].first + 1);
    }
    return OUTCOME_FOUND;
}
