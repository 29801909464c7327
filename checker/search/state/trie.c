/* A big-endian Patricia trie whose nodes are interned. */
#include "search/state/trie.h"

struct trie_node {
    uint64_t key;   /* of a branch: the bits that its keys share, then a one at the bit where they part, then zeros */
    uint64_t value; /* of a branch: its two children */
    uint32_t count; /* 1 for a leaf */
};

static const struct trie_node *node_of(const struct tries *tries, uint32_t map)
{
    return &tries->nodes.at[map - 1];
}

static uint64_t parting_bit(const struct trie_node *branch)
{
    return branch->key & (0 - branch->key);
}

static uint32_t child(const struct trie_node *branch, bool high)
{
    return (uint32_t)(high ? branch->value >> 32 : branch->value);
}

static size_t slot_for(const struct tries *tries, const struct trie_node *node)
{
    size_t at = hash_more(node->key, node->value) & (tries->slot_count - 1);
    for (; tries->slots[at]; at = (at + 1) & (tries->slot_count - 1)) {
        const struct trie_node *other = node_of(tries, tries->slots[at]);
        if (other->key == node->key && other->value == node->value && other->count == node->count)
            break;
    }
    return at;
}

static void enlarge(struct tries *tries)
{
    size_t count = tries->slot_count ? tries->slot_count * 2 : 64;
    uint32_t *slots = ALLOC_ZEROED(tries->arena, uint32_t, count);
    release(tries->arena, tries->slots);
    tries->slots = slots;
    tries->slot_count = count;
    for (uint32_t map = 1; map <= tries->nodes.count; map++)
        tries->slots[slot_for(tries, node_of(tries, map))] = map;
}

static uint32_t intern(struct tries *tries, struct trie_node node)
{
    bool full = tries->nodes.count >= tries->slot_count / 2;
    spend(tries->arena->search, 2 + (full ? tries->nodes.count : 0));
    must(tries->arena->search, tries->nodes.count < NONE - 1);
    if (full)
        enlarge(tries);
    uint32_t *slot = &tries->slots[slot_for(tries, &node)];
    if (!*slot) {
        APPEND(tries->arena, tries->nodes, node);
        *slot = (uint32_t)tries->nodes.count;
    }
    return *slot;
}

static uint32_t join(struct tries *tries, uint64_t key, uint32_t low, uint32_t high)
{
    if (low == EMPTY_MAP || high == EMPTY_MAP)
        return low | high;
    uint32_t count = node_of(tries, low)->count + node_of(tries, high)->count;
    return intern(tries, (struct trie_node){key, (uint64_t)high << 32 | low, count});
}

uint64_t glv_trie_get(const struct tries *tries, uint32_t map, uint64_t key)
{
    if (map == EMPTY_MAP)
        return 0;
    const struct trie_node *node = node_of(tries, map);
    while (node->count > 1)
        node = node_of(tries, child(node, key & parting_bit(node)));
    return node->key == key ? node->value : 0;
}

uint32_t glv_trie_set(struct tries *tries, uint32_t map, uint64_t key, uint64_t value)
{
    if (map == EMPTY_MAP)
        return value ? intern(tries, (struct trie_node){key, value, 1}) : EMPTY_MAP;
    struct trie_node node = *node_of(tries, map);
    uint64_t bit = node.count > 1 ? parting_bit(&node) : 0;
    uint64_t difference = (key ^ node.key) & (bit ? ~(bit | (bit - 1)) : UINT64_MAX);
    if (difference) {
        uint64_t parting = UINT64_C(1) << (63 - __builtin_clzll(difference));
        uint32_t leaf = glv_trie_set(tries, EMPTY_MAP, key, value);
        return join(tries, (key | parting) & ~(parting - 1), key & parting ? map : leaf, key & parting ? leaf : map);
    }
    if (!bit)
        return glv_trie_set(tries, EMPTY_MAP, key, value);
    uint32_t changed = glv_trie_set(tries, child(&node, key & bit), key, value);
    return join(tries, node.key, key & bit ? child(&node, false) : changed, key & bit ? changed : child(&node, true));
}

uint32_t glv_trie_count(const struct tries *tries, uint32_t map)
{
    return map == EMPTY_MAP ? 0 : node_of(tries, map)->count;
}

struct trie_entry glv_trie_nth(const struct tries *tries, uint32_t map, uint32_t index)
{
    const struct trie_node *node = node_of(tries, map);
    while (node->count > 1) {
        uint32_t low = node_of(tries, child(node, false))->count;
        node = node_of(tries, child(node, index >= low));
        index -= index >= low ? low : 0;
    }
    return (struct trie_entry){node->key, node->value};
}
