/* A bounded queue whose calls wait for an item or for room. A scenario can leave them waiting for ever, which is no
 * deadlock; a lost wake-up is. */
#include "case.h"

#include <pthread.h>

enum { CAPACITY = 2, DAWDLING_STEPS = 10000 };

static const struct channel {
    const char *name;
    bool spins, dawdles, checks_once, signals_only_first, forgets_room;
} cases[] = {
    {.name = "blocking"},
    {.name = "spinning", .spins = true},
    {.name = "slow-spinning", .spins = true, .dawdles = true},
    {.name = "if-for-while", .checks_once = true},
    {.name = "lost-wake-up", .signals_only_first = true},
    {.name = "lost-room", .forgets_room = true},
};

CHOOSE_CASE(struct channel)

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_item = PTHREAD_COND_INITIALIZER, has_room = PTHREAD_COND_INITIALIZER;
static int64_t items[CAPACITY];
static unsigned first, count;

static void lock_unless_count_is(unsigned forbidden, pthread_cond_t *change)
{
    pthread_mutex_lock(&mutex);
    while (count == forbidden) {
        if (chosen->spins) {
            pthread_mutex_unlock(&mutex);
            pthread_mutex_lock(&mutex);
        } else {
            pthread_cond_wait(change, &mutex);
        }
        if (chosen->checks_once)
            break;
    }
}

static glv_value enqueue(void *object, glv_value item)
{
    (void)object;
    static atomic_int busy;
    for (int step = 0; chosen->dawdles && glv_as_int(item) == 100 && step < DAWDLING_STEPS; step++)
        busy++;
    lock_unless_count_is(CAPACITY, &has_room);
    items[(first + count++) % CAPACITY] = glv_as_int(item);
    if (count == 1 || !chosen->signals_only_first)
        pthread_cond_signal(&has_item);
    pthread_mutex_unlock(&mutex);
    return glv_null();
}

static glv_value dequeue(void *object, glv_value unused)
{
    (void)object;
    (void)unused;
    lock_unless_count_is(0, &has_item);
    const int64_t item = items[first++ % CAPACITY];
    count--;
    pthread_mutex_unlock(&mutex);
    if (!chosen->forgets_room)
        pthread_cond_broadcast(&has_room);
    return glv_int(item);
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "enqueue", enqueue}, {GLV_STRONG_UPDATE, "dequeue", dequeue}, {0}};

const glv_fuzz_subject glv_subject = {.model = "queue", .create = create_nothing, .methods = methods, .flags = FLAGS};
