/* Any model, through its own callbacks: each distinct state is kept once, and known by its number. The initial state
 * is 0. With a merge of the model's own, the word's upper half is a map from each process to its snapshot. */
#include "search/general/space.h"
#include "search/general/trie.h"

enum { STEPS_A_COPY = 8 };

struct kept {
    struct state *state;
    uint32_t next; /* with the same hash */
};

struct copying_space {
    struct space base;
    const struct model *model;
    VECTOR(struct kept) kept;
    struct table by_hash;
    struct tries snapshots;
    VECTOR(const struct event *) updates;
};

/* Takes over `state`, on which a call has just ended with `fit`, and puts its number in the word's lower half. */
static enum fit keep(struct copying_space *space, struct state *state, enum fit fit, word *number)
{
    uint32_t *first =
        fit == FIT_YES ? glv_table_at(space->base.pool, &space->by_hash, space->model->hash(state)) : NULL;
    uint32_t found = first ? *first : NONE;
    while (found != NONE && !space->model->equal(space->kept.at[found].state, state))
        found = space->kept.at[found].next;
    if (first && found == NONE && PUSH(space->base.pool, space->kept, (struct kept){state, *first}))
        found = *first = (uint32_t)space->kept.count - 1;
    else
        space->model->destroy(state);
    *number = (*number >> 32 << 32) | found;
    space->base.effort->steps += STEPS_A_COPY;
    /* Nobody knows how long a user's callbacks take, so the clock is read more often than the steps would ask. */
    if (space->kept.count % 16 == 0)
        space->base.effort->next_poll = 0;
    return fit == FIT_YES && found == NONE ? FIT_NO_MEMORY : fit;
}

static enum fit apply(struct space *base, word *number, const struct event *event, bool check)
{
    struct copying_space *space = (struct copying_space *)base;
    struct state *state = space->kept.at[(uint32_t)*number].state;
    if (event->kind == GLV_WEAK_READ || event->kind == GLV_STRONG_READ)
        return check ? space->model->apply(state, event, true) : FIT_YES;
    state = space->model->copy(state);
    return state ? keep(space, state, space->model->apply(state, event, check), number) : FIT_NO_MEMORY;
}

static enum fit merge(struct copying_space *space, word *number, uint32_t proc, const uint32_t *updates, uint32_t count)
{
    if (!RESERVE(space->base.pool, space->updates, count))
        return FIT_NO_MEMORY;
    for (uint32_t i = 0; i < count; i++)
        space->updates.at[i] = &space->base.object->events[updates[i]];
    const struct state *snapshot =
        space->kept.at[glv_trie_get(&space->snapshots, (uint32_t)(*number >> 32), proc)].state;
    struct state *state = space->model->copy(space->kept.at[(uint32_t)*number].state);
    return state ? keep(space, state, space->model->merge(state, snapshot, space->updates.at, count), number)
                 : FIT_NO_MEMORY;
}

static enum fit synchronise(struct space *base, word *number, const struct event *event, const uint32_t *updates,
                            uint32_t count)
{
    struct copying_space *space = (struct copying_space *)base;
    enum fit fit = event->kind == GLV_MERGE ? merge(space, number, event->proc, updates, count) : FIT_YES;
    if (fit != FIT_YES)
        return fit;
    uint32_t snapshots = glv_trie_set(&space->snapshots, (uint32_t)(*number >> 32), event->proc, (uint32_t)*number);
    *number = (word)snapshots << 32 | (uint32_t)*number;
    return snapshots == NONE ? FIT_NO_MEMORY : FIT_YES;
}

static void release(struct space *base)
{
    struct copying_space *space = (struct copying_space *)base;
    for (size_t i = 0; i < space->kept.count; i++)
        space->model->destroy(space->kept.at[i].state);
}

struct space *glv_copying_space(struct space base)
{
    const struct model *model = base.object->model;
    struct copying_space *space = NEW(base.pool, struct copying_space, 1);
    struct state *initial = space ? model->create(base.object, base.pool) : NULL;
    if (!initial)
        return NULL;
    *space = (struct copying_space){base, model, .snapshots = {.pool = base.pool, .effort = base.effort}};
    space->base.apply = apply;
    space->base.synchronise = model->merge ? synchronise : NULL;
    space->base.release = release;
    return keep(space, initial, FIT_YES, &space->base.initial) == FIT_YES ? &space->base : NULL;
}
