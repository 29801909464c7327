/* Any model, through its own callbacks: each distinct state is kept once, and known by its number. The initial state
 * is 0. With a merge of the model's own, the word's upper half is a map from each process to its snapshot. */
#include "search/state/space.h"
#include "search/state/trie.h"

struct kept_state {
    struct state *state;
    uint32_t next; /* with the same hash */
};

struct copying_space {
    struct space base;
    const struct model *model;
    VECTOR(struct kept_state) kept;
    struct table by_hash;
    struct tries snapshots;
    VECTOR(const struct event *) updates;
};

static bool fits(const struct space *space, enum fit fit)
{
    must(space->arena->search, fit != FIT_NO_MEMORY);
    return fit == FIT_YES;
}

static struct state *copy_of(const struct copying_space *space, word number)
{
    return granted(space->base.arena, space->model->copy(space->kept.at[(uint32_t)number].state));
}

/* Takes over `state`, on which a call has just ended with `fit`. If it fits, puts its number in the word's lower half.
 */
static bool keep(struct copying_space *space, struct state *state, enum fit fit, word *number)
{
    struct arena *arena = space->base.arena;
    /* Nobody knows how long a user's callbacks take, so the clock is read more often than the steps would ask. */
    if (space->kept.count % 16 == 0)
        arena->search->effort.next_poll = 0;
    spend(arena->search, STEPS_PER_STATE_COPY);
    if (!fits(&space->base, fit)) {
        space->model->destroy(state);
        return false;
    }
    uint32_t *first = table_slot(arena, &space->by_hash, space->model->hash(state)), found = *first;
    while (found != NONE && !space->model->equal(space->kept.at[found].state, state))
        found = space->kept.at[found].next;
    if (found == NONE) {
        APPEND(arena, space->kept, (struct kept_state){state, *first});
        found = *first = (uint32_t)space->kept.count - 1;
    } else {
        space->model->destroy(state);
    }
    *number = (*number >> 32 << 32) | found;
    return true;
}

static bool apply(struct space *base, word *number, const struct event *event, bool check)
{
    struct copying_space *space = (struct copying_space *)base;
    if (event->kind == GLV_WEAK_READ || event->kind == GLV_STRONG_READ)
        return !check || fits(base, space->model->apply(space->kept.at[(uint32_t)*number].state, event, true));
    struct state *state = copy_of(space, *number);
    return keep(space, state, space->model->apply(state, event, check), number);
}

static bool choose(struct space *base, word *number, const struct event *event, uint32_t index, atom *choice)
{
    struct copying_space *space = (struct copying_space *)base;
    if (!fits(base, space->model->option(space->kept.at[(uint32_t)*number].state, event, index, choice)))
        return false;
    struct state *state = copy_of(space, *number);
    return keep(space, state, space->model->choose(state, event, *choice), number);
}

static bool synchronise(struct space *base, word *number, const struct event *event, const uint32_t *updates,
                        uint32_t count)
{
    struct copying_space *space = (struct copying_space *)base;
    uint32_t snapshots = (uint32_t)(*number >> 32);
    if (event->kind == GLV_MERGE) {
        MAKE_ROOM(base->arena, space->updates, count);
        for (uint32_t i = 0; i < count; i++)
            space->updates.at[i] = &base->object->events[updates[i]];
        const struct state *snapshot = space->kept.at[glv_trie_get(&space->snapshots, snapshots, event->proc)].state;
        struct state *state = copy_of(space, *number);
        if (!keep(space, state, space->model->merge(state, snapshot, space->updates.at, count), number))
            return false;
    }
    *number =
        (word)glv_trie_set(&space->snapshots, snapshots, event->proc, (uint32_t)*number) << 32 | (uint32_t)*number;
    return true;
}

struct space *glv_copying_space(struct space base)
{
    const struct model *model = base.object->model;
    struct copying_space *space = ALLOC(base.arena, struct copying_space, 1);
    *space = (struct copying_space){base, model, .snapshots.arena = base.arena};
    space->base.apply = apply;
    space->base.choose = model->option ? choose : NULL;
    space->base.synchronise = model->merge ? synchronise : NULL;
    keep(space, granted(base.arena, model->create(base.object, &base.arena->pool)), FIT_YES, &space->base.initial);
    return &space->base;
}

struct space *glv_space(const struct object *object, struct arena *arena)
{
    static struct space *(*const forms[])(struct space) = {
        [SHAPE_SUM] = glv_scalar_space,  [SHAPE_CELL] = glv_scalar_space, [SHAPE_LOCK] = glv_scalar_space,
        [SHAPE_TEXT] = glv_string_space, [SHAPE_CELLS] = glv_map_space,   [SHAPE_COLLECTION] = glv_map_space};
    enum shape shape = object->model->shape;
    bool special = shape < sizeof forms / sizeof *forms && forms[shape];
    return (special ? forms[shape] : glv_copying_space)((struct space){object, .arena = arena});
}
