/* Sets up a partial run, undoes steps, and reads off the order. */
#include "search/witness/container/run.h"

static enum waiting list_for(const struct container *box, uint32_t event)
{
    if (box->roles[event] == ROLE_UNCHECKED)
        return box->spans[event].last == box->end ? WAITING_PENDING : WAITING_UNCHECKED;
    return box->roles[event] == ROLE_ADD ? WAITING_ADDS : WAITING_CHECKED;
}

static void enqueue(struct partial_run *run, uint32_t event)
{
    struct event_slot *slots = run->slots;
    enum waiting list = list_for(run->box, event);
    uint32_t head = list_head(run, list);
    slots[event].next = head;
    slots[event].previous = slots[head].previous;
    slots[slots[head].previous].next = event;
    slots[head].previous = event;
    run->goal += list == WAITING_CHECKED || list == WAITING_UNCHECKED;
}

static void link_sessions(struct partial_run *run)
{
    const struct container *box = run->box;
    const struct event *events = box->object->events;
    for (uint32_t event = 0, previous = NONE; event < box->object->count; event++) {
        run->slots[event] = (struct event_slot){.before = NONE, .after = NONE};
        if (box->roles[event] == ROLE_NONE)
            continue;
        if (previous != NONE && touches(&events[previous], &events[event])) {
            run->slots[event].before = previous;
            run->slots[previous].after = event;
        }
        previous = event;
    }
}

/* The events with a role by their first points, or those that return by their last.  */
static uint32_t *sort_events(const struct partial_run *run, bool by_last, uint32_t *count)
{
    const struct container *box = run->box;
    uint32_t *keys = ALLOC(run->box->arena, uint32_t, box->object->count);

    *count = 0;
    for (uint32_t event = 0; event < box->object->count; event++) {
        keys[event] = box->roles[event] == ROLE_NONE ? box->end
                      : by_last                      ? box->spans[event].last
                                                     : box->spans[event].first;
        *count += keys[event] < box->end;
    }
    uint32_t *sorted = glv_by_point(box, box->arena, keys, sizeof *keys, box->object->count);
    release(run->box->arena, keys);
    return sorted;
}

static void fill_lists(struct partial_run *run)
{
    for (enum waiting list = 0; list < WAITING_KINDS; list++) {
        uint32_t head = list_head(run, list);
        run->slots[head] = (struct event_slot){.next = head, .previous = head};
    }
    uint32_t count, *by_first = sort_events(run, false, &count);

    for (uint32_t i = 0; i < count; i++)
        enqueue(run, by_first[i]);
    release(run->box->arena, by_first);
    run->adds = sort_events(run, true, &count);
    for (uint32_t i = 0; i < count; i++)
        if (run->box->roles[run->adds[i]] == ROLE_ADD)
            run->adds[run->add_count++] = run->adds[i];
}

static void take_stock(struct partial_run *run)
{
    const struct container *box = run->box;
    for (uint32_t item = 0; item < box->item_count; item++) {
        struct stock *stock = &run->stocks[first_copy(box, item)];
        stock->spare = ++stock->left;
        if (item < box->initial_count)
            run->publishers[item] = NONE;
        else if (continues_batch(box, item))
            run->publishers[item] = run->publishers[item - 1];
        else
            run->publishers[item] = item_publisher(box, item);
    }
    for (uint32_t event = 0; event < box->object->count; event++) {
        if (box->roles[event] == ROLE_TAKE && run->stocks[box->subjects[event]].spare > 0)
            run->stocks[box->subjects[event]].spare--;
        else if (box->roles[event] == ROLE_PEEK)
            run->stocks[box->subjects[event]].peeks++;
        else if (box->roles[event] == ROLE_EMPTY)
            run->last_empty = MAX(run->last_empty, box->spans[event].first);
    }
}

void glv_start_run(struct partial_run *run, const struct container *box, const struct layout *layout)
{
    static const struct contents_ops *const ops[] = {[TAKES_NEWEST] = &glv_stack_ops,
                                                     [TAKES_LEAST] = &glv_priority_queue_ops,
                                                     [TAKES_ANY] = &glv_unordered_queue_ops};
    *run = (struct partial_run){box, layout, .ops = ops[box->object->model->takes]};
    run->slots = ALLOC(box->arena, struct event_slot, (size_t)box->object->count + WAITING_KINDS);
    run->stocks = ALLOC_ZEROED(box->arena, struct stock, box->item_count);
    run->publishers = ALLOC(box->arena, uint32_t, box->item_count);
    run->gaps = ALLOC_ZEROED(box->arena, uint32_t, box->item_count);
    run->added = ALLOC_ZEROED(box->arena, uint32_t, box->item_count);
    take_stock(run);
    link_sessions(run);
    fill_lists(run);
    run->steps = ALLOC(box->arena, struct removal_step, run->goal + box->unchecked.count + 1);
    run->ops->create(run);
    for (; run->held < box->initial_count; run->held++)
        run->ops->put(run, run->held, false);
    run->trail.count = 0;
}

void glv_mark_done(struct partial_run *run, uint32_t event)
{
    struct event_slot *slot = &run->slots[event];
    trail_set(run, &run->slots[slot->previous].next, slot->next);
    trail_set(run, &run->slots[slot->next].previous, slot->previous);
    trail_set(run, &slot->done, run->depth + 1);
    run->hash += hash_word((uint64_t)event + 1);
}

void glv_undo_step(struct partial_run *run, const struct removal_step *step)
{
    while (run->trail.count > step->trail_count) {
        struct trail_entry change = run->trail.at[--run->trail.count];
        if (change.word)
            *change.word = change.old;
        else
            run->ops->revert(run, change.old);
    }
    run->hash = step->hash;
}

void glv_order_run(struct partial_run *run, struct problem *problem, struct order *order)
{
    const struct container *box = run->box;

    if (run->ops->finish)
        run->ops->finish(run);
    uint32_t *places = ALLOC_ZEROED(run->box->arena, uint32_t, (size_t)run->depth + 1);

    for (uint32_t i = 0; i < run->added_count; i++)
        places[run->gaps[run->added[i]] - 1]++;

    for (uint32_t step = 0; step < run->depth; step++) {
        uint32_t adds = places[step];
        places[step] = order->count;
        order->events[order->count + adds] = run->steps[step].event;
        order->count += adds + 1;
        uint32_t item = run->steps[step].item;
        if (box->roles[run->steps[step].event] == ROLE_UNCHECKED)
            record_choice(problem, order, run->steps[step].event, item == NONE ? ATOM_NULL : item_value(box, item));
    }
    for (uint32_t i = 0; i < run->added_count; i++)
        order->events[places[run->gaps[run->added[i]] - 1]++] = run->publishers[run->added[i]];
    for (uint32_t i = run->overdue; i < run->add_count; i++)
        if (!run->slots[run->adds[i]].done)
            order_append(order, run->adds[i]);
}
