/* The hybrid counter: 64 bits, starts at 0, wraps. With the weak calls alone it is the purely mergeable counter.
 *
 *   call                    kind            may overlap                    progress
 *   create, destroy                         nothing on this counter
 *   attach                                  calls on other views           as the allocator
 *   detach                  merge           calls on other views           as the allocator
 *   inc, dec                weak update     calls on other views           wait-free, touches no shared memory
 *   value                   weak read       calls on other views           wait-free, touches no shared memory
 *   strong_inc, strong_dec  strong update   calls on other views           wait-free (one fetch-add)
 *   strong_value            strong read     calls on other views           wait-free (one load)
 *   pull                    pull            calls on other views           wait-free (one load)
 *   merge                   merge           calls on other views           wait-free (one fetch-add)
 *
 * Where the processor has no fetch-add instruction, those calls are lock-free. See <glv/options.h> for views. */
#ifndef GLV_COUNTER_H
#define GLV_COUNTER_H

#include <glv/inline.h>
#include <glv/options.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct glv_counter glv_counter;
typedef struct glv_counter_view glv_counter_view;

GLV_API glv_counter *glv_counter_create(const glv_options *options);
/* After every view is detached. Like detach, it accepts NULL. */
GLV_API void glv_counter_destroy(glv_counter *counter);
GLV_API glv_counter_view *glv_counter_attach(glv_counter *counter);
GLV_API void glv_counter_detach(glv_counter_view *view);

/* These return s + l, the update included, as it was before any automatic merge. */
GLV_API int64_t glv_counter_inc(glv_counter_view *view, int64_t amount);
GLV_API int64_t glv_counter_dec(glv_counter_view *view, int64_t amount);
GLV_API int64_t glv_counter_value(glv_counter_view *view);

/* These return the new g, and leave s and l alone. */
GLV_API int64_t glv_counter_strong_inc(glv_counter_view *view, int64_t amount);
GLV_API int64_t glv_counter_strong_dec(glv_counter_view *view, int64_t amount);
/* g + l. */
GLV_API int64_t glv_counter_strong_value(glv_counter_view *view);

GLV_API void glv_counter_pull(glv_counter_view *view);
GLV_API void glv_counter_merge(glv_counter_view *view);

#ifdef GLV_INLINE
GLV_INLINE int64_t glv_counter_inc(glv_counter_view *view, int64_t amount)
{
    glv_view_prefix *prefix = GLV_PREFIX(view);
    if (__builtin_expect(prefix->room == 0, 0))
        return GLV_EXPORTED(glv_counter_inc)(view, amount);
    prefix->total += (uint64_t)amount - 1;
    return (int64_t)(prefix->total - --prefix->room);
}

GLV_INLINE int64_t glv_counter_dec(glv_counter_view *view, int64_t amount)
{
    glv_view_prefix *prefix = GLV_PREFIX(view);
    if (__builtin_expect(prefix->room == 0, 0))
        return GLV_EXPORTED(glv_counter_dec)(view, amount);
    prefix->total -= (uint64_t)amount + 1;
    return (int64_t)(prefix->total - --prefix->room);
}

GLV_INLINE int64_t glv_counter_value(glv_counter_view *view)
{
    const glv_view_prefix *prefix = GLV_PREFIX(view);
    return prefix->readable ? (int64_t)(prefix->total - prefix->room) : GLV_EXPORTED(glv_counter_value)(view);
}
#endif

#ifdef __cplusplus
}
#endif

#endif
