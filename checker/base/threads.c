#include "base/threads.h"

bool glv_thread_start(struct budget *budget, pthread_t *thread, void *(*run)(void *), void *argument)
{
    unsigned spare = atomic_load_explicit(&budget->spare_threads, memory_order_relaxed);
    do {
        if (!spare)
            return false;
    } while (!atomic_compare_exchange_weak_explicit(&budget->spare_threads, &spare, spare - 1, memory_order_relaxed,
                                                    memory_order_relaxed));
    /* One that the system refuses is not counted as spare again, or it would be asked for without end. */
    return pthread_create(thread, NULL, run, argument) == 0;
}

void glv_thread_done(struct budget *budget)
{
    atomic_fetch_add_explicit(&budget->spare_threads, 1, memory_order_relaxed);
}
