/* For the checker of transaction proofs: whose writes a read must have seen, by the values that it returned. */
#ifndef GLV_VERIFY_PROOF_READS_H
#define GLV_VERIFY_PROOF_READS_H

#include "models/txn.h"
#include "verify/proof/dependencies.h"

/* What one transaction does to one key, known by its last write to a register, or by its first append to a list. */
struct writer {
    atom key;
    atom value;
    uint32_t event;
    uint32_t next; /* with the same hash of key and value */
};

enum reading {
    READING_NONE,       /* it is no checked read, or it is a register's after the transaction's own write */
    READING_IMPOSSIBLE, /* at every level */
    READING_AMBIGUOUS,  /* `seen` stops at a value that has several writers */
    READING_COMPLETE,
    READING_STOPPED /* the memory or the effort ran out */
};

/* Set the first three; the rest starts as zeros. */
struct reads {
    const struct object *object;
    struct effort *effort;
    struct pool *pool;
    struct table keys; /* those that the proof reads, each with a number */
    VECTOR(struct writer) writers;
    struct table first_writer; /* by the hash of key and value */
    struct table assumed;      /* from a `question` to the event that wrote there, or object->count for none did */

    /* What glv_trace_read() found. */
    VECTOR(uint32_t) seen;       /* a list's writers in order, or a register's last writer if it has one */
    VECTOR(uint32_t) candidates; /* if ambiguous: all who may have written that value; NONE is the initial state */
    uint64_t question;           /* if ambiguous: a place in a key's list, or a read of a register */
    struct table traced;         /* from an event to the last trace that it was seen in */
    uint32_t traces;
};

/* First name every read that will be traced, then index. Each is false if the memory or the effort ran out. */
bool glv_expect_read(struct reads *reads, struct txn_access read);
bool glv_index_writers(struct reads *reads);

/* Who wrote what this read of a register returned, or what stands at this place of the list that it reads. */
uint64_t glv_question_about(const struct reads *reads, struct txn_access read, uint32_t place);
enum reading glv_trace_read(struct reads *reads, struct txn_access read);

#endif
