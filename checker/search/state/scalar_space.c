/* Counter, register and mutex: the state is the value itself. */
#include "models/builtin.h"
#include "search/state/space.h"

struct counter_space {
    struct space base;
    bool by_ones;
};

static bool apply_to_counter(struct space *space, word *state, const struct event *event, bool check)
{
    const struct values *values = space->object->values;
    *state += event->method == OP_VALUE ? 0 : counter_amount(values, event);
    return !check || (atom_is_int(values, event->oval) && (word)atom_int(values, event->oval) == *state);
}

/* A tag names the sum that an update leaves; if every update adds or takes 1, also from which side it comes. */
static void counter_gives(const struct space *space, const struct event *event, struct tags *tags)
{
    const struct values *values = space->object->values;
    bool down = ((const struct counter_space *)space)->by_ones && (int64_t)counter_amount(values, event) < 0;
    if (is_checked(event) && atom_is_int(values, event->oval))
        add_tag(tags, down ? OP_DEC : OP_INC, (word)atom_int(values, event->oval));
}

static uint32_t counter_lacks(struct space *space, word state, const struct event *event, struct tags *tags)
{
    const struct values *values = space->object->values;
    word after = state;
    apply_to_counter(space, &after, event, false);
    word off = atom_is_int(values, event->oval) ? (word)atom_int(values, event->oval) - after : NONE;
    if (!((const struct counter_space *)space)->by_ones) {
        add_tag(tags, OP_INC, state + off);
        return 1;
    }
    bool up = off < -off;
    for (word left = off; left && tags->count < COUNTER_TAGS; left -= up ? 1 : (word)-1)
        add_tag(tags, up ? OP_INC : OP_DEC, state + left);
    return (uint32_t)MIN(MIN(off, -off), NONE);
}

static struct space *counter_space(struct space base)
{
    const struct object *object = base.object;
    struct counter_space *space = ALLOC(base.arena, struct counter_space, 1);
    *space = (struct counter_space){base, true};
    for (const struct event *event = object->events; event < object->events + object->count; event++)
        space->by_ones &= !is_update(event) || counter_amount(object->values, event) + 1 <= 2;
    space->base.initial = object->init == ATOM_NULL ? 0 : (word)atom_int(object->values, object->init);
    space->base.apply = apply_to_counter;
    space->base.gives = counter_gives;
    space->base.lacks = counter_lacks;
    return &space->base;
}

static bool apply_to_register(struct space *space, word *state, const struct event *event, bool check)
{
    if (event->method == OP_READ)
        return !check || event->oval == *state;
    if (event->method == OP_WRITE) {
        *state = event->ival;
        return true;
    }
    bool swaps = *state == atom_item(space->object->values, event->ival, 0);
    *state = swaps ? atom_item(space->object->values, event->ival, 1) : *state;
    return !check || event->oval == atom_of_bool(swaps);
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

static void register_gives(const struct space *space, const struct event *event, struct tags *tags)
{
    add_tag(tags, OP_WRITE, event->method == OP_CAS ? atom_item(space->object->values, event->ival, 1) : event->ival);
}

static uint32_t register_lacks(struct space *space, word state, const struct event *event, struct tags *tags)
{
    (void)state;
    struct effect effect = describe_register(space, event);
    if (effect.needs)
        add_tag(tags, OP_WRITE, effect.needed);
    return 1;
}

static bool mutex_differs(const struct space *space, word state, const struct event *event)
{
    (void)space;
    return state != (event->method == OP_RELEASE);
}

static bool apply_to_mutex(struct space *space, word *state, const struct event *event, bool check)
{
    bool allowed = !mutex_differs(space, *state, event);
    *state = event->method == OP_ACQUIRE;
    return allowed || !check;
}

static struct effect describe_mutex(struct space *space, const struct event *event)
{
    (void)space;
    word held = event->method == OP_ACQUIRE;
    if (is_pending(event)) /* where it would do nothing, it can be left out */
        return (struct effect){.gives = true, .needed = !held, .given = held};
    return is_checked(event) ? swapping(!held, held) : writing(held);
}

struct space *glv_scalar_space(struct space base)
{
    const struct object *object = base.object;
    if (object->model->shape == SHAPE_SUM)
        return counter_space(base);
    bool mutex = object->model->shape == SHAPE_LOCK;
    base.initial = mutex ? object->init == ATOM_TRUE : object->init;
    base.apply = mutex ? apply_to_mutex : apply_to_register;
    base.describe = mutex ? describe_mutex : describe_register;
    base.out_of_reach = mutex ? mutex_differs : register_differs;
    base.gives = mutex ? NULL : register_gives;
    base.lacks = mutex ? NULL : register_lacks;
    base.tag_is_state = true;
    return memcpy(ALLOC(base.arena, struct space, 1), &base, sizeof base);
}
