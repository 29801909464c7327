/* Ordered maps from words to words that are never altered and share their parts. A map's shape depends on its entries
 * alone and no node is stored twice, so equal maps have the same number. */
#ifndef GLV_SEARCH_STATE_TRIE_H
#define GLV_SEARCH_STATE_TRIE_H

#include "search/core/search.h"

enum { EMPTY_MAP = 0 };

/* Start with only `arena` set. */
struct tries {
    struct arena *arena;
    VECTOR(struct trie_node) nodes;
    uint32_t *slots;
    size_t slot_count;
};

struct trie_entry {
    uint64_t key;
    uint64_t value;
};

/* An absent key has the value 0, and setting 0 removes it. */
uint64_t glv_trie_get(const struct tries *tries, uint32_t map, uint64_t key);
/* The map with that entry. */
uint32_t glv_trie_set(struct tries *tries, uint32_t map, uint64_t key, uint64_t value);
uint32_t glv_trie_count(const struct tries *tries, uint32_t map);
/* In the order of the keys. `index` is below the count. */
struct trie_entry glv_trie_nth(const struct tries *tries, uint32_t map, uint32_t index);

#endif
