/* Counters with races that are meant, or that are easy to overlook. */
#include "case.h"

#include <assert.h>
#include <sanitizer/tsan_interface.h>

void AnnotateHappensBefore(const char *file, int line, const volatile void *name);
void AnnotateHappensAfter(const char *file, int line, const volatile void *name);
void AnnotateBenignRaceSized(const char *file, int line, const volatile void *address, size_t size, const char *why);
void AnnotateIgnoreWritesBegin(const char *file, int line);
void AnnotateIgnoreWritesEnd(const char *file, int line);

static _Atomic int64_t total;
static atomic_bool held;
int64_t guarded, statistics[2];

const char *__tsan_default_suppressions(void)
{
    return getenv("DEFAULTS") ? getenv("DEFAULTS") : "";
}

static int64_t add(int64_t amount)
{
    return atomic_fetch_add_explicit(&total, amount, RELAXED) + amount;
}

/* A lock that orders nothing, but for the annotations around it. */
#define ANNOTATED_LOCK(name, before_lock, after_lock, before_unlock, after_unlock) \
    static int64_t name(int64_t amount)                                            \
    {                                                                              \
        before_lock;                                                               \
        while (atomic_exchange_explicit(&held, true, RELAXED))                     \
            continue;                                                              \
        after_lock;                                                                \
        const int64_t sum = guarded += amount;                                     \
        before_unlock;                                                             \
        atomic_store_explicit(&held, false, RELAXED);                              \
        after_unlock;                                                              \
        return sum;                                                                \
    }

ANNOTATED_LOCK(unannotated, , , , )
ANNOTATED_LOCK(acquire_release, , __tsan_acquire(&held), __tsan_release(&held), )
ANNOTATED_LOCK(other_name, , __tsan_acquire(&held), __tsan_release(&total), )
ANNOTATED_LOCK(happens_before, , AnnotateHappensAfter("", 0, &held), AnnotateHappensBefore("", 0, &held), )
ANNOTATED_LOCK(mutex, __tsan_mutex_pre_lock(&held, 0), __tsan_mutex_post_lock(&held, 0, 0),
               __tsan_mutex_pre_unlock(&held, 0), __tsan_mutex_post_unlock(&held, 0))

static void count_call(int which)
{
    statistics[which]++;
}

static int64_t counted(int64_t amount)
{
    count_call(0);
    return add(amount);
}

static int64_t benign(int64_t amount)
{
    AnnotateBenignRaceSized("", 0, statistics, sizeof statistics[0], "");
    return counted(amount);
}

static int64_t beside_benign(int64_t amount)
{
    count_call(1);
    return benign(amount);
}

static int64_t ignored(int64_t amount)
{
    AnnotateIgnoreWritesBegin("", 0);
    count_call(0);
    AnnotateIgnoreWritesEnd("", 0);
    return add(amount);
}

__attribute__((no_sanitize("thread"))) static int64_t unsanitized(int64_t amount)
{
    statistics[0]++;
    return add(amount);
}

static void clear(bool *flag)
{
    *flag = false;
}

static bool is_set(const bool *flag)
{
    return *flag;
}

/* A lock whose release is a plain store. */
static int64_t racing_flag(int64_t amount)
{
    static bool flag;
    while (is_set(&flag) || __atomic_exchange_n(&flag, true, __ATOMIC_ACQUIRE))
        continue;
    const int64_t sum = guarded += amount;
    clear(&flag);
    return sum;
}

static void announce(int *state)
{
    __atomic_store_n(state, 1, __ATOMIC_RELAXED);
}

/* Once a thread has read the announced value, its atomic accesses come after that store. */
static int64_t reads_plainly(int64_t amount)
{
    static int before_load, before_store;
    static bool announced;
    if (glv_fuzz_thread() == 0 && !announced) {
        announced = true;
        announce(&before_load);
        announce(&before_store);
    }
    if (glv_fuzz_thread() == 1 && before_load == 1)
        assert(__atomic_load_n(&before_load, __ATOMIC_RELAXED) == 1);
    if (glv_fuzz_thread() == 2 && before_store == 1) {
        __atomic_store_n(&before_store, 2, __ATOMIC_RELAXED);
        assert(__atomic_exchange_n(&before_store, 3, __ATOMIC_RELAXED) == 2);
        assert(__atomic_load_n(&before_store, __ATOMIC_RELAXED) == 3);
    }
    return add(amount);
}

static int64_t lossy(int64_t amount)
{
    return guarded += amount;
}

struct triple {
    int64_t parts[3];
} triple;

__attribute__((noinline)) int64_t last_part(struct triple copy)
{
    return copy.parts[2];
}

/* The only read is the copy that a call makes. */
static int64_t by_value(int64_t amount)
{
    if (glv_fuzz_thread() == 0)
        triple.parts[1] = amount;
    return add(amount) + last_part(triple);
}

static int64_t vector(int64_t amount)
{
    static char __attribute__((vector_size(32))) bytes;
    bytes += (char)amount;
    return add(amount) + (bytes[0] != bytes[31]);
}

COUNTER_CASES(CASE(unannotated), CASE(acquire_release), CASE(other_name), CASE(happens_before), CASE(mutex),
              CASE(counted), CASE(benign), CASE(beside_benign), CASE(ignored), CASE(unsanitized), CASE(racing_flag),
              CASE(reads_plainly), CASE(lossy), CASE(by_value), CASE(vector))
