#include "machine/clock.h"

#include <string.h>

struct clocks glv_fuzz_clocks;

void glv_fuzz_clocks_reset(void)
{
    memset(&glv_fuzz_clocks, 0, sizeof glv_fuzz_clocks);
    for (unsigned thread = 0; thread < MAX_THREADS; thread++) {
        struct knowledge *present = &glv_fuzz_clocks.threads[thread].present;
        present->ordered.of[thread] = present->visible.of[thread] = 1;
    }
}

struct knowledge glv_fuzz_publish(void)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return (struct knowledge){0};
    const struct knowledge published = own_clocks()->present;
    tick();
    return published;
}

void glv_fuzz_learn(const struct knowledge *published)
{
    if (glv_fuzz_now.phase == PHASE_CONCURRENT)
        join(&own_clocks()->present, published);
}

void glv_fuzz_drain_x86_stores(void)
{
    if (glv_fuzz_now.phase == PHASE_CONCURRENT)
        own_clocks()->x86_stores = glv_fuzz_clocks.stores;
}

/* A full fence's part in what is visible: the thread takes all that has been left at `point`, and passes it on with
 * its later stores. */
static void arrive_at(const struct knowledge *point)
{
    struct thread_clocks *own = own_clocks();
    join_visible(&own->present, &own->loaded);
    join_visible(&own->present, point);
    join_visible(&own->fenced, &own->present);
    glv_fuzz_drain_x86_stores();
}

void glv_fuzz_visibility_fence(void)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    glv_fuzz_clocks.at_fences.seq_cst = glv_fuzz_clocks.seq_cst;
    arrive_at(&glv_fuzz_clocks.at_fences);
    join_visible(&glv_fuzz_clocks.at_fences, &own_clocks()->present);
    tick();
}

void glv_fuzz_fence(enum order order)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    struct thread_clocks *own = own_clocks();
    if (acquires(order))
        join(&own->present, &own->loaded);
    if (order >= ORDER_RELEASE)
        own->fenced = own->present;
    if (order == ORDER_SEQ_CST)
        glv_fuzz_visibility_fence();
    else if (order >= ORDER_RELEASE)
        tick();
}

void glv_fuzz_call_begins(void)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    arrive_at(&glv_fuzz_clocks.at_returns);
    tick();
}

void glv_fuzz_call_returns(void)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    join_visible(&glv_fuzz_clocks.at_returns, &own_clocks()->present);
    join_visible(&glv_fuzz_clocks.at_returns, &own_clocks()->loaded);
    tick();
}
