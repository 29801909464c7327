/* A mergeable 64-bit value under any commutative monoid. For a larger state, see <glv/mergeable.h>.
 *
 *   call             kind           may overlap             progress
 *   create, destroy                 nothing on this object
 *   attach                          calls on other views    as the allocator
 *   detach           merge          calls on other views    lock-free, then as the allocator
 *   update           weak update    calls on other views    wait-free, touches no shared memory
 *   value            weak read      calls on other views    wait-free, touches no shared memory
 *   strong_update    strong update  calls on other views    lock-free
 *   strong_value     strong read    calls on other views    wait-free
 *   pull             pull           calls on other views    wait-free
 *   merge            merge          calls on other views    lock-free
 *
 * See <glv/options.h> for views and errors. */
#ifndef GLV_MONOID_H
#define GLV_MONOID_H

#include <glv/options.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct glv_monoid glv_monoid;
typedef struct glv_monoid_view glv_monoid_view;

typedef struct glv_monoid_type {
    /* The initial value too. */
    int64_t identity;
    /* Associative, commutative and pure: it may be called more than once for one update. */
    int64_t (*combine)(int64_t a, int64_t b);
    /* An update's method name in a trace; NULL means "update". A read is "value". */
    const char *method;
    void *reserved[3]; /* must be zero */
} glv_monoid_type;

/* From 0, wrapping. Its method is "inc", so its traces check as a counter's. */
GLV_API const glv_monoid_type *glv_monoid_sum(void);
/* From INT64_MIN; "max". */
GLV_API const glv_monoid_type *glv_monoid_max(void);
/* Bitwise, from 0; "or". */
GLV_API const glv_monoid_type *glv_monoid_or(void);

/* Copies `type`, but not the method name. */
GLV_API glv_monoid *glv_monoid_create(const glv_monoid_type *type, const glv_options *options);
/* After every view is detached. Like detach, it accepts NULL. */
GLV_API void glv_monoid_destroy(glv_monoid *monoid);
GLV_API glv_monoid_view *glv_monoid_attach(glv_monoid *monoid);
GLV_API void glv_monoid_detach(glv_monoid_view *view);

/* These return s combined with l, the update included, as it was before any automatic merge. */
GLV_API int64_t glv_monoid_update(glv_monoid_view *view, int64_t operand);
GLV_API int64_t glv_monoid_value(glv_monoid_view *view);

/* Returns the new g, and leaves s and l alone. */
GLV_API int64_t glv_monoid_strong_update(glv_monoid_view *view, int64_t operand);
/* g combined with l. */
GLV_API int64_t glv_monoid_strong_value(glv_monoid_view *view);

GLV_API void glv_monoid_pull(glv_monoid_view *view);
GLV_API void glv_monoid_merge(glv_monoid_view *view);

#ifdef __cplusplus
}
#endif

#endif
