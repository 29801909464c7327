/* An item is in a view if it is published by then, and neither removed since nor hidden by the asker's l. It is the
 * head if, besides, no item published before it is in the view.
 *
 * That rarely takes a look at more than the item just before it. If a checked dequeue removed or hid that one, it saw
 * it at the head, so everything earlier was gone by then or goes with it. So when all sights hold by this short test,
 * they hold in full, by induction on the order of publication. */
#include "search/queue/rules.h"

struct trial {
    const struct facts *facts;
    const struct lineup *lineup;
    const struct sight *sight;
    struct demand *demand;
};

static const struct event *event_at(const struct trial *trial, uint32_t index)
{
    return &trial->facts->ledger->events[index];
}

/* Whether the dequeue is in the l through which the asker looks. */
static bool hides(const struct trial *trial, const struct removal *removal)
{
    uint32_t asker = trial->sight->asker;
    return removal->dequeue < asker && (removal->node == NONE || trial->facts->nodes.at[removal->node].event > asker) &&
           event_at(trial, removal->dequeue)->proc == event_at(trial, asker)->proc &&
           event_at(trial, asker)->kind != GLV_STRONG_UPDATE;
}

/* A removal that keeps a published item out of the view, or NULL. */
static const struct removal *remover_of(const struct trial *trial, uint32_t item)
{
    const struct facts *facts = trial->facts;
    const uint32_t *places = trial->lineup->places;
    for (uint32_t at = facts->lives[item].removals; at != NONE; at = facts->removals.at[at].next_of_item) {
        const struct removal *removal = &facts->removals.at[at];
        trial->demand->steps++;
        if (removal->node != NONE && removal->dequeue != trial->sight->asker &&
            places[removal->node] <= places[trial->sight->node] &&
            places[removal->node] > places[facts->lives[item].publisher])
            return removal;
        if (hides(trial, removal))
            return removal;
    }
    return NULL;
}

static bool is_published(const struct trial *trial, uint32_t item)
{
    uint32_t publisher = trial->facts->lives[item].publisher;
    return publisher != NONE && trial->lineup->places[publisher] <= trial->lineup->places[trial->sight->node];
}

static bool is_strong(const struct trial *trial, const struct removal *removal)
{
    return event_at(trial, removal->dequeue)->kind == GLV_STRONG_UPDATE;
}

static bool require_present(const struct trial *trial, uint32_t item)
{
    uint32_t publisher = trial->facts->lives[item].publisher;
    if (!is_published(trial, item)) {
        if (publisher != NONE)
            demand_edge(trial->demand, publisher, trial->sight->node);
        return false;
    }
    const struct removal *removal = remover_of(trial, item);
    if (!removal || hides(trial, removal))
        return !removal;
    demand_edge(trial->demand, trial->sight->node, removal->node);
    if (is_strong(trial, removal))
        trial->demand->witness = removal->dequeue;
    else
        demand_edge(trial->demand, removal->node, publisher);
    return false;
}

/* For an item that is in the view. A strong dequeue whose result is forgotten could remove it, unless another one is
 * known to. */
static void demand_removal(const struct trial *trial, uint32_t item)
{
    const struct facts *facts = trial->facts;
    const uint32_t *places = trial->lineup->places;
    trial->demand->item = item;
    if (facts->ledger->takes.count + facts->ledger->pending.count > 0)
        trial->demand->witness = ANY;
    for (uint32_t at = facts->lives[item].removals; at != NONE; at = facts->removals.at[at].next_of_item) {
        const struct removal *removal = &facts->removals.at[at];
        if (removal->node == NONE || removal->dequeue == trial->sight->asker)
            continue;
        if (is_strong(trial, removal))
            trial->demand->witness = removal->dequeue;
        if (places[removal->node] > places[trial->sight->node])
            demand_edge(trial->demand, removal->node, trial->sight->node);
        else
            demand_edge(trial->demand, facts->lives[item].publisher, removal->node);
    }
}

static uint32_t last_item_before(const struct trial *trial, uint32_t node)
{
    uint32_t publisher = trial->lineup->behind[node];
    return publisher == NONE ? NONE : trial->facts->nodes.at[publisher].last_item;
}

static uint32_t newest_item(const struct trial *trial)
{
    uint32_t own = trial->facts->nodes.at[trial->sight->node].last_item;
    return own != NONE ? own : last_item_before(trial, trial->sight->node);
}

static uint32_t item_before(const struct trial *trial, uint32_t item)
{
    const struct life *life = &trial->facts->lives[item];
    return life->ahead != NONE ? life->ahead : last_item_before(trial, life->publisher);
}

/* The view must have nothing from `item` back, or else that must be published after `node`. */
static bool require_drained(const struct trial *trial, uint32_t item, uint32_t node)
{
    for (; item != NONE; item = item_before(trial, item)) {
        const struct removal *removal = remover_of(trial, item);
        if (!removal) {
            demand_removal(trial, item);
            demand_edge(trial->demand, node, trial->facts->lives[item].publisher);
            return false;
        }
        if (is_strong(trial, removal) || is_checked(event_at(trial, removal->dequeue)))
            break;
    }
    return true;
}

static bool holds(const struct trial *trial)
{
    const struct sight *sight = trial->sight;
    if (sight->what == SEES_SIZE)
        return !judges_sizes(trial->facts) || glv_size_holds(trial->facts, trial->lineup, sight, trial->demand);
    if (sight->what == SEES_NOTHING)
        return require_drained(trial, newest_item(trial), sight->node);
    uint32_t publisher = trial->facts->lives[sight->item].publisher;
    if (sight->what != SEES_ABSENT)
        return require_present(trial, sight->item) &&
               (sight->what == SEES_PRESENT || require_drained(trial, item_before(trial, sight->item), publisher));
    if (!is_published(trial, sight->item) || remover_of(trial, sight->item))
        return true;
    demand_removal(trial, sight->item);
    demand_edge(trial->demand, sight->node, publisher);
    return false;
}

bool glv_rules_hold(const struct facts *facts, const struct lineup *lineup, uint32_t node, struct demand *demand)
{
    demand->edges.count = 0;
    demand->witness = demand->item = NONE;
    for (uint32_t at = facts->nodes.at[node].sights; at != NONE; at = facts->sights.at[at].next_at_node) {
        demand->sight = at;
        demand->steps++;
        if (!holds(&(struct trial){facts, lineup, &facts->sights.at[at], demand}))
            return false;
    }
    return true;
}

uint32_t glv_rules_lingering(const struct facts *facts, const struct lineup *lineup, struct demand *demand)
{
    const struct sight *sight = &facts->sights.at[demand->sight];
    const struct trial trial = {facts, lineup, sight, demand};
    if (sight->what != SEES_SIZE)
        return demand->item;
    uint32_t head = NONE;
    uint32_t size = 0;
    for (uint32_t item = newest_item(&trial); item != NONE && !remover_of(&trial, item);
         item = item_before(&trial, item), size++)
        head = item;
    demand->steps += size;
    return size > sight->item && !is_claimed(&facts->ledger->items.at[head]) ? head : NONE;
}
