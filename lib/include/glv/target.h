/* The target counter: counts from 0 up to a target and never past it, at nearly the speed of the mergeable counter.
 *
 * A view reserves `merge_every` increments at a time, or fewer as the target nears, and makes them weakly. The first
 * one that finds too few left switches all views to strong increments. The last increments wait at a barrier until
 * every view has merged and given back what it had reserved, which a view does in its next inc, merge or detach. So
 * **merge before a thread goes idle**, or else the others may wait for it.
 *
 *   call             kind                      may overlap               progress
 *   create, destroy                            nothing on this counter
 *   attach                                     calls on other views      as the allocator
 *   detach           merge                     calls on other views      as the allocator
 *   try_inc          weak, then strong update  calls on other views      lock-free
 *   inc              weak, then strong update  calls on other views      lock-free until the barrier, which blocks
 *   value            weak read                 calls on other views      wait-free
 *   strong_value     strong read               calls on other views      wait-free
 *   pull, merge      pull, merge               calls on other views      wait-free
 *
 * It is recorded as a counter, and a refusal at the target as a strong read. See <glv/options.h> for views. */
#ifndef GLV_TARGET_H
#define GLV_TARGET_H

#include <glv/inline.h>
#include <glv/options.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct glv_target glv_target;
typedef struct glv_target_view glv_target_view;

typedef enum glv_target_result {
    GLV_TARGET_COUNTED,
    GLV_TARGET_REACHED, /* not counted: g is at the target */
    GLV_TARGET_WAIT     /* not counted: other views hold all that is left, and may yet give some back */
} glv_target_result;

/* EINVAL if `target` is negative. Here a `merge_every` of 0 means 4096. */
GLV_API glv_target *glv_target_create(int64_t target, const glv_options *options);
/* After every view is detached. Like detach, it accepts NULL. */
GLV_API void glv_target_destroy(glv_target *counter);
GLV_API glv_target_view *glv_target_attach(glv_target *counter);
GLV_API void glv_target_detach(glv_target_view *view);

/* Adds 1, or returns false because the target is reached. Over all views, it returns true `target` times. */
GLV_API bool glv_target_inc(glv_target_view *view);
/* The same, but never waits. */
GLV_API glv_target_result glv_target_try_inc(glv_target_view *view);

/* s + l, and g + l. */
GLV_API int64_t glv_target_value(glv_target_view *view);
GLV_API int64_t glv_target_strong_value(glv_target_view *view);

GLV_API void glv_target_pull(glv_target_view *view);
GLV_API void glv_target_merge(glv_target_view *view);

#ifdef GLV_INLINE
GLV_INLINE bool glv_target_inc(glv_target_view *view)
{
    glv_view_prefix *prefix = GLV_PREFIX(view);
    if (__builtin_expect(prefix->room == 0 || __atomic_load_n(prefix->stop, __ATOMIC_RELAXED), 0))
        return GLV_EXPORTED(glv_target_inc)(view);
    prefix->room--;
    return true;
}

GLV_INLINE glv_target_result glv_target_try_inc(glv_target_view *view)
{
    glv_view_prefix *prefix = GLV_PREFIX(view);
    if (__builtin_expect(prefix->room == 0 || __atomic_load_n(prefix->stop, __ATOMIC_RELAXED), 0))
        return GLV_EXPORTED(glv_target_try_inc)(view);
    prefix->room--;
    return GLV_TARGET_COUNTED;
}

GLV_INLINE int64_t glv_target_value(glv_target_view *view)
{
    const glv_view_prefix *prefix = GLV_PREFIX(view);
    return prefix->readable ? (int64_t)(prefix->total - prefix->room) : GLV_EXPORTED(glv_target_value)(view);
}
#endif

#ifdef __cplusplus
}
#endif

#endif
