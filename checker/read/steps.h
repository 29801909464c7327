/* Keeps the steps of list-append transactions, which are most of such a history.
 *
 * Interning them would cost a cache miss for each, and room for every read of a growing list. But they are only ever
 * compared item by item. So they are stored without being looked up, and the reads of one key share their items. Keys
 * and elements are interned as usual. */
#ifndef GLV_READ_STEPS_H
#define GLV_READ_STEPS_H

#include "base/atom.h"

enum { SHARED_LIST_BITS = 10 };

/* All zeros is empty. */
struct step_store {
    atom append; /* the two names; `append` is 0 until a step has had it */
    atom read;
    VECTOR(atom) steps;
    struct shared_list {
        atom *items;
        uint32_t count;
        uint32_t capacity;
    } * lists; /* by the hash of a key */
};

/* The :value of a transaction's entry. Until one has appended, and for any other value, this is glv_intern(). `request`
 * is what was returned for its invocation, or else ATOM_NULL. If the reply only fills in that one's reads, it takes its
 * place, and the same atom comes back. `scratch` holds the store. */
atom glv_store_steps(struct step_store *store, struct pool *scratch, struct values *values, glv_value txn,
                     atom request);

#endif
