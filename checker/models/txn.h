/* The steps of a multi-register transaction: ["read", k, v] and ["write", k, v], or "r" and "w" for short. */
#ifndef GLV_MODELS_TXN_H
#define GLV_MODELS_TXN_H

#include "history/object.h"

struct txn_step {
    enum { TXN_MALFORMED, TXN_READ, TXN_WRITE } action;
    atom key;
    atom value; /* ATOM_NONE for a read that gives none */
};

struct txn_step glv_txn_step(const struct values *values, atom txn, size_t index);
/* Whether the event's oval is its ival with, at most, other values in the reads. */
bool glv_txn_echoes(const struct values *values, const struct event *event);
/* JSON cannot spell an integer as a map's key, so the key "7" of an initial state also sets register 7. Returns that
 * integer, or the key itself if it spells none. */
atom glv_txn_integer_key(const struct values *values, atom key);

#endif
