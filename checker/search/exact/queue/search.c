/* A queue with repeated values or unknown results: a depth-first search that orders no batch until a dequeue asks for
 * the head.
 *
 * It builds the monitor's two sequences under the monitor's conditions (see monitor/queue/monitor.c), but has to choose
 * which batch is opened next and which dequeue removes each item. The queue's contents are never stored: they are the
 * batches that have not been opened. So a state is just a frontier for each sequence and a place in the open batch, and
 * a wrong choice shows among the calls that overlap it, however long the queue is.
 *
 * Pending dequeues can wait for ever, so they are used in order of their starts, and only to remove an item.
 *
 * The search ignores reads, and the session order between a batch and a take or before a pending dequeue. That only
 * admits more executions, so exhausting it is a proof. If the one that it finds breaks any of these, it leaves its
 * pairing of dequeues with items as a guess for other techniques. */
#include "search/exact/queue/search.h"

#include "search/exact/exact.h"
#include "search/refute/queue_count.h"

struct queue_node {
    struct dfs_node dfs;
    struct queue_position at;
    uint32_t moves_from; /* its untried moves are the search's from here up */
};

struct done_move {
    enum queue_step step;
    uint32_t action;
    uint32_t spare; /* the value of which it used a spare copy, or NONE */
};

static void make_move(struct queue_search *search, struct queue_move move)
{
    const struct queue_index *queue = search->queue;
    struct queue_position *at = &search->at;
    struct done_move done = {move.step, move.action, NONE};
    bool unchecked = move.step == STEP_PENDING || (move.step != STEP_OPEN && search->takes.kinds[move.action] == ANY);
    struct frontier *frontier = move.step == STEP_OPEN ? &search->batches.frontier : &search->takes.frontier;
    int64_t start = move.step == STEP_PENDING ? queue->events[queue->pending.at[at->pending_used++]].stime
                                              : frontier->intervals[move.action].stime;
    at->now = MAX(at->now, start);
    if (move.step != STEP_PENDING)
        glv_frontier_take(frontier, move.action);
    if (move.step == STEP_TAKE || move.step == STEP_EMPTY) {
        at->takes_done++;
        at->nullable_done += is_nullable(search, move.action);
    }
    if (move.step == STEP_OPEN) {
        at->item = batch_at(search, move.action)->first;
        at->end = at->item + batch_at(search, move.action)->count;
    } else if (move.step == STEP_EMPTY) {
        at->idle_takes += unchecked;
    } else {
        if (unchecked)
            search->values[done.spare = queue->items.at[at->item].value].spare--;
        if (++at->item == at->end)
            at->item = at->end = NONE;
    }
    APPEND(search->arena, search->trail, done);
}

static void return_to(struct queue_search *search, const struct queue_node *node)
{
    while (search->trail.count > node->dfs.trail) {
        struct done_move done = search->trail.at[--search->trail.count];
        if (done.step != STEP_PENDING)
            glv_frontier_undo(done.step == STEP_OPEN ? &search->batches.frontier : &search->takes.frontier,
                              done.action);
        if (done.spare != NONE)
            search->values[done.spare].spare++;
    }
    search->at = node->at;
}

static struct memo_key key_of(const struct dfs_node *base)
{
    const struct queue_node *node = (const void *)base;
    return (struct memo_key){.state = (uint64_t)node->at.item << 32 | node->at.pending_used, .budget = base->budget};
}

/* Whether the call stays open for far longer than most, as a pending or a preempted one does. */
static bool can_wait_long(const struct frontier *frontier, uint32_t action)
{
    return action - frontier->target > QUEUE_LONG_WAIT + 2 * frontier->open_count ||
           frontier->intervals[action].deadline == INT64_MAX;
}

/* Whether it uses up a call that may be needed much later, where another order might have done without. */
static bool costs_budget(const struct queue_search *search, struct queue_move move)
{
    const struct queue_item *items = search->queue->items.at;
    if (move.step == STEP_PENDING)
        return search->values[items[search->at.item].value].wanted;
    if (move.step == STEP_TAKE)
        return can_wait_long(&search->takes.frontier, move.action) && items[search->at.item].taker == SHARED;
    return move.step == STEP_OPEN && can_wait_long(&search->batches.frontier, move.action) &&
           items[batch_at(search, move.action)->first].taker == SHARED;
}

/* A node for the present configuration, with its moves listed. */
static struct queue_node node_here(struct queue_search *search, uint32_t budget)
{
    struct queue_node node = {{(uint32_t)search->trail.count, search->takes.frontier.target, budget, false},
                              search->at,
                              (uint32_t)search->moves.count};
    glv_list_queue_moves(search);
    size_t kept = node.moves_from;
    for (size_t i = kept; i < search->moves.count; i++) {
        if (budget || !costs_budget(search, search->moves.at[i]))
            search->moves.at[kept++] = search->moves.at[i];
    }
    node.dfs.soft = kept < search->moves.count;
    search->moves.count = kept;
    return node;
}

/* Returns the budget that is left. */
static uint32_t make_next_move(struct queue_search *search, uint32_t budget)
{
    struct queue_move move = search->moves.at[--search->moves.count];
    budget -= budget != ANY_BUDGET && costs_budget(search, move);
    make_move(search, move);
    return budget;
}

/* Makes moves for as long as there is no choice. */
static void enter(struct queue_search *search, uint32_t budget)
{
    const struct frontier *takes = &search->takes.frontier;
    for (; takes->target < takes->required; budget = make_next_move(search, budget)) {
        dfs_gets_further(&search->dfs, &budget);
        struct queue_node node = node_here(search, budget);
        size_t count = search->moves.count - node.moves_from;
        if (count == 1 && !node.dfs.soft && !dfs_is_checkpoint(&search->dfs, search->at.item))
            continue;
        struct memo_key key = key_of(&node.dfs);
        if ((count == 0 && !node.dfs.soft) || glv_has_failed_before(&search->dfs, &key))
            search->moves.count = node.moves_from;
        else
            *(struct queue_node *)dfs_push(&search->dfs) = node;
        return;
    }
    search->dfs.status = DFS_AT_GOAL;
}

static void enter_first(void *client)
{
    enter(client, 0);
}

static bool try_next(void *client, struct dfs_node *top)
{
    struct queue_search *search = client;
    const struct queue_node *node = (const void *)top;
    return_to(search, node);
    if (search->moves.count == node->moves_from) {
        dfs_pay_visit(&search->dfs);
        return false;
    }
    enter(search, make_next_move(search, top->budget));
    return true;
}

static void reopen(void *client, const struct dfs_node *popped)
{
    struct queue_search *search = client;
    const struct queue_node *old = (const void *)popped;
    return_to(search, old);
    search->moves.count = old->moves_from;
    struct queue_node node = node_here(search, popped->budget);
    *(struct queue_node *)dfs_push(&search->dfs) = node;
}

/* The most urgent checked take where the search got furthest. */
static uint32_t obstacle(const void *client, uint32_t *culprit)
{
    const struct queue_search *search = client;
    uint32_t take = search->dfs.policy.furthest;
    while (take + 1 < search->takes.frontier.total && search->takes.kinds[take] == ANY)
        take++;
    *culprit = search->queue->takes.at[search->takes.subjects[take]].event;
    return take;
}

/* Counts round the first few checked takes from the centre on. Where every result is checked, that adds nothing. */
static bool refute_window(const void *client, struct window window, struct conflict *conflict)
{
    const struct queue_search *search = client;
    uint32_t takes[FEW_RESULTS], count = 0;
    if (!search->queue->unchecked || window.reach > 0)
        return false;
    for (uint32_t take = window.centre; count < FEW_RESULTS && take < search->takes.frontier.total; take++) {
        if (search->takes.kinds[take] != ANY)
            takes[count++] = search->takes.subjects[take];
    }
    return glv_refute_takes_by_count(search->queue, search->arena->search, takes, count, conflict);
}

static struct queue_ends ends_of(const struct queue_search *search)
{
    const struct queue_index *queue = search->queue;
    const struct frontier *batches = &search->batches.frontier;
    struct queue_ends ends = glv_queue_ends(queue, search->arena);
    for (size_t i = 0; i < search->trail.count; i++) {
        struct done_move done = search->trail.at[i];
        if (done.step == STEP_OPEN || done.step == STEP_EMPTY)
            ends.batches[ends.batch_count++] = done.step == STEP_OPEN ? search->batches.subjects[done.action] : EMPTY;
        if (done.step != STEP_OPEN)
            ends.dequeues[ends.dequeue_count++] = done.step == STEP_PENDING
                                                      ? queue->pending.at[done.action]
                                                      : queue->takes.at[search->takes.subjects[done.action]].event;
    }
    for (uint32_t rank = 0; rank < batches->total; rank++) {
        uint32_t batch = batches->by_start[rank];
        if (!batches->taken[batch] && batches->intervals[batch].deadline != INT64_MAX)
            ends.batches[ends.batch_count++] = search->batches.subjects[batch];
    }
    return ends;
}

static bool write_order(const void *client, struct order *order)
{
    const struct queue_search *search = client;
    struct queue_ends ends = ends_of(search);
    if (!search->queue->reads && glv_interleave_ends(&ends, search->queue, search->arena->search, order))
        return true;
    glv_leave_queue_guess(&ends, search->queue, search->problem);
    return false;
}

enum outcome glv_search_queue(struct problem *problem, struct order *order, struct conflict *conflict)
{
    static const struct dfs_client client = {
        sizeof(struct queue_node), enter_first, try_next, reopen, key_of, obstacle, refute_window, write_order};
    SCRATCH(scratch, problem->search);
    struct queue_index queue;
    struct queue_search search = {problem, &scratch, .queue = &queue};
    enum setup setup = glv_index_queue(&queue, problem, conflict);
    if (setup != SETUP_READY)
        return outcome_of(setup);
    if (queue.weak_takes)
        return OUTCOME_PASS;
    if (glv_prepare_queue_search(&search, conflict))
        return OUTCOME_REFUTED;
    search.dfs = glv_dfs(&client, &search, problem, &search.takes.frontier);
    search.dfs.memo.second = &search.batches.frontier;
    if (queue.reads) /* they may be what makes the history easy, and this search ignores them */
        search.dfs.step_limit = problem->search->effort.steps + QUEUE_READS_LEAST_STEPS +
                                (uint64_t)QUEUE_READS_STEPS * problem->object->count;
    return glv_dfs_decide(&search.dfs, WINDOW_AFTER_STEPS, order, conflict);
}
