#include "search/witness/reorder/slide.h"

/* Neighbours that move as one, from `rear` towards a side. */
struct moving_block {
    const struct candidate_op *rear;
    enum side side;
    uint32_t length;
};

static uint32_t place_of(struct moving_block block, uint32_t offset)
{
    return block.side == FORTH ? block.rear->place + offset : block.rear->place - offset;
}

/* The op so far from the rear, in the block or ahead of it. NULL past the end of those that can move. */
static const struct candidate_op *op_in(const struct candidate *order, struct moving_block block, uint32_t offset)
{
    uint32_t place = place_of(block, offset);
    return place >= order->fixed && place < order->count ? op_at(order, place) : NULL;
}

/* Whether that op belongs to the same call as the one before it. */
static bool is_coupled(const struct candidate *order, struct moving_block block, uint32_t offset)
{
    const struct candidate_op *op = op_in(order, block, offset);
    return op && op->event == op_at(order, place_of(block, offset - 1))->event;
}

/* All of the op's call. */
static struct moving_block block_of(const struct candidate *order, const struct candidate_op *op, enum side side)
{
    struct moving_block block = {op, side == FORTH ? BACK : FORTH, 1};
    while (is_coupled(order, block, 1))
        block.rear = op_in(order, block, 1);
    block.side = side;
    while (is_coupled(order, block, block.length))
        block.length++;
    return block;
}

static bool is_alone(const struct candidate *order, const struct candidate_op *op)
{
    return block_of(order, op, FORTH).length == 1;
}

static bool can_pass(struct candidate *order, struct moving_block block, const struct candidate_op *other)
{
    uint32_t offset = 0;
    while (offset < block.length && can_cross(op_at(order, place_of(block, offset)), other))
        offset++;
    order->work += offset / 4;
    return offset == block.length;
}

static void consider(struct slider *slider)
{
    int64_t cost = slider->order.cost;
    uint32_t bits = draw(slider, UINT32_MAX);
    int64_t score = (cost * REORDER_COLD - __builtin_clz(bits | 1)) * 256 + (bits & 255);
    if (score < slider->best) {
        slider->best = score;
        slider->kept = slider->length;
    }
    if (cost < slider->least) {
        slider->least = cost;
        slider->gained = slider->length;
    }
}

static void pass(struct slider *slider, struct moving_block block)
{
    uint32_t place = place_of(block, block.length) - (block.side == FORTH);
    for (uint32_t offset = 0; offset < block.length; offset++) {
        slider->trail[slider->length] = block.side == FORTH ? place - offset : place + offset;
        glv_swap_ops(&slider->order, slider->trail[slider->length++]);
    }
}

/* Runs until `stop` is just ahead, or something else that it cannot pass. Now and then it pushes that along. */
static void run(struct slider *slider, struct moving_block block, const struct candidate_op *stop)
{
    struct candidate *order = &slider->order;
    while (slider->length + block.length <= slider->room &&
           (stop || slider->length - slider->gained <= slider->patience * block.length)) {
        const struct candidate_op *ahead = op_in(order, block, block.length);
        if (!ahead || ahead == stop)
            return;
        bool more = is_coupled(order, block, block.length + 1);
        if (can_pass(order, block, ahead)) {
            pass(slider, block);
            if (!more)
                consider(slider);
        } else if (more || draw(slider, 100) < REORDER_PUSHED_PERCENT) {
            block.length++;
        } else {
            return;
        }
    }
}

/* For an add, a take or a peek of its value that it could stand next to, and the reverse. NULL if none is near. */
static const struct candidate_op *draw_partner(struct slider *slider, const struct candidate_op *op)
{
    const struct candidate_op *ops = slider->order.ops;
    for (uint32_t side = draw(slider, 2), turn = 0; turn < 2; turn++, side = !side) {
        uint32_t at = op->same_value[side];
        for (int i = 0; i < REORDER_PARTNERS && at != NONE; i++, at = ops[at].same_value[side])
            if (at >= slider->order.fixed && (ops[at].act == ACT_ADD) != (op->act == ACT_ADD) &&
                ops[at].rtime >= op->stime && op->rtime >= ops[at].stime && draw(slider, 4) > 0 &&
                is_alone(&slider->order, &ops[at]))
                return &ops[at];
    }
    return NULL;
}

static void approach(struct slider *slider, const struct candidate_op *op, const struct candidate_op *other)
{
    run(slider, (struct moving_block){op, op->place < other->place ? FORTH : BACK, 1}, other);
}

/* An add followed at once by its take is in nobody's way, so together they get to places that neither would alone. */
static void run_pair(struct slider *slider, const struct candidate_op *op, const struct candidate_op *partner)
{
    const struct candidate_op *add = op->act == ACT_ADD ? op : partner, *take = op->act == ACT_ADD ? partner : op;
    approach(slider, op, partner);
    approach(slider, partner, op);
    if (take->place + 1 == add->place && can_cross(take, add) && slider->length < slider->room) {
        pass(slider, (struct moving_block){take, FORTH, 1});
        consider(slider);
    }
    slider->gained = slider->length;
    if (add->place + 1 == take->place)
        run(slider, draw(slider, 2) ? (struct moving_block){add, FORTH, 2} : (struct moving_block){take, BACK, 2},
            NULL);
}

static void begin(struct slider *slider, uint32_t patience)
{
    slider->length = slider->kept = slider->gained = 0;
    slider->best = slider->least = INT64_MAX;
    slider->patience = patience;
    slider->order.work += 2;
}

static void finish(struct slider *slider)
{
    while (slider->length > slider->kept)
        glv_swap_ops(&slider->order, slider->trail[--slider->length]);
}

void glv_slide(struct slider *slider, struct candidate_op *op)
{
    begin(slider, REORDER_SLIDE_PATIENCE * draw_scale(slider));
    consider(slider);
    struct moving_block block = block_of(&slider->order, op, draw(slider, 2) ? FORTH : BACK);
    const struct candidate_op *partner =
        block.length == 1 && draw(slider, 100) < REORDER_PAIRED_PERCENT ? draw_partner(slider, op) : NULL;
    if (partner)
        run_pair(slider, op, partner);
    else
        run(slider, block, NULL);
    finish(slider);
}

void glv_jolt(struct slider *slider, struct candidate_op *op)
{
    begin(slider, draw(slider, REORDER_JOLT));
    run(slider, block_of(&slider->order, op, draw(slider, 2) ? FORTH : BACK), NULL);
    finish(slider);
}
