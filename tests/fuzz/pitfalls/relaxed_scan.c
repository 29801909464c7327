/* Hazard pointers whose scan is a seq_cst fence and then relaxed loads. The free depends on what they read, so no
 * processor lets it overtake a use: it is a race only by C11's letter, and no use after free. */
#include <glv/fuzz.h>
#include <stdatomic.h>
#include <stdlib.h>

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
        while (atomic_load_explicit(&announced[i], memory_order_relaxed) == old) {
        }
    free(old);
    return glv_null();
}

static glv_value get(void *self, glv_value unused)
{
    int64_t *_Atomic *mine = &announced[glv_fuzz_thread()], *seen;
    do {
        seen = atomic_load(&current);
        atomic_store(mine, seen);
    } while (seen != atomic_load(&current));
    int64_t value = *seen;
    atomic_store(mine, NULL);
    return glv_int(value);
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "write", put}, {GLV_STRONG_READ, "read", get}, {0}};
const glv_fuzz_subject glv_subject = {.model = "register", .init = "0", .create = create, .methods = methods};
