/* Makes and changes plans. Changing bytes blindly would mostly put pauses at steps that no call reaches. */
#ifndef GLV_FUZZ_DRIVER_MUTATE_H
#define GLV_FUZZ_DRIVER_MUTATE_H

#include "machine/plan.h"

/* Exactly so many threads, of so many calls each. All zeros leaves both free. */
struct shape {
    unsigned threads, calls;
};

/* Changes the plan a little, or replaces it. */
void glv_fuzz_mutate_plan(struct plan *plan, struct shape shape, uint64_t *random);
/* Changes only its pauses and weaknesses. */
void glv_fuzz_reschedule_plan(struct plan *plan, uint64_t *random);

void glv_fuzz_make_sequential(struct plan *plan);
void glv_fuzz_remove_calls(struct plan *plan, unsigned first, unsigned count);
void glv_fuzz_remove_pause(struct planned_call *call, unsigned index);

/* Says how many steps a call of this method took, so that pauses can be put among them. */
void glv_fuzz_learn_steps(unsigned method, unsigned steps);
/* And how many chances it had to be weak; see enum weakness. */
void glv_fuzz_learn_chances(unsigned method, const unsigned chances[WEAKNESSES]);
/* And whether it was performed or skipped. */
void glv_fuzz_learn_use(unsigned method, unsigned thread, bool performed);
bool glv_fuzz_was_performed(unsigned method);

#endif
