/* An item is in a view if it is published by then, and neither removed since nor hidden by the reader's unmerged
 * updates. It is the head if, besides, no item published before it is in the view.
 *
 * That rarely takes a look at more than the item just before it. If a checked dequeue removed or hid that one, it saw
 * it at the head, so everything earlier was gone by then or goes with it. So when all observations hold by this short
 * test, they hold in full, by induction on the order of publication. */
#include "search/exact/queue_repair/clauses.h"

struct queue_view {
    const struct queue_facts *facts;
    const struct node_order *order;
    const struct observation *observation;
    struct clause *clause;
};

static const struct event *event_at(const struct queue_view *view, uint32_t index)
{
    return &view->facts->queue->events[index];
}

/* Whether the dequeue is among the unmerged updates through which the reader looks. */
static bool hides(const struct queue_view *view, const struct removal *removal)
{
    uint32_t reader = view->observation->reader;
    return removal->dequeue < reader &&
           (removal->node == NONE || view->facts->nodes.at[removal->node].event > reader) &&
           event_at(view, removal->dequeue)->proc == event_at(view, reader)->proc &&
           event_at(view, reader)->kind != GLV_STRONG_UPDATE;
}

/* A removal that keeps a published item out of the view, or NULL. */
static const struct removal *remover_of(const struct queue_view *view, uint32_t item)
{
    const struct queue_facts *facts = view->facts;
    const uint32_t *places = view->order->places;
    for (uint32_t at = facts->items[item].removals; at != NONE; at = facts->removals.at[at].next_of_item) {
        const struct removal *removal = &facts->removals.at[at];
        view->clause->steps++;
        if (removal->node != NONE && removal->dequeue != view->observation->reader &&
            places[removal->node] <= places[view->observation->node] &&
            places[removal->node] > places[facts->items[item].publisher])
            return removal;
        if (hides(view, removal))
            return removal;
    }
    return NULL;
}

static bool is_published(const struct queue_view *view, uint32_t item)
{
    uint32_t publisher = view->facts->items[item].publisher;
    return publisher != NONE && view->order->places[publisher] <= view->order->places[view->observation->node];
}

static bool is_strong(const struct queue_view *view, const struct removal *removal)
{
    return event_at(view, removal->dequeue)->kind == GLV_STRONG_UPDATE;
}

static bool require_present(const struct queue_view *view, uint32_t item)
{
    uint32_t publisher = view->facts->items[item].publisher;
    if (!is_published(view, item)) {
        if (publisher != NONE)
            add_literal(view->clause, publisher, view->observation->node);
        return false;
    }
    const struct removal *removal = remover_of(view, item);
    if (!removal || hides(view, removal))
        return !removal;
    add_literal(view->clause, view->observation->node, removal->node);
    if (is_strong(view, removal))
        view->clause->remover = removal->dequeue;
    else
        add_literal(view->clause, removal->node, publisher);
    return false;
}

/* For an item that is in the view. A strong dequeue whose result is forgotten could remove it, unless another one is
 * known to. */
static void require_removal(const struct queue_view *view, uint32_t item)
{
    const struct queue_facts *facts = view->facts;
    const uint32_t *places = view->order->places;
    view->clause->item = item;
    if (facts->queue->takes.count + facts->queue->pending.count > 0)
        view->clause->remover = ANY;
    for (uint32_t at = facts->items[item].removals; at != NONE; at = facts->removals.at[at].next_of_item) {
        const struct removal *removal = &facts->removals.at[at];
        if (removal->node == NONE || removal->dequeue == view->observation->reader)
            continue;
        if (is_strong(view, removal))
            view->clause->remover = removal->dequeue;
        if (places[removal->node] > places[view->observation->node])
            add_literal(view->clause, removal->node, view->observation->node);
        else
            add_literal(view->clause, facts->items[item].publisher, removal->node);
    }
}

static uint32_t last_item_before(const struct queue_view *view, uint32_t node)
{
    uint32_t publisher = view->order->behind[node];
    return publisher == NONE ? NONE : view->facts->nodes.at[publisher].last_item;
}

static uint32_t newest_item(const struct queue_view *view)
{
    uint32_t own = view->facts->nodes.at[view->observation->node].last_item;
    return own != NONE ? own : last_item_before(view, view->observation->node);
}

static uint32_t item_before(const struct queue_view *view, uint32_t item)
{
    const struct item_facts *item_facts = &view->facts->items[item];
    return item_facts->ahead != NONE ? item_facts->ahead : last_item_before(view, item_facts->publisher);
}

/* The view must have nothing from `item` back, or else that must be published after `node`. */
static bool require_drained(const struct queue_view *view, uint32_t item, uint32_t node)
{
    for (; item != NONE; item = item_before(view, item)) {
        const struct removal *removal = remover_of(view, item);
        if (!removal) {
            require_removal(view, item);
            add_literal(view->clause, node, view->facts->items[item].publisher);
            return false;
        }
        if (is_strong(view, removal) || is_checked(event_at(view, removal->dequeue)))
            break;
    }
    return true;
}

static bool holds(const struct queue_view *view)
{
    const struct observation *observation = view->observation;
    if (observation->what == SEES_SIZE)
        return !judges_sizes(view->facts) || glv_size_holds(view->facts, view->order, observation, view->clause);
    if (observation->what == SEES_NOTHING)
        return require_drained(view, newest_item(view), observation->node);
    uint32_t publisher = view->facts->items[observation->item].publisher;
    if (observation->what != SEES_ABSENT)
        return require_present(view, observation->item) &&
               (observation->what == SEES_PRESENT ||
                require_drained(view, item_before(view, observation->item), publisher));
    if (!is_published(view, observation->item) || remover_of(view, observation->item))
        return true;
    require_removal(view, observation->item);
    add_literal(view->clause, observation->node, publisher);
    return false;
}

bool glv_observations_hold(const struct queue_facts *facts, const struct node_order *order, uint32_t node,
                           struct clause *clause)
{
    clause->edges.count = 0;
    clause->remover = clause->item = NONE;
    for (uint32_t at = facts->nodes.at[node].observations; at != NONE; at = facts->observations.at[at].next_at_node) {
        clause->observation = at;
        clause->steps++;
        if (!holds(&(struct queue_view){facts, order, &facts->observations.at[at], clause}))
            return false;
    }
    return true;
}

uint32_t glv_item_in_the_way(const struct queue_facts *facts, const struct node_order *order, struct clause *clause)
{
    const struct observation *observation = &facts->observations.at[clause->observation];
    const struct queue_view view = {facts, order, observation, clause};
    if (observation->what != SEES_SIZE)
        return clause->item;
    uint32_t head = NONE;
    uint32_t size = 0;
    for (uint32_t item = newest_item(&view); item != NONE && !remover_of(&view, item);
         item = item_before(&view, item), size++)
        head = item;
    clause->steps += size;
    return size > observation->item && !is_claimed(&facts->queue->items.at[head]) ? head : NONE;
}
