/* The containers with a next element: queue, stack and priority queue. */
#include "models/bulk.h"
#include "models/contents.h"

enum { CHILDREN = 4 }; /* of a node of a heap */

static struct state *create(const struct object *object, struct pool *pool)
{
    return glv_contents_create(object, pool, true);
}

/* What dequeue, pop, poll or peek returns. A priority queue is a heap. */
static atom next_element(const struct contents *contents)
{
    if (!contents->size)
        return ATOM_NULL;
    return contents_at(contents, contents->base.model->takes == TAKES_NEWEST ? contents->size - 1 : 0);
}

static inline bool is_less(const struct contents *contents, atom a, atom b)
{
    return atom_is_small(a & b) ? (int64_t)a < (int64_t)b : glv_atom_compare(contents->base.values, a, b) < 0;
}

/* For a slot that is in use. A heap's head stays 0. */
static inline bool heap_set(struct contents *heap, atom *slots, size_t at, atom value)
{
    if (heap->marked)
        return glv_contents_set(heap, at, value);
    slots[at] = value;
    return true;
}

/* Puts the value in the gap at `at`, or above it. */
static inline bool heap_raise(struct contents *heap, size_t at, atom value)
{
    atom *slots = heap->slots.at;
    for (; at > 0 && is_less(heap, value, slots[(at - 1) / CHILDREN]); at = (at - 1) / CHILDREN) {
        if (!heap_set(heap, slots, at, slots[(at - 1) / CHILDREN]))
            return false;
    }
    return heap_set(heap, slots, at, value);
}

static bool heap_insert(struct contents *heap, atom value)
{
    return contents_append(heap, value) && heap_raise(heap, heap->size - 1, value);
}

/* The index of the least of up to CHILDREN slots. A branch on the values would be unpredictable. */
static inline size_t least_of(const struct contents *heap, const atom *slots, size_t count)
{
    if (count >= CHILDREN && atom_is_small(slots[0] & slots[1] & slots[2] & slots[3])) {
        int64_t a = (int64_t)slots[0], b = (int64_t)slots[1], c = (int64_t)slots[2], d = (int64_t)slots[3];
        size_t low = b < a, high = 2U + (d < c);
        return low + ((high - low) & (0 - (size_t)((d < c ? d : c) < (b < a ? b : a))));
    }
    size_t least = 0;
    for (size_t i = 1; i < count && i < CHILDREN; i++)
        least = is_less(heap, slots[i], slots[least]) ? i : least;
    return least;
}

/* Fills the place of the least element, which the size no longer counts. The gap sinks to the bottom, from where the
 * last element seldom rises far. */
static bool heap_close_gap(struct contents *heap)
{
    atom *slots = heap->slots.at;
    size_t at = 0;
    for (size_t child, size = heap->size; (child = CHILDREN * at + 1) < size; at = child) {
        child += least_of(heap, slots + child, size - child);
        if (!heap_set(heap, slots, at, slots[child]))
            return false;
    }
    return heap_raise(heap, at, slots[heap->size]);
}

static inline bool take_next(struct contents *contents)
{
    if (!contents->size)
        return true;
    if (!contents_count(contents, next_element(contents), -1))
        return false;
    contents->head += contents->base.model->takes == TAKES_OLDEST;
    return contents->base.model->takes != TAKES_LEAST || heap_close_gap(contents);
}

/* A weak dequeue's effect. */
static bool remove_oldest_copy(struct contents *queue, atom value)
{
    if (value == ATOM_NULL)
        return true;
    if (value == next_element(queue))
        return take_next(queue);
    if (!glv_contents_start_counting(queue))
        return false;
    if (!glv_contents_copies(queue, value))
        return true;
    atom carried = contents_at(queue, 0);
    for (size_t at = 1; carried != value; at++) {
        atom displaced = contents_at(queue, at);
        if (!glv_contents_set(queue, at, carried))
            return false;
        carried = displaced;
    }
    queue->head++;
    return glv_contents_count(queue, value, -1);
}

static enum fit apply(struct state *state, const struct event *event, bool check)
{
    struct contents *contents = (struct contents *)state;
    bool stored = true;
    if (event->method == OP_ADD)
        stored = state->model->takes == TAKES_LEAST ? heap_insert(contents, event->ival)
                                                    : contents_append(contents, event->ival);
    else if (event->method != OP_TAKE && event->method != OP_PEEK)
        return check ? glv_contents_query(contents, event) : FIT_YES;
    else if (check && event->oval != next_element(contents))
        return FIT_NO;
    else if (event->method == OP_TAKE)
        stored = event->kind == GLV_WEAK_UPDATE ? remove_oldest_copy(contents, event->oval) : take_next(contents);
    return stored ? FIT_YES : FIT_NO_MEMORY;
}

static atom result(const struct state *state, const struct event *event, struct values *values)
{
    if (event->method == OP_TAKE || event->method == OP_PEEK)
        return next_element((const struct contents *)state);
    return glv_contents_result(state, event, values);
}

/* The most that a bulk dequeue can take here. */
static uint32_t most_to_take(const struct state *state, const struct event *event)
{
    size_t size = ((const struct contents *)state)->size, limit = take_limit(state->values, event);
    return (uint32_t)(size < limit ? size : limit);
}

static bool may_take(const struct state *state, const struct event *event, int64_t count)
{
    return count <= most_to_take(state, event) && count >= (most_to_take(state, event) > 0);
}

/* A bulk dequeue's choice is how many items it takes. */
static enum fit count_to_take(const struct state *state, const struct event *event, uint32_t index, atom *choice)
{
    int64_t count = (int64_t)most_to_take(state, event) - index;
    *choice = atom_of_small(count);
    return fit_if(may_take(state, event, count));
}

static enum fit take_so_many(struct state *state, const struct event *event, atom choice)
{
    if (!atom_is_small(choice) || !may_take(state, event, atom_small(choice)))
        return FIT_NO;
    for (int64_t left = atom_small(choice); left > 0; left--) {
        if (!take_next((struct contents *)state))
            return FIT_NO_MEMORY;
    }
    return FIT_YES;
}

/* The choice that gives the event's oval, or else null. Where the result is not checked, a witness puts the choice
 * itself there. */
static atom choice_for_result(const struct state *state, const struct event *event)
{
    uint32_t count = listed_count(state->values, event);
    if (count == NONE || !may_take(state, event, count))
        return is_checked(event) ? ATOM_NULL : event->oval;
    for (uint32_t i = 0; i < count; i++) {
        if (glv_atom_item(state->values, event->oval, i) != contents_at((const struct contents *)state, i))
            return ATOM_NULL;
    }
    return atom_of_small(count);
}

static enum fit apply_in_bulk(struct state *state, const struct event *event, bool check)
{
    if (event->method != OP_TAKE_MANY)
        return apply(state, event, check);
    enum fit fit = take_so_many(state, event, choice_for_result(state, event));
    return fit != FIT_NO || check ? fit : take_so_many(state, event, atom_of_small(most_to_take(state, event)));
}

static atom result_in_bulk(const struct state *state, const struct event *event, struct values *values)
{
    const struct contents *queue = (const struct contents *)state;
    if (event->method != OP_TAKE_MANY)
        return result(state, event, values);
    return glv_intern_list(values, queue->size ? &queue->slots.at[queue->head] : NULL, most_to_take(state, event));
}

static bool is_bulk(const struct values *values, const struct event *event)
{
    (void)values;
    return event->method == OP_TAKE_MANY;
}

static const char *priorities_objection(const struct values *values, atom init)
{
    bool fine = !glv_contents_init_objection(values, init);
    for (uint32_t i = 0; fine && i < glv_atom_length(values, init); i++)
        fine = atom_is_number(values, glv_atom_item(values, init, i));
    return fine ? NULL : "a priority queue starts from a list of numbers";
}

static const struct method queue_methods[] = {
    {"enqueue", OP_ADD, METHOD_UPDATE, FORM_VALUE},
    {"dequeue", OP_TAKE, METHOD_TAKES, FORM_NONE},
    {"peek", OP_PEEK, METHOD_QUERY, FORM_NONE},
    CONTENTS_QUERIES,
    {0},
};

static const struct method bulk_queue_methods[] = {
    {"enqueue", OP_ADD, METHOD_UPDATE, FORM_VALUE},
    {"dequeue", OP_TAKE, METHOD_TAKES, FORM_NONE},
    {"dequeue-many", OP_TAKE_MANY, METHOD_UPDATE | METHOD_RETURNS | METHOD_STRONG_ONLY | METHOD_CHOOSES, FORM_LIMIT},
    {"peek", OP_PEEK, METHOD_QUERY, FORM_NONE},
    CONTENTS_QUERIES,
    {0},
};

static const struct method stack_methods[] = {
    {"push", OP_ADD, METHOD_UPDATE, FORM_VALUE},
    {"pop", OP_TAKE, METHOD_TAKES | METHOD_STRONG_ONLY, FORM_NONE},
    {"peek", OP_PEEK, METHOD_QUERY, FORM_NONE},
    CONTENTS_QUERIES,
    {0},
};

static const struct method priority_methods[] = {
    {"insert", OP_ADD, METHOD_UPDATE, FORM_NUMBER},
    {"poll", OP_TAKE, METHOD_TAKES | METHOD_STRONG_ONLY, FORM_NONE},
    {"peek", OP_PEEK, METHOD_QUERY, FORM_NONE},
    CONTENTS_QUERIES,
    {0},
};

#define SEQUENCE \
    .shape = SHAPE_COLLECTION, .init = FORM_LIST, .create = create, CONTENTS_STATE, .apply = apply, .result = result

static const struct model bulk_queue_model = {
    .name = "queue",
    .methods = bulk_queue_methods,
    .variants = REFUSED_ADD("enqueue", FORM_VALUE),
    .takes = TAKES_OLDEST,
    .takes_many = true,
    .init = FORM_LIST,
    .init_objection = glv_contents_init_objection,
    .create = create,
    CONTENTS_STATE,
    .apply = apply_in_bulk,
    .result = result_in_bulk,
    .option = count_to_take,
    .choose = take_so_many,
    .find_pure = glv_find_pure_in_container,
};

const struct model glv_queue_model = {
    .name = "queue",
    .alias = "fifo-queue",
    .methods = queue_methods,
    .variants = REFUSED_ADD("enqueue", FORM_VALUE),
    .takes = TAKES_OLDEST,
    .wider = &bulk_queue_model,
    .needs_wider = is_bulk,
    .init_objection = glv_contents_init_objection,
    SEQUENCE,
};

const struct model glv_stack_model = {
    .name = "stack",
    .methods = stack_methods,
    .variants = REFUSED_ADD("push", FORM_VALUE),
    .takes = TAKES_NEWEST,
    .init_objection = glv_contents_init_objection,
    SEQUENCE,
};

const struct model glv_priority_queue_model = {
    .name = "priority-queue",
    .methods = priority_methods,
    .variants = REFUSED_ADD("insert", FORM_NUMBER),
    .takes = TAKES_LEAST,
    .init_objection = priorities_objection,
    SEQUENCE,
};
