/* The recorder's insides. A log only grows, and each part is published by one release store once it is complete, so
 * the writer can read a log at any moment, even if its thread has died in the middle of a call. */
#ifndef GLV_LOG_LOG_H
#define GLV_LOG_LOG_H

#include <glv/record.h>

#include <pthread.h>
#include <stdatomic.h>

enum { FIRST_ENTRIES = 16, OBJECT_BUCKETS = 1024 };

/* In place of a return time. Both are later than any instant. */
#define STILL_OPEN INT64_MAX
#define CANCELLED (INT64_MAX - 1)

/* Null, a boolean or an integer as it is; any other type as JSON text that ends in a zero byte. */
union datum {
    int64_t integer;
    const char *json;
};

static inline bool is_text(unsigned type)
{
    return type > GLV_INT;
}

struct entry {
    int64_t stime;
    _Atomic int64_t rtime; /* publishes oval, oval_type and unknown */
    const struct object *object;
    const char *type;
    union datum ival, oval;
    uint8_t kind, ival_type, oval_type;
    bool unknown;
};

/* One mapping, of entries or of text. */
struct chunk {
    struct chunk *next;
    size_t size; /* with this header */
};

struct glv_log {
    glv_recorder *recorder;
    glv_log *next;
    int64_t proc;
    const struct object *object; /* if it is a probe's session */

    _Atomic uint64_t count; /* of entries; publishes each but for its result, and the chunk that holds it */
    atomic_int error;
    struct entry *open, *free, *end;
    struct chunk *first_chunk, *last_chunk; /* of entries, after `first` */
    struct chunk *text_chunks;
    char *text, *text_end;

    struct entry first[FIRST_ENTRIES]; /* so that a short-lived view costs no mapping */
    char apart[64];
};

static inline struct entry *entries_of(struct chunk *chunk)
{
    return (struct entry *)(chunk + 1);
}

static inline struct entry *entries_end(struct chunk *chunk)
{
    return entries_of(chunk) + (chunk->size - sizeof *chunk) / sizeof(struct entry);
}

struct object {
    glv_probe probe;
    glv_recorder *recorder;
    struct object *next;
    size_t name_length, length;
    char json[]; /* its entry in the header, which starts with its name */
};

struct glv_recorder {
    int64_t origin; /* the clock at time 0 */
    _Atomic(glv_log *) logs;
    pthread_mutex_t declaring;
    _Atomic(struct object *) objects[OBJECT_BUCKETS];
};

void glv_log_free(glv_log *log);
void glv_log_probe(glv_probe *probe);

/* Zeroed memory straight from the system, or NULL. Safe in a signal handler, and whatever has happened to the heap. */
void *glv_map(size_t size);

#endif
