/* Evaluates the predicates on a witness. Shares only the history and the sequential types with the search. */
#ifndef GLV_VERIFY_VERIFY_H
#define GLV_VERIFY_VERIFY_H

#include "models/object.h"

/* What a METHOD_CHOOSES call with an unchecked result took. */
struct choice {
    uint32_t event;
    atom result;
};

/* An abstract execution of one object, in event indices: ar determines vis. At LEVEL_LINEARIZABLE it leaves out pulls
 * and merges. */
struct witness {
    uint32_t *ar;
    uint32_t count;
    struct choice *choices;
    uint32_t choice_count;
    int64_t *seen; /* what the reads saw, at the levels of isolation.h and eventual.h, which say how */
    size_t seen_count;
};

enum predicate {
    PREDICATE_NONE,
    PREDICATE_TOTAL_ORDER,   /* ar lists every event once */
    PREDICATE_SESSION_ORDER, /* so is in ar */
    PREDICATE_REAL_TIME,     /* rb is in ar */
    PREDICATE_GLOBAL_ORDER,
    PREDICATE_THREAD_LOCAL_ORDER,
    PREDICATE_VIS,
    PREDICATE_RVAL,
    PREDICATE_NO_CONFLICT /* a snapshot holds the earlier writes to the keys that its transaction writes */
};

/* "GlobalOrder", "RVal" and so on. */
const char *glv_predicate_name(enum predicate predicate);

struct flaw {
    enum predicate predicate; /* PREDICATE_NONE if the witness is accepted */
    uint32_t event;           /* where it fails, or NONE */
};

/* False if the effort or the memory ran out first; effort->stop says which. */
bool glv_verify(const struct object *object, enum level level, const struct witness *witness, struct effort *effort,
                struct flaw *flaw);

#endif
