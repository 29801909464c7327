/* Your own sequential type. Hand it to <glv/check.h>, or build it as a shared object for `glv-check --model ./it.so`.
 * Header only: a model links nothing. It is checked at every level, weak operations included.
 *
 * Callbacks must be pure: the same arguments give the same outcome. They are called many times for each event, in no
 * useful order, and from several threads at once (never on one state, unless all of them only read it). A string in
 * their arguments ends in a zero byte and outlives every state, so a state may point to it; a list or a map lasts only
 * for the callback. */
#ifndef GLV_MODEL_H
#define GLV_MODEL_H

#include <glv/event.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    GLV_METHOD_QUERY = 0,        /* changes nothing; its result is always checked */
    GLV_METHOD_UPDATE = 1,       /* may change the state; its result is checked unless the trace gives null */
    GLV_METHOD_VOID = 2,         /* with UPDATE: returns nothing, so whatever the trace gives is ignored */
    GLV_METHOD_NULL_CHECKED = 4, /* with UPDATE: null is a result like any other, as "was empty" is for a dequeue */
    GLV_METHOD_STRONG_ONLY = 8,  /* has no weak form: a trace that holds one is bad input */
    GLV_METHOD_NO_ARGUMENT = 16  /* ignores ival */
};

typedef struct glv_method {
    const char *name; /* matched in any letter case; NULL ends a table */
    unsigned flags;
} glv_method;

/* One call, as a model sees it. The checker makes these, and may add fields at the end. */
typedef struct glv_call {
    unsigned method; /* an index into the model's methods */
    glv_value ival;
    glv_value oval; /* what the trace says that it returned; null if it is pending */
    /* In step only: memory for a string, list or map to return, which the checker frees. NULL if there is none. */
    void *(*scratch)(struct glv_call *call, size_t size);
    bool out_of_memory; /* step sets this if an allocation of its own fails; the verdict is then unknown */
} glv_call;

/* Start from all zeros. Only `name`, `methods`, `state_size` and `step` are required. */
typedef struct glv_model {
    const char *name;
    const glv_method *methods;
    size_t state_size; /* the checker allocates states, aligned for any type, and never moves them */

    /* Performs the call and returns its result, which the checker compares with the trace. The result may point into
     * the state, the call or scratch memory. If several results are right, return call->oval when it is one of them. */
    glv_value (*step)(void *state, glv_call *call);

    /* Sets up a zeroed state from the object's "init", which is null if there is none. False, with nothing left to
     * destroy, if memory ran out. Without it the initial state is all zeros, and an "init" is bad input. */
    bool (*init)(void *state, glv_value init);

    /* For a state that is not plain bytes: all four or none. `copy` fills a zeroed state, and fails as `init` does.
     * Equal states must behave alike and have one hash. Plain bytes may also have `hash` and `equal` alone. */
    bool (*copy)(void *to, const void *from);
    void (*destroy)(void *state);
    uint64_t (*hash)(const void *state);
    bool (*equal)(const void *a, const void *b);

    /* Names the one independent part of the state that the call reads or changes, so that parts can be searched one
     * at a time. Null if it may touch several. Not used together with `merge`. */
    glv_value (*key)(const glv_call *call);

    /* Resolves conflicts: g = merge(g, s, l), in place of stepping `global` through the updates. `snapshot` is the
     * state at the process's last pull or merge; a merge of no updates changes nothing and does not come here. False if
     * memory ran out. Level gl-literal refuses a model that has this. */
    bool (*merge)(void *global, const void *snapshot, const glv_call *const *updates, size_t count);

    /* Writes the state for a reader, as snprintf would. */
    void (*print)(const void *state, char *buffer, size_t size);

    /* Why a call's ival, or an "init" other than null, is bad input; NULL if it is fine. The text must stay valid. */
    const char *(*refuse_call)(const glv_call *call);
    const char *(*refuse_init)(glv_value init);

    void *reserved[8]; /* for later versions; leave zero */
} glv_model;

/* What a shared object defines for `--model PATH`. */
GLV_API extern const glv_model glv_user_model;

#ifdef __cplusplus
}
#endif

#endif
