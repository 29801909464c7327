/* An order in the making: each call stands at an instant of its interval, whether or not its result fits there.
 *
 * The state is a number of cells, and a call is an access to each of some of them. An access that finds the wrong value
 * is a conflict, and what follows it goes on as if it had found the right one. So a conflict stays where it is, and a
 * call that moves changes only what is next to its old and its new place. A sketch without conflicts is a witness. */
#ifndef GLV_SEARCH_MEND_SKETCH_H
#define GLV_SEARCH_MEND_SKETCH_H

#include "search/mend/mend.h"

#define ABSENT INT64_MAX /* the instant of a pending call that is left out, and of a call while it moves */

enum effect {
    EFFECT_WRITE, /* leaves `after` */
    EFFECT_SWAP,  /* finds `before` and leaves `after`; a read, if they are equal */
    EFFECT_MISS   /* finds anything but `before`, and leaves that: `after` follows the access before it */
};

/* Those of one cell are a list by instant and then by number, between two writes that belong to no call. */
struct access {
    int64_t instant;
    word before;
    word after;
    uint32_t previous;
    uint32_t next;
    uint32_t call;
    uint32_t cell;
    uint32_t tries; /* to mend it */
    uint8_t effect;
    bool noted; /* among the sketch's conflicts */
};

struct cell {
    word initial;
    uint32_t last;       /* access, while the calls are being described */
    uint32_t rough_from; /* its accesses as they were first laid out are a range of the sketch's `rough` */
    uint32_t rough_to;
};

/* Numbered as the plan's actions, with one more that only ends the last one's accesses. */
struct placement {
    int64_t earliest; /* both are excluded */
    int64_t latest;
    int64_t instant;
    uint32_t accesses; /* from this one up to the next call's */
    uint32_t follower; /* the call whose `after` it is, or NONE */
};

/* A call that leaves a value in a cell. */
struct giver {
    int64_t gift; /* see gift_of() */
    int64_t earliest;
    int64_t latest; /* of this one and all before it with the same gift */
    uint32_t call;
};

/* A place for the call that is moving. Stretches go back in time: each ends where the one before it starts. */
struct stretch {
    int64_t from;
    int64_t cost;
};

struct sketch {
    struct attempt *attempt;
    const struct plan *plan;
    bool unfit;   /* the history cannot be sketched */
    bool refused; /* memory was */

    struct placement *calls;
    VECTOR(struct access) accesses; /* the ends of the cells' lists come after those that are counted */
    VECTOR(struct cell) cells;
    struct table cell_numbers;
    uint32_t *rough;
    VECTOR(struct giver) givers; /* by gift and then by start */

    uint32_t *conflicts; /* all of them, and some that no longer are */
    uint32_t conflict_count;
    uint64_t random;
    uint32_t heat;                          /* of the present move: so many eighths are taken off each cost */
    VECTOR(struct stretch) stretches, sums; /* scratch */
};

/* From cells.c. Fills the cells, the accesses and each call's first access. */
void glv_describe_accesses(struct sketch *sketch);

/* Both note the conflicts that they cause. An access goes in at its call's instant, where its `previous` points. */
void glv_take_out(struct sketch *sketch, uint32_t access);
void glv_put_in(struct sketch *sketch, uint32_t access);

/* From move.c. Moves a call to a random instant near `focus`, mostly to one where its conflicts cost least. */
void glv_move_call(struct sketch *sketch, uint32_t call, int64_t focus);

static inline bool misfits(const struct access *access, word held)
{
    return access->effect != EFFECT_WRITE && (held == access->before) == (access->effect == EFFECT_MISS);
}

static inline bool is_conflict(const struct sketch *sketch, const struct access *access)
{
    return access->instant != ABSENT && misfits(access, sketch->accesses.at[access->previous].after);
}

static inline uint32_t head_of(const struct sketch *sketch, uint32_t cell)
{
    return (uint32_t)sketch->accesses.count + 2 * cell;
}

/* A hash, since it only suggests which call to move. */
static inline int64_t gift_of(uint32_t cell, word value, bool pending)
{
    return (int64_t)hash_more(2 * (uint64_t)cell + pending, value);
}

static inline uint64_t random_below(struct sketch *sketch, uint64_t bound)
{
    return hash_word(sketch->random += UINT64_C(0x9e3779b97f4a7c15)) % bound;
}

#endif
