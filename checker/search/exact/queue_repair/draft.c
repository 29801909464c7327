/* A first order for repair to work on. No verdict depends on it, only the amount of repair: a call that was preempted
 * can overlap most of the history, and would be moved to its place one neighbour at a time.
 *
 * It goes through the nodes once. One that publishes nothing goes as soon as it fits. Otherwise the most urgent goes,
 * after those open nodes that it is seen to need. */
#include "search/core/frontier.h"
#include "search/exact/queue_repair/clauses.h"

/* What the future says of a publisher's items. */
struct forecast {
    int64_t alive;     /* one is still in the global queue at this time */
    int64_t reached;   /* by this time one has been at the head */
    uint32_t leader;   /* the publisher whose items were seen just before them, or NONE */
    uint32_t follower; /* just after */
};

struct draft {
    const struct queue_facts *facts;
    struct node_order *order;
    struct frontier frontier;
    uint32_t *subjects; /* by action: its node */
    struct forecast *forecasts;
    struct clause clause;
    struct clause ignored;
    uint32_t *open; /* by node: `placed` while it is open, and not yet on the trail of needs */
    uint32_t placed;
    uint32_t last_publisher;
};

static void look_ahead(struct draft *draft, uint32_t item)
{
    const struct queue_facts *facts = draft->facts;
    const struct item_facts *item_facts = &facts->items[item];
    struct forecast *forecast = &draft->forecasts[item_facts->publisher];
    int64_t first_removal = INT64_MAX;
    for (uint32_t at = item_facts->removals; at != NONE; at = facts->removals.at[at].next_of_item)
        if (facts->removals.at[at].node != NONE) {
            const struct queue_node *node = &facts->nodes.at[facts->removals.at[at].node];
            first_removal = MIN(first_removal, node->stime);
            forecast->reached = MIN(forecast->reached, node->rtime);
        }
    forecast->alive = MAX(forecast->alive, first_removal);
    for (uint32_t at = item_facts->observations; at != NONE; at = facts->observations.at[at].next_of_item) {
        const struct observation *observation = &facts->observations.at[at];
        const struct queue_node *node = &facts->nodes.at[observation->node];
        if (observation->what != SEES_HEAD)
            continue;
        forecast->alive = MAX(forecast->alive, node->stime);
        if (node->observations == at)
            forecast->reached = MIN(forecast->reached, node->rtime);
        const struct observation *next =
            observation->next_at_node == NONE ? NULL : &facts->observations.at[observation->next_at_node];
        uint32_t follower = next && next->what == SEES_HEAD ? facts->items[next->item].publisher : NONE;
        if (follower != NONE && follower != item_facts->publisher && observation->node != ORIGIN) {
            forecast->follower = follower;
            draft->forecasts[follower].leader = item_facts->publisher;
        }
    }
}

static bool is_open(const struct draft *draft, uint32_t node)
{
    return node != NONE && draft->open[node] == draft->placed;
}

static uint32_t open_node(const struct draft *draft, uint32_t index)
{
    return draft->subjects[draft->frontier.open[index]];
}

static void put_next(struct draft *draft, uint32_t node)
{
    draft->order->places[node] = draft->placed;
    draft->order->behind[node] = draft->last_publisher;
    if (judges_sizes(draft->facts))
        glv_size_update(draft->facts, draft->order, node);
}

/* Whether its observations would hold if it went next. */
static bool fits(struct draft *draft, uint32_t node, struct clause *clause)
{
    put_next(draft, node);
    bool holds = glv_observations_hold(draft->facts, draft->order, node, clause);
    draft->order->places[node] = NONE;
    return holds;
}

/* A node, not placed yet, that must see an item which this one removes; with `open`, only an open one. */
static uint32_t observer_of(struct draft *draft, uint32_t node, bool open)
{
    const struct queue_facts *facts = draft->facts;
    for (uint32_t r = facts->nodes.at[node].removals; r != NONE; r = facts->removals.at[r].next_at_node)
        for (uint32_t s = facts->items[facts->removals.at[r].item].observations; s != NONE;
             s = facts->observations.at[s].next_of_item) {
            uint32_t observer = facts->observations.at[s].node;
            draft->clause.steps++;
            if (observer != node && facts->observations.at[s].what != SEES_ABSENT &&
                (open ? is_open(draft, observer) : draft->order->places[observer] == NONE))
                return observer;
        }
    return NONE;
}

static bool is_ripe(struct draft *draft, uint32_t node)
{
    return fits(draft, node, &draft->ignored) && observer_of(draft, node, false) == NONE;
}

static uint32_t earlier_publisher(struct draft *draft, uint32_t node)
{
    const struct forecast *forecasts = draft->forecasts;
    if (is_open(draft, forecasts[node].leader))
        return forecasts[node].leader;
    if (draft->last_publisher != NONE && is_open(draft, forecasts[draft->last_publisher].follower))
        return forecasts[draft->last_publisher].follower;
    draft->clause.steps += draft->frontier.open_count / 4;
    for (uint32_t i = 0; i < draft->frontier.open_count; i++)
        if (is_open(draft, open_node(draft, i)) && forecasts[open_node(draft, i)].reached < forecasts[node].alive)
            return open_node(draft, i);
    return NONE;
}

/* An open node that should go before this one, or NONE. */
static uint32_t need_of(struct draft *draft, uint32_t node)
{
    uint32_t need = observer_of(draft, node, true);
    if (need == NONE && draft->facts->nodes.at[node].first_item != NONE)
        need = earlier_publisher(draft, node);
    if (need != NONE || fits(draft, node, &draft->clause))
        return need;
    for (size_t i = 0; i < draft->clause.edges.count; i++) {
        uint32_t from = draft->clause.edges.at[i].from;
        if (is_open(draft, from) && (need == NONE || is_ripe(draft, from)))
            need = from;
    }
    return need;
}

/* Returns an open action. */
static uint32_t choose(struct draft *draft)
{
    const struct frontier *frontier = &draft->frontier;
    uint32_t node = open_node(draft, 0);
    for (uint32_t i = 0; i < frontier->open_count; i++) {
        uint32_t other = open_node(draft, i);
        if (draft->facts->nodes.at[other].first_item == NONE && is_ripe(draft, other))
            return frontier->open[i];
        draft->open[other] = draft->placed;
        const struct queue_node *urgent = &draft->facts->nodes.at[node], *rival = &draft->facts->nodes.at[other];
        node = rival->rtime == urgent->rtime && rival->stime < urgent->stime ? other : node;
    }
    for (uint32_t need = node; need != NONE; need = need_of(draft, node)) {
        node = need;
        draft->open[node] = 0;
    }
    uint32_t index = 0;
    while (open_node(draft, index) != node)
        index++;
    return frontier->open[index];
}

static void place(struct draft *draft, uint32_t node)
{
    put_next(draft, node);
    draft->order->nodes[draft->placed++] = node;
    if (draft->facts->nodes.at[node].first_item != NONE)
        draft->last_publisher = node;
}

void glv_draft_order(const struct queue_facts *facts, struct node_order *order)
{
    SCRATCH(scratch, facts->arena->search);
    uint32_t count = (uint32_t)facts->nodes.count, *events = order->nodes;
    struct draft draft = {facts,
                          order,
                          .forecasts = ALLOC(&scratch, struct forecast, count),
                          .clause.arena = &scratch,
                          .open = ALLOC_ZEROED(&scratch, uint32_t, count),
                          .last_publisher = NONE};
    for (uint32_t node = 0; node < count; node++) {
        events[node] = facts->nodes.at[node].event;
        draft.forecasts[node] = (struct forecast){INT64_MIN, INT64_MAX, NONE, NONE};
    }
    draft.frontier = glv_frontier_of_events(&scratch, facts->queue->object, events, count, &draft.subjects);
    for (uint32_t item = 0; item < facts->queue->items.count; item++) {
        if (facts->items[item].publisher != NONE)
            look_ahead(&draft, item);
    }
    place(&draft, ORIGIN);
    while (draft.placed < count) {
        draft.clause.steps = 1 + draft.frontier.open_count / 4;
        draft.ignored.steps = 0;
        uint32_t action = choose(&draft);
        glv_frontier_take(&draft.frontier, action);
        place(&draft, draft.subjects[action]);
        spend(scratch.search, draft.clause.steps + draft.ignored.steps);
    }
}
