/* The recording path. */
#include "log/log.h"

#include "log/clock.h"
#include "log/json.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { LEAST_CHUNK = 4 << 10, MOST_CHUNK = 256 << 10 };

/* Keeps a path out of begin and end, whose every instruction is paid for in full between two fences. */
#define RARE __attribute__((noinline, cold))

void *glv_map(size_t size)
{
    int saved = errno; /* it may be the recorded call's */
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
#ifdef MADV_POPULATE_WRITE
    if (memory != MAP_FAILED && size <= MOST_CHUNK) /* cheaper than a fault for each page */
        madvise(memory, size, MADV_POPULATE_WRITE);
#endif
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
    log->end = log->first + FIRST_BYTES;
    log->time = recorder->origin;
    glv_log *newest = atomic_load(&recorder->logs);
    do {
        log->next = newest;
        log->proc = newest ? newest->proc + 1 : 0;
    } while (!atomic_compare_exchange_weak(&recorder->logs, &newest, log));
    return log;
}

void glv_log_free(glv_log *log)
{
    for (struct chunk *chunk = log->first_chunk, *next; chunk; chunk = next) {
        next = chunk->next;
        munmap(chunk, chunk->size);
    }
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

static bool grow(glv_log *log, size_t needed)
{
    struct chunk *last = log->last_chunk;
    size_t size = !last ? LEAST_CHUNK : last->size < MOST_CHUNK ? 2 * last->size : MOST_CHUNK;
    if (size <= sizeof *last + needed)
        size = sizeof *last + needed + 1;
    struct chunk *chunk = atomic_load(&log->error) ? NULL : glv_map(size);
    if (!chunk)
        return fail(log, ENOMEM);
    chunk->size = size;
    *(last ? &last->next : &log->first_chunk) = chunk;
    log->last_chunk = chunk;
    log->free = chunk->bytes;
    log->end = (uint8_t *)chunk + size;
    return true;
}

RARE static bool make_room_slowly(glv_log *log, glv_value value)
{
    size_t text = form_of(value) == FORM_JSON ? glv_json_bound(value) : 1;
    if (text == 0)
        return fail(log, EINVAL);
    return MARK_MOST + text < (size_t)(log->end - log->free) || grow(log, MARK_MOST + text);
}

/* Room for a mark that holds the value, and for one byte more: that stays NEXT_CHUNK if no further mark fits. */
static inline bool make_room(glv_log *log, glv_value value)
{
    return (form_of(value) != FORM_JSON && MARK_MOST < log->end - log->free) || make_room_slowly(log, value);
}

RARE static uint8_t *put_json(uint8_t *to, glv_value value)
{
    int saved = errno; /* it may be the recorded call's */
    to = (uint8_t *)glv_json_value((char *)to, value);
    errno = saved;
    *to = '\0';
    return to + 1;
}

static inline uint8_t *put_value(uint8_t *to, glv_value value)
{
    if (form_of(value) == FORM_JSON)
        return put_json(to, value);
    return glv_is_null(value) ? to : put_integer(to, value.as.integer);
}

/* Writes a begin mark's tag, and its site unless the log has that already. */
static inline uint8_t *put_site(glv_log *log, uint8_t *to, unsigned tag, glv_kind kind, struct site site)
{
    struct site *sites = log->sites[kind - 1];
    for (unsigned way = 0; way < WAYS; way++) {
        if (sites[way].type == site.type && sites[way].object == site.object) {
            *to = (uint8_t)(tag | way << WAY_SHIFT);
            return to + 1;
        }
    }
    unsigned way = log->next_way[kind - 1]++ % WAYS;
    sites[way] = site;
    *to++ = (uint8_t)(tag | way << WAY_SHIFT | NEW_SITE);
    memcpy(to, &site, sizeof site);
    return to + sizeof site;
}

static inline uint64_t marks_of(glv_log *log)
{
    return atomic_load_explicit(&log->marks, memory_order_relaxed);
}

static inline void publish(glv_log *log, uint8_t *to, int64_t time)
{
    log->free = put_integer(to, time - log->time);
    log->time = time;
    atomic_store_explicit(&log->marks, marks_of(log) + 1, memory_order_release); /* pairs with glv_cut_open() */
}

static inline void begin(glv_log *log, const struct object *object, glv_kind kind, const char *type, glv_value ival)
{
    if (marks_of(log) % 2 == 1 || !object || kind < GLV_WEAK_UPDATE || kind > GLV_MERGE || (!type && kind < GLV_PULL)) {
        fail(log, EINVAL);
        return;
    }
    if (!make_room(log, ival))
        return;
    unsigned tag = form_of(ival) | (unsigned)kind << KIND_SHIFT;
    uint8_t *to = put_value(put_site(log, log->free, tag, kind, (struct site){object, type}), ival);
    int64_t stime = clock_start();
    publish(log, to, stime);
    fence_stores();
}

static inline void settle(glv_log *log, int64_t rtime, glv_value oval, unsigned how)
{
    if (marks_of(log) % 2 == 0) {
        fail(log, EINVAL);
        return;
    }
    if (!make_room(log, oval))
        return;
    *log->free = (uint8_t)(form_of(oval) | how << KIND_SHIFT);
    publish(log, put_value(log->free + 1, oval), rtime);
}

static void session_end(void *session, glv_value oval, uint32_t flags)
{
    settle(session, clock_stop(), oval, flags & GLV_UNKNOWN ? END_UNKNOWN : END_RETURNED);
}

static void session_cancel(void *session)
{
    glv_log *log = session;
    settle(log, log->time, glv_null(), END_CANCELLED);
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
