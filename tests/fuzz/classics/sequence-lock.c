/* A register kept as two halves under a sequence lock. Without the reader's fence, its second look at the sequence
 * number can be older than the halves. */
#include "classic.h"

static atomic_uint sequence;
static _Atomic int64_t halves[2];

static glv_value put(void *object, glv_value value)
{
    unsigned before = 0;
    while (!atomic_compare_exchange_weak_explicit(&sequence, &before, before + 1, ACQUIRE, RELAXED))
        before &= ~1U;
    atomic_thread_fence(RELEASE);
    atomic_store_explicit(&halves[0], 100 * glv_as_int(value), RELAXED);
    atomic_store_explicit(&halves[1], -99 * glv_as_int(value), RELAXED);
    atomic_store_explicit(&sequence, before + 2, RELEASE);
    return glv_null();
}

static glv_value get(void *object, glv_value unused)
{
    for (;;) {
        const unsigned before = atomic_load_explicit(&sequence, ACQUIRE);
        int64_t value = atomic_load_explicit(&halves[0], RELAXED);
        value += atomic_load_explicit(&halves[1], RELAXED);
        fence_if_corrected(ACQUIRE);
        if (before % 2 == 0 && before == atomic_load_explicit(&sequence, RELAXED))
            return glv_int(value);
    }
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "write", put}, {GLV_STRONG_READ, "read", get}, {0}};

const glv_fuzz_subject glv_subject = {.model = "register", .init = "0", .create = create_nothing, .methods = methods};
