#include "base/budget.h"

#include <time.h>

enum { STEPS_BETWEEN_POLLS = 1 << 14 };

int64_t glv_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

enum stop glv_budget_poll(const struct budget *budget)
{
    if (atomic_load_explicit(&budget->interrupted, memory_order_relaxed))
        return STOP_INTERRUPT;
    return budget->deadline && glv_now() >= budget->deadline ? STOP_TIME : STOP_NONE;
}

static bool is_planned_failure(struct budget *budget)
{
    return atomic_load_explicit(&budget->fail_at, memory_order_relaxed) > 0 &&
           atomic_fetch_sub_explicit(&budget->fail_at, 1, memory_order_relaxed) == 1;
}

bool glv_budget_charge(struct budget *budget, size_t bytes)
{
    size_t limit = budget->max_memory ? budget->max_memory : SIZE_MAX;
    size_t used = atomic_load_explicit(&budget->used, memory_order_relaxed);
    if (!is_planned_failure(budget)) {
        while (used <= limit && bytes <= limit - used) {
            if (atomic_compare_exchange_weak_explicit(&budget->used, &used, used + bytes, memory_order_relaxed,
                                                      memory_order_relaxed))
                return true;
        }
    }
    atomic_store_explicit(&budget->out_of_memory, true, memory_order_relaxed);
    return false;
}

void glv_budget_refund(struct budget *budget, size_t bytes)
{
    atomic_fetch_sub_explicit(&budget->used, bytes, memory_order_relaxed);
}

bool glv_effort_poll(struct effort *effort)
{
    if (effort->stop == STOP_NONE)
        effort->stop = effort->steps >= effort->limit ? STOP_STEPS : glv_budget_poll(effort->budget);
    if (effort->stop != STOP_NONE) {
        effort->next_poll = 0;
        return false;
    }
    uint64_t left = effort->limit - effort->steps;
    effort->next_poll = effort->steps + (left < STEPS_BETWEEN_POLLS ? left : STEPS_BETWEEN_POLLS);
    return true;
}
