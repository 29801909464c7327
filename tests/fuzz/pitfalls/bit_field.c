/* No lock at all around a 24-bit field: a data race. */
#include "harness.h"
#ifndef BITS
#define BITS 24
#endif
static atomic_int calls;
struct {
    unsigned count : BITS;
    char flags;
} shared;
static int64_t inc(int64_t amount)
{
    atomic_fetch_add_explicit(&calls, 1, memory_order_relaxed);
    return shared.count += amount;
}
