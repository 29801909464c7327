#include "lib/harness.h"

#include <glv/bag.h>

struct process {
    glv_bag_view *view;
    size_t s; /* a prefix of g */
    struct list l;
};

/* An iteration that goes on while everything else happens. */
struct walk {
    glv_bag_cursor cursor;
    struct list left;
    bool started;
};

static struct list contents(const struct list *g, size_t prefix, const struct list *l)
{
    struct list list = *g;
    list.length = prefix;
    list_extend(&list, l);
    return list;
}

static void merged(struct list *g, struct process *p)
{
    list_extend(g, &p->l);
    p->s = g->length;
    p->l.length = 0;
}

static void look(const struct list *g, struct process *p, struct walk *walk)
{
    struct list weak = contents(g, p->s, &p->l);
    struct list strong = contents(g, g->length, &p->l);
    if (!walk->started)
        *walk = (struct walk){glv_bag_iterate(p->view), weak, true};
    assert_int_equal(glv_bag_size(p->view), weak.length);
    assert_int_equal(glv_bag_strong_size(p->view), strong.length);
    int64_t item;
    for (int i = 0; i < 2 && walk->started; i++) {
        walk->started = glv_bag_next(&walk->cursor, &item);
        assert_true(walk->started ? list_remove(&walk->left, item) : walk->left.length == 0);
    }
}

static void search(const struct list *g, struct process *p, int64_t item, bool strong)
{
    struct list seen = contents(g, strong ? g->length : p->s, &p->l);
    assert_int_equal((strong ? glv_bag_strong_contains : glv_bag_contains)(p->view, item), list_remove(&seen, item));
}

static void play(const glv_options *options, uint64_t seed)
{
    glv_bag *bag;
    RETRY(bag, glv_bag_create(options));
    struct list g = {0};
    struct walk walk = {0};
    struct process processes[VIEWS] = {0};
    for (int step = 0; step < STEPS / 2; step++) {
        struct process *p = &processes[pick(&seed, VIEWS)];
        if (!p->view)
            RETRY(p->view, glv_bag_attach(bag));
        look(&g, p, &walk);
        /* Not at every step, so that the indexes fall behind, and adds follow each other inline. */
        if (pick(&seed, 5) == 0)
            search(&g, p, (int64_t)pick(&seed, 60), pick(&seed, 2));
        int64_t item = (int64_t)pick(&seed, 60);
        uint64_t roll = pick(&seed, 20);
        if (roll < 13) {
            if (worked(glv_bag_add(p->view, item)))
                list_add(&p->l, item);
            if (p->l.length > 0 && p->l.length == options->merge_every)
                merged(&g, p);
        } else if (roll < 15) {
            if (worked(glv_bag_strong_add(p->view, item)))
                list_add(&g, item);
        } else if (roll < 17) {
            glv_bag_pull(p->view);
            p->s = g.length;
        } else {
            (roll < 19 ? glv_bag_merge : glv_bag_detach)(p->view);
            merged(&g, p);
            if (roll == 19)
                *p = (struct process){0};
        }
    }
    for (int i = 0; i < VIEWS; i++)
        glv_bag_detach(processes[i].view);
    glv_bag_destroy(bag);
}

static void an_index_is_built_only_when_asked_and_holds_any_item(void **state)
{
    (void)state;
    enum { COUNT = 20000 };
    struct heap heap = {0};
    glv_options options = heap_options(&heap, 0);
    glv_bag *bag = glv_bag_create(&options);
    glv_bag_view *writer = glv_bag_attach(bag), *reader = glv_bag_attach(bag);
    /* They differ only in their high bits, and include 0 and INT64_MIN. */
    for (uint64_t i = 0; i < COUNT; i++)
        assert_int_equal(glv_bag_add(writer, (int64_t)(i << 49)), 0);
    uint64_t calls = heap.calls;
    glv_bag_merge(writer);
    assert_false(glv_bag_contains(reader, 0));
    glv_bag_pull(reader);
    assert_int_equal(heap.calls, calls);
    assert_true(glv_bag_contains(reader, INT64_MIN));
    calls = heap.calls;
    for (uint64_t i = 0; i < 1 << 15; i++)
        assert_int_equal(glv_bag_contains(reader, (int64_t)(i << 49)), i < COUNT);
    assert_int_equal(heap.calls, calls);
    glv_bag_detach(writer);
    glv_bag_detach(reader);
    glv_bag_destroy(bag);
    assert_int_equal(heap.live, 0);
}

enum { ADDS = 10000 };

struct shared {
    glv_bag *bag;
    bool written[THREADS * ADDS]; /* plain memory, which only the bag orders */
};

static int64_t sum_of(struct shared *shared, glv_bag_view *view)
{
    int64_t sum = 0;
    size_t count = 0;
    glv_bag_cursor cursor = glv_bag_iterate(view);
    for (int64_t item; glv_bag_next(&cursor, &item); count++) {
        CHECK(shared->written[item]);
        sum += item;
    }
    CHECK(count == glv_bag_size(view));
    return sum;
}

static void add(void *argument, unsigned index)
{
    struct shared *shared = argument;
    glv_bag_view *view = glv_bag_attach(shared->bag);
    for (int64_t item = index * ADDS; item < (index + 1) * ADDS; item++) {
        shared->written[item] = true;
        CHECK((item % 300 ? glv_bag_add : glv_bag_strong_add)(view, item) == 0);
        if (item % (index == 0 ? 500 : 7) == 0)
            glv_bag_merge(view);
        if (item % 2500 == 1)
            CHECK(sum_of(shared, view) == sum_of(shared, view));
    }
    glv_bag_detach(view);
}

static void snapshots_hold_still_on_threads(void **state)
{
    (void)state;
    static struct shared shared;
    shared.bag = glv_bag_create(NULL);
    on_threads(add, &shared);
    glv_bag_view *view = glv_bag_attach(shared.bag);
    assert_int_equal(glv_bag_size(view), 0);
    glv_bag_pull(view);
    assert_int_equal(glv_bag_size(view), THREADS * ADDS);
    assert_int_equal(sum_of(&shared, view), (int64_t)THREADS * ADDS * (THREADS * ADDS - 1) / 2);
    glv_bag_detach(view);
    glv_bag_destroy(shared.bag);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRIPT_TESTS(play),
        cmocka_unit_test(an_index_is_built_only_when_asked_and_holds_any_item),
        cmocka_unit_test(snapshots_hold_still_on_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
