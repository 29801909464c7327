/* The checker as a library (libglv-check).
 *
 *     glv_check_options options = {.model = "queue"};
 *     glv_result *result = glv_check_events(events, count, &options);
 *     if (glv_result_verdict(result) != GLV_VERDICT_CONSISTENT)
 *         fputs(glv_result_text(result), stderr);
 *     glv_result_free(result);
 *
 * Any number of checks may run at once. One result belongs to one thread at a time. */
#ifndef GLV_CHECK_H
#define GLV_CHECK_H

#include <glv/model.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum glv_level {
    GLV_LEVEL_GL,           /* real time and session order count; linearizability, if every event is strong */
    GLV_LEVEL_SESSION,      /* gl-session: real time does not count */
    GLV_LEVEL_LITERAL,      /* gl-literal: the four predicates alone */
    GLV_LEVEL_LINEARIZABLE, /* weak calls are taken as strong; pulls and merges are dropped */
    /* For transactions, by Elle's names. */
    GLV_LEVEL_STRICT_SERIALIZABLE,
    GLV_LEVEL_STRONG_SESSION_SERIALIZABLE,
    GLV_LEVEL_SERIALIZABLE,
    GLV_LEVEL_STRONG_SNAPSHOT_ISOLATION,
    GLV_LEVEL_STRONG_SESSION_SNAPSHOT_ISOLATION,
    GLV_LEVEL_SNAPSHOT_ISOLATION,
    GLV_LEVEL_READ_COMMITTED,
    GLV_LEVEL_EVENTUAL /* counters, bags and sets that grow: reads may be stale, but the last is not */
} glv_level;

/* The numbers are the exit statuses of glv-check. */
typedef enum glv_verdict {
    GLV_VERDICT_CONSISTENT, /* an abstract execution was found, and the verifier accepted it */
    GLV_VERDICT_VIOLATION,  /* none exists */
    GLV_VERDICT_ERROR,      /* bad input or options */
    GLV_VERDICT_UNKNOWN     /* out of time or memory */
} glv_verdict;

/* All zeros, or NULL in its place, gives the defaults. */
typedef struct glv_check_options {
    const char *model;           /* a built-in model; by default the trace's header or its method names tell */
    const glv_model *user_model; /* in place of `model`; must outlive the result */
    const char *init;            /* every object's initial state, as JSON */
    glv_level level;
    unsigned jobs;      /* the most threads to use; 0 and 1 both mean the calling thread alone */
    double timeout;     /* seconds, reading and explaining included; 0 for no limit */
    size_t max_memory;  /* bytes, not counting what a user's model allocates itself; 0 for no limit */
    uint32_t shard;     /* check only the objects that fall to this shard, counted from 1, */
    uint32_t shards;    /* of so many; 0 for all objects */
    bool independent;   /* Jepsen: each :value is [key value] */
    bool strict_nil;    /* Jepsen: check the reads that return nil */
    bool colour;        /* glv_result_text() may use terminal colours */
    const char *rename; /* the history's own names for keys and methods, as in "op=type,set=write" */
    size_t capacity;    /* of every queue, stack or deque; 0 for what the header says, or else none */
    void *reserved[6];  /* for later versions; leave zero */
} glv_check_options;

typedef struct glv_result glv_result;

/* Each keeps nothing of its arguments but the user's model. NULL means that memory ran out at once; every function
 * below takes that as a result whose verdict is unknown. An event's id is its index, or its position in the file. */
GLV_API glv_result *glv_check_events(const glv_event *events, size_t count, const glv_check_options *options);
/* `path` is a trace, a table or a Jepsen history, gzipped or not, a Jepsen store folder, or "-" for standard input. */
GLV_API glv_result *glv_check_file(const char *path, const glv_check_options *options);

GLV_API glv_verdict glv_result_verdict(const glv_result *result);

/* A violation is explained only when one of the next four is first called, so a verdict alone is cheap. What they
 * return lives as long as the result. */

/* What glv-check prints: the verdict, with the explanation or the error. Ends in a newline; never NULL. */
GLV_API const char *glv_result_text(glv_result *result);
/* The line of `glv-check --json`, with its newline; never NULL. */
GLV_API const char *glv_result_json(glv_result *result);
/* The page of `glv-check --html`; NULL if the history could not be read, or memory ran out. */
GLV_API const char *glv_result_html(glv_result *result);
/* The ascending ids of the events whose results cannot all be right. Returns how many; 0 if there is no violation, or
 * memory ran out. */
GLV_API size_t glv_result_observed(glv_result *result, const uint32_t **ids);

GLV_API void glv_result_free(glv_result *result);

/* As in "1.2.3". */
GLV_API const char *glv_check_version(void);

#ifdef __cplusplus
}
#endif

#endif
