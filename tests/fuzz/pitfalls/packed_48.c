/* No lock at all around a 48-bit field: a data race. */
#include "harness.h"
static atomic_int calls;
struct {
    uint64_t count : 48;
    uint16_t tag;
} shared;
static int64_t inc(int64_t amount)
{
    atomic_fetch_add_explicit(&calls, 1, memory_order_relaxed);
    return shared.count += amount;
}
