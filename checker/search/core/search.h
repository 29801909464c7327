/* The context of one decision: its steps and its memory.
 *
 * When either runs out, spend() or the allocation does not return. It releases the arenas that were opened under the
 * innermost guard, and jumps back there (see glv_run_for()). So no technique checks for those failures, and none may
 * hold anything but memory from an arena. No jump ever crosses a model's callback. */
#ifndef GLV_SEARCH_CORE_SEARCH_H
#define GLV_SEARCH_CORE_SEARCH_H

#include "base/bisect.h"
#include "base/sort.h"
#include "base/table.h"
#include "search/core/techniques.h"
#include "search/core/tuning.h"

/* Memory that is released together. Arenas nest like scopes. */
struct arena {
    struct pool pool;
    struct search *search;
    struct arena *outer;
};

/* Start with only `effort` set, and `running` at TECHNIQUE_COUNT. */
struct search {
    struct effort effort;
    struct guard *guard;
    struct arena *arenas; /* the innermost */

    enum technique running; /* the one that is charged for the present work */
    uint64_t charged_steps; /* up to these, work has been charged */
    int64_t charged_time;
};

typedef void search_work(void *context);

/* Lets the work take at most so many steps. False if that limit cut it short. */
bool glv_run_for(struct search *search, uint64_t steps, search_work *work, void *context);
/* Like that, but it also returns, with false, if the whole search must stop. effort.stop then says why. */
bool glv_run_guarded(struct search *search, search_work *work, void *context);

/* For want of memory, unless effort.stop has another cause. */
_Noreturn void glv_stop(struct search *search);

/* Charges the work from now on to a technique. Returns what to give glv_end_technique(). */
enum technique glv_begin_technique(struct search *search, enum technique technique);
void glv_end_technique(struct search *search, enum technique outer);

/* For a call outside the search that says false when memory or steps run out. */
static inline void must(struct search *search, bool succeeded)
{
    if (!succeeded)
        glv_stop(search);
}

/* Every loop that can run long calls it. A step is very roughly 10 to 50 ns. */
static inline void spend(struct search *search, uint64_t steps)
{
    must(search, effort_spend(&search->effort, steps));
}

void glv_arena_open(struct arena *arena, struct search *search);
void glv_arena_close(struct arena *arena);

/* Declares an arena that lasts until the end of the enclosing block. */
#define SCRATCH(name, search)                                    \
    struct arena name __attribute__((cleanup(glv_arena_close))); \
    glv_arena_open(&name, (search))

static inline void *granted(struct arena *arena, void *memory)
{
    must(arena->search, memory != NULL);
    return memory;
}

#define ALLOC(arena, type, count) ((type *)granted((arena), NEW(&(arena)->pool, type, count)))
#define ALLOC_ZEROED(arena, type, count) ((type *)granted((arena), NEW_ZEROED(&(arena)->pool, type, count)))
#define MAKE_ROOM(arena, vector, needed) must((arena)->search, RESERVE(&(arena)->pool, vector, needed))
#define APPEND(arena, vector, ...) must((arena)->search, PUSH(&(arena)->pool, vector, __VA_ARGS__))

/* So many indices, all NONE. */
uint32_t *glv_alloc_none(struct arena *arena, size_t count);

static inline void release(struct arena *arena, void *memory)
{
    glv_free(&arena->pool, memory);
}

/* Where the table keeps its number for the key, until the next call. A new key has NONE. */
static inline uint32_t *table_slot(struct arena *arena, struct table *table, uint64_t key)
{
    return granted(arena, glv_table_at(&arena->pool, table, key));
}

/* The table's number for the key. A new key gets `fresh`. */
static inline uint32_t table_intern(struct arena *arena, struct table *table, uint64_t key, size_t fresh)
{
    uint32_t *number = table_slot(arena, table, key);
    return *number = *number == NONE ? (uint32_t)fresh : *number;
}

/* Stable sorts, by an array of int64_t or by such a field of an array's elements. SORT reorders `indices`, and SORTED
 * returns the numbers below `count` in that order. */
#define SORT_KEYS(search, indices, count, keys) \
    must((search), glv_sort((search)->effort.budget, (indices), (count), (keys), sizeof(int64_t)))
#define SORT(search, indices, count, array, field) \
    must((search), SORT_BY((search)->effort.budget, indices, count, array, field))
#define SORTED_KEYS(arena, count, keys) glv_sorted((arena), (count), (keys), sizeof(int64_t))
#define SORTED(arena, count, array, field) \
    glv_sorted((arena), (count), (count) ? &(array)->field : NULL, sizeof(*(array)))

uint32_t *glv_sorted(struct arena *arena, size_t count, const int64_t *first_key, size_t stride);
void glv_sort_descending(uint64_t *words, size_t count);

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* Pseudo-random numbers (SplitMix). Every generator starts from 0, so every run draws the same. */
static inline uint64_t random_bits(uint64_t *generator)
{
    return hash_word(*generator += UINT64_C(0x9e3779b97f4a7c15));
}

static inline uint32_t random_below(uint64_t *generator, uint32_t bound)
{
    return (uint32_t)((random_bits(generator) >> 32) * bound >> 32);
}

#endif
