/* All but a strong dequeue see the global queue through their process's unmerged updates (see core/fold.h), which hide
 * the items that they dequeue and add those that they enqueue. An item that they both enqueue and dequeue is cancelled:
 * it never enters the global queue. */
#include "search/exact/queue_repair/facts.h"

#include "search/core/fold.h"

struct gathering {
    struct queue_facts *facts;
    const struct queue_index *queue;
    const uint32_t *removed_items;

    bool *cancelled;  /* by item */
    uint32_t *listed; /* by item: one more than the last event whose result lists it */
    uint32_t batch;   /* the next one */
    bool local;       /* unmerged updates matter to more than merges */

    /* Of the current session. */
    uint32_t first_node;
    uint32_t snapshot;      /* a node */
    uint32_t snapshot_tail; /* the last observation that the session put there, or NONE */
    uint32_t unmerged;      /* a list of removals */
    uint32_t own; /* its unmerged updates have enqueued the items [own, own_end), and cancelled those before */
    uint32_t own_end;
    uint32_t own_count; /* of those that are not cancelled */
};

static void add_node(struct gathering *gathering, uint32_t index)
{
    struct queue_facts *facts = gathering->facts;
    const struct event *event = index == NONE ? NULL : &gathering->queue->events[index];
    bool continues = facts->nodes.count > gathering->first_node;
    APPEND(facts->arena, facts->nodes,
           (struct queue_node){.stime = event ? event->stime : INT64_MIN,
                               .rtime = event ? event->rtime : INT64_MIN,
                               .event = index,
                               .first_item = NONE,
                               .last_item = NONE,
                               .observations = NONE,
                               .removals = NONE,
                               .continues = continues});
}

static uint32_t newest_node(const struct gathering *gathering)
{
    return (uint32_t)gathering->facts->nodes.count - 1;
}

static void publish(struct gathering *gathering, uint32_t first, uint32_t count)
{
    struct queue_node *node = &gathering->facts->nodes.at[newest_node(gathering)];
    for (uint32_t item = first; item < first + count; item++) {
        if (gathering->cancelled[item])
            continue;
        gathering->facts->items[item].publisher = newest_node(gathering);
        gathering->facts->items[item].ahead = node->last_item;
        node->last_item = item;
        node->item_count++;
        if (node->first_item == NONE)
            node->first_item = item;
    }
}

static void publish_batch(struct gathering *gathering, uint32_t event)
{
    const struct queue_index *queue = gathering->queue;
    if (gathering->batch < queue->batches.count && queue->batches.at[gathering->batch].event == event) {
        const struct batch *batch = &queue->batches.at[gathering->batch++];
        publish(gathering, batch->first, batch->count);
    }
}

/* Puts the observation into its node's list after `previous`, or first if that is NONE. */
static void store_observation(struct queue_facts *facts, struct observation observation, uint32_t previous)
{
    uint32_t *link = previous == NONE ? &facts->nodes.at[observation.node].observations
                                      : &facts->observations.at[previous].next_at_node;
    observation.next_at_node = *link;
    *link = (uint32_t)facts->observations.count;
    if (observation.what != SEES_NOTHING && observation.what != SEES_SIZE) {
        observation.next_of_item = facts->items[observation.item].observations;
        facts->items[observation.item].observations = *link;
    }
    APPEND(facts->arena, facts->observations, observation);
}

/* Returns true, for a result that is possible to return. */
static bool add_observation(struct gathering *gathering, uint32_t reader, enum observed what, uint32_t item)
{
    struct observation observation = {what, reader, newest_node(gathering), item, gathering->unmerged, NONE, NONE};
    uint32_t previous = NONE;
    if (is_weak(&gathering->queue->events[reader])) {
        observation.node = gathering->snapshot;
        previous = gathering->snapshot_tail;
        gathering->snapshot_tail = (uint32_t)gathering->facts->observations.count;
    }
    store_observation(gathering->facts, observation, previous);
    return true;
}

static void add_removal(struct queue_facts *facts, uint32_t dequeue, uint32_t node, uint32_t item, uint32_t *list)
{
    struct removal removal = {dequeue, node, item, *list, facts->items[item].removals};
    *list = facts->items[item].removals = (uint32_t)facts->removals.count;
    APPEND(facts->arena, facts->removals, removal);
}

void glv_assign_removal(struct queue_facts *facts, uint32_t node, uint32_t item)
{
    uint32_t event = facts->nodes.at[node].event;
    store_observation(facts, (struct observation){SEES_HEAD, event, node, item, NONE, NONE, NONE}, NONE);
    add_removal(facts, event, node, item, &facts->nodes.at[node].removals);
}

static bool is_own(const struct gathering *gathering, uint32_t item)
{
    return item >= gathering->own && item < gathering->own_end && !gathering->cancelled[item];
}

/* The functions that read a result are false if it is impossible. This is for a checked weak dequeue or peek. */
static bool read_head(struct gathering *gathering, uint32_t index)
{
    atom result = gathering->queue->events[index].oval;
    uint32_t item = value_of(gathering->queue, result);
    uint32_t own_head = gathering->own < gathering->own_end ? gathering->own : NONE;
    if (result != ATOM_NULL && item != NONE && !is_own(gathering, item))
        return add_observation(gathering, index, SEES_HEAD, item);
    if (item != own_head || (item == NONE && result != ATOM_NULL))
        return false;
    return add_observation(gathering, index, SEES_NOTHING, NONE);
}

static bool read_membership(struct gathering *gathering, uint32_t index)
{
    const struct event *event = &gathering->queue->events[index];
    uint32_t item = value_of(gathering->queue, event->ival);
    if (item == NONE || is_own(gathering, item))
        return event->oval == atom_of_bool(item != NONE);
    if (event->oval != ATOM_TRUE && event->oval != ATOM_FALSE)
        return false;
    return add_observation(gathering, index, event->oval == ATOM_TRUE ? SEES_PRESENT : SEES_ABSENT, item);
}

static bool read_size(struct gathering *gathering, uint32_t index, int64_t size)
{
    if (size < gathering->own_count || size > (int64_t)gathering->queue->items.count)
        return false;
    if (size == gathering->own_count)
        return add_observation(gathering, index, SEES_NOTHING, NONE);
    gathering->facts->sizes = true;
    return add_observation(gathering, index, SEES_SIZE, (uint32_t)size - gathering->own_count);
}

/* Each item is present, and there are no more. */
static bool read_items(struct gathering *gathering, uint32_t index)
{
    const struct values *values = gathering->queue->object->values;
    atom result = gathering->queue->events[index].oval;
    if (glv_atom_type(values, result) != GLV_LIST)
        return false;
    uint32_t length = glv_atom_length(values, result);
    uint32_t own = 0;
    for (uint32_t i = 0; i < length; i++) {
        uint32_t item = value_of(gathering->queue, glv_atom_item(values, result, i));
        if (item == NONE || gathering->listed[item] == index + 1)
            return false;
        gathering->listed[item] = index + 1;
        if (is_own(gathering, item))
            own++;
        else
            add_observation(gathering, index, SEES_PRESENT, item);
    }
    return own == gathering->own_count && read_size(gathering, index, length);
}

static bool gather_read(struct gathering *gathering, uint32_t index)
{
    const struct event *event = &gathering->queue->events[index];
    if (!is_checked(event))
        return true;
    if (!is_weak(event))
        add_node(gathering, index);
    if (event->method == OP_SIZE)
        return read_size(gathering, index, atom_is_small(event->oval) ? atom_small(event->oval) : -1);
    return event->method == OP_PEEK    ? read_head(gathering, index)
           : event->method == OP_ITEMS ? read_items(gathering, index)
                                       : read_membership(gathering, index);
}

static bool gather_weak_update(struct gathering *gathering, uint32_t index)
{
    const struct event *event = &gathering->queue->events[index];
    if (event->method == OP_ADD) {
        if (gathering->local && gathering->own == gathering->own_end)
            gathering->own = gathering->own_end = value_of(gathering->queue, event->ival);
        gathering->own_end += gathering->local;
        gathering->own_count++;
        return true;
    }
    if (is_checked(event) && !read_head(gathering, index))
        return false;
    uint32_t item = event->oval == ATOM_NULL ? NONE : value_of(gathering->queue, event->oval);
    if (item == NONE)
        return true;
    if (!is_own(gathering, item)) {
        gathering->facts->unchecked_weak_takes |= !is_checked(event);
        add_removal(gathering->facts, index, NONE, item, &gathering->unmerged);
        return true;
    }
    gathering->cancelled[item] = true;
    gathering->own_count--;
    while (gathering->own < gathering->own_end && gathering->cancelled[gathering->own])
        gathering->own++;
    return true;
}

static uint32_t recorded_taking(const struct queue_index *queue, const struct event *event)
{
    if (is_pending(event))
        return NONE;
    uint32_t item = value_of(queue, event->oval);
    return item == NONE ? EMPTY : item;
}

static void gather_strong_update(struct gathering *gathering, uint32_t index)
{
    const struct event *event = &gathering->queue->events[index];
    add_node(gathering, index);
    publish_batch(gathering, index);
    if (event->method == OP_ADD)
        return;
    uint32_t item =
        gathering->removed_items ? gathering->removed_items[index] : recorded_taking(gathering->queue, event);
    if (item == EMPTY)
        add_observation(gathering, index, SEES_NOTHING, NONE);
    else if (item != NONE)
        glv_assign_removal(gathering->facts, newest_node(gathering), item);
}

static void gather_sync(struct gathering *gathering, uint32_t index)
{
    struct queue_facts *facts = gathering->facts;
    add_node(gathering, index);
    gathering->snapshot = newest_node(gathering);
    gathering->snapshot_tail = NONE;
    if (gathering->queue->events[index].kind == GLV_PULL)
        return;
    publish_batch(gathering, index);
    facts->nodes.at[gathering->snapshot].removals = gathering->unmerged;
    for (; gathering->unmerged != NONE; gathering->unmerged = facts->removals.at[gathering->unmerged].next_at_node)
        facts->removals.at[gathering->unmerged].node = gathering->snapshot;
}

bool glv_gather_facts(struct queue_facts *facts, const uint32_t *removed_items, struct conflict *conflict)
{
    SCRATCH(scratch, facts->arena->search);
    const struct queue_index *queue = facts->queue;
    facts->items = ALLOC(facts->arena, struct item_facts, queue->items.count);
    facts->node_start = ALLOC(facts->arena, uint32_t, (size_t)queue->object->sessions + 1);
    struct gathering gathering = {facts,
                                  queue,
                                  removed_items,
                                  ALLOC_ZEROED(&scratch, bool, queue->items.count),
                                  ALLOC_ZEROED(&scratch, uint32_t, queue->items.count),
                                  .local = queue->reads || queue->weak_takes};
    for (size_t item = 0; item < queue->items.count; item++)
        facts->items[item] = (struct item_facts){NONE, NONE, NONE, NONE};
    add_node(&gathering, NONE);
    publish(&gathering, 0, queue->initial);
    for (struct fold at = fold_of(queue->object); fold_next(&at); spend(scratch.search, 2)) {
        if (at.first) {
            facts->node_start[at.session] = gathering.first_node = (uint32_t)facts->nodes.count;
            gathering.snapshot = ORIGIN;
            gathering.snapshot_tail = gathering.unmerged = NONE;
        }
        if (at.unmerged == 0) {
            gathering.own = gathering.own_end;
            gathering.own_count = 0;
        }
        if (is_sync(at.event))
            gather_sync(&gathering, at.index);
        else if (at.event->kind == GLV_STRONG_UPDATE)
            gather_strong_update(&gathering, at.index);
        else if (!(at.event->kind == GLV_WEAK_UPDATE ? gather_weak_update : gather_read)(&gathering, at.index))
            return start_conflict(conflict, at.index);
    }
    facts->node_start[queue->object->sessions] = (uint32_t)facts->nodes.count;
    return false;
}
