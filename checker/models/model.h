/* A sequential type: its methods, its traits, and pure callbacks on its states. The verifier runs these; so does the
 * search, where it has no quicker form of the state. docs/contributing.md shows how to add one. */
#ifndef GLV_MODELS_MODEL_H
#define GLV_MODELS_MODEL_H

#include "base/text.h"
#include "models/object.h"

/* What code outside models/ may assume of the state and the methods. A shape other than SHAPE_OPAQUE promises that each
 * method has one of the codes listed beside it, and does just what `enum op` says. Specialised searches and named
 * anomalies rely on that. */
enum shape {
    SHAPE_OPAQUE,     /* nothing: the state is reached through the callbacks alone */
    SHAPE_SUM,        /* a 64-bit sum that wraps: OP_INC, OP_DEC, OP_VALUE */
    SHAPE_CELL,       /* one value: OP_READ, OP_WRITE, OP_CAS */
    SHAPE_CELLS,      /* a value under each key: OP_TXN */
    SHAPE_LISTS,      /* a list under each key: OP_TXN */
    SHAPE_TEXT,       /* one string: OP_READ, OP_WRITE, OP_APPEND */
    SHAPE_LOCK,       /* held or free: OP_ACQUIRE, OP_RELEASE */
    SHAPE_COLLECTION, /* elements, without a bound: OP_ADD to OP_ITEMS; see `takes` and `distinct`. A refused
                       * add is a query that is not checked. */
};

/* Which element of a collection OP_TAKE and OP_PEEK return. */
enum takes { TAKES_NOTHING, TAKES_OLDEST, TAKES_NEWEST, TAKES_LEAST, TAKES_ANY };

/* Method codes. Each means the same in every model that has it. */
enum op {
    OP_NONE,      /* a pull or a merge */
    OP_INC,       /* adds ival, or 1, and returns the new sum */
    OP_DEC,       /* subtracts likewise */
    OP_VALUE,     /* returns the sum */
    OP_ADD,       /* puts ival in; if elements are `distinct`, only if it was absent, and returns whether it was */
    OP_TAKE,      /* takes an element out and returns it; null if there is none */
    OP_REMOVE,    /* takes ival out of `distinct` elements, and returns whether it was there */
    OP_PEEK,      /* returns what OP_TAKE would */
    OP_CONTAINS,  /* returns whether ival is an element */
    OP_SIZE,      /* returns the number of elements */
    OP_ITEMS,     /* returns the elements, in any order */
    OP_READ,      /* returns the state */
    OP_WRITE,     /* sets the state to ival */
    OP_CAS,       /* with [expected, new]: sets the state to new if it is expected, and returns whether it was */
    OP_APPEND,    /* adds ival to the end of the string */
    OP_TXN,       /* see txn.h */
    OP_ACQUIRE,   /* allowed when free; leaves the lock held */
    OP_RELEASE,   /* allowed when held; leaves the lock free */
    OP_FRESH,     /* returns a value that it has never returned before */
    OP_ADD_FRONT, /* of a `double_ended` model, whose OP_ADD is at the back */
    OP_TAKE_BACK, /* likewise: its OP_TAKE is at the front */
    OP_TAKE_MANY, /* of a model that `takes_many`; see bulk.h */
    OP_OWN,       /* the first code for methods that only their model understands */

    /* Added to a method's code, each names a variant that stands for some of its calls; see `variants`. */
    OP_REFUSED = 1 << 14,   /* those that returned false, and had no effect */
    OP_UNANSWERED = 1 << 15 /* those that the trace gives as pending or unknown */
};

enum {
    METHOD_QUERY = 0,          /* changes nothing, and returns a result */
    METHOD_UPDATE = 1,         /* may change the state */
    METHOD_RETURNS = 2,        /* an update with a result, which is checked unless it is null */
    METHOD_NULL_CHECKED = 4,   /* an update whose null result is checked too */
    METHOD_STRONG_ONLY = 8,    /* has no weak form */
    METHOD_GUARDED = 16,       /* what is checked is that the call was allowed, whatever its oval; see METHOD_WAITS */
    METHOD_CHOOSES = 32,       /* may go several ways when its result is not checked; see `option` */
    METHOD_BRANCHES = 64,      /* with METHOD_CHOOSES: even when it is checked, and a choice is no result */
    METHOD_ECHOED = 128,       /* Jepsen's :ok repeats its argument, although it has a result */
    METHOD_TRUTH = 256,        /* its result is true or false */
    METHOD_NULL_GUARDED = 512, /* as METHOD_GUARDED, for a call that returned null */

    /* Takes something out and returns it, or null if there is nothing. */
    METHOD_TAKES = METHOD_UPDATE | METHOD_RETURNS | METHOD_NULL_CHECKED,
    /* Returns only once it is allowed. Where it is not, and is not checked, it does nothing. */
    METHOD_WAITS = METHOD_TAKES | METHOD_STRONG_ONLY | METHOD_GUARDED | METHOD_ECHOED | METHOD_TRUTH
};

/* The form of an argument or an initial state. An argument of another form is bad input. Tests draw values from it. */
enum form {
    FORM_NONE,    /* ignored */
    FORM_VALUE,   /* any value, which the call stores */
    FORM_SOUGHT,  /* any value, which the call looks for */
    FORM_NUMBER,  /* an integer or a real */
    FORM_AMOUNT,  /* a 64-bit integer, or null for 1 */
    FORM_TEXT,    /* a string */
    FORM_SWAP,    /* [expected, new] */
    FORM_TXN,     /* steps on registers; see txn.h */
    FORM_APPENDS, /* steps on lists */
    FORM_KEY,     /* any value, under which another is kept */
    FORM_ENTRY,   /* [key, value] */
    FORM_LIMIT,   /* an integer from 1, or null for no limit */
    /* For initial states only. */
    FORM_BOOL,
    FORM_COUNT, /* an integer from 0 */
    FORM_LIST,  /* of elements: a queue's head and a stack's bottom first */
    FORM_MAP
};

struct method {
    const char *name; /* NULL ends a table */
    uint16_t code;
    uint16_t flags;
    enum form argument;
};

/* What Jepsen calls a method. */
struct synonym {
    const char *jepsen; /* NULL ends a table */
    const char *ours;
};

/* Every state starts with this. All its memory comes from the pool. */
struct state {
    const struct model *model;
    const struct values *values;
    struct pool *pool;
};

enum fit { FIT_YES, FIT_NO, FIT_NO_MEMORY };

/* What `option` may call the only way that a call can go. `apply` goes that way too, so a witness need not name it. */
#define ONLY_WAY ATOM_NONE

/* A call that is allowed where the state's word is from `least` to `least + width`, and then adds `amount` to it, all
 * modulo 2^64. Elsewhere it does nothing, and does not fit if it is checked. */
struct guarded_sum {
    uint64_t least, width, amount;
};

struct model {
    const char *name;
    const char *alias; /* optional: Knossos's name for it */
    const struct method *methods;
    const struct method *variants;  /* optional: rows with OP_REFUSED or OP_UNANSWERED, which no trace names */
    const struct synonym *synonyms; /* optional */

    /* Traits. All zeros is right for any model that is built in. */
    enum shape shape;
    enum takes takes;
    bool distinct; /* a collection that holds each element at most once */
    bool isolated; /* transactions as Elle has them, at every level: reads of nil count, and cycles explain */
    bool external; /* the user's code: it may act on any ival and oval, checked or not, and may be slow */

    bool double_ended; /* a sequence, with OP_ADD, OP_TAKE, OP_ADD_FRONT, OP_TAKE_BACK and OP_SIZE */
    bool takes_many;   /* has no shape, but would be a SHAPE_COLLECTION that TAKES_OLDEST without its OP_TAKE_MANY */

    /* Optional, as a pair: the same type with more methods or values than its shape allows. Traces are read against
     * that one, and an object keeps this one unless its initial state or some call needs the other. */
    const struct model *wider;
    bool (*needs_wider)(const struct values *values, const struct event *event);

    /* Set by glv_bounded_model(). */
    const struct model *unbounded;
    uint32_t capacity;

    /* What an initial state other than null looks like, and why one is bad input; NULL if it is not. A model
     * with FORM_NONE takes none. */
    enum form init;
    const char *(*init_objection)(const struct values *values, atom init);

    /* NULL if memory is refused. */
    struct state *(*create)(const struct object *object, struct pool *pool);
    struct state *(*copy)(const struct state *state);
    void (*destroy)(struct state *state);

    /* Equal states must behave alike, and have one hash. */
    uint64_t (*hash)(const struct state *state);
    bool (*equal)(const struct state *a, const struct state *b);

    /* Performs the call. With `check`, FIT_NO says that it would not have returned event->oval, and the state is then
     * good only for rollback or destroy. Without `check` the answer is never FIT_NO. A call that has options goes one
     * of those ways, by preference one that returns event->oval. A query changes nothing. */
    enum fit (*apply)(struct state *state, const struct event *event, bool check);

    /* What the call would return here, interned into `values`, which is the object's own table: one possible result,
     * if there are several, and for METHOD_GUARDED whether it is allowed. ATOM_NONE if memory is refused. */
    atom (*result)(const struct state *state, const struct event *event, struct values *values);

    /* All the rest is optional. */

    /* The state for a reader, cut off after about `limit` bytes. */
    void (*print)(const struct state *state, struct text *text, size_t limit);

    /* For a call that has_options(), as a pair. `option` names the ways that it can go from this state, counted from 0,
     * and answers FIT_NO when there are no more. A checked call has only those that give its result; any other has at
     * least one. `choose` performs the call in one of those ways, and answers FIT_NO if `choice` names none. */
    enum fit (*option)(const struct state *state, const struct event *event, uint32_t index, atom *choice);
    enum fit (*choose)(struct state *state, const struct event *event, atom choice);

    /* The one independent part of the state that the call touches. False if it may touch several. */
    bool (*key)(const struct object *object, const struct event *event, uint64_t *key);

    /* Sets pure[i] for each of the object's checked updates that changes nothing wherever it fits. */
    void (*find_pure)(const struct object *object, bool *pure);

    /* Simpler views of an object, counted from 0 up to `relaxations`. `relax` rewrites a copy of the object as one of
     * another model, changing its initial state and any event's method, values, kind and EVENT_CHECKED. At every level,
     * an execution of the object must be one of the copy, so that a violation there is a violation. FIT_NO if the view
     * does not apply. Scratch memory comes from the pool. */
    uint32_t relaxations;
    bool close_views; /* they lose so little that a search of one is worth any number of steps */
    enum fit (*relax)(struct object *copy, uint32_t index, struct pool *pool);

    /* For a WORD_STATE whose every call is of this kind; it lets proofs count. See GUARDED_STATE in word.h. */
    struct guarded_sum (*guard)(const struct event *event);

    /* About how many bytes it costs to keep a copy of the state. Without it, a state may grow with every update. */
    size_t (*footprint)(const struct state *state);

    /* g = merge(g, s, l), in place of applying l to g. */
    enum fit (*merge)(struct state *global, const struct state *snapshot, const struct event *const *updates,
                      size_t count);

    /* As a pair: remember the state, and go back to it. Marks do not nest. Saves a copy. */
    void (*mark)(struct state *state);
    void (*rollback)(struct state *state);

    /* Turns the weak update `into` into one with the effect of both, or says that it cannot. */
    bool (*combine)(const struct values *values, struct event *into, const struct event *next);

    /* Like `create`, for a caller that will apply only the object's own calls. The state may leave out what none of
     * them can see, and may name another model, which then has just `apply`, `mark`, `rollback` and `destroy`. */
    struct state *(*create_focused)(const struct object *object, struct pool *pool);

    /* Announces calls that are about to be made, so that their memory can be fetched meanwhile. */
    void (*expect)(const struct state *state, const struct event *events, const uint32_t *indices, size_t count);
};

/* The built-in models; NULL ends the table. */
extern const struct model *const glv_models[];

/* By its name or its alias; NULL if there is none. */
const struct model *glv_model_named(const char *name);
/* In any letter case; NULL if there is none. */
const struct method *glv_method_named(const struct model *model, const char *name, size_t length);
/* A method or a variant; NULL if there is none. */
const struct method *glv_method_of(const struct model *model, uint16_t code);

/* Whether it is a container whose adds may be refused. */
bool glv_takes_capacity(const struct model *model);
/* A bounded container's first view is the same without a bound, in which a refused add is a size. */
enum { VIEW_UNBOUNDED };
/* Such a container with room for `capacity` elements, at least 1. NULL if memory is refused. */
const struct model *glv_bounded_model(const struct model *model, uint32_t capacity, struct pool *pool);

/* The model whose methods a trace may name. */
static inline const struct model *widest(const struct model *model)
{
    return model->wider ? model->wider : model;
}

/* Switches the object to the wider model, if it needs that. */
void glv_widen_if_needed(struct object *object);

/* Makes `view` the object's simpler view of this number; see `relax`. */
enum fit glv_relax(const struct object *object, uint32_t index, struct pool *pool, struct object *view);

/* Without OP_REFUSED and OP_UNANSWERED. */
static inline uint16_t plain_code(const struct event *event)
{
    return event->method & (OP_REFUSED - 1);
}

static inline bool is_refused(const struct event *event)
{
    return (event->method & OP_REFUSED) != 0;
}

/* Why the event's kind or argument does not suit its method; NULL if they do. */
const char *glv_call_objection(const struct values *values, const struct method *method, const struct event *event);

/* Why an object cannot start from `init`; NULL if it can. */
const char *glv_init_objection(const struct model *model, const struct values *values, atom init);

/* Whether a call that returned `oval`, and is not marked unknown, gets EVENT_CHECKED. */
static inline bool method_checks(const struct method *method, atom oval)
{
    return !(method->flags & METHOD_UPDATE) || (method->flags & METHOD_NULL_CHECKED) ||
           ((method->flags & METHOD_RETURNS) && oval != ATOM_NULL);
}

/* Gives an event whose kind suits the method EVENT_CHECKED if that is due, and returns its code or a variant's. A call
 * is `answered` unless it is pending or marked unknown. An update whose variant is a query is one that does not count.
 */
static inline uint16_t settle_call(const struct model *model, const struct method *method, bool answered,
                                   struct event *event)
{
    const struct method *variant = NULL;
    if (model->variants && (!answered || event->oval == ATOM_FALSE))
        variant = glv_method_of(model, (uint16_t)(method->code | (answered ? OP_REFUSED : OP_UNANSWERED)));
    if (variant && is_update(event) && !(variant->flags & METHOD_UPDATE)) {
        event->kind = is_weak(event) ? GLV_WEAK_READ : GLV_STRONG_READ;
        answered = false;
    }
    event->flags |= answered && method_checks(method, event->oval) ? EVENT_CHECKED : 0;
    return (variant ? variant : method)->code;
}

/* Whether the event's method has any of these flags. False for a pull or a merge. */
static inline bool has_flag(const struct model *model, const struct event *event, unsigned flags)
{
    return !is_sync(event) && (glv_method_of(model, event->method)->flags & flags) != 0;
}

/* Whether all that can be wrong with the call is that it was not allowed. */
static inline bool is_guarded(const struct model *model, const struct event *event)
{
    return has_flag(model, event, METHOD_GUARDED | (event->oval == ATOM_NULL ? METHOD_NULL_GUARDED : 0));
}

/* Whether the state and the event may leave open what the call does, so that an exact search must try each `option`.
 * Only a strong update can: at LEVEL_LINEARIZABLE, ask after changing the kind. */
static inline bool has_options(const struct model *model, const struct event *event)
{
    return model->option && event->kind == GLV_STRONG_UPDATE &&
           has_flag(model, event, is_checked(event) ? METHOD_BRANCHES : METHOD_CHOOSES);
}

/* Performs a call for which a witness names a choice. That of a call that only CHOOSES is its result, which counts
 * unless it has a checked one. */
static inline enum fit apply_choice(struct state *state, struct event event, atom choice)
{
    const struct model *model = state->model;
    if (has_flag(model, &event, METHOD_BRANCHES))
        return has_options(model, &event) ? model->choose(state, &event, choice) : FIT_NO;
    event.oval = is_checked(&event) ? event.oval : choice;
    return model->apply(state, &event, true);
}

/* A collection whose elements stand in the order in which they were added. */
static inline bool is_sequential(const struct model *model)
{
    return model->takes == TAKES_OLDEST || model->takes == TAKES_NEWEST;
}

/* For code that knows of OP_TAKE_MANY, to which a queue that has it is a collection like any other. */
static inline enum shape shape_with_bulk(const struct model *model)
{
    return model->takes_many ? SHAPE_COLLECTION : model->shape;
}

static inline bool is_transactional(const struct model *model)
{
    return model->shape == SHAPE_CELLS || model->shape == SHAPE_LISTS;
}

/* Whether its state is reached through the callbacks alone, but for the dependency graph. */
static inline bool is_opaque(const struct model *model)
{
    return model->shape == SHAPE_OPAQUE || model->shape == SHAPE_LISTS;
}

/* Whether its transactions are read and explained as Elle's are. A multi-register at the first levels is Knossos's. */
static inline bool is_isolated(const struct model *model, enum level level)
{
    return model->isolated || is_isolation_level(level);
}

/* A collection that only grows. */
static inline bool is_bag(const struct model *model)
{
    return model->shape == SHAPE_COLLECTION && model->takes == TAKES_NOTHING && !model->distinct;
}

#endif
