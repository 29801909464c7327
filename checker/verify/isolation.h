/* What each level demands of transactions. They need a total order, ar. A state is what some prefix of ar leaves, and a
 * read returns a state from before its transaction, with that transaction's own earlier steps on top. */
#ifndef GLV_VERIFY_ISOLATION_H
#define GLV_VERIFY_ISOLATION_H

#include "models/model.h"
#include "verify/verify.h"

enum isolation {
    READ_COMMITTED,     /* any state for each read; but the state just before it, for a key that it has written */
    SNAPSHOT_ISOLATION, /* one state for all reads, which holds every earlier writer of the keys that it writes */
    SERIALIZABLE        /* the state just before it */
};

struct demands {
    enum isolation isolation;
    bool session;   /* that state holds the earlier transactions of its process */
    bool real_time; /* and those that returned before it began */
};

/* For any level but LEVEL_EVENTUAL. */
static inline struct demands demands_of(enum level level)
{
    switch (level) {
    case LEVEL_READ_COMMITTED:
        return (struct demands){READ_COMMITTED, false, false};
    case LEVEL_SNAPSHOT_ISOLATION:
        return (struct demands){SNAPSHOT_ISOLATION, false, false};
    case LEVEL_STRONG_SESSION_SNAPSHOT_ISOLATION:
        return (struct demands){SNAPSHOT_ISOLATION, true, false};
    case LEVEL_STRONG_SNAPSHOT_ISOLATION:
        return (struct demands){SNAPSHOT_ISOLATION, true, true};
    case LEVEL_SERIALIZABLE:
    case LEVEL_LITERAL:
        return (struct demands){SERIALIZABLE, false, false};
    case LEVEL_STRONG_SESSION_SERIALIZABLE:
    case LEVEL_SESSION:
        return (struct demands){SERIALIZABLE, true, false};
    default:
        return (struct demands){SERIALIZABLE, true, true};
    }
}

/* Whether every history that meets `stronger` meets `weaker`. */
static inline bool implies(struct demands stronger, struct demands weaker)
{
    return stronger.isolation >= weaker.isolation && stronger.session >= weaker.session &&
           stronger.real_time >= weaker.real_time;
}

/* glv_verify() for a transactional model. A state is given as the length of its prefix, and witness->seen holds, for
 * each transaction in ar order: nothing if serializable; its one state under snapshot isolation; and under read
 * committed a state for each of its read steps. FIT_NO fills in the flaw. */
enum fit glv_verify_transactions(const struct object *object, enum level level, const struct witness *witness,
                                 struct effort *effort, struct flaw *flaw);

#endif
