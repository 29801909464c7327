/* What writing a witness file and verifying one must agree on. */
#ifndef GLV_CHECK_WITNESS_H
#define GLV_CHECK_WITNESS_H

#include "check/result.h"

enum { WITNESS_VERSION = 1 };

/* Each object's key in the file, as a JSON string with its quotes. Start from witness_keys_of(). */
struct witness_keys {
    struct values values; /* holds the keys, and its pool the rest */
    atom *of_object;
    struct table objects; /* from a key to its object */
};

static inline struct witness_keys witness_keys_of(struct budget *budget)
{
    return (struct witness_keys){.values = values_of(budget)};
}

/* False if memory is refused. */
bool glv_witness_keys(const struct history *history, struct witness_keys *keys);
/* Sets *object to the one that has this key, given without quotes, or to NONE. False if memory is refused. */
bool glv_object_of_key(struct witness_keys *keys, const char *key, size_t length, uint32_t *object);

#endif
