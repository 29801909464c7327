/* Any container with a capacity. Its state holds one of the unbounded model, and its adds have three forms:
 *
 *   one that returned false    has no effect, and fits only a container that is full;
 *   one that returned else     fits only where there is room;
 *   a pending or unknown one   adds if there is room.
 *
 * A weak add that was accepted is dropped where it is later applied to a full container. A strong one whose result is
 * forgotten adds in any case, which asks less than its result did. */
#include "models/contents.h"

enum { MOST_ADDS = 2 }; /* methods; a deque has two */

struct bounded_model {
    struct model model; /* first, so that a pointer to it is a pointer to the whole */
    struct method variants[2 * MOST_ADDS + 1];
    struct method methods[];
};

struct bounded {
    struct state base;
    struct state *inner;
};

static struct state *inner_of(const struct state *state)
{
    return ((const struct bounded *)state)->inner;
}

static struct state *wrap(struct state base, struct state *inner)
{
    struct bounded *bounded = inner ? NEW(base.pool, struct bounded, 1) : NULL;
    if (bounded)
        *bounded = (struct bounded){base, inner};
    return (struct state *)bounded;
}

static struct state *create(const struct object *object, struct pool *pool)
{
    struct object unbounded = *object;
    unbounded.model = widest(object->model->unbounded);
    return wrap((struct state){object->model, object->values, pool}, unbounded.model->create(&unbounded, pool));
}

static struct state *copy(const struct state *state)
{
    return wrap(*state, inner_of(state)->model->copy(inner_of(state)));
}

static void destroy(struct state *state)
{
    inner_of(state)->model->destroy(inner_of(state));
    glv_free(state->pool, state);
}

static uint64_t hash(const struct state *state)
{
    return inner_of(state)->model->hash(inner_of(state));
}

static bool equal(const struct state *a, const struct state *b)
{
    return inner_of(a)->model->equal(inner_of(a), inner_of(b));
}

static size_t footprint(const struct state *state)
{
    return sizeof(struct bounded) + inner_of(state)->model->footprint(inner_of(state));
}

static void mark(struct state *state)
{
    inner_of(state)->model->mark(inner_of(state));
}

static void rollback(struct state *state)
{
    inner_of(state)->model->rollback(inner_of(state));
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    inner_of(state)->model->print(inner_of(state), text, limit);
}

static enum fit option(const struct state *state, const struct event *event, uint32_t index, atom *choice)
{
    return inner_of(state)->model->option(inner_of(state), event, index, choice);
}

static enum fit choose(struct state *state, const struct event *event, atom choice)
{
    return inner_of(state)->model->choose(inner_of(state), event, choice);
}

static bool is_add(uint16_t code)
{
    return code == OP_ADD || code == OP_ADD_FRONT;
}

/* How many more elements it could take. A size needs no table of values. */
static int64_t room_in(const struct state *state)
{
    atom size = inner_of(state)->model->result(inner_of(state), &(struct event){.method = OP_SIZE}, NULL);
    return state->model->capacity - atom_small(size);
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    struct state *inner = inner_of(state);
    if (!is_add(plain_code(event)))
        return inner->model->apply(inner, event, check);
    if (is_refused(event))
        return fit_if(!check || room_in(state) == 0);
    if (room_in(state) <= 0 && (check || is_weak(event) || (event->method & OP_UNANSWERED)))
        return fit_if(!check);
    struct event add = *event;
    add.method = plain_code(event);
    return inner->model->apply(inner, &add, false);
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    return is_add(plain_code(event)) ? atom_of_bool(room_in(state) > 0)
                                     : inner_of(state)->model->result(inner_of(state), event, values);
}

/* Without the bound, and with each refused add as a size. A pending add that found no room never took effect. That
 * cannot be said of a weak add or of one that returned unknown, so with those this does not apply. */
static enum fit lift_bound(struct object *copy)
{
    bool strong = is_all_strong(copy);
    atom full = atom_of_small(copy->model->capacity);
    for (struct event *event = copy->events; event < copy->events + copy->count; event++) {
        if (is_refused(event) && strong) {
            recast(event, OP_SIZE, GLV_STRONG_READ, full);
        } else if (is_refused(event)) {
            drop_call(event, OP_SIZE);
        } else if (is_add(plain_code(event))) {
            if (is_weak(event) || ((event->method & OP_UNANSWERED) && !is_pending(event)))
                return FIT_NO;
            event->method = plain_code(event);
            event->flags &= (uint8_t)~EVENT_CHECKED;
        }
    }
    copy->model = copy->model->unbounded;
    glv_widen_if_needed(copy);
    return FIT_YES;
}

/* The free places as permits, of which there are never fewer than free places. A checked add takes one, and whatever
 * may remove an element gives one. A semaphore has no query, so every other call becomes a pull, which does nothing. */
static enum fit count_room(struct object *copy, struct pool *pool)
{
    bool *pure = NEW_ZEROED(pool, bool, copy->count);
    if (!pure)
        return FIT_NO_MEMORY;
    if (!is_all_strong(copy))
        return FIT_NO;
    glv_find_pure_in_container(copy, pure);
    copy->init = atom_of_small((int64_t)copy->model->capacity - glv_atom_length(copy->values, copy->init));
    copy->model = &glv_semaphore_model;
    for (uint32_t i = 0; i < copy->count; i++) {
        struct event *event = &copy->events[i];
        bool takes = event->method == OP_TAKE || event->method == OP_TAKE_BACK;
        if (is_update(event) && !takes && !is_add(plain_code(event)))
            return FIT_NO;
        if (takes ? !pure[i] : is_add(event->method) && is_checked(event)) {
            recast(event, takes ? OP_RELEASE : OP_ACQUIRE, GLV_STRONG_UPDATE, ATOM_NULL);
        } else {
            recast(event, OP_NONE, GLV_PULL, ATOM_NULL);
            event->flags &= (uint8_t)~EVENT_CHECKED;
        }
    }
    return FIT_YES;
}

static enum fit relax(struct object *copy, uint32_t index, struct pool *pool)
{
    return index == VIEW_UNBOUNDED ? lift_bound(copy) : count_room(copy, pool);
}

bool glv_takes_capacity(const struct model *model)
{
    return glv_method_of(model, OP_ADD | OP_REFUSED) != NULL;
}

static void list_methods(struct bounded_model *bounded, const struct model *inner)
{
    struct method *variant = bounded->variants;
    for (size_t i = 0; inner->methods[i].name; i++) {
        struct method *method = memcpy(&bounded->methods[i], &inner->methods[i], sizeof *method);
        if (!is_add(method->code))
            continue;
        method->flags |= METHOD_RETURNS | METHOD_NULL_CHECKED | METHOD_ECHOED;
        *variant++ = (struct method){method->name, method->code | OP_REFUSED, method->flags, method->argument};
        *variant++ = (struct method){method->name, method->code | OP_UNANSWERED, method->flags, method->argument};
    }
}

const struct model *glv_bounded_model(const struct model *model, uint32_t capacity, struct pool *pool)
{
    const struct model *inner = widest(model);
    size_t count = 0;
    while (inner->methods[count].name)
        count++;
    struct bounded_model *bounded = glv_zalloc(pool, 1, sizeof *bounded + (count + 1) * sizeof(struct method));
    if (!bounded)
        return NULL;
    list_methods(bounded, inner);
    bounded->model = (struct model){
        .name = model->name,
        .methods = bounded->methods,
        .variants = bounded->variants,
        .unbounded = model,
        .capacity = capacity,
        .init = inner->init,
        .init_objection = inner->init_objection,
        .create = create,
        .copy = copy,
        .destroy = destroy,
        .hash = hash,
        .equal = equal,
        .apply = apply,
        .result = result,
        .print = print,
        .option = inner->option ? option : NULL,
        .choose = inner->option ? choose : NULL,
        .find_pure = glv_find_pure_in_container,
        .relaxations = 2,
        .relax = relax,
        .footprint = inner->footprint ? footprint : NULL,
        .mark = inner->mark ? mark : NULL,
        .rollback = inner->mark ? rollback : NULL,
    };
    return &bounded->model;
}
