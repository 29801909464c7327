#include "models/features.h"

#include "models/bulk.h"
#include "models/txn.h"
#include "models/word.h"

#define AT_LEAST_ONE ((struct range){1, UINT64_C(1) << 62})
#define MINUS_ONE_OR_ZERO ((struct range){UINT64_MAX, 1})
#define MINUS_ONE_TO_ONE ((struct range){UINT64_MAX, 2})
#define ZERO_OR_ONE ((struct range){0, 1})

enum { SHORT_TEXT = 1024 };

static struct transfer adds(struct range before, struct range amount)
{
    return (struct transfer){before, amount, CHANGE_ADD, 0};
}

static struct transfer needs(struct range before)
{
    return adds(before, just(0));
}

static struct transfer stores(struct range before, struct range word)
{
    return (struct transfer){before, word, CHANGE_STORE, 0};
}

static struct transfer impossible(void)
{
    return (struct transfer){ANY_WORD, just(0), CHANGE_IMPOSSIBLE, 0};
}

static bool has(const struct feature *feature, atom value)
{
    return feature->values.count < 2 ? !feature->values.count || value == feature->first
                                     : glv_table_get(&feature->values, value) != NONE;
}

static bool is_only(const struct feature *feature, atom value)
{
    return feature->values.count == 1 && value == feature->first;
}

static bool is_truth(atom value)
{
    return value == ATOM_TRUE || value == ATOM_FALSE;
}

static struct transfer on_sum(const struct values *values, const struct feature *feature, const struct event *event)
{
    uint64_t amount = event->method == OP_VALUE ? 0 : counter_amount(values, event);
    if (is_checked(event) && !atom_is_int(values, event->oval))
        return impossible();
    uint64_t after = is_checked(event) ? (uint64_t)atom_int(values, event->oval) : 0, before = after - amount;
    if (!feature->values.count)
        return adds(is_checked(event) ? just(before) : ANY_WORD, just(amount));
    if (!is_checked(event))
        return adds(ANY_WORD, amount ? MINUS_ONE_TO_ONE : just(0));
    uint64_t sum = (uint64_t)atom_int(values, feature->first);
    return adds(just(before == sum), just((uint64_t)(after == sum) - (before == sum)));
}

static struct transfer on_lock(const struct event *event)
{
    bool allowed = is_checked(event) || is_pending(event);
    return stores(allowed ? just(event->method == OP_RELEASE) : ANY_WORD, just(event->method == OP_ACQUIRE));
}

static struct transfer on_guarded(struct guarded_sum guard, const struct event *event)
{
    if (is_checked(event) || is_pending(event) || guard.width == UINT64_MAX)
        return adds((struct range){guard.least, guard.width}, just(guard.amount));
    return adds(ANY_WORD, range_with_zero(just(guard.amount)));
}

static struct transfer on_cell(const struct values *values, const struct feature *feature, const struct event *event)
{
    if (event->method == OP_READ)
        return needs(is_checked(event) ? just(has(feature, event->oval)) : ANY_WORD);
    if (event->method == OP_WRITE)
        return stores(ANY_WORD, just(has(feature, event->ival)));
    atom expected = atom_item(values, event->ival, 0);
    bool before = has(feature, expected), after = has(feature, atom_item(values, event->ival, 1));
    if (is_pending(event) || (is_checked(event) && event->oval == ATOM_TRUE))
        return stores(just(before), just(after));
    if (is_checked(event))
        return event->oval != ATOM_FALSE ? impossible() : needs(is_only(feature, expected) ? just(0) : ANY_WORD);
    if (before == after)
        return needs(ANY_WORD);
    return stores(ANY_WORD, is_only(feature, expected) ? just(0) : ZERO_OR_ONE);
}

static struct transfer on_cells(const struct values *values, const struct feature *feature, const struct event *event)
{
    if (is_checked(event) && !glv_txn_echoes(values, event))
        return impossible();
    struct transfer transfer = needs(ANY_WORD);
    atom held = ATOM_NONE; /* as far as the steps so far tell */
    for (uint32_t i = 0; i < glv_atom_length(values, event->ival); i++) {
        struct txn_step step = glv_txn_step(values, is_checked(event) ? event->oval : event->ival, i);
        if (step.key != feature->key || (step.action != TXN_WRITE && (!is_checked(event) || step.value == ATOM_NONE)))
            continue;
        if (step.action == TXN_WRITE)
            transfer = stores(transfer.before, just(has(feature, step.value)));
        else if (held == ATOM_NONE)
            transfer.before = just(has(feature, step.value));
        else if (held != step.value)
            return impossible();
        held = step.value;
    }
    return transfer;
}

static uint64_t count_listed(const struct values *values, const struct feature *feature, atom list)
{
    uint64_t count = 0;
    for (uint32_t i = 0; i < glv_atom_length(values, list); i++)
        count += has(feature, glv_atom_item(values, list, i));
    return count;
}

/* An add or a remove of distinct elements. */
static struct transfer on_member(const struct feature *feature, const struct event *event)
{
    bool add = event->method == OP_ADD;
    if (is_checked(event) && !is_truth(event->oval))
        return impossible();
    bool known = is_checked(event) || is_pending(event), changes = !is_checked(event) || event->oval == ATOM_TRUE;
    if (is_only(feature, event->ival))
        return known && !changes ? needs(just(add)) : stores(known ? just(!add) : ANY_WORD, just(add));
    if (!has(feature, event->ival))
        return needs(ANY_WORD);
    if (!known)
        return adds(ANY_WORD, add ? ZERO_OR_ONE : MINUS_ONE_OR_ZERO);
    return adds(add == changes ? ANY_WORD : AT_LEAST_ONE, just(!changes ? 0 : add ? 1 : UINT64_MAX));
}

/* A take or a peek. A weak take that is not checked removes its oval if that is there, and never null. */
static struct transfer on_next(const struct object *object, const struct feature *feature, const struct event *event)
{
    bool takes = event->method == OP_TAKE, weak = event->kind == GLV_WEAK_UPDATE;
    if (weak && (event->oval == ATOM_NULL || !is_checked(event))) {
        bool empty = is_checked(event) && !feature->null_is_element;
        bool removes = event->oval != ATOM_NULL && has(feature, event->oval);
        return adds(empty ? just(0) : ANY_WORD, removes ? MINUS_ONE_OR_ZERO : just(0));
    }
    if (!is_checked(event) || (event->oval == ATOM_NULL && feature->null_is_element))
        return adds(ANY_WORD, takes ? MINUS_ONE_OR_ZERO : just(0));
    if (event->oval == ATOM_NULL)
        return needs(just(0));
    if (has(feature, event->oval))
        return adds(AT_LEAST_ONE, just(takes ? UINT64_MAX : 0));
    bool above_all =
        object->model->takes == TAKES_LEAST && glv_atom_compare(object->values, feature->greatest, event->oval) < 0;
    return needs(above_all ? just(0) : ANY_WORD);
}

static struct transfer on_bulk_take(const struct values *values, const struct feature *feature,
                                    const struct event *event)
{
    uint64_t limit = take_limit(values, event);
    if (!is_checked(event))
        return adds(ANY_WORD, (struct range){0 - limit, limit});
    if (listed_count(values, event) == NONE)
        return impossible();
    if (listed_count(values, event) == 0)
        return needs(just(0));
    uint64_t count = count_listed(values, feature, event->oval);
    return adds(count ? (struct range){count, AT_LEAST_ONE.width} : ANY_WORD, just(0 - count));
}

static struct transfer on_collection(const struct object *object, const struct feature *feature,
                                     const struct event *event)
{
    const struct values *values = object->values;
    if (event->method == OP_TAKE || event->method == OP_PEEK)
        return on_next(object, feature, event);
    if (event->method == OP_TAKE_MANY)
        return on_bulk_take(values, feature, event);
    if (event->method == OP_ADD || event->method == OP_REMOVE)
        return object->model->distinct ? on_member(feature, event) : adds(ANY_WORD, just(has(feature, event->ival)));
    if (!is_checked(event))
        return needs(ANY_WORD);
    if (event->method == OP_ITEMS)
        return glv_atom_type(values, event->oval) == GLV_LIST ? needs(just(count_listed(values, feature, event->oval)))
                                                              : impossible();
    if (event->method == OP_SIZE) {
        if (!atom_is_small(event->oval) || atom_small(event->oval) < 0)
            return impossible();
        uint64_t size = (uint64_t)atom_small(event->oval);
        return needs(feature->values.count ? (struct range){0, size} : just(size));
    }
    if (event->oval == ATOM_TRUE)
        return needs(has(feature, event->ival) ? AT_LEAST_ONE : ANY_WORD);
    return event->oval != ATOM_FALSE ? impossible() : needs(is_only(feature, event->ival) ? just(0) : ANY_WORD);
}

static uint64_t append_to_word(const struct object *object, const struct feature *feature, uint64_t word, atom string)
{
    const struct values *values = object->values;
    uint64_t whole = glv_atom_length(values, feature->first), length = glv_atom_length(values, string);
    bool continues = word <= whole && length <= whole - word &&
                     !memcmp(glv_atom_string(values, feature->first) + word, glv_atom_string(values, string), length);
    return continues ? word + length : NO_PREFIX;
}

struct range glv_append_to_feature(const struct object *object, const struct feature *feature, struct range range,
                                   atom string)
{
    const struct values *values = object->values;
    if (!range.width)
        return just(append_to_word(object, feature, range.base, string));
    bool occurs = memmem(glv_atom_string(values, feature->first), glv_atom_length(values, feature->first),
                         glv_atom_string(values, string), glv_atom_length(values, string));
    return occurs ? ANY_WORD : just(NO_PREFIX);
}

/* Appends that can only end the prefix become alike. Finding them is not worth a look through a long value. */
static struct transfer on_text(const struct object *object, const struct feature *feature, const struct event *event)
{
    const struct values *values = object->values;
    if (event->method == OP_WRITE)
        return stores(ANY_WORD, just(append_to_word(object, feature, 0, event->ival)));
    if (event->method == OP_APPEND) {
        bool ends = glv_atom_length(values, feature->first) <= SHORT_TEXT &&
                    !glv_append_to_feature(object, feature, ANY_WORD, event->ival).width;
        return ends ? stores(ANY_WORD, just(NO_PREFIX))
                    : (struct transfer){ANY_WORD, just(event->ival), CHANGE_APPEND, 0};
    }
    if (!is_checked(event))
        return needs(ANY_WORD);
    return glv_atom_type(values, event->oval) == GLV_STRING
               ? needs(just(append_to_word(object, feature, 0, event->oval)))
               : impossible();
}

struct transfer glv_transfer(const struct object *object, const struct feature *feature, const struct event *event)
{
    switch (shape_with_bulk(object->model)) {
    case SHAPE_SUM:
        return on_sum(object->values, feature, event);
    case SHAPE_LOCK:
        return on_lock(event);
    case SHAPE_CELL:
        return on_cell(object->values, feature, event);
    case SHAPE_CELLS:
        return on_cells(object->values, feature, event);
    case SHAPE_COLLECTION:
        return on_collection(object, feature, event);
    case SHAPE_TEXT:
        return on_text(object, feature, event);
    default:
        return object->model->guard ? on_guarded(object->model->guard(event), event) : stores(ANY_WORD, ANY_WORD);
    }
}

static bool ever_holds_null(const struct object *object)
{
    bool found = false;
    for (uint32_t i = 0; i < glv_atom_length(object->values, object->init); i++)
        found |= glv_atom_item(object->values, object->init, i) == ATOM_NULL;
    for (const struct event *event = object->events; event < object->events + object->count; event++)
        found |= (event->method == OP_ADD) & (event->ival == ATOM_NULL);
    return found;
}

/* A list of distinct elements may name one twice, so it is the model that counts them. */
static enum fit initial_count(const struct object *object, const struct feature *feature, struct pool *pool,
                              uint64_t *count)
{
    struct table seen = {0};
    *count = 0;
    for (uint32_t i = 0; i < glv_atom_length(object->values, object->init); i++) {
        atom element = glv_atom_item(object->values, object->init, i);
        uint32_t *place = glv_table_at(pool, &seen, element);
        if (!place)
            return FIT_NO_MEMORY;
        *count += has(feature, element) && (*place == NONE || !object->model->distinct);
        *place = i;
    }
    return FIT_YES;
}

static enum fit initial_state_word(const struct object *object, struct pool *pool, uint64_t *word)
{
    const struct state *state = object->model->create(object, pool);
    *word = state ? word_of(state) : 0;
    return state ? FIT_YES : FIT_NO_MEMORY;
}

static enum fit initial_word(const struct object *object, struct feature *feature, struct pool *pool, uint64_t *word)
{
    atom init = object->init;
    switch (shape_with_bulk(object->model)) {
    case SHAPE_SUM:
        *word = init == ATOM_NULL ? 0 : (uint64_t)atom_int(object->values, init);
        if (!feature->values.count)
            return FIT_YES;
        if (feature->values.count > 1 || !atom_is_int(object->values, feature->first))
            return FIT_NO;
        feature->possible = ZERO_OR_ONE;
        *word = *word == (uint64_t)atom_int(object->values, feature->first);
        return FIT_YES;
    case SHAPE_LOCK:
        *word = init == ATOM_TRUE;
        return FIT_YES;
    case SHAPE_CELL:
        *word = has(feature, init);
        return FIT_YES;
    case SHAPE_CELLS:
        *word = has(feature, ATOM_NULL);
        for (size_t i = 0; i < txn_initial_writes(object); i++) {
            struct txn_step write = glv_txn_initial_write(object, i);
            *word = write.key == feature->key ? has(feature, write.value) : *word;
        }
        return FIT_YES;
    case SHAPE_COLLECTION:
        feature->null_is_element = object->model->takes != TAKES_NOTHING && ever_holds_null(object);
        return initial_count(object, feature, pool, word);
    case SHAPE_TEXT:
        if (glv_atom_type(object->values, feature->first) != GLV_STRING)
            return FIT_NO;
        *word = init == ATOM_NULL ? 0 : append_to_word(object, feature, 0, init);
        return FIT_YES;
    default:
        return object->model->guard ? initial_state_word(object, pool, word) : FIT_NO;
    }
}

enum fit glv_feature(const struct object *object, const atom *values, uint32_t count, struct pool *pool,
                     struct feature *feature, uint64_t *initial)
{
    uint32_t keys = object->model->shape == SHAPE_CELLS;
    if (count < keys)
        return FIT_NO;
    *feature = (struct feature){ANY_WORD, .key = keys ? values[0] : ATOM_NULL};
    for (uint32_t i = keys; i < count; i++) {
        uint32_t *place = glv_table_at(pool, &feature->values, values[i]);
        if (!place)
            return FIT_NO_MEMORY;
        *place = i;
        feature->first = values[keys];
        if (i == keys || glv_atom_compare(object->values, values[i], feature->greatest) > 0)
            feature->greatest = values[i];
    }
    return initial_word(object, feature, pool, initial);
}
