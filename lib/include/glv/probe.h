/* The hook through which the data types report their calls. <glv/record.h> makes probes that write a trace.
 *
 * Only libglv-probed calls a probe. In libglv the calls are compiled out, and an object refuses to be given one. */
#ifndef GLV_PROBE_H
#define GLV_PROBE_H

#include <glv/event.h>

#ifdef __cplusplus
extern "C" {
#endif

/* One probe serves one object. Each view is a session, which is one process of the history. A session is used by one
 * thread at a time, and has at most one call open; `open` may run on many threads at once. Values are only lent. */
typedef struct glv_probe {
    /* A new session, or NULL if memory is refused. */
    void *(*open)(struct glv_probe *probe);
    /* Comes before the call's first access to shared memory. `type` outlives the probe; NULL for pull and merge. */
    void (*begin)(void *session, glv_kind kind, const char *type, glv_value ival);
    /* Comes after its last. `flags` is 0, or GLV_UNKNOWN if the result could not be reported. */
    void (*end)(void *session, glv_value oval, uint32_t flags);
    /* In place of `end`: the call failed, and had no effect. */
    void (*cancel)(void *session);
    void (*close)(void *session);
    void *reserved[3]; /* must be zero */
} glv_probe;

#ifdef __cplusplus
}
#endif

#endif
