/* Every variant, from one thread with several views, against the operations written out on lists. Items repeat. */
#include "lib/harness.h"

#include <glv/queue.h>

static glv_queue_variant variant;

struct process {
    glv_queue_view *view;
    struct list seen; /* s.l */
    struct list l;    /* an enqueue is its item, a dequeue is minus the item that it got, or 0 */
};

static void apply(struct list *state, const struct list *l)
{
    for (size_t i = 0; i < l->length; i++) {
        if (l->items[i] > 0)
            list_add(state, l->items[i]);
        else
            list_remove(state, -l->items[i]);
    }
}

static void merged(struct list *g, struct process *p)
{
    apply(g, &p->l);
    p->seen = *g;
    p->l.length = 0;
}

static void updated_weakly(struct list *g, struct process *p, int64_t update, const glv_options *options)
{
    list_add(&p->l, update);
    if (p->l.length == options->merge_every)
        merged(g, p);
}

/* Checks that the call takes the head of `from`, and returns that or 0. */
static int64_t expect_head(bool (*dequeue)(glv_queue_view *, int64_t *), glv_queue_view *view, struct list *from)
{
    int64_t expected = from->length > 0 ? from->items[0] : 0;
    int64_t item = 0;
    assert_int_equal(dequeue(view, &item), list_remove(from, expected));
    assert_int_equal(item, expected);
    return item;
}

static void enqueue(struct list *g, struct process *p, int64_t item, bool strong, const glv_options *options)
{
    if (!worked(strong ? glv_queue_strong_enqueue(p->view, item) : glv_queue_enqueue(p->view, item)))
        return;
    if (strong || variant == GLV_QUEUE_LL || variant == GLV_QUEUE_LLF) {
        list_add(g, item);
    } else {
        list_add(&p->seen, item);
        updated_weakly(g, p, item, options);
    }
}

static void dequeue_many(struct list *g, struct process *p, size_t most, const glv_options *options)
{
    int64_t items[5] = {0};
    bool weak = variant == GLV_QUEUE_WEAK_DEQUEUE;
    struct list *from = weak ? &p->seen : g;
    size_t possible = most < from->length ? most : from->length;
    size_t count = glv_queue_dequeue_many(p->view, items, most);
    assert_in_range(count, possible > 0, possible);
    assert_memory_equal(items, from->items, count * sizeof *items);
    assert_int_equal(items[count], 0);
    for (size_t i = 0; i < count; i++) {
        list_remove(from, items[i]);
        if (weak)
            updated_weakly(g, p, -items[i], options);
    }
    /* A weak one stops short only at an automatic merge, or on a dequeue that finds nothing. */
    if (weak && count < most && (count == 0 || p->l.length > 0)) {
        assert_int_equal(from->length, 0);
        updated_weakly(g, p, 0, options);
    }
}

static void pull(const struct list *g, struct process *p)
{
    if (worked(glv_queue_pull(p->view))) {
        p->seen = *g;
        apply(&p->seen, &p->l);
    }
}

static void play(const glv_options *options, uint64_t seed)
{
    glv_queue *queue;
    RETRY(queue, glv_queue_create(variant, options));
    struct list g = {0};
    struct process processes[VIEWS] = {0};
    uint64_t values = 2 + pick(&seed, 2) * pick(&seed, 100);
    for (int step = 0; step < STEPS; step++) {
        struct process *p = &processes[pick(&seed, VIEWS)];
        if (!p->view)
            RETRY(p->view, glv_queue_attach(queue));
        uint64_t roll = pick(&seed, 50);
        if (roll >= 43) {
            pull(&g, p);
        } else if (roll >= 40) {
            dequeue_many(&g, p, pick(&seed, 5), options);
        } else if (roll < (step / 75 % 2 ? 8 : 26)) {
            enqueue(&g, p, 1 + (int64_t)pick(&seed, values), roll < 2, options);
        } else if (roll < 32 && variant == GLV_QUEUE_WEAK_DEQUEUE) {
            updated_weakly(&g, p, -expect_head(glv_queue_dequeue, p->view, &p->seen), options);
        } else if (roll < 35) {
            expect_head(roll < 32 ? glv_queue_dequeue : glv_queue_strong_dequeue, p->view, &g);
        } else {
            merged(&g, p);
            if (roll < 37)
                expect_head(glv_queue_merge_dequeue, p->view, &g);
            else
                (roll < 39 ? glv_queue_merge : glv_queue_detach)(p->view);
            if (roll == 39)
                *p = (struct process){0};
        }
    }
    for (int i = 0; i < VIEWS; i++)
        glv_queue_detach(processes[i].view);
    glv_queue_destroy(queue);
}

static void each_follows_the_operations(void **state)
{
    for (variant = GLV_QUEUE_LL; variant <= GLV_QUEUE_WEAK_DEQUEUE; variant++)
        follows_the_operations(state);
}

static void each_survives_each_failed_allocation(void **state)
{
    for (variant = GLV_QUEUE_LL; variant <= GLV_QUEUE_WEAK_DEQUEUE; variant++)
        survives_each_failed_allocation(state);
}

static void a_weak_dequeue_may_hand_an_item_out_twice(void **state)
{
    (void)state;
    glv_queue *queue = glv_queue_create(GLV_QUEUE_WEAK_DEQUEUE, NULL);
    glv_queue_view *views[2] = {glv_queue_attach(queue), glv_queue_attach(queue)};
    int64_t item;
    for (item = 7; item <= 8; item++)
        assert_int_equal(glv_queue_strong_enqueue(views[0], item), 0);
    for (int i = 0; i < 2; i++) {
        glv_queue_merge(views[i]);
        assert_true(glv_queue_dequeue(views[i], &item) && item == 7);
    }
    glv_queue_detach(views[0]);
    assert_true(glv_queue_merge_dequeue(views[1], &item) && item == 8);
    glv_queue_detach(views[1]);
    glv_queue_destroy(queue);
}

static void a_pull_shows_new_items_and_publishes_nothing(void **state)
{
    (void)state;
    struct heap heap = {0};
    glv_options options = heap_options(&heap, 0);
    glv_queue *queue = glv_queue_create(GLV_QUEUE_WEAK_DEQUEUE, &options);
    glv_queue_view *producer = glv_queue_attach(queue), *consumer = glv_queue_attach(queue);
    int64_t item;
    for (int64_t sent = 1; sent <= 100; sent++) {
        assert_int_equal(glv_queue_strong_enqueue(producer, sent), 0);
        uint64_t calls = heap.calls;
        assert_false(glv_queue_dequeue(consumer, &item));
        assert_int_equal(glv_queue_pull(consumer), 0);
        assert_true(glv_queue_dequeue(consumer, &item) && item == sent);
        assert_int_equal(heap.calls, calls); /* g has only grown, so nothing was logged */
    }
    assert_true(glv_queue_strong_dequeue(producer, &item) && item == 1);
    assert_int_equal(glv_queue_pull(consumer), 0);
    assert_false(glv_queue_dequeue(consumer, &item));
    glv_queue_detach(consumer);
    assert_false(glv_queue_strong_dequeue(producer, &item));
    glv_queue_detach(producer);
    glv_queue_destroy(queue);
    assert_int_equal(heap.live, 0);
}

static void a_steady_batch_comes_out_in_one_call(void **state)
{
    (void)state;
    enum { BATCH = 64 };
    for (variant = GLV_QUEUE_ML; variant <= GLV_QUEUE_MLF; variant++) {
        glv_queue *queue = glv_queue_create(variant, &(glv_options){.merge_every = BATCH});
        glv_queue_view *view = glv_queue_attach(queue);
        int64_t items[2 * BATCH];
        for (int64_t item = 0; item < 2 * BATCH; item++)
            assert_int_equal(glv_queue_enqueue(view, item), 0);
        /* The first batch grew by doubling, so it is in several parts. */
        for (size_t count = 0, got; count < BATCH; count += got)
            assert_true((got = glv_queue_dequeue_many(view, items + count, SIZE_MAX)) > 0);
        assert_int_equal(glv_queue_dequeue_many(view, items + BATCH, SIZE_MAX), BATCH);
        for (int64_t item = 0; item < 2 * BATCH; item++)
            assert_int_equal(items[item], item);
        assert_int_equal(glv_queue_dequeue_many(view, items, SIZE_MAX), 0);
        glv_queue_detach(view);
        glv_queue_destroy(queue);
    }
}

static void a_long_batch_comes_out_whole_and_in_order(void **state)
{
    (void)state;
    enum { BATCH = 10000, ROUNDS = 40 };
    static int64_t items[BATCH];
    for (variant = GLV_QUEUE_ML; variant <= GLV_QUEUE_MLF; variant++) {
        struct heap heap = {0};
        glv_options options = heap_options(&heap, BATCH);
        glv_queue *queue = glv_queue_create(variant, &options);
        glv_queue_view *view = glv_queue_attach(queue);
        for (int round = 0; round < ROUNDS; round++) {
            for (int64_t item = 0; item < BATCH; item++)
                CHECK(glv_queue_enqueue(view, item) == 0);
            size_t count = 0, calls = 0;
            for (size_t got; (got = glv_queue_dequeue_many(view, items + count, BATCH - count)) > 0; calls++)
                count += got;
            assert_int_equal(count, BATCH);
            for (int64_t item = 0; item < BATCH; item++)
                CHECK(items[item] == item);
            assert_true(round == 0 || calls == 3);
            assert_in_range(heap.live, 1, 10); /* long segments are not kept back */
        }
        glv_queue_detach(view);
        glv_queue_destroy(queue);
    }
}

static void pass_through(glv_queue_view *view, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        assert_int_equal(glv_queue_enqueue(view, i), 0);
    glv_queue_merge(view);
    for (int64_t i = 0, item; i < count; i++)
        assert_true(glv_queue_strong_dequeue(view, &item) && item == i);
}

static void an_idle_view_and_many_brief_ones_hold_back_bounded_memory(void **state)
{
    (void)state;
    for (variant = GLV_QUEUE_LL; variant <= GLV_QUEUE_WEAK_DEQUEUE; variant++) {
        struct heap heap = {0};
        glv_options options = heap_options(&heap, 0);
        glv_queue *queue = glv_queue_create(variant, &options);
        glv_queue_view *idle = glv_queue_attach(queue);
        glv_queue_view *busy = glv_queue_attach(queue);
        pass_through(idle, 5);
        pass_through(busy, 1000);
        for (int round = 0; round < 2000; round++) {
            glv_queue_view *view = round < 1000 ? busy : glv_queue_attach(queue);
            pass_through(view, 3);
            if (view != busy)
                glv_queue_detach(view);
            /* By then even a snapshot of the first thousand items has been let go. */
            if (round > 900)
                assert_in_range(heap.live, 1, 100);
        }
        glv_queue_detach(idle);
        glv_queue_detach(busy);
        glv_queue_destroy(queue);
        assert_int_equal(heap.live, 0);
    }
}

/* Each view of a burst is left holding a segment, which the sanitizers see it read after many reclamations. */
static void views_that_outlive_a_burst_stay_protected(void **state)
{
    (void)state;
    enum { BURST = 300, SURVIVOR = 37 };
    struct heap heap = {0};
    glv_options options = heap_options(&heap, 0);
    glv_queue *queue = glv_queue_create(GLV_QUEUE_MLF, &options);
    glv_queue_view *busy = glv_queue_attach(queue), *views[BURST];
    int64_t item, after_first_burst = 0;
    for (int burst = 0; burst < 3; burst++) {
        for (size_t i = 0; i < BURST; i++) {
            views[i] = glv_queue_attach(queue);
            for (item = 0; item < 3; item++)
                assert_int_equal(glv_queue_enqueue(busy, item), 0);
            glv_queue_merge(busy);
            assert_true(glv_queue_dequeue(views[i], &item));
            while (glv_queue_dequeue(busy, &item)) {
            }
        }
        for (size_t i = 0; i < BURST; i++)
            if (i % SURVIVOR != 0)
                glv_queue_detach(views[i]);
        for (int round = 0; round < 200; round++)
            pass_through(busy, 1);
        for (size_t i = 0; i < BURST; i += SURVIVOR) {
            assert_false(glv_queue_dequeue(views[i], &item));
            glv_queue_detach(views[i]);
        }
        after_first_burst = burst == 0 ? heap.live : after_first_burst;
        assert_in_range(heap.live, 1, after_first_burst + 100); /* the guards are reused */
    }
    glv_queue_detach(busy);
    glv_queue_destroy(queue);
    assert_int_equal(heap.live, 0);
}

/* Each view retires the segment that the one before it still holds, and leaves before that one does. */
static void a_burst_leaves_no_segments_behind(void **state)
{
    (void)state;
    enum { BURST = 300 };
    struct heap heap = {0};
    glv_options options = heap_options(&heap, 0);
    glv_queue *queue = glv_queue_create(GLV_QUEUE_MLF, &options);
    glv_queue_view *views[BURST];
    for (size_t i = 0; i < BURST; i++)
        views[i] = glv_queue_attach(queue);
    const int64_t without_views = heap.live - BURST;
    for (size_t i = 0; i < BURST; i++)
        pass_through(views[i], 1);
    for (int64_t left = BURST; left-- > 0;) {
        glv_queue_detach(views[left]);
        assert_in_range(heap.live - without_views, 0, 8 * left); /* a view, its segment, and six orphans */
    }
    glv_queue_destroy(queue);
    assert_int_equal(heap.live, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(each_follows_the_operations, &(script *){play}),
        cmocka_unit_test_prestate(each_survives_each_failed_allocation, &(script *){play}),
        cmocka_unit_test(a_weak_dequeue_may_hand_an_item_out_twice),
        cmocka_unit_test(a_pull_shows_new_items_and_publishes_nothing),
        cmocka_unit_test(a_steady_batch_comes_out_in_one_call),
        cmocka_unit_test(a_long_batch_comes_out_whole_and_in_order),
        cmocka_unit_test(views_that_outlive_a_burst_stay_protected),
        cmocka_unit_test(a_burst_leaves_no_segments_behind),
        cmocka_unit_test(an_idle_view_and_many_brief_ones_hold_back_bounded_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
