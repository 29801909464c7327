/* What the anomalies are recognised from. The counterexample says which results to look at; an anomaly then reasons
 * from the trace as recorded, other results included, and says only what holds in every ar of the level. */
#ifndef GLV_REPORT_ANOMALY_CONTEXT_H
#define GLV_REPORT_ANOMALY_CONTEXT_H

#include "report/story.h"

/* The names that more than one file gives. Scripts may rely on them. */
#define STALE_READ "stale read"
#define LOST_UPDATE "lost update"
#define NEVER_WRITTEN "value never written"
#define INTERMEDIATE_READ "intermediate read"
#define FUTURE_READ "value from the future"
#define UNMERGED_SEEN "unmerged update seen"
#define PAST_SNAPSHOT "update seen without a pull"
#define OWN_MISSED "own update missed"
#define TORN_MERGE "torn merge"
#define HELD_TWICE "lock held twice"
#define FREE_RELEASED "free lock released"
#define FIFO_ORDER "FIFO order"
#define DUPLICATE_DEQUEUE "duplicate dequeue"
#define NOT_EMPTY "empty while not empty"

struct entry {
    atom key;
    uint32_t event;
    uint32_t next;
    bool is_head;
};

/* Lists of events, one for each value. */
struct value_index {
    struct table heads;
    VECTOR(struct entry) entries;
};

/* `observer` returned a value that only `update` supplies. */
struct observation {
    uint32_t observer;
    uint32_t update;
    struct claim claim;
    uint32_t next;
};

struct context {
    struct story *story;
    const struct object *object;
    const struct event *events;
    enum level level;
    struct pool pool;
    struct events observed; /* the last few of the counterexample */
    /* The merge that publishes a weak update, and the pull or merge whose snapshot a weak call reads; NONE if there
     * is none. For any other call both are the call itself. */
    uint32_t *publisher;
    uint32_t *viewpoint;
    struct value_index supplies;
    struct value_index removals;    /* takes by result, a set's removes by argument, swaps by the value they replaced */
    struct table initial;           /* how often a container starts with each value */
    struct table first_observation; /* publisher to observation */
    VECTOR(struct observation) observations;
};

/* claims.c. Each walks from a cursor of 0: what a checked result shows to be there, and what a call may put there. */
bool glv_next_claim(const struct object *object, const struct event *event, uint32_t *cursor, struct claim *claim);
bool glv_next_supply(const struct object *object, const struct event *event, uint32_t *cursor, struct claim *claim);
/* The same claims, but no value of an `items` twice: each may cost a walk through a value index. Start from all
 * zeros. */
struct claim_walk {
    uint32_t cursor;
    struct table met;
    bool failed;
};
bool glv_next_new_claim(struct context *context, uint32_t event, struct claim_walk *walk, struct claim *claim);
/* Fills the value indices and the observations. False if memory is refused. */
bool glv_context_index(struct context *context);
uint32_t glv_initial_copies(const struct context *context, struct claim claim);
/* The entry after `entry` for this claim, or the first if `entry` is NULL. NULL at the end. */
const struct entry *glv_next_entry(const struct value_index *index, struct claim claim, const struct entry *entry);
/* The one call that can have put the value where `observer` finds it, or NONE. With no observer, the only one at all.
 */
uint32_t glv_only_source(const struct context *context, struct claim claim, uint32_t observer);

/* visibility.c. Whether an update is part of the state that a call's result comes from. */
enum visibility { NEVER_VISIBLE, MAYBE_VISIBLE, ALWAYS_VISIBLE };

static inline bool acts_weakly(const struct context *context, uint32_t event)
{
    return context->level != LEVEL_LINEARIZABLE && is_weak(&context->events[event]);
}

bool glv_context_link(struct context *context);
/* Whether a comes before b in every ar. False if either is NONE. */
bool glv_forced(const struct context *context, uint32_t a, uint32_t b);
/* Whether the update is in the l that the observer reads. */
bool glv_is_local(const struct context *context, uint32_t update, uint32_t observer);
enum visibility glv_visibility(const struct context *context, uint32_t update, uint32_t observer);
/* A result that shows the update to be visible to the observer, or NULL. */
const struct observation *glv_observation(const struct context *context, uint32_t update, uint32_t observer);
/* ALWAYS_VISIBLE, or an observation. */
bool glv_surely_sees(const struct context *context, uint32_t update, uint32_t observer);
/* Whether `first` is applied before `second`, if the observer sees both. */
bool glv_applied_before(const struct context *context, uint32_t first, uint32_t second, uint32_t observer);
/* Whether update a reaches the observer later than b, which may be NONE: for choosing what to show. */
bool glv_is_fresher(const struct context *context, uint32_t a, uint32_t b, uint32_t observer);

/* reasons.c. Each gives the reasons and edges for a fact that the matching test above has established. */
void glv_tell_forced(struct context *context, uint32_t a, uint32_t b, const char *consequence, const char *predicate);
void glv_tell_snapshot(struct context *context, uint32_t observer);
void glv_tell_visible(struct context *context, uint32_t update, uint32_t observer);
void glv_tell_invisible(struct context *context, uint32_t update, uint32_t observer);
void glv_tell_applied_before(struct context *context, uint32_t first, uint32_t second, uint32_t observer);
/* The name for missing an update that glv_surely_sees(), which may add to the summary, or for seeing one that is
 * NEVER_VISIBLE. */
const char *glv_name_missed(struct context *context, uint32_t update, uint32_t observer, const char *otherwise);
const char *glv_name_seen(const struct context *context, uint32_t update, uint32_t observer);
/* Whether no checked call starts after this one has returned, so that what it misses is never seen again. */
bool glv_is_final(const struct context *context, uint32_t event);

/* An anomaly either tells its story about the subject and returns its name, or says nothing and returns NULL.
 * Each is a proof by itself, but for glv_anomaly_likely_overwritten and glv_anomaly_part_of_merge, which only describe
 * what the counterexample proves. */
typedef const char *anomaly(struct context *context, uint32_t subject);

anomaly glv_anomaly_no_source, glv_anomaly_used_twice;           /* origin.c */
anomaly glv_anomaly_overwritten, glv_anomaly_likely_overwritten; /* overwritten.c */
anomaly glv_anomaly_overlooked, glv_anomaly_split_batch;         /* overlooked.c */
anomaly glv_anomaly_miscount, glv_anomaly_part_of_merge;         /* count.c */
anomaly glv_anomaly_same_count, glv_anomaly_count_fell;          /* count_pairs.c */
anomaly glv_anomaly_wrong_reply;                                 /* transactions.c */
anomaly glv_anomaly_missing_text;                                /* text.c */
anomaly glv_anomaly_wrong_list;                                  /* bulk.c */
anomaly glv_anomaly_mutex;                                       /* mutex.c */

/* text.c. The one put that the observer may see and that its result starts with, or NONE. */
uint32_t glv_only_put(const struct context *context, uint32_t observer);
/* transactions.c. For a claim that no call supplies: tells of one that wrote and overwrote it, if there is one. */
bool glv_tell_intermediate(struct context *context, uint32_t subject, struct claim claim);

#endif
