/* The oracle of the property tests: random small histories, and a decider that tries every ar against the predicates.
 * Link the target `test_support`. */
#ifndef GLV_TESTS_BRUTE_H
#define GLV_TESTS_BRUTE_H

#include "search/decide.h"
#include "search/portfolio.h"

enum { SAMPLE_MAX = 24 };

/* What to draw. Chances are in percent, and zero switches a feature off. */
struct recipe {
    const char *model;
    int events;       /* at most; brute force is quick up to about 12 at gl, 9 at gl-session and 7 at gl-literal */
    int processes;    /* at most */
    int values;       /* arguments come from 1..values; 0 makes them distinct */
    int weak;         /* a call is weak, a pull or a merge */
    int queries;      /* a call is a query */
    int pending;      /* a call never returns */
    int unknown;      /* a result is not checked */
    int coarse;       /* the history has a coarse clock, so that calls touch */
    int init;         /* the object has an initial state */
    int broken;       /* the history has results or times tampered with */
    int reach;        /* a call may overlap so many on each side; 0 for up to 8 */
    int nulls;        /* an argument is null */
    unsigned without; /* methods that are never called, as 1 << code */
    unsigned strong;  /* methods that are never weak, likewise */
    int refusals;     /* an add returns false, although there is no capacity */
    int capacity;     /* of a container, if not 0 */
    bool wide;        /* calls are drawn from the model's wider one */
    const struct model *own; /* in place of the built-in `model` */
};

/* A merge for a model of one's own: it is dropped if another has changed the state since the snapshot. */
enum fit merge_if_first(struct state *global, const struct state *snapshot, const struct event *const *updates,
                        size_t count);

struct sample {
    struct budget budget;
    struct values values;
    struct object object; /* its model may be bounded or wider than the recipe's */
    struct event events[SAMPLE_MAX];
    uint32_t session_start[SAMPLE_MAX + 1];
};

void sample_draw(struct sample *sample, const struct recipe *recipe, uint64_t seed);
void sample_release(struct sample *sample);
/* As a trace that glv-check reads, on standard error. */
void object_print(const struct object *object);

/* Whether an abstract execution exists. At most SAMPLE_MAX events. */
bool brute_force(const struct object *object, enum level level);
/* Whether this one ar is that of an execution. It lists each event that the level has once, and no call has a choice.
 */
bool is_execution(const struct object *object, enum level level, const uint32_t *ar);

/* All techniques that decide or refute by themselves, but for the general search. */
#define SPECIALISTS (TECHNIQUE_BIT(TECHNIQUE_GENERAL_SEARCH) - 1)
/* With these off too, what is left is plain backtracking. */
#define ALL_SHORTCUTS ((TECHNIQUE_BIT(TECHNIQUE_COUNT) - 1) & ~TECHNIQUE_BIT(TECHNIQUE_GENERAL_SEARCH))

struct answer {
    bool stopped; /* for want of memory */
    enum outcome outcome;
    struct conflict conflict;
};

/* Runs one technique at level gl, and fails the test unless its witness verifies and it leaks nothing. `fail_at`
 * numbers an allocation to refuse, if it is positive. */
struct answer run_technique(decider *run, const struct object *object, long fail_at);

/* Define a decider that calls a refuter or a witness finder. */
#define REFUTER_AS(name, refute)                                                                      \
    static enum outcome name(struct problem *problem, struct order *order, struct conflict *conflict) \
    {                                                                                                 \
        (void)order;                                                                                  \
        return refute(problem, conflict) ? OUTCOME_REFUTED : OUTCOME_PASS;                            \
    }
#define FINDER_AS(name, find)                                                                         \
    static enum outcome name(struct problem *problem, struct order *order, struct conflict *conflict) \
    {                                                                                                 \
        (void)conflict;                                                                               \
        return find(problem, order) ? OUTCOME_WITNESS : OUTCOME_PASS;                                 \
    }

struct tally {
    int consistent, violations, passes;
};

/* Draws `rounds` histories (times $GLV_ROUNDS, if set) and fails the test unless every answer that `run` gives at
 * level gl agrees with brute force, its witnesses verify and its core is a violation by itself. */
struct tally hold_technique_to_brute_force(decider *run, const struct recipe *recipe, int rounds);

/* Fails the test unless glv_decide() gives this verdict, with a core that is a violation by itself. */
void hold_decision_to(bool consistent, const struct object *object, enum level level, technique_set disabled);

/* `rounds` times $GLV_ROUNDS or else $GLV_DEFAULT_ROUNDS, either of which may be a fraction, rounded up. */
long scaled_rounds(int rounds);

#endif
