/* A multi-headed list. g is a pointer to the newest segment, and a snapshot is an older value of that pointer.
 * Segments are only pushed in front, never change once shared and are freed only with the bag, so readers need no
 * protection and the compare-and-swap has no ABA problem.
 *
 * The access to `head` is each call's linearization point. The swap that publishes a chain releases its contents,
 * and pairs with every later load of `head`; that is why `next` can be read relaxed. */
#include "base/batch.h"

#include <glv/bag.h>

struct glv_bag {
    glv_options options;
    _Alignas(APART) _Atomic(struct segment *) head;
};

struct glv_bag_view {
    struct view base;
    glv_bag *bag;
    const struct segment *snapshot; /* s */
    struct batch batch;             /* l */
};

glv_bag *glv_bag_create(const glv_options *options)
{
    glv_bag *bag = glv_object_create(sizeof *bag, options);
    if (bag)
        atomic_init(&bag->head, NULL);
    return bag;
}

void glv_bag_destroy(glv_bag *bag)
{
    if (!bag)
        return;
    glv_segments_release(&bag->options, atomic_load(&bag->head));
    glv_object_destroy(bag);
}

glv_bag_view *glv_bag_attach(glv_bag *bag)
{
    glv_bag_view *view = glv_view_create(sizeof *view, &bag->options);
    if (view)
        view->bag = bag;
    return view;
}

void glv_bag_detach(glv_bag_view *view)
{
    if (!view)
        return;
    glv_bag_merge(view);
    glv_view_destroy(view);
}

static size_t total_of(const struct segment *head)
{
    return head ? head->as.total : 0;
}

static const struct segment *after(const struct segment *segment)
{
    return atomic_load_explicit(&((struct segment *)segment)->next, memory_order_relaxed);
}

static void push(glv_bag *bag, struct segment *first, struct segment *last, size_t length)
{
    struct segment *head = atomic_load(&bag->head);
    do {
        atomic_store_explicit(&last->next, head, memory_order_relaxed);
        first->as.total = total_of(head) + length;
    } while (!atomic_compare_exchange_weak(&bag->head, &head, first));
}

int glv_bag_add(glv_bag_view *view, int64_t item)
{
    probe_begin(&view->base, GLV_WEAK_UPDATE, "add", glv_int(item));
    int error = probe_settle(&view->base, batch_add(&view->batch, view->base.options, item), glv_null());
    if (!error && merge_is_due(&view->base))
        glv_bag_merge(view);
    return error;
}

int glv_bag_strong_add(glv_bag_view *view, int64_t item)
{
    struct segment *segment = glv_segment_of(view->base.options, item);
    if (!segment)
        return ENOMEM;
    probe_begin(&view->base, GLV_STRONG_UPDATE, "add", glv_int(item));
    push(view->bag, segment, segment, 1);
    probe_end(&view->base, glv_null());
    return 0;
}

void glv_bag_pull(glv_bag_view *view)
{
    probe_begin(&view->base, GLV_PULL, NULL, glv_null());
    view->snapshot = atomic_load(&view->bag->head);
    probe_end(&view->base, glv_null());
}

void glv_bag_merge(glv_bag_view *view)
{
    struct batch *batch = &view->batch;
    probe_begin(&view->base, GLV_MERGE, NULL, glv_null());
    if (batch->first) {
        push(view->bag, batch->first, batch->last, batch->length);
        view->snapshot = batch->first;
        batch_restart(batch);
    } else {
        view->snapshot = atomic_load(&view->bag->head);
    }
    restart_merge_count(&view->base);
    probe_end(&view->base, glv_null());
}

/* What a read of this kind sees besides l. */
static const struct segment *shared_part(glv_bag_view *view, glv_kind kind)
{
    return kind == GLV_STRONG_READ ? atomic_load(&view->bag->head) : view->snapshot;
}

static bool chain_contains(const struct segment *segment, int64_t item)
{
    for (; segment; segment = after(segment))
        for (uint32_t i = 0; i < segment->count; i++)
            if (segment->items[i] == item)
                return true;
    return false;
}

static bool contains(glv_bag_view *view, glv_kind kind, int64_t item)
{
    probe_begin(&view->base, kind, "contains", glv_int(item));
    bool found = chain_contains(view->batch.first, item) || chain_contains(shared_part(view, kind), item);
    probe_end(&view->base, glv_bool(found));
    return found;
}

static size_t size(glv_bag_view *view, glv_kind kind)
{
    probe_begin(&view->base, kind, "size", glv_null());
    size_t total = total_of(shared_part(view, kind)) + view->batch.length;
    probe_end(&view->base, glv_int((int64_t)total));
    return total;
}

bool glv_bag_contains(glv_bag_view *view, int64_t item)
{
    return contains(view, GLV_WEAK_READ, item);
}

bool glv_bag_strong_contains(glv_bag_view *view, int64_t item)
{
    return contains(view, GLV_STRONG_READ, item);
}

size_t glv_bag_size(glv_bag_view *view)
{
    return size(view, GLV_WEAK_READ);
}

size_t glv_bag_strong_size(glv_bag_view *view)
{
    return size(view, GLV_STRONG_READ);
}

/* The cursor counts its way through l, since that chain may grow or be linked to g while it is under way. */
bool glv_bag_next(glv_bag_cursor *cursor, int64_t *item)
{
    const struct segment *segment = cursor->segment;
    if (segment && cursor->index == segment->count) {
        cursor->segment = segment = after(segment);
        cursor->index = 0;
    }
    if (!segment)
        return false;
    *item = segment->items[cursor->index++];
    if (cursor->unmerged > 0 && --cursor->unmerged == 0) {
        cursor->segment = cursor->snapshot;
        cursor->index = 0;
    }
    return true;
}

/* Without memory for the list, the read is still reported, with its result unknown. */
static void report_items(glv_bag_view *view, glv_bag_cursor cursor)
{
    const glv_options *options = view->base.options;
    size_t total = total_of(view->snapshot) + view->batch.length;
    probe_begin(&view->base, GLV_WEAK_READ, "items", glv_null());
    glv_value *items = total < UINT32_MAX / sizeof *items ? allocate(options, (total + 1) * sizeof *items) : NULL;
    if (!items) {
        options->probe->end(view->base.session, glv_null(), GLV_UNKNOWN);
        return;
    }
    size_t count = 0;
    for (int64_t item; count <= total && glv_bag_next(&cursor, &item);)
        items[count++] = glv_int(item);
    probe_end(&view->base, glv_list(items, count));
    release(options, items);
}

glv_bag_cursor glv_bag_iterate(glv_bag_view *view)
{
    glv_bag_cursor cursor = {
        .segment = view->batch.first ? view->batch.first : view->snapshot,
        .snapshot = view->snapshot,
        .unmerged = view->batch.length,
    };
    if (is_probed(&view->base))
        report_items(view, cursor);
    return cursor;
}
