// moodycamel's ConcurrentQueue, with tokens and its bulk calls. It keeps order only among one producer's items.
#include "contender.h"

#include <concurrentqueue/concurrentqueue.h>

namespace
{

// Larger blocks, and consumers that stay with one producer for as long as it has items.
struct Tuned : moodycamel::ConcurrentQueueDefaultTraits {
    static const size_t BLOCK_SIZE = 1024;
    static const uint32_t EXPLICIT_CONSUMER_CONSUMPTION_QUOTA_BEFORE_ROTATE = 1U << 30;
};

template <typename Traits> struct View {
    using Queue = moodycamel::ConcurrentQueue<int64_t, Traits>;

    Queue &queue;
    moodycamel::ProducerToken producer;
    moodycamel::ConsumerToken consumer;
    size_t batch, count = 0;
    int64_t gathered[BATCH_MOST];

    View(Queue &owner, size_t size) : queue(owner), producer(owner), consumer(owner), batch(size)
    {
    }

    static View &of(void *view)
    {
        return *static_cast<View *>(view);
    }

    static void enqueue_batch(void *view, const int64_t *items, size_t count)
    {
        of(view).queue.enqueue_bulk(of(view).producer, items, count);
    }

    static void flush(void *view)
    {
        if (of(view).count > 0)
            enqueue_batch(view, of(view).gathered, of(view).count);
        of(view).count = 0;
    }

    static void enqueue(void *opaque, int64_t item)
    {
        View &view = of(opaque);
        if (view.batch == 1) {
            view.queue.enqueue(view.producer, item);
            return;
        }
        view.gathered[view.count++] = item;
        if (view.count == view.batch)
            flush(opaque);
    }

    static bool dequeue(void *view, int64_t *item)
    {
        return of(view).queue.try_dequeue(of(view).consumer, *item);
    }

    static size_t dequeue_many(void *view, int64_t *items, size_t most)
    {
        return of(view).queue.try_dequeue_bulk(of(view).consumer, items, most);
    }

    static tally work(void *queue, const setup *setup, unsigned index)
    {
        View view(*static_cast<Queue *>(queue), setup->batch);
        return take_turns({enqueue, dequeue, flush, enqueue_batch, dequeue_many}, &view, *setup, index);
    }

    static void *create(const setup *)
    {
        return new Queue;
    }

    static void destroy(void *queue)
    {
        delete static_cast<Queue *>(queue);
    }
};

using Plain = View<moodycamel::ConcurrentQueueDefaultTraits>;

} // namespace

const queue_type moodycamel_queue = {Plain::create, Plain::destroy, Plain::work};
const queue_type moodycamel_tuned_queue = {View<Tuned>::create, View<Tuned>::destroy, View<Tuned>::work};
