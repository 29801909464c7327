/* Chase and Lev's work-stealing deque, with the memory orders of Le, Pop, Cohen and Zappa Nardelli (PPoPP 2013). Thread
 * 0 owns it. Without the fence in take(), the owner and the thieves can miss each other's claims, and get one item
 * twice. */
#include "classic.h"

enum { ROOM = 16 }; /* as many as there are calls */

static atomic_long top, bottom;
static _Atomic int64_t items[ROOM];

static glv_value push(void *object, glv_value item)
{
    if (glv_fuzz_thread() != 0)
        return glv_fuzz_skip();
    const long place = atomic_load_explicit(&bottom, RELAXED);
    atomic_store_explicit(&items[place], glv_as_int(item), RELAXED);
    atomic_thread_fence(RELEASE);
    atomic_store_explicit(&bottom, place + 1, RELAXED);
    return glv_null();
}

static bool claim_top(long place)
{
    return atomic_compare_exchange_strong_explicit(&top, &place, place + 1, SEQ_CST, RELAXED);
}

static glv_value take(void)
{
    const long last = atomic_load_explicit(&bottom, RELAXED) - 1;
    atomic_store_explicit(&bottom, last, RELAXED);
    fence_if_corrected(SEQ_CST);
    const long first = atomic_load_explicit(&top, RELAXED);
    if (first < last)
        return glv_int(atomic_load_explicit(&items[last], RELAXED));
    const bool won = first == last && claim_top(first);
    atomic_store_explicit(&bottom, last + 1, RELAXED);
    return won ? glv_int(atomic_load_explicit(&items[last], RELAXED)) : glv_null();
}

static glv_value steal(void)
{
    const long first = atomic_load_explicit(&top, ACQUIRE);
    atomic_thread_fence(SEQ_CST);
    if (first >= atomic_load_explicit(&bottom, ACQUIRE))
        return glv_null();
    const int64_t item = atomic_load_explicit(&items[first], RELAXED);
    return claim_top(first) ? glv_int(item) : glv_fuzz_skip();
}

static glv_value take_or_steal(void *object, glv_value unused)
{
    return glv_fuzz_thread() == 0 ? take() : steal();
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "enqueue", push}, {GLV_STRONG_UPDATE, "dequeue", take_or_steal}, {0}};

const glv_fuzz_subject glv_subject = {.model = "unordered-queue", .create = create_nothing, .methods = methods};
