/* What every object and every view starts with: the options, the allocator, the probe and the automatic merge. */
#ifndef GLV_BASE_OBJECT_H
#define GLV_BASE_OBJECT_H

#include <glv/options.h>

#include <stdlib.h>

#ifndef GLV_PROBED
#define GLV_PROBED 0
#endif

/* Data that different threads write is kept this far apart: two cache lines, since processors fetch them in pairs. */
enum { APART = 128 };

/* These keep a rare path out of its caller, so that the common one needs no stack frame and takes no branch. */
#if defined(__GNUC__)
#define OUT_OF_LINE __attribute__((noinline))
#define RARELY(truth) __builtin_expect((truth), 0)
#else
#define OUT_OF_LINE
#define RARELY(truth) (truth)
#endif

/* For a call of a few instructions, which was measured to take a quarter longer if it straddles two cache lines. */
#if defined(__GNUC__)
#define TINY __attribute__((aligned(64)))
#else
#define TINY
#endif

struct view {
    const glv_options *options; /* the object's, and its first member */
    void *session;              /* NULL unless it is probed */
    uint64_t until_merge;
};

/* A zeroed object of `size` bytes, aligned to APART, whose first member is a copy of the options. */
void *glv_object_create(size_t size, const glv_options *options);
void glv_object_destroy(void *object);

/* The same for a view, whose first member is a struct view. Opens and closes its session. */
void *glv_view_create(size_t size, const glv_options *options);
void glv_view_destroy(void *view);

/* Zeroed memory that shares its cache lines with nothing else. NULL and ENOMEM if it is refused. */
void *glv_allocate_apart(const glv_options *options, size_t size);
void glv_release_apart(const glv_options *options, void *block);

bool glv_unused(void *const *reserved, size_t count);
#define UNUSED(reserved) glv_unused(reserved, sizeof(reserved) / sizeof(void *))

/* Sets errno, and returns NULL. */
void *glv_refuse(int error);

static inline void *allocate(const glv_options *options, size_t size)
{
    return options->allocate ? options->allocate(options->allocator, size) : malloc(size);
}

static inline void release(const glv_options *options, void *block)
{
    if (options->release)
        options->release(options->allocator, block);
    else
        free(block);
}

/* Counts a weak update. A `merge_every` of 0 wraps around, and is due after 2^64 of them. */
static inline bool merge_is_due(struct view *view)
{
    return --view->until_merge == 0;
}

static inline void restart_merge_count(struct view *view)
{
    view->until_merge = view->options->merge_every;
}

static inline bool is_probed(const struct view *view)
{
    return GLV_PROBED && view->session;
}

static inline void probe_begin(const struct view *view, glv_kind kind, const char *type, glv_value ival)
{
    if (is_probed(view))
        view->options->probe->begin(view->session, kind, type, ival);
}

static inline void probe_end(const struct view *view, glv_value oval)
{
    if (is_probed(view))
        view->options->probe->end(view->session, oval, 0);
}

/* For a call that can fail. Returns `error`. */
static inline int probe_settle(const struct view *view, int error, glv_value oval)
{
    if (!error)
        probe_end(view, oval);
    else if (is_probed(view))
        view->options->probe->cancel(view->session);
    return error;
}

#endif
