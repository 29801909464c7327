/* A radix sort. It is written by hand since qsort takes longer on a million events than reading them does.
 *
 * A word holds an index under 32 bits of its key. Many words are first dealt into buckets by their top digit. Each
 * bucket is then sorted within one core's cache. */
#include "base/sort.h"

#include "base/tasks.h"
#include <string.h>

enum { BY_INSERTION_UP_TO = 48, USUAL_DIGIT_BITS = 8, MAX_DIGIT_BITS = 11, DIGITS = 1 << MAX_DIGIT_BITS };

struct keys {
    const char *first;
    size_t stride;
};

static int64_t key_at(struct keys keys, uint32_t index)
{
    int64_t key;
    memcpy(&key, keys.first + index * keys.stride, sizeof key);
    return key;
}

static void sort_by_insertion(uint32_t *indices, size_t count, struct keys keys)
{
    for (size_t i = 1; i < count; i++) {
        uint32_t index = indices[i];
        int64_t key = key_at(keys, index);
        size_t at = i;
        for (; at > 0 && key_at(keys, indices[at - 1]) > key; at--)
            indices[at] = indices[at - 1];
        indices[at] = index;
    }
}

/* Sorts words by `bits` bits from bit 32 up, and returns the array that holds the result. */
static uint64_t *sort_words(uint64_t *words, uint64_t *other, size_t count, unsigned bits)
{
    if (!bits || count < 2)
        return words;
    unsigned widest = count < 64 ? 4 : count < 2048 ? USUAL_DIGIT_BITS : MAX_DIGIT_BITS;
    unsigned passes = (bits + widest - 1) / widest;
    unsigned width = (bits + passes - 1) / passes;
    uint32_t mask = (UINT32_C(1) << width) - 1;
    uint32_t starts[DIGITS];
    for (unsigned shift = 32; shift < 32 + bits; shift += width) {
        memset(starts, 0, (mask + 1) * sizeof *starts);
        for (size_t i = 0; i < count; i++)
            starts[(words[i] >> shift) & mask]++;
        for (uint32_t digit = 0, sum = 0; digit <= mask; digit++) {
            uint32_t size = starts[digit];
            starts[digit] = sum;
            sum += size;
        }
        for (size_t i = 0; i < count; i++)
            other[starts[(words[i] >> shift) & mask]++] = words[i];
        uint64_t *sorted = other;
        other = words;
        words = sorted;
    }
    return words;
}

/* The keys' span. INT64_MAX, the rtime of a pending call, is counted as just above the rest, to keep the span short. */
struct span {
    int64_t least;
    int64_t ceiling;
};

struct sorting {
    uint32_t *indices;
    struct keys keys;
    uint64_t *words;
    uint64_t *other;
    struct span span;
    struct span spans[MOST_SHARES];

    /* Of the present round. */
    unsigned done;              /* bits of the keys */
    unsigned low_bits;          /* below the top digit */
    uint32_t (*places)[DIGITS]; /* by share and top digit; NULL if the words are few, and not dealt */
    const uint32_t *ends;       /* of the buckets */
};

static void fetch_keys(void *context, struct share share)
{
    struct sorting *sorting = context;
    struct keys keys = sorting->keys;
    struct span span = {INT64_MAX, INT64_MIN};
    for (size_t i = share.from; i < share.to; i++) {
        int64_t key = key_at(keys, sorting->indices[i]);
        span.least = key < span.least ? key : span.least;
        span.ceiling = key >= span.ceiling && key != INT64_MAX ? key + 1 : span.ceiling;
        sorting->words[i] = (uint64_t)key;
    }
    sorting->spans[share.number] = span;
}

static void make_words(void *context, struct share share)
{
    const struct sorting *sorting = context;
    struct span span = sorting->span;
    uint64_t *words = sorting->words;
    unsigned done = sorting->done, shift = 32 + sorting->low_bits;
    for (size_t i = share.from; i < share.to; i++) {
        int64_t key = (int64_t)words[i];
        uint64_t offset = (uint64_t)(key < span.ceiling ? key : span.ceiling) - (uint64_t)span.least;
        words[i] = (offset >> done) << 32 | sorting->indices[i];
    }
    uint32_t *counts = sorting->places ? memset(sorting->places[share.number], 0, sizeof *sorting->places) : NULL;
    for (size_t i = share.from; counts && i < share.to; i++)
        counts[words[i] >> shift]++;
}

static void deal_words(void *context, struct share share)
{
    const struct sorting *sorting = context;
    uint32_t *places = sorting->places[share.number];
    unsigned shift = 32 + sorting->low_bits;
    for (size_t i = share.from; i < share.to; i++)
        sorting->other[places[sorting->words[i] >> shift]++] = sorting->words[i];
}

static void take_indices(uint32_t *indices, const uint64_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        indices[i] = (uint32_t)words[i];
}

/* Those that start in the share. */
static void sort_buckets(void *context, struct share share)
{
    const struct sorting *sorting = context;
    for (uint32_t digit = 0, from = 0; from < share.to; from = sorting->ends[digit++]) {
        size_t count = sorting->ends[digit] - from;
        if (from >= share.from)
            take_indices(sorting->indices + from,
                         sort_words(sorting->other + from, sorting->words + from, count, sorting->low_bits), count);
    }
}

/* By the next `bits` bits of the keys, which have been fetched. */
static void sort_round(struct budget *budget, struct sorting *sorting, size_t count, unsigned bits)
{
    /* The top digit takes up to three more bits, if that saves the buckets a pass. */
    unsigned rest = bits > USUAL_DIGIT_BITS ? bits - USUAL_DIGIT_BITS : 0, odd = rest % USUAL_DIGIT_BITS;
    sorting->low_bits = odd <= MAX_DIGIT_BITS - USUAL_DIGIT_BITS ? rest - odd : rest;
    unsigned shares = glv_run_shares(budget, count, make_words, sorting);
    if (!sorting->places) {
        take_indices(sorting->indices, sort_words(sorting->words, sorting->other, count, bits), count);
        return;
    }
    for (uint32_t digit = 0, sum = 0; digit < 1U << (bits - sorting->low_bits); digit++) {
        for (unsigned share = 0; share < shares; share++) {
            uint32_t size = sorting->places[share][digit];
            sorting->places[share][digit] = sum;
            sum += size;
        }
    }
    glv_run_shares(budget, count, deal_words, sorting);
    sorting->ends = sorting->places[shares - 1];
    glv_run_shares(budget, count, sort_buckets, sorting);
}

bool glv_sort(struct budget *budget, uint32_t *indices, size_t count, const int64_t *first_key, size_t stride)
{
    struct keys keys = {(const char *)first_key, stride};
    if (count <= BY_INSERTION_UP_TO) {
        sort_by_insertion(indices, count, keys);
        return true;
    }
    size_t in_order = 1;
    while (in_order < count && key_at(keys, indices[in_order - 1]) <= key_at(keys, indices[in_order]))
        in_order++;
    if (in_order == count)
        return true;
    struct pool pool = pool_of(budget);
    unsigned shares = share_count(budget, count);
    size_t tables = shares >= MOST_SHARES / 2 ? shares * (DIGITS / 2) : 0;
    uint64_t *words = NEW(&pool, uint64_t, 2 * count + tables);
    if (!words)
        return false;
    struct sorting sorting = {indices,
                              keys,
                              words,
                              words + count,
                              {INT64_MAX, INT64_MIN},
                              .places = tables ? (void *)(words + 2 * count) : NULL};
    for (unsigned bits = 1; sorting.done < bits; sorting.done += 32) {
        glv_run_shares(budget, count, fetch_keys, &sorting);
        for (const struct span *span = sorting.spans; span < sorting.spans + shares; span++) {
            sorting.span.least = span->least < sorting.span.least ? span->least : sorting.span.least;
            sorting.span.ceiling = span->ceiling > sorting.span.ceiling ? span->ceiling : sorting.span.ceiling;
        }
        bits = 64 - (unsigned)__builtin_clzll((uint64_t)sorting.span.ceiling - (uint64_t)sorting.span.least);
        sort_round(budget, &sorting, count, bits - sorting.done < 32 ? bits - sorting.done : 32);
    }
    glv_pool_release(&pool);
    return true;
}
