/* The configurations from which a search has failed. They are compared in full, never by hash alone.
 *
 * One subsumes another if they have the same state and open actions, and it is at least as free: it has used no pending
 * call that the other has not, and neither of its `freedoms` is lower. Whatever completes the other completes it. */
#ifndef GLV_SEARCH_CORE_MEMO_H
#define GLV_SEARCH_CORE_MEMO_H

#include "search/core/frontier.h"
#include "search/core/restart.h"

struct memo_key {
    uint64_t state;
    uint32_t freedoms[2];
    uint32_t budget; /* of pending calls; ANY_BUDGET in the record of a hard failure (see restart.h) */
};

/* Start with only the frontiers set. Memory comes from the first one's arena. */
struct memo {
    struct frontier *frontier;
    const struct frontier *second; /* optional, and without pending actions */
    VECTOR(uint32_t) records;
    uint64_t *slots; /* half a hash, and one more than the record's offset */
    size_t slot_count;
    size_t count;
};

enum failure { NO_FAILURE, SOFT_FAILURE, HARD_FAILURE };

/* Both are about the frontiers as they stand. */
enum failure glv_memo_recall(const struct memo *memo, const struct memo_key *key);
void glv_memo_add(struct memo *memo, const struct memo_key *key);

#endif
