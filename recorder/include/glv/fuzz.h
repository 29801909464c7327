/* Describes a concurrent type to the interleaving fuzzer. Define `glv_subject`, and build it together with the type's
 * unchanged source through CMake's glv_add_fuzzer(). See docs/fuzzing.md.
 *
 * One run: create; attach, on each thread in turn; the threads' calls, interleaved; detach, on each thread in turn;
 * destroy. Every run starts from the static and thread-local variables that the program started with. */
#ifndef GLV_FUZZ_H
#define GLV_FUZZ_H

#include <glv/check.h>
#include <glv/probe.h>

#ifdef __cplusplus
extern "C" {
#endif

/* These three fields are all that there will ever be, so that tables can leave out the field names. */
typedef struct glv_fuzz_method {
    glv_kind kind;    /* 0 ends the table */
    const char *name; /* as the model calls it; NULL for a pull or merge. Rows may share a name. */
    /* Gets the object, or the thread's view if there is `attach`. A string or list that it returns is copied at once,
     * but must outlive the return: keep it in a _Thread_local variable. */
    glv_value (*call)(void *self, glv_value argument);
} glv_fuzz_method;

enum {
    GLV_FUZZ_ALLOW_RACES = 1,   /* a data race is no finding; threads can then switch at plain accesses too */
    GLV_FUZZ_ALLOW_LEAKS = 2,   /* nor is memory that is left after destroy */
    GLV_FUZZ_SPINS_TO_WAIT = 4, /* calls spin while the container is empty or full, and that is no livelock */
    GLV_FUZZ_SEQUENTIAL = 8,    /* no weak memory: nothing is reordered, and no compare-and-swap fails spuriously */
    GLV_FUZZ_VOLATILE_IS_ATOMIC =
        16,                      /* for code from before C11: volatile accesses do not race, and have x86's order */
    GLV_FUZZ_COLLIDING_KEYS = 32 /* a set's elements, or your own model's arguments, are chosen as a map's keys are */
};

/* Start from all zeros. Only a model, `create` and `methods` are required. */
typedef struct glv_fuzz_subject {
    const char *model;           /* a built-in model, */
    const glv_model *user_model; /* or your own */
    const char *init;            /* the state that `create` gives, as JSON, if it is not the model's initial one */
    glv_level level;

    void *(*create)(void);
    void (*destroy)(void *object); /* without it, leaks are not looked for */
    void *(*attach)(void *object); /* makes the calling thread's view */
    void (*detach)(void *view);
    const glv_fuzz_method *methods;

    /* Makes a call's argument out of two small positive integers, where the model's usual one does not suit. The
     * result is copied, as a method's is. */
    glv_value (*argument)(const glv_fuzz_method *method, int64_t first, int64_t second);

    unsigned threads;  /* the most threads in a run: 2 to 4; 0 means 4 */
    unsigned calls;    /* the most calls in a run, over all threads: 2 to 250; 0 means 16 */
    unsigned flags;    /* GLV_FUZZ_... */
    size_t capacity;   /* of a queue, stack or deque, whose adds then return false exactly when it is full */
    void *reserved[7]; /* for later versions; leave zero */
} glv_fuzz_subject;

extern const glv_fuzz_subject glv_subject;

/* The calling thread, counted from 0; -1 in create and destroy. */
int glv_fuzz_thread(void);

/* A method returns this to leave its call out of the history, because it had no effect: a full buffer refused the
 * item, a try-lock failed, or this thread may not make the call. */
glv_value glv_fuzz_skip(void);

/* For `create`, to put in the glv_options of one of libglv's objects. The history is then what that object reports, its
 * automatic merges included, and the methods' own kinds and results are ignored. */
glv_probe *glv_fuzz_probe(void);

#ifdef __cplusplus
}
#endif

#endif
