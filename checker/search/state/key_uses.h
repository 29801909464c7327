/* A transaction on registers as other calls see it: for each key, what it must find there and what it leaves. */
#ifndef GLV_SEARCH_STATE_KEY_USES_H
#define GLV_SEARCH_STATE_KEY_USES_H

#include "search/core/problem.h"

struct key_use {
    atom key;
    atom found; /* ATOM_NONE if any value will do */
    atom left;  /* ATOM_NONE if it does not write the key */
};

/* Start with only `arena` set. It serves for one transaction after another. */
struct key_uses {
    struct arena *arena;
    VECTOR(struct key_use) list; /* in the order of each key's first step */
    struct table places;         /* by key: where it last stood in the list */
};

/* Fills the list. False if no state gives the transaction's result; what it leaves is listed even so. */
bool glv_list_key_uses(struct key_uses *uses, const struct values *values, const struct event *txn);

#endif
