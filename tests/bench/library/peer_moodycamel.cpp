// moodycamel's ConcurrentQueue, with tokens and bulk enqueue. It keeps order only among one producer's items.
#include "contender.h"

#include <concurrentqueue/concurrentqueue.h>
#include <vector>

namespace
{

struct Queue {
    moodycamel::ConcurrentQueue<int64_t> items;
    uint64_t bulk;
};

struct View {
    Queue &queue;
    moodycamel::ProducerToken producer;
    moodycamel::ConsumerToken consumer;
    std::vector<int64_t> batch;
    char apart[128];

    explicit View(Queue &owner) : queue(owner), producer(owner.items), consumer(owner.items)
    {
    }
};

void *create(const setup *setup)
{
    Queue *queue = new Queue;
    queue->bulk = setup->merge_every;
    return queue;
}

void destroy(void *queue)
{
    delete static_cast<Queue *>(queue);
}

void *attach(void *queue, unsigned)
{
    return new View(*static_cast<Queue *>(queue));
}

void detach(void *view)
{
    delete static_cast<View *>(view);
}

// A failure shows as lost items.
void flush(void *opaque)
{
    View &view = *static_cast<View *>(opaque);
    if (!view.batch.empty())
        view.queue.items.enqueue_bulk(view.producer, view.batch.data(), view.batch.size());
    view.batch.clear();
}

bool enqueue(void *opaque, int64_t item)
{
    View &view = *static_cast<View *>(opaque);
    if (view.queue.bulk == 1)
        return view.queue.items.enqueue(view.producer, item);
    view.batch.push_back(item);
    if (view.batch.size() == view.queue.bulk)
        flush(opaque);
    return true;
}

bool dequeue(void *opaque, int64_t *item)
{
    View &view = *static_cast<View *>(opaque);
    return view.queue.items.try_dequeue(view.consumer, *item);
}

} // namespace

const queue_type moodycamel_queue = {create, destroy, attach, detach, enqueue, flush, dequeue};
