/* Each call lists a record on its stack under a lock, then updates its second field without the lock, while others
 * read that field under the lock: a data race. */
#include "harness.h"
struct record {
    struct record *next;
    int64_t progress;
};
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct record *active;
static int64_t count;
int64_t seen;
static int64_t inc(int64_t amount)
{
    struct record mine;
    pthread_mutex_lock(&lock);
    mine = (struct record){active, 0};
    active = &mine;
    pthread_mutex_unlock(&lock);

    mine.progress = amount; /* the bug */

    pthread_mutex_lock(&lock);
    for (struct record *r = active; r; r = r->next)
        seen += r->progress;
    struct record **link = &active;
    while (*link != &mine)
        link = &(*link)->next;
    *link = mine.next;
    int64_t value = count += amount;
    pthread_mutex_unlock(&lock);
    return value;
}
