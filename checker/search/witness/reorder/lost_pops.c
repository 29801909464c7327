/* Guesses what a deque's pending pops took, by running the first order on a list.
 *
 * A call that timed out mostly took effect soon, if at all. So for a while after its start, a pending pop takes the
 * first element to appear at its end that no result names. Later, such an element that stands between an end and the
 * element that a pop takes there, must have left by that end. A pending pop can take effect at any time after its
 * start, so it may as well do so just then. Where overlapping calls could put the element elsewhere, it is left alone.
 */
#include "search/witness/reorder/candidate.h"

struct simulation {
    struct candidate *order;
    uint32_t (*beside)[2]; /* by add: its neighbour towards the back and the front; `count` is beyond either end */
    uint32_t *add_of;      /* by value, while it is in the list */
    bool *named, *gone;    /* by value: some take returns it; one has */
    int64_t *keys;         /* by op, for the new order */
    uint32_t *idle;        /* the pending pops, by start */
    uint32_t *started_at;  /* likewise: the first op to start after it */
    uint32_t idle_count, started;
    uint32_t next_idle[2]; /* by end: all before it are used, or are at the other end */
};

static void link_at(struct simulation *with, uint32_t add, bool front)
{
    uint32_t ends = with->order->count, outermost = with->beside[ends][!front];
    with->beside[add][front] = ends;
    with->beside[add][!front] = outermost;
    with->beside[outermost][front] = with->beside[ends][!front] = add;
    with->add_of[with->order->ops[add].value] = add;
}

static void unlink_add(struct simulation *with, uint32_t add)
{
    for (int side = 0; side < 2; side++)
        with->beside[with->beside[add][side]][!side] = with->beside[add][!side];
    with->add_of[with->order->ops[add].value] = NONE;
}

/* The pop takes the add's element, just before the op of this number. */
static void give(struct simulation *with, uint32_t pop, uint32_t add, uint32_t number)
{
    with->order->ops[pop].act = ACT_TAKE;
    with->order->ops[pop].value = with->order->ops[add].value;
    with->keys[pop] = 2 * (int64_t)number;
    unlink_add(with, add);
}

/* Gives the add's element to a pending pop at that end, just before the op, if one has started. */
static void pop_before(struct simulation *with, uint32_t add, bool front, uint32_t number)
{
    struct candidate_op *ops = with->order->ops;
    uint32_t *next = &with->next_idle[front];
    while (*next < with->idle_count &&
           (ops[with->idle[*next]].front != front || ops[with->idle[*next]].act != ACT_IDLE))
        ++*next;
    if (*next == with->idle_count || ops[with->idle[*next]].stime >= ops[number].stime)
        return;
    give(with, with->idle[*next], add, number);
}

static void pop_promptly(struct simulation *with, uint32_t number)
{
    const struct candidate_op *ops = with->order->ops;
    for (; with->started < with->idle_count && ops[with->idle[with->started]].stime < ops[number].stime;
         with->started++)
        with->started_at[with->started] = number;
    for (uint32_t i = with->started; i-- > 0 && number - with->started_at[i] < REORDER_PROMPT_POP;) {
        const struct candidate_op *pop = &ops[with->idle[i]];
        uint32_t add = with->beside[with->order->count][!pop->front];
        if (pop->act == ACT_IDLE && add != with->order->count && !with->named[ops[add].value])
            give(with, with->idle[i], add, number);
    }
}

/* Clears the way from one end to the add `target`, or to the other end. */
static void clear_way(struct simulation *with, uint32_t number, bool front, uint32_t target, struct search *search)
{
    const struct candidate_op *ops = with->order->ops;
    for (uint32_t at = with->beside[with->order->count][!front]; at != target; at = with->beside[at][!front]) {
        bool rivals =
            target < with->order->count && ops[at].front == ops[target].front && can_cross(&ops[at], &ops[target]);
        if (!with->named[ops[at].value] && !rivals && (ops[at].event == NONE || ops[at].rtime < ops[number].stime))
            pop_before(with, at, front, number);
        spend(search, 1);
    }
}

static void simulate(struct simulation *with, uint32_t number, struct search *search)
{
    const struct candidate_op *op = &with->order->ops[number];
    if (number >= with->order->fixed)
        pop_promptly(with, number);
    if (op->act == ACT_ADD && op->rtime == INT64_MAX && !with->named[op->value]) {
        with->keys[number] = INT64_MAX;
    } else if (op->act == ACT_ADD && !with->gone[op->value] && with->add_of[op->value] == NONE) {
        link_at(with, number, op->front);
    } else if (op->act == ACT_TAKE) {
        uint32_t add = with->add_of[op->value];
        with->gone[op->value] = true;
        if (add != NONE) {
            clear_way(with, number, op->front, add, search);
            unlink_add(with, add);
        }
    } else if (op->act == ACT_SIZE && op->result == 0) {
        clear_way(with, number, op->front, with->order->count, search);
        clear_way(with, number, !op->front, with->order->count, search);
    }
}

void glv_guess_lost_pops(struct candidate *order, struct arena *arena)
{
    SCRATCH(scratch, arena->search);
    size_t values = (size_t)order->values + 1;
    struct simulation with = {order,
                              (uint32_t(*)[2])ALLOC(&scratch, uint32_t, 2 * (size_t)order->count + 2),
                              glv_alloc_none(&scratch, values),
                              ALLOC_ZEROED(&scratch, bool, values),
                              ALLOC_ZEROED(&scratch, bool, values),
                              ALLOC(&scratch, int64_t, order->count),
                              .idle = ALLOC(&scratch, uint32_t, order->count),
                              .started_at = ALLOC(&scratch, uint32_t, order->count)};
    with.beside[order->count][0] = with.beside[order->count][1] = order->count;
    for (uint32_t number = 0; number < order->count; number++) {
        const struct candidate_op *op = &order->ops[number];
        with.keys[number] = 2 * (int64_t)number + 1;
        with.named[op->value] |= op->act == ACT_TAKE;
        if (op->act == ACT_IDLE && op->rtime == INT64_MAX)
            with.idle[with.idle_count++] = number;
    }
    SORT(arena->search, with.idle, with.idle_count, order->ops, stime);
    for (uint32_t number = 0; number < order->count && with.keys[number] % 2; number++) /* up to the pops that moved */
        simulate(&with, number, arena->search);

    uint32_t *sorted = SORTED_KEYS(&scratch, order->count, with.keys);
    struct candidate_op *ops = ALLOC(arena, struct candidate_op, order->count);
    for (uint32_t place = 0; place < order->count; place++)
        ops[place] = order->ops[sorted[place]];
    release(arena, order->ops);
    order->ops = ops;
}
