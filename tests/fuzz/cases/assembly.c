/* Counters in x86's inline assembly. */
#include "case.h"

static int64_t total;

static int64_t load(const int64_t *from)
{
    int64_t value;
    __asm__ volatile("movq %1, %0" : "=r"(value) : "m"(*from) : "memory");
    return value;
}

static void store(int64_t *to, int64_t value)
{
    __asm__ volatile("movq %1, %0" : "=m"(*to) : "r"(value) : "memory");
}

static int64_t compare_and_swap(int64_t amount)
{
    int64_t seen = load(&total);
    for (bool swapped = false; !swapped;) /* NOLINT(bugprone-infinite-loop) */
        __asm__ volatile("lock cmpxchgq %3, %0; setz %1"
                         : "+m"(total), "=q"(swapped), "+a"(seen)
                         : "r"(seen + amount)
                         : "memory", "cc");
    return seen + amount;
}

static int64_t exchange_lock(int64_t amount)
{
    static int64_t held;
    for (int64_t was = 1; was;) /* NOLINT(bugprone-infinite-loop) */
        __asm__ volatile("pause\n\txchgq %0, %1" : "+r"(was), "+m"(held) : : "memory");
    const int64_t sum = total += amount;
    store(&held, 0);
    return sum;
}

/* Each thread raises its flag, and backs off if it sees another's. */
static int64_t flags_lock(int64_t amount, void (*fence)(void))
{
    static int64_t raised[4];
    for (bool alone = false; !alone;) {
        store(&raised[glv_fuzz_thread()], 1);
        fence();
        alone = load(&raised[0]) + load(&raised[1]) + load(&raised[2]) + load(&raised[3]) == 1;
        if (!alone)
            store(&raised[glv_fuzz_thread()], 0);
    }
    const int64_t sum = load(&total) + amount;
    store(&total, sum);
    store(&raised[glv_fuzz_thread()], 0);
    return sum;
}

#define FENCED(name, instruction)                         \
    static void name##_fence(void)                        \
    {                                                     \
        __asm__ volatile(instruction ::: "memory", "cc"); \
    }                                                     \
    static int64_t name(int64_t amount)                   \
    {                                                     \
        return flags_lock(amount, name##_fence);          \
    }

FENCED(mfence, "mfence")
FENCED(locked_stack, "lock; addl $0, -4(%%rsp)")
FENCED(sfence, "sfence")
FENCED(unfenced, "")

COUNTER_CASES(CASE(compare_and_swap), CASE(exchange_lock), CASE(mfence), CASE(locked_stack), CASE(sfence),
              CASE(unfenced))
