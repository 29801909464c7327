/* kv. A string matters only through the checked gets that it may yet satisfy, which are those whose result it begins.
 * With the results sorted these are a range, so a state is the range's start and the string's length. All strings that
 * begin no result behave alike, whatever is appended to them, and are one state. */
#include "models/builtin.h"
#include "search/core/min_tree.h"
#include "search/state/space.h"

#include <stdlib.h>

#define UNREAD UINT64_MAX

struct string {
    const char *bytes;
    uint32_t length;
    atom value;
};

struct string_space {
    struct space base;
    VECTOR(struct string) results;
    VECTOR(struct string) roots; /* the strings put that no other one begins, sorted */
    VECTOR(struct string) tips;  /* the results that begin no other */
    uint64_t tip_bytes;
    uint64_t bytes_to_scan; /* of the tips, for all pending calls together */
    struct min_tree shared; /* how many bytes each result starts with that the one before it does too */
    struct table pieces;    /* the strings that are put or appended, by piece_key(); filled when first needed */
    VECTOR(uint32_t) piece_lengths;
    struct table places; /* a result's atom -> its index */
};

static struct string string_of(const struct string_space *space, atom string)
{
    const struct values *values = space->base.object->values;
    return (struct string){glv_atom_string(values, string), glv_atom_length(values, string), string};
}

static word prefix_state(uint32_t first, uint32_t length)
{
    return (word)first << 32 | length;
}

/* Whether the state's string begins the result. */
static bool is_in_range(const struct string_space *space, word state, size_t index)
{
    uint32_t first = (uint32_t)(state >> 32);
    return index == first ||
           (index > first && min_tree_find(&space->shared, first + 1, (uint32_t)index + 1, (uint32_t)state) == NONE);
}

/* Compares the start of a result at or after the state's with the state's string followed by `piece`. */
static int compare_start(const struct string_space *space, size_t index, word state, const struct string *piece)
{
    const struct string *result = &space->results.at[index];
    uint32_t length = (uint32_t)state;
    spend(space->base.arena->search, 1 + piece->length / 512);
    if (!is_in_range(space, state, index))
        return 1;
    size_t left = result->length - length;
    int order = memcmp(result->bytes + length, piece->bytes, left < piece->length ? left : piece->length);
    return order ? order : -(left < piece->length);
}

/* The new range mostly starts where the old one does or soon after, so the search gallops. */
static word append(const struct string_space *space, word state, atom string)
{
    struct string piece = string_of(space, string);
    size_t count = space->results.count;
    if (state == UNREAD || !count)
        return UNREAD;
    size_t low = state >> 32, high = low;
    for (size_t stride = 1; high < count && compare_start(space, high, state, &piece) < 0; stride *= 2) {
        low = high + 1;
        high = MIN(high + stride, count);
    }
    uint32_t first;
    BISECT(first, low, high, compare_start(space, first, state, &piece) < 0);
    if (first == count || compare_start(space, first, state, &piece) != 0)
        return UNREAD;
    return prefix_state(first, (uint32_t)state + piece.length);
}

/* A result comes before all that it begins, so it starts its own range. A result that is no string has no state. */
static word state_of_result(const struct string_space *space, atom result)
{
    uint32_t place = glv_table_get(&space->places, result);
    return place == NONE ? UNREAD - 1 : prefix_state(place, space->results.at[place].length);
}

static bool apply(struct space *base, word *state, const struct event *event, bool check)
{
    const struct string_space *space = (const struct string_space *)base;
    if (event->method == OP_READ)
        return !check || *state == state_of_result(space, event->oval);
    *state = append(space, event->method == OP_WRITE ? 0 : *state, event->ival);
    return true;
}

static int compare_strings(const void *a, const void *b)
{
    const struct string *x = a;
    const struct string *y = b;
    int order = memcmp(x->bytes, y->bytes, x->length < y->length ? x->length : y->length);
    return order ? order : (x->length > y->length) - (x->length < y->length);
}

static bool begins(const struct string *start, const struct string *whole)
{
    return start->length <= whole->length && memcmp(start->bytes, whole->bytes, start->length) == 0;
}

/* A put can lead to a get's result only if its string begins that, and the two then have the same root. */
static atom root_of(const struct string_space *space, atom string)
{
    struct string whole = string_of(space, string);
    uint32_t low;
    BISECT(low, 0, space->roots.count, compare_strings(&space->roots.at[low], &whole) <= 0);
    return low && begins(&space->roots.at[low - 1], &whole) ? space->roots.at[low - 1].value : ATOM_NULL;
}

/* A call shows in a result only as a part of it. So if no result holds its string, an order stays valid without it. */
static bool may_show(struct string_space *space, atom string)
{
    struct string piece = string_of(space, string);
    if (space->tip_bytes > space->bytes_to_scan)
        return true;
    space->bytes_to_scan -= space->tip_bytes;
    spend(space->base.arena->search, space->tip_bytes / 256);
    bool shows = false;
    for (size_t i = 0; !shows && i < space->tips.count; i++)
        shows = memmem(space->tips.at[i].bytes, space->tips.at[i].length, piece.bytes, piece.length) != NULL;
    return shows;
}

static struct effect describe(struct space *base, const struct event *event)
{
    struct string_space *space = (struct string_space *)base;
    if (is_pending(event) && event->method != OP_READ && !may_show(space, event->ival))
        return (struct effect){.pure = true};
    if (event->method == OP_WRITE)
        return (struct effect){.blind = true, .gives = true, .given = root_of(space, event->ival)};
    if (event->method != OP_READ || !is_checked(event))
        return (struct effect){.pure = event->method == OP_READ};
    bool is_string = glv_table_get(&space->places, event->oval) != NONE;
    return (struct effect){.pure = true, .needs = true, .needed = is_string ? root_of(space, event->oval) : ATOM_NULL};
}

static bool is_dead(word state)
{
    return state == UNREAD;
}

/* Appends alone cannot make the get's result. */
static bool out_of_reach(const struct space *base, word state, const struct event *event)
{
    const struct string_space *space = (const struct string_space *)base;
    uint32_t place = glv_table_get(&space->places, event->oval);
    return state == UNREAD || place == NONE || !is_in_range(space, state, place);
}

static uint64_t piece_key(enum op method, const char *bytes, uint32_t length)
{
    return glv_hash_bytes(bytes, length) + method;
}

static void gives(const struct space *base, const struct event *event, struct tags *tags)
{
    struct string piece = string_of((const struct string_space *)base, event->ival);
    add_tag(tags, event->method, piece_key(event->method, piece.bytes, piece.length));
}

static void list_pieces(struct string_space *space)
{
    const struct object *object = space->base.object;
    struct arena *arena = space->base.arena;
    APPEND(arena, space->piece_lengths, 0);
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (event->method != OP_WRITE && event->method != OP_APPEND)
            continue;
        struct string piece = string_of(space, event->ival);
        *table_slot(arena, &space->pieces, piece_key(event->method, piece.bytes, piece.length)) = piece.length;
        size_t known = 0;
        while (known < space->piece_lengths.count && space->piece_lengths.at[known] != piece.length)
            known++;
        if (known == space->piece_lengths.count && known < STRING_PIECE_LENGTHS)
            APPEND(arena, space->piece_lengths, piece.length);
    }
}

/* Cuts the rest of the get's result into pieces that are put and appended, each as long as it can be. */
static uint32_t lacks(struct space *base, word state, const struct event *event, struct tags *tags)
{
    struct string_space *space = (struct string_space *)base;
    uint32_t place = glv_table_get(&space->places, event->oval);
    if (place == NONE)
        return NONE;
    if (!space->piece_lengths.count)
        list_pieces(space);
    const struct string *result = &space->results.at[place];
    tags->in_a_row = true;
    enum op method = out_of_reach(base, state, event) ? OP_WRITE : OP_APPEND;
    uint32_t at = method == OP_WRITE ? 0 : (uint32_t)state;
    for (; (method == OP_WRITE || at < result->length) && tags->count < MOST_TAGS; method = OP_APPEND) {
        uint32_t longest = 0;
        for (size_t i = 0; i < space->piece_lengths.count; i++) {
            uint32_t length = space->piece_lengths.at[i];
            if (length > longest && length <= result->length - at &&
                glv_table_get(&space->pieces, piece_key(method, result->bytes + at, length)) == length)
                longest = length;
        }
        spend(base->arena->search, space->piece_lengths.count);
        add_tag(tags, method, piece_key(method, result->bytes + at, longest));
        at = longest || method == OP_WRITE ? at + longest : result->length;
    }
    return tags->count + (result->length - at) / 4;
}

static void sort_strings(struct string *strings, size_t count)
{
    if (count)
        qsort(strings, count, sizeof *strings, compare_strings);
}

static uint32_t shared_length(const struct string *a, const struct string *b)
{
    uint32_t length = 0, most = MIN(a->length, b->length);
    while (most - length >= 64 && memcmp(a->bytes + length, b->bytes + length, 64) == 0)
        length += 64;
    while (length < most && a->bytes[length] == b->bytes[length])
        length++;
    return length;
}

static void list_strings(struct string_space *space)
{
    const struct object *object = space->base.object;
    struct arena *arena = space->base.arena;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (event->method == OP_WRITE)
            APPEND(arena, space->roots, string_of(space, event->ival));
        if (event->method == OP_READ && is_checked(event) && glv_atom_type(object->values, event->oval) == GLV_STRING &&
            table_intern(arena, &space->places, event->oval, space->results.count) == space->results.count)
            APPEND(arena, space->results, string_of(space, event->oval));
    }
    struct string *roots = space->roots.at, *results = space->results.at;
    size_t puts = space->roots.count;
    sort_strings(roots, puts);
    sort_strings(results, space->results.count);
    space->roots.count = 0;
    min_tree_init(&space->shared, arena, space->results.count);
    for (size_t i = 0; i < puts; i++) {
        if (!i || !begins(&roots[space->roots.count - 1], &roots[i]))
            roots[space->roots.count++] = roots[i];
    }
    for (uint32_t i = 0; i < space->results.count; i++) {
        *table_slot(arena, &space->places, results[i].value) = i;
        min_tree_leaves(&space->shared)[i] = i ? shared_length(&results[i - 1], &results[i]) : 0;
        if (i + 1 < space->results.count && begins(&results[i], &results[i + 1]))
            continue;
        APPEND(arena, space->tips, results[i]);
        space->tip_bytes += results[i].length + 16;
    }
    min_tree_build(&space->shared);
}

struct space *glv_string_space(struct space base)
{
    struct string_space *space = ALLOC(base.arena, struct string_space, 1);
    *space = (struct string_space){base, .bytes_to_scan = (uint64_t)STRING_BYTES_PER_EVENT * base.object->count};
    list_strings(space);
    space->base.initial = space->results.count ? 0 : UNREAD;
    if (base.object->init != ATOM_NULL)
        space->base.initial = append(space, 0, base.object->init);
    space->base.apply = apply;
    space->base.describe = describe;
    space->base.gives = gives;
    space->base.lacks = lacks;
    space->base.is_dead = is_dead;
    space->base.out_of_reach = out_of_reach;
    return &space->base;
}
