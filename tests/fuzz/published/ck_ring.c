/* Concurrency Kit's ring, unchanged. $CASE says whether there are several producers, and several consumers. */
#include "../cases/case.h"

#include <ck_ring.h>

enum { ROOM = 4 };

static const struct variant {
    const char *name;
    bool (*enqueue)(struct ck_ring *ring, struct ck_ring_buffer *buffer, const void *item);
    bool (*dequeue)(struct ck_ring *ring, const struct ck_ring_buffer *buffer, void *item);
} cases[] = {
    {"spsc", ck_ring_enqueue_spsc, ck_ring_dequeue_spsc},
    {"spmc", ck_ring_enqueue_spmc, ck_ring_dequeue_spmc},
    {"mpsc", ck_ring_enqueue_mpsc, ck_ring_dequeue_mpsc},
    {"mpmc", ck_ring_enqueue_mpmc, ck_ring_dequeue_mpmc},
};

CHOOSE_CASE(struct variant)

static struct ck_ring_buffer buffer[ROOM];

static void *create(void)
{
    static struct ck_ring ring;
    ck_ring_init(&ring, ROOM);
    return &ring;
}

static glv_value enqueue(void *ring, glv_value item)
{
    const bool may = chosen->name[0] == 'm' || glv_fuzz_thread() == 0;
    return may && chosen->enqueue(ring, buffer, (void *)(intptr_t)glv_as_int(item)) ? glv_null() : glv_fuzz_skip();
}

static glv_value dequeue(void *ring, glv_value unused)
{
    if (chosen->name[2] == 's' && glv_fuzz_thread() != 1)
        return glv_fuzz_skip();
    void *item;
    return chosen->dequeue(ring, buffer, &item) ? glv_int((intptr_t)item) : glv_null();
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "enqueue", enqueue}, {GLV_STRONG_UPDATE, "dequeue", dequeue}, {0}};

const glv_fuzz_subject glv_subject = {
    .model = "queue", .create = create, .methods = methods, .flags = GLV_FUZZ_VOLATILE_IS_ATOMIC};
