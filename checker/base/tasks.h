/* Work that is shared out among the spare threads. How it is divided never depends on how many there are, so neither
 * does any result. */
#ifndef GLV_BASE_TASKS_H
#define GLV_BASE_TASKS_H

#include "base/budget.h"

/* Less work than on so many events is not worth a thread. */
enum { USUAL_GRAIN = 1 << 14, MOST_SHARES = 16 };

/* Calls `task` once with each number below `count`, in any order and perhaps at the same time, and returns when all
 * are done. Task 0 runs on the caller's thread. `size` is about how many events they go through together. A task must
 * return, so it cannot use the search's ALLOC, APPEND, SORT or spend(), which may longjmp. It may share no pool and no
 * effort with another. */
void glv_run_tasks(struct budget *budget, unsigned count, size_t size, void (*task)(void *context, unsigned number),
                   void *context);

/* One of at most MOST_SHARES consecutive parts of a range. */
struct share {
    unsigned number;
    uint32_t from;
    uint32_t to;
};

/* Into how many shares so many things are divided: at least one. */
static inline unsigned share_count(const struct budget *budget, size_t size)
{
    size_t count = budget->grain ? size / budget->grain : size / USUAL_GRAIN;
    return count < 1 ? 1 : count < MOST_SHARES ? (unsigned)count : MOST_SHARES;
}

static inline struct share share_of(unsigned number, unsigned count, size_t size)
{
    return (struct share){number, (uint32_t)((uint64_t)size * number / count),
                          (uint32_t)((uint64_t)size * (number + 1) / count)};
}

/* Likewise, with a task for each share of the numbers below `size`. Returns share_count(). */
unsigned glv_run_shares(struct budget *budget, size_t size, void (*task)(void *context, struct share share),
                        void *context);

#endif
