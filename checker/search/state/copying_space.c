/* Any model, through its own callbacks: the word's lower half is a state's number in a store. With a merge of the
 * model's own, the upper half is a map from each process to its snapshot. */
#include "search/state/space.h"
#include "search/state/store.h"
#include "search/state/trie.h"

struct copying_space {
    struct space base;
    const struct model *model;
    struct store *store;
    bool *pure; /* by event, if the model says */
    struct tries snapshots;
    VECTOR(const struct event *) updates;
};

static bool fits(const struct space *space, enum fit fit)
{
    must(space->arena->search, fit != FIT_NO_MEMORY);
    return fit == FIT_YES;
}

static struct state *state_of(const struct copying_space *space, word number)
{
    glv_store_trim(space->store);
    return glv_stored(space->store, (uint32_t)number);
}

static bool move_to(word *number, uint32_t stored)
{
    *number = stored == NONE ? *number : (*number >> 32 << 32) | stored;
    return stored != NONE;
}

static bool apply(struct space *base, word *number, const struct event *event, bool check)
{
    struct copying_space *space = (struct copying_space *)base;
    if (event->kind == GLV_WEAK_READ || event->kind == GLV_STRONG_READ)
        return !check || fits(base, space->model->apply(state_of(space, *number), event, true));
    struct derivation call = {event, check ? BY_CHECKED_APPLY : BY_APPLY, ONLY_WAY};
    return move_to(number, glv_store_derive(space->store, (uint32_t)*number, call));
}

static bool choose(struct space *base, word *number, const struct event *event, uint32_t index, atom *choice)
{
    struct copying_space *space = (struct copying_space *)base;
    return fits(base, space->model->option(state_of(space, *number), event, index, choice)) &&
           move_to(number,
                   glv_store_derive(space->store, (uint32_t)*number, (struct derivation){event, BY_CHOICE, *choice}));
}

static struct effect describe(struct space *base, const struct event *event)
{
    return (struct effect){.pure = ((struct copying_space *)base)->pure[event - base->object->events]};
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
        base->arena->search->effort.next_poll = 0; /* nobody knows how long it takes */
        spend(base->arena->search, STEPS_PER_STATE_COPY);
        struct state *state = granted(base->arena, space->model->copy(state_of(space, *number)));
        const struct state *snapshot = state_of(space, glv_trie_get(&space->snapshots, snapshots, event->proc));
        if (!fits(base, space->model->merge(state, snapshot, space->updates.at, count)))
            return false;
        move_to(number, glv_store_adopt(space->store, state));
    }
    *number =
        (word)glv_trie_set(&space->snapshots, snapshots, event->proc, (uint32_t)*number) << 32 | (uint32_t)*number;
    return true;
}

struct space *glv_copying_space(struct space base)
{
    const struct model *model = base.object->model;
    struct copying_space *space = ALLOC(base.arena, struct copying_space, 1);
    *space = (struct copying_space){base, model, glv_store(base.object, base.arena), .snapshots.arena = base.arena};
    space->base.apply = apply;
    space->base.choose = model->option ? choose : NULL;
    space->base.synchronise = model->merge ? synchronise : NULL;
    if (model->find_pure) {
        space->pure = ALLOC_ZEROED(base.arena, bool, base.object->count);
        model->find_pure(base.object, space->pure);
        space->base.describe = describe;
    }
    return &space->base;
}
