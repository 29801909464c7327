#include "lib/harness.h"

#include <glv/queue.h>

#include <stdlib.h>

enum { ITEMS = 12000, MANY = 7 };

struct shared {
    glv_queue *queue;
    bool weak_dequeue;
    int64_t payload[THREADS * ITEMS]; /* plain memory, which only the queue orders */
    atomic_int taken[THREADS * ITEMS];
};

/* What one consumer has had from each producer: it must get their items in order. */
struct consumer {
    int64_t next[THREADS];
};

static bool consume(struct shared *shared, struct consumer *consumer, glv_queue_view *view, size_t most)
{
    int64_t items[MANY];
    size_t count = most == 1 ? glv_queue_dequeue(view, items) : glv_queue_dequeue_many(view, items, most);
    for (size_t i = 0; i < count; i++) {
        int64_t item = items[i];
        CHECK(item >= 0 && item < THREADS * ITEMS && shared->payload[item] == ~item);
        CHECK(item >= consumer->next[item / ITEMS]);
        CHECK(i == 0 || shared->weak_dequeue || item == items[i - 1] + 1);
        consumer->next[item / ITEMS] = item + 1;
        atomic_fetch_add_explicit(&shared->taken[item], 1, memory_order_relaxed);
    }
    return count > 0;
}

static void produce_and_consume(void *argument, unsigned index)
{
    struct shared *shared = argument;
    struct consumer consumer = {0};
    uint64_t seed = index;
    glv_queue_view *view = glv_queue_attach(shared->queue);
    for (int64_t item = index * ITEMS; item < (index + 1) * ITEMS; item++) {
        shared->payload[item] = ~item;
        CHECK(glv_queue_enqueue(view, item) == 0);
        for (uint64_t tries = pick(&seed, 3); tries > 0; tries--)
            consume(shared, &consumer, view, pick(&seed, 16) == 0 ? MANY : 1);
        if (pick(&seed, 20) == 0)
            CHECK(glv_queue_pull(view) == 0);
        if (pick(&seed, 1000) == 0) {
            glv_queue_detach(view);
            view = glv_queue_attach(shared->queue);
            glv_queue_merge(view); /* a new snapshot is empty, so this thread's later items could overtake */
        }
    }
    glv_queue_merge(view);
    while (consume(shared, &consumer, view, MANY)) {
    }
    glv_queue_detach(view);
}

static void run(glv_queue_variant variant, uint64_t merge_every)
{
    struct heap heap = {0};
    glv_options options = heap_options(&heap, merge_every);
    struct shared *shared = calloc(1, sizeof *shared);
    CHECK(shared);
    shared->queue = glv_queue_create(variant, &options);
    shared->weak_dequeue = variant == GLV_QUEUE_WEAK_DEQUEUE;
    on_threads(produce_and_consume, shared);
    glv_queue_destroy(shared->queue);
    int wrong = 0;
    for (size_t item = 0; item < THREADS * ITEMS; item++)
        wrong += shared->taken[item] < 1 || shared->taken[item] > (variant == GLV_QUEUE_WEAK_DEQUEUE ? THREADS : 1);
    free(shared);
    assert_int_equal(wrong, 0);
    assert_int_equal(heap.live, 0);
}

static void each_item_comes_out_once_and_in_order(void **state)
{
    (void)state;
    run(GLV_QUEUE_LL, 0);
    run(GLV_QUEUE_LLF, 0);
    static const uint64_t frequencies[] = {1, 5, 300};
    for (size_t i = 0; i < 3; i++) {
        run(GLV_QUEUE_ML, frequencies[i]);
        run(GLV_QUEUE_MLF, frequencies[i]);
    }
}

static void weak_dequeues_lose_nothing(void **state)
{
    (void)state;
    run(GLV_QUEUE_WEAK_DEQUEUE, 2);
    run(GLV_QUEUE_WEAK_DEQUEUE, 50);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_item_comes_out_once_and_in_order),
        cmocka_unit_test(weak_dequeues_lose_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
