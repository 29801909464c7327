/* What the tests of the data types share: a counting allocator that can fail, threads, and plain lists. */
#ifndef GLV_TESTS_LIB_HARNESS_H
#define GLV_TESTS_LIB_HARNESS_H

#include <glv/options.h>

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>

#include <cmocka.h>

enum { THREADS = 4, VIEWS = 3, STEPS = 300 };

struct heap {
    _Atomic uint64_t calls;
    _Atomic int64_t live; /* blocks */
    uint64_t fail_at;     /* the one call to refuse, counted from 1; 0 for none */
};

glv_options heap_options(struct heap *heap, uint64_t merge_every);

/* Random calls on one object, held to the operations of the paper. It must cope with any allocation failing. */
typedef void script(const glv_options *options, uint64_t seed);
/* Two tests of the script that `*state` points to. One runs it on many seeds and merge frequencies; the other runs it
 * again for each allocation that it makes, refusing that one. Nothing may leak. */
void follows_the_operations(void **state);
void survives_each_failed_allocation(void **state);
#define SCRIPT_TESTS(run)                                                \
    cmocka_unit_test_prestate(follows_the_operations, &(script *){run}), \
        cmocka_unit_test_prestate(survives_each_failed_allocation, &(script *){run})

/* Sets `pointer` to what `call` returns. Only one allocation is refused, so a second try must work. */
#define RETRY(pointer, call)                 \
    do {                                     \
        errno = 0;                           \
        if (!((pointer) = (call))) {         \
            assert_int_equal(errno, ENOMEM); \
            (pointer) = (call);              \
        }                                    \
        assert_non_null(pointer);            \
    } while (0)

/* Whether a call that may only fail for want of memory worked. */
bool worked(int error);

uint64_t pick(uint64_t *seed, uint64_t bound);

/* Runs `work` on THREADS threads that start together. They use CHECK, since cmocka's assertions are not for threads. */
void on_threads(void (*work)(void *shared, unsigned index), void *shared);
#define CHECK(truth) ((truth) ? (void)0 : check_failed(#truth, __FILE__, __LINE__))
_Noreturn void check_failed(const char *text, const char *file, int line);

struct list {
    size_t length;
    int64_t items[STEPS];
};

void list_add(struct list *list, int64_t item);
void list_extend(struct list *list, const struct list *more);
/* Removes the first copy, if there is one. */
bool list_remove(struct list *list, int64_t item);

#endif
