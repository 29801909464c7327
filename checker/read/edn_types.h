/* EDN has more types than JSON, so some values that Clojure tells apart are equal here: :a and "a", #{1} and [1], 1 and
 * 1.0. That matters only in a file that holds both. To look at every value would take several times as long as reading,
 * so this looks at a sample: the first values, and those from the first of each unusual type on. */
#ifndef GLV_READ_EDN_TYPES_H
#define GLV_READ_EDN_TYPES_H

#include "history/fault.h"
#include "read/edn.h"

enum { EDN_SAMPLE_BYTES = 256 << 10 };

/* Start from edn_types_of(), and release the values. */
struct edn_types {
    struct values values;
    struct table first; /* from a value to the first of its writings */
    VECTOR(struct edn_writing) writings;
    struct history *history;
    unsigned met;         /* the unusual types so far */
    size_t sampled;       /* bytes, since the latest of those was met */
    uint64_t place;       /* of the entry that is being read */
    unsigned least_depth; /* a :value has depth 1, but a [key value] pair is never compared as a whole */
};

static inline struct edn_types edn_types_of(struct history *history)
{
    return (struct edn_types){.values = values_of(history->pool.budget), .history = history};
}

/* Takes the :value of a client's entry, which has been read from `text` once. False if memory is refused. */
bool glv_edn_sample(struct edn_types *types, struct edn edn, const char *text, size_t length, uint64_t place);
/* Warns if an equal value was written as another type. False if memory is refused. */
bool glv_edn_note_type(struct edn_types *types, glv_value value, const char *text, const char *end);

#endif
