#include "search/core/index_set.h"

#include <string.h>

void glv_index_set_init(struct index_set *set, struct arena *arena, uint32_t size, bool full)
{
    set->height = 0;
    size_t bits = size;
    do {
        uint64_t *words = ALLOC_ZEROED(arena, uint64_t, bits / 64 + 2);
        if (full) {
            memset(words, 0xff, bits / 64 * sizeof *words);
            words[bits / 64] = (UINT64_C(1) << (bits % 64)) - 1;
        }
        set->levels[set->height++] = words;
        bits = (bits + 63) / 64;
    } while (bits > 1);
}

static uint32_t lowest_bit(uint64_t word)
{
    return (uint32_t)__builtin_ctzll(word);
}

static uint32_t highest_bit(uint64_t word)
{
    return 63 - (uint32_t)__builtin_clzll(word);
}

uint32_t glv_index_set_next(const struct index_set *set, uint32_t from)
{
    for (unsigned level = 0; level < set->height; level++, from = from / 64 + 1) {
        uint64_t rest = set->levels[level][from / 64] >> (from % 64);
        if (rest == 0)
            continue;
        from += lowest_bit(rest);
        while (level-- > 0)
            from = from * 64 + lowest_bit(set->levels[level][from]);
        return from;
    }
    return NONE;
}

uint32_t glv_index_set_previous(const struct index_set *set, uint32_t from)
{
    for (unsigned level = 0; level < set->height; level++, from = from / 64 - 1) {
        uint64_t rest = set->levels[level][from / 64] << (63 - from % 64);
        if (rest != 0) {
            from -= 63 - highest_bit(rest);
            while (level-- > 0)
                from = from * 64 + highest_bit(set->levels[level][from]);
            return from;
        }
        if (from < 64)
            break;
    }
    return NONE;
}

void glv_index_set_clear_between(struct index_set *set, uint32_t low, uint32_t high)
{
    while (low + 1 < high && (low = glv_index_set_next(set, low + 1)) < high) {
        /* The rest of this word goes at once. Removing `low` itself then updates the levels above. */
        uint64_t above = ~UINT64_C(1) << (low % 64);
        if (high / 64 == low / 64)
            above &= (UINT64_C(1) << (high % 64)) - 1;
        set->levels[0][low / 64] &= ~above;
        index_set_remove(set, low);
        low |= 63;
    }
}
