/* A sequential type. The verifier runs these; so does the search, where it has no quicker form of the state. */
#ifndef GLV_MODELS_MODEL_H
#define GLV_MODELS_MODEL_H

#include "base/text.h"
#include "history/object.h"

enum model_id {
    MODEL_COUNTER,
    MODEL_BAG,
    MODEL_QUEUE,
    MODEL_STACK,
    MODEL_PRIORITY_QUEUE,
    MODEL_UNORDERED_QUEUE,
    MODEL_SET,
    MODEL_REGISTER,
    MODEL_MULTI_REGISTER,
    MODEL_KV,
    MODEL_MUTEX,
    MODEL_USER
};

/* Method codes of the built-in models. A user's model numbers its own, from 1. */
enum op {
    OP_NONE,
    OP_INC,
    OP_DEC,
    OP_VALUE,
    OP_ADD,    /* add, enqueue, push, insert */
    OP_TAKE,   /* dequeue, pop, poll */
    OP_REMOVE, /* of a set */
    OP_PEEK,
    OP_CONTAINS,
    OP_SIZE,
    OP_ITEMS,
    OP_READ,  /* read, get */
    OP_WRITE, /* write, put */
    OP_CAS,
    OP_APPEND,
    OP_TXN,
    OP_ACQUIRE,
    OP_RELEASE
};

enum {
    METHOD_UPDATE = 1,       /* otherwise a query */
    METHOD_RETURNS = 2,      /* an update with a result; every query has one */
    METHOD_NULL_CHECKED = 4, /* an update whose null result is checked too */
    METHOD_STRONG_ONLY = 8,  /* has no weak form */
    METHOD_ARGUMENT = 16,    /* reads ival */
    METHOD_CHOOSES = 32      /* when its result is not checked, the model has a choice (see struct choice) */
};

struct method {
    const char *name; /* NULL ends a table */
    uint16_t code;
    uint16_t flags;
};

/* Every state starts with this. All its memory comes from the pool. */
struct state {
    const struct model *model;
    const struct values *values;
    struct pool *pool;
};

enum fit { FIT_YES, FIT_NO, FIT_NO_MEMORY };

struct model {
    const char *name;
    enum model_id id;
    const struct method *methods;

    /* Why an event's ival, or an initial state, makes no sense to this model; NULL if it does. Both optional. A
     * container starts from a list (a queue's head and a stack's bottom first), a multi-register from a map. */
    const char *(*argument_objection)(const struct values *values, const struct event *event);
    const char *(*init_objection)(const struct values *values, atom init);

    /* NULL if memory is refused. */
    struct state *(*create)(const struct object *object, struct pool *pool);
    struct state *(*copy)(const struct state *state);
    void (*destroy)(struct state *state);

    /* Performs the call. With `check`, FIT_NO says that it would not have returned event->oval, and the state is then
     * good only for rollback or destroy. Without `check` the answer is never FIT_NO, and a METHOD_CHOOSES call takes
     * event->oval if it can, or else what it likes. A query changes nothing. */
    enum fit (*apply)(struct state *state, const struct event *event, bool check);

    /* Optional, on a new state: promises that only the object's own calls will be applied, and that `result` and
     * `print` will not be used. The state may then leave out what none of those calls can see. False if memory is
     * refused. */
    bool (*focus)(struct state *state, const struct object *object);

    /* Optional: announces calls that are about to be made, so that their memory can be fetched meanwhile. */
    void (*expect)(const struct state *state, const struct event *events, const uint32_t *indices, size_t count);

    /* Optional, as a pair: remember the state, and go back to it. Marks do not nest. Saves a copy. */
    void (*mark)(struct state *state);
    void (*rollback)(struct state *state);

    /* Optional: turns the weak update `into` into one with the effect of both, or says that it cannot. */
    bool (*combine)(const struct values *values, struct event *into, const struct event *next);

    /* Optional: g = merge(g, s, l), in place of applying l to g. */
    enum fit (*merge)(struct state *global, const struct state *snapshot, const struct event *const *updates,
                      size_t count);

    /* For remembering states in a search; needed unless search/general/space.h has a form for the model. Equal
     * states must behave alike. */
    uint64_t (*hash)(const struct state *state);
    bool (*equal)(const struct state *a, const struct state *b);

    /* Optional: the one independent part of the state that the call touches. False if it may touch several. */
    bool (*key)(const struct object *object, const struct event *event, uint64_t *key);

    /* For reports. What the call would return here, interned into `values`, which is the object's own table (one
     * possible result, if there is a choice; false for a mutex call that is not allowed); ATOM_NONE if memory is
     * refused. */
    atom (*result)(const struct state *state, const struct event *event, struct values *values);
    /* The state for a reader, cut off after about `limit` bytes. Optional. */
    void (*print)(const struct state *state, struct text *text, size_t limit);
};

/* The built-in models; NULL ends the table. */
extern const struct model *const glv_models[];

/* By its own name or by Knossos's; NULL if there is none. */
const struct model *glv_model_named(const char *name);
/* In any letter case; NULL if there is none. */
const struct method *glv_method_named(const struct model *model, const char *name, size_t length);
const struct method *glv_method_of(const struct model *model, uint16_t code);

/* Why the event's kind or argument does not suit its method; NULL if they do. */
const char *glv_model_objection(const struct model *model, const struct values *values, const struct method *method,
                                const struct event *event);

/* Whether a call that returned `oval`, and is not marked unknown, gets EVENT_CHECKED. */
static inline bool method_checks(const struct method *method, atom oval)
{
    return !(method->flags & METHOD_UPDATE) || (method->flags & METHOD_NULL_CHECKED) ||
           ((method->flags & METHOD_RETURNS) && oval != ATOM_NULL);
}

/* In a checked txn, a read step of the result with no third item, ["read", k], is not checked. */

#endif
