/* What LEVEL_EVENTUAL demands of a counter, a bag or a set that only grows. Each query is judged alone. It returns the
 * effect of some of the updates that began before it returned. A final read also sees every update that had returned
 * before it began, and in a set every element that a read had returned by then. */
#ifndef GLV_VERIFY_EVENTUAL_H
#define GLV_VERIFY_EVENTUAL_H

#include "models/model.h"
#include "verify/verify.h"

/* Moments, each of which belongs to an update. What is there at the start has INT64_MIN and `initial`. */
struct moments {
    int64_t *at; /* ascending */
    uint32_t count;
    uint32_t initial;
};

/* The updates that add one element, or one amount. A set's has just the earliest of each moment. */
struct update_group {
    uint64_t value; /* an atom, or an amount modulo 2^64 */
    struct moments starts;
    struct moments deadlines; /* after which a final read must see them */
};

struct updates {
    const struct object *object;
    struct pool *pool;
    struct table by_value;
    VECTOR(struct update_group) groups;
    struct update_group all;
    int64_t last_start; /* of a checked query */
    uint32_t *tally;    /* by group; zeros between calls */
};

/* How many updates of a group a query may see. */
struct bounds {
    uint32_t least;
    uint32_t most;
};

/* For an object to which the level applies. False if memory or the effort ran out. */
bool glv_group_updates(struct updates *updates, const struct object *object, struct pool *pool, struct effort *effort);

static inline bool is_checked_query(const struct event *event)
{
    return is_checked(event) && !is_update(event) && !is_sync(event);
}

/* Those that are marked; or if no call was, the checked query that began last. */
static inline bool is_final(const struct updates *updates, const struct event *query)
{
    return updates->object->marks_final ? (query->flags & EVENT_FINAL) != 0 : query->stime == updates->last_start;
}

struct bounds glv_bounds(const struct updates *updates, const struct update_group *group, const struct event *query);
/* Likewise by the element or amount, which no update need have. */
struct bounds glv_bounds_of(const struct updates *updates, uint64_t value, const struct event *query);

/* For a bag or a set, where the result says all that matters of what was seen. */
bool glv_collection_allows(struct updates *updates, const struct event *query);
/* For a counter: what the updates that the query sees must add up to. False if its result is no integer. */
bool glv_sum_sought(const struct object *object, const struct event *query, uint64_t *sum);

/* glv_verify() at this level. ar lists the checked queries, in the order of their returns. For a counter, `seen` holds
 * for each query a number n and then n pairs: an amount, and how many updates of that amount it sees. For the amounts
 * not named it sees as many as the query before it. FIT_NO fills in the flaw. */
enum fit glv_verify_eventual(const struct object *object, const struct witness *witness, struct effort *effort,
                             struct flaw *flaw);

#endif
