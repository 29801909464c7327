/* Memory that is charged to a budget and released together, so that a failed allocation needs no unwinding: the
 * function returns, and whoever owns the pool releases it. A pool belongs to one thread at a time. */
#ifndef GLV_BASE_POOL_H
#define GLV_BASE_POOL_H

#include "base/budget.h"

struct pool {
    struct budget *budget;
    struct block *blocks;
    char *spare; /* the rest of the block that glv_carve() cuts from */
    size_t spare_size;
    size_t carved;
};

static inline struct pool pool_of(struct budget *budget)
{
    return (struct pool){.budget = budget};
}

/* Each returns NULL if the budget or the system refuses, or count * size overflows. A count of 0 is fine. */
void *glv_alloc(struct pool *pool, size_t count, size_t size);
void *glv_zalloc(struct pool *pool, size_t count, size_t size);
/* Like realloc. Large blocks are remapped, not copied. */
void *glv_resize(struct pool *pool, void *memory, size_t count, size_t size);
/* Has `finish` called just before this allocation (not a carved one) is freed or its pool released. It must leave the
 * pool alone. */
void glv_finish_with(void *memory, void (*finish)(void *memory));
/* Gives one allocation back early. NULL is ignored. */
void glv_free(struct pool *pool, void *memory);
/* Small, 8-aligned, and not to be freed or resized on its own. */
void *glv_carve(struct pool *pool, size_t size);
/* Moves all that `from` holds into `to`, which has the same budget. */
void glv_pool_adopt(struct pool *to, struct pool *from);
/* Frees everything. The pool can be used again. */
void glv_pool_release(struct pool *pool);

#define NEW(pool, type, count) ((type *)glv_alloc((pool), (count), sizeof(type)))
#define NEW_ZEROED(pool, type, count) ((type *)glv_zalloc((pool), (count), sizeof(type)))

/* A growing array; all zeros is empty. RESERVE and PUSH are false when memory is refused, and change nothing then. */
#define VECTOR(type)     \
    struct {             \
        type *at;        \
        size_t count;    \
        size_t capacity; \
    }
bool glv_grow(struct pool *pool, void *array_pointer, size_t *capacity, size_t needed, size_t size);
#define RESERVE(pool, vector, needed) \
    ((needed) <= (vector).capacity || \
     glv_grow((pool), &(vector).at, &(vector).capacity, (needed), sizeof(*(vector).at)))
#define PUSH(pool, vector, ...) \
    (RESERVE(pool, vector, (vector).count + 1) && ((vector).at[(vector).count++] = (__VA_ARGS__), true))

#endif
