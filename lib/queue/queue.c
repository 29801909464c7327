/* The queues' public calls: they report to the probe, count toward merges, and leave the rest to an algorithm. */
#include "queue/algorithm.h"

static const struct {
    const struct algorithm *algorithm;
    bool mergeable;
} variants[] = {
    [GLV_QUEUE_LL] = {&glv_two_lock_queue, false},
    [GLV_QUEUE_LLF] = {&glv_lock_free_queue, false},
    [GLV_QUEUE_ML] = {&glv_two_lock_queue, true},
    [GLV_QUEUE_MLF] = {&glv_lock_free_queue, true},
    [GLV_QUEUE_WEAK_DEQUEUE] = {&glv_versioned_queue, true},
};

glv_queue *glv_queue_create(glv_queue_variant variant, const glv_options *options)
{
    if ((size_t)variant >= sizeof variants / sizeof variants[0])
        return glv_refuse(EINVAL);
    const struct algorithm *algorithm = variants[variant].algorithm;
    glv_queue *queue = glv_object_create(algorithm->queue_size, options);
    if (!queue)
        return NULL;
    queue->algorithm = algorithm;
    queue->mergeable = variants[variant].mergeable;
    int error = algorithm->init(queue);
    if (!error)
        return queue;
    glv_object_destroy(queue);
    return glv_refuse(error);
}

void glv_queue_destroy(glv_queue *queue)
{
    if (!queue)
        return;
    queue->algorithm->destroy(queue);
    glv_object_destroy(queue);
}

glv_queue_view *glv_queue_attach(glv_queue *queue)
{
    glv_queue_view *view = glv_view_create(queue->algorithm->view_size, &queue->options);
    if (!view)
        return NULL;
    view->queue = queue;
    view->algorithm = queue->algorithm;
    view->mergeable = queue->mergeable;
    int error = view->algorithm->attach ? view->algorithm->attach(view) : 0;
    if (!error)
        return view;
    glv_view_destroy(view);
    return glv_refuse(error);
}

void glv_queue_detach(glv_queue_view *view)
{
    if (!view)
        return;
    glv_queue_merge(view);
    view->algorithm->detach(view);
    glv_view_destroy(view);
}

/* LL and LLF report no merge or pull, so that their traces hold only strong events. */
void glv_queue_merge(glv_queue_view *view)
{
    if (!view->mergeable)
        return;
    probe_begin(&view->base, GLV_MERGE, NULL, glv_null());
    if (view->algorithm->merge) {
        view->algorithm->merge(view);
    } else if (view->batch.first) {
        batch_close(&view->batch, &view->base);
        view->algorithm->append(view, view->batch.first, view->batch.last);
        batch_restart(&view->batch);
    }
    restart_merge_count(&view->base);
    probe_end(&view->base, glv_null());
}

/* Only weak dequeues read the snapshot, so the other variants keep none. */
int glv_queue_pull(glv_queue_view *view)
{
    if (!view->mergeable)
        return 0;
    probe_begin(&view->base, GLV_PULL, NULL, glv_null());
    return probe_settle(&view->base, view->algorithm->pull ? view->algorithm->pull(view) : 0, glv_null());
}

static int append_item(glv_queue_view *view, int64_t item)
{
    struct segment *segment = glv_segment_of(view->base.options, item);
    if (!segment)
        return ENOMEM;
    view->algorithm->append(view, segment, segment);
    return 0;
}

int glv_queue_strong_enqueue(glv_queue_view *view, int64_t item)
{
    probe_begin(&view->base, GLV_STRONG_UPDATE, "enqueue", glv_int(item));
    int error = view->algorithm->enqueue ? view->algorithm->enqueue(view, item) : append_item(view, item);
    return probe_settle(&view->base, error, glv_null());
}

static OUT_OF_LINE int enqueue_without_room(glv_queue_view *view, int64_t item)
{
    if (!view->mergeable)
        return glv_queue_strong_enqueue(view, item);
    probe_begin(&view->base, GLV_WEAK_UPDATE, "enqueue", glv_int(item));
    int error = view->algorithm->weak_enqueue ? view->algorithm->weak_enqueue(view, item)
                                              : glv_batch_add(&view->batch, &view->base, item);
    if (probe_settle(&view->base, error, glv_null()) != 0)
        return error;
    if (merge_is_due(&view->base))
        glv_queue_merge(view);
    else if (view->batch.first)
        batch_open(&view->batch, &view->base);
    return 0;
}

TINY int glv_queue_enqueue(glv_queue_view *view, int64_t item)
{
    return batch_add_in_room(&view->base, item) ? 0 : enqueue_without_room(view, item);
}

static inline size_t dequeue_strongly(glv_queue_view *view, int64_t *items, size_t most)
{
    size_t claimed = claim(view, view->head, items, most);
    return claimed > 0 ? claimed : view->algorithm->dequeue(view, items, most);
}

bool glv_queue_strong_dequeue(glv_queue_view *view, int64_t *item)
{
    probe_begin(&view->base, GLV_STRONG_UPDATE, "dequeue", glv_null());
    bool found = dequeue_strongly(view, item, 1) > 0;
    probe_end(&view->base, found ? glv_int(*item) : glv_null());
    return found;
}

bool glv_queue_dequeue(glv_queue_view *view, int64_t *item)
{
    if (!view->algorithm->weak_dequeue)
        return glv_queue_strong_dequeue(view, item);
    probe_begin(&view->base, GLV_WEAK_UPDATE, "dequeue", glv_null());
    bool found = view->algorithm->weak_dequeue(view, item);
    probe_end(&view->base, found ? glv_int(*item) : glv_null());
    /* One that found nothing counts too, or a view that only consumes would never renew its snapshot. */
    if (merge_is_due(&view->base))
        glv_queue_merge(view);
    return found;
}

static OUT_OF_LINE size_t dequeue_many_probed(glv_queue_view *view, int64_t *items, size_t most)
{
    probe_begin(&view->base, GLV_STRONG_UPDATE, "dequeue-many", glv_int(most < INT64_MAX ? (int64_t)most : INT64_MAX));
    size_t count = dequeue_strongly(view, items, most);
    glv_value *list = glv_probe_new_list(&view->base, count);
    for (size_t i = 0; list && i < count; i++)
        list[i] = glv_int(items[i]);
    glv_probe_end_with_list(&view->base, list, count);
    return count;
}

/* Stops after an automatic merge, since the items of the next snapshot do not follow those of this one. */
static size_t dequeue_many_weakly(glv_queue_view *view, int64_t *items, size_t most)
{
    size_t count = 0;
    for (bool last = false; !last && count < most; count++) {
        last = view->base.until_merge == 1;
        if (!glv_queue_dequeue(view, &items[count]))
            break;
    }
    return count;
}

size_t glv_queue_dequeue_many(glv_queue_view *view, int64_t *items, size_t most)
{
    if (most == 0)
        return 0;
    if (view->algorithm->weak_dequeue)
        return dequeue_many_weakly(view, items, most);
    return is_probed(&view->base) ? dequeue_many_probed(view, items, most) : dequeue_strongly(view, items, most);
}

bool glv_queue_merge_dequeue(glv_queue_view *view, int64_t *item)
{
    glv_queue_merge(view);
    return glv_queue_strong_dequeue(view, item);
}
