/* The generic pattern, on a sum whose every callback allocates, and so can fail. */
#include "lib/harness.h"

#include <glv/mergeable.h>

struct box {
    const glv_options *options;
    int64_t *value; /* g, or s */
    int64_t l;
};

static int box_init(void *view, void *context)
{
    struct box *box = view;
    CHECK(!box->value && box->l == 0);
    box->options = context;
    box->value = box->options->allocate(box->options->allocator, sizeof *box->value);
    if (!box->value)
        return ENOMEM;
    *box->value = 0;
    return 0;
}

static void box_free(void *view)
{
    struct box *box = view;
    box->options->release(box->options->allocator, box->value);
}

static int box_set(struct box *box, int64_t value)
{
    struct box fresh = {0};
    if (box_init(&fresh, (void *)box->options) != 0)
        return ENOMEM;
    box_free(box);
    box->value = fresh.value;
    *box->value = value;
    return 0;
}

static int merge(void *global, void *local)
{
    struct box *g = global;
    return box_set(g, *g->value + ((struct box *)local)->l);
}

static void reset(void *local, const void *global)
{
    struct box *view = local;
    *view->value = *((const struct box *)global)->value;
    view->l = 0;
}

static int pull(void *local, const void *global)
{
    return box_set(local, *((const struct box *)global)->value);
}

static int run_add(void *global, void *local, glv_value argument, glv_value *result)
{
    CHECK(!global != !local && glv_is_null(*result));
    struct box *box = global ? global : local;
    int error = box_set(box, *box->value + (global ? glv_as_int(argument) : 0));
    if (!error && local)
        box->l += glv_as_int(argument);
    return error;
}

static int run_value(void *global, void *local, glv_value argument, glv_value *result)
{
    (void)argument;
    const struct box *shared = global ? global : local;
    *result = glv_int(*shared->value + ((struct box *)local)->l);
    return 0;
}

static const glv_mergeable_type type = {
    .global_size = sizeof(struct box),
    .local_size = sizeof(struct box),
    .merge = merge,
    .reset = reset,
    .pull = pull,
    .init_global = box_init,
    .init_local = box_init,
    .free_global = box_free,
    .free_local = box_free,
};
static const glv_mergeable_method weak_add = {GLV_WEAK_UPDATE, "inc", run_add};
static const glv_mergeable_method strong_add = {GLV_STRONG_UPDATE, "inc", run_add};

static int64_t value(glv_mergeable_view *view, glv_kind kind)
{
    glv_value result;
    CHECK(glv_mergeable_call(view, &(glv_mergeable_method){kind, "value", run_value}, glv_null(), &result) == 0);
    return glv_as_int(result);
}

static void detach(glv_mergeable_view *view)
{
    if (!worked(glv_mergeable_detach(view)))
        assert_int_equal(glv_mergeable_detach(view), 0);
}

struct process {
    glv_mergeable_view *view;
    int64_t s, l; /* every update adds 1 */
};

static void merged(int64_t *g, struct process *p)
{
    p->s = *g += p->l;
    p->l = 0;
}

static void add_weakly(int64_t *g, struct process *p, const glv_options *options)
{
    if (!worked(glv_mergeable_call(p->view, &weak_add, glv_int(1), NULL)))
        return;
    const struct heap *heap = options->allocator;
    bool due = ++p->l >= (int64_t)options->merge_every && options->merge_every > 0;
    if (due && heap->calls != heap->fail_at)
        merged(g, p);
}

static void play(const glv_options *options, uint64_t seed)
{
    glv_mergeable *object;
    RETRY(object, glv_mergeable_create(&type, (void *)options, options));
    int64_t g = 0;
    struct process processes[VIEWS] = {0};
    for (int step = 0; step < STEPS / 2; step++) {
        struct process *p = &processes[pick(&seed, VIEWS)];
        if (!p->view)
            RETRY(p->view, glv_mergeable_attach(object));
        assert_int_equal(value(p->view, GLV_WEAK_READ), p->s + p->l);
        assert_int_equal(value(p->view, GLV_STRONG_READ), g + p->l);
        uint64_t roll = pick(&seed, 10);
        if (roll < 6) {
            add_weakly(&g, p, options);
        } else if (roll == 6) {
            g += worked(glv_mergeable_call(p->view, &strong_add, glv_int(1), NULL));
        } else if (roll == 7) {
            p->s = worked(glv_mergeable_pull(p->view)) ? g : p->s;
        } else if (worked((roll == 8 ? glv_mergeable_merge : glv_mergeable_detach)(p->view))) {
            merged(&g, p);
            if (roll == 9)
                *p = (struct process){0};
        }
    }
    for (int i = 0; i < VIEWS; i++)
        detach(processes[i].view);
    glv_mergeable_destroy(object);
}

static void refuses_what_makes_no_sense(void **state)
{
    (void)state;
    assert_true(!glv_mergeable_create(&(glv_mergeable_type){.merge = merge}, NULL, NULL) && errno == EINVAL);
    glv_mergeable_type changed = type;
    changed.local_size = SIZE_MAX;
    assert_true(!glv_mergeable_create(&changed, NULL, NULL) && errno == ENOMEM);

    changed = type;
    changed.pull = NULL;
    struct heap heap = {0};
    glv_options options = heap_options(&heap, 0);
    glv_mergeable *object = glv_mergeable_create(&changed, &options, NULL);
    glv_mergeable_view *view = glv_mergeable_attach(object);
    assert_int_equal(glv_mergeable_pull(view), ENOTSUP);
    assert_int_equal(glv_mergeable_call(view, &(glv_mergeable_method){GLV_MERGE, "inc", run_add}, glv_null(), NULL),
                     EINVAL);
    detach(view);
    glv_mergeable_destroy(object);
}

enum { ADDS = 5000 };

static void add(void *object, unsigned index)
{
    glv_mergeable_view *view = glv_mergeable_attach(object);
    for (int i = 0; i < ADDS; i++) {
        CHECK(glv_mergeable_call(view, i % 4 ? &weak_add : &strong_add, glv_int(1), NULL) == 0);
        if (i % 16 == (int)index)
            CHECK(glv_mergeable_pull(view) == 0 && value(view, GLV_WEAK_READ) > i && value(view, GLV_STRONG_READ) > i);
    }
    CHECK(glv_mergeable_detach(view) == 0);
}

static void is_atomic_on_threads(void **state)
{
    (void)state;
    struct heap heap = {0};
    glv_options options = heap_options(&heap, 5);
    glv_mergeable *object = glv_mergeable_create(&type, &options, &options);
    on_threads(add, object);
    glv_mergeable_view *view = glv_mergeable_attach(object);
    assert_int_equal(value(view, GLV_STRONG_READ), THREADS * ADDS);
    detach(view);
    glv_mergeable_destroy(object);
    assert_int_equal(heap.live, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRIPT_TESTS(play),
        cmocka_unit_test(refuses_what_makes_no_sense),
        cmocka_unit_test(is_atomic_on_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
