/* Looks for a proof of a violation. It guesses from where the search was held up, and hands each guess to the proof
 * checker, so nothing here is trusted. */
#ifndef GLV_PROVE_PROVE_H
#define GLV_PROVE_PROVE_H

#include "verify/proof/proof.h"

struct proving {
    const struct proof *proof; /* one that the proof checker has accepted, or NULL */
    const char *strategy;      /* that found it */
    uint32_t lead;             /* the event that it started from */
    uint32_t attempts;
    uint64_t steps;
};

enum { SHORT_HISTORY = 12 }; /* events, whose orders can all be tried at once */

/* `leads` are the events that most likely take part, at least one. Gives up after about so many steps. The proof comes
 * from `pool`. */
struct proving glv_find_proof(const struct object *object, enum level level, const uint32_t *leads, uint32_t lead_count,
                              uint64_t steps, struct pool *pool);
/* Makes one attempt, with a proof that the caller has. */
struct proving glv_confirm_proof(const struct object *object, enum level level, const struct proof *proof,
                                 uint64_t steps, struct pool *pool);

#endif
