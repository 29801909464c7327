/* A complete assignment: each call stands at an instant of its interval, whether or not its result fits there.
 *
 * The state is a number of cells, and a call is an access to each of some of them. An access that finds the wrong value
 * is a conflict, and what follows it goes on as if it had found the right one. So a conflict stays where it is, and a
 * call that moves changes only what is next to its old and its new place. An assignment without conflicts is a witness.
 */
#ifndef GLV_SEARCH_WITNESS_MIN_CONFLICTS_ASSIGNMENT_H
#define GLV_SEARCH_WITNESS_MIN_CONFLICTS_ASSIGNMENT_H

#include "search/state/folded.h"
#include "search/state/key_uses.h"

#define ABSENT INT64_MAX /* the instant of a pending call that is left out, and of a call while it moves */

enum access_kind {
    ACCESS_WRITE, /* leaves `after` */
    ACCESS_SWAP,  /* finds `before` and leaves `after`; a read, if they are equal */
    ACCESS_MISS   /* finds anything but `before`, and leaves that: `after` follows the access before it */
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
    uint32_t tries; /* to repair it */
    uint8_t kind;
    bool noted; /* among the wrong ones */
};

struct cell {
    word initial;
    uint32_t last;       /* access, while the calls are being described */
    uint32_t first_from; /* its accesses as they were first laid out are a range of the assignment's `first_order` */
    uint32_t first_to;
};

/* Numbered as the folded history's actions, with one more that only ends the last one's accesses. */
struct placement {
    int64_t earliest; /* both are excluded */
    int64_t latest;
    int64_t instant;
    uint32_t accesses; /* from this one up to the next call's */
    uint32_t follower; /* the call whose `after` it is, or NONE */
};

/* A call that leaves a value in a cell. */
struct writer {
    int64_t tag; /* see tag_of() */
    int64_t earliest;
    int64_t latest; /* of this one and all before it with the same tag */
    uint32_t call;
};

/* A place for the call that is moving. Stretches go back in time: each ends where the one before it starts. */
struct stretch {
    int64_t from;
    int64_t cost;
};

struct min_conflicts {
    struct arena *arena;
    const struct folded *folded;
    bool unusable; /* the history has calls that this search does not serve */

    struct placement *calls;
    VECTOR(struct access) accesses; /* the ends of the cells' lists come after those that are counted */
    VECTOR(struct cell) cells;
    struct table cell_numbers;
    uint32_t *first_order;
    VECTOR(struct writer) writers; /* by tag and then by start */

    uint32_t *wrong; /* accesses: all that are conflicts, and some that no longer are */
    uint32_t wrong_count;
    uint64_t random;
    uint32_t temperature;                   /* of the present move: so many eighths are taken off each cost */
    VECTOR(struct stretch) stretches, sums; /* scratch */
    struct key_uses uses;                   /* likewise */
};

/* From cells.c. Fills the cells, the accesses and each call's first access. */
void glv_describe_accesses(struct min_conflicts *local);

/* Both note the conflicts that they cause. An access goes in at its call's instant, where its `previous` points. */
void glv_unlink_access(struct min_conflicts *local, uint32_t access);
void glv_link_access(struct min_conflicts *local, uint32_t access);

/* From move.c. Moves a call to a random instant near `focus`, mostly to one where its conflicts cost least. */
void glv_move_call(struct min_conflicts *local, uint32_t call, int64_t focus);

static inline bool misfits(const struct access *access, word held)
{
    return access->kind != ACCESS_WRITE && (held == access->before) == (access->kind == ACCESS_MISS);
}

static inline bool is_wrong(const struct min_conflicts *local, const struct access *access)
{
    return access->instant != ABSENT && misfits(access, local->accesses.at[access->previous].after);
}

static inline uint32_t head_of(const struct min_conflicts *local, uint32_t cell)
{
    return (uint32_t)local->accesses.count + 2 * cell;
}

/* A hash, since it only suggests which call to move. */
static inline int64_t tag_of(uint32_t cell, word value, bool pending)
{
    return (int64_t)hash_more(2 * (uint64_t)cell + pending, value);
}

static inline uint64_t draw(struct min_conflicts *local, uint64_t bound)
{
    return random_bits(&local->random) % bound;
}

/* With its first order. */
struct min_conflicts *glv_min_conflicts(const struct folded *folded, struct arena *arena);

#endif
