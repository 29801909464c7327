/* Each subject here is a textbook algorithm with one classic mistake, which $CORRECTED mends. */
#ifndef GLV_TESTS_FUZZ_CLASSIC_H
#define GLV_TESTS_FUZZ_CLASSIC_H

#include "../cases/case.h"

static bool corrected;

__attribute__((constructor)) static void choose_twin(void)
{
    corrected = getenv("CORRECTED");
}

static inline void fence_if_corrected(memory_order order)
{
    if (corrected)
        atomic_thread_fence(order);
}

#endif
