/* EDN has more types than JSON, so some values that Clojure tells apart are equal here: :a and "a", #{1} and [1], 1 and
 * 1.0. That matters only in a file that holds both, which this finds out. */
#ifndef GLV_READ_EDN_TYPES_H
#define GLV_READ_EDN_TYPES_H

#include "history/fault.h"

/* Start from edn_types_of(), and release the values. */
struct edn_types {
    struct values values;
    struct table first; /* from a value to the first of its writings */
    VECTOR(struct edn_writing) writings;
    struct history *history;
    uint64_t place;       /* of the entry that is being read */
    unsigned least_depth; /* a :value has depth 1, but a [key value] pair is never compared as a whole */
};

static inline struct edn_types edn_types_of(struct history *history)
{
    return (struct edn_types){.values = values_of(history->pool.budget), .history = history};
}

/* Warns if an equal value was written as another type. False if memory is refused. */
bool glv_edn_note_type(struct edn_types *types, glv_value value, const char *text, const char *end);

#endif
