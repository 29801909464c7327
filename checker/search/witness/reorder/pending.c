/* A pending call may take effect anywhere after its start, and the end of the order stands for never. Removals wait
 * there, idle, until some item stays in the way of a result. Since such a call changes the level of all that follows,
 * moving one takes a pass over the order. */
#include "search/witness/reorder/slide.h"

/* The place at which the add's item comes out, or NONE. In a priority queue the newest copy counts as the first out. */
static uint32_t release_of(struct candidate *order, const struct candidate_op *add)
{
    uint32_t at = order->copies ? order->copies[add->copy].watchers : add->same_value[FORTH];
    for (; at != NONE; order->work++) {
        const struct candidate_op *op = &order->ops[at];
        if (op->act == ACT_TAKE && (order->copies || op->copies == add->copies + 1))
            return op->place;
        at = (order->copies ? op->watchers : op->same_value)[FORTH];
    }
    return NONE;
}

/* In a priority queue: the add of about the least item that is there at the op and never comes out, or NULL. */
static const struct candidate_op *draw_least(struct slider *slider, const struct candidate_op *op)
{
    struct candidate *order = &slider->order;
    const struct candidate_op *least = NULL;
    for (uint32_t place = op->place; place-- > 0; order->work += place % 4 == 0) {
        const struct candidate_op *add = op_at(order, place);
        if (add->act == ACT_ADD && (!least || add->value < least->value) && draw(slider, 3) > 0 &&
            release_of(order, add) == NONE)
            least = add;
    }
    return least;
}

/* The add of an item that is there at the op and may be in its way, the likelier the longer it stays after that. NULL
 * if there is none. */
static const struct candidate_op *draw_blocker(struct slider *slider, struct candidate_op *op)
{
    struct candidate *order = &slider->order;
    const struct candidate_op *blocker = NULL, *origin = origin_of(order, op);
    uint32_t place = order->takes == TAKES_OLDEST && origin->place < op->place ? origin->place : op->place;
    uint64_t longest = 0;
    if (!order->copies && (op->act == ACT_SIZE || op->copies <= 0 || draw(slider, 4) == 0))
        return draw_least(slider, op);
    for (uint32_t left = 1 + draw(slider, REORDER_BLOCKERS); place-- > 0 && left > 0; order->work += place % 4 == 0) {
        const struct candidate_op *add = op_at(order, place);
        if (add == origin && longest > 0)
            break;
        uint32_t release =
            add->act != ACT_ADD || (!order->copies && add->value >= op->value) ? 0 : release_of(order, add);
        if (release <= op->place)
            continue;
        uint64_t stay = (uint64_t)((release == NONE ? order->count : release) - op->place) * draw_scale(slider);
        blocker = stay >= longest ? add : blocker;
        longest = stay >= longest ? stay : longest;
        left -= left > 1 || draw(slider, 2);
    }
    return blocker;
}

static void send_to_end(struct candidate *order, const struct candidate_op *op)
{
    while (op->place + 1 < order->count)
        glv_swap_ops(order, op->place);
}

/* From the end, to the cheapest place that it can have. */
static void bring_back(struct candidate *order, const struct candidate_op *op)
{
    int64_t least = order->cost;
    uint32_t best = op->place;
    while (op->place > order->fixed && can_cross(op_at(order, op->place - 1), op)) {
        glv_swap_ops(order, op->place - 1);
        bool splits =
            op->place > order->fixed && op_at(order, op->place - 1)->event == op_at(order, op->place + 1)->event;
        if (order->cost < least && !splits) {
            least = order->cost;
            best = op->place;
        }
    }
    while (op->place < best)
        glv_swap_ops(order, op->place);
}

static void set_aside(struct candidate *order, struct candidate_op *removal)
{
    send_to_end(order, removal);
    if (removal->act == ACT_TAKE)
        glv_idle_removal(order, removal);
}

/* Lets a removal that is set aside take the value of `same_value`, if that brings the cost below `bound`. */
static bool try_taking(struct candidate *order, struct candidate_op *removal, const struct candidate_op *same_value,
                       int64_t bound)
{
    if (!same_value || !glv_activate_removal(order, removal, same_value))
        return false;
    bring_back(order, removal);
    if (order->cost < bound)
        return true;
    set_aside(order, removal);
    return false;
}

/* The removal ends up with an item that is in the way, with what it had, or with nothing. */
static void reassign_removal(struct slider *slider, struct candidate_op *removal, struct candidate_op *faulty)
{
    struct candidate *order = &slider->order;
    int64_t before = order->cost;
    uint32_t same_value = removal->same_value[removal->same_value[BACK] == NONE ? FORTH : BACK];
    const struct candidate_op *blocker = faulty == removal ? draw_blocker(slider, faulty) : NULL;
    set_aside(order, removal);
    int64_t idle = order->cost;
    if (faulty != removal)
        blocker = draw_blocker(slider, faulty);
    if (!try_taking(order, removal, blocker, idle < before ? idle : before) && same_value != NONE)
        try_taking(order, removal, &order->ops[same_value], idle);
}

/* One that has started: the faulty call itself, one with its value, an idle one, or one that started lately. */
static struct candidate_op *draw_call(struct slider *slider, struct candidate_op *faulty)
{
    struct candidate *order = &slider->order;
    struct candidate_op *idle = NULL, *alike = NULL;
    uint32_t started = 0;
    for (; started < slider->pending.count && order->ops[slider->pending.at[started]].stime <= faulty->rtime;
         started++) {
        struct candidate_op *call = &order->ops[slider->pending.at[started]];
        if (call->act == ACT_IDLE)
            idle = idle ? idle : call;
        else if (call->value == faulty->value && (!alike || call == faulty || draw(slider, 2)))
            alike = call;
    }
    order->work += started / 4;
    if (alike && draw(slider, 3) == 0)
        return alike;
    if (started == 0 || (idle && draw(slider, 3) > 0))
        return idle;
    return &order->ops[slider->pending.at[started - 1 - (draw_scale(slider) - 1) % started]];
}

void glv_move_pending(struct slider *slider, struct candidate_op *faulty)
{
    struct candidate_op *call = draw_call(slider, faulty);
    if (call && call->act == ACT_ADD) {
        send_to_end(&slider->order, call);
        bring_back(&slider->order, call);
    } else if (call && (call->act == ACT_TAKE || call->act == ACT_IDLE)) {
        reassign_removal(slider, call, faulty);
    }
}
