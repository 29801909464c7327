/* A radix sort. It is written by hand since qsort takes longer on a million events than reading them does. */
#include "base/sort.h"

#include <string.h>

enum { BY_INSERTION_UP_TO = 48, MAX_DIGIT_BITS = 11 };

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
    unsigned widest = count < 4096 ? 8 : MAX_DIGIT_BITS;
    unsigned passes = (bits + widest - 1) / widest;
    unsigned width = (bits + passes - 1) / passes;
    uint32_t mask = (UINT32_C(1) << width) - 1;
    uint32_t starts[1 << MAX_DIGIT_BITS];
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
    bool sorted;
};

static struct span span_of(const uint32_t *indices, size_t count, struct keys keys)
{
    struct span span = {.least = INT64_MAX, .ceiling = INT64_MIN, .sorted = true};
    int64_t previous = INT64_MIN;
    for (size_t i = 0; i < count; i++) {
        int64_t key = key_at(keys, indices[i]);
        span.sorted &= key >= previous;
        span.least = key < span.least ? key : span.least;
        span.ceiling = key >= span.ceiling && key != INT64_MAX ? key + 1 : span.ceiling;
        previous = key;
    }
    return span;
}

bool glv_sort(struct budget *budget, uint32_t *indices, size_t count, const int64_t *first_key, size_t stride)
{
    struct keys keys = {(const char *)first_key, stride};
    if (count <= BY_INSERTION_UP_TO) {
        sort_by_insertion(indices, count, keys);
        return true;
    }
    struct span span = span_of(indices, count, keys);
    if (span.sorted)
        return true;
    struct pool pool = pool_of(budget);
    uint64_t *words = NEW(&pool, uint64_t, 2 * count);
    if (!words)
        return false;
    unsigned bits = 64 - (unsigned)__builtin_clzll((uint64_t)span.ceiling - (uint64_t)span.least);
    for (unsigned done = 0; done < bits; done += 32) {
        for (size_t i = 0; i < count; i++) {
            int64_t key = key_at(keys, indices[i]);
            uint64_t offset = (uint64_t)(key < span.ceiling ? key : span.ceiling) - (uint64_t)span.least;
            words[i] = (offset >> done) << 32 | indices[i];
        }
        const uint64_t *sorted = sort_words(words, words + count, count, bits - done < 32 ? bits - done : 32);
        for (size_t i = 0; i < count; i++)
            indices[i] = (uint32_t)sorted[i];
    }
    glv_pool_release(&pool);
    return true;
}
