/* Proofs that transactions have no order that their level allows (isolation.h).
 *
 * A proof is a list of inferences. Each shows that no execution meets its assumptions: by a cycle of dependencies, by a
 * read that is impossible, or by cases, which are earlier inferences. The last one assumes nothing. */
#ifndef GLV_VERIFY_PROOF_DEPENDENCIES_H
#define GLV_VERIFY_PROOF_DEPENDENCIES_H

#include "models/txn.h"
#include "verify/isolation.h"

/* One step of one transaction. */
struct txn_access {
    uint32_t event; /* NONE for no access at all */
    uint32_t step;
};

#define NO_ACCESS ((struct txn_access){NONE, 0})

/* Every kind but DEPENDENCY_RW says that `from` is in the state that `to` reads. */
enum dependency_kind {
    DEPENDENCY_WW,       /* both write a key, and `from` comes first */
    DEPENDENCY_WR,       /* `to` reads what `from` wrote */
    DEPENDENCY_RW,       /* `from` reads a key, in a state that lacks the write of `to` */
    DEPENDENCY_PROCESS,  /* the steps do not matter */
    DEPENDENCY_REAL_TIME /* likewise */
};

struct dependency {
    enum dependency_kind kind;
    struct txn_access from;
    struct txn_access to;
    struct txn_access
        shown_by; /* a read that gives away the order of two writes, where that is needed and not assumed */
};

/* A question that the values leave open, and one answer. */
struct assumption {
    enum { ASSUME_ORDER, ASSUME_WRITER } kind;
    /* ASSUME_ORDER: the event `answer` comes before about.event. ASSUME_WRITER: it wrote what the read `about`
     * returned, or for a list what stands at `place`. NONE is a register's initial state. */
    struct txn_access about;
    uint32_t place;
    uint32_t answer;
};

enum txn_rule {
    RULE_CYCLE,           /* its `parts` are dependencies */
    RULE_IMPOSSIBLE_READ, /* no state gives `read`; or with `other`, no order of appends gives both */
    RULE_ORDER_CASES,     /* its `parts` are cases, for either order of read.event and other.event */
    RULE_WRITER_CASES     /* likewise for each writer of the first value in `read` that has several */
};

/* Within one of the proof's arrays. */
struct sublist {
    uint32_t first;
    uint32_t count;
};

struct inference {
    enum txn_rule rule;
    struct txn_access read;
    struct txn_access other;
    struct sublist parts;
    struct sublist assumptions;
};

/* All zeros is empty. Sublists must lie within their arrays; all else is untrusted. */
struct txn_proof {
    VECTOR(struct inference) inferences;
    VECTOR(struct dependency) dependencies;
    VECTOR(struct assumption) assumptions;
    VECTOR(uint32_t) cases; /* inferences */
};

/* "ww", "wr", "rw", "process" and "realtime", by kind; NULL ends the table. */
extern const char *const glv_dependency_names[];

/* FIT_YES if the proof shows that the object is a violation at this level, and FIT_NO if it does not. FIT_NO_MEMORY if
 * the memory or the effort ran out. */
enum fit glv_check_txn_proof(const struct object *object, enum level level, const struct txn_proof *proof,
                             struct effort *effort);

/* The reads that a proof rests on, counted from 0 up to txn_proof_reads(). Some are NO_ACCESS, and some repeat. */
struct txn_access glv_txn_proof_read(const struct txn_proof *proof, size_t index);

static inline size_t txn_proof_reads(const struct txn_proof *proof)
{
    return 2 * (proof->inferences.count + proof->dependencies.count);
}

/* The step with what it returned. TXN_MALFORMED if there is no such step, or it is a read that is not checked. */
struct txn_step glv_step_at(const struct object *object, struct txn_access access);

/* Whether no history at this level can have a cycle with edges of these kinds. */
bool glv_cycle_is_forbidden(const struct dependency *cycle, uint32_t length, struct demands demands);

#endif
