/* An MCS lock that joins the queue without a release. Its successor's link can then take effect before the store that
 * cleared that link, and be lost. */
#include "classic.h"

struct node {
    struct node *_Atomic next;
    atomic_bool waits;
};

static _Thread_local struct node mine;
static struct node *_Atomic tail;

static glv_value acquire(void *object, glv_value unused)
{
    atomic_store_explicit(&mine.next, NULL, RELAXED);
    atomic_store_explicit(&mine.waits, true, RELAXED);
    struct node *before = atomic_exchange_explicit(&tail, &mine, corrected ? memory_order_acq_rel : ACQUIRE);
    if (before)
        atomic_store_explicit(&before->next, &mine, RELEASE);
    while (before && atomic_load_explicit(&mine.waits, ACQUIRE))
        continue;
    return glv_null();
}

static glv_value release(void *object, glv_value unused)
{
    struct node *next = &mine;
    if (atomic_compare_exchange_strong_explicit(&tail, &next, NULL, RELEASE, RELAXED))
        return glv_null();
    while (!(next = atomic_load_explicit(&mine.next, ACQUIRE)))
        continue;
    atomic_store_explicit(&next->waits, false, RELEASE);
    return glv_null();
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "acquire", acquire}, {GLV_STRONG_UPDATE, "release", release}, {0}};

const glv_fuzz_subject glv_subject = {.model = "mutex", .create = create_nothing, .methods = methods};
