/* The recording path. */
#include "log/log.h"

#include "log/clock.h"
#include "log/json.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { LEAST_CHUNK = 16 << 10, MOST_CHUNK = 1 << 20 };

#ifndef MAP_POPULATE
#define MAP_POPULATE 0
#endif

/* Populated at once, since a page fault for every 70 events would cost more than storing them. */
void *glv_map(size_t size)
{
    int saved = errno; /* it may be the recorded call's */
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    errno = saved;
    return memory == MAP_FAILED ? NULL : memory;
}

glv_log *glv_record_open(glv_recorder *recorder)
{
    glv_log *log = calloc(1, sizeof *log);
    if (!log)
        return NULL;
    log->recorder = recorder;
    log->free = log->first;
    log->end = log->first + FIRST_ENTRIES;
    glv_log *newest = atomic_load(&recorder->logs);
    do {
        log->next = newest;
        log->proc = newest ? newest->proc + 1 : 0;
    } while (!atomic_compare_exchange_weak(&recorder->logs, &newest, log));
    return log;
}

static void unmap_all(struct chunk *chunk)
{
    while (chunk) {
        struct chunk *next = chunk->next;
        munmap(chunk, chunk->size);
        chunk = next;
    }
}

void glv_log_free(glv_log *log)
{
    unmap_all(log->first_chunk);
    unmap_all(log->text_chunks);
    free(log);
}

/* Keeps the first error. It is stored before the call that goes unrecorded starts, so a writer that sees any effect of
 * that call sees the error too. */
static bool fail(glv_log *log, int error)
{
    if (atomic_load(&log->error) == 0)
        atomic_store(&log->error, error);
    return false;
}

static struct chunk *chunk_after(const struct chunk *previous, size_t needed)
{
    size_t size = !previous ? LEAST_CHUNK : previous->size < MOST_CHUNK ? 2 * previous->size : MOST_CHUNK;
    if (size < sizeof *previous + needed)
        size = sizeof *previous + needed;
    struct chunk *chunk = glv_map(size);
    if (chunk)
        chunk->size = size;
    return chunk;
}

static bool grow(glv_log *log)
{
    struct chunk *chunk = chunk_after(log->last_chunk, sizeof(struct entry));
    if (!chunk)
        return fail(log, ENOMEM);
    *(log->last_chunk ? &log->last_chunk->next : &log->first_chunk) = chunk;
    log->last_chunk = chunk;
    log->free = entries_of(chunk);
    log->end = entries_end(chunk);
    return true;
}

static bool store_text(glv_log *log, glv_value value, union datum *datum)
{
    size_t bound = glv_json_bound(value);
    if (bound == 0)
        return fail(log, EINVAL);
    if (!log->text || (size_t)(log->text_end - log->text) <= bound) {
        struct chunk *chunk = chunk_after(log->text_chunks, bound + 1);
        if (!chunk)
            return fail(log, ENOMEM);
        chunk->next = log->text_chunks;
        log->text_chunks = chunk;
        log->text = (char *)(chunk + 1);
        log->text_end = (char *)chunk + chunk->size;
    }
    int saved = errno;
    datum->json = log->text;
    log->text = glv_json_value(log->text, value);
    *log->text++ = '\0';
    errno = saved;
    return true;
}

static inline bool store(glv_log *log, glv_value value, union datum *datum, uint8_t *type)
{
    *type = (uint8_t)value.type;
    if (is_text(value.type))
        return store_text(log, value, datum);
    datum->integer = value.as.integer;
    return true;
}

static inline void begin(glv_log *log, const struct object *object, glv_kind kind, const char *type, glv_value ival)
{
    if (log->open || !object || kind < GLV_WEAK_UPDATE || kind > GLV_MERGE || (!type && kind < GLV_PULL)) {
        fail(log, EINVAL);
        return;
    }
    if (log->free == log->end && !grow(log))
        return;
    struct entry *entry = log->free;
    if (!store(log, ival, &entry->ival, &entry->ival_type))
        return;
    entry->object = object;
    entry->type = type;
    entry->kind = (uint8_t)kind;
    atomic_init(&entry->rtime, STILL_OPEN);
    log->open = log->free++;
    entry->stime = clock_now();
    uint64_t count = atomic_load_explicit(&log->count, memory_order_relaxed);
    atomic_store_explicit(&log->count, count + 1, memory_order_release); /* pairs with the writer's load */
    fence_after_clock();
}

static inline void settle(glv_log *log, int64_t rtime, glv_value oval, bool unknown)
{
    struct entry *entry = log->open;
    if (!entry) {
        fail(log, EINVAL);
        return;
    }
    log->open = NULL;
    entry->unknown = unknown;
    if (store(log, oval, &entry->oval, &entry->oval_type))
        atomic_store_explicit(&entry->rtime, rtime, memory_order_release); /* pairs with the writer's load */
}

static void session_end(void *session, glv_value oval, uint32_t flags)
{
    fence_before_clock();
    settle(session, clock_now(), oval, flags & GLV_UNKNOWN);
}

static void session_cancel(void *session)
{
    settle(session, CANCELLED, glv_null(), false);
}

void glv_record_begin(glv_log *log, glv_probe *object, glv_kind kind, const char *type, glv_value ival)
{
    begin(log, (const struct object *)object, kind, type, ival);
}

void glv_record_end(glv_log *log, glv_value oval)
{
    session_end(log, oval, 0);
}

void glv_record_end_unknown(glv_log *log)
{
    session_end(log, glv_null(), GLV_UNKNOWN);
}

void glv_record_cancel(glv_log *log)
{
    session_cancel(log);
}

static void *session_open(glv_probe *probe)
{
    const struct object *object = (const struct object *)probe;
    glv_log *log = glv_record_open(object->recorder);
    if (log)
        log->object = object;
    return log;
}

static void session_begin(void *session, glv_kind kind, const char *type, glv_value ival)
{
    glv_log *log = session;
    begin(log, log->object, kind, type, ival);
}

/* A log stays until its recorder goes. */
static void session_close(void *session)
{
    (void)session;
}

void glv_log_probe(glv_probe *probe)
{
    *probe = (glv_probe){
        .open = session_open,
        .begin = session_begin,
        .end = session_end,
        .cancel = session_cancel,
        .close = session_close,
    };
}
