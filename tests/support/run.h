/* A run of a model, from which sample.c makes a history. */
#ifndef GLV_TESTS_RUN_H
#define GLV_TESTS_RUN_H

#include "support/brute.h"

enum { SPACING = 8 }; /* between the instants at which calls take effect */

struct process {
    struct state *snapshot;
    int updates[SAMPLE_MAX]; /* unmerged */
    int unmerged;
};

struct run {
    const struct recipe *recipe;
    const struct model *model;
    struct values *values;
    uint64_t random;
    int fresh;
    bool mostly_strings;
    atom latest; /* the last element or value put in */
    struct state *initial;
    struct state *global;
    struct process processes[2 * SAMPLE_MAX];
    struct event calls[SAMPLE_MAX]; /* in the order in which they took effect */
    bool unanswered[SAMPLE_MAX];
    int count;
};

static inline int below(struct run *run, int bound)
{
    return (int)(hash_word(run->random += UINT64_C(0x9e3779b97f4a7c15)) % (uint64_t)bound);
}

static inline bool chance(struct run *run, int percent)
{
    return below(run, 100) < percent;
}

static inline bool has_form(const struct model *model, enum form form)
{
    const struct method *method = model->methods;
    while (method->name && method->argument != form)
        method++;
    return method->name != NULL;
}

/* Goes round the model's guarded methods. */
static inline uint16_t next_guarded(const struct model *model, uint16_t code)
{
    const struct method *method = glv_method_of(model, code);
    do
        method = method[1].name ? method + 1 : model->methods;
    while (!(method->flags & METHOD_GUARDED));
    return method->code;
}

/* arguments.c: an argument or an initial state; and a value that was probably put in before. */
atom draw_form(struct run *run, enum form form);
atom old_value(struct run *run);

/* tamper.c: changes one call's result or method, exchanges two results, or shifts one process in time. */
void tamper_with(struct run *run);

#endif
