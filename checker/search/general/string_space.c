/* kv. A string matters only through the checked gets that it may yet satisfy, which are those whose result it begins.
 * With the results sorted these are a range, so a state is the range's start and the string's length. All strings that
 * begin no result behave alike, whatever is appended to them, and are one state. */
#include "models/builtin.h"
#include "search/general/space.h"

#include <stdlib.h>

#define UNREAD UINT64_MAX

enum { SCANNED_AN_EVENT = 8192 }; /* bytes */

struct result {
    const char *bytes;
    uint32_t length;
    atom value;
};

struct string_space {
    struct space base;
    VECTOR(struct result) results;
    VECTOR(struct result) roots; /* the strings put that no other one begins, sorted */
    VECTOR(struct result) tips;  /* the results that begin no other */
    uint64_t tip_bytes;
    uint64_t bytes_to_scan; /* of the tips, for all pending calls together */
    struct table places;    /* a result's atom -> its index */
};

static struct result result_of(const struct string_space *space, atom string)
{
    const struct values *values = space->base.object->values;
    return (struct result){glv_atom_string(values, string), glv_atom_length(values, string), string};
}

static word prefix_state(uint32_t first, uint32_t length)
{
    return (word)first << 32 | length;
}

/* Compares the start of a result at or after the state's with the state's string followed by `piece`. */
static int compare_start(const struct string_space *space, size_t index, word state, const struct result *piece)
{
    const struct result *result = &space->results.at[index];
    uint32_t length = (uint32_t)state;
    space->base.effort->steps += 1 + length / 512;
    if (index != state >> 32 &&
        (result->length < length || memcmp(result->bytes, space->results.at[state >> 32].bytes, length) != 0))
        return 1;
    size_t left = result->length - length;
    int order = memcmp(result->bytes + length, piece->bytes, left < piece->length ? left : piece->length);
    return order ? order : -(left < piece->length);
}

/* The new range mostly starts where the old one does or soon after, so the search gallops. */
static word append(const struct string_space *space, word state, atom string)
{
    struct result piece = result_of(space, string);
    size_t count = space->results.count;
    if (state == UNREAD || !count)
        return UNREAD;
    size_t low = state >> 32;
    size_t high = low;
    for (size_t stride = 1; high < count && compare_start(space, high, state, &piece) < 0; stride *= 2) {
        low = high + 1;
        high = high + stride < count ? high + stride : count;
    }
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (compare_start(space, middle, state, &piece) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == count || compare_start(space, low, state, &piece) != 0)
        return UNREAD;
    return prefix_state((uint32_t)low, (uint32_t)state + piece.length);
}

/* A result comes before all that it begins, so it starts its own range. A result that is no string has no state. */
static word state_of_result(const struct string_space *space, atom result)
{
    uint32_t place = glv_table_get(&space->places, result);
    return place == NONE ? UNREAD - 1 : prefix_state(place, space->results.at[place].length);
}

static enum fit apply(struct space *base, word *state, const struct event *event, bool check)
{
    const struct string_space *space = (const struct string_space *)base;
    if (event->method == OP_READ)
        return fit_if(!check || *state == state_of_result(space, event->oval));
    *state = append(space, event->method == OP_WRITE ? 0 : *state, event->ival);
    return FIT_YES;
}

static int compare_results(const void *a, const void *b)
{
    const struct result *x = a;
    const struct result *y = b;
    int order = memcmp(x->bytes, y->bytes, x->length < y->length ? x->length : y->length);
    return order ? order : (x->length > y->length) - (x->length < y->length);
}

static bool begins(const struct result *start, const struct result *whole)
{
    return start->length <= whole->length && memcmp(start->bytes, whole->bytes, start->length) == 0;
}

/* A put can lead to a get's result only if its string begins that, and the two then have the same root. */
static atom root_of(const struct string_space *space, atom string)
{
    struct result whole = result_of(space, string);
    size_t low = 0;
    for (size_t high = space->roots.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (compare_results(&space->roots.at[middle], &whole) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low && begins(&space->roots.at[low - 1], &whole) ? space->roots.at[low - 1].value : ATOM_NULL;
}

/* A call shows in a result only as a part of it. So if no result holds its string, an order stays valid without it. */
static bool may_show(struct string_space *space, atom string)
{
    struct result piece = result_of(space, string);
    if (space->tip_bytes > space->bytes_to_scan)
        return true;
    space->bytes_to_scan -= space->tip_bytes;
    space->base.effort->steps += space->tip_bytes / 256;
    bool shows = false;
    for (size_t i = 0; !shows && i < space->tips.count; i++)
        shows = memmem(space->tips.at[i].bytes, space->tips.at[i].length, piece.bytes, piece.length) != NULL;
    return shows;
}

static struct traits describe(struct space *base, const struct event *event)
{
    struct string_space *space = (struct string_space *)base;
    if (is_pending(event) && event->method != OP_READ && !may_show(space, event->ival))
        return (struct traits){.pure = true};
    if (event->method == OP_WRITE)
        return (struct traits){.blind = true, .gives = true, .given = root_of(space, event->ival)};
    if (event->method != OP_READ || !is_checked(event))
        return (struct traits){.pure = event->method == OP_READ};
    word after = state_of_result(space, event->oval);
    bool known = after != UNREAD - 1;
    return (struct traits){.pure = true,
                           .needs = true,
                           .known = known,
                           .needed = known ? root_of(space, event->oval) : ATOM_NULL,
                           .after = after};
}

static bool is_spoilt(word state)
{
    return state == UNREAD;
}

/* Appends alone cannot make the get's result. */
static bool out_of_reach(const struct space *base, word state, const struct event *event)
{
    const struct string_space *space = (const struct string_space *)base;
    uint32_t place = glv_table_get(&space->places, event->oval);
    if (state == UNREAD || place == NONE || place < state >> 32)
        return true;
    const struct result *result = &space->results.at[place];
    return result->length < (uint32_t)state ||
           memcmp(result->bytes, space->results.at[state >> 32].bytes, (uint32_t)state) != 0;
}

static bool list_roots(struct string_space *space)
{
    const struct object *object = space->base.object;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (event->method == OP_WRITE && !PUSH(space->base.pool, space->roots, result_of(space, event->ival)))
            return false;
    }
    struct result *roots = space->roots.at;
    size_t count = space->roots.count;
    if (count)
        qsort(roots, count, sizeof *roots, compare_results);
    space->roots.count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!i || !begins(&roots[space->roots.count - 1], &roots[i]))
            roots[space->roots.count++] = roots[i];
    }
    return true;
}

static bool list_results(struct string_space *space)
{
    const struct object *object = space->base.object;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (event->method != OP_READ || !is_checked(event) || glv_atom_type(object->values, event->oval) != GLV_STRING)
            continue;
        uint32_t *place = glv_table_at(space->base.pool, &space->places, event->oval);
        struct result result = result_of(space, event->oval);
        if (!place || (*place == NONE && !PUSH(space->base.pool, space->results, result)))
            return false;
        *place = 0;
    }
    return true;
}

static bool list_tips(struct string_space *space)
{
    const struct result *results = space->results.at;
    space->bytes_to_scan = (uint64_t)SCANNED_AN_EVENT * space->base.object->count;
    for (size_t i = 0; i < space->results.count; i++) {
        if (i + 1 < space->results.count && begins(&results[i], &results[i + 1]))
            continue;
        if (!PUSH(space->base.pool, space->tips, results[i]))
            return false;
        space->tip_bytes += results[i].length + 16;
    }
    return true;
}

struct space *glv_string_space(struct space base)
{
    struct string_space *space = NEW_ZEROED(base.pool, struct string_space, 1);
    if (!space)
        return NULL;
    space->base = base;
    if (!list_results(space) || !list_roots(space))
        return NULL;
    struct result *results = space->results.at;
    if (space->results.count)
        qsort(results, space->results.count, sizeof *results, compare_results);
    for (uint32_t i = 0; i < space->results.count; i++)
        *glv_table_at(base.pool, &space->places, results[i].value) = i;
    space->base.initial = space->results.count ? 0 : UNREAD;
    if (base.object->init != ATOM_NULL)
        space->base.initial = append(space, 0, base.object->init);
    space->base.apply = apply;
    space->base.describe = describe;
    space->base.is_spoilt = is_spoilt;
    space->base.out_of_reach = out_of_reach;
    return list_tips(space) ? &space->base : NULL;
}
