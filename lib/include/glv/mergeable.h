/* The generic pattern. You write a global view, a local view and sequential functions on them; the library adds
 * views, atomicity, automatic merging and recording.
 *
 *   call                     may overlap             progress
 *   create, destroy          nothing on this object
 *   attach                   calls on other views    as the allocator and init_local
 *   call, of a weak method   calls on other views    as the method; takes no lock unless it merges automatically
 *   call, of a strong one    calls on other views    blocks on the object's lock
 *   pull, merge, detach      calls on other views    blocks on the object's lock
 *
 * A callback that is given the global view runs under that lock, and must not call back into the object. One that
 * returns int gives 0, or else an errno value with both views left as they were. See <glv/options.h> for views. */
#ifndef GLV_MERGEABLE_H
#define GLV_MERGEABLE_H

#include <glv/options.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct glv_mergeable glv_mergeable;
typedef struct glv_mergeable_view glv_mergeable_view;

typedef struct glv_mergeable_type {
    /* The library allocates the global view (g) and each local view (s and l), zeroed and aligned as by malloc. */
    size_t global_size, local_size;

    /* g = merge(g, s, l). To resolve conflicts it may read s as well as l; the checker's model then needs the same
     * rule (see `merge` in <glv/model.h>). It also allocates whatever `reset` will need. */
    int (*merge)(void *global, void *local);
    /* s = g, and l is emptied. Follows each merge that succeeded, under the same hold of the lock. */
    void (*reset)(void *local, const void *global);
    /* Optional: s = g, and l stays. */
    int (*pull)(void *local, const void *global);

    /* Optional. A local view must start with s as the initial state and with l empty. */
    int (*init_global)(void *global, void *context);
    int (*init_local)(void *local, void *context);
    void (*free_global)(void *global);
    void (*free_local)(void *local);
    void *reserved[4]; /* must be zero */
} glv_mergeable_type;

/* The layout is fixed. */
typedef struct glv_mergeable_method {
    /* Decides what `run` gets: a weak method only `local`, a strong update only `global`, a strong read both. */
    glv_kind kind;
    /* The name in a trace. */
    const char *name;
    /* `*result` starts as null. Text or items that it borrows must stay put after the lock is released. */
    int (*run)(void *global, void *local, glv_value argument, glv_value *result);
} glv_mergeable_method;

/* Copies `type`. `context` is for its init callbacks. EINVAL without `merge` and `reset`. */
GLV_API glv_mergeable *glv_mergeable_create(const glv_mergeable_type *type, void *context, const glv_options *options);
/* After every view is detached. Like detach, it accepts NULL. */
GLV_API void glv_mergeable_destroy(glv_mergeable *object);
GLV_API glv_mergeable_view *glv_mergeable_attach(glv_mergeable *object);
/* If the merge fails, the view stays attached and keeps its updates. */
GLV_API int glv_mergeable_detach(glv_mergeable_view *view);

/* `result` may be NULL. EINVAL if the method's kind is no update or read. An automatic merge that fails is no error
 * of this call, and is tried again after the next weak update. */
GLV_API int glv_mergeable_call(glv_mergeable_view *view, const glv_mergeable_method *method, glv_value argument,
                               glv_value *result);

/* ENOTSUP if the type has no `pull`. */
GLV_API int glv_mergeable_pull(glv_mergeable_view *view);
GLV_API int glv_mergeable_merge(glv_mergeable_view *view);

#ifdef __cplusplus
}
#endif

#endif
