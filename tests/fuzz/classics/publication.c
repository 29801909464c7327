/* A register whose writers fill a slot and then publish its number, with relaxed order. The slot is atomic, so nothing
 * races; but a reader can find it empty. */
#include "classic.h"

enum { CALLS = 16 };

static _Atomic int64_t slots[CALLS + 1];
static atomic_int used, current;

static glv_value put(void *object, glv_value value)
{
    const int slot = atomic_fetch_add_explicit(&used, 1, RELAXED) + 1;
    atomic_store_explicit(&slots[slot], glv_as_int(value), RELAXED);
    atomic_store_explicit(&current, slot, corrected ? RELEASE : RELAXED);
    return glv_null();
}

static glv_value get(void *object, glv_value unused)
{
    return glv_int(atomic_load_explicit(&slots[atomic_load_explicit(&current, ACQUIRE)], RELAXED));
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "write", put}, {GLV_STRONG_READ, "read", get}, {0}};

const glv_fuzz_subject glv_subject = {.model = "register", .init = "0", .create = create_nothing, .methods = methods};
