/* Gives numbers to the names of processes, objects or methods, in order of first appearance. A trace repeats a few
 * short names on every line, so a cache answers for those without interning anything. */
#ifndef GLV_HISTORY_NAMES_H
#define GLV_HISTORY_NAMES_H

#include "base/atom.h"
#include "base/table.h"

enum { NAME_CACHE_BITS = 7, LONGEST_CACHED_NAME = 16 };

/* Equal spellings, unless their shape is 0, are equal names. */
struct spelling {
    uint64_t head;
    uint64_t tail;
    uint32_t shape;
    uint32_t number;
};

/* All zeros is empty. */
struct names {
    VECTOR(atom) atoms;
    struct table numbers;
    struct spelling cache[1 << NAME_CACHE_BITS];
};

static inline uint64_t bytes_at(const char *bytes, size_t count)
{
    uint64_t word = 0;
    memcpy(&word, bytes, count);
    return word;
}

/* Head and tail overlap, so that they cover a short string without reading past it. */
static inline struct spelling spelling_of(const glv_value *name)
{
    if (name->type == GLV_INT)
        return (struct spelling){.head = (uint64_t)name->as.integer, .shape = UINT32_MAX};
    if (name->type != GLV_STRING || !name->length || name->length > LONGEST_CACHED_NAME)
        return (struct spelling){0};
    const char *text = name->as.string;
    uint32_t length = name->length;
    if (length >= 8)
        return (struct spelling){bytes_at(text, 8), bytes_at(text + length - 8, 8), length, 0};
    if (length >= 4)
        return (struct spelling){bytes_at(text, 4), bytes_at(text + length - 4, 4), length, 0};
    return (struct spelling){bytes_at(text, 1) | bytes_at(text + length / 2, 1) << 8, bytes_at(text + length - 1, 1),
                             length, 0};
}

static inline struct spelling *cache_slot(struct names *names, struct spelling spelling)
{
    uint64_t hash = (spelling.head + spelling.tail * UINT64_C(0xd6e8feb86659fd93)) * UINT64_C(0x9e3779b97f4a7c15);
    return &names->cache[hash >> (64 - NAME_CACHE_BITS)];
}

/* The number of a name that is in the cache; otherwise NONE. */
static inline uint32_t cached_name(struct names *names, const glv_value *name)
{
    struct spelling spelling = spelling_of(name);
    const struct spelling *slot = cache_slot(names, spelling);
    bool same = slot->head == spelling.head && slot->tail == spelling.tail && slot->shape == spelling.shape;
    return same && spelling.shape ? slot->number : NONE;
}

/* The name's number, which is new if it equals the count so far. NONE if memory is refused. */
uint32_t glv_name_number(struct pool *pool, struct names *names, struct values *values, glv_value name);

/* Gives the name of `number` the next number instead, and returns that. NONE if memory is refused. */
uint32_t glv_name_renumber(struct pool *pool, struct names *names, const struct values *values, uint32_t number);

#endif
