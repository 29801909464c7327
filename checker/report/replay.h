/* Runs an ar, to show the states that some of its calls met. */
#ifndef GLV_REPORT_REPLAY_H
#define GLV_REPORT_REPLAY_H

#include "report/probe.h"

enum moment {
    MOMENT_GLOBAL, /* the state is g, just before the call */
    MOMENT_SEEN,   /* what the call's result comes from: s.l, g.l or g. For a pull or merge, s.l after it */
    MOMENT_AFTER   /* g, just after the call */
};

struct audience {
    const bool *wanted; /* for each event of the object */
    void (*show)(void *context, uint32_t event, enum moment moment, const struct state *state);
    void *context;
};

/* The witness may leave out queries, and a tail of each session. Shows nothing if it does not follow so, which only
 * gl-literal allows, and stops early if memory is refused or the work is out of proportion. */
void glv_replay(const struct trial *trial, const struct object *object, const struct witness *witness,
                const struct audience *audience);

#endif
