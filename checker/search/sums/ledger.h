/* A history of commuting updates, with its weak events folded away. */
#ifndef GLV_SEARCH_SUMS_LEDGER_H
#define GLV_SEARCH_SUMS_LEDGER_H

#include "search/technique.h"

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
    uint32_t observer; /* the entry at which `reason` looks; NONE for session order */
    uint32_t reason;
};

/* The amounts' magnitudes add up to less than this, so no sum or difference wraps. */
#define LEDGER_RANGE (INT64_C(1) << 61)

struct ledger {
    VECTOR(struct entry) entries;
    VECTOR(struct precedence) precedences;
    /* For a collection. For each event, the entry that makes an update global, or at which a read looks; NONE for an
     * update that is never merged, and for a read of the initial snapshot. */
    uint32_t *carriers;
};

/* Each gives OUTCOME_FOUND if the search can go ahead. */
enum outcome glv_fill_ledger(struct attempt *attempt, struct ledger *ledger);
/* Whether the updates of a collection can be taken to commute. Call it before filling the ledger. */
enum outcome glv_check_growth(struct attempt *attempt);
/* Turns `contains` and `items` into precedences. */
enum outcome glv_add_memberships(struct attempt *attempt, struct ledger *ledger);

#endif
