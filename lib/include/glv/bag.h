/* The grow-only bag of 64-bit items, which may repeat. A snapshot is a pointer into a list that only grows at its
 * head, so pull and merge take O(1), and no later merge changes what a view sees.
 *
 *   call             kind           may overlap            progress
 *   create, destroy                 nothing on this bag
 *   attach                          calls on other views   as the allocator
 *   detach           merge          calls on other views   lock-free, then as the allocator
 *   add              weak update    calls on other views   wait-free, but for the allocator
 *   size             weak read      calls on other views   wait-free, O(1)
 *   contains         weak read      calls on other views   wait-free, but for the allocator
 *   iterate          weak read      calls on other views   wait-free, O(1)
 *   next                            calls on other views   wait-free, O(1)
 *   strong_add       strong update  calls on other views   lock-free, but for the allocator
 *   strong_size      strong read    calls on other views   wait-free, O(1)
 *   strong_contains  strong read    calls on other views   wait-free, but for the allocator
 *   pull             pull           calls on other views   wait-free
 *   merge            merge          calls on other views   lock-free, O(1)
 *
 * A view's first `contains` builds a hash table of its items, and later ones add what is new, so the search takes O(1)
 * on average. `strong_contains` has a table of its own. If memory for one is refused, the call walks the list.
 *
 * See <glv/options.h> for views and errors. */
#ifndef GLV_BAG_H
#define GLV_BAG_H

#include <glv/inline.h>
#include <glv/options.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct glv_bag glv_bag;
typedef struct glv_bag_view glv_bag_view;

/* A place in an iteration. Its fields are private. */
typedef struct glv_bag_cursor {
    const void *segment, *snapshot;
    size_t index, unmerged;
    void *reserved[2];
} glv_bag_cursor;

GLV_API glv_bag *glv_bag_create(const glv_options *options);
/* After every view is detached. Like detach, it accepts NULL. */
GLV_API void glv_bag_destroy(glv_bag *bag);
GLV_API glv_bag_view *glv_bag_attach(glv_bag *bag);
GLV_API void glv_bag_detach(glv_bag_view *view);

/* These work on s and l. */
GLV_API int glv_bag_add(glv_bag_view *view, int64_t item);
GLV_API bool glv_bag_contains(glv_bag_view *view, int64_t item);
GLV_API size_t glv_bag_size(glv_bag_view *view);

/* The items that the view has now, in no promised order. The cursor gives exactly those, whatever is added, pulled,
 * merged or detached meanwhile, until the bag is destroyed. Recorded as `items`. */
GLV_API glv_bag_cursor glv_bag_iterate(glv_bag_view *view);
/* False at the end. */
GLV_API bool glv_bag_next(glv_bag_cursor *cursor, int64_t *item);

/* Adds to g, and leaves s and l alone. */
GLV_API int glv_bag_strong_add(glv_bag_view *view, int64_t item);
/* These read g and l. */
GLV_API bool glv_bag_strong_contains(glv_bag_view *view, int64_t item);
GLV_API size_t glv_bag_strong_size(glv_bag_view *view);

GLV_API void glv_bag_pull(glv_bag_view *view);
GLV_API void glv_bag_merge(glv_bag_view *view);

#ifdef GLV_INLINE
GLV_INLINE int glv_bag_add(glv_bag_view *view, int64_t item)
{
    glv_view_prefix *prefix = GLV_PREFIX(view);
    const uint64_t room = prefix->room;
    if (__builtin_expect(room == 0, 0))
        return GLV_EXPORTED(glv_bag_add)(view, item);
    *(prefix->end - room) = item;
    prefix->room = room - 1;
    return 0;
}

GLV_INLINE size_t glv_bag_size(glv_bag_view *view)
{
    const glv_view_prefix *prefix = GLV_PREFIX(view);
    return prefix->readable ? (prefix->total - prefix->room) & SIZE_MAX : GLV_EXPORTED(glv_bag_size)(view);
}
#endif

#ifdef __cplusplus
}
#endif

#endif
