/* Decides one object at one level. docs/search.md gives the design, and portfolio.c the strategy. */
#ifndef GLV_SEARCH_DECIDE_H
#define GLV_SEARCH_DECIDE_H

#include "prove/prove.h"
#include "search/core/conflict.h"
#include "search/core/techniques.h"
#include "verify/verify.h"

enum verdict { VERDICT_CONSISTENT, VERDICT_VIOLATION, VERDICT_UNKNOWN };

struct decision {
    enum verdict verdict;
    struct witness witness;        /* if consistent; the verifier has accepted it */
    struct conflict conflict;      /* if a violation */
    const struct txn_proof *proof; /* of a violation, if the dependency graph found it; not yet checked */
    enum stop stop;        /* if unknown; STOP_NONE then means a bug: the verifier rejected the search's witness */
    uint32_t reached;      /* if unknown: about how many events the search got past */
    const char *technique; /* the title of the one that decided */
    int64_t search_time;   /* nanoseconds */
    int64_t verify_time;
};

/* The witness and the proof come from `pool`. The same arguments and step limit give the same decision, unless time or
 * memory runs out. A model with its own merge must not be asked about LEVEL_LITERAL, nor any about a level that
 * glv_level_objection() refuses. */
void glv_decide(const struct object *object, enum level level, technique_set disabled, struct effort *effort,
                struct pool *pool, struct decision *decision);

/* Looks for a proof of a violation that glv_decide() has found. */
struct proving glv_prove(const struct object *object, enum level level, const struct decision *decision,
                         struct pool *pool);

#endif
