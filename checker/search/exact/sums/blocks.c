/* Makes the blocks that can come next, one at a time.
 *
 * The items are the open actions by deadline, and then the pending ones. Blocks come in the order of their latest item,
 * so a call that was preempted or timed out is drawn on only when the others will not do.
 *
 * Two kinds of block are left out. One that holds more than it needs, since what adds up to nothing can as well come
 * right after the observer. And one that uses an item but not its equal, an earlier one of the same amount that is free
 * to go: trading the two keeps any order valid, unless something must follow the later one. */
#include "search/exact/sums/sums.h"

#define UNKNOWN_EQUAL (NONE - 1)

/* An open or pending action, while blocks are being made. */
struct block_item {
    uint32_t action;
    uint32_t equal;    /* an earlier item that must be used before this one, or NONE */
    uint32_t required; /* by how many that are in the block */
    bool was_used;     /* by the last block tried */
    bool used;
    /* Of the free items before this one. */
    int64_t lowest;
    int64_t highest;
    int64_t divisor;
};

struct block_maker {
    struct sums *sums;
    const struct sums_node *node;
    int64_t ceiling;
    uint32_t only;        /* the one goal that counts, or NONE */
    uint32_t budget;      /* what is left of it */
    bool pending_listed;  /* they have been listed */
    uint32_t outstanding; /* required items that are not yet used */
    int64_t owed;         /* their amounts */
    struct arena *scratch;
    struct table reachable;
};

static const struct summand *summand_of(const struct block_maker *maker, uint32_t item)
{
    return &maker->sums->summands[maker->sums->items.at[item].action];
}

static int64_t free_amount(const struct block_maker *maker, uint32_t item)
{
    return summand_of(maker, item)->observer ? 0 : summand_of(maker, item)->amount;
}

static bool is_equal(const struct block_maker *maker, uint32_t item, int64_t amount)
{
    return free_amount(maker, item) == amount && is_ready(maker->sums, maker->sums->items.at[item].action);
}

static uint32_t find_equal(const struct block_maker *maker, uint32_t item)
{
    int64_t amount = free_amount(maker, item);
    if (!item || !amount || summand_of(maker, item)->has_seconds)
        return NONE;
    if (is_equal(maker, item - 1, amount))
        return item - 1;
    uint32_t end = MIN(item, maker->sums->frontier.open_count);
    for (uint32_t at = end; at-- > 0 && end - at < SUMS_SYMMETRY_DISTANCE;) {
        if (is_equal(maker, at, amount))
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

static void add_item(struct block_maker *maker, uint32_t action)
{
    struct sums *sums = maker->sums;
    struct block_item item = {.action = action, .equal = UNKNOWN_EQUAL};
    if (sums->items.count) {
        const struct block_item *last = &sums->items.at[sums->items.count - 1];
        int64_t amount = free_amount(maker, (uint32_t)sums->items.count - 1);
        item.lowest = last->lowest + MIN(amount, 0);
        item.highest = last->highest + MAX(amount, 0);
        item.divisor = common_divisor(last->divisor, amount);
    }
    for (size_t i = 0; i + 1 < sums->block.count && !item.was_used; i++) /* its last action is the goal */
        item.was_used = sums->block.at[i] == action;
    APPEND(sums->arena, sums->items, item);
}

/* When sums only rise, no more of one amount are listed than fit under the ceiling. */
static void add_pending_items(struct block_maker *maker)
{
    const struct sums *sums = maker->sums;
    const struct frontier *frontier = &sums->frontier;
    int64_t horizon = frontier_deadline(frontier);
    int64_t room = 0;
    maker->pending_listed = true;
    for (uint32_t action = frontier->required; action < frontier->total; action++) {
        int64_t amount = sums->summands[action].amount;
        if (action == frontier->required || amount != sums->summands[action - 1].amount)
            room = maker->ceiling == INT64_MAX ? INT64_MAX : maker->ceiling - maker->node->sum;
        if (frontier->taken[action] || sums->intervals[action].stime > horizon || !amount || amount > room ||
            cost_of(sums, action) > maker->budget)
            continue;
        room -= sums->rising && is_ready(sums, action) ? amount : 0;
        add_item(maker, action);
    }
    spend(sums->arena->search, (frontier->total - frontier->required) / 8 + sums->items.count);
}

/* Whether some of the free items before `end` add up to `sum`. It may say yes wrongly, and ignores precedences. */
static bool may_reach(struct block_maker *maker, uint32_t end, int64_t sum)
{
    const struct block_item *item = &maker->sums->items.at[end];
    if (!sum)
        return true;
    if (sum < item->lowest || sum > item->highest || (item->divisor > 1 && sum % item->divisor))
        return false;
    if (end < SUMS_REMEMBERED_FROM || sum < -(INT64_C(1) << 49) || sum > INT64_C(1) << 49)
        return true;
    uint64_t key = (uint64_t)sum * 2 * MOST_ITEMS + end;
    uint32_t known = glv_table_get(&maker->reachable, key);
    if (known != NONE)
        return known;
    spend(maker->scratch->search, 2);
    int64_t amount = free_amount(maker, end - 1);
    bool reaches = (amount && may_reach(maker, end - 1, sum - amount)) || may_reach(maker, end - 1, sum);
    *table_slot(maker->scratch, &maker->reachable, key) = reaches;
    return reaches;
}

static void require(struct block_maker *maker, uint32_t item, int change)
{
    uint32_t *required = &maker->sums->items.at[item].required;
    bool before = *required;
    *required += (uint32_t)change;
    if (before != (*required > 0)) {
        maker->outstanding += (uint32_t)change;
        maker->owed += change * free_amount(maker, item);
    }
}

/* Requires, or with -1 no longer requires, what must precede an item. False if not all of that is free and before
 * `end`; it must be undone all the same. */
static bool require_firsts(struct block_maker *maker, uint32_t item, uint32_t end, int change)
{
    const struct sums *sums = maker->sums;
    uint32_t action = sums->items.at[item].action;
    for (uint32_t at = firsts_start(sums, action); at < sums->summands[action].firsts_end; at++) {
        if (sums->frontier.taken[sums->firsts[at]])
            continue;
        uint32_t first = 0;
        while (first < end && sums->items.at[first].action != sums->firsts[at])
            first++;
        spend(sums->arena->search, 1 + first / 8);
        if (first == end || summand_of(maker, first)->observer)
            return false;
        require(maker, first, change);
    }
    return true;
}

static bool complete(struct block_maker *maker, uint32_t end, int64_t sum, bool resuming);

static bool use(struct block_maker *maker, uint32_t index, int64_t sum, bool resuming)
{
    struct block_item *item = &maker->sums->items.at[index];
    int64_t amount = summand_of(maker, index)->amount;
    int settles = item->required > 0;
    uint32_t cost = maker->budget == ANY_BUDGET ? 0 : cost_of(maker->sums, item->action);
    if (cost > maker->budget)
        return false;
    maker->budget -= cost;
    item->equal = item->equal == UNKNOWN_EQUAL ? find_equal(maker, index) : item->equal;
    item->used = true;
    maker->outstanding -= (uint32_t)settles;
    maker->owed -= settles * amount;
    if (item->equal != NONE)
        require(maker, item->equal, 1);
    if (require_firsts(maker, index, index, 1) && complete(maker, index, sum - amount, resuming))
        return true;
    require_firsts(maker, index, index, -1);
    if (item->equal != NONE)
        require(maker, item->equal, -1);
    maker->outstanding += (uint32_t)settles;
    maker->owed += settles * amount;
    maker->budget += cost;
    item->used = false;
    return false;
}

/* Chooses among the items before `end`, to add up to `sum`. While `resuming`, the choices so far are those of the last
 * block, and only what comes after that one counts. */
static bool complete(struct block_maker *maker, uint32_t end, int64_t sum, bool resuming)
{
    if (!sum && !maker->outstanding)
        return !resuming;
    spend(maker->scratch->search, 1);
    if (!end || (maker->sums->rising && sum < maker->owed) || !may_reach(maker, end, sum))
        return false;
    const struct block_item *item = &maker->sums->items.at[end - 1];
    if (!item->required && !(resuming && item->was_used) && complete(maker, end - 1, sum, resuming))
        return true;
    return (item->required || free_amount(maker, end - 1)) && use(maker, end - 1, sum, resuming && item->was_used);
}

/* A block whose latest item is `top`. An observer that adds nothing does not count as late: taking it costs nothing. */
static bool make_block(struct block_maker *maker, uint32_t top, uint32_t goal, bool resuming)
{
    const struct summand *observer = summand_of(maker, goal);
    if (!observer->observer || observer->demand > maker->ceiling)
        return false;
    if (summand_of(maker, top)->observer ? goal != top || !observer->amount : goal > top && observer->amount)
        return false;
    int64_t sum = observer->demand - maker->node->sum;
    bool made = require_firsts(maker, goal, top + 1, 1) &&
                (goal == top ? complete(maker, top, sum, resuming)
                             : (free_amount(maker, top) || maker->sums->items.at[top].required) &&
                                   use(maker, top, sum, resuming));
    if (!made)
        require_firsts(maker, goal, top + 1, -1);
    return made;
}

static void hand_over(struct sums *sums, const struct block_cursor *cursor)
{
    sums->block.count = 0;
    for (uint32_t item = 0; item <= cursor->top; item++) {
        if (sums->items.at[item].used)
            APPEND(sums->arena, sums->block, sums->items.at[item].action);
    }
    APPEND(sums->arena, sums->block, sums->items.at[cursor->goal].action);
}

static bool search_blocks(struct block_maker *maker, struct block_cursor *cursor)
{
    struct sums *sums = maker->sums;
    uint32_t open = sums->frontier.open_count;
    for (bool resuming = sums->block.count > 0;; cursor->top++, cursor->goal = 0) {
        if (cursor->top >= open && !maker->pending_listed && maker->node->dfs.budget)
            add_pending_items(maker);
        spend(sums->arena->search, 1 + open / 8);
        if (sums->items.count > MOST_ITEMS)
            sums->dfs.status = DFS_GAVE_UP;
        if (sums->items.count > MOST_ITEMS || cursor->top >= sums->items.count)
            return false;
        for (; cursor->goal < open; cursor->goal++, resuming = false) {
            if ((maker->only == NONE || maker->only == cursor->goal) &&
                make_block(maker, cursor->top, cursor->goal, resuming)) {
                hand_over(sums, cursor);
                return true;
            }
        }
    }
}

static bool make(struct sums *sums, struct sums_node *node, uint32_t only)
{
    int64_t ceiling = ceiling_at(sums, node->least);
    bool observed = false;
    for (uint32_t i = 0; i < sums->frontier.open_count; i++) {
        const struct summand *summand = &sums->summands[sums->frontier.open[i]];
        observed |= summand->observer && summand->demand <= ceiling;
    }
    if (!observed)
        return false;
    SCRATCH(scratch, sums->arena->search);
    struct block_maker maker = {sums, node, ceiling, only, node->dfs.budget, .scratch = &scratch};
    sums->items.count = 0;
    for (uint32_t i = 0; i < sums->frontier.open_count; i++)
        add_item(&maker, sums->frontier.open[i]);
    return search_blocks(&maker, &node->cursor);
}

bool glv_next_block(struct sums *sums, struct sums_node *node)
{
    return make(sums, node, NONE);
}

bool glv_block_for(struct sums *sums, const struct sums_node *node, uint32_t goal)
{
    sums->block.count = 0;
    return make(sums, &(struct sums_node){.sum = node->sum, .least = node->least}, goal);
}
