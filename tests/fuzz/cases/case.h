/* One program holds many small subjects, since linking each would take longer than fuzzing it. $CASE names one. */
#ifndef GLV_TESTS_FUZZ_CASE_H
#define GLV_TESTS_FUZZ_CASE_H

#include <glv/fuzz.h>

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#define RELAXED memory_order_relaxed
#define ACQUIRE memory_order_acquire
#define RELEASE memory_order_release

/* Defines `chosen`, the row of `cases` whose `name` is $CASE. */
#define CHOOSE_CASE(type)                                                   \
    static const type *chosen;                                              \
    __attribute__((constructor(1000))) static void choose(void)             \
    {                                                                       \
        const char *name = getenv("CASE");                                  \
        for (size_t i = 0; name && i < sizeof cases / sizeof *cases; i++)   \
            chosen = strcmp(name, cases[i].name) == 0 ? &cases[i] : chosen; \
        if (!chosen) {                                                      \
            fputs("$CASE names no case\n", stderr);                         \
            abort();                                                        \
        }                                                                   \
    }

/* For subjects whose whole state is static. */
static inline void *create_nothing(void)
{
    return NULL;
}

static inline void destroy_nothing(void *object)
{
    (void)object;
}

#endif
