/* A model whose state is one word, which needs no store. Calls go through its own `apply`. The rest says what those of
 * a counter, a register and a mutex need and give. */
#include "models/word.h"
#include "search/state/space.h"

struct word_space {
    struct space base;
    struct state *scratch;
    bool by_ones; /* of a counter: every update adds or takes 1 */
};

static bool apply(struct space *base, word *state, const struct event *event, bool check)
{
    struct state *scratch = ((struct word_space *)base)->scratch;
    *word_in(scratch) = *state;
    enum fit fit = scratch->model->apply(scratch, event, check);
    must(base->arena->search, fit != FIT_NO_MEMORY);
    *state = word_of(scratch);
    return fit == FIT_YES;
}

/* A tag names the sum that an update leaves; with `by_ones`, also from which side it comes. */
static void counter_gives(const struct space *space, const struct event *event, struct tags *tags)
{
    const struct values *values = space->object->values;
    bool down = ((const struct word_space *)space)->by_ones && (int64_t)counter_amount(values, event) < 0;
    if (is_checked(event) && atom_is_int(values, event->oval))
        add_tag(tags, down ? OP_DEC : OP_INC, (word)atom_int(values, event->oval));
}

static uint32_t counter_lacks(struct space *space, word state, const struct event *event, struct tags *tags)
{
    const struct values *values = space->object->values;
    word after = state;
    apply(space, &after, event, false);
    word off = atom_is_int(values, event->oval) ? (word)atom_int(values, event->oval) - after : NONE;
    if (!((const struct word_space *)space)->by_ones) {
        add_tag(tags, OP_INC, state + off);
        return 1;
    }
    bool up = off < -off;
    for (word left = off; left && tags->count < COUNTER_TAGS; left -= up ? 1 : (word)-1)
        add_tag(tags, up ? OP_INC : OP_DEC, state + left);
    return (uint32_t)MIN(MIN(off, -off), NONE);
}

static struct effect writing(word value)
{
    return (struct effect){.blind = true, .gives = true, .given = value};
}

static struct effect swapping(word from, word to)
{
    return (struct effect){.pure = from == to, .needs = true, .gives = from != to, .needed = from, .given = to};
}

static struct effect describe_register(struct space *space, const struct event *event)
{
    if (event->method == OP_WRITE)
        return writing(event->ival);
    if (event->method == OP_READ)
        return is_checked(event) ? swapping(event->oval, event->oval) : (struct effect){.pure = true};
    word from = atom_item(space->object->values, event->ival, 0);
    word to = atom_item(space->object->values, event->ival, 1);
    if (!is_checked(event))
        return (struct effect){.pure = from == to, .gives = from != to, .needed = from, .given = to};
    return event->oval == ATOM_TRUE ? swapping(from, to) : (struct effect){.pure = true};
}

static bool register_differs(const struct space *space, word state, const struct event *event)
{
    return state != (event->method == OP_READ ? event->oval : atom_item(space->object->values, event->ival, 0));
}

static bool mutex_differs(const struct space *space, word state, const struct event *event)
{
    (void)space;
    return state != (event->method == OP_RELEASE);
}

static struct effect describe_mutex(struct space *space, const struct event *event)
{
    (void)space;
    word held = event->method == OP_ACQUIRE;
    if (is_pending(event)) /* where it would do nothing, it can be left out */
        return (struct effect){.gives = true, .needed = !held, .given = held};
    return is_checked(event) ? swapping(!held, held) : writing(held);
}

struct space *glv_word_space(struct space base)
{
    const struct object *object = base.object;
    enum shape shape = object->model->shape;
    struct word_space *space = ALLOC(base.arena, struct word_space, 1);
    *space = (struct word_space){base, granted(base.arena, object->model->create(object, &base.arena->pool)), true};
    space->base.initial = word_of(space->scratch);
    space->base.apply = apply;
    if (shape == SHAPE_SUM) {
        for (const struct event *event = object->events; event < object->events + object->count; event++)
            space->by_ones &= !is_update(event) || counter_amount(object->values, event) + 1 <= 2;
        space->base.gives = counter_gives;
        space->base.lacks = counter_lacks;
    } else if (shape == SHAPE_CELL || shape == SHAPE_LOCK) {
        space->base.describe = shape == SHAPE_CELL ? describe_register : describe_mutex;
        space->base.out_of_reach = shape == SHAPE_CELL ? register_differs : mutex_differs;
        space->base.tag_is_state = true;
    }
    return &space->base;
}
