/* Sets up a schedule, undoes steps, and reads off the order. */
#include "search/container/schedule.h"

static enum queue_of queue_for(const struct calls *calls, uint32_t event)
{
    if (calls->roles[event] == ROLE_WILD)
        return calls->spans[event].last == calls->end ? WAITING_PENDING_WILD : WAITING_WILD;
    return calls->roles[event] == ROLE_ADD ? WAITING_ADDS : WAITING_CHECKED;
}

static void enqueue(struct schedule *schedule, uint32_t event)
{
    struct slot *slots = schedule->slots;
    enum queue_of queue = queue_for(schedule->calls, event);
    uint32_t head = queue_head(schedule, queue);
    slots[event].next = head;
    slots[event].previous = slots[head].previous;
    slots[slots[head].previous].next = event;
    slots[head].previous = event;
    schedule->goal += queue == WAITING_CHECKED || queue == WAITING_WILD;
}

static void link_sessions(struct schedule *schedule)
{
    const struct calls *calls = schedule->calls;
    const struct event *events = calls->object->events;
    for (uint32_t event = 0, previous = NONE; event < calls->object->count; event++) {
        schedule->slots[event] = (struct slot){.before = NONE, .after = NONE};
        if (calls->roles[event] == ROLE_NONE)
            continue;
        if (previous != NONE && events[previous].proc == events[event].proc &&
            events[previous].rtime == events[event].stime) {
            schedule->slots[event].before = previous;
            schedule->slots[previous].after = event;
        }
        previous = event;
    }
}

/* The events with a role by their first points, or those that return by their last. NULL if memory is refused. */
static uint32_t *sort_events(const struct schedule *schedule, bool by_last, uint32_t *count)
{
    const struct calls *calls = schedule->calls;
    uint32_t *keys = NEW(schedule->pool, uint32_t, calls->object->count);
    if (!keys)
        return NULL;
    *count = 0;
    for (uint32_t event = 0; event < calls->object->count; event++) {
        keys[event] = calls->roles[event] == ROLE_NONE ? calls->end
                      : by_last                        ? calls->spans[event].last
                                                       : calls->spans[event].first;
        *count += keys[event] < calls->end;
    }
    uint32_t *sorted = glv_by_point(calls, schedule->pool, keys, sizeof *keys, calls->object->count);
    glv_free(schedule->pool, keys);
    return sorted;
}

static bool fill_queues(struct schedule *schedule)
{
    for (enum queue_of queue = 0; queue < WAITING_KINDS; queue++) {
        uint32_t head = queue_head(schedule, queue);
        schedule->slots[head] = (struct slot){.next = head, .previous = head};
    }
    uint32_t count, *by_first = sort_events(schedule, false, &count);
    if (!by_first)
        return false;
    for (uint32_t i = 0; i < count; i++)
        enqueue(schedule, by_first[i]);
    glv_free(schedule->pool, by_first);
    schedule->adds = sort_events(schedule, true, &count);
    for (uint32_t i = 0; schedule->adds && i < count; i++)
        if (schedule->calls->roles[schedule->adds[i]] == ROLE_ADD)
            schedule->adds[schedule->add_count++] = schedule->adds[i];
    return schedule->adds != NULL;
}

static void take_stock(struct schedule *schedule)
{
    const struct calls *calls = schedule->calls;
    for (uint32_t item = 0; item < calls->item_count; item++) {
        struct stock *stock = &schedule->stocks[first_twin(calls, item)];
        stock->spare = ++stock->left;
        if (item < calls->initial_count)
            schedule->publishers[item] = NONE;
        else if (item > calls->initial_count && added_together(calls, item - 1))
            schedule->publishers[item] = schedule->publishers[item - 1];
        else
            schedule->publishers[item] = item_publisher(calls, item);
    }
    for (uint32_t event = 0; event < calls->object->count; event++) {
        if (calls->roles[event] == ROLE_TAKE && schedule->stocks[calls->subjects[event]].spare > 0)
            schedule->stocks[calls->subjects[event]].spare--;
        else if (calls->roles[event] == ROLE_PEEK)
            schedule->stocks[calls->subjects[event]].peeks++;
        else if (calls->roles[event] == ROLE_EMPTY)
            schedule->last_empty = later(schedule->last_empty, calls->spans[event].first);
    }
}

bool glv_schedule_init(struct schedule *schedule, const struct calls *calls, const struct layout *layout,
                       const struct shelf *shelf)
{
    struct pool *pool = calls->pool;
    *schedule = (struct schedule){.calls = calls, .layout = layout, .pool = pool, .shelf = shelf};
    schedule->slots = NEW(pool, struct slot, (size_t)calls->object->count + WAITING_KINDS);
    schedule->stocks = NEW_ZEROED(pool, struct stock, calls->item_count);
    schedule->publishers = NEW(pool, uint32_t, calls->item_count);
    schedule->gaps = NEW_ZEROED(pool, uint32_t, calls->item_count);
    schedule->added = NEW_ZEROED(pool, uint32_t, calls->item_count);
    if (!schedule->slots || !schedule->stocks || !schedule->publishers || !schedule->gaps || !schedule->added)
        return false;
    take_stock(schedule);
    link_sessions(schedule);
    if (!fill_queues(schedule))
        return false;
    schedule->steps = NEW(pool, struct step, schedule->goal + calls->wilds.count + 1);
    if (!schedule->steps || !shelf->create(schedule))
        return false;
    for (; schedule->held < calls->initial_count; schedule->held++)
        shelf->put(schedule, schedule->held, false);
    schedule->trail.count = 0;
    return !schedule->out_of_memory;
}

void glv_schedule_complete(struct schedule *schedule, uint32_t event)
{
    struct slot *slot = &schedule->slots[event];
    schedule_set(schedule, &schedule->slots[slot->previous].next, slot->next);
    schedule_set(schedule, &schedule->slots[slot->next].previous, slot->previous);
    schedule_set(schedule, &slot->done, schedule->depth + 1);
    schedule->hash += hash_word((uint64_t)event + 1);
}

void glv_schedule_undo(struct schedule *schedule, const struct step *step)
{
    while (schedule->trail.count > step->trail_count) {
        struct change change = schedule->trail.at[--schedule->trail.count];
        if (change.word)
            *change.word = change.old;
        else
            schedule->shelf->revert(schedule, change.old);
    }
    schedule->hash = step->hash;
}

static bool record_choice(const struct calls *calls, const struct step *step)
{
    atom result = step->item == NONE ? ATOM_NULL : item_value(calls, step->item);
    return calls->roles[step->event] != ROLE_WILD || glv_calls_choose(calls, step->event, result);
}

enum outcome glv_schedule_finish(struct schedule *schedule)
{
    const struct calls *calls = schedule->calls;
    struct attempt *attempt = calls->attempt;
    if (schedule->shelf->finish)
        schedule->shelf->finish(schedule);
    uint32_t *places = NEW_ZEROED(schedule->pool, uint32_t, (size_t)schedule->depth + 1);
    if (!places)
        return OUTCOME_STOPPED;
    for (uint32_t i = 0; i < schedule->added_count; i++)
        places[schedule->gaps[schedule->added[i]] - 1]++;
    attempt->ordered = 0;
    for (uint32_t step = 0; step < schedule->depth; step++) {
        uint32_t adds = places[step];
        places[step] = attempt->ordered;
        attempt->order[attempt->ordered + adds] = schedule->steps[step].event;
        attempt->ordered += adds + 1;
        if (!record_choice(calls, &schedule->steps[step]))
            return OUTCOME_STOPPED;
    }
    for (uint32_t i = 0; i < schedule->added_count; i++)
        attempt->order[places[schedule->gaps[schedule->added[i]] - 1]++] = schedule->publishers[schedule->added[i]];
    for (uint32_t i = schedule->overdue; i < schedule->add_count; i++)
        if (!schedule->slots[schedule->adds[i]].done)
            attempt->order[attempt->ordered++] = schedule->adds[i];
    return OUTCOME_FOUND;
}
