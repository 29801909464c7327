#include "base/pool.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Large blocks are mapped: they then grow without a copy, go back to the system when freed, and get huge pages, which
 * saves most of the time that first touching them takes. Sanitizers see more if everything comes from malloc. */
#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED 1
#endif
#endif
#if defined(__linux__) && !defined(SANITIZED) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define MAPS_BLOCKS 1
#else
#define MAPS_BLOCKS 0
#endif

enum { MAPPED_FROM = HUGE_PAGE / 4 * 3, PREFAULTED_FROM = 8 << 20, FIRST_CARVING = 1 << 10, LARGEST_CARVING = 1 << 19 };

struct block {
    _Alignas(16) struct block *next;
    struct block *previous;
    size_t size; /* with this header */
    void (*finish)(void *memory);
};

static bool is_mapped(size_t size)
{
    return MAPS_BLOCKS && size >= MAPPED_FROM;
}

static bool is_prefaulted(size_t size)
{
    return MAPS_BLOCKS && size >= PREFAULTED_FROM;
}

/* 0 if it overflows. */
static size_t block_size(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX / 2)
        return 0;
    bytes += sizeof(struct block);
    return is_mapped(bytes) ? (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE : bytes;
}

#if MAPS_BLOCKS
static struct block *map(size_t size)
{
    char *start = mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
        return NULL;
    size_t before = (HUGE_PAGE - (uintptr_t)start % HUGE_PAGE) % HUGE_PAGE;
    if (before)
        munmap(start, before);
    start += before;
    munmap(start + size, HUGE_PAGE - before);
    madvise(start, size, MADV_HUGEPAGE);
    return (struct block *)(void *)start;
}
#endif

static struct block *obtain(size_t size, bool zeroed)
{
#if MAPS_BLOCKS
    if (is_mapped(size))
        return map(size);
#endif
    return zeroed ? calloc(1, size) : malloc(size);
}

static void give_back(struct block *block)
{
    if (is_mapped(block->size))
        munmap(block, block->size);
    else
        free(block);
}

/* NULL leaves the block as it was. */
static struct block *reshape(struct block *block, size_t size)
{
    if (!is_mapped(block->size) && !is_mapped(size))
        return realloc(block, size);
#if MAPS_BLOCKS
    if (is_mapped(block->size) && is_mapped(size)) {
        void *moved = mremap(block, block->size, size, MREMAP_MAYMOVE);
        return moved == MAP_FAILED ? NULL : moved;
    }
#endif
    struct block *copy = obtain(size, false);
    if (copy) {
        memcpy(copy, block, size < block->size ? size : block->size);
        give_back(block);
    }
    return copy;
}

/* Points the neighbours at a block that is new or has moved. */
static void *link_block(struct pool *pool, struct block *block)
{
    *(block->previous ? &block->previous->next : &pool->blocks) = block;
    if (block->next)
        block->next->previous = block;
    return block + 1;
}

static void *refuse(struct pool *pool, size_t charged)
{
    glv_budget_refund(pool->budget, charged);
    atomic_store_explicit(&pool->budget->out_of_memory, true, memory_order_relaxed);
    return NULL;
}

static void *allocate(struct pool *pool, size_t count, size_t size, bool zeroed)
{
    size_t bytes = block_size(count, size);
    if (!bytes || !glv_budget_charge(pool->budget, bytes))
        return refuse(pool, 0);
    struct block *block = obtain(bytes, zeroed);
    if (!block)
        return refuse(pool, bytes);
    if (is_prefaulted(bytes))
        glv_prefault(pool->budget, block, bytes);
    *block = (struct block){.next = pool->blocks, .size = bytes};
    return link_block(pool, block);
}

void *glv_alloc(struct pool *pool, size_t count, size_t size)
{
    return allocate(pool, count, size, false);
}

void *glv_zalloc(struct pool *pool, size_t count, size_t size)
{
    return allocate(pool, count, size, true);
}

void *glv_resize(struct pool *pool, void *memory, size_t count, size_t size)
{
    if (!memory)
        return glv_alloc(pool, count, size);
    struct block *block = (struct block *)memory - 1;
    size_t old = block->size;
    size_t bytes = block_size(count, size);
    size_t growth = bytes > old ? bytes - old : 0;
    if (!bytes || (growth && !glv_budget_charge(pool->budget, growth)))
        return refuse(pool, 0);
    if (is_prefaulted(old))
        glv_withdraw(pool->budget, block);
    block = reshape(block, bytes);
    if (!block)
        return refuse(pool, growth);
    if (is_prefaulted(bytes) && growth > old) /* less is a vector's guess, much of which may stay unused */
        glv_prefault(pool->budget, block, bytes);
    if (bytes < old)
        glv_budget_refund(pool->budget, old - bytes);
    block->size = bytes;
    return link_block(pool, block);
}

void glv_finish_with(void *memory, void (*finish)(void *memory))
{
    ((struct block *)memory - 1)->finish = finish;
}

static void retire(struct pool *pool, struct block *block)
{
    if (is_prefaulted(block->size))
        glv_withdraw(pool->budget, block);
    if (block->finish)
        block->finish(block + 1);
    give_back(block);
}

void glv_free(struct pool *pool, void *memory)
{
    if (!memory)
        return;
    struct block *block = (struct block *)memory - 1;
    *(block->previous ? &block->previous->next : &pool->blocks) = block->next;
    if (block->next)
        block->next->previous = block->previous;
    glv_budget_refund(pool->budget, block->size);
    retire(pool, block);
}

void *glv_carve(struct pool *pool, size_t size)
{
    size_t next = pool->carved < FIRST_CARVING ? FIRST_CARVING : pool->carved;
    next = next > LARGEST_CARVING ? LARGEST_CARVING : next;
    if (size > next / 4 && size > pool->spare_size)
        return glv_alloc(pool, size, 1);
    size = (size + 7) & ~(size_t)7;
    if (size > pool->spare_size || !pool->spare) {
        char *spare = glv_alloc(pool, next, 1);
        if (!spare)
            return NULL;
        pool->spare = spare;
        pool->spare_size = next;
        pool->carved += next;
    }
    void *memory = pool->spare;
    pool->spare += size;
    pool->spare_size -= size;
    return memory;
}

void glv_pool_adopt(struct pool *to, struct pool *from)
{
    for (struct block *block = from->blocks, *next; block; block = next) {
        next = block->next;
        block->previous = NULL;
        block->next = to->blocks;
        link_block(to, block);
    }
    *from = pool_of(from->budget);
}

void glv_pool_release(struct pool *pool)
{
    size_t bytes = 0;
    for (struct block *block = pool->blocks, *next; block; block = next) {
        next = block->next;
        bytes += block->size;
        retire(pool, block);
    }
    if (bytes)
        glv_budget_refund(pool->budget, bytes);
    *pool = pool_of(pool->budget);
}

bool glv_grow(struct pool *pool, void *array_pointer, size_t *capacity, size_t needed, size_t size)
{
    size_t wanted = *capacity < 16 ? 16 : *capacity + (*capacity < 4096 ? *capacity : *capacity / 2);
    wanted = wanted < needed ? needed : wanted;
    void *array;
    memcpy(&array, array_pointer, sizeof array);
    array = glv_resize(pool, array, wanted, size);
    if (!array)
        return false;
    memcpy(array_pointer, &array, sizeof array);
    *capacity = wanted;
    return true;
}
