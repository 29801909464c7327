/* The queue that VARIANT names, or with ANY the one that the input chooses. With PROBED there are automatic merges,
 * dequeues that merge first, and views that come and go. With MANY there are bulk dequeues. */
#include "views.h"

#include <glv/queue.h>

#define ANY (GLV_QUEUE_WEAK_DEQUEUE + 1)

static void *create(void)
{
    const glv_options options = PROBED ? probed_options() : (glv_options){0};
    /* NOLINTNEXTLINE(misc-redundant-expression) */
    return glv_queue_create((glv_queue_variant)(VARIANT == ANY ? rand() % ANY : VARIANT), &options);
}

static glv_value take(bool (*how)(glv_queue_view *, int64_t *), glv_queue_view *view)
{
    int64_t item;
    return how(view, &item) ? glv_int(item) : glv_null();
}

#ifdef MANY
enum { MOST = 4 };

static glv_value take_many(glv_queue_view *view, int64_t most)
{
    static _Thread_local glv_value list[MOST];
    int64_t items[MOST];
    size_t count = glv_queue_dequeue_many(view, items, most < MOST ? (size_t)most : MOST);
    for (size_t i = 0; i < count; i++)
        list[i] = glv_int(items[i]);
    return glv_list(list, count);
}

METHOD(dequeue_many, take_many(view, number))
#endif

VIEWS(glv_queue)
METHOD(enqueue, glv_queue_enqueue(view, number), glv_null())
METHOD(dequeue, take(glv_queue_dequeue, view))
#if MERGEABLE
METHOD(strong_enqueue, glv_queue_strong_enqueue(view, number), glv_null())
METHOD(strong_dequeue, take(PROBED ? glv_queue_merge_dequeue : glv_queue_strong_dequeue, view))
METHOD(pull, glv_queue_pull(view), glv_null())
METHOD(merge, glv_queue_merge(view), glv_null())
#endif

static const glv_fuzz_method methods[] = {
    {MERGEABLE ? GLV_WEAK_UPDATE : GLV_STRONG_UPDATE, "enqueue", enqueue},
    /* NOLINTNEXTLINE(misc-redundant-expression) */
    {VARIANT == GLV_QUEUE_WEAK_DEQUEUE ? GLV_WEAK_UPDATE : GLV_STRONG_UPDATE, "dequeue", dequeue},
#if MERGEABLE
    {GLV_STRONG_UPDATE, "enqueue", strong_enqueue},
    {GLV_STRONG_UPDATE, "dequeue", strong_dequeue},
    {GLV_MERGE, NULL, merge},
    {GLV_PULL, NULL, pull},
#endif
#if PROBED
    {GLV_MERGE, NULL, reattach},
#endif
#ifdef MANY
    {GLV_STRONG_UPDATE, "dequeue-many", dequeue_many},
#endif
    {0},
};

const glv_fuzz_subject glv_subject = {.model = "queue", .calls = MERGEABLE ? 24 : 16, CALLBACKS};
