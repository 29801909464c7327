/* Subjects are compiled with -femulated-tls, so each use of a _Thread_local variable asks for its address. Each thread
 * gets its own, which others can reach through a pointer, as they can with real threads. */
#include "hooks/thread.h"

#include "hooks/sync.h"
#include "machine/heap.h"
#include "machine/memory.h"
#include "machine/scheduler.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_KEYS = 128 };

struct copies {
    void *outside; /* for a user's model, between runs */
    uint64_t generation;
    void *of[FIBERS];
};

/* The compiler makes one for each variable. */
struct emulated_variable {
    size_t size, alignment;
    struct copies *copies;
    const void *initial;
};

static uint64_t generation;

/* The destructors that C++ objects have registered in this run, in order. */
static struct destructor {
    void (*function)(void *);
    void *object;
    unsigned thread; /* or NOBODY, for a static object */
} * destructors;
static size_t destructor_count, destructor_capacity;

static struct keys {
    unsigned count;
    void (*destructors[MAX_KEYS])(void *);
} keys, startup_keys;

static struct emulated_variable key_values = {.size = MAX_KEYS * sizeof(void *), .alignment = sizeof(void *)};

static void *new_copy(const struct emulated_variable *variable)
{
    void *copy = glv_fuzz_now.phase == PHASE_OUTSIDE
                     ? memalign(variable->alignment, variable->size)
                     : glv_fuzz_heap_allocate(variable->size, variable->alignment, BLOCK_THREAD_LOCAL);
    if (!copy)
        glv_fuzz_die("out of memory");
    if (variable->initial)
        memcpy(copy, variable->initial, variable->size);
    else if (glv_fuzz_now.phase == PHASE_OUTSIDE)
        memset(copy, 0, variable->size);
    return copy;
}

void *glv_hook_thread_local(struct emulated_variable *variable)
{
    if (!variable->copies && !(variable->copies = calloc(1, sizeof *variable->copies)))
        glv_fuzz_die("out of memory");
    struct copies *copies = variable->copies;
    if (copies->generation != generation)
        *copies = (struct copies){.outside = copies->outside, .generation = generation};
    void **copy = glv_fuzz_now.phase == PHASE_OUTSIDE ? &copies->outside : &copies->of[glv_fuzz_now.thread];
    if (!*copy)
        *copy = new_copy(variable);
    return *copy;
}

void glv_fuzz_thread_locals_reset(void)
{
    if (generation++ == 0)
        startup_keys = keys;
    destructor_count = 0;
    keys.count = startup_keys.count;
    memcpy(keys.destructors, startup_keys.destructors, keys.count * sizeof *keys.destructors);
}

static int add_destructor(struct destructor destructor)
{
    destructors = glv_fuzz_reserve(destructors, destructor_count, &destructor_capacity, sizeof *destructors);
    destructors[destructor_count++] = destructor;
    return 0;
}

/* The latest first; and one may register more. */
static void run_destructors(unsigned thread)
{
    for (size_t i = destructor_count; i-- > 0;) {
        const struct destructor destructor = destructors[i];
        if (destructor.thread != thread || !destructor.function)
            continue;
        destructors[i].function = NULL;
        destructor.function(destructor.object);
        i = destructor_count;
    }
}

int glv_hook___cxa_thread_atexit(void (*function)(void *), void *object)
{
    return in_run() ? add_destructor((struct destructor){function, object, glv_fuzz_now.thread}) : 0;
}

int glv_hook___cxa_atexit(void (*function)(void *), void *object, void *library)
{
    extern int __cxa_atexit(void (*function)(void *), void *object, void *library);
    if (glv_fuzz_now.phase == PHASE_STARTUP)
        return __cxa_atexit(function, object, library);
    return in_run() ? add_destructor((struct destructor){function, object, NOBODY}) : 0;
}

void glv_fuzz_program_exit(void)
{
    run_destructors(MAIN_THREAD);
    run_destructors(NOBODY);
}

void glv_fuzz_thread_exit(void)
{
    run_destructors(glv_fuzz_now.thread);
    bool again = keys.count > 0;
    for (unsigned round = 0; again && round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
        void **values = glv_hook_thread_local(&key_values);
        again = false;
        for (unsigned key = 0; key < keys.count; key++) {
            void *value = values[key];
            values[key] = NULL;
            if (value && keys.destructors[key]) {
                keys.destructors[key](value);
                again = true;
            }
        }
    }
}

int glv_hook_pthread_key_create(pthread_key_t *key, void (*destructor)(void *))
{
    glv_fuzz_access(key, sizeof *key, ACCESS_WRITE, CALLER);
    if (keys.count == MAX_KEYS)
        return EAGAIN;
    keys.destructors[keys.count] = destructor;
    *key = keys.count++;
    return 0;
}

int glv_hook_pthread_key_delete(pthread_key_t key)
{
    if (key >= keys.count)
        return EINVAL;
    keys.destructors[key] = NULL;
    return 0;
}

void *glv_hook_pthread_getspecific(pthread_key_t key)
{
    return key < keys.count ? ((void **)glv_hook_thread_local(&key_values))[key] : NULL;
}

int glv_hook_pthread_setspecific(pthread_key_t key, const void *value)
{
    if (key >= keys.count)
        return EINVAL;
    ((const void **)glv_hook_thread_local(&key_values))[key] = value;
    return 0;
}

enum { NOT_BEGUN, RUNNING, DONE };

/* Also if the function throws, which leaves the work to the next caller. */
static void end_once(int **flag)
{
    **flag = **flag == DONE ? DONE : NOT_BEGUN;
    glv_fuzz_sync_release(*flag);
    glv_fuzz_wake(*flag, UINT_MAX);
}

void glv_fuzz_once(int *flag, void (*function)(void), code_site site)
{
    glv_fuzz_sync_step("once", flag, site);
    while (*flag == RUNNING)
        glv_fuzz_wait((struct wait){.address = flag, .what = "a once-only initialiser", .holder = NOBODY});
    glv_fuzz_sync_acquire(flag);
    if (*flag == NOT_BEGUN) {
        __attribute__((cleanup(end_once))) int *running = flag;
        *running = RUNNING;
        function();
        *running = DONE;
    }
}

int glv_hook_pthread_once(pthread_once_t *flag, void (*function)(void))
{
    glv_fuzz_once(flag, function, CALLER);
    return 0;
}

/* Readable memory, in case it is passed to a function that is not replaced. The spacing is odd, so that a subject that
 * hashes it by shifting still tells threads apart. */
pthread_t glv_hook_pthread_self(void)
{
    static _Alignas(64) char descriptors[FIBERS][4096 + 256 + 64];
    return (pthread_t)descriptors[glv_fuzz_now.thread];
}

int glv_hook_sched_getcpu(void)
{
    return (int)(glv_fuzz_now.thread % 2);
}
