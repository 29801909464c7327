/* A slot holds a value's number plus one, under as much of its hash as fits. A bucket fills from the front, and what
 * does not fit goes to the next. All slots of a bucket are compared at once: in a probe slot by slot, the branches that
 * the processor guesses wrongly cost more than the memory does. */
#include "base/finder.h"

#include <string.h>

enum { SLOTS = 8, MEAN_LOAD = 4, MOST_PARTS = 2 };

struct bucket {
    uint32_t slots[SLOTS];
};

typedef uint32_t half_bucket __attribute__((vector_size(sizeof(struct bucket) / 2)));

/* Where a value belongs. */
struct address {
    uint32_t bucket;
    uint32_t tag;
};

static inline struct address address_of(const struct finder *finder, atom value)
{
    uint64_t hash = hash_word(value);
    return (struct address){(uint32_t)((hash >> 32) * finder->bucket_count >> 32),
                            (uint32_t)hash & ~finder->number_mask};
}

static inline const char *place_of(const struct finder *finder, uint32_t number)
{
    return finder->first_value + number * finder->stride;
}

static inline atom value_of(const struct finder *finder, uint32_t number)
{
    atom value;
    memcpy(&value, place_of(finder, number), sizeof value);
    return value;
}

/* The numbers plus one that have the address's tag, ORed together. So 0 means that there are none. */
static inline uint32_t tagged(const struct finder *finder, struct address address)
{
    half_bucket halves[2];
    memcpy(halves, &finder->buckets[address.bucket], sizeof halves);
    half_bucket low = halves[0] ^ address.tag, high = halves[1] ^ address.tag;
    half_bucket both = (low & (half_bucket)((low & ~finder->number_mask) == 0)) |
                       (high & (half_bucket)((high & ~finder->number_mask) == 0));
    return both[0] | both[1] | both[2] | both[3];
}

static inline bool is_full(const struct bucket *bucket)
{
    return bucket->slots[SLOTS - 1] != 0;
}

/* The slot that has the value, or else the empty one that it would get. */
static uint32_t *probe(const struct finder *finder, struct address address, atom value)
{
    for (uint32_t at = address.bucket;; at = at + 1 < finder->bucket_count ? at + 1 : 0) {
        for (uint32_t *slot = finder->buckets[at].slots; slot < finder->buckets[at].slots + SLOTS; slot++) {
            if (!*slot || ((*slot & ~finder->number_mask) == address.tag &&
                           value_of(finder, (*slot & finder->number_mask) - 1) == value))
                return slot;
        }
    }
}

/* True if the value was there already. */
static inline bool insert(const struct finder *finder, struct address address, uint32_t number)
{
    struct bucket *bucket = &finder->buckets[address.bucket];
    uint32_t *slot = bucket->slots;
    if (tagged(finder, address) || is_full(bucket)) {
        slot = probe(finder, address, value_of(finder, number));
        if (*slot)
            return true;
    } else {
        for (size_t half = SLOTS / 2; half; half /= 2)
            slot += half * (slot[half - 1] != 0);
    }
    *slot = address.tag | (number + 1);
    return false;
}

/* Each part goes through all values, and inserts those that belong in its own buckets. */
struct filling {
    const struct finder *finder;
    unsigned parts;
    bool repeats[MOST_PARTS];
    bool overflows[MOST_PARTS]; /* it gave up, since a value might have gone on to another part's buckets */
};

static bool is_full_until(const struct finder *finder, uint32_t bucket, uint32_t end)
{
    while (bucket < end && is_full(&finder->buckets[bucket]))
        bucket++;
    return bucket == end;
}

static void fill_part(void *context, unsigned part)
{
    struct filling *filling = context;
    const struct finder finder = *filling->finder;
    struct share own = share_of(part, filling->parts, finder.bucket_count);
    bool repeats = false, overflows = false;
    for (uint32_t from = 0; from < finder.count && !overflows; from += FINDER_BATCH) {
        struct address addresses[FINDER_BATCH];
        uint32_t numbers[FINDER_BATCH], count = 0;
        for (uint32_t number = from, end = from + batch_size(from, finder.count); number < end; number++) {
            struct address address = addresses[count] = address_of(&finder, value_of(&finder, number));
            numbers[count] = number;
            count += address.bucket - own.from < own.to - own.from;
        }
        for (uint32_t i = 0; i < count; i++)
            __builtin_prefetch(&finder.buckets[addresses[i].bucket]);
        for (uint32_t i = 0; i < count && !overflows; i++) {
            overflows = filling->parts > 1 && is_full_until(&finder, addresses[i].bucket, own.to);
            repeats |= !overflows && insert(&finder, addresses[i], numbers[i]);
        }
    }
    filling->repeats[part] = repeats;
    filling->overflows[part] = overflows;
}

bool glv_finder_build(struct finder *finder, struct pool *pool, const atom *first_value, size_t stride, uint32_t count)
{
    *finder = (struct finder){(const char *)first_value, stride, count, .bucket_count = count / MEAN_LOAD + 1};
    finder->number_mask = UINT32_MAX >> __builtin_clz(count | 1);
    char *memory = finder->memory = NEW_ZEROED(pool, struct bucket, (size_t)finder->bucket_count + 1);
    if (!memory)
        return false;
    finder->buckets = (void *)(memory + (0 - (uintptr_t)memory) % sizeof(struct bucket)); /* each in one cache line */
    struct filling filling = {finder, .parts = share_count(pool->budget, count) > 1 ? MOST_PARTS : 1};
    glv_run_tasks(pool->budget, filling.parts, count, fill_part, &filling);
    if (filling.overflows[0] || filling.overflows[1]) {
        memset(finder->buckets, 0, finder->bucket_count * sizeof(struct bucket));
        filling = (struct filling){finder, .parts = 1};
        fill_part(&filling, 0);
    }
    finder->repeats = filling.repeats[0] || filling.repeats[1];
    return true;
}

void glv_finder_release(struct finder *finder, struct pool *pool)
{
    glv_free(pool, finder->memory);
    *finder = (struct finder){.memory = NULL};
}

uint32_t glv_find(const struct finder *finder, atom wanted)
{
    return (*probe(finder, address_of(finder, wanted), wanted) & finder->number_mask) - 1;
}

/* A guess is taken only if it has the value. If values repeat none is, since several numbers ORed together could name
 * a later copy. */
void glv_find_batch(const struct finder *finder, struct lookups *lookups, size_t count)
{
    const atom *wanted = lookups->wanted;
    uint32_t *numbers = lookups->numbers;
    if (!finder->count) {
        memset(numbers, 0xff, count * sizeof *numbers);
        return;
    }
    struct address addresses[FINDER_BATCH];
    uint32_t guesses[FINDER_BATCH];
    for (size_t i = 0; i < count; i++) {
        addresses[i] = address_of(finder, wanted[i]);
        __builtin_prefetch(&finder->buckets[addresses[i].bucket]);
    }
    for (size_t i = 0; i < count; i++) {
        numbers[i] = tagged(finder, addresses[i]) - 1;
        guesses[i] = numbers[i] < finder->count ? numbers[i] : 0;
        __builtin_prefetch(place_of(finder, guesses[i]));
    }
    for (size_t i = 0; i < count; i++) {
        bool right = (numbers[i] == guesses[i]) & (value_of(finder, guesses[i]) == wanted[i]) & !finder->repeats;
        bool absent = (numbers[i] == NONE) & !is_full(&finder->buckets[addresses[i].bucket]);
        if (!(right | absent))
            numbers[i] = (*probe(finder, addresses[i], wanted[i]) & finder->number_mask) - 1;
    }
}
