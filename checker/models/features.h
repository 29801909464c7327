/* Features of a state: one word that follows from it, and what each call needs of that word and does to it. Proofs
 * reason about features where whole states would be too many. A feature is given by some values, and means:
 *
 *   SHAPE_SUM         with no value, the sum; with one, 1 if the sum is that integer, else 0
 *   SHAPE_LOCK        1 if it is held, else 0
 *   SHAPE_CELL        1 if it holds one of the values, else 0
 *   SHAPE_CELLS       the same, for the cell under a key
 *   SHAPE_COLLECTION  how many elements are among the values; with no values, how many there are
 *   SHAPE_TEXT        the length of the string if the first value starts with it, else NO_PREFIX
 *   with a `guard`    the state's word */
#ifndef GLV_MODELS_FEATURES_H
#define GLV_MODELS_FEATURES_H

#include "models/model.h"

/* The words from `base` to `base + width`, modulo 2^64. */
struct range {
    uint64_t base;
    uint64_t width;
};

#define ANY_WORD ((struct range){0, UINT64_MAX})
#define NO_PREFIX UINT64_MAX

static inline struct range just(uint64_t word)
{
    return (struct range){word, 0};
}

static inline bool ranges_meet(struct range a, struct range b)
{
    return b.base - a.base <= a.width || a.base - b.base <= b.width;
}

/* Holds every sum of a word of each. */
static inline struct range range_sum(struct range a, struct range b)
{
    return a.width >= UINT64_MAX - b.width ? ANY_WORD : (struct range){a.base + b.base, a.width + b.width};
}

static inline struct range range_negated(struct range range)
{
    return (struct range){0 - range.base - range.width, range.width};
}

/* Holds the range and 0: it is stretched down or up, whichever is shorter. */
static inline struct range range_with_zero(struct range range)
{
    if (ranges_meet(range, just(0)))
        return range;
    uint64_t from_zero = range.base + range.width, to_zero = 0 - range.base;
    return from_zero <= to_zero ? (struct range){0, from_zero} : (struct range){range.base, to_zero};
}

struct feature {
    struct range possible; /* holds the word of every state */
    atom key;
    struct table values;
    atom first;
    atom greatest;
    bool null_is_element; /* so a null result need not mean that the collection was empty */
};

enum change {
    CHANGE_ADD,       /* the word grows by one of `operand` */
    CHANGE_STORE,     /* it becomes one of `operand` */
    CHANGE_APPEND,    /* see glv_append_to_feature(); operand.base is the string */
    CHANGE_IMPOSSIBLE /* no state gives the call's result */
};

/* Whenever the call fits a state, the feature was in `before`, and changes as said. A pending call is described as one
 * that changes the state: otherwise it is as good as not made. */
struct transfer {
    struct range before;
    struct range operand;
    enum change change;
    uint32_t feature; /* the caller's number for it */
};

/* For a model with a `guard`, or of any shape but SHAPE_OPAQUE. `values` starts with the key, for SHAPE_CELLS. FIT_NO
 * if they make no feature; otherwise *initial is the feature of the object's initial state. */
enum fit glv_feature(const struct object *object, const atom *values, uint32_t count, struct pool *pool,
                     struct feature *feature, uint64_t *initial);
struct transfer glv_transfer(const struct object *object, const struct feature *feature, const struct event *event);
struct range glv_append_to_feature(const struct object *object, const struct feature *feature, struct range range,
                                   atom string);

#endif
