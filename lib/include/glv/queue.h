/* Unbounded FIFO queues of 64-bit items, for any number of producers and consumers.
 *
 *   variant       algorithm                         enqueue  dequeue  merge
 *   LL            Michael and Scott's, two locks    strong   strong   does nothing
 *   LLF           Michael and Scott's, lock-free    strong   strong   does nothing
 *   ML            as LL                             weak     strong   O(1): one enqueue of the whole batch
 *   MLF           as LLF                            weak     strong   O(1): one enqueue of the whole batch
 *   WEAK_DEQUEUE  one lock, snapshots by version    weak     weak     O(1) for each update, on average
 *
 *   call              may overlap            LL, ML                  LLF, MLF    WEAK_DEQUEUE
 *   create, destroy   nothing on this queue
 *   attach            calls on other views   wait-free               lock-free   blocks
 *   detach, merge     calls on other views   blocks on enqueuers     lock-free   blocks
 *   pull              calls on other views   wait-free               wait-free   blocks
 *   a weak enqueue    calls on other views   wait-free               wait-free   wait-free
 *   a strong enqueue  calls on other views   blocks on enqueuers     lock-free   blocks
 *   a weak dequeue    calls on other views                                       wait-free
 *   a strong dequeue  calls on other views   blocks on dequeuers     lock-free   blocks
 *
 * Any of them may call the allocator, and a weak update that merges automatically is also a merge. No dequeue waits
 * for an item. A stalled thread keeps only a bounded amount of memory from being freed: the few nodes that it was
 * reading or about to free, or in WEAK_DEQUEUE its snapshot. See <glv/options.h> for views and errors. */
#ifndef GLV_QUEUE_H
#define GLV_QUEUE_H

#include <glv/inline.h>
#include <glv/options.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct glv_queue glv_queue;
typedef struct glv_queue_view glv_queue_view;

typedef enum glv_queue_variant {
    GLV_QUEUE_LL,
    GLV_QUEUE_LLF,
    GLV_QUEUE_ML,
    GLV_QUEUE_MLF,
    GLV_QUEUE_WEAK_DEQUEUE
} glv_queue_variant;

GLV_API glv_queue *glv_queue_create(glv_queue_variant variant, const glv_options *options);
/* After every view is detached. Drops the items that are left. Like detach, it accepts NULL. */
GLV_API void glv_queue_destroy(glv_queue *queue);
GLV_API glv_queue_view *glv_queue_attach(glv_queue *queue);
GLV_API void glv_queue_detach(glv_queue_view *view);

/* Weak or strong, as the variant says. A merged batch stays together and in order. */
GLV_API int glv_queue_enqueue(glv_queue_view *view, int64_t item);

/* Weak or strong, as the variant says; false if there is no item.
 *
 * A strong dequeue does not see unmerged items, not even the view's own. A weak one takes the head of s and l, so
 * several views may get the same item. Its merge removes the oldest equal item from g, if there still is one. */
GLV_API bool glv_queue_dequeue(glv_queue_view *view, int64_t *item);

/* Takes up to `most` consecutive items, oldest first, and returns how many: 0 only if there is none, or `most` is 0.
 *
 * Where dequeues are strong it is one atomic step, at about the cost of one dequeue. It may take fewer items than
 * there are, and never more than one merge or one strong enqueue put in. Recorded as `dequeue-many`.
 * In WEAK_DEQUEUE it is weak dequeues in a row, up to any automatic merge, and is recorded as those. */
GLV_API size_t glv_queue_dequeue_many(glv_queue_view *view, int64_t *items, size_t most);

/* Strong in every variant. They leave s and l alone. */
GLV_API int glv_queue_strong_enqueue(glv_queue_view *view, int64_t item);
GLV_API bool glv_queue_strong_dequeue(glv_queue_view *view, int64_t *item);

/* A merge and then a strong dequeue, as two steps: the view's own items are in the queue when it looks. */
GLV_API bool glv_queue_merge_dequeue(glv_queue_view *view, int64_t *item);

/* Renews the snapshot, which only weak dequeues read, and keeps l: each unmerged dequeue hides the oldest equal item
 * of the new snapshot. O(1) if nothing has left g since the last one and the view has dequeued none of its own items;
 * otherwise O(1) for each unmerged dequeue, and it may give ENOMEM. */
GLV_API int glv_queue_pull(glv_queue_view *view);
/* Cannot fail. */
GLV_API void glv_queue_merge(glv_queue_view *view);

#ifdef GLV_INLINE
GLV_INLINE int glv_queue_enqueue(glv_queue_view *view, int64_t item)
{
    glv_view_prefix *prefix = GLV_PREFIX(view);
    const uint64_t room = prefix->room;
    if (__builtin_expect(room == 0, 0))
        return GLV_EXPORTED(glv_queue_enqueue)(view, item);
    *(prefix->end - room) = item;
    prefix->room = room - 1;
    return 0;
}
#endif

#ifdef __cplusplus
}
#endif

#endif
