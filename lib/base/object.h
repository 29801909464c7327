/* What every object and every view starts with: the options, the allocator, the probe and the automatic merge. */
#ifndef GLV_BASE_OBJECT_H
#define GLV_BASE_OBJECT_H

/* The library defines the exported bodies, so its files include this before any public header. */
#ifndef GLV_NO_INLINE
#define GLV_NO_INLINE
#endif

#include <glv/inline.h>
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

#if defined(__GNUC__)
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define PREFETCH(address) ((void)(address))
#endif

/* For a call of a few instructions, which was measured to take a quarter longer if it straddles two cache lines. */
#if defined(__GNUC__)
#define TINY __attribute__((aligned(64)))
#else
#define TINY
#endif

struct view {
    glv_view_prefix prefix;
    const glv_options *options; /* the object's, and its first member */
    void *session;              /* NULL unless it is probed */
    uint64_t until_merge;       /* weak updates, beyond those that the prefix has room for */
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

/* Every bit of the item reaches the low bits, which a table uses. */
static inline size_t hash_item(int64_t item)
{
    uint64_t mixed = (uint64_t)item * UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ (mixed >> 32)) * UINT64_C(0x9e3779b97f4a7c15);
    return (size_t)(mixed ^ (mixed >> 32));
}

/* Counts a weak update for which the prefix had no room. A `merge_every` of 0 wraps, and is due after 2^64. */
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

/* Gives the prefix, whose `total` must count no room, room for up to `most` weak updates, and returns how much. They
 * count toward the merge at once. The one that makes it due is left to the library, and so are all of a probed view's.
 */
static inline uint64_t grant_room(struct view *view, uint64_t most)
{
    uint64_t allowed = is_probed(view) ? 0 : view->until_merge - 1;
    uint64_t room = most < allowed ? most : allowed;
    view->until_merge -= room;
    view->prefix.total += room;
    view->prefix.room = room;
    return room;
}

/* Takes back the room that was not used, and returns how much that was. */
static inline uint64_t revoke_room(struct view *view)
{
    uint64_t room = view->prefix.room;
    view->until_merge += room;
    view->prefix.total -= room;
    view->prefix.room = 0;
    return room;
}

/* A counter's value or a bag's size, from s and l. */
static inline uint64_t weak_total(const struct view *view)
{
    return view->prefix.total - view->prefix.room;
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

/* For a probed call whose result is a list. The first gives NULL if memory is refused, and the call is then reported
 * with its result unknown. The second frees the list. */
glv_value *glv_probe_new_list(const struct view *view, size_t most);
void glv_probe_end_with_list(const struct view *view, glv_value *list, size_t length);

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
