/* The read of `count` comes before the acquire fence: a C11 data race. */
#include "harness.h"
static atomic_int lock;
int64_t count;
static int64_t inc(int64_t amount)
{
    while (atomic_exchange_explicit(&lock, 1, memory_order_relaxed)) {
    }
    int64_t value = count + amount;
    atomic_thread_fence(memory_order_acquire);
    count = value;
    atomic_store_explicit(&lock, 0, memory_order_release);
    return value;
}
