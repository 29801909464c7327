/* Checks a proof that an object's history is a violation. Beyond this folder it trusts only the history, the models,
 * and ../eventual.c. Each model argues for its own views, and models/features.c says what calls do to features. Read
 * relaxed.h next: it defines an execution, and the terms that the steps use.
 *
 * A proof names relaxations. Each turns every consistent history into a consistent one, so if what is left has no
 * execution, the history had none. The checker applies them itself, in this order, and then refutes the rest:
 *
 *   view      may      the object becomes one of a simpler model, as its own model says    its `relax`
 *   fold      always   weak calls become parts of their process's pulls and merges         fold.c
 *   forget    may      some calls may be left out, and nothing waits for them              fold.c
 *   cut       may      only a window of time is kept                                       fold.c
 *   project   may      only the calls on some values or keys are kept                      project.c
 *   abstract  or may   only some features of the state are kept, such as a value's count   abstract.c
 *   exhaust   ends     tries every order                                                   exhaust.c
 *   count     or ends  bounds a feature at one result, or between two                      count.c
 *   balance   or ends  bounds a feature at the end                                         count.c
 *   overtake  or ends  counts that items left a queue ahead of older ones                  count.c
 *
 * Two kinds of proof stand alone, without relaxations:
 *
 *   inferences         a cycle of dependencies among transactions, or cases of those       dependencies.c
 *   query              at LEVEL_EVENTUAL, one query that no set of updates explains        query.c
 *
 * A proof is untrusted. It only selects, and every selection is sound, so no proof refutes a consistent history. */
#ifndef GLV_VERIFY_PROOF_PROOF_H
#define GLV_VERIFY_PROOF_PROOF_H

#include "verify/proof/dependencies.h"

enum { MAX_PATH = 2, MAX_VIEWS = 2 };

/* Names a value by where it stands: in an event's argument or result, or in the initial state, and then down lists. */
struct reference {
    enum { IN_IVAL, IN_OVAL, IN_INIT } root;
    uint32_t event;
    uint32_t depth;
    uint32_t path[MAX_PATH];
};

struct references {
    struct reference *at;
    uint32_t count;
};

enum projection { PROJECT_NOTHING, PROJECT_VALUES, PROJECT_FEATURES };
enum ending { END_EXHAUST, END_COUNT, END_OVERTAKE, END_BALANCE, END_QUERY };

/* Events are indices into the object. Start from plain_proof(). */
struct proof {
    /* A view, and then a view of that, each counted from 1; 0 for none. References are to the last one's events. */
    uint32_t views[MAX_VIEWS];

    bool forgets; /* every event but those in `remembered` */
    uint32_t *remembered;
    uint32_t remembered_count;

    uint32_t from; /* the cut runs from this event's start; NONE for the beginning */
    uint32_t to;   /* to this event's return; NONE for the end */

    enum projection projection;
    struct references *sets; /* the one set of values to project onto, or a set for each feature */
    uint32_t set_count;

    enum ending ending;
    uint32_t first; /* the events that an ending speaks of; this one may be NONE */
    uint32_t second;

    const struct txn_proof *inferences; /* if not NULL, the whole proof */
};

/* Tries every order of the whole history. */
static inline struct proof plain_proof(void)
{
    return (struct proof){.from = NONE, .to = NONE, .first = NONE, .second = NONE};
}

enum proof_outcome {
    PROOF_REFUTES,
    PROOF_FAILS,  /* a step does not apply to this history, or what is left is not refuted */
    PROOF_STOPPED /* effort->stop says why */
};

enum proof_outcome glv_check_proof(const struct object *object, enum level level, const struct proof *proof,
                                   struct effort *effort);

/* FIT_YES if nothing that the query may see at LEVEL_EVENTUAL gives its result. */
enum fit glv_refutes_query(const struct object *object, uint32_t query, struct effort *effort);

/* ATOM_NONE if the object has no such value. */
atom glv_value_at(const struct object *object, struct reference reference);

#endif
