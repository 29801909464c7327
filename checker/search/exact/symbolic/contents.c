#include "search/exact/symbolic/contents.h"

enum { MAX_OWN_REMOVALS = 32 };

static uint32_t number_of(struct contents_sets *sets, atom value)
{
    return table_intern(sets->diagrams.arena, &sets->numbers, value, sets->numbers.count);
}

static bool is_stack(const struct contents_sets *sets)
{
    return sets->object->model->takes == TAKES_NEWEST;
}

/* A weak dequeue removes the oldest copy of what it returned. */
static bool removes_a_copy(const struct event *update)
{
    return update->kind == GLV_WEAK_UPDATE && update->method == OP_TAKE && update->oval != ATOM_NULL;
}

struct contents_sets glv_contents_sets(const struct object *object, struct arena *arena, sequence_set *initial)
{
    struct contents_sets sets = {glv_diagrams(arena), object, .questions = 0};
    *initial = EMPTY_SEQUENCE;
    for (uint32_t i = 0, count = glv_atom_length(object->values, object->init); i < count; i++) {
        atom value = glv_atom_item(object->values, object->init, is_stack(&sets) ? i : count - 1 - i);
        *initial = prepend_value(&sets.diagrams, *initial, number_of(&sets, value));
    }
    return sets;
}

sequence_set glv_update_set(struct contents_sets *sets, sequence_set set, const struct event *update)
{
    if (update->method == OP_ADD)
        return (is_stack(sets) ? prepend_value : glv_append_value)(&sets->diagrams, set, number_of(sets, update->ival));
    if (update->kind == GLV_STRONG_UPDATE)
        return glv_remove_first(&sets->diagrams, set);
    return removes_a_copy(update) ? glv_remove_first_copy(&sets->diagrams, set, number_of(sets, update->oval)) : set;
}

/* Every result comes down to these: what is the first item, and how many items are there, in all or of one value. */
struct question {
    struct contents_sets *sets;
    uint64_t operation;
    bool first;     /* whether `value` is the first item, or else null with none there */
    uint32_t value; /* NONE counts them all */
    uint32_t least, most;
    uint32_t removals[MAX_OWN_REMOVALS]; /* the values that `own` removes, in order */
    uint32_t removal_count;
};

/* How far a sequence has been read: which own removals have found their copy, and the count of the other items. */
struct reading {
    uint32_t served;
    uint32_t count;
};

/* At the end of a sequence. Lists in `scratch` the own adds that the removals which are left do not take. */
static void list_own_items(const struct question *question, uint32_t served)
{
    struct contents_sets *sets = question->sets;
    sets->scratch.count = 0;
    for (size_t i = 0, removal = 0; i < sets->own.count; i++) {
        if (sets->own.at[i]->method == OP_ADD)
            APPEND(sets->diagrams.arena, sets->scratch, number_of(sets, sets->own.at[i]->ival));
        if (!removes_a_copy(sets->own.at[i]) || served >> removal++ & 1)
            continue;
        size_t at = 0;
        while (at < sets->scratch.count && sets->scratch.at[at] != question->removals[removal - 1])
            at++;
        if (at < sets->scratch.count)
            memmove(sets->scratch.at + at, sets->scratch.at + at + 1, (--sets->scratch.count - at) * sizeof(uint32_t));
    }
    spend(sets->diagrams.arena->search, sets->own.count);
}

static bool holds_at_end(const struct question *question, struct reading reading)
{
    struct contents_sets *sets = question->sets;
    list_own_items(question, reading.served);
    if (question->first)
        return question->value == (sets->scratch.count ? sets->scratch.at[0] : number_of(sets, ATOM_NULL));
    for (size_t i = 0; i < sets->scratch.count; i++)
        reading.count += question->value == NONE || sets->scratch.at[i] == question->value;
    return reading.count >= question->least && reading.count <= question->most;
}

static sequence_set filter(const struct question *question, sequence_set set, struct reading reading);

/* What may follow an item of this value. */
static sequence_set filter_rest(const struct question *question, struct diagram_node node, struct reading reading)
{
    for (uint32_t i = 0; i < question->removal_count; i++) {
        if (question->removals[i] == node.value && !(reading.served >> i & 1))
            return filter(question, node.rest, (struct reading){reading.served | 1U << i, reading.count});
    }
    if (question->first)
        return node.value == question->value ? node.rest : NO_SEQUENCE;
    reading.count += question->value == NONE || node.value == question->value;
    if (reading.count >= question->least && question->most == NONE)
        return node.rest;
    return reading.count > question->most ? NO_SEQUENCE : filter(question, node.rest, reading);
}

static sequence_set filter(const struct question *question, sequence_set set, struct reading reading)
{
    struct diagrams *diagrams = &question->sets->diagrams;
    if (set <= EMPTY_SEQUENCE)
        return set == EMPTY_SEQUENCE && holds_at_end(question, reading) ? set : NO_SEQUENCE;
    struct cached_set key = {question->operation, (uint64_t)reading.served << 32 | reading.count, .set = set};
    if (glv_recall_set(diagrams, &key))
        return key.result;
    struct diagram_node node = diagrams->nodes.at[set];
    node.rest = filter_rest(question, node, reading);
    node.others = filter(question, node.others, reading);
    return glv_remember_set(diagrams, key, glv_diagram_node(diagrams, node));
}

static sequence_set ask(struct question question, sequence_set set)
{
    struct contents_sets *sets = question.sets;
    question.operation = SETS_CLIENT + sets->questions++;
    for (size_t i = 0; i < sets->own.count; i++) {
        if (!removes_a_copy(sets->own.at[i]))
            continue;
        sets->diagrams.overflowed |= question.removal_count == MAX_OWN_REMOVALS;
        if (question.removal_count < MAX_OWN_REMOVALS)
            question.removals[question.removal_count++] = number_of(sets, sets->own.at[i]->oval);
    }
    spend(sets->diagrams.arena->search, 1 + sets->own.count / 4);
    return filter(&question, set, (struct reading){0, 0});
}

static sequence_set with_count(struct contents_sets *sets, sequence_set set, uint32_t value, uint32_t least,
                               uint32_t most)
{
    return ask((struct question){sets, .value = value, .least = least, .most = most}, set);
}

static sequence_set with_items(struct contents_sets *sets, sequence_set set, atom list)
{
    const struct values *values = sets->object->values;
    if (glv_atom_type(values, list) != GLV_LIST)
        return NO_SEQUENCE;
    uint32_t length = glv_atom_length(values, list);
    set = with_count(sets, set, NONE, length, length);
    for (uint32_t i = 0; i < length && set != NO_SEQUENCE; i++) {
        atom value = glv_atom_item(values, list, i);
        uint32_t copies = 0, earlier = 0;
        for (uint32_t other = 0; other < length; other++) {
            copies += glv_atom_item(values, list, other) == value;
            earlier = other == i ? copies - 1 : earlier;
        }
        spend(sets->diagrams.arena->search, length / 4);
        set = earlier ? set : with_count(sets, set, number_of(sets, value), copies, NONE);
    }
    return set;
}

sequence_set glv_restrict_set(struct contents_sets *sets, sequence_set set, const struct event *call)
{
    atom result = call->oval;
    if (call->method == OP_ITEMS)
        return with_items(sets, set, result);
    if (call->method == OP_SIZE)
        return atom_is_small(result) && atom_small(result) >= 0 && atom_small(result) < NONE
                   ? with_count(sets, set, NONE, (uint32_t)atom_small(result), (uint32_t)atom_small(result))
                   : NO_SEQUENCE;
    if (call->method == OP_CONTAINS)
        return result == ATOM_TRUE    ? with_count(sets, set, number_of(sets, call->ival), 1, NONE)
               : result == ATOM_FALSE ? with_count(sets, set, number_of(sets, call->ival), 0, 0)
                                      : NO_SEQUENCE;
    if (is_stack(sets) && sets->own.count)
        return sets->own.at[sets->own.count - 1]->ival == result ? set : NO_SEQUENCE;
    return ask((struct question){sets, .first = true, .value = number_of(sets, result)}, set);
}

static void insert(struct contents_sets *sets, size_t at, uint32_t value)
{
    APPEND(sets->diagrams.arena, sets->sequence, value);
    memmove(sets->sequence.at + at + 1, sets->sequence.at + at, (sets->sequence.count - 1 - at) * sizeof(uint32_t));
    sets->sequence.at[at] = value;
}

/* Puts the value back at that place, if `rests` has it there with all that follows. */
static bool restore(struct contents_sets *sets, sequence_set rests, size_t at, uint32_t value)
{
    size_t length = sets->sequence.count - at;
    rests = glv_after_value(&sets->diagrams, rests, value);
    bool fits = glv_has_sequence(&sets->diagrams, rests, length ? sets->sequence.at + at : NULL, length);
    if (fits)
        insert(sets, at, value);
    return fits;
}

void glv_undo_update(struct contents_sets *sets, sequence_set before, const struct event *update)
{
    spend(sets->diagrams.arena->search, 1 + sets->sequence.count / 4);
    if (update->method == OP_ADD) {
        sets->sequence.count--;
        if (is_stack(sets))
            memmove(sets->sequence.at, sets->sequence.at + 1, sets->sequence.count * sizeof(uint32_t));
    } else if (update->kind == GLV_STRONG_UPDATE) {
        while (before > EMPTY_SEQUENCE && !restore(sets, before, 0, sets->diagrams.nodes.at[before].value))
            before = sets->diagrams.nodes.at[before].others;
    } else if (removes_a_copy(update)) {
        uint32_t value = number_of(sets, update->oval);
        for (size_t at = 0;
             !restore(sets, before, at, value) && at < sets->sequence.count && sets->sequence.at[at] != value; at++)
            before = glv_after_value(&sets->diagrams, before, sets->sequence.at[at]);
    }
}
