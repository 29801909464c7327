/* Makes the blocks that can come next, one at a time.
 *
 * The items are the open steps by deadline, and then the pending ones. Blocks come in the order of their latest item,
 * so a call that was preempted or timed out is drawn on only when the others will not do.
 *
 * Two kinds of block are left out. One that holds more than it needs, since what adds up to nothing can as well come
 * right after the observer. And one that uses an item but not its twin, an earlier one of the same amount that is free
 * to go: trading the two keeps any order valid, unless something must follow the later one. */
#include "search/sums/audit.h"

enum { WORTH_REMEMBERING = 10, TWIN_DISTANCE = 128 };

#define UNKNOWN_TWIN (NONE - 1)

struct maker {
    struct audit *audit;
    const struct node *node;
    int64_t ceiling;
    uint32_t only;        /* the one goal that counts, or NONE */
    uint32_t credit;      /* what is left of it */
    bool has_pending;     /* they have been listed */
    uint32_t outstanding; /* required items that are not yet used */
    int64_t owed;         /* their amounts */
    struct pool pool;
    struct table reachable;
    bool stopped;
};

static const struct step *step_of(const struct maker *maker, uint32_t item)
{
    return &maker->audit->steps[maker->audit->items.at[item].step];
}

static int64_t free_amount(const struct maker *maker, uint32_t item)
{
    return step_of(maker, item)->observer ? 0 : step_of(maker, item)->amount;
}

static bool is_twin(const struct maker *maker, uint32_t item, int64_t amount)
{
    return free_amount(maker, item) == amount && is_ready(maker->audit, maker->audit->items.at[item].step);
}

static uint32_t find_twin(const struct maker *maker, uint32_t item)
{
    int64_t amount = free_amount(maker, item);
    if (!item || !amount || step_of(maker, item)->has_seconds)
        return NONE;
    if (is_twin(maker, item - 1, amount))
        return item - 1;
    uint32_t end = item < maker->audit->agenda.open_count ? item : maker->audit->agenda.open_count;
    for (uint32_t at = end; at-- > 0 && end - at < TWIN_DISTANCE;) {
        if (is_twin(maker, at, amount))
            return at;
    }
    return NONE;
}

static int64_t common_divisor(int64_t a, int64_t b)
{
    while (a != 1 && b) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a < 0 ? -a : a;
}

static bool add_item(struct maker *maker, uint32_t step)
{
    struct audit *audit = maker->audit;
    struct item item = {.step = step, .twin = UNKNOWN_TWIN};
    if (audit->items.count) {
        const struct item *last = &audit->items.at[audit->items.count - 1];
        int64_t amount = free_amount(maker, (uint32_t)audit->items.count - 1);
        item.lowest = last->lowest + (amount < 0 ? amount : 0);
        item.highest = last->highest + (amount > 0 ? amount : 0);
        item.divisor = common_divisor(last->divisor, amount);
    }
    for (size_t i = 0; i + 1 < audit->block.count && !item.was_used; i++) /* its last step is the goal */
        item.was_used = audit->block.at[i] == step;
    maker->stopped |= !PUSH(audit->pool, audit->items, item);
    return !maker->stopped;
}

/* When sums only rise, no more of one amount are listed than fit under the ceiling. */
static void add_pending_items(struct maker *maker)
{
    const struct audit *audit = maker->audit;
    const struct agenda *agenda = &audit->agenda;
    int64_t horizon = agenda_horizon(agenda);
    int64_t room = 0;
    maker->has_pending = true;
    for (uint32_t step = agenda->due; step < agenda->total; step++) {
        int64_t amount = audit->steps[step].amount;
        if (step == agenda->due || amount != audit->steps[step - 1].amount)
            room = maker->ceiling == INT64_MAX ? INT64_MAX : maker->ceiling - maker->node->sum;
        if (agenda->taken[step] || audit->terms[step].stime > horizon || !amount || amount > room ||
            cost_of(audit, step) > maker->credit)
            continue;
        room -= audit->rising && is_ready(audit, step) ? amount : 0;
        if (!add_item(maker, step))
            return;
    }
    audit->effort->steps += (agenda->total - agenda->due) / 8 + audit->items.count;
}

/* Whether some of the free items before `end` add up to `sum`. It may say yes wrongly, and ignores precedences. */
static bool may_reach(struct maker *maker, uint32_t end, int64_t sum)
{
    const struct item *item = &maker->audit->items.at[end];
    if (!sum)
        return true;
    if (sum < item->lowest || sum > item->highest || (item->divisor > 1 && sum % item->divisor))
        return false;
    if (end < WORTH_REMEMBERING || sum < -(INT64_C(1) << 49) || sum > INT64_C(1) << 49)
        return true;
    uint64_t key = (uint64_t)sum * 2 * MOST_ITEMS + end;
    uint32_t known = glv_table_get(&maker->reachable, key);
    if (known != NONE)
        return known;
    maker->stopped |= !effort_spend(maker->audit->effort, 2);
    if (maker->stopped)
        return false;
    int64_t amount = free_amount(maker, end - 1);
    bool reaches = (amount && may_reach(maker, end - 1, sum - amount)) || may_reach(maker, end - 1, sum);
    uint32_t *slot = glv_table_at(&maker->pool, &maker->reachable, key);
    maker->stopped |= !slot;
    if (slot)
        *slot = reaches;
    return reaches;
}

static void require(struct maker *maker, uint32_t item, int change)
{
    uint32_t *required = &maker->audit->items.at[item].required;
    bool before = *required;
    *required += (uint32_t)change;
    if (before != (*required > 0)) {
        maker->outstanding += (uint32_t)change;
        maker->owed += change * free_amount(maker, item);
    }
}

/* Requires, or with -1 no longer requires, what must precede an item. False if not all of that is free and before
 * `end`; it must be undone all the same. */
static bool require_firsts(struct maker *maker, uint32_t item, uint32_t end, int change)
{
    const struct audit *audit = maker->audit;
    uint32_t step = audit->items.at[item].step;
    for (uint32_t at = firsts_start(audit, step); at < audit->steps[step].firsts_end; at++) {
        if (audit->agenda.taken[audit->firsts[at]])
            continue;
        uint32_t first = 0;
        while (first < end && audit->items.at[first].step != audit->firsts[at])
            first++;
        audit->effort->steps += 1 + first / 8;
        if (first == end || step_of(maker, first)->observer)
            return false;
        require(maker, first, change);
    }
    return true;
}

static bool complete(struct maker *maker, uint32_t end, int64_t sum, bool resuming);

static bool use(struct maker *maker, uint32_t index, int64_t sum, bool resuming)
{
    struct item *item = &maker->audit->items.at[index];
    int64_t amount = step_of(maker, index)->amount;
    int settles = item->required > 0;
    uint32_t cost = maker->credit == ANY_CREDIT ? 0 : cost_of(maker->audit, item->step);
    if (cost > maker->credit)
        return false;
    maker->credit -= cost;
    item->twin = item->twin == UNKNOWN_TWIN ? find_twin(maker, index) : item->twin;
    item->used = true;
    maker->outstanding -= (uint32_t)settles;
    maker->owed -= settles * amount;
    if (item->twin != NONE)
        require(maker, item->twin, 1);
    if (require_firsts(maker, index, index, 1) && complete(maker, index, sum - amount, resuming))
        return true;
    require_firsts(maker, index, index, -1);
    if (item->twin != NONE)
        require(maker, item->twin, -1);
    maker->outstanding += (uint32_t)settles;
    maker->owed += settles * amount;
    maker->credit += cost;
    item->used = false;
    return false;
}

/* Chooses among the items before `end`, to add up to `sum`. While `resuming`, the choices so far are those of the last
 * block, and only what comes after that one counts. */
static bool complete(struct maker *maker, uint32_t end, int64_t sum, bool resuming)
{
    if (!sum && !maker->outstanding)
        return !resuming;
    maker->stopped |= !effort_spend(maker->audit->effort, 1);
    if (maker->stopped || !end || (maker->audit->rising && sum < maker->owed) || !may_reach(maker, end, sum))
        return false;
    const struct item *item = &maker->audit->items.at[end - 1];
    if (!item->required && !(resuming && item->was_used) && complete(maker, end - 1, sum, resuming))
        return true;
    return (item->required || free_amount(maker, end - 1)) && use(maker, end - 1, sum, resuming && item->was_used);
}

/* A block whose latest item is `top`. An observer that adds nothing does not count as late: taking it costs nothing. */
static bool make_block(struct maker *maker, uint32_t top, uint32_t goal, bool resuming)
{
    const struct step *observer = step_of(maker, goal);
    if (!observer->observer || observer->demand > maker->ceiling)
        return false;
    if (step_of(maker, top)->observer ? goal != top || !observer->amount : goal > top && observer->amount)
        return false;
    int64_t sum = observer->demand - maker->node->sum;
    bool made = require_firsts(maker, goal, top + 1, 1) &&
                (goal == top ? complete(maker, top, sum, resuming)
                             : (free_amount(maker, top) || maker->audit->items.at[top].required) &&
                                   use(maker, top, sum, resuming));
    if (!made)
        require_firsts(maker, goal, top + 1, -1);
    return made;
}

static enum outcome hand_over(struct maker *maker, const struct cursor *cursor)
{
    struct audit *audit = maker->audit;
    audit->block.count = 0;
    for (uint32_t item = 0; item <= cursor->top; item++) {
        if (audit->items.at[item].used && !PUSH(audit->pool, audit->block, audit->items.at[item].step))
            return OUTCOME_STOPPED;
    }
    return PUSH(audit->pool, audit->block, audit->items.at[cursor->goal].step) ? OUTCOME_FOUND : OUTCOME_STOPPED;
}

static enum outcome search_blocks(struct maker *maker, struct cursor *cursor)
{
    struct audit *audit = maker->audit;
    uint32_t open = audit->agenda.open_count;
    for (bool resuming = audit->block.count > 0;; cursor->top++, cursor->goal = 0) {
        if (cursor->top >= open && !maker->has_pending && maker->node->fork.credit)
            add_pending_items(maker);
        if (maker->stopped || !effort_spend(audit->effort, 1 + open / 8))
            return OUTCOME_STOPPED;
        if (audit->items.count > MOST_ITEMS)
            return OUTCOME_PASS;
        if (cursor->top >= audit->items.count)
            return OUTCOME_REFUTED;
        for (; cursor->goal < open; cursor->goal++, resuming = false) {
            if ((maker->only == NONE || maker->only == cursor->goal) &&
                make_block(maker, cursor->top, cursor->goal, resuming))
                return hand_over(maker, cursor);
        }
    }
}

static enum outcome make(struct audit *audit, struct node *node, uint32_t only)
{
    struct maker maker = {
        audit, node, ceiling_at(audit, node->least), only, node->fork.credit, .pool = pool_of(audit->pool->budget)};
    bool observed = false;
    for (uint32_t i = 0; i < audit->agenda.open_count; i++) {
        const struct step *step = &audit->steps[audit->agenda.open[i]];
        observed |= step->observer && step->demand <= maker.ceiling;
    }
    if (!observed)
        return OUTCOME_REFUTED;
    audit->items.count = 0;
    for (uint32_t i = 0; i < audit->agenda.open_count && add_item(&maker, audit->agenda.open[i]);)
        i++;
    enum outcome outcome = search_blocks(&maker, &node->cursor);
    glv_pool_release(&maker.pool);
    return maker.stopped ? OUTCOME_STOPPED : outcome;
}

enum outcome glv_next_block(struct audit *audit, struct node *node)
{
    return make(audit, node, NONE);
}

enum outcome glv_block_for(struct audit *audit, const struct node *node, uint32_t goal)
{
    struct node scratch = {.sum = node->sum, .least = node->least};
    audit->block.count = 0;
    return make(audit, &scratch, goal);
}
