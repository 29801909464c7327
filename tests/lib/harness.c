#include "lib/harness.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

/* The counts are relaxed, so that they give ThreadSanitizer no ordering that the library itself lacks. */
static void *heap_allocate(void *allocator, size_t size)
{
    struct heap *heap = allocator;
    if (atomic_fetch_add_explicit(&heap->calls, 1, memory_order_relaxed) + 1 == heap->fail_at)
        return NULL;
    void *block = malloc(size);
    CHECK(block);
    atomic_fetch_add_explicit(&heap->live, 1, memory_order_relaxed);
    return memset(block, 0xa5, size);
}

static void heap_release(void *allocator, void *block)
{
    CHECK(block);
    atomic_fetch_sub_explicit(&((struct heap *)allocator)->live, 1, memory_order_relaxed);
    free(block);
}

glv_options heap_options(struct heap *heap, uint64_t merge_every)
{
    return (glv_options){
        .merge_every = merge_every, .allocate = heap_allocate, .release = heap_release, .allocator = heap};
}

static uint64_t run_once(script *run, uint64_t seed, uint64_t fail_at)
{
    static const uint64_t frequencies[] = {0, 1, 3, 16};
    struct heap heap = {.fail_at = fail_at};
    glv_options options = heap_options(&heap, frequencies[seed % 4]);
    run(&options, seed);
    assert_int_equal(heap.live, 0);
    return heap.calls;
}

void follows_the_operations(void **state)
{
    script *run = *(script **)*state;
    for (uint64_t seed = 0; seed < 200; seed++)
        run_once(run, seed, 0);
}

void survives_each_failed_allocation(void **state)
{
    script *run = *(script **)*state;
    for (uint64_t seed = 0; seed < 4; seed += 2) {
        uint64_t calls = run_once(run, seed, 0);
        assert_true(calls > VIEWS);
        for (uint64_t call = 1; call <= calls; call++)
            assert_true(run_once(run, seed, call) >= call);
    }
}

bool worked(int error)
{
    assert_true(error == 0 || error == ENOMEM);
    return error == 0;
}

uint64_t pick(uint64_t *seed, uint64_t bound)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (*seed >> 33) % bound;
}

struct thread {
    pthread_t id;
    pthread_barrier_t *start;
    void (*work)(void *shared, unsigned index);
    void *shared;
    unsigned index;
};

static void *thread_main(void *argument)
{
    struct thread *thread = argument;
    pthread_barrier_wait(thread->start);
    thread->work(thread->shared, thread->index);
    return NULL;
}

void on_threads(void (*work)(void *shared, unsigned index), void *shared)
{
    pthread_barrier_t start;
    struct thread threads[THREADS];
    assert_int_equal(pthread_barrier_init(&start, NULL, THREADS), 0);
    for (unsigned i = 0; i < THREADS; i++) {
        threads[i] = (struct thread){.start = &start, .work = work, .shared = shared, .index = i};
        CHECK(pthread_create(&threads[i].id, NULL, thread_main, &threads[i]) == 0);
    }
    for (unsigned i = 0; i < THREADS; i++)
        pthread_join(threads[i].id, NULL);
    pthread_barrier_destroy(&start);
}

void check_failed(const char *text, const char *file, int line)
{
    fprintf(stderr, "%s:%d: %s is false\n", file, line, text);
    abort();
}

void list_add(struct list *list, int64_t item)
{
    CHECK(list->length < STEPS);
    list->items[list->length++] = item;
}

void list_extend(struct list *list, const struct list *more)
{
    for (size_t i = 0; i < more->length; i++)
        list_add(list, more->items[i]);
}

bool list_remove(struct list *list, int64_t item)
{
    for (size_t i = 0; i < list->length; i++) {
        if (list->items[i] == item) {
            memmove(&list->items[i], &list->items[i + 1], (--list->length - i) * sizeof item);
            return true;
        }
    }
    return false;
}
