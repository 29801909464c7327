/* A queue with repeated values, unknown results or bulk dequeues: a depth-first search that orders no batch until a
 * dequeue asks for the head.
 *
 * It builds the monitor's two sequences under the monitor's conditions (see monitor/queue/monitor.c), but has to choose
 * which batch is opened next and which dequeue removes each item. The queue's contents are never stored: they are the
 * batches that have not been opened. So a state is just a frontier for each sequence and a place in the open batch, and
 * a wrong choice shows among the calls that overlap it, however long the queue is.
 *
 * It adds one condition that the monitor leaves out: once a bulk dequeue has taken an item, no other dequeue acts until
 * it stops. It may go on from the end of one batch into the next.
 *
 * Pending dequeues can wait for ever, so they are used only to remove items; and if they all take one, in the order of
 * their starts.
 *
 * The search ignores reads, and the session order between a batch and a take or before a pending dequeue. That only
 * admits more executions, so exhausting it is a proof. If the one that it finds breaks any of these, it leaves its
 * pairing of dequeues with items as a guess for other techniques. */
#include "search/exact/queue/search.h"

#include "search/exact/exact.h"

struct queue_node {
    struct dfs_node dfs;
    struct queue_position at;
    uint32_t moves_from; /* its untried moves are the search's from here up */
};

/* Only a STEP_STOP or a STEP_EMPTY ends a bulk dequeue. Any other take ends with its one step. */
struct done_move {
    enum queue_step step;
    uint32_t action;
    uint32_t spare; /* the value of which it used a spare copy, or NONE */
};

static void end_take(struct queue_search *search, enum queue_step step, uint32_t take)
{
    struct queue_position *at = &search->at;
    glv_frontier_take(&search->takes.frontier, take);
    at->takes_done++;
    at->nullable_done += is_nullable(search, take);
    at->idle_takes += step == STEP_EMPTY && search->takes.kinds[take] == ANY;
    at->under_way = NONE;
    at->taken = 0;
    if (step == STEP_EMPTY || is_bulk(search, take))
        APPEND(search->arena, search->trail, (struct done_move){step, take, NONE});
}

static void remove_item(struct queue_search *search, struct queue_move move)
{
    struct queue_position *at = &search->at;
    struct done_move done = {move.step, move.action, NONE};
    if (move.step == STEP_PENDING || search->takes.kinds[move.action] == ANY)
        search->values[done.spare = search->queue->items.at[at->item].value].spare--;
    APPEND(search->arena, search->trail, done);
    if (++at->item == at->end)
        at->item = at->end = NONE;
    if (move.step == STEP_PENDING)
        return;
    if (++at->taken < limit_of(search, move.action))
        at->under_way = move.action;
    else
        end_take(search, STEP_STOP, move.action);
}

static void make_move(struct queue_search *search, struct queue_move move)
{
    const struct queue_index *queue = search->queue;
    struct queue_position *at = &search->at;
    struct frontier *frontier = move.step == STEP_OPEN ? &search->batches.frontier : &search->takes.frontier;
    int64_t start = move.step == STEP_PENDING ? queue->events[queue->pending.at[at->pending_used++]].stime
                                              : frontier->intervals[move.action].stime;
    at->now = MAX(at->now, start);
    if (move.step == STEP_OPEN) {
        glv_frontier_take(frontier, move.action);
        at->item = batch_at(search, move.action)->first;
        at->end = at->item + batch_at(search, move.action)->count;
        APPEND(search->arena, search->trail, (struct done_move){STEP_OPEN, move.action, NONE});
    } else if (move.step == STEP_TAKE || move.step == STEP_PENDING) {
        remove_item(search, move);
    } else {
        end_take(search, move.step, move.action);
    }
}

static void return_to(struct queue_search *search, const struct queue_node *node)
{
    while (search->trail.count > node->dfs.trail) {
        struct done_move done = search->trail.at[--search->trail.count];
        if (done.step == STEP_TAKE ? !is_bulk(search, done.action) : done.step != STEP_PENDING)
            glv_frontier_undo(done.step == STEP_OPEN ? &search->batches.frontier : &search->takes.frontier,
                              done.action);
        if (done.spare != NONE)
            search->values[done.spare].spare++;
    }
    search->at = node->at;
}

/* `pending_used` and `under_way` can share a field, since the first counts only without bulk dequeues and the second
 * only with them. `taken` must be equal, which a freedom and its complement say together. */
static struct memo_key key_of(const struct dfs_node *base)
{
    const struct queue_position *at = &((const struct queue_node *)(const void *)base)->at;
    return (struct memo_key){(uint64_t)at->item << 32 | (at->under_way == NONE ? at->pending_used : at->under_way + 1),
                             {at->taken, ~at->taken},
                             base->budget};
}

/* Whether the call stays open for far longer than most, as a pending or a preempted one does. */
static bool can_wait_long(const struct frontier *frontier, uint32_t action)
{
    return action - frontier->target > QUEUE_LONG_WAIT + 2 * frontier->open_count ||
           frontier->intervals[action].deadline == INT64_MAX;
}

/* Whether it uses up a call that may be needed much later, where another order might have done without. With
 * bulk dequeues, whether it strays from the recorded results, after which they would no longer serve as hints. */
static bool costs_budget(const struct queue_search *search, struct queue_move move)
{
    const struct queue_item *items = search->queue->items.at;
    if (search->bulk)
        return move.delay >= LAST_RESORT;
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

/* One configuration in a few dozen gets a node even if it has no choice, so that a long stretch without any is searched
 * only once. */
static bool is_checkpoint(const struct queue_search *search)
{
    uint64_t frontiers = search->takes.frontier.hash + search->batches.frontier.hash;
    return hash_more(frontiers, search->at.item) % QUEUE_CHECKPOINT == 0;
}

/* Makes moves for as long as there is no choice. */
static void enter(struct queue_search *search, uint32_t budget)
{
    const struct frontier *takes = &search->takes.frontier;
    for (; frontier_deadline(takes) != INT64_MAX; budget = make_next_move(search, budget)) {
        dfs_gets_further(&search->dfs, &budget);
        struct queue_node node = node_here(search, budget);
        size_t count = search->moves.count - node.moves_from;
        if (count == 1 && !node.dfs.soft && !is_checkpoint(search))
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
static uint32_t obstacle(const void *client)
{
    const struct queue_search *search = client;
    uint32_t take = search->dfs.policy.furthest;
    while (take + 1 < search->takes.frontier.total && search->takes.kinds[take] == ANY)
        take++;
    return search->takes.subjects[take];
}

/* Also notes how many items each unchecked bulk dequeue took. */
static struct queue_ends ends_of(const struct queue_search *search, struct order *order)
{
    const struct frontier *batches = &search->batches.frontier;
    struct queue_ends ends = {.batches = ALLOC(search->arena, uint32_t, batches->total + search->at.takes_done),
                              .dequeues = ALLOC(search->arena, uint32_t, search->trail.count)};
    int64_t taken = 0;
    for (size_t i = 0; i < search->trail.count; i++) {
        struct done_move done = search->trail.at[i];
        if (done.step == STEP_OPEN || done.step == STEP_EMPTY)
            ends.batches[ends.batch_count++] = done.step == STEP_OPEN ? search->batches.subjects[done.action] : EMPTY;
        if (done.step == STEP_OPEN)
            continue;
        uint32_t event = (done.step == STEP_PENDING ? search->queue->pending.at : search->takes.subjects)[done.action];
        if (done.step != STEP_STOP)
            ends.dequeues[ends.dequeue_count++] = event;
        if (done.step >= STEP_EMPTY && is_bulk(search, done.action) && search->takes.kinds[done.action] == ANY)
            APPEND(search->problem->arena, order->choices, (struct choice){event, atom_of_small(taken)});
        taken = done.step == STEP_TAKE && is_bulk(search, done.action) ? taken + 1 : 0;
    }
    for (uint32_t rank = 0; rank < batches->total; rank++) {
        uint32_t batch = batches->by_start[rank];
        if (!batches->taken[batch] && !never_returns(&search->batches, batch))
            ends.batches[ends.batch_count++] = search->batches.subjects[batch];
    }
    return ends;
}

static bool write_order(const void *client, struct order *order)
{
    const struct queue_search *search = client;
    struct queue_ends ends = ends_of(search, order);
    if (glv_interleave_ends(&ends, search->queue, search->arena->search, order) &&
        (!search->queue->reads || glv_confirm_order(search->problem, order)))
        return true;
    if (!search->bulk)
        glv_leave_queue_guess(&ends, search->queue, search->problem);
    return false;
}

enum outcome glv_search_queue(struct problem *problem, struct order *order, struct conflict *conflict)
{
    static const struct dfs_client client = {
        sizeof(struct queue_node), enter_first, try_next, reopen, key_of, obstacle, write_order};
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
                                (uint64_t)QUEUE_READS_STEPS * MAX(problem->object->count, queue.takes.count);
    return glv_dfs_decide(&search.dfs, order, conflict);
}
