/* g is one atomic word. Every call that touches it does so once, in sequentially consistent order, and that access
 * is its linearization point. Each fetch-add releases what its thread wrote before, and pairs with every later access
 * to g. */
#include "counter/counter.h"

glv_counter *glv_counter_create(const glv_options *options)
{
    glv_counter *counter = glv_object_create(sizeof *counter, options);
    if (counter)
        atomic_init(&counter->global, 0);
    return counter;
}

void glv_counter_destroy(glv_counter *counter)
{
    glv_object_destroy(counter);
}

glv_counter_view *glv_counter_attach(glv_counter *counter)
{
    glv_counter_view *view = glv_view_create(sizeof *view, &counter->options);
    if (view) {
        view->counter = counter;
        grant_room(&view->base, UINT64_MAX);
    }
    return view;
}

void glv_counter_detach(glv_counter_view *view)
{
    if (!view)
        return;
    glv_counter_merge(view);
    glv_view_destroy(view);
}

static OUT_OF_LINE int64_t add_without_room(glv_counter_view *view, const char *type, int64_t amount, uint64_t change)
{
    int64_t value = counter_add(view, type, amount, change);
    if (merge_is_due(&view->base))
        glv_counter_merge(view);
    return value;
}

static inline int64_t weak_add(glv_counter_view *view, const char *type, int64_t amount, uint64_t change)
{
    glv_view_prefix *prefix = &view->base.prefix;
    if (RARELY(prefix->room == 0))
        return add_without_room(view, type, amount, change);
    prefix->total += change - 1;
    return (int64_t)(prefix->total - --prefix->room);
}

TINY int64_t glv_counter_inc(glv_counter_view *view, int64_t amount)
{
    return weak_add(view, "inc", amount, (uint64_t)amount);
}

TINY int64_t glv_counter_dec(glv_counter_view *view, int64_t amount)
{
    return weak_add(view, "dec", amount, -(uint64_t)amount);
}

int64_t glv_counter_value(glv_counter_view *view)
{
    probe_begin(&view->base, GLV_WEAK_READ, "value", glv_null());
    int64_t value = (int64_t)weak_total(&view->base);
    probe_end(&view->base, glv_int(value));
    return value;
}

static int64_t strong_add(glv_counter_view *view, const char *type, int64_t amount, uint64_t change)
{
    probe_begin(&view->base, GLV_STRONG_UPDATE, type, glv_int(amount));
    int64_t value = (int64_t)(atomic_fetch_add(&view->counter->global, change) + change);
    probe_end(&view->base, glv_int(value));
    return value;
}

int64_t glv_counter_strong_inc(glv_counter_view *view, int64_t amount)
{
    return strong_add(view, "inc", amount, (uint64_t)amount);
}

int64_t glv_counter_strong_dec(glv_counter_view *view, int64_t amount)
{
    return strong_add(view, "dec", amount, -(uint64_t)amount);
}

int64_t glv_counter_strong_value(glv_counter_view *view)
{
    probe_begin(&view->base, GLV_STRONG_READ, "value", glv_null());
    int64_t value = (int64_t)(atomic_load(&view->counter->global) + counter_unmerged(view));
    probe_end(&view->base, glv_int(value));
    return value;
}

void glv_counter_pull(glv_counter_view *view)
{
    probe_begin(&view->base, GLV_PULL, NULL, glv_null());
    uint64_t global = atomic_load(&view->counter->global);
    view->base.prefix.total += global - view->snapshot;
    view->snapshot = global;
    probe_end(&view->base, glv_null());
}

void glv_counter_merge_with_room(glv_counter_view *view, uint64_t room)
{
    uint64_t local = counter_unmerged(view);
    probe_begin(&view->base, GLV_MERGE, NULL, glv_null());
    view->snapshot = atomic_fetch_add(&view->counter->global, local) + local;
    view->base.prefix.total = view->snapshot;
    restart_merge_count(&view->base);
    grant_room(&view->base, room);
    probe_end(&view->base, glv_null());
}

void glv_counter_merge(glv_counter_view *view)
{
    glv_counter_merge_with_room(view, UINT64_MAX);
}
