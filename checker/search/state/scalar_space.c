/* Counter, register and mutex: the state is the value itself. */
#include "models/builtin.h"
#include "search/state/space.h"

static bool apply_to_counter(struct space *space, word *state, const struct event *event, bool check)
{
    const struct values *values = space->object->values;
    *state += event->method == OP_VALUE ? 0 : counter_amount(values, event);
    return !check || (atom_is_int(values, event->oval) && (word)atom_int(values, event->oval) == *state);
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
    return (struct effect){.blind = true, .known = true, .gives = true, .given = value, .after = value};
}

static struct effect swapping(word from, word to)
{
    return (struct effect){.pure = from == to,
                           .known = true,
                           .needs = true,
                           .gives = from != to,
                           .needed = from,
                           .given = to,
                           .after = to};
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
    if (object->model->shape == SHAPE_SUM) {
        base.initial = object->init == ATOM_NULL ? 0 : (word)atom_int(object->values, object->init);
        base.apply = apply_to_counter;
    } else {
        bool mutex = object->model->shape == SHAPE_LOCK;
        base.initial = mutex ? object->init == ATOM_TRUE : object->init;
        base.apply = mutex ? apply_to_mutex : apply_to_register;
        base.describe = mutex ? describe_mutex : describe_register;
        base.out_of_reach = mutex ? mutex_differs : register_differs;
        base.tag_is_state = true;
    }
    return memcpy(ALLOC(base.arena, struct space, 1), &base, sizeof base);
}
