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

static void look(const struct list *g, struct process *p, struct walk *walk, int64_t item)
{
    struct list weak = contents(g, p->s, &p->l);
    struct list strong = contents(g, g->length, &p->l);
    if (!walk->started)
        *walk = (struct walk){glv_bag_iterate(p->view), weak, true};
    assert_int_equal(glv_bag_size(p->view), weak.length);
    assert_int_equal(glv_bag_strong_size(p->view), strong.length);
    assert_int_equal(glv_bag_contains(p->view, item), list_remove(&weak, item));
    assert_int_equal(glv_bag_strong_contains(p->view, item), list_remove(&strong, item));
    for (int i = 0; i < 2 && walk->started; i++) {
        walk->started = glv_bag_next(&walk->cursor, &item);
        assert_true(walk->started ? list_remove(&walk->left, item) : walk->left.length == 0);
    }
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
        look(&g, p, &walk, (int64_t)pick(&seed, 60));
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
        cmocka_unit_test(snapshots_hold_still_on_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
