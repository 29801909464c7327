/* A multi-headed list. g is a pointer to the newest segment, and a snapshot is an older value of that pointer.
 * Segments are only pushed in front, never change once shared and are freed only with the bag, so readers need no
 * protection and the compare-and-swap has no ABA problem.
 *
 * The access to `head` is each call's linearization point. The swap that publishes a chain releases its contents,
 * and pairs with every later load of `head`; that is why `next` can be read relaxed. All accesses to `head` are
 * sequentially consistent, so that bags compose. Two need less, and keep that order for simplicity: the first load in
 * push() only has to acquire, and destroy runs alone.
 *
 * An item that a view's weak reads have seen, they see for good: s only grows, and what leaves l enters s. The same
 * goes for its strong reads. So each kind of read has an index that is only ever extended, by `contains` itself. */
#include "bag/set.h"
#include "base/batch.h"

#include <glv/bag.h>

struct glv_bag {
    glv_options options;
    _Alignas(APART) _Atomic(struct segment *) head;
};

/* The items of `shared` and all that follows it, and those of l before item `at` of `own`; perhaps some more of l. */
struct item_index {
    struct set items;
    const struct segment *shared;
    const struct segment *own; /* NULL for the start of l */
    uint32_t at;
};

/* The prefix holds the size of s and l. */
struct glv_bag_view {
    struct view base;
    glv_bag *bag;
    const struct segment *snapshot; /* s */
    struct batch batch;             /* l */
    struct item_index weak, strong;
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
    glv_set_destroy(&view->weak.items, view->base.options);
    glv_set_destroy(&view->strong.items, view->base.options);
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

static OUT_OF_LINE int add_without_room(glv_bag_view *view, int64_t item)
{
    probe_begin(&view->base, GLV_WEAK_UPDATE, "add", glv_int(item));
    int error = probe_settle(&view->base, glv_batch_add(&view->batch, &view->base, item), glv_null());
    if (error)
        return error;
    if (merge_is_due(&view->base))
        glv_bag_merge(view);
    else
        batch_open(&view->batch, &view->base);
    return 0;
}

TINY int glv_bag_add(glv_bag_view *view, int64_t item)
{
    return batch_add_in_room(&view->base, item) ? 0 : add_without_room(view, item);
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

static void take_snapshot(glv_bag_view *view, const struct segment *head)
{
    view->snapshot = head;
    view->base.prefix.total = total_of(head) + view->batch.length;
}

void glv_bag_pull(glv_bag_view *view)
{
    probe_begin(&view->base, GLV_PULL, NULL, glv_null());
    take_snapshot(view, atomic_load(&view->bag->head));
    probe_end(&view->base, glv_null());
}

void glv_bag_merge(glv_bag_view *view)
{
    struct batch *batch = &view->batch;
    probe_begin(&view->base, GLV_MERGE, NULL, glv_null());
    batch_close(batch, &view->base);
    struct segment *first = batch->first;
    if (first) {
        push(view->bag, first, batch->last, batch->length);
        batch_restart(batch);
        take_snapshot(view, first);
        view->weak.own = view->strong.own = NULL;
    } else {
        take_snapshot(view, atomic_load(&view->bag->head));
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

/* These two bring an index up to date. False if memory is refused; the next call then tries again. */
static bool index_shared(const glv_bag_view *view, struct item_index *index, const struct segment *shared)
{
    for (const struct segment *segment = shared; segment != index->shared; segment = after(segment))
        if (!glv_set_add_all(&index->items, view->base.options, segment->items, segment->count))
            return false;
    index->shared = shared;
    return true;
}

static bool index_own(const glv_bag_view *view, struct item_index *index)
{
    for (const struct segment *segment = index->own ? index->own : view->batch.first; segment;
         segment = after(segment)) {
        uint32_t from = segment == index->own ? index->at : 0;
        if (!glv_set_add_all(&index->items, view->base.options, segment->items + from, segment->count - from))
            return false;
        index->own = segment;
        index->at = segment->count;
    }
    return true;
}

static bool contains(glv_bag_view *view, glv_kind kind, int64_t item)
{
    probe_begin(&view->base, kind, "contains", glv_int(item));
    batch_close(&view->batch, &view->base);
    const struct segment *shared = shared_part(view, kind);
    struct item_index *index = kind == GLV_STRONG_READ ? &view->strong : &view->weak;
    bool indexed = index_shared(view, index, shared) && index_own(view, index);
    bool found = indexed ? set_contains(&index->items, item)
                         : chain_contains(view->batch.first, item) || chain_contains(shared, item);
    probe_end(&view->base, glv_bool(found));
    return found;
}

static size_t unmerged(const glv_bag_view *view)
{
    return view->batch.length - (size_t)view->base.prefix.room;
}

static size_t size(glv_bag_view *view, glv_kind kind)
{
    probe_begin(&view->base, kind, "size", glv_null());
    size_t total = total_of(shared_part(view, kind)) + unmerged(view);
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

static void report_items(glv_bag_view *view, glv_bag_cursor cursor)
{
    size_t total = total_of(view->snapshot) + unmerged(view), count = 0;
    probe_begin(&view->base, GLV_WEAK_READ, "items", glv_null());
    /* One more than there should be, so that a surplus shows in the trace. */
    glv_value *list = glv_probe_new_list(&view->base, total + 1);
    for (int64_t item; list && count <= total && glv_bag_next(&cursor, &item);)
        list[count++] = glv_int(item);
    glv_probe_end_with_list(&view->base, list, count);
}

glv_bag_cursor glv_bag_iterate(glv_bag_view *view)
{
    glv_bag_cursor cursor = {
        .segment = view->batch.first ? view->batch.first : view->snapshot,
        .snapshot = view->snapshot,
        .unmerged = unmerged(view),
    };
    if (is_probed(&view->base))
        report_items(view, cursor);
    return cursor;
}
