#include "search/core/memo.h"

/* A record's words. The open actions of the first frontier follow, and then those of the second. */
enum { STATE_LOW, STATE_HIGH, OPEN_COUNT, FREEDOM, BUDGET = FREEDOM + 2, LAST_USE, HEADER };

static uint32_t hash_of(const struct memo *memo, const struct memo_key *key)
{
    return (uint32_t)hash_more(memo->frontier->hash + (memo->second ? 3 * memo->second->hash : 0), key->state);
}

static size_t size_of_list(const struct frontier *frontier)
{
    return frontier->open_count * sizeof(uint32_t);
}

/* The record in a slot, if it has this hash, this state and these open actions. */
static uint32_t *matching(const struct memo *memo, uint64_t slot, uint32_t hash, uint64_t state)
{
    const struct frontier *first = memo->frontier, *second = memo->second;
    if (slot >> 32 != hash)
        return NULL;
    uint32_t *record = memo->records.at + (uint32_t)slot - 1;
    spend(first->arena->search, 2);
    if (record[STATE_LOW] != (uint32_t)state || record[STATE_HIGH] != state >> 32 ||
        record[OPEN_COUNT] != first->open_count || memcmp(record + HEADER, first->open, size_of_list(first)) != 0)
        return NULL;
    const uint32_t *rest = record + HEADER + first->open_count;
    bool same = !second || (rest[0] == second->open_count && memcmp(rest + 1, second->open, size_of_list(second)) == 0);
    return same ? record : NULL;
}

struct overlap {
    uint32_t shared; /* pending actions that both a record and the present configuration have used */
    uint32_t extra;  /* those that only the record has */
};

static struct overlap overlap_with(const struct frontier *frontier, uint32_t use, uint32_t enough_extra)
{
    struct overlap overlap = {0, 0};
    for (; use != NONE && overlap.extra < enough_extra; use = frontier->uses.at[use].parent) {
        uint32_t action = frontier->uses.at[use].action;
        bool taken = frontier->taken[action];
        if (taken && frontier->use_of[action - frontier->required] == use) {
            overlap.shared += frontier->uses.at[use].depth;
            break;
        }
        overlap.shared += taken;
        overlap.extra += !taken;
        spend(frontier->arena->search, (overlap.shared + overlap.extra) % 4 == 0);
    }
    return overlap;
}

enum failure glv_memo_recall(const struct memo *memo, const struct memo_key *key)
{
    enum failure failure = NO_FAILURE;
    if (!memo->count)
        return failure;
    uint32_t hash = hash_of(memo, key);
    size_t mask = memo->slot_count - 1;
    for (size_t at = hash & mask; memo->slots[at] && failure != HARD_FAILURE; at = (at + 1) & mask) {
        const uint32_t *record = matching(memo, memo->slots[at], hash, key->state);
        if (record && record[FREEDOM] >= key->freedoms[0] && record[FREEDOM + 1] >= key->freedoms[1] &&
            record[BUDGET] >= key->budget && !overlap_with(memo->frontier, record[LAST_USE], 1).extra)
            failure = record[BUDGET] == ANY_BUDGET ? HARD_FAILURE : SOFT_FAILURE;
    }
    return failure;
}

static void enlarge(struct memo *memo, struct arena *arena)
{
    size_t count = memo->slot_count ? memo->slot_count * 2 : 64;
    uint64_t *slots = ALLOC_ZEROED(arena, uint64_t, count);
    for (size_t i = 0; i < memo->slot_count; i++) {
        size_t at = (memo->slots[i] >> 32) & (count - 1);
        while (memo->slots[i] && slots[at])
            at = (at + 1) & (count - 1);
        slots[at] |= memo->slots[i];
        spend(arena->search, i % 8 == 0);
    }
    release(arena, memo->slots);
    memo->slots = slots;
    memo->slot_count = count;
}

static bool subsumes(const struct frontier *frontier, const struct memo_key *key, const uint32_t *record)
{
    return record[FREEDOM] <= key->freedoms[0] && record[FREEDOM + 1] <= key->freedoms[1] &&
           record[BUDGET] <= key->budget &&
           (frontier->last_use == NONE ||
            overlap_with(frontier, record[LAST_USE], NONE).shared == frontier->uses.at[frontier->last_use].depth);
}

/* A record that the new one subsumes is overwritten. */
void glv_memo_add(struct memo *memo, const struct memo_key *key)
{
    struct frontier *first = memo->frontier;
    const struct frontier *second = memo->second;
    size_t end = memo->records.count + HEADER + first->open_count + (second ? 1 + second->open_count : 0);
    must(first->arena->search, end < UINT32_MAX);
    MAKE_ROOM(first->arena, memo->records, end);
    if (memo->count >= memo->slot_count / 2)
        enlarge(memo, first->arena);
    uint32_t hash = hash_of(memo, key), *record = NULL;
    size_t at = hash & (memo->slot_count - 1);
    for (; !record && memo->slots[at]; at = (at + 1) & (memo->slot_count - 1)) {
        record = matching(memo, memo->slots[at], hash, key->state);
        record = record && subsumes(first, key, record) ? record : NULL;
    }
    if (!record) {
        record = memo->records.at + memo->records.count;
        memo->slots[at] = (uint64_t)hash << 32 | (memo->records.count + 1);
        memo->records.count = end;
        memo->count++;
        record[STATE_LOW] = (uint32_t)key->state;
        record[STATE_HIGH] = (uint32_t)(key->state >> 32);
        record[OPEN_COUNT] = first->open_count;
        memcpy(record + HEADER, first->open, size_of_list(first));
        if (second) {
            record[HEADER + first->open_count] = second->open_count;
            memcpy(record + HEADER + first->open_count + 1, second->open, size_of_list(second));
        }
    }
    record[FREEDOM] = key->freedoms[0];
    record[FREEDOM + 1] = key->freedoms[1];
    record[BUDGET] = key->budget;
    record[LAST_USE] = first->last_use;
    first->pinned = first->uses.count;
}
