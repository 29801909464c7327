/* The steps of a multi-register transaction: ["read", k, v] and ["write", k, v], or "r" and "w" for short. In
 * a checked result, a read with no third item, ["read", k], is not checked. */
#ifndef GLV_MODELS_TXN_H
#define GLV_MODELS_TXN_H

#include "models/object.h"

struct txn_step {
    enum { TXN_MALFORMED, TXN_READ, TXN_WRITE } action;
    atom key;
    atom value; /* ATOM_NONE for a read that gives none */
};

struct txn_step glv_txn_step(const struct values *values, atom txn, size_t index);
/* Whether the event's oval is its ival with, at most, other values in the reads. */
bool glv_txn_echoes(const struct values *values, const struct event *event);

/* An initial state as writes, of which later ones win. JSON cannot spell an integer as a map's key, so the key "7" also
 * sets register 7: each entry makes two writes, which are alike if its key spells no integer. */
struct txn_step glv_txn_initial_write(const struct object *object, size_t index);

static inline size_t txn_initial_writes(const struct object *object)
{
    return 2 * (size_t)glv_atom_length(object->values, object->init);
}

#endif
