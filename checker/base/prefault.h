/* Has the system supply the pages of large new blocks on a spare thread, ahead of the thread that fills them. In a
 * virtual machine, the first touch of a page can take longer than all that is then done with it. */
#ifndef GLV_BASE_PREFAULT_H
#define GLV_BASE_PREFAULT_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

enum { HUGE_PAGE = 2 << 20, MOST_PREFAULTED = 8 };

/* All zeros is idle, and so is one whose blocks have all been withdrawn. */
struct prefaulter {
    pthread_mutex_t lock; /* among callers; the thread is stopped before anything below changes */
    pthread_t thread;
    bool started;
    atomic_bool halting;
    unsigned count;
    struct prefaulted_block {
        char *start;
        size_t size;
        size_t done; /* bytes from the start */
    } blocks[MOST_PREFAULTED];
};

struct budget;

/* Only a hint, which leaves the contents alone. The block is mapped, and a whole number of huge pages. */
void glv_prefault(struct budget *budget, void *block, size_t size);
/* Must come before a block that was given to glv_prefault() is unmapped or moved. */
void glv_withdraw(struct budget *budget, const void *block);
/* Makes the thread spare at once. */
void glv_withdraw_all(struct budget *budget);

#endif
