/* Why it cannot overshoot. Every increment, weak or strong, first takes one unit from `spare`, which starts at the
 * target and is never taken below 0. Units go back only unused. So at all times
 *
 *     g + spare + (every view's allowance) + (units on their way from one of these to another) = target.
 *
 * Why it cannot stop short. A refusal is given only on reading g = target. Until then a view that finds no spare unit
 * waits for those that hold some: that is the barrier. It needs no list of views, so they come and go freely.
 *
 * `spare` is only a count, and publishes nothing. Its accesses are sequentially consistent for simplicity. */
#include "counter/counter.h"

#include <glv/target.h>

#include <errno.h>
#include <sched.h>

enum { DEFAULT_MERGE_EVERY = 4096, SHARE_OF_SPARE = 8, LEAST_SHARE = 16 };

struct glv_target {
    glv_counter counter;
    _Alignas(APART) _Atomic uint64_t spare;
    /* Read by every weak increment and set once. It only hastens the views: no count depends on it, so it is relaxed.
     */
    _Alignas(APART) atomic_bool near;
    uint64_t target;
};

_Static_assert(sizeof(atomic_bool) == sizeof(bool), "the header reads `near` as a bool, since C++ has no _Atomic");

struct glv_target_view {
    glv_counter_view view;
    glv_target *owner;
    uint64_t allowance; /* units taken since the last merge; l counts those that are used */
};

glv_target *glv_target_create(int64_t target, const glv_options *options)
{
    if (target < 0)
        return glv_refuse(EINVAL);
    glv_target *counter = glv_object_create(sizeof *counter, options);
    if (!counter)
        return NULL;
    if (counter->counter.options.merge_every == 0)
        counter->counter.options.merge_every = DEFAULT_MERGE_EVERY;
    counter->target = (uint64_t)target;
    atomic_init(&counter->counter.global, 0);
    atomic_init(&counter->spare, counter->target);
    atomic_init(&counter->near, false);
    return counter;
}

void glv_target_destroy(glv_target *counter)
{
    glv_object_destroy(counter);
}

glv_target_view *glv_target_attach(glv_target *counter)
{
    glv_target_view *view = glv_view_create(sizeof *view, &counter->counter.options);
    if (view) {
        view->view.counter = &counter->counter;
        view->owner = counter;
        view->view.base.prefix.stop = (const bool *)&counter->near;
    }
    return view;
}

void glv_target_detach(glv_target_view *view)
{
    if (!view)
        return;
    glv_target_merge(view);
    glv_view_destroy(view);
}

void glv_target_merge(glv_target_view *view)
{
    view->allowance -= counter_unmerged(&view->view);
    glv_counter_merge_with_room(&view->view, 0);
    if (view->allowance > 0)
        atomic_fetch_add(&view->owner->spare, view->allowance);
    view->allowance = 0;
}

static bool take_spare(glv_target *counter, uint64_t units)
{
    uint64_t spare = atomic_load(&counter->spare);
    while (spare >= units)
        if (atomic_compare_exchange_weak(&counter->spare, &spare, spare - units))
            return true;
    return false;
}

static inline bool is_near(glv_target *counter)
{
    return atomic_load_explicit(&counter->near, memory_order_relaxed);
}

static inline bool inc_quickly(glv_target_view *view)
{
    if (RARELY(view->view.base.prefix.room == 0) || RARELY(is_near(view->owner)))
        return false;
    view->view.base.prefix.room--;
    return true;
}

/* Allowances shrink as the target nears, so that few increments are left to be made strongly. */
static uint64_t next_allowance(const glv_target_view *view)
{
    uint64_t most = view->view.base.options->merge_every;
    if (most <= LEAST_SHARE)
        return most;
    uint64_t share = atomic_load(&view->owner->spare) / SHARE_OF_SPARE;
    return share < LEAST_SHARE ? LEAST_SHARE : share < most ? share : most;
}

static bool inc_weakly(glv_target_view *view)
{
    if (view->allowance == 0) {
        uint64_t units = next_allowance(view);
        if (!take_spare(view->owner, units))
            return false;
        view->allowance = units;
    }
    counter_add(&view->view, "inc", 1, 1);
    uint64_t unused = view->allowance - counter_unmerged(&view->view);
    if (unused == 0)
        glv_target_merge(view);
    else
        grant_room(&view->view.base, unused - 1); /* the last unit comes back here, to be merged */
    return true;
}

static glv_target_result inc_strongly(glv_target_view *view)
{
    glv_target *counter = view->owner;
    if (view->allowance > 0)
        glv_target_merge(view);
    if (take_spare(counter, 1)) {
        glv_counter_strong_inc(&view->view, 1);
        return GLV_TARGET_COUNTED;
    }
    /* Looks without reporting first, so that waiting does not flood a trace. Once at the target, g stays there. The
     * order is that of every access to g; a stale value would only mean a needless wait. */
    if (atomic_load(&counter->counter.global) != counter->target)
        return GLV_TARGET_WAIT;
    glv_counter_strong_value(&view->view);
    return GLV_TARGET_REACHED;
}

static OUT_OF_LINE glv_target_result inc_slowly(glv_target_view *view)
{
    if (!is_near(view->owner)) {
        if (inc_weakly(view))
            return GLV_TARGET_COUNTED;
        atomic_store_explicit(&view->owner->near, true, memory_order_relaxed);
    }
    return inc_strongly(view);
}

static OUT_OF_LINE bool inc_or_wait(glv_target_view *view)
{
    for (;;) {
        glv_target_result result = inc_slowly(view);
        if (result != GLV_TARGET_WAIT)
            return result == GLV_TARGET_COUNTED;
        sched_yield();
    }
}

TINY glv_target_result glv_target_try_inc(glv_target_view *view)
{
    return inc_quickly(view) ? GLV_TARGET_COUNTED : inc_slowly(view);
}

TINY bool glv_target_inc(glv_target_view *view)
{
    return inc_quickly(view) || inc_or_wait(view);
}

int64_t glv_target_value(glv_target_view *view)
{
    return glv_counter_value(&view->view);
}

int64_t glv_target_strong_value(glv_target_view *view)
{
    return glv_counter_strong_value(&view->view);
}

void glv_target_pull(glv_target_view *view)
{
    glv_counter_pull(&view->view);
}
