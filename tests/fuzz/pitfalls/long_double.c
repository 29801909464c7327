/* No lock at all around a long double: a data race. */
#include "harness.h"
static atomic_int calls;
long double count;
static int64_t inc(int64_t amount)
{
    atomic_fetch_add_explicit(&calls, 1, memory_order_relaxed);
    return (int64_t)(count += amount);
}
