#include "base/warmer.h"

#include "base/threads.h"
#include <sys/mman.h>

static bool populate(char *page)
{
#ifdef MADV_POPULATE_WRITE
    return madvise(page, HUGE_PAGE, MADV_POPULATE_WRITE) == 0;
#else
    (void)page;
    return false;
#endif
}

/* Blocks that are made together tend to be filled together, so the one with the least share warmed goes next. */
static struct cold_block *coldest(struct warmer *warmer)
{
    struct cold_block *chosen = NULL;
    double least = 1;
    for (struct cold_block *block = warmer->blocks; block < warmer->blocks + warmer->count; block++) {
        double share = (double)block->warm / (double)block->size;
        chosen = share < least ? block : chosen;
        least = share < least ? share : least;
    }
    return chosen;
}

static void *run(void *argument)
{
    struct budget *budget = argument;
    struct warmer *warmer = &budget->warmer;
    struct cold_block *block;
    while (!atomic_load_explicit(&warmer->halting, memory_order_relaxed) && (block = coldest(warmer)))
        block->warm = populate(block->start + block->warm) ? block->warm + HUGE_PAGE : block->size;
    glv_thread_done(budget);
    return NULL;
}

/* Stops the thread, and drops the blocks that it has finished and the one that starts at `withdrawn`. */
static void interrupt(struct warmer *warmer, const void *withdrawn)
{
    pthread_mutex_lock(&warmer->lock);
    if (warmer->started) {
        atomic_store_explicit(&warmer->halting, true, memory_order_relaxed);
        pthread_join(warmer->thread, NULL);
        atomic_store_explicit(&warmer->halting, false, memory_order_relaxed);
    }
    unsigned kept = 0;
    for (unsigned i = 0; i < warmer->count; i++) {
        if (warmer->blocks[i].warm < warmer->blocks[i].size && warmer->blocks[i].start != withdrawn)
            warmer->blocks[kept++] = warmer->blocks[i];
    }
    warmer->count = kept;
}

static void resume(struct budget *budget)
{
    struct warmer *warmer = &budget->warmer;
    warmer->started = warmer->count && glv_thread_start(budget, &warmer->thread, run, budget);
    pthread_mutex_unlock(&warmer->lock);
}

void glv_warm(struct budget *budget, void *block, size_t size)
{
    struct warmer *warmer = &budget->warmer;
    interrupt(warmer, NULL);
    if (warmer->count < MOST_WARMED) /* the owner is about to touch the first page itself */
        warmer->blocks[warmer->count++] = (struct cold_block){block, size, HUGE_PAGE};
    resume(budget);
}

void glv_withdraw(struct budget *budget, const void *block)
{
    interrupt(&budget->warmer, block);
    resume(budget);
}

void glv_withdraw_all(struct budget *budget)
{
    interrupt(&budget->warmer, NULL);
    budget->warmer.count = 0;
    resume(budget);
}
