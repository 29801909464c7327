/* Asks the search about an object of which most results are forgotten. */
#ifndef GLV_REPORT_PROBE_H
#define GLV_REPORT_PROBE_H

#include "report/report.h"

/* Some events of an object. */
struct events {
    uint32_t *at;
    uint32_t count;
};

struct prober {
    const struct trial *trial;
    const struct object *object;
    uint64_t allowance; /* steps left for all further questions */
    uint64_t patience;  /* steps for one question */
};

struct question {
    struct events checked; /* every other result is forgotten */
    uint32_t subject;      /* NONE, or one more event, which the witness will hold */
    atom result;           /* what the subject is supposed to have returned; ATOM_NONE leaves that open */
};

static inline bool is_query(const struct event *event)
{
    return event->kind == GLV_WEAK_READ || event->kind == GLV_STRONG_READ;
}

struct prober glv_prober(const struct trial *trial, const struct object *object, uint64_t allowance);

/* False once every answer would be unknown. */
bool glv_can_probe(const struct prober *prober);

/* The decision speaks of the whole object's events. Its witness comes from `pool`, unless that is NULL, and leaves out
 * events that cannot bear on the question. */
struct decision glv_probe(struct prober *prober, const struct question *question, struct pool *pool);

/* Whether these few results are refuted with no search, by one of the anomalies. False proves nothing. */
bool glv_probe_quickly(struct prober *prober, struct events checked);

/* Whether one of the object's last few `results` shows an anomaly, which proves the object a violation. */
bool glv_shows_anomaly(const struct trial *trial, const struct object *object, struct events results);

/* The checked events in the order in which they returned. False if memory is refused. */
bool glv_results_in_order(const struct object *object, struct pool *pool, struct events *results);

/* A subset of `results` that cannot all be right, in the same order. Takes one of `sharers` shares of the steps for
 * shrinking. False if memory is refused. */
bool glv_shrink(const struct trial *trial, const struct object *object, unsigned sharers, struct events results,
                const struct conflict *conflict, struct pool *pool, struct events *observed, bool *minimal);

#endif
