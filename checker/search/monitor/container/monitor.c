/* The monitors of the stack, the priority queue and the unordered queue. Each is exact when every value is added once,
 * every removal is checked and real time is the only order. Any other history is approached from both sides.
 *
 * To refute it, it is relaxed: session order is dropped, the adds of one merge are independent, repeated values and
 * results that no monitor knows are left out, and each unmatched item may leave as soon as some unchecked removal has
 * started. An execution of the history is one of the relaxed history too, since taking all calls on some values out of
 * an execution of these types leaves an execution. The items that are in the way even then must each have a removal of
 * their own.
 *
 * To find a witness, it is restricted: calls that touch are pulled apart, and each unchecked removal is told what it
 * took. That is a guess, so a failure proves nothing. */
#include "search/monitor/container/layout.h"
#include "search/monitor/monitors.h"

struct container_monitor {
    struct container box;
    struct layout layout;
    layout_refuter *refute;
    uint32_t *takers; /* by item: the unchecked removal that it is given, or NONE */
};

static bool has_stack_peeks(const struct container *box)
{
    return box->first_peek && box->object->model->takes == TAKES_NEWEST;
}

/* For a new index. If it does not refute, it leaves a layout and the takers. */
static bool refute_relaxed(struct container_monitor *monitor)
{
    struct container *box = &monitor->box;
    monitor->layout = glv_layout(box);
    if (box->unchecked.count > 0) {
        glv_release_unmatched(box);
        monitor->takers = ALLOC(box->arena, uint32_t, box->item_count);
    }
    return monitor->refute(box, &monitor->layout) ||
           (box->unchecked.count > 0 && glv_refute_by_matching(box, &monitor->layout, monitor->takers)) ||
           (has_stack_peeks(box) && glv_refute_stack_with_peeks(box, &monitor->layout));
}

/* Makes each item wait for its taker, and tells whether any has to wait longer than before. */
static bool await_takers(struct container *box, const uint32_t *takers)
{
    bool delayed = false;
    for (uint32_t item = 0; item < box->item_count; item++) {
        if (takers[item] != NONE && box->spans[takers[item]].first > box->items[item].out.first) {
            box->items[item].out.first = box->spans[takers[item]].first;
            delayed = true;
        }
    }
    return delayed;
}

/* Whether every unchecked removal that returned, and so had its effect, is a taker. */
static bool all_are_takers(const struct container *box, const uint32_t *takers)
{
    size_t unused = 0;
    for (size_t i = 0; i < box->unchecked.count; i++)
        unused += box->spans[box->unchecked.at[i]].last < box->end;
    for (uint32_t item = 0; unused && item < box->item_count; item++)
        unused -= takers[item] != NONE && box->spans[takers[item]].last < box->end;
    return unused == 0;
}

/* An item that waits for its taker can hold up calls until more items are in their way, so the guess is repeated. False
 * if it leads to no layout. */
static bool guess_takers(struct container_monitor *monitor, struct problem *problem, struct order *order)
{
    struct container *box = &monitor->box;
    uint32_t *takers = monitor->takers;
    for (int guess = 0; guess < MONITOR_GUESSES && all_are_takers(box, takers) && await_takers(box, takers); guess++) {
        if (monitor->refute(box, &monitor->layout) || glv_refute_by_matching(box, &monitor->layout, takers))
            return false;
    }
    if (!all_are_takers(box, takers))
        return false;
    for (uint32_t number = 0; number < box->item_count; number++) {
        struct item *item = &box->items[number];
        if (item->take != NONE)
            continue;
        item->take = takers[number];
        item->out = item->take == NONE ? (struct span){box->end, box->end} : box->spans[item->take];
        item->out.first = MAX(item->out.first, last_seen(box, number));
        item->in.last = MIN(item->in.last, item->out.last);
        if (item->take != NONE)
            record_choice(problem, order, item->take, item_value(box, number));
    }
    return !(has_stack_peeks(box) ? glv_refute_stack_with_peeks : monitor->refute)(box, &monitor->layout);
}

/* After the relaxed history has been laid out. */
static bool find_witness(struct container_monitor *monitor, struct problem *problem, struct order *order)
{
    struct container *box = &monitor->box;
    if (box->batched || box->first_copies || !all_are_takers(box, monitor->takers))
        return false;
    if (box->touching) {
        glv_pool_release(&box->arena->pool);
        if (glv_index_container(box, problem, box->arena, order->events, true, box->conflict) != SETUP_READY ||
            refute_relaxed(monitor))
            return false;
    }
    if (box->unchecked.count > 0 && !guess_takers(monitor, problem, order))
        return false;
    glv_order_layout(box, &monitor->layout, order);
    return glv_finish_container_order(box, problem, order);
}

enum outcome glv_container_monitor(struct problem *problem, struct order *order, struct conflict *conflict)
{
    static layout_refuter *const refuters[] = {[TAKES_NEWEST] = glv_refute_stack,
                                               [TAKES_LEAST] = glv_refute_priority_queue,
                                               [TAKES_ANY] = glv_refute_unordered_queue};
    SCRATCH(scratch, problem->search);
    struct container_monitor monitor = {.refute = refuters[problem->object->model->takes]};
    enum setup setup = glv_index_container(&monitor.box, problem, &scratch, order->events, false, conflict);
    if (setup == SETUP_UNUSABLE)
        return OUTCOME_PASS;
    if (setup == SETUP_REFUTES || refute_relaxed(&monitor))
        return OUTCOME_REFUTED;
    return find_witness(&monitor, problem, order) ? OUTCOME_WITNESS : OUTCOME_PASS;
}
