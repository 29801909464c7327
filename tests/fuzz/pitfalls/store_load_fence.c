/* A hazard pointer whose reader lacks the seq_cst fence between announcing and reading again, unless -DFIXED. Even
 * x86 can delay the announcement past that read, and then there is a use after free. */
#include <glv/fuzz.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifdef FIXED
#define STORE_LOAD() atomic_thread_fence(memory_order_seq_cst)
#else
#define STORE_LOAD() ((void)0)
#endif

static int64_t *_Atomic current, *_Atomic announced[4];

static void *create(void)
{
    atomic_init(&current, calloc(1, sizeof(int64_t)));
    return &current;
}

static glv_value put(void *self, glv_value item)
{
    int64_t *fresh = malloc(sizeof *fresh);
    *fresh = glv_as_int(item);
    int64_t *old = atomic_exchange(&current, fresh);
    atomic_thread_fence(memory_order_seq_cst);
    for (int i = 0; i < 4; i++)
        while (atomic_load(&announced[i]) == old) {
        }
    free(old);
    return glv_null();
}

static glv_value get(void *self, glv_value unused)
{
    int64_t *_Atomic *mine = &announced[glv_fuzz_thread()], *seen;
    do {
        seen = atomic_load_explicit(&current, memory_order_acquire);
        atomic_store_explicit(mine, seen, memory_order_release);
        STORE_LOAD();
    } while (seen != atomic_load_explicit(&current, memory_order_acquire));
    int64_t value = *seen;
    atomic_store_explicit(mine, NULL, memory_order_release);
    return glv_int(value);
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "write", put}, {GLV_STRONG_READ, "read", get}, {0}};
const glv_fuzz_subject glv_subject = {.model = "register", .init = "0", .create = create, .methods = methods};
