/* The step abstract: replaces the state by a few of its features, and each call by what it needs of them and does to
 * them, as models/features.h gives it. The features of an execution's states go through the same actions, so they are
 * an execution too.
 *
 * The checker's state is a range for each feature, which holds the true word. A call fits if some word of the range
 * would. After a cut whose start is unknown, each range is every word. */
#include "verify/proof/relaxed.h"

enum { MAX_FEATURES = 64 };

struct ranges {
    struct state base;
    size_t size; /* of `at`, in bytes */
    struct range at[];
};

struct range *glv_ranges_in(struct state *state)
{
    return ((struct ranges *)state)->at;
}

static struct state *copy(const struct state *state)
{
    size_t size = sizeof(struct ranges) + ((const struct ranges *)state)->size;
    void *made = glv_alloc(state->pool, 1, size);
    return made ? memcpy(made, state, size) : NULL;
}

static void destroy(struct state *state)
{
    glv_free(state->pool, state);
}

static uint64_t hash(const struct state *state)
{
    return glv_hash_bytes(((const struct ranges *)state)->at, ((const struct ranges *)state)->size);
}

static bool equal(const struct state *a, const struct state *b)
{
    return !memcmp(((const struct ranges *)a)->at, ((const struct ranges *)b)->at, ((const struct ranges *)a)->size);
}

static enum fit perform(const struct relaxed *relaxed, struct state *state, const union call *call, uint32_t outcome)
{
    const struct transfer *transfer = &call->transfer;
    struct range *range = &glv_ranges_in(state)[transfer->feature];
    if (outcome || transfer->change == CHANGE_IMPOSSIBLE || !ranges_meet(*range, transfer->before))
        return FIT_NO;
    if (transfer->change == CHANGE_ADD)
        *range = range_sum(*range, transfer->operand);
    else if (transfer->change == CHANGE_STORE)
        *range = transfer->operand;
    else
        *range = glv_append_to_feature(relaxed->object, &relaxed->features[transfer->feature], *range,
                                       transfer->operand.base);
    return FIT_YES;
}

/* A call that needs nothing and adds nothing is dropped. */
static enum kept translate(struct relaxed *relaxed, const struct event *event)
{
    for (uint32_t i = 0; i < relaxed->proof->set_count; i++) {
        struct transfer transfer = glv_transfer(relaxed->object, &relaxed->features[i], event);
        transfer.feature = i;
        if ((changes_feature(&transfer) || transfer.before.width != UINT64_MAX) &&
            !add_call(relaxed, (union call){.transfer = transfer}))
            return KEPT_NOT;
    }
    return KEPT;
}

static bool make_feature(struct relaxed *relaxed, uint32_t index)
{
    struct references set = relaxed->proof->sets[index];
    atom *values = NEW(&relaxed->pool, atom, set.count);
    if (!values)
        return out_of_memory(relaxed);
    for (uint32_t i = 0; i < set.count; i++) {
        if ((values[i] = glv_value_at(relaxed->object, set.at[i])) == ATOM_NONE)
            return false;
    }
    /* Under the other endings a counter's feature is its sum, whatever the proof refers to. */
    bool is_sum = relaxed->object->model->shape == SHAPE_SUM && relaxed->proof->ending != END_BALANCE;
    enum fit fit = glv_feature(relaxed->object, values, is_sum ? 0 : set.count, &relaxed->pool,
                               &relaxed->features[index], &glv_ranges_in(relaxed->start)[index].base);
    return fit == FIT_NO_MEMORY ? out_of_memory(relaxed) : fit == FIT_YES;
}

bool glv_proof_abstract(struct relaxed *relaxed)
{
    static const struct model model = {.copy = copy, .destroy = destroy, .hash = hash, .equal = equal};
    uint32_t count = relaxed->proof->set_count;
    if (!count || count > MAX_FEATURES)
        return false;
    struct ranges *start = glv_zalloc(&relaxed->pool, 1, sizeof *start + count * sizeof(struct range));
    relaxed->features = NEW(&relaxed->pool, struct feature, count);
    if (!start || !relaxed->features)
        return out_of_memory(relaxed);
    *start = (struct ranges){{&model, relaxed->object->values, &relaxed->pool}, count * sizeof(struct range)};
    relaxed->start = &start->base;
    relaxed->translate = translate;
    relaxed->perform = perform;
    for (uint32_t i = 0; i < count; i++) {
        if (!make_feature(relaxed, i))
            return false;
    }
    return true;
}
