/* Finds a witness for a long history of which only a few results are checked, as when a counterexample is shrunk.
 *
 * Whatever happens after the last checked call cannot be wrong, and neither can what happens before the first add that
 * one of them depends on. So the calls before that window are simply run in the order in which they return, and the
 * search gets the window, behind the adds whose items are left by then. A failure proves nothing. */
#include "base/sort.h"
#include "search/container/container.h"

/* The calls before the window proper that the search may reorder as well. */
enum { MARGIN = 400 };

enum part { PART_BEFORE, PART_LEFT_OVER, PART_INSIDE, PART_AFTER };

struct window {
    struct attempt *attempt;
    const struct object *object;
    struct pool pool;
    int64_t opens;
    int64_t closes;
    uint8_t *parts;        /* by event */
    VECTOR(uint32_t) held; /* adds: a stack, or a heap with the least value first */
};

/* False if there is no window to speak of. */
static bool find_bounds(struct window *window)
{
    const struct object *object = window->object;
    const struct event *end = object->events + object->count;
    atom results[FEW_RESULTS];
    uint32_t count = 0;
    for (const struct event *event = object->events; event < end; event++) {
        bool names_item = event->method == OP_TAKE || event->method == OP_PEEK;
        if (is_weak(event) || is_sync(event) || (is_checked(event) && (count == FEW_RESULTS || !names_item)))
            return false;
        if (is_checked(event)) {
            results[count++] = event->oval;
            window->opens = event->stime < window->opens ? event->stime : window->opens;
            window->closes = event->rtime > window->closes ? event->rtime : window->closes;
        }
    }
    for (const struct event *event = object->events; event < end; event++)
        for (uint32_t i = 0; i < count; i++)
            if (event->ival == results[i] && event->method == OP_ADD && event->stime < window->opens)
                window->opens = event->stime;
    return count > 0 && object->init == ATOM_NULL && window->opens > INT64_MIN;
}

static bool is_less(const struct window *window, uint32_t a, uint32_t b)
{
    const struct object *object = window->object;
    atom x = object->events[a].ival, y = object->events[b].ival;
    return atom_is_small(x & y) ? atom_small(x) < atom_small(y) : glv_atom_compare(object->values, x, y) < 0;
}

/* Puts the add into the heap, whose one vacant place is `hole`. */
static void fill_hole(struct window *window, size_t hole, uint32_t add)
{
    uint32_t *heap = window->held.at;
    for (size_t child; (child = 2 * hole + 1) < window->held.count; hole = child) {
        child += child + 1 < window->held.count && is_less(window, heap[child + 1], heap[child]);
        heap[hole] = heap[child];
    }
    for (; hole > 0 && is_less(window, add, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
        heap[hole] = heap[(hole - 1) / 2];
    heap[hole] = add;
}

static bool run_call(struct window *window, uint32_t event)
{
    bool heap = window->object->model->id == MODEL_PRIORITY_QUEUE;
    uint16_t method = window->object->events[event].method;
    if (method == OP_ADD) {
        if (!PUSH(&window->pool, window->held, event))
            return false;
        if (heap)
            fill_hole(window, window->held.count - 1, event);
    } else if (method == OP_TAKE && window->held.count > 0 && --window->held.count > 0 && heap) {
        fill_hole(window, 0, window->held.at[window->held.count]);
    }
    return true;
}

/* Starts the attempt's order with the calls before the window, and gives every event its part. */
static bool run_up(struct window *window)
{
    const struct object *object = window->object;
    uint32_t *order = window->attempt->order, count = 0;
    for (uint32_t event = 0; event < object->count; event++) {
        window->parts[event] = object->events[event].stime > window->closes ? PART_AFTER : PART_INSIDE;
        if (object->events[event].rtime < window->opens)
            order[count++] = event;
    }
    if (!SORT_BY(window->pool.budget, order, count, object->events, rtime))
        return false;
    window->attempt->ordered = count - earlier(count, MARGIN);
    for (uint32_t i = 0; i < window->attempt->ordered; i++) {
        window->parts[order[i]] = PART_BEFORE;
        if (!run_call(window, order[i]))
            return false;
    }
    for (size_t i = 0; i < window->held.count; i++)
        window->parts[window->held.at[i]] = PART_LEFT_OVER;
    return true;
}

/* Returns the events of `inside` in the whole, or NULL. Left-over adds are moved before all other calls. No
 * checked call returns their items, so their order among themselves does not matter. */
static uint32_t *cut_out(struct window *window, struct object *inside)
{
    const struct object *object = window->object;
    VECTOR(uint32_t) kept = {0};
    for (uint32_t event = 0; event < object->count; event++)
        if ((window->parts[event] == PART_LEFT_OVER || window->parts[event] == PART_INSIDE) &&
            !PUSH(&window->pool, kept, event))
            return NULL;
    if (!RESERVE(&window->pool, kept, (size_t)1) ||
        !glv_object_select(&window->pool, object, kept.at, (uint32_t)kept.count, inside))
        return NULL;
    for (uint32_t i = 0; i < inside->count; i++)
        if (window->parts[kept.at[i]] == PART_LEFT_OVER)
            inside->events[i].stime = inside->events[i].rtime = INT64_MIN;
    return kept.at;
}

static enum outcome search_window(struct window *window, const struct discipline *discipline)
{
    struct attempt *attempt = window->attempt;
    struct object inside;
    window->parts = NEW(&window->pool, uint8_t, window->object->count);
    if (!window->parts || !effort_spend(attempt->effort, 2 * (uint64_t)window->object->count) || !run_up(window))
        return OUTCOME_STOPPED;
    const uint32_t *original = cut_out(window, &inside);
    uint32_t *order = original ? NEW(&window->pool, uint32_t, inside.count) : NULL;
    if (!order)
        return OUTCOME_STOPPED;
    struct attempt part = {.object = &inside, .effort = attempt->effort, .pool = &window->pool, .order = order};
    enum outcome outcome = glv_container_monitor(&part, discipline);
    if (outcome == OUTCOME_PASS)
        outcome = glv_container_search(&part, discipline);
    if (outcome != OUTCOME_FOUND)
        return outcome == OUTCOME_STOPPED ? outcome : OUTCOME_PASS;
    for (uint32_t i = 0; i < part.ordered; i++)
        if (window->parts[original[order[i]]] == PART_INSIDE)
            attempt->order[attempt->ordered++] = original[order[i]];
    return OUTCOME_FOUND;
}

enum outcome glv_container_search_window(struct attempt *attempt, const struct discipline *discipline)
{
    struct window window = {attempt, attempt->object, pool_of(attempt->pool->budget), .opens = INT64_MAX,
                            .closes = INT64_MIN};
    enum outcome outcome =
        find_bounds(&window) ? search_window(&window, discipline) : glv_container_search(attempt, discipline);
    glv_pool_release(&window.pool);
    return outcome;
}
