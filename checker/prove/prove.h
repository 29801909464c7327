/* Looks for a proof of a violation. It guesses from where the search was held up, and hands each guess to the proof
 * checker, so nothing here is trusted. */
#ifndef GLV_PROVE_PROVE_H
#define GLV_PROVE_PROVE_H

#include "search/decide.h"
#include "verify/proof/proof.h"

struct proving {
    const struct proof *proof; /* one that the proof checker has accepted, or NULL */
    const char *strategy;      /* that found it */
    uint32_t attempts;
    uint64_t steps;
};

/* For a decision whose verdict is a violation. Works for a bounded number of steps, about a second's worth. The proof
 * comes from `pool`. */
struct proving glv_prove(const struct object *object, enum level level, const struct decision *decision,
                         struct pool *pool);

#endif
