/* A lock that posts its semaphore only if somebody sleeps. Without the fence in release(), the holder can miss the
 * sleeper while the sleeper misses the release. */
#include "classic.h"

#include <semaphore.h>

static atomic_bool held;
static atomic_int sleepers;
static sem_t wake_ups;

static void *create(void)
{
    sem_init(&wake_ups, 0, 0);
    return NULL;
}

static glv_value acquire(void *object, glv_value unused)
{
    while (atomic_exchange_explicit(&held, true, ACQUIRE)) {
        atomic_fetch_add_explicit(&sleepers, 1, RELAXED);
        atomic_thread_fence(SEQ_CST);
        if (atomic_load_explicit(&held, RELAXED))
            sem_wait(&wake_ups);
        atomic_fetch_sub_explicit(&sleepers, 1, RELAXED);
    }
    return glv_null();
}

static glv_value release(void *object, glv_value unused)
{
    atomic_store_explicit(&held, false, RELEASE);
    fence_if_corrected(SEQ_CST);
    if (atomic_load_explicit(&sleepers, RELAXED) > 0)
        sem_post(&wake_ups);
    return glv_null();
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "acquire", acquire}, {GLV_STRONG_UPDATE, "release", release}, {0}};

const glv_fuzz_subject glv_subject = {.model = "mutex", .create = create, .methods = methods};
