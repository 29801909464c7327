/* The lazy search's state, shared by its set-up, its choice of moves and its backtracking. */
#ifndef GLV_SEARCH_QUEUE_SEARCH_H
#define GLV_SEARCH_QUEUE_SEARCH_H

#include "search/queue/agenda.h"

enum step {
    STEP_OPEN,    /* a batch's items are the next to be taken */
    STEP_TAKE,    /* a take removes the next item */
    STEP_PENDING, /* the earliest pending dequeue that is left removes it */
    STEP_EMPTY    /* a take finds the queue empty */
};

struct move {
    enum step step;
    uint32_t call; /* in the agenda of batches or of takes; for STEP_PENDING, an index into ledger->pending */
    float delay;   /* moves are tried by delay, and then by slack */
    float slack;
};

struct value {
    uint32_t surveyed; /* the latest survey that found a free take of it */
    uint32_t take;     /* the most urgent one of those */
    int32_t spare;     /* its remaining copies, less the remaining takes that must have one */
    bool wanted;       /* some checked take returned it */
    bool batched;      /* some copy shares its batch with other items */
};

/* All of it follows from which calls are done and from `item`. */
struct position {
    uint64_t hash; /* of the calls that are done */
    int64_t now;   /* their latest start */
    uint32_t item; /* the open batch's remaining items are [item, end); both are NONE between batches */
    uint32_t end;
    uint32_t pending_used;
    uint32_t takes_done;
    uint32_t idle_takes; /* unchecked takes that found the queue empty */
};

struct search {
    struct attempt *attempt;
    struct pool *pool;
    const struct ledger *ledger;
    struct agenda batches; /* two have the same sort only if no result can tell their items apart */
    struct agenda takes;   /* the sort is the take's value */
    struct value *values;
    int32_t *idle_targets; /* by take's call: a guess at idle_takes - pending_used when the next claim is made */
    struct position at;
    uint32_t surveys;
    VECTOR(struct move) moves; /* of all open choices, the latest last */
};

/* For a search that has only its attempt, pool and ledger. OUTCOME_FOUND once it is ready. It refutes a value that is
 * taken more often than it is published. */
enum outcome glv_search_prepare(struct search *search);
/* Appends the moves that are worth trying here, the most promising last. False if memory is refused. */
bool glv_search_moves(struct search *search);

#endif
