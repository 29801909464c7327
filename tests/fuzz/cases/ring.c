/* A ring of messages, for many producers and one consumer, which is thread 0. A producer announces where it means to
 * write, and the consumer reads up to the least such place. But a producer that slept through a whole lap announces a
 * place in the middle of a message. That takes two pauses in one call, with many calls of the right threads between. */
#include "case.h"

#include <assert.h>

enum { ROOM = 16, NOWHERE = ROOM, THREADS = 4 };

static atomic_uint reserved, consumed, announced[THREADS] = {NOWHERE, NOWHERE, NOWHERE, NOWHERE};
static atomic_uchar bytes[ROOM];

static unsigned length_of(unsigned item)
{
    return 1 + item % 3;
}

static glv_value enqueue(void *object, glv_value argument)
{
    const unsigned item = (unsigned)glv_as_int(argument);
    unsigned start = reserved;
    bool fits;
    do {
        announced[glv_fuzz_thread()] = start % ROOM;
        fits = start + length_of(item) - consumed < ROOM;
    } while (fits && !atomic_compare_exchange_strong(&reserved, &start, start + length_of(item)));
    if (fits)
        bytes[start % ROOM] = (unsigned char)item;
    announced[glv_fuzz_thread()] = NOWHERE;
    return fits ? glv_null() : glv_fuzz_skip();
}

static glv_value dequeue(void *object, glv_value unused)
{
    if (glv_fuzz_thread() != 0)
        return glv_fuzz_skip();
    const unsigned start = consumed;
    unsigned ready = reserved - start;
    for (int thread = 0; thread < THREADS; thread++) {
        const unsigned place = announced[thread];
        if (place != NOWHERE && (place - start) % ROOM < ready)
            ready = (place - start) % ROOM;
    }
    if (ready == 0)
        return glv_fuzz_skip();
    const unsigned item = bytes[start % ROOM];
    assert(length_of(item) <= ready);
    consumed = start + length_of(item);
    return glv_int(item);
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "enqueue", enqueue}, {GLV_STRONG_UPDATE, "dequeue", dequeue}, {0}};

const glv_fuzz_subject glv_subject = {.model = "queue", .create = create_nothing, .methods = methods, .calls = 32};
