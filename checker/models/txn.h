/* The steps of a transaction: ["read", k, v], and ["write", k, v] on a register or ["append", k, v] on a list; "r" and
 * "w" for short. In a checked result, a read with no third item, ["read", k], is not checked. */
#ifndef GLV_MODELS_TXN_H
#define GLV_MODELS_TXN_H

#include "models/model.h"

#define TXN_METHOD(form)                                                                         \
    {                                                                                            \
        "txn", OP_TXN, METHOD_UPDATE | METHOD_RETURNS | METHOD_STRONG_ONLY | METHOD_ECHOED, form \
    }

enum txn_action { TXN_MALFORMED, TXN_READ, TXN_WRITE, TXN_APPEND };

struct txn_step {
    enum txn_action action;
    atom key;
    atom value; /* ATOM_NONE for a read that gives none */
};

enum txn_action glv_txn_action(const struct values *values, atom name);

/* The usual spellings need no call. */
static inline enum txn_action txn_action(const struct values *values, atom name)
{
    if (!atom_is_entry(name) || atom_entry(values, name)->value.type != GLV_STRING)
        return TXN_MALFORMED;
    const glv_value *word = &atom_entry(values, name)->value;
    if (word->length == 1 && (*word->as.string == 'r' || *word->as.string == 'w'))
        return *word->as.string == 'r' ? TXN_READ : TXN_WRITE;
    return word->length == 6 && memcmp(word->as.string, "append", 6) == 0 ? TXN_APPEND : glv_txn_action(values, name);
}

/* Takes one item of a transaction apart. */
static inline struct txn_step step_of(const struct values *values, atom item)
{
    atom spare[3];
    struct atoms parts = atom_items(values, item, spare);
    if (parts.count == 3)
        return (struct txn_step){txn_action(values, parts.at[0]), parts.at[1], parts.at[2]};
    bool read = parts.count == 2 && txn_action(values, parts.at[0]) == TXN_READ;
    return (struct txn_step){read ? TXN_READ : TXN_MALFORMED, read ? parts.at[1] : ATOM_NULL, ATOM_NONE};
}

/* For a loop over `order`: starts to fetch the events that it will soon reach, and then their steps. */
__attribute__((always_inline)) static inline void expect_transaction(const struct object *object, const uint32_t *order,
                                                                     size_t at, size_t count)
{
    expect_event(object->events, order, at, count);
    if (at + 16 < count && atom_is_entry(object->events[order[at + 16]].oval))
        __builtin_prefetch(atom_entry(object->values, object->events[order[at + 16]].oval));
}

/* What a read of a list returned, where null is the empty list. `at` is NULL if it is no list. */
static inline struct atoms list_read(const struct values *values, atom value, atom spare[3])
{
    return value == ATOM_NULL ? (struct atoms){spare, 0} : atom_items(values, value, spare);
}

struct txn_step glv_txn_step(const struct values *values, atom txn, size_t index);
/* The actions of its steps, a bit each. `txn` may be any value. */
unsigned glv_txn_actions(const struct values *values, atom txn);
/* A model's `result`. `perform` does one step on a copy of the state, and returns the value that it reads or writes. */
atom glv_txn_result(const struct state *state, const struct event *event, struct values *values,
                    atom (*perform)(struct state *state, struct txn_step step, struct values *values));
/* Whether the event's oval is its ival with, at most, other values in the reads. */
bool glv_txn_echoes(const struct values *values, const struct event *event);

/* An initial state as writes, of which later ones win. JSON cannot spell an integer as a map's key, so the key "7" also
 * sets register 7: each entry makes two writes, which are alike if its key spells no integer. */
struct txn_step glv_txn_initial_write(const struct object *object, size_t index);

static inline size_t txn_initial_writes(const struct object *object)
{
    return 2 * (size_t)glv_atom_length(object->values, object->init);
}

/* What the event last writes or appends to the key before that step, or ATOM_NONE. */
static inline atom txn_own_write(const struct object *object, uint32_t event, uint32_t before, atom key)
{
    for (uint32_t i = before; i-- > 0;) {
        struct txn_step step = glv_txn_step(object->values, object->events[event].ival, i);
        if (step.action != TXN_READ && step.key == key)
            return step.value;
    }
    return ATOM_NONE;
}

#endif
