/* What lets the common path of the weak calls run in the caller's own code. Programs need not include this.
 *
 * With GCC or clang, the headers give those calls a second body, which serves only for inlining. Each is still a
 * function of the library, and has one address. Define GLV_NO_INLINE to have every call go to the library. */
#ifndef GLV_INLINE_H
#define GLV_INLINE_H

#include <glv/event.h>

/* The start of every view. Its fields are private, but programs have them compiled in, so their layout and meaning
 * are fixed. All zeros sends every call to the library, which is how a probed view reports them all. */
typedef struct glv_view_prefix {
    uint64_t room;    /* how many more weak updates may be made inline; none of them is due to merge */
    uint64_t total;   /* a counter's value or a bag's size is total - room, so adding 1 writes only `room` */
    int64_t *end;     /* bag, queue: the next item goes to end - room */
    const bool *stop; /* target counter: a shared flag that, once it is set, takes the room away */
    bool readable;    /* whether weak reads may be made inline */
} glv_view_prefix;

#if defined(__GNUC__) && !defined(GLV_NO_INLINE)
#define GLV_INLINE extern __inline__ __attribute__((__gnu_inline__))
#define GLV_PREFIX(view) ((glv_view_prefix *)(void *)(view))
/* The library's body of a function. Calling it by name from the inline body would be taken for recursion. */
#define GLV_EXPORTED(function)                                  \
    (__extension__({                                            \
        __typeof__(&function) volatile glv_exported = function; \
        glv_exported;                                           \
    }))
#endif

#endif
