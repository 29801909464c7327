/* g is one atomic word, and l is the view's updates combined into one. A call's last access to g is its
 * linearization point; all are sequentially consistent. */
#include "base/object.h"

#include <glv/monoid.h>

#include <errno.h>
#include <stdatomic.h>

struct glv_monoid {
    glv_options options;
    glv_monoid_type type;
    _Alignas(APART) _Atomic int64_t global;
};

struct glv_monoid_view {
    struct view base;
    glv_monoid *monoid;
    int64_t (*combine)(int64_t a, int64_t b);
    int64_t snapshot; /* s */
    int64_t local;    /* l */
};

static int64_t sum(int64_t a, int64_t b)
{
    return (int64_t)((uint64_t)a + (uint64_t)b);
}

static int64_t greater(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static int64_t either(int64_t a, int64_t b)
{
    return (int64_t)((uint64_t)a | (uint64_t)b);
}

const glv_monoid_type *glv_monoid_sum(void)
{
    static const glv_monoid_type type = {.identity = 0, .combine = sum, .method = "inc"};
    return &type;
}

const glv_monoid_type *glv_monoid_max(void)
{
    static const glv_monoid_type type = {.identity = INT64_MIN, .combine = greater, .method = "max"};
    return &type;
}

const glv_monoid_type *glv_monoid_or(void)
{
    static const glv_monoid_type type = {.identity = 0, .combine = either, .method = "or"};
    return &type;
}

glv_monoid *glv_monoid_create(const glv_monoid_type *type, const glv_options *options)
{
    if (!type || !type->combine || !UNUSED(type->reserved))
        return glv_refuse(EINVAL);
    glv_monoid *monoid = glv_object_create(sizeof *monoid, options);
    if (!monoid)
        return NULL;
    monoid->type = *type;
    if (!type->method)
        monoid->type.method = "update";
    atomic_init(&monoid->global, type->identity);
    return monoid;
}

void glv_monoid_destroy(glv_monoid *monoid)
{
    glv_object_destroy(monoid);
}

glv_monoid_view *glv_monoid_attach(glv_monoid *monoid)
{
    glv_monoid_view *view = glv_view_create(sizeof *view, &monoid->options);
    if (view) {
        view->monoid = monoid;
        view->combine = monoid->type.combine;
        view->snapshot = view->local = monoid->type.identity;
    }
    return view;
}

void glv_monoid_detach(glv_monoid_view *view)
{
    if (!view)
        return;
    glv_monoid_merge(view);
    glv_view_destroy(view);
}

/* Ends a call whose result is `shared` combined with l. */
static int64_t answer(glv_monoid_view *view, int64_t shared)
{
    int64_t value = view->combine(shared, view->local);
    probe_end(&view->base, glv_int(value));
    return value;
}

/* Swaps even when g would not change, since the update must still publish what its thread wrote before. */
static int64_t combine_into_global(glv_monoid_view *view, int64_t operand)
{
    int64_t seen = atomic_load(&view->monoid->global); /* only a guess, which the swap checks: any order would do */
    for (;;) {
        int64_t value = view->combine(seen, operand);
        if (atomic_compare_exchange_weak(&view->monoid->global, &seen, value))
            return value;
    }
}

int64_t glv_monoid_update(glv_monoid_view *view, int64_t operand)
{
    probe_begin(&view->base, GLV_WEAK_UPDATE, view->monoid->type.method, glv_int(operand));
    view->local = view->combine(view->local, operand);
    int64_t value = answer(view, view->snapshot);
    if (merge_is_due(&view->base))
        glv_monoid_merge(view);
    return value;
}

int64_t glv_monoid_value(glv_monoid_view *view)
{
    probe_begin(&view->base, GLV_WEAK_READ, "value", glv_null());
    return answer(view, view->snapshot);
}

int64_t glv_monoid_strong_update(glv_monoid_view *view, int64_t operand)
{
    probe_begin(&view->base, GLV_STRONG_UPDATE, view->monoid->type.method, glv_int(operand));
    int64_t value = combine_into_global(view, operand);
    probe_end(&view->base, glv_int(value));
    return value;
}

int64_t glv_monoid_strong_value(glv_monoid_view *view)
{
    probe_begin(&view->base, GLV_STRONG_READ, "value", glv_null());
    return answer(view, atomic_load(&view->monoid->global));
}

void glv_monoid_pull(glv_monoid_view *view)
{
    probe_begin(&view->base, GLV_PULL, NULL, glv_null());
    view->snapshot = atomic_load(&view->monoid->global);
    probe_end(&view->base, glv_null());
}

void glv_monoid_merge(glv_monoid_view *view)
{
    probe_begin(&view->base, GLV_MERGE, NULL, glv_null());
    view->snapshot = combine_into_global(view, view->local);
    view->local = view->monoid->type.identity;
    restart_merge_count(&view->base);
    probe_end(&view->base, glv_null());
}
