/* Looks for a witness by repairing a complete order (candidate.h), where a search from the first call to the last would
 * learn of a mistake too late: a container hides one for as long as an item stays in it. Here both ends of that item's
 * life can be moved at any time, and whatever is right in between is kept.
 *
 * It is a local search with constraint weighting. Each round slides a few calls (slide.h) round every wrong result. One
 * that stays wrong gains weight, until it is cheaper to repair it at its neighbours' expense. If even that does not
 * help, pending calls are tried, and then the place is shaken up. */
#include "search/witness/finders.h"
#include "search/witness/reorder/slide.h"

struct reordering {
    struct slider slider;
    const struct object *object;
    uint32_t *ops; /* by event: one of its ops, or NONE */

    int64_t balance; /* positive when the slides have earned pending calls a turn */
};

/* What some session was doing when the op's call started or returned. A long call may be placed far from here. */
static uint32_t draw_contemporary(struct reordering *state, const struct candidate_op *op)
{
    const struct object *object = state->object;
    int64_t time = draw(&state->slider, 2) ? op->stime : op->rtime;
    uint32_t session = draw(&state->slider, object->sessions);
    uint32_t event;
    BISECT(event, object->session_start[session], object->session_start[session + 1] - 1,
           object->events[event].rtime < time);
    return state->ops[event] == NONE || object->events[event].stime > time
               ? NONE
               : state->slider.order.ops[state->ops[event]].place;
}

/* A place whose op may be to blame for this one's fault. It can be off the order. */
static uint32_t draw_cause(struct reordering *state, struct candidate_op *faulty)
{
    struct slider *slider = &state->slider;
    const struct candidate_op *site = draw(slider, 2) ? origin_of(&slider->order, faulty) : faulty;
    if (faulty->weight > REORDER_STUBBORN && draw(slider, 100) < REORDER_DISTANT_PERCENT)
        return draw_contemporary(state, site);
    uint32_t reach = draw(slider, 4) == 0 ? 0 : (1 + draw(slider, REORDER_NEAR)) * draw_scale(slider);
    return site->place + draw(slider, 2 * reach + 1) - reach;
}

static void shake(struct slider *slider, uint32_t centre)
{
    struct candidate *order = &slider->order;
    uint32_t scale = draw_scale(slider), reach = REORDER_SHAKEN * MIN(scale, REORDER_MAX_SHAKE);
    uint32_t first = centre - MIN(reach, centre - order->fixed), end = MIN(centre + reach + 1, order->count);
    for (uint32_t place = first; place < end; place++)
        set_weight(order, op_at(order, place), op_at(order, place)->weight > 0);
    for (uint32_t count = end - first; count > 0; count--)
        glv_jolt(slider, op_at(order, first + draw(slider, end - first)));
}

static void repair(struct reordering *state, struct candidate_op *op)
{
    struct slider *slider = &state->slider;
    struct candidate *order = &slider->order;
    for (int move = 0; move < REORDER_MOVES && op->fault > 0; move++, order->work++) {
        uint32_t place = draw_cause(state, op);
        if (place >= order->fixed && place < order->count)
            glv_slide(slider, op_at(order, place));
    }
    if (op->fault > 0 && draw(slider, 2))
        set_weight(order, op, op->weight + 1);
    state->balance += (int64_t)order->work * REORDER_PENDING_SHARE;
    if (op->weight > REORDER_STUCK && op->fault > 0 && state->balance > 0) {
        uint64_t before = order->work;
        glv_move_pending(slider, op);
        state->balance = -(int64_t)(order->work - before);
    }
    if (op->weight > REORDER_HOPELESS) {
        const struct candidate_op *origin = origin_of(order, op);
        shake(slider, op->place);
        if (origin != op && origin->place >= order->fixed)
            shake(slider, origin->place);
    }
}

static void drop_repaired(struct candidate *order)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < order->faulty_count; i++) {
        struct candidate_op *op = &order->ops[order->faulty[i]];
        op->listed = op->fault > 0;
        order->faulty[count] = order->faulty[i];
        count += op->listed;
    }
    order->faulty_count = count;
}

/* The general search is waiting, and may be able to refute the history, so small ones get little patience. */
static uint64_t patience_of(const struct reordering *state, uint64_t spent)
{
    uint64_t count = state->slider.order.count, small = 16 * count * count;
    uint64_t large =
        REORDER_IDLE_STEPS + spent + (state->slider.pending.count > 0 ? REORDER_IDLE_STEPS_PER_OP * count : 0);
    return MIN(small, large);
}

/* `start` is the effort's count of steps when the search began. */
static bool repair_reached(struct reordering *state, struct search *search, uint64_t start)
{
    const struct effort *effort = &search->effort;
    struct candidate *order = &state->slider.order;
    uint64_t limit = 0;
    for (uint32_t record = NONE; drop_repaired(order), order->faulty_count > 0;) {
        if (order->faulty_count < record) {
            record = order->faulty_count;
            limit = effort->steps + patience_of(state, effort->steps - start);
        }
        if (effort->steps > limit || effort->steps - start > (uint64_t)REORDER_STEPS * order->count)
            return false;
        for (uint32_t i = 0, listed = order->faulty_count; i < listed; i++) {
            order->work = 0;
            repair(state, &order->ops[order->faulty[i]]);
            spend(search, order->work);
        }
    }
    return true;
}

/* A pending call that is wrongly placed puts out all that follows, and nothing but moving it repairs that. So with such
 * calls it goes a short stretch at a time, and faults far ahead do not count. */
static bool repair_all(struct reordering *state, struct search *search)
{
    struct candidate *order = &state->slider.order;
    uint64_t start = search->effort.steps;
    uint32_t stretch = state->slider.pending.count > 0 ? REORDER_SHORT_STRETCH : REORDER_STRETCH;

    for (uint32_t reached = 0, weighted = 0; reached < order->count;) {
        for (; weighted < MIN(reached + stretch + REORDER_FORESIGHT, order->count); weighted++)
            set_weight(order, &order->ops[weighted], 1);
        for (uint32_t end = MIN(reached + stretch, order->count); reached < end; reached++) {
            order->ops[reached].reached = true;
            glv_rescore(order, &order->ops[reached]);
        }
        if (!repair_reached(state, search, start))
            return false;
    }
    return true;
}

static void prepare(struct reordering *state, struct arena *arena)
{
    struct slider *slider = &state->slider;
    const struct candidate *order = &slider->order;
    slider->room = 2 * order->count + 1024;
    slider->trail = ALLOC(arena, uint32_t, slider->room);
    state->ops = glv_alloc_none(arena, state->object->count);
    for (uint32_t number = order->fixed; number < order->count; number++) {
        const struct candidate_op *op = &order->ops[number];
        state->ops[op->event] = number;
        bool alone =
            (number == 0 || op[-1].event != op->event) && (number + 1 == order->count || op[1].event != op->event);
        if (alone && is_pending(&state->object->events[op->event]))
            APPEND(arena, slider->pending, number);
    }
    SORT(arena->search, slider->pending.at, slider->pending.count, order->ops, stime);
}

bool glv_find_by_reordering(struct problem *problem, struct order *witness)
{
    SCRATCH(scratch, problem->search);
    struct object unbounded = *problem->object;
    uint32_t capacity = unbounded.model->capacity;
    enum fit fit = capacity ? glv_relax(problem->object, VIEW_UNBOUNDED, &scratch.pool, &unbounded) : FIT_YES;
    must(problem->search, fit != FIT_NO_MEMORY);
    bool sequence = unbounded.model->shape == SHAPE_COLLECTION ? unbounded.model->takes != TAKES_ANY
                                                               : unbounded.model->double_ended;
    struct problem plain = *problem;
    plain.object = &unbounded;
    struct reordering state = {.object = &unbounded};
    struct candidate *order = &state.slider.order;
    if (fit == FIT_NO || !sequence || !glv_load_candidate(order, &plain, capacity, &scratch) ||
        !glv_score_candidate(order, &scratch))
        return false;
    prepare(&state, &scratch);
    if (!repair_all(&state, problem->search))
        return false;
    for (uint32_t place = order->fixed; place < order->count; place++) {
        const struct candidate_op *op = op_at(order, place);
        bool happens = op->act != ACT_IDLE || !is_pending(&unbounded.events[op->event]);
        if (happens && (place == 0 || op->event != op_at(order, place - 1)->event))
            order_append(witness, op->event);
    }
    return !order->partial || glv_confirm_order(problem, witness);
}
