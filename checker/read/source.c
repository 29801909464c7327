#include "read/source.h"

void *glv_stage_new(struct pool *pool, struct fault *fault, size_t size,
                    size_t (*read)(struct source *source, char *out, size_t room))
{
    struct source *source = glv_zalloc(pool, size, 1);
    if (source)
        *source = (struct source){.read = read, .pool = pool, .fault = fault};
    else
        no_memory(fault);
    return source;
}

size_t glv_source_fill(struct source *source, char *out, size_t room, bool *ended)
{
    size_t length = 0;
    while (!*ended && room - length >= LEAST_ROOM) {
        bool may_go_on = !source_failed(source) && glv_in_time(source->pool->budget, source->fault);
        size_t more = may_go_on ? source->read(source, out + length, room - length) : 0;
        length += more;
        *ended = !more;
    }
    return length;
}

/* Some bytes, and then perhaps another source. */
struct prefix {
    struct source source;
    const char *bytes;
    size_t length;
    struct source *rest;
    char first[2 * LEAST_ROOM];
};

static size_t read_prefix(struct source *source, char *out, size_t room)
{
    struct prefix *prefix = (struct prefix *)source;
    if (!prefix->length)
        return prefix->rest ? prefix->rest->read(prefix->rest, out, room) : 0;
    size_t length = prefix->length < room ? prefix->length : room;
    memcpy(out, prefix->bytes, length);
    prefix->bytes += length;
    prefix->length -= length;
    return length;
}

struct source *glv_source_of_bytes(const void *bytes, size_t length, struct pool *pool, struct fault *fault)
{
    struct prefix *prefix = glv_stage_new(pool, fault, sizeof *prefix, read_prefix);
    if (!prefix)
        return NULL;
    prefix->bytes = bytes;
    prefix->source.size = prefix->length = length;
    return &prefix->source;
}

/* The same source, with its first bytes in view. */
static struct prefix *peek(struct source *below)
{
    struct prefix *prefix = below ? glv_stage_new(below->pool, below->fault, sizeof *prefix, read_prefix) : NULL;
    if (!prefix)
        return NULL;
    bool ended = false;
    prefix->bytes = prefix->first;
    prefix->length = glv_source_fill(below, prefix->first, sizeof prefix->first, &ended);
    prefix->rest = ended ? NULL : below;
    prefix->source.size = below->size;
    return prefix;
}

#define MAGIC(text) text, sizeof text - 1

static bool starts_with(const struct prefix *prefix, const char *magic, size_t length)
{
    return prefix->length >= length && memcmp(prefix->bytes, magic, length) == 0;
}

static bool skip(struct prefix *prefix, const char *magic, size_t length)
{
    bool found = starts_with(prefix, magic, length);
    prefix->bytes += found ? length : 0;
    prefix->length -= found ? length : 0;
    return found;
}

static const char *foreign_format(const struct prefix *prefix)
{
    static const char utf32[] = "is in the encoding UTF-32; save it as UTF-8";
    static const struct {
        const char *magic;
        size_t length;
        const char *complaint;
    } formats[] = {
        {MAGIC("\xff\xfe\0\0"), utf32},
        {MAGIC("\0\0\xfe\xff"), utf32},
        {MAGIC("{\0\0\0"), utf32},
        {MAGIC("\0\0\0{"), utf32},
        {MAGIC("\x1f\x8b"), "is gzipped twice; unpack it once with gunzip"},
        {MAGIC("\x28\xb5\x2f\xfd"), "is compressed with zstd; pipe it in with zstd -dc"},
        {MAGIC("\xfd\x37zXZ"), "is compressed with xz; pipe it in with xz -dc"},
        {MAGIC("BZh"), "is compressed with bzip2; pipe it in with bzip2 -dc"},
        {MAGIC("PK\3\4"), "is a zip archive; unpack it first, or if it is a spreadsheet, save it as CSV"},
        {MAGIC("\xd0\xcf\x11\xe0"), "is an Office document; save it as CSV"},
        {MAGIC("JEPSEN"), "is Jepsen's binary store; give the history.edn beside it, or their folder"},
        {MAGIC("version https://git-lfs"), "is a Git LFS pointer; fetch its contents with git lfs pull"},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        if (starts_with(prefix, formats[i].magic, formats[i].length))
            return formats[i].complaint;
    }
    return NULL;
}

/* Every format starts with ASCII, so UTF-16 shows even without its mark. */
static bool looks_like_utf16(const struct prefix *prefix, size_t high)
{
    const char *bytes = prefix->bytes;
    return prefix->length >= 4 && !bytes[high] && bytes[1 - high] && !bytes[2 + high] && bytes[3 - high];
}

struct source *glv_source_decoded(struct source *raw)
{
    struct prefix *prefix = peek(raw);
    if (prefix && starts_with(prefix, MAGIC("\x1f\x8b")))
        prefix = peek(glv_stage_gunzip(&prefix->source));
    if (!prefix)
        return NULL;
    const char *complaint = foreign_format(prefix);
    if (complaint) {
        glv_fault_set(raw->fault, 1, "the file %s", complaint);
        return NULL;
    }
    if (skip(prefix, MAGIC("\xff\xfe")) || looks_like_utf16(prefix, 1))
        return glv_stage_utf16(&prefix->source, false);
    if (skip(prefix, MAGIC("\xfe\xff")) || looks_like_utf16(prefix, 0))
        return glv_stage_utf16(&prefix->source, true);
    skip(prefix, MAGIC("\xef\xbb\xbf"));
    return &prefix->source;
}
