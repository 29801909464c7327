/* A first order for repair to work on. No verdict depends on it, only the amount of repair: a call that was preempted
 * can overlap most of the history, and would be moved to its place one neighbour at a time.
 *
 * It goes through the nodes once. One that publishes nothing goes as soon as it fits. Otherwise the most urgent goes,
 * after those free nodes that it is seen to need. */
#include "search/queue/agenda.h"
#include "search/queue/rules.h"

/* What the future says of a publisher's items. */
struct outlook {
    int64_t alive;     /* one is still in g at this time */
    int64_t reached;   /* by this time one has been at the head */
    uint32_t leader;   /* the publisher whose items were seen just before them, or NONE */
    uint32_t follower; /* just after */
};

struct draft {
    const struct facts *facts;
    struct lineup *lineup;
    struct agenda agenda; /* a call's subject is its node */
    struct outlook *outlooks;
    struct demand demand;
    struct demand ignored;
    uint32_t *open; /* by node: `placed` while it is free, and not yet on the trail of needs */
    uint32_t placed;
    uint32_t last_publisher;
};

static void look_ahead(struct draft *draft, uint32_t item)
{
    const struct facts *facts = draft->facts;
    const struct life *life = &facts->lives[item];
    struct outlook *outlook = &draft->outlooks[life->publisher];
    int64_t first_removal = INT64_MAX;
    for (uint32_t at = life->removals; at != NONE; at = facts->removals.at[at].next_of_item)
        if (facts->removals.at[at].node != NONE) {
            const struct node *node = &facts->nodes.at[facts->removals.at[at].node];
            first_removal = earlier(first_removal, node->stime);
            outlook->reached = earlier(outlook->reached, node->rtime);
        }
    outlook->alive = later(outlook->alive, first_removal);
    for (uint32_t at = life->sights; at != NONE; at = facts->sights.at[at].next_of_item) {
        const struct sight *sight = &facts->sights.at[at];
        const struct node *node = &facts->nodes.at[sight->node];
        if (sight->what != SEES_HEAD)
            continue;
        outlook->alive = later(outlook->alive, node->stime);
        if (node->sights == at)
            outlook->reached = earlier(outlook->reached, node->rtime);
        const struct sight *next = sight->next_at_node == NONE ? NULL : &facts->sights.at[sight->next_at_node];
        uint32_t follower = next && next->what == SEES_HEAD ? facts->lives[next->item].publisher : NONE;
        if (follower != NONE && follower != life->publisher && sight->node != ORIGIN) {
            outlook->follower = follower;
            draft->outlooks[follower].leader = life->publisher;
        }
    }
}

static bool is_open(const struct draft *draft, uint32_t node)
{
    return node != NONE && draft->open[node] == draft->placed;
}

static uint32_t free_node(const struct draft *draft, uint32_t index)
{
    return draft->agenda.calls[draft->agenda.free[index]].subject;
}

static void put_next(struct draft *draft, uint32_t node)
{
    draft->lineup->places[node] = draft->placed;
    draft->lineup->behind[node] = draft->last_publisher;
    if (judges_sizes(draft->facts))
        glv_size_update(draft->facts, draft->lineup, node);
}

/* Whether its sights would hold if it went next. */
static bool fits(struct draft *draft, uint32_t node, struct demand *demand)
{
    put_next(draft, node);
    bool holds = glv_rules_hold(draft->facts, draft->lineup, node, demand);
    draft->lineup->places[node] = NONE;
    return holds;
}

/* A node, not placed yet, that must see an item which this one removes; with `open`, only an open one. */
static uint32_t onlooker_of(struct draft *draft, uint32_t node, bool open)
{
    const struct facts *facts = draft->facts;
    for (uint32_t r = facts->nodes.at[node].removals; r != NONE; r = facts->removals.at[r].next_at_node)
        for (uint32_t s = facts->lives[facts->removals.at[r].item].sights; s != NONE;
             s = facts->sights.at[s].next_of_item) {
            uint32_t onlooker = facts->sights.at[s].node;
            draft->demand.steps++;
            if (onlooker != node && facts->sights.at[s].what != SEES_ABSENT &&
                (open ? is_open(draft, onlooker) : draft->lineup->places[onlooker] == NONE))
                return onlooker;
        }
    return NONE;
}

static bool is_ripe(struct draft *draft, uint32_t node)
{
    return fits(draft, node, &draft->ignored) && onlooker_of(draft, node, false) == NONE;
}

static uint32_t earlier_publisher(struct draft *draft, uint32_t node)
{
    const struct outlook *outlooks = draft->outlooks;
    if (is_open(draft, outlooks[node].leader))
        return outlooks[node].leader;
    if (draft->last_publisher != NONE && is_open(draft, outlooks[draft->last_publisher].follower))
        return outlooks[draft->last_publisher].follower;
    draft->demand.steps += draft->agenda.free_count / 4;
    for (uint32_t i = 0; i < draft->agenda.free_count; i++)
        if (is_open(draft, free_node(draft, i)) && outlooks[free_node(draft, i)].reached < outlooks[node].alive)
            return free_node(draft, i);
    return NONE;
}

/* An open node that should go before this one, or NONE. */
static uint32_t need_of(struct draft *draft, uint32_t node)
{
    uint32_t need = onlooker_of(draft, node, true);
    if (need == NONE && draft->facts->nodes.at[node].first_item != NONE)
        need = earlier_publisher(draft, node);
    if (need != NONE || fits(draft, node, &draft->demand))
        return need;
    for (size_t i = 0; i < draft->demand.edges.count; i++) {
        uint32_t from = draft->demand.edges.at[i].from;
        if (is_open(draft, from) && (need == NONE || is_ripe(draft, from)))
            need = from;
    }
    return need;
}

/* Returns a free call. */
static uint32_t choose(struct draft *draft)
{
    const struct agenda *agenda = &draft->agenda;
    uint32_t node = NONE;
    for (uint32_t i = 0; i < agenda->free_count; i++) {
        uint32_t other = free_node(draft, i);
        if (draft->facts->nodes.at[other].first_item == NONE && is_ripe(draft, other))
            return agenda->free[i];
        draft->open[other] = draft->placed;
        if (node == NONE || draft->facts->nodes.at[other].rtime < draft->facts->nodes.at[node].rtime)
            node = other;
    }
    for (uint32_t need = node; need != NONE; need = need_of(draft, node)) {
        node = need;
        draft->open[node] = 0;
    }
    uint32_t index = 0;
    while (free_node(draft, index) != node)
        index++;
    return agenda->free[index];
}

static void place(struct draft *draft, uint32_t node)
{
    put_next(draft, node);
    draft->lineup->nodes[draft->placed++] = node;
    if (draft->facts->nodes.at[node].first_item != NONE)
        draft->last_publisher = node;
}

static bool prepare(struct draft *draft, struct pool *pool)
{
    const struct facts *facts = draft->facts;
    uint32_t count = (uint32_t)facts->nodes.count;
    uint32_t *events = draft->lineup->nodes;
    for (uint32_t node = 0; node < count; node++)
        events[node] = facts->nodes.at[node].event;
    if (!glv_agenda_create(&draft->agenda, pool, facts->ledger->object, events, count))
        return false;
    draft->outlooks = NEW(pool, struct outlook, count);
    draft->open = NEW_ZEROED(pool, uint32_t, count);
    if (!draft->outlooks || !draft->open)
        return false;
    for (uint32_t node = 0; node < count; node++) {
        draft->outlooks[node] = (struct outlook){INT64_MIN, INT64_MAX, NONE, NONE};
        draft->lineup->places[node] = NONE;
    }
    for (uint32_t item = 0; item < facts->ledger->items.count; item++)
        if (facts->lives[item].publisher != NONE)
            look_ahead(draft, item);
    place(draft, ORIGIN);
    return true;
}

bool glv_draft(const struct facts *facts, struct lineup *lineup, struct attempt *attempt)
{
    struct pool scratch = pool_of(attempt->pool->budget);
    struct draft draft = {.facts = facts, .lineup = lineup, .demand = {.pool = &scratch}, .last_publisher = NONE};
    bool going = prepare(&draft, &scratch);
    while (going && draft.placed < facts->nodes.count) {
        draft.demand.steps = 1 + agenda_survey(&draft.agenda) / 4;
        draft.ignored.steps = 0;
        uint32_t call = choose(&draft);
        agenda_remove(&draft.agenda, call);
        place(&draft, draft.agenda.calls[call].subject);
        going = effort_spend(attempt->effort, draft.demand.steps + draft.ignored.steps) && !draft.demand.failed;
    }
    glv_pool_release(&scratch);
    return going;
}
