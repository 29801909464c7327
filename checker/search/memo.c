#include "search/memo.h"

#include <string.h>

/* A record's words. Its open steps follow. */
enum { STATE_LOW, STATE_HIGH, OPEN_COUNT, FREEDOM, CREDIT = FREEDOM + 2, SPENT, HEADER };

static uint32_t hash_of(const struct agenda *agenda, const struct standing *standing)
{
    return (uint32_t)hash_more(agenda->hash, standing->state);
}

/* The record in a slot, if it has this state and these open steps. */
static uint32_t *matching(const struct memo *memo, uint64_t slot, const struct agenda *agenda, uint64_t state)
{
    uint32_t *record = memo->records.at + (uint32_t)slot - 1;
    bool same = record[STATE_LOW] == (uint32_t)state && record[STATE_HIGH] == state >> 32 &&
                record[OPEN_COUNT] == agenda->open_count &&
                memcmp(record + HEADER, agenda->open, agenda->open_count * sizeof(uint32_t)) == 0;
    memo->effort->steps += 2;
    return same ? record : NULL;
}

struct overlap {
    uint32_t shared; /* pending steps that both a record and the present configuration have spent */
    uint32_t extra;  /* those that only the record has */
};

static struct overlap overlap_with(const struct memo *memo, const struct agenda *agenda, uint32_t spent,
                                   uint32_t enough)
{
    struct overlap overlap = {0, 0};
    for (; spent != NONE && overlap.extra < enough; spent = agenda->spendings.at[spent].parent) {
        const struct spending *spending = &agenda->spendings.at[spent];
        bool taken = agenda->taken[spending->step];
        if (taken && agenda->spent_as[spending->step - agenda->due] == spent) {
            overlap.shared += spending->depth;
            break;
        }
        overlap.shared += taken;
        overlap.extra += !taken;
        memo->effort->steps += (overlap.shared + overlap.extra) % 4 == 0;
    }
    return overlap;
}

enum failure glv_memo_recall(const struct memo *memo, const struct agenda *agenda, const struct standing *standing)
{
    enum failure failure = NO_FAILURE;
    if (!memo->count)
        return failure;
    uint32_t hash = hash_of(agenda, standing);
    size_t mask = memo->slot_count - 1;
    for (size_t at = hash & mask; memo->slots[at] && failure != HARD_FAILURE; at = (at + 1) & mask) {
        const uint32_t *record =
            memo->slots[at] >> 32 == hash ? matching(memo, memo->slots[at], agenda, standing->state) : NULL;
        if (record && record[FREEDOM] >= standing->freedoms[0] && record[FREEDOM + 1] >= standing->freedoms[1] &&
            record[CREDIT] >= standing->credit && !overlap_with(memo, agenda, record[SPENT], 1).extra)
            failure = record[CREDIT] == ANY_CREDIT ? HARD_FAILURE : SOFT_FAILURE;
    }
    return failure;
}

static bool enlarge(struct memo *memo, struct pool *pool)
{
    size_t count = memo->slot_count ? memo->slot_count * 2 : 64;
    uint64_t *slots = NEW_ZEROED(pool, uint64_t, count);
    for (size_t i = 0; slots && i < memo->slot_count; i++) {
        size_t at = (memo->slots[i] >> 32) & (count - 1);
        while (memo->slots[i] && slots[at])
            at = (at + 1) & (count - 1);
        slots[at] |= memo->slots[i];
        if (i % 64 == 0 && !effort_spend(memo->effort, 8))
            return false;
    }
    if (!slots)
        return false;
    glv_free(pool, memo->slots);
    memo->slots = slots;
    memo->slot_count = count;
    return true;
}

static bool supersedes(const struct memo *memo, const struct agenda *agenda, const struct standing *standing,
                       const uint32_t *record)
{
    return record[FREEDOM] <= standing->freedoms[0] && record[FREEDOM + 1] <= standing->freedoms[1] &&
           record[CREDIT] <= standing->credit &&
           (agenda->spent == NONE ||
            overlap_with(memo, agenda, record[SPENT], NONE).shared == agenda->spendings.at[agenda->spent].depth);
}

bool glv_memo_add(struct memo *memo, struct agenda *agenda, const struct standing *standing)
{
    size_t end = memo->records.count + HEADER + agenda->open_count;
    if (end >= UINT32_MAX || !RESERVE(agenda->pool, memo->records, end) ||
        (memo->count >= memo->slot_count / 2 && !enlarge(memo, agenda->pool)))
        return false;
    uint32_t hash = hash_of(agenda, standing);
    uint32_t *record = NULL;
    size_t at = hash & (memo->slot_count - 1);
    for (; !record && memo->slots[at]; at = (at + 1) & (memo->slot_count - 1)) {
        record = memo->slots[at] >> 32 == hash ? matching(memo, memo->slots[at], agenda, standing->state) : NULL;
        record = record && supersedes(memo, agenda, standing, record) ? record : NULL;
    }
    if (!record) {
        record = memo->records.at + memo->records.count;
        memo->slots[at] = (uint64_t)hash << 32 | (memo->records.count + 1);
        memo->records.count = end;
        memo->count++;
        record[STATE_LOW] = (uint32_t)standing->state;
        record[STATE_HIGH] = (uint32_t)(standing->state >> 32);
        record[OPEN_COUNT] = agenda->open_count;
        memcpy(record + HEADER, agenda->open, agenda->open_count * sizeof(uint32_t));
    }
    record[FREEDOM] = standing->freedoms[0];
    record[FREEDOM + 1] = standing->freedoms[1];
    record[CREDIT] = standing->credit;
    record[SPENT] = agenda->spent;
    agenda->pinned = agenda->spendings.count;
    return true;
}
