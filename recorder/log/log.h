/* The recorder's insides. A log only grows, and each mark is published by one release store once it is complete, so
 * the writer can read a log at any moment, even if its thread has died in the middle of a call. */
#ifndef GLV_LOG_LOG_H
#define GLV_LOG_LOG_H

#include "log/mark.h"

#include <glv/record.h>

#include <pthread.h>
#include <stdatomic.h>

enum { FIRST_BYTES = 256, OBJECT_BUCKETS = 1024 };

/* One mapping. */
struct chunk {
    struct chunk *next;
    size_t size; /* with this header */
    uint8_t bytes[];
};

struct glv_log {
    glv_recorder *recorder;
    glv_log *next;
    int64_t proc;
    const struct object *object; /* if it is a probe's session */

    _Atomic uint64_t marks; /* how many are complete; odd while a call is open */
    atomic_int error;
    int64_t time; /* of the last mark */
    uint8_t *free, *end;
    struct chunk *first_chunk, *last_chunk; /* these follow `first` */
    struct site sites[GLV_MERGE][WAYS];
    uint8_t next_way[GLV_MERGE];

    uint8_t first[FIRST_BYTES]; /* so that a short-lived view costs no mapping */
    char apart[64];
};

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
