/* A map, a deque, a bounded queue, a read-write lock, a semaphore and a source of ids. With $FAULTY, each has a bug
 * that only its model's own arguments and calls can show. */
#include "case.h"

#include <pthread.h>
#include <semaphore.h>

enum { BUCKETS = 1024, ROOM = 64, CAPACITY = 2 };

static bool faulty;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* The map is a list of entries. Its bug: a remove also drops the others of its bucket. */
static struct entry {
    int64_t key, value;
} entries[ROOM];
static unsigned (*bucket_of)(int64_t key);

static unsigned by_low_bits(int64_t key)
{
    return (unsigned)(key % BUCKETS);
}

static unsigned by_mixing(int64_t key)
{
    const uint64_t product = (uint64_t)key * UINT64_C(0x9e3779b97f4a7c15);
    return (unsigned)((product ^ product >> 31) * UINT64_C(0xbf58476d1ce4e5b9) >> 54);
}

/* A value of 0 removes the key, and one of -1 leaves it alone. */
static glv_value exchange(int64_t key, int64_t value)
{
    pthread_mutex_lock(&lock);
    struct entry *entry = entries;
    while (entry->key && entry->key != key)
        entry++;
    const int64_t old = entry->value;
    *entry = (struct entry){key, value < 0 ? old : value};
    for (entry = entries; faulty && value == 0 && entry->key; entry++)
        entry->value = bucket_of(entry->key) == bucket_of(key) ? 0 : entry->value;
    pthread_mutex_unlock(&lock);
    return old ? glv_int(old) : glv_null();
}

static sem_t permits;
static pthread_rwlock_t shared_lock = PTHREAD_RWLOCK_INITIALIZER;
static int64_t items[2 * ROOM];
static int front = ROOM, back = ROOM;

#define METHOD(name) \
    static glv_value name(__attribute__((unused)) void *object, __attribute__((unused)) glv_value argument)

METHOD(put)
{
    return exchange(glv_as_int(glv_item(argument, 0)), glv_as_int(glv_item(argument, 1)));
}

METHOD(take_out)
{
    return exchange(glv_as_int(argument), 0);
}

METHOD(get)
{
    return exchange(glv_as_int(argument), -1);
}

METHOD(add)
{
    return glv_bool(glv_is_null(exchange(glv_as_int(argument), 1)));
}

METHOD(remove_element)
{
    return glv_bool(!glv_is_null(exchange(glv_as_int(argument), 0)));
}

/* The bug of the deque and the queue: others get in between looking and acting. */
static void pause_if_faulty(void)
{
    if (faulty) {
        pthread_mutex_unlock(&lock);
        pthread_mutex_lock(&lock);
    }
}

METHOD(push_front)
{
    pthread_mutex_lock(&lock);
    items[--front] = glv_as_int(argument);
    pthread_mutex_unlock(&lock);
    return glv_null();
}

METHOD(pop_back)
{
    pthread_mutex_lock(&lock);
    const glv_value item = back > front ? glv_int(items[back - 1]) : glv_null();
    pause_if_faulty();
    back -= !glv_is_null(item);
    pthread_mutex_unlock(&lock);
    return item;
}

METHOD(offer)
{
    pthread_mutex_lock(&lock);
    const bool room = back - front < CAPACITY;
    pause_if_faulty();
    if (room)
        items[--front] = glv_as_int(argument);
    pthread_mutex_unlock(&lock);
    return glv_bool(room);
}

METHOD(generate)
{
    pthread_mutex_lock(&lock);
    const int id = back;
    pause_if_faulty();
    back = id + 1;
    pthread_mutex_unlock(&lock);
    return glv_int(id);
}

METHOD(write_lock)
{
    (faulty ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(&shared_lock);
    return glv_null();
}

METHOD(read_lock)
{
    pthread_rwlock_rdlock(&shared_lock);
    return glv_null();
}

METHOD(unlock)
{
    pthread_rwlock_unlock(&shared_lock);
    return glv_null();
}

METHOD(take_permit)
{
    sem_wait(&permits);
    return glv_null();
}

METHOD(give_permit)
{
    sem_post(&permits);
    return glv_null();
}

#define SU GLV_STRONG_UPDATE
#define MAP_METHODS                             \
    {SU, "put", put}, {SU, "remove", take_out}, \
    {                                           \
        GLV_STRONG_READ, "get", get             \
    }

static const struct type {
    const char *name;
    char model[12], init[8];
    glv_fuzz_method methods[5];
} cases[] = {
    {"map", "map", "{}", {MAP_METHODS}},
    {"mixing-map", "map", "{}", {MAP_METHODS}},
    {"deque", "deque", "[]", {{SU, "push-front", push_front}, {SU, "pop-back", pop_back}}},
    {"unique-ids", "unique-ids", "null", {{SU, "generate", generate}}},
    {"rwlock",
     "rwlock",
     "null",
     {{SU, "acquire", write_lock},
      {SU, "release", unlock},
      {SU, "acquire-shared", read_lock},
      {SU, "release-shared", unlock}}},
    {"semaphore", "semaphore", "2", {{SU, "acquire", take_permit}, {SU, "release", give_permit}}},
    {"empty-semaphore", "semaphore", "0", {{SU, "acquire", take_permit}, {SU, "release", give_permit}}},
    {"bounded", "queue", "[]", {{SU, "enqueue", offer}}},
    {"set", "set", "[]", {{SU, "add", add}, {SU, "remove", remove_element}}},
};

CHOOSE_CASE(struct type)

static struct type described;

__attribute__((constructor)) static void describe(void)
{
    described = *chosen;
    faulty = getenv("FAULTY");
    bucket_of = strcmp(chosen->name, "mixing-map") == 0 ? by_mixing : by_low_bits;
}

static void *create(void)
{
    sem_init(&permits, 0, (unsigned)(described.init[0] == '2' ? 2 + faulty : 0));
    return NULL;
}

#ifndef BOUND
#define BOUND 0
#endif

const glv_fuzz_subject glv_subject = {.model = described.model,
                                      .init = described.init,
                                      .create = create,
                                      .methods = described.methods,
                                      .flags = FLAGS,
                                      .capacity = BOUND};
