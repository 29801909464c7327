/* Correct, with the usual ThreadSanitizer annotations. */
#include "harness.h"
#if __has_feature(thread_sanitizer)
#include <sanitizer/tsan_interface.h>
#define ACQUIRED(p) __tsan_acquire(p)
#define RELEASING(p) __tsan_release(p)
#else
#define ACQUIRED(p)
#define RELEASING(p)
#endif
static atomic_int lock;
static int64_t count;
static int64_t inc(int64_t amount)
{
    while (atomic_exchange(&lock, 1)) {
    }
    ACQUIRED(&lock);
    int64_t value = count += amount;
    RELEASING(&lock);
    atomic_store(&lock, 0);
    return value;
}
