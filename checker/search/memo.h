/* The configurations from which a search has failed. They are compared in full, never by hash alone.
 *
 * One covers another if they have the same state and open steps, and it is at least as free: it has spent no pending
 * call that the other has not, and neither of its `freedoms` is lower. Whatever completes the other completes it. */
#ifndef GLV_SEARCH_MEMO_H
#define GLV_SEARCH_MEMO_H

#include "search/agenda.h"
#include "search/pace.h"

struct standing {
    uint64_t state;
    uint32_t freedoms[2];
    uint32_t credit; /* see pace.h; ANY_CREDIT in the record of a hard failure */
};

/* Start with only `effort` set. Memory comes from the agenda's pool. */
struct memo {
    struct effort *effort;
    VECTOR(uint32_t) records;
    uint64_t *slots; /* half a hash, and one more than the record's offset */
    size_t slot_count;
    size_t count;
};

enum failure { NO_FAILURE, SOFT_FAILURE, HARD_FAILURE };

enum failure glv_memo_recall(const struct memo *memo, const struct agenda *agenda, const struct standing *standing);
/* False if memory is refused or the effort runs out. */
bool glv_memo_add(struct memo *memo, struct agenda *agenda, const struct standing *standing);

#endif
