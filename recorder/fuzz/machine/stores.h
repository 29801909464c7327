/* Weak memory: the recent stores to each location, what each passes on to its readers, and which of them an access may
 * miss. Between steps, memory holds the latest values. All of this does nothing outside the calls. */
#ifndef GLV_FUZZ_MACHINE_STORES_H
#define GLV_FUZZ_MACHINE_STORES_H

#include "machine/clock.h"
#include "machine/shadow.h"

#include <string.h>

enum { LARGEST_STALE = 64 };

struct operation {
    const void *address;
    size_t size;
    enum order order;
    unsigned type; /* ACCESS_... */
};

/* memcpy() and memcmp(), without a call for the commonest size. */
static inline void copy_bytes(void *to, const void *from, size_t size)
{
    if (size == WORD)
        memcpy(to, from, WORD);
    else
        memcpy(to, from, size);
}

static inline bool same_bytes(const void *a, const void *b, size_t size)
{
    return (size == WORD ? memcmp(a, b, WORD) : memcmp(a, b, size)) == 0;
}

void glv_fuzz_stores_reset(void);

/* Reads the latest store: for a read-modify-write, or a lock. */
void glv_fuzz_load_latest(const struct operation *load);

/* Reads a stale value, if the model allows one and the plan chooses it, and returns a copy of it, which holds until the
 * thread's next load. Otherwise returns NULL, having read nothing. A value that equals `unless`, if that is given, is
 * not read. */
const void *glv_fuzz_load_stale(const struct operation *load, const void *unless);

/* Reads a stale value as above, or else the latest. Returns where the value is. */
const void *glv_fuzz_load(const struct operation *load);

/* Shorter ways, for a call's load of those bytes of one cell, which lists a store. */
const void *glv_fuzz_load_in_word(const struct operation *load, const struct cell *cell, uint8_t mask);
void glv_fuzz_load_latest_in_word(const struct operation *load, struct cell *cell, uint8_t mask);

/* Comes before an atomic store or read-modify-write. If the model lets that go before stores which have been made, and
 * the plan chooses so, takes the location back to that place until glv_fuzz_store(), and returns true. With `expected`,
 * the place must have that value. */
bool glv_fuzz_rewind(const struct operation *store, const void *expected);

/* `overwritten` is what memory held, or NULL if no load may miss this store. With ACCESS_UPDATE, the store continues
 * the release sequences that are there. */
void glv_fuzz_store(const struct operation *store, const void *overwritten);

/* A write that may not race has come: whoever reads these bytes next is ordered after it. */
void glv_fuzz_stores_seal(const struct cell *cell, uint8_t mask);
/* A read that may not race has come, and takes the latest values. If the race of their stores is tolerated, nothing
 * need have made them visible to the thread; from now on they are. */
void glv_fuzz_stores_observe(const struct cell *cell, uint8_t mask);
/* The memory is freed. */
void glv_fuzz_stores_forget(struct cell *cell);

#endif
