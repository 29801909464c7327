#include "models/word.h"

static struct state *place(struct word_state contents)
{
    struct word_state *state = NEW(contents.base.pool, struct word_state, 1);
    if (!state)
        return NULL;
    *state = contents;
    return &state->base;
}

struct state *glv_word_create(const struct object *object, struct pool *pool, uint64_t word)
{
    return place((struct word_state){.base = {object->model, object->values, pool}, .word = word});
}

struct state *glv_word_copy(const struct state *state)
{
    return place(*(const struct word_state *)state);
}

void glv_word_destroy(struct state *state)
{
    glv_free(state->pool, state);
}

uint64_t glv_word_hash(const struct state *state)
{
    return hash_word(word_of(state));
}

bool glv_word_equal(const struct state *a, const struct state *b)
{
    return word_of(a) == word_of(b);
}

size_t glv_word_footprint(const struct state *state)
{
    (void)state;
    return sizeof(struct word_state);
}

void glv_word_mark(struct state *state)
{
    ((struct word_state *)state)->marked = word_of(state);
}

void glv_word_rollback(struct state *state)
{
    *word_in(state) = ((struct word_state *)state)->marked;
}

static bool is_allowed(const struct state *state, struct guarded_sum guard)
{
    return word_of(state) - guard.least <= guard.width;
}

enum fit glv_guarded_apply(struct state *state, const struct event *event, bool check)
{
    struct guarded_sum guard = state->model->guard(event);
    if (!is_allowed(state, guard))
        return fit_if(!check);
    *word_in(state) += guard.amount;
    return FIT_YES;
}

atom glv_guarded_result(const struct state *state, const struct event *event, struct values *values)
{
    (void)values;
    return atom_of_bool(is_allowed(state, state->model->guard(event)));
}
