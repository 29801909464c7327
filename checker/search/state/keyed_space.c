/* A multi-register. A state is the number of a persistent map from each key to its value, where null is absent. */
#include "models/txn.h"
#include "search/state/space.h"
#include "search/state/trie.h"

struct keyed_space {
    struct space base;
    struct tries tries;
};

static atom held(const struct space *base, word state, atom key)
{
    return glv_trie_get(&((const struct keyed_space *)base)->tries, (uint32_t)state, key);
}

static word written(struct space *base, word state, struct txn_step write)
{
    return glv_trie_set(&((struct keyed_space *)base)->tries, (uint32_t)state, write.key, write.value);
}

static bool apply(struct space *space, word *state, const struct event *event, bool check)
{
    const struct values *values = space->object->values;
    bool fits = !check || glv_txn_echoes(values, event);
    for (uint32_t i = 0; fits && i < glv_atom_length(values, event->ival); i++) {
        struct txn_step step = glv_txn_step(values, check ? event->oval : event->ival, i);
        if (step.action == TXN_WRITE)
            *state = written(space, *state, step);
        else if (check && step.value != ATOM_NONE)
            fits = held(space, *state, step.key) == step.value;
    }
    return fits;
}

static struct effect describe(struct space *space, const struct event *event)
{
    return (struct effect){.pure = !(glv_txn_actions(space->object->values, event->ival) & 1U << TXN_WRITE)};
}

struct space *glv_keyed_space(struct space base)
{
    struct keyed_space *space = ALLOC(base.arena, struct keyed_space, 1);
    *space = (struct keyed_space){base, .tries.arena = base.arena};
    space->base.apply = apply;
    space->base.describe = describe;
    space->base.held = held;
    for (size_t i = 0; i < txn_initial_writes(base.object); i++)
        space->base.initial = written(&space->base, space->base.initial, glv_txn_initial_write(base.object, i));
    return &space->base;
}
