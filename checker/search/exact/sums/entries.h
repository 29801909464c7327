/* A history of commuting updates, with its weak events folded away. The state is determined by which updates have
 * happened, so a result only says what those add up to, or that a certain one is or is not among them. */
#ifndef GLV_SEARCH_EXACT_SUMS_ENTRIES_H
#define GLV_SEARCH_EXACT_SUMS_ENTRIES_H

#include "search/core/problem.h"

/* An su, an sr, a pull or a merge. One that demands a sum is an observer; any other is free. */
struct entry {
    int64_t stime;
    int64_t rtime;  /* INT64_MAX with `pending` */
    int64_t amount; /* what it adds: to a counter's value, or to a collection's size */
    int64_t demand; /* what the amounts before it must add up to */
    uint32_t event;
    uint32_t reason; /* the checked event that makes the demand, or NONE if there is no demand */
    bool pending;
};

/* One entry must come before another. */
struct precedence {
    uint32_t first;
    uint32_t second;
    uint32_t reason; /* the checked event that demands it; NONE for session order */
};

/* The amounts' magnitudes add up to less than this, so no sum or difference wraps. */
#define SUM_RANGE (INT64_C(1) << 61)

struct sum_history {
    VECTOR(struct entry) entries;
    VECTOR(struct precedence) precedences;
};

enum setup glv_fold_sums(struct sum_history *history, const struct object *object, struct arena *arena,
                         struct conflict *conflict);

/* From membership.c. Whether the updates of a collection can be taken to commute. */
bool glv_only_grows(const struct object *object, struct search *search);
/* Turns `contains` and `items` into precedences. `entry_of` has, for each event, the entry that makes an update global,
 * or at which a read looks; NONE for an update that is never merged, and for a read of the initial state. */
enum setup glv_add_memberships(struct sum_history *history, const struct object *object, const uint32_t *entry_of,
                               struct arena *arena, struct conflict *conflict);

#endif
