/* The text of a file, a pipe or a buffer, as UTF-8: gzip and UTF-16 are undone here and nowhere else. */
#ifndef GLV_READ_SOURCE_H
#define GLV_READ_SOURCE_H

#include "history/fault.h"

/* One stage of decoding. */
struct source {
    /* Reads from 1 to `room` bytes, or 0 at the end and after a fault. `room` is at least LEAST_ROOM. */
    size_t (*read)(struct source *source, char *out, size_t room);
    struct pool *pool;
    struct fault *fault; /* shared by the stages, and all zeros until one fails */
    uint64_t size;       /* of the text, if that is known; otherwise 0 */
};

enum { LEAST_ROOM = 16 };

static inline bool source_failed(const struct source *source)
{
    return source->fault->message[0] != '\0';
}

/* Each lives in the pool, whose release closes the file. NULL after a fault. A stalled pipe is waited for only as long
 * as the pool's budget allows. */
struct source *glv_source_of_path(const char *path, struct pool *pool, struct fault *fault);
struct source *glv_source_of_bytes(const void *bytes, size_t length, struct pool *pool, struct fault *fault);
/* Adds the stages that the first bytes call for. */
struct source *glv_source_decoded(struct source *raw);

/* Reads until fewer than LEAST_ROOM bytes of room are left, or the end, which sets `*ended`. */
size_t glv_source_fill(struct source *source, char *out, size_t room, bool *ended);

/* For the stages' own files. */

/* A stage of `size` bytes that starts with a struct source and is otherwise zero. */
void *glv_stage_new(struct pool *pool, struct fault *fault, size_t size,
                    size_t (*read)(struct source *source, char *out, size_t room));
struct source *glv_stage_gunzip(struct source *below);
struct source *glv_stage_utf16(struct source *below, bool big_endian);

#endif
