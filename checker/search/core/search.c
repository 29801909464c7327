#include "search/core/search.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

struct guard {
    jmp_buf jump;
    struct guard *outer;
    struct arena *arenas; /* those that were open before it */
};

void glv_arena_open(struct arena *arena, struct search *search)
{
    *arena = (struct arena){pool_of(search->effort.budget), search, search->arenas};
    search->arenas = arena;
}

void glv_arena_close(struct arena *arena)
{
    glv_pool_release(&arena->pool);
    arena->search->arenas = arena->outer;
}

/* The arenas live in the frames that the jump abandons, so they are closed first. */
_Noreturn void glv_stop(struct search *search)
{
    if (search->effort.stop == STOP_NONE)
        search->effort.stop = STOP_MEMORY;
    while (search->arenas != search->guard->arenas)
        glv_arena_close(search->arenas);
    longjmp(search->guard->jump, 1);
}

static bool runs_to_its_end(struct guard *guard, search_work *work, void *context)
{
    if (setjmp(guard->jump))
        return false;
    work(context);
    return true;
}

bool glv_run_guarded(struct search *search, search_work *work, void *context)
{
    enum technique running = search->running;
    struct guard guard;
    guard.outer = search->guard;
    guard.arenas = search->arenas;
    search->guard = &guard;
    bool finished = runs_to_its_end(&guard, work, context);
    search->guard = guard.outer;
    if (!finished)
        glv_end_technique(search, running);
    return finished;
}

bool glv_run_for(struct search *search, uint64_t steps, search_work *work, void *context)
{
    struct effort *effort = &search->effort;
    uint64_t limit = effort->limit;
    bool narrower = effort->steps < limit && steps < limit - effort->steps;
    if (!narrower) {
        work(context);
        return true;
    }
    effort->limit = effort->steps + steps;
    effort->next_poll = MIN(effort->next_poll, effort->limit);
    bool finished = glv_run_guarded(search, work, context);
    effort->limit = limit;
    if (effort->stop == STOP_STEPS)
        effort->stop = STOP_NONE;
    else
        must(search, finished);
    return finished;
}

void glv_end_technique(struct search *search, enum technique outer)
{
    if (search->effort.costs) {
        int64_t now = glv_now();
        if (search->running != TECHNIQUE_COUNT) {
            struct technique_cost *cost = &search->effort.costs[search->running];
            atomic_fetch_add(&cost->steps, search->effort.steps - search->charged_steps);
            atomic_fetch_add(&cost->nanoseconds, (uint64_t)(now - search->charged_time));
        }
        search->charged_steps = search->effort.steps;
        search->charged_time = now;
    }
    search->running = outer;
}

enum technique glv_begin_technique(struct search *search, enum technique technique)
{
    enum technique outer = search->running;
    glv_end_technique(search, technique);
    if (search->effort.costs)
        atomic_fetch_add(&search->effort.costs[technique].runs, 1);
    return outer;
}

uint32_t *glv_alloc_none(struct arena *arena, size_t count)
{
    return memset(ALLOC(arena, uint32_t, count), 0xff, count * sizeof(uint32_t));
}

uint32_t *glv_sorted(struct arena *arena, size_t count, const int64_t *first_key, size_t stride)
{
    uint32_t *indices = ALLOC(arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        indices[i] = i;
    must(arena->search, glv_sort(arena->pool.budget, indices, count, first_key, stride));
    return indices;
}

static int compare_descending(const void *a, const void *b)
{
    return (*(const uint64_t *)a < *(const uint64_t *)b) - (*(const uint64_t *)a > *(const uint64_t *)b);
}

void glv_sort_descending(uint64_t *words, size_t count)
{
    if (count > INSERTION_SORT_UP_TO) {
        qsort(words, count, sizeof *words, compare_descending);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        uint64_t moved = words[i];
        size_t at = i;
        for (; at > 0 && words[at - 1] < moved; at--)
            words[at] = words[at - 1];
        words[at] = moved;
    }
}
