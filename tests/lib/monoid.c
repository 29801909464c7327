#include "lib/harness.h"

#include <glv/monoid.h>

/* Here a state is the list of its updates, as in the paper. */
struct process {
    glv_monoid_view *view;
    size_t s; /* a prefix of g */
    struct list l;
};

static int64_t fold(const glv_monoid_type *type, const struct list *g, size_t prefix, const struct list *l)
{
    int64_t value = type->identity;
    for (size_t i = 0; i < prefix + l->length; i++)
        value = type->combine(value, i < prefix ? g->items[i] : l->items[i - prefix]);
    return value;
}

static void merged(struct list *g, struct process *p)
{
    list_extend(g, &p->l);
    p->s = g->length;
    p->l.length = 0;
}

static void play(const glv_options *options, uint64_t seed)
{
    const glv_monoid_type *types[] = {glv_monoid_sum(), glv_monoid_max(), glv_monoid_or()};
    const glv_monoid_type *type = types[seed % 3];
    static const struct list nothing;
    glv_monoid *monoid;
    RETRY(monoid, glv_monoid_create(type, options));
    struct list g = {0};
    struct process processes[VIEWS] = {0};
    for (int step = 0; step < STEPS / 3; step++) {
        struct process *p = &processes[pick(&seed, VIEWS)];
        if (!p->view)
            RETRY(p->view, glv_monoid_attach(monoid));
        assert_true(glv_monoid_value(p->view) == fold(type, &g, p->s, &p->l));
        assert_true(glv_monoid_strong_value(p->view) == fold(type, &g, g.length, &p->l));
        int64_t operand = INT64_C(1) << pick(&seed, 5 + step / 2);
        uint64_t roll = pick(&seed, 10);
        if (roll < 5) {
            list_add(&p->l, operand);
            assert_true(glv_monoid_update(p->view, operand) == fold(type, &g, p->s, &p->l));
            if (p->l.length == options->merge_every)
                merged(&g, p);
        } else if (roll < 7) {
            list_add(&g, operand);
            assert_true(glv_monoid_strong_update(p->view, operand) == fold(type, &g, g.length, &nothing));
        } else if (roll < 8) {
            glv_monoid_pull(p->view);
            p->s = g.length;
        } else {
            (roll < 9 ? glv_monoid_merge : glv_monoid_detach)(p->view);
            merged(&g, p);
            if (roll == 9)
                *p = (struct process){0};
        }
    }
    for (int i = 0; i < VIEWS; i++)
        glv_monoid_detach(processes[i].view);
    glv_monoid_destroy(monoid);
}

enum { UPDATES = 20000 };

static void update(void *monoid, unsigned index)
{
    glv_monoid_view *view = glv_monoid_attach(monoid);
    for (int i = 0; i < UPDATES; i++)
        (i % 5 ? glv_monoid_update : glv_monoid_strong_update)(view, -(INT64_C(16) << index) - (i % 2));
    glv_monoid_detach(view);
}

static int64_t on_all_threads(const glv_monoid_type *type)
{
    glv_monoid *monoid = glv_monoid_create(type, &(glv_options){.merge_every = 7});
    on_threads(update, monoid);
    glv_monoid_view *view = glv_monoid_attach(monoid);
    int64_t value = glv_monoid_strong_value(view);
    glv_monoid_detach(view);
    glv_monoid_destroy(monoid);
    return value;
}

static void the_ready_monoids_add_up_on_threads(void **state)
{
    (void)state;
    assert_true(on_all_threads(glv_monoid_sum()) == -UPDATES * (16 + 32 + 64 + 128) - THREADS * UPDATES / 2);
    assert_true(on_all_threads(glv_monoid_max()) == -16);
    assert_true(on_all_threads(glv_monoid_or()) == -1);
    assert_true(glv_monoid_or()->combine(5, 6) == 7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRIPT_TESTS(play),
        cmocka_unit_test(the_ready_monoids_add_up_on_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
