/* The proof finder as a refuter. It needs no argument of its own: the proof checker has accepted what it finds. */
#include "prove/prove.h"
#include "search/refute/refuters.h"

bool glv_refute_by_proof(struct problem *problem, uint32_t event, uint64_t steps, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct proving proving = glv_find_proof(problem->timed, problem->level, &event, 1, steps, &scratch.pool);
    if (proving.proof)
        *conflict = (struct conflict){.culprit = proving.lead};
    else
        spend(problem->search, proving.steps);
    return proving.proof != NULL;
}
