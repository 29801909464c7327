/* A queue with bulk dequeues: a depth-first search that orders no batch until a dequeue asks for the head.
 *
 * It builds the monitor's two sequences under the monitor's conditions (see monitor/queue/monitor.c), and adds the one
 * that the monitor leaves out: once a dequeue has taken an item, no other acts until it stops. It may go on from the
 * end of one batch into the next. The queue's contents are the batches that have not been opened, so a wrong choice
 * shows among the calls that overlap it, however long the queue is.
 *
 * It ignores reads, and the session order between a batch and a dequeue that touch. That only admits more executions,
 * so exhausting the search is a proof. If the execution that it finds breaks either, it passes. */
#include "search/exact/bulk/search.h"

#include "models/bulk.h"
#include "search/exact/exact.h"
#include "search/monitor/queue/ends.h"

struct bulk_node {
    struct dfs_node dfs;
    struct bulk_position at;
    struct memo_key key;
    uint32_t moves_from; /* its untried moves are the search's from here up */
};

struct bulk_done {
    enum bulk_step step;
    uint32_t action;
    uint32_t spare; /* the value of which it used a spare copy, or NONE */
};

static void stop(struct bulk_search *search, enum bulk_step step, uint32_t dequeue)
{
    glv_frontier_take(&search->dequeues, dequeue);
    search->at.dequeue = NONE;
    search->at.taken = 0;
    APPEND(search->arena, search->trail, (struct bulk_done){step, dequeue, NONE});
}

static void take(struct bulk_search *search, uint32_t dequeue)
{
    struct bulk_position *at = &search->at;
    const struct dequeue *call = &search->dequeue_of[dequeue];
    uint32_t spare = call->checked ? NONE : search->queue->items.at[at->item].value;
    APPEND(search->arena, search->trail, (struct bulk_done){BULK_TAKE, dequeue, spare});
    if (spare != NONE)
        search->spare[spare]--;
    if (++at->item == at->end)
        at->item = at->end = NONE;
    at->dequeue = dequeue;
    if (++at->taken == call->most)
        stop(search, BULK_STOP, dequeue);
}

/* Returns the budget that is left. */
static uint32_t make_last_move(struct bulk_search *search, uint32_t budget)
{
    struct bulk_move move = search->moves.at[--search->moves.count];
    const struct frontier *frontier = move.step == BULK_OPEN ? &search->batches : &search->dequeues;
    search->at.now = MAX(search->at.now, frontier->intervals[move.action].stime);
    if (move.step == BULK_OPEN) {
        struct batch batch = search->queue->batches.at[search->batch_of[move.action]];
        search->at.item = batch.first;
        search->at.end = batch.first + batch.count;
        glv_frontier_take(&search->batches, move.action);
        APPEND(search->arena, search->trail, (struct bulk_done){BULK_OPEN, move.action, NONE});
    } else if (move.step == BULK_TAKE) {
        take(search, move.action);
    } else {
        stop(search, move.step, move.action);
    }
    return budget - (budget != ANY_BUDGET && move.doubt >= AGAINST_HINT);
}

/* An unchecked dequeue that may take more can do all that one which may take fewer can. */
static struct memo_key present_key(const struct bulk_search *search)
{
    struct memo_key key = {(uint64_t)search->at.item << 32 | NONE, .budget = ANY_BUDGET};
    if (search->at.dequeue != NONE) {
        const struct dequeue *call = &search->dequeue_of[search->at.dequeue];
        key.state = (uint64_t)search->at.item << 32 | (call->first + (call->checked ? search->at.taken : 0));
        key.freedoms[0] = call->most - search->at.taken;
    }
    return key;
}

static struct memo_key key_of(const struct dfs_node *node)
{
    return ((const struct bulk_node *)(const void *)node)->key;
}

/* A node for the present configuration. Its moves are listed, but for those that it has no budget for. */
static struct bulk_node node_here(struct bulk_search *search, uint32_t budget)
{
    size_t from = search->moves.count, refused = 0;
    glv_list_bulk_moves(search);
    while (!budget && from + refused < search->moves.count && search->moves.at[from + refused].doubt >= AGAINST_HINT)
        refused++;
    search->moves.count -= refused;
    for (size_t i = from; refused && i < search->moves.count; i++)
        search->moves.at[i] = search->moves.at[i + refused];
    return (struct bulk_node){{(uint32_t)search->trail.count, search->dequeues.target, budget, refused > 0},
                              search->at,
                              present_key(search),
                              (uint32_t)from};
}

/* Makes moves for as long as there is no choice. */
static void enter(struct bulk_search *search, uint32_t budget)
{
    for (; frontier_deadline(&search->dequeues) != INT64_MAX; budget = make_last_move(search, budget)) {
        dfs_gets_further(&search->dfs, &budget);
        struct bulk_node node = node_here(search, budget);
        size_t choices = search->moves.count - node.moves_from;
        if (!node.dfs.soft && choices == 0)
            return;
        if (!node.dfs.soft && choices == 1 && !dfs_is_checkpoint(&search->dfs, node.key.state))
            continue;
        node.key.budget = budget;
        if (glv_has_failed_before(&search->dfs, &node.key))
            search->moves.count = node.moves_from;
        else
            *(struct bulk_node *)dfs_push(&search->dfs) = node;
        return;
    }
    search->dfs.status = DFS_AT_GOAL;
}

static void enter_first(void *client)
{
    enter(client, 0);
}

static const struct bulk_node *return_to(struct bulk_search *search, const struct dfs_node *base)
{
    const struct bulk_node *node = (const void *)base;
    while (search->trail.count > base->trail) {
        struct bulk_done done = search->trail.at[--search->trail.count];
        if (done.step != BULK_TAKE)
            glv_frontier_undo(done.step == BULK_OPEN ? &search->batches : &search->dequeues, done.action);
        else if (done.spare != NONE)
            search->spare[done.spare]++;
    }
    search->at = node->at;
    return node;
}

static bool try_next(void *client, struct dfs_node *top)
{
    struct bulk_search *search = client;
    dfs_pay_visit(&search->dfs);
    if (return_to(search, top)->moves_from == search->moves.count)
        return false;
    enter(search, make_last_move(search, top->budget));
    return true;
}

static void reopen(void *client, const struct dfs_node *popped)
{
    struct bulk_search *search = client;
    search->moves.count = return_to(search, popped)->moves_from;
    struct bulk_node node = node_here(search, popped->budget);
    *(struct bulk_node *)dfs_push(&search->dfs) = node;
}

/* The most urgent checked dequeue where the search got furthest. */
static uint32_t obstacle(const void *client, uint32_t *culprit)
{
    const struct bulk_search *search = client;
    uint32_t dequeue = search->dfs.policy.furthest;
    while (dequeue + 1 < search->dequeues.total && !search->dequeue_of[dequeue].checked)
        dequeue++;
    *culprit = search->dequeue_of[dequeue].event;
    return dequeue;
}

static bool refute_no_window(const void *client, struct window window, struct conflict *conflict)
{
    (void)client, (void)window, (void)conflict;
    return false;
}

/* Also notes how many items each unchecked bulk dequeue took. */
static struct queue_ends ends_of(const struct bulk_search *search, struct order *order, struct arena *lasting)
{
    const struct frontier *batches = &search->batches;
    struct queue_ends ends = {.batches = ALLOC(search->arena, uint32_t, search->trail.count + batches->total),
                              .dequeues = ALLOC(search->arena, uint32_t, search->trail.count)};
    int64_t taken = 0;
    for (size_t at = 0; at < search->trail.count; at++) {
        const struct bulk_done *done = &search->trail.at[at];
        if (done->step == BULK_OPEN) {
            ends.batches[ends.batch_count++] = search->batch_of[done->action];
            continue;
        }
        const struct dequeue *call = &search->dequeue_of[done->action];
        if (done->step == BULK_EMPTY)
            ends.batches[ends.batch_count++] = EMPTY;
        if (done->step != BULK_STOP)
            ends.dequeues[ends.dequeue_count++] = call->event;
        if (done->step != BULK_TAKE && !call->checked && search->queue->events[call->event].method == OP_TAKE_MANY)
            APPEND(lasting, order->choices, (struct choice){call->event, atom_of_small(taken)});
        taken = done->step == BULK_TAKE ? taken + 1 : 0;
    }
    for (uint32_t rank = 0; rank < batches->total; rank++) {
        uint32_t batch = batches->by_start[rank];
        if (!batches->taken[batch] && batches->intervals[batch].deadline != INT64_MAX)
            ends.batches[ends.batch_count++] = search->batch_of[batch];
    }
    return ends;
}

static bool write_order(const void *client, struct order *order)
{
    const struct bulk_search *search = client;
    struct problem *problem = search->dfs.problem;
    struct queue_ends ends = ends_of(search, order, problem->arena);
    return glv_interleave_ends(&ends, search->queue, problem->search, order) &&
           (!search->queue->reads || glv_confirm_order(problem, order));
}

static void list_batches(struct bulk_search *search)
{
    const struct queue_index *queue = search->queue;
    uint32_t *events = ALLOC(search->arena, uint32_t, queue->batches.count);
    for (size_t i = 0; i < queue->batches.count; i++)
        events[i] = queue->batches.at[i].event;
    search->batches =
        glv_frontier_of_events(search->arena, queue->object, events, (uint32_t)queue->batches.count, &search->batch_of);
    release(search->arena, events);
}

static void list_dequeues(struct bulk_search *search)
{
    SCRATCH(scratch, search->arena->search);
    const struct queue_index *queue = search->queue;
    uint32_t takes = (uint32_t)queue->takes.count, count = 0, *numbers;
    struct dequeue *dequeues = ALLOC(&scratch, struct dequeue, takes + queue->pending.count);
    uint32_t *events = ALLOC(&scratch, uint32_t, takes + queue->pending.count);
    for (uint32_t index = 0, next = 0; index < queue->object->count; index++) {
        const struct event *event = &queue->events[index];
        if (event->kind != GLV_STRONG_UPDATE || event->method == OP_ADD)
            continue;
        uint32_t first = next;
        while (next < takes && queue->takes.at[next].event == index)
            next++;
        dequeues[count] = (struct dequeue){index, is_pending(event) ? takes + count : first,
                                           is_checked(event) ? next - first : take_limit(queue->object->values, event),
                                           is_checked(event)};
        events[count++] = index;
    }
    search->dequeues = glv_frontier_of_events(search->arena, queue->object, events, count, &numbers);
    search->dequeue_of = ALLOC(search->arena, struct dequeue, count);
    for (uint32_t action = 0; action < count; action++)
        search->dequeue_of[action] = dequeues[numbers[action]];
}

/* False if some value is taken more often than it is published. A single dequeue's null may mean that it took none. */
static bool count_spare_copies(struct bulk_search *search, struct conflict *conflict)
{
    const struct queue_index *queue = search->queue;
    search->spare = ALLOC_ZEROED(search->arena, int32_t, queue->items.count);
    for (size_t i = 0; i <= queue->batches.count; i++) {
        struct batch batch = i < queue->batches.count ? queue->batches.at[i] : initial_batch(queue);
        for (uint32_t item = batch.first; item < batch.first + batch.count; item++)
            search->spare[queue->items.at[item].value]++;
    }
    for (uint32_t i = 0; i < queue->takes.count; i++) {
        struct take take = queue->takes.at[i];
        if (take.value < ANY && queue->events[take.event].oval != ATOM_NULL && --search->spare[take.value] < 0) {
            conflict->culprit = take.event;
            return false;
        }
    }
    return true;
}

enum outcome glv_search_bulk_queue(struct problem *problem, struct order *order, struct conflict *conflict)
{
    static const struct dfs_client client = {.node_size = sizeof(struct bulk_node),
                                             .enter_first = enter_first,
                                             .try_next = try_next,
                                             .reopen = reopen,
                                             .key = key_of,
                                             .obstacle = obstacle,
                                             .refute_window = refute_no_window,
                                             .write_order = write_order};
    SCRATCH(scratch, problem->search);
    struct queue_index queue;
    struct bulk_search search = {&scratch, .queue = &queue};
    enum setup setup = glv_index_queue(&queue, problem, conflict);
    if (setup != SETUP_READY)
        return outcome_of(setup);
    if (!count_spare_copies(&search, conflict))
        return OUTCOME_REFUTED;
    if (queue.weak_takes)
        return OUTCOME_PASS;
    list_batches(&search);
    list_dequeues(&search);
    search.at =
        (struct bulk_position){INT64_MIN, queue.initial ? 0 : NONE, queue.initial ? queue.initial : NONE, NONE, 0};
    search.dfs = glv_dfs(&client, &search, problem, &search.dequeues);
    search.dfs.memo.second = &search.batches;
    if (queue.reads) /* they may be what makes the history easy */
        search.dfs.step_limit = problem->search->effort.steps + QUEUE_READS_LEAST_STEPS +
                                (uint64_t)QUEUE_READS_STEPS * (problem->object->count + queue.takes.count);
    return glv_dfs_decide(&search.dfs, 0, order, conflict);
}
