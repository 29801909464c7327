#include "base/prefault.h"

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

/* Blocks that are made together tend to be filled together, so the one with the least share done goes next. */
static struct prefaulted_block *least_done(struct prefaulter *prefaulter)
{
    struct prefaulted_block *chosen = NULL;
    double least = 1;
    for (struct prefaulted_block *block = prefaulter->blocks; block < prefaulter->blocks + prefaulter->count; block++) {
        double share = (double)block->done / (double)block->size;
        chosen = share < least ? block : chosen;
        least = share < least ? share : least;
    }
    return chosen;
}

static void *run(void *argument)
{
    struct budget *budget = argument;
    struct prefaulter *prefaulter = &budget->prefaulter;
    struct prefaulted_block *block;
    while (!atomic_load_explicit(&prefaulter->halting, memory_order_relaxed) && (block = least_done(prefaulter)))
        block->done = populate(block->start + block->done) ? block->done + HUGE_PAGE : block->size;
    glv_thread_done(budget);
    return NULL;
}

/* Stops the thread, and drops the blocks that it has finished and the one that starts at `withdrawn`. */
static void interrupt(struct prefaulter *prefaulter, const void *withdrawn)
{
    pthread_mutex_lock(&prefaulter->lock);
    if (prefaulter->started) {
        atomic_store_explicit(&prefaulter->halting, true, memory_order_relaxed);
        pthread_join(prefaulter->thread, NULL);
        atomic_store_explicit(&prefaulter->halting, false, memory_order_relaxed);
    }
    unsigned kept = 0;
    for (unsigned i = 0; i < prefaulter->count; i++) {
        if (prefaulter->blocks[i].done < prefaulter->blocks[i].size && prefaulter->blocks[i].start != withdrawn)
            prefaulter->blocks[kept++] = prefaulter->blocks[i];
    }
    prefaulter->count = kept;
}

static void resume(struct budget *budget)
{
    struct prefaulter *prefaulter = &budget->prefaulter;
    prefaulter->started = prefaulter->count && glv_thread_start(budget, &prefaulter->thread, run, budget);
    pthread_mutex_unlock(&prefaulter->lock);
}

void glv_prefault(struct budget *budget, void *block, size_t size)
{
    struct prefaulter *prefaulter = &budget->prefaulter;
    interrupt(prefaulter, NULL);
    if (prefaulter->count < MOST_PREFAULTED) /* the owner is about to touch the first page itself */
        prefaulter->blocks[prefaulter->count++] = (struct prefaulted_block){block, size, HUGE_PAGE};
    resume(budget);
}

void glv_withdraw(struct budget *budget, const void *block)
{
    interrupt(&budget->prefaulter, block);
    resume(budget);
}

void glv_withdraw_all(struct budget *budget)
{
    interrupt(&budget->prefaulter, NULL);
    budget->prefaulter.count = 0;
    resume(budget);
}
