/* A block from calloc, filled by a relaxed atomic store, is published and read with relaxed order. Nothing orders its
 * zeroing before the reader's load, which may see 0. -DMEMSET is the same program, with malloc and memset. */
#include <glv/fuzz.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static atomic_long first;
static atomic_long *_Atomic current;

static void *create(void)
{
    atomic_init(&current, &first);
    return &current;
}

static glv_value put(void *self, glv_value item)
{
#ifdef MEMSET
    atomic_long *box = memset(malloc(sizeof *box), 0, sizeof *box);
#else
    atomic_long *box = calloc(1, sizeof *box);
#endif
    atomic_store_explicit(box, glv_as_int(item), memory_order_relaxed);
    atomic_store_explicit(&current, box, memory_order_relaxed); /* should be a release */
    return glv_null();
}

static glv_value get(void *self, glv_value unused)
{
    atomic_long *box = atomic_load_explicit(&current, memory_order_relaxed); /* should be an acquire */
    return glv_int(atomic_load_explicit(box, memory_order_relaxed));
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "write", put}, {GLV_STRONG_READ, "read", get}, {0}};
const glv_fuzz_subject glv_subject = {.model = "register", .init = "0", .create = create, .methods = methods};
