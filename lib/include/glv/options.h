/* What all the data types have in common.
 *
 * An object has one global state g. A thread works on it through a view, which holds a snapshot s and the thread's
 * unmerged updates l. A new view's snapshot is the object's *initial* state: pull or merge to see the present one.
 * Detaching merges. A view belongs to one thread at a time, and may be handed over like any other unshared data.
 *
 * Calls that return a pointer give NULL and set errno on failure. Calls that return int give 0 or an errno value.
 * Either way a failed call leaves the object and the view as they were.
 *
 * What a thread wrote before a merge or a strong update is visible to every thread that has seen that update. */
#ifndef GLV_OPTIONS_H
#define GLV_OPTIONS_H

#include <glv/probe.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Copied when an object is created. All zeros, or a null pointer, gives the defaults. Creation fails with EINVAL if
 * the options make no sense, and with ENOTSUP if they hold a probe and the library is not libglv-probed. */
typedef struct glv_options {
    /* A view merges by itself after this many weak updates. 0 is never. */
    uint64_t merge_every;
    glv_probe *probe;
    /* Both or neither, in place of malloc and free. Any thread may call them, and release what another allocated. A
     * call that uses them is only as free of locks as they are. */
    void *(*allocate)(void *allocator, size_t size);
    void (*release)(void *allocator, void *block);
    void *allocator;
    void *reserved[4]; /* must be zero */
} glv_options;

#ifdef __cplusplus
}
#endif

#endif
