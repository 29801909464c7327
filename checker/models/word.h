/* What the models whose state is one word have in common. */
#ifndef GLV_MODELS_WORD_H
#define GLV_MODELS_WORD_H

#include "models/builtin.h"

struct word_state {
    struct state base;
    uint64_t word;
    uint64_t marked;
};

static inline uint64_t *word_in(struct state *state)
{
    return &((struct word_state *)state)->word;
}

static inline uint64_t word_of(const struct state *state)
{
    return ((const struct word_state *)state)->word;
}

struct state *glv_word_create(const struct object *object, struct pool *pool, uint64_t word);
struct state *glv_word_copy(const struct state *state);
void glv_word_destroy(struct state *state);
uint64_t glv_word_hash(const struct state *state);
bool glv_word_equal(const struct state *a, const struct state *b);
size_t glv_word_footprint(const struct state *state);
void glv_word_mark(struct state *state);
void glv_word_rollback(struct state *state);

#define WORD_STATE                                                                                      \
    .copy = glv_word_copy, .destroy = glv_word_destroy, .hash = glv_word_hash, .equal = glv_word_equal, \
    .footprint = glv_word_footprint, .mark = glv_word_mark, .rollback = glv_word_rollback

/* `apply` and `result` for a model that has a `guard`. */
enum fit glv_guarded_apply(struct state *state, const struct event *event, bool check);
atom glv_guarded_result(const struct state *state, const struct event *event, struct values *values);

#define GUARDED_STATE WORD_STATE, .apply = glv_guarded_apply, .result = glv_guarded_result

#endif
