/* A hash table from words to 32-bit numbers. */
#ifndef GLV_BASE_TABLE_H
#define GLV_BASE_TABLE_H

#include "base/pool.h"

#define NONE UINT32_MAX /* no index */

/* All zeros is empty. Entries are never removed. */
struct table {
    struct table_slot {
        uint64_t key;
        uint32_t value;
        uint32_t used;
    } * slots;
    size_t capacity; /* 0 or a power of two */
    size_t count;
};

static inline uint64_t hash_word(uint64_t word)
{
    word = (word ^ (word >> 32)) * UINT64_C(0x9e3779b97f4a7c15);
    word = (word ^ (word >> 29)) * UINT64_C(0xbf58476d1ce4e5b9);
    return word ^ (word >> 32);
}

static inline uint64_t hash_more(uint64_t hash, uint64_t word)
{
    return hash_word(hash * UINT64_C(0xd6e8feb86659fd93) + word + 1);
}

uint64_t glv_hash_bytes(const void *bytes, size_t length);

/* In a table larger than the caches, announcing a key well before its lookup hides most of the wait for it. */
static inline void table_expect(const struct table *table, uint64_t key)
{
    if (table->capacity)
        __builtin_prefetch(&table->slots[hash_word(key) & (table->capacity - 1)]);
}

/* Makes room for so many keys in all, so that adding them cannot fail. */
bool glv_table_reserve(struct pool *pool, struct table *table, size_t keys);
/* The number under `key`, or NONE. */
uint32_t glv_table_get(const struct table *table, uint64_t key);
/* Where the number under `key` is kept, until the next call; a new key holds NONE. NULL if memory is refused,
 * which only a new key can need. */
uint32_t *glv_table_at(struct pool *pool, struct table *table, uint64_t key);
/* Adds to the number under `key`, which for a new key starts at 0. False if memory is refused. */
bool glv_table_add(struct pool *pool, struct table *table, uint64_t key, int change);

#endif
