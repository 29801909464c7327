/* Results that count: a counter's value and a container's size. The updates that a call must see, and those that it
 * may see, bound what it can return. */
#ifndef GLV_REPORT_ANOMALY_COUNT_H
#define GLV_REPORT_ANOMALY_COUNT_H

#include "report/anomaly/context.h"

/* The least and the most that some updates add. */
struct change {
    int64_t least, most;
};

struct updates {
    int64_t count;
    struct change sum;
};

struct bounds {
    int64_t initial;
    int64_t own;            /* what the call itself adds */
    int64_t seen;           /* its result without that */
    struct updates certain; /* those that it must see */
    struct updates open;    /* and that it may see, so that each may also add 0 */
    struct change range;    /* of `seen` */
    int64_t local;          /* what its process's unmerged updates add; they are among the certain ones */
    bool only_grows;
    uint32_t last_rise, last_fall; /* the freshest in g that it must see */
    uint32_t last_local;
    uint32_t next_rise, next_fall; /* the first that it cannot see */
};

/* count.c. False if the amount is too large to reason about, or if the subject's result is no count. */
bool glv_change_of(const struct context *context, uint32_t update, struct change *change);
bool glv_find_bounds(const struct context *context, uint32_t subject, struct bounds *bounds);

/* count_terms.c. Spells out the sum behind the bounds, with the updates that are shown as terms of their own. */
void glv_tell_sum(struct context *context, uint32_t subject, const struct bounds *bounds);
/* Adds the few updates that the sum is made of to the shown calls, or of many the latest. */
void glv_show_terms(struct context *context, uint32_t subject);
/* Shows the latest merges or strong updates that overlap in time, since a race between them is how an update gets
 * lost. `missing` is the amount to account for. False if there are none. */
bool glv_tell_overlap(struct context *context, uint32_t subject, int64_t missing);

static inline void add_update(struct updates *updates, struct change change, enum visibility visibility)
{
    updates->count++;
    updates->sum.least += visibility == ALWAYS_VISIBLE || change.least < 0 ? change.least : 0;
    updates->sum.most += visibility == ALWAYS_VISIBLE || change.most > 0 ? change.most : 0;
}

#endif
