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
#define SEQ_CST memory_order_seq_cst

#ifndef FLAGS
#define FLAGS 0
#endif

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

/* A row of `cases` that is named after its function. */
/* clang-format off */
#define CASE(function) {#function, function}
/* clang-format on */

/* Defines `glv_subject` as a counter. Each function in `cases` adds, and returns the sum. */
#define COUNTER_CASES(...)                                                           \
    static const struct counter {                                                    \
        const char *name;                                                            \
        int64_t (*add)(int64_t amount);                                              \
    } cases[] = {__VA_ARGS__};                                                       \
    CHOOSE_CASE(struct counter)                                                      \
    static glv_value inc(void *object, glv_value amount)                             \
    {                                                                                \
        (void)object;                                                                \
        return glv_int(chosen->add(glv_as_int(amount)));                             \
    }                                                                                \
    static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "inc", inc}, {0}}; \
    const glv_fuzz_subject glv_subject = {                                           \
        .model = "counter", .create = create_nothing, .destroy = destroy_nothing, .methods = methods, .flags = FLAGS};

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
