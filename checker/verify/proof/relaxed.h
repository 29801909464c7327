/* What is left of a history after a proof's relaxations: actions on the global state alone.
 *
 * An execution puts the actions in an order in which `a` comes before `b` if it returned before `b` started, or is
 * `b.after`. In turn, each makes its effect's calls on the state, and then its view's calls on a copy of the state.
 * Every checked call must fit, that is, return its recorded result. An `optional` action may do nothing instead, and a
 * `floating` one may be missing. Each step of a proof keeps this true: if the history is consistent, there is an
 * execution. An action's view has nothing to do with the step `view`, which comes before there are any actions.
 *
 * The terms are those of docs/semantics.md. There is a global state g, and each process has a snapshot s of it and a
 * list l of its unmerged updates:
 *
 *   su, sr       a strong update acts on g; a strong read sees g with l on top
 *   wu, wr       a weak update joins l; both see s with l on top
 *   pull, merge  both set s = g; a merge first applies l to g, and empties it
 *
 * A history is consistent if some total order of its events, ar, gives every checked result in this way, and agrees
 * with each process's own order (the session order, so) and with real time. Level gl-session drops real time, and
 * gl-literal the session order too; `linearizable` makes every call strong. ../verify.c has the exact predicates. */
#ifndef GLV_VERIFY_PROOF_RELAXED_H
#define GLV_VERIFY_PROOF_RELAXED_H

#include "models/features.h"
#include "verify/proof/proof.h"

/* Calls that do the same have the same bytes. */
union call {
    struct event event;       /* without its times and process, which no model looks at */
    struct transfer transfer; /* after `abstract` */
};

/* Some of the relaxed history's calls, in a row. */
struct calls {
    uint32_t from;
    uint32_t to;
};

struct action {
    int64_t stime;
    int64_t rtime;
    uint32_t event; /* by which a proof names it */
    uint32_t session;
    uint32_t after; /* an action, or NONE */
    struct calls effect;
    struct calls view;
    bool optional;  /* it may do nothing at all instead */
    bool floating;  /* it is optional and precedes nothing, so an execution may as well leave it out */
    bool snapshots; /* a pull or merge of a model with its own merge: the effect is that merge, and it renews s */

    /* At gl-literal: once the action `merge` is done, the view starts at `view_after_merge`. NONE otherwise. */
    uint32_t merge;
    uint32_t view_after_merge;
    bool watched; /* it is some action's `merge` */
};

enum kept {
    KEPT,
    KEPT_OPTIONAL, /* it may also do nothing; only for an su */
    KEPT_NOT       /* the step does not apply, or was stopped */
};

struct relaxed {
    const struct object *object;
    const struct proof *proof;
    enum level level;
    struct effort *effort;
    struct pool pool;

    VECTOR(struct action) actions; /* session by session, each in its own order */
    VECTOR(union call) calls;
    struct state *start; /* before the first action */

    /* Appends what is left of one call, which may be nothing. */
    enum kept (*translate)(struct relaxed *relaxed, const struct event *event);
    /* Makes a call, with the outcome of that number if it has several. FIT_NO if there is no such outcome. */
    enum fit (*perform)(const struct relaxed *relaxed, struct state *state, const union call *call, uint32_t outcome);
    bool branches; /* some call may have several */

    struct table kept;        /* after `project`: the values or keys */
    bool sifts;               /* values are projected */
    bool sieve[256];          /* by a hash: false if no such value is kept */
    struct feature *features; /* after `abstract` */
};

/* Functions that return bool are false if a step does not apply, or if effort->stop says that they were stopped. */

/* One of these three sets `start`, `translate` and `perform`. */
bool glv_proof_keep_calls(struct relaxed *relaxed);
bool glv_proof_project(struct relaxed *relaxed);
bool glv_proof_abstract(struct relaxed *relaxed);

/* Makes the actions, and forgets and cuts as it goes, so that a long history is never copied. */
bool glv_proof_fold(struct relaxed *relaxed);

/* The endings: true if they show that there is no execution. */
bool glv_proof_exhaust(struct relaxed *relaxed);
bool glv_proof_count(struct relaxed *relaxed);
bool glv_proof_balance(struct relaxed *relaxed);
bool glv_proof_overtake(struct relaxed *relaxed);

/* After `abstract`: the range of each feature in a state. */
struct range *glv_ranges_in(struct state *state);

static inline uint8_t sieve_slot(uint64_t word)
{
    return (uint8_t)(word * UINT64_C(0x9e3779b97f4a7c15) >> 56);
}

/* A quick test for most of the calls that `project` drops: adds and checked takes of other values. Those come in no
 * order, so it has no branch. */
static inline bool is_sifted_out(const struct relaxed *relaxed, const struct event *event)
{
    bool adds = event->method == OP_ADD, took = (event->method == OP_TAKE) & is_checked(event);
    atom moved = (atom[]){event->oval, event->ival}[adds];
    return relaxed->sifts & (adds | took) & (moved != ATOM_NULL) & !relaxed->sieve[sieve_slot(moved)];
}

static inline bool is_empty(struct calls calls)
{
    return calls.from == calls.to;
}

static inline bool changes_feature(const struct transfer *transfer)
{
    return transfer->change != CHANGE_ADD || transfer->operand.base || transfer->operand.width;
}

static inline bool out_of_memory(const struct relaxed *relaxed)
{
    relaxed->effort->stop = STOP_MEMORY;
    return false;
}

static inline bool add_call(struct relaxed *relaxed, union call call)
{
    return (relaxed->calls.count < NONE && PUSH(&relaxed->pool, relaxed->calls, call)) || out_of_memory(relaxed);
}

#endif
