/* A weak call sees g at its session's last pull or merge, and a strong one sees g at itself. All but a strong dequeue
 * see it through l, which hides the items that it dequeues and adds those that it enqueues. An item that l both
 * enqueues and dequeues is cancelled: it never enters g. */
#include "search/queue/facts.h"

struct gatherer {
    struct facts *facts;
    const struct ledger *ledger;
    const uint32_t *takings;
    struct attempt *attempt;
    bool *cancelled;  /* by item */
    uint32_t *listed; /* by item: one more than the last event whose result lists it */
    uint32_t batch;   /* the next one */
    bool local;       /* l matters to more than merges */

    /* Of the current session. */
    uint32_t first_node;
    uint32_t snapshot;      /* a node */
    uint32_t snapshot_tail; /* the last sight that the session put there, or NONE */
    uint32_t unmerged;      /* a list of removals */
    uint32_t own;           /* l has enqueued the items [own, own_end), and cancelled those before */
    uint32_t own_end;
    uint32_t own_count; /* of those that are not cancelled */
};

static bool add_node(struct gatherer *gatherer, uint32_t index)
{
    struct facts *facts = gatherer->facts;
    const struct event *event = index == NONE ? NULL : &gatherer->ledger->events[index];
    bool continues = facts->nodes.count > gatherer->first_node;
    return PUSH(gatherer->facts->pool, facts->nodes,
                (struct node){.stime = event ? event->stime : INT64_MIN,
                              .rtime = event ? event->rtime : INT64_MIN,
                              .event = index,
                              .first_item = NONE,
                              .last_item = NONE,
                              .sights = NONE,
                              .removals = NONE,
                              .continues = continues});
}

static uint32_t newest_node(const struct gatherer *gatherer)
{
    return (uint32_t)gatherer->facts->nodes.count - 1;
}

static void publish(struct gatherer *gatherer, uint32_t first, uint32_t count)
{
    struct node *node = &gatherer->facts->nodes.at[newest_node(gatherer)];
    for (uint32_t item = first; item < first + count; item++) {
        if (gatherer->cancelled[item])
            continue;
        gatherer->facts->lives[item].publisher = newest_node(gatherer);
        gatherer->facts->lives[item].ahead = node->last_item;
        node->last_item = item;
        node->item_count++;
        if (node->first_item == NONE)
            node->first_item = item;
    }
}

static void publish_batch(struct gatherer *gatherer, uint32_t event)
{
    const struct ledger *ledger = gatherer->ledger;
    if (gatherer->batch < ledger->batches.count && ledger->batches.at[gatherer->batch].event == event) {
        const struct batch *batch = &ledger->batches.at[gatherer->batch++];
        publish(gatherer, batch->first, batch->count);
    }
}

/* Puts the sight into its node's list after `previous`, or first if that is NONE. */
static bool store_sight(struct facts *facts, struct sight sight, uint32_t previous)
{
    uint32_t *link = previous == NONE ? &facts->nodes.at[sight.node].sights : &facts->sights.at[previous].next_at_node;
    sight.next_at_node = *link;
    *link = (uint32_t)facts->sights.count;
    if (sight.what != SEES_NOTHING && sight.what != SEES_SIZE) {
        sight.next_of_item = facts->lives[sight.item].sights;
        facts->lives[sight.item].sights = *link;
    }
    return PUSH(facts->pool, facts->sights, sight);
}

static bool add_sight(struct gatherer *gatherer, uint32_t asker, enum sighting what, uint32_t item)
{
    struct sight sight = {what, asker, newest_node(gatherer), item, gatherer->unmerged, NONE, NONE};
    uint32_t previous = NONE;
    if (is_weak(&gatherer->ledger->events[asker])) {
        sight.node = gatherer->snapshot;
        previous = gatherer->snapshot_tail;
        gatherer->snapshot_tail = (uint32_t)gatherer->facts->sights.count;
    }
    return store_sight(gatherer->facts, sight, previous);
}

static bool add_removal(struct facts *facts, uint32_t dequeue, uint32_t node, uint32_t item, uint32_t *list)
{
    struct removal removal = {dequeue, node, item, *list, facts->lives[item].removals};
    *list = facts->lives[item].removals = (uint32_t)facts->removals.count;
    return PUSH(facts->pool, facts->removals, removal);
}

bool glv_facts_take(struct facts *facts, uint32_t node, uint32_t item)
{
    uint32_t event = facts->nodes.at[node].event;
    return store_sight(facts, (struct sight){SEES_HEAD, event, node, item, NONE, NONE, NONE}, NONE) &&
           add_removal(facts, event, node, item, &facts->nodes.at[node].removals);
}

static enum outcome stored(bool success)
{
    return success ? OUTCOME_FOUND : OUTCOME_STOPPED;
}

static bool is_own(const struct gatherer *gatherer, uint32_t item)
{
    return item >= gatherer->own && item < gatherer->own_end && !gatherer->cancelled[item];
}

/* A checked weak dequeue, or a checked peek. */
static enum outcome read_head(struct gatherer *gatherer, uint32_t index)
{
    atom result = gatherer->ledger->events[index].oval;
    uint32_t item = glv_ledger_value(gatherer->ledger, result);
    uint32_t own_head = gatherer->own < gatherer->own_end ? gatherer->own : NONE;
    if (result != ATOM_NULL && item != NONE && !is_own(gatherer, item))
        return stored(add_sight(gatherer, index, SEES_HEAD, item));
    if (item != own_head || (item == NONE && result != ATOM_NULL))
        return OUTCOME_REFUTED;
    return stored(add_sight(gatherer, index, SEES_NOTHING, NONE));
}

static enum outcome read_membership(struct gatherer *gatherer, uint32_t index)
{
    const struct event *event = &gatherer->ledger->events[index];
    uint32_t item = glv_ledger_value(gatherer->ledger, event->ival);
    if (item == NONE || is_own(gatherer, item))
        return event->oval == atom_of_bool(item != NONE) ? OUTCOME_FOUND : OUTCOME_REFUTED;
    if (event->oval != ATOM_TRUE && event->oval != ATOM_FALSE)
        return OUTCOME_REFUTED;
    return stored(add_sight(gatherer, index, event->oval == ATOM_TRUE ? SEES_PRESENT : SEES_ABSENT, item));
}

static enum outcome read_size(struct gatherer *gatherer, uint32_t index, int64_t size)
{
    if (size < gatherer->own_count || size > (int64_t)gatherer->ledger->items.count)
        return OUTCOME_REFUTED;
    if (size == gatherer->own_count)
        return stored(add_sight(gatherer, index, SEES_NOTHING, NONE));
    gatherer->facts->sizes = true;
    return stored(add_sight(gatherer, index, SEES_SIZE, (uint32_t)size - gatherer->own_count));
}

/* Each item is present, and there are no more. */
static enum outcome read_items(struct gatherer *gatherer, uint32_t index)
{
    const struct values *values = gatherer->ledger->object->values;
    atom result = gatherer->ledger->events[index].oval;
    if (glv_atom_type(values, result) != GLV_LIST)
        return OUTCOME_REFUTED;
    uint32_t length = glv_atom_length(values, result);
    uint32_t own = 0;
    for (uint32_t i = 0; i < length; i++) {
        uint32_t item = glv_ledger_value(gatherer->ledger, glv_atom_item(values, result, i));
        if (item == NONE || gatherer->listed[item] == index + 1)
            return OUTCOME_REFUTED;
        gatherer->listed[item] = index + 1;
        if (is_own(gatherer, item))
            own++;
        else if (!add_sight(gatherer, index, SEES_PRESENT, item))
            return OUTCOME_STOPPED;
    }
    return own == gatherer->own_count ? read_size(gatherer, index, length) : OUTCOME_REFUTED;
}

static enum outcome gather_read(struct gatherer *gatherer, uint32_t index)
{
    const struct event *event = &gatherer->ledger->events[index];
    if (!is_checked(event))
        return OUTCOME_FOUND;
    if (!is_weak(event) && !add_node(gatherer, index))
        return OUTCOME_STOPPED;
    if (event->method == OP_SIZE)
        return read_size(gatherer, index, atom_is_small(event->oval) ? atom_small(event->oval) : -1);
    return event->method == OP_PEEK    ? read_head(gatherer, index)
           : event->method == OP_ITEMS ? read_items(gatherer, index)
                                       : read_membership(gatherer, index);
}

static enum outcome gather_weak_update(struct gatherer *gatherer, uint32_t index)
{
    const struct event *event = &gatherer->ledger->events[index];
    if (event->method == OP_ADD) {
        if (gatherer->local && gatherer->own == gatherer->own_end)
            gatherer->own = gatherer->own_end = glv_ledger_value(gatherer->ledger, event->ival);
        gatherer->own_end += gatherer->local;
        gatherer->own_count++;
        return OUTCOME_FOUND;
    }
    enum outcome outcome = is_checked(event) ? read_head(gatherer, index) : OUTCOME_FOUND;
    uint32_t item = event->oval == ATOM_NULL ? NONE : glv_ledger_value(gatherer->ledger, event->oval);
    if (outcome != OUTCOME_FOUND || item == NONE)
        return outcome;
    if (!is_own(gatherer, item)) {
        gatherer->facts->loose |= !is_checked(event);
        return stored(add_removal(gatherer->facts, index, NONE, item, &gatherer->unmerged));
    }
    gatherer->cancelled[item] = true;
    gatherer->own_count--;
    while (gatherer->own < gatherer->own_end && gatherer->cancelled[gatherer->own])
        gatherer->own++;
    return OUTCOME_FOUND;
}

static uint32_t recorded_taking(const struct ledger *ledger, const struct event *event)
{
    if (is_pending(event))
        return NONE;
    uint32_t item = glv_ledger_value(ledger, event->oval);
    return item == NONE ? EMPTY : item;
}

static bool gather_strong_update(struct gatherer *gatherer, uint32_t index)
{
    const struct event *event = &gatherer->ledger->events[index];
    if (event->method == OP_ADD) {
        if (!add_node(gatherer, index))
            return false;
        publish_batch(gatherer, index);
        return true;
    }
    uint32_t item = gatherer->takings ? gatherer->takings[index] : recorded_taking(gatherer->ledger, event);
    if (!add_node(gatherer, index))
        return false;
    if (item == EMPTY)
        return add_sight(gatherer, index, SEES_NOTHING, NONE);
    return item == NONE || glv_facts_take(gatherer->facts, newest_node(gatherer), item);
}

static bool gather_sync(struct gatherer *gatherer, uint32_t index)
{
    struct facts *facts = gatherer->facts;
    if (!add_node(gatherer, index))
        return false;
    gatherer->snapshot = newest_node(gatherer);
    gatherer->snapshot_tail = NONE;
    if (gatherer->ledger->events[index].kind == GLV_PULL)
        return true;
    publish_batch(gatherer, index);
    facts->nodes.at[gatherer->snapshot].removals = gatherer->unmerged;
    for (; gatherer->unmerged != NONE; gatherer->unmerged = facts->removals.at[gatherer->unmerged].next_at_node)
        facts->removals.at[gatherer->unmerged].node = gatherer->snapshot;
    gatherer->own = gatherer->own_end;
    gatherer->own_count = 0;
    return true;
}

static enum outcome gather_session(struct gatherer *gatherer, uint32_t session)
{
    const struct object *object = gatherer->ledger->object;
    gatherer->first_node = (uint32_t)gatherer->facts->nodes.count;
    gatherer->facts->node_start[session] = gatherer->first_node;
    gatherer->snapshot = ORIGIN;
    gatherer->snapshot_tail = gatherer->unmerged = NONE;
    gatherer->own = gatherer->own_end;
    gatherer->own_count = 0;
    for (uint32_t index = object->session_start[session]; index < object->session_start[session + 1]; index++) {
        const struct event *event = &object->events[index];
        enum outcome outcome = is_sync(event)                     ? stored(gather_sync(gatherer, index))
                               : event->kind == GLV_STRONG_UPDATE ? stored(gather_strong_update(gatherer, index))
                               : event->kind == GLV_WEAK_UPDATE   ? gather_weak_update(gatherer, index)
                                                                  : gather_read(gatherer, index);
        if (outcome == OUTCOME_REFUTED)
            return refuted_by_one(gatherer->attempt, index);
        if (outcome != OUTCOME_FOUND)
            return outcome;
        if (!effort_spend(gatherer->attempt->effort, 2))
            return OUTCOME_STOPPED;
    }
    return OUTCOME_FOUND;
}

enum outcome glv_facts_gather(struct facts *facts, const uint32_t *takings, struct attempt *attempt)
{
    const struct ledger *ledger = facts->ledger;
    facts->lives = NEW(facts->pool, struct life, ledger->items.count);
    facts->node_start = NEW(facts->pool, uint32_t, (size_t)ledger->object->sessions + 1);
    struct gatherer gatherer = {.facts = facts,
                                .ledger = ledger,
                                .takings = takings,
                                .attempt = attempt,
                                .cancelled = NEW_ZEROED(facts->pool, bool, ledger->items.count),
                                .listed = NEW_ZEROED(facts->pool, uint32_t, ledger->items.count),
                                .local = ledger->reads || ledger->weak_takes};
    if (!facts->lives || !facts->node_start || !gatherer.cancelled || !gatherer.listed || !add_node(&gatherer, NONE))
        return OUTCOME_STOPPED;
    for (size_t item = 0; item < ledger->items.count; item++)
        facts->lives[item] = (struct life){NONE, NONE, NONE, NONE};
    publish(&gatherer, 0, ledger->initial);
    enum outcome outcome = OUTCOME_FOUND;
    for (uint32_t session = 0; outcome == OUTCOME_FOUND && session < ledger->object->sessions; session++)
        outcome = gather_session(&gatherer, session);
    facts->node_start[ledger->object->sessions] = (uint32_t)facts->nodes.count;
    return outcome;
}

uint32_t glv_facts_node(const struct facts *facts, uint32_t event)
{
    uint32_t node = (uint32_t)facts->nodes.count - 1;
    for (uint32_t low = ORIGIN + 1; low < node;) {
        uint32_t middle = low + (node - low) / 2;
        if (facts->nodes.at[middle].event < event)
            low = middle + 1;
        else
            node = middle;
    }
    return node;
}
