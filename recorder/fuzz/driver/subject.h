/* What the fuzzer makes of `glv_subject`. */
#ifndef GLV_FUZZ_DRIVER_SUBJECT_H
#define GLV_FUZZ_DRIVER_SUBJECT_H

#include "machine/plan.h"

#include <glv/fuzz.h>

enum { MAX_METHODS = 64, MAX_NUMBER = 255 };

enum role {
    ROLE_PLAIN,   /* takes no argument */
    ROLE_ELEMENT, /* takes a number */
    ROLE_ADD,     /* puts a number in a container */
    ROLE_TAKE,
    ROLE_KEY,   /* takes a key of a map */
    ROLE_ENTRY, /* takes [key, value] */
    ROLE_CAS,
    ROLE_TXN,
    ROLE_TEXT,
    ROLE_ACQUIRE,
    ROLE_RELEASE,
    ROLE_ACQUIRE_SHARED,
    ROLE_RELEASE_SHARED
};

struct subject {
    unsigned methods, threads, calls; /* how many there are, or may be */
    bool is_lock;
    bool is_semaphore; /* a lock that protects nothing, */
    bool starts_empty; /* and has no permit at first */
    enum role roles[MAX_METHODS];
    glv_check_options options;
};

extern struct subject glv_fuzz_studied;

/* Fills glv_fuzz_studied, or ends the process with what is wrong in the description. */
void glv_fuzz_study_subject(void);

enum role glv_fuzz_role_named(const char *name);

/* Kept as driver/values.h keeps values. */
glv_value glv_fuzz_argument_of(const struct plan *plan, const struct planned_call *call);

/* Makes a plan one that the subject allows: with a lock, each thread acquires and releases in turn. */
void glv_fuzz_fit_plan(struct plan *plan);

#endif
