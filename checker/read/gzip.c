#include "read/source.h"

#include <limits.h>
#include <zlib.h>

enum { GZIP_WINDOW = 16 + MAX_WBITS };

struct gunzip {
    struct source source;
    struct source *below;
    z_stream stream;
    bool between_members;
    char packed[1 << 16];
};

/* zlib's memory is the pool's, so there is nothing to end. */
static void *allocate(void *pool, unsigned count, unsigned size)
{
    return glv_alloc(pool, count, size);
}

static void deallocate(void *pool, void *memory)
{
    glv_free(pool, memory);
}

/* False at the end of the input. */
static bool load(struct gunzip *gunzip)
{
    struct source *source = &gunzip->source;
    if (!glv_in_time(source->pool->budget, source->fault))
        return false;
    gunzip->stream.next_in = (Bytef *)gunzip->packed;
    gunzip->stream.avail_in = (uInt)gunzip->below->read(gunzip->below, gunzip->packed, sizeof gunzip->packed);
    if (!gunzip->stream.avail_in && !gunzip->between_members && !source_failed(source))
        return FAIL(source->fault, 0, "the gzip stream is cut short; copy the file again, or let its writer finish");
    return gunzip->stream.avail_in > 0;
}

static bool inflate_some(struct gunzip *gunzip)
{
    z_stream *stream = &gunzip->stream;
    if (gunzip->between_members) {
        /* Tapes and some archivers pad with zeros. */
        for (; stream->avail_in && !*stream->next_in; stream->avail_in--)
            stream->next_in++;
        if (!stream->avail_in)
            return true;
        inflateReset(stream);
    }
    int result = inflate(stream, Z_NO_FLUSH);
    gunzip->between_members = result == Z_STREAM_END;
    if (result == Z_MEM_ERROR)
        return no_memory(gunzip->source.fault);
    return result == Z_OK || result == Z_STREAM_END || result == Z_BUF_ERROR ||
           FAIL(gunzip->source.fault, 0, "the gzip stream is damaged (%s); copy the file again",
                stream->msg ? stream->msg : "no cause is given");
}

static size_t read_gunzipped(struct source *source, char *out, size_t room)
{
    struct gunzip *gunzip = (struct gunzip *)source;
    z_stream *stream = &gunzip->stream;
    uInt offered = room < UINT_MAX ? (uInt)room : UINT_MAX;
    stream->next_out = (Bytef *)out;
    stream->avail_out = offered;
    while (!source_failed(source) && inflate_some(gunzip) && stream->avail_out == offered) {
        if (!stream->avail_in && !load(gunzip))
            break;
    }
    return offered - stream->avail_out;
}

struct source *glv_stage_gunzip(struct source *below)
{
    struct gunzip *gunzip = glv_stage_new(below->pool, below->fault, sizeof *gunzip, read_gunzipped);
    if (!gunzip)
        return NULL;
    gunzip->below = below;
    gunzip->stream = (z_stream){.zalloc = allocate, .zfree = deallocate, .opaque = below->pool};
    if (inflateInit2(&gunzip->stream, GZIP_WINDOW) == Z_OK)
        return &gunzip->source;
    no_memory(below->fault);
    return NULL;
}
