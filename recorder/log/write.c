/* The trace format, version 1. Everything here is safe in a signal handler. */
#include "log/cut.h"
#include "log/json.h"

#include <errno.h>
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    BUFFER_SIZE = 256 << 10, /* stays in the cache until the kernel has copied it */
    FIXED_MOST = 256,        /* more than the keys, numbers and punctuation of one line */
    TYPE_MOST = 1024,
};

/* Invariant: after room() or text(), FIXED_MOST characters fit at the place that they return. */
struct output {
    int descriptor;
    int error; /* the first; nothing is written after it */
    char *buffer;
};

static void send(struct output *output, const char *bytes, size_t length)
{
    while (length > 0 && !output->error) {
        ssize_t written = write(output->descriptor, bytes, length);
        if (written > 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (written == 0) {
            output->error = EIO;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = output->descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            output->error = errno;
        }
    }
}

static char *flush(struct output *output, const char *at)
{
    send(output, output->buffer, (size_t)(at - output->buffer));
    return output->buffer;
}

static inline char *room(struct output *output, char *at, size_t length)
{
    return length + FIXED_MOST <= (size_t)(output->buffer + BUFFER_SIZE - at) ? at : flush(output, at);
}

static inline char *text(struct output *output, char *at, const char *json, size_t length)
{
    at = room(output, at, length);
    if (length + FIXED_MOST <= BUFFER_SIZE)
        return json_raw(at, json, length);
    send(output, json, length);
    return at;
}

static inline char *datum(struct output *output, char *at, const struct datum *value)
{
    if (value->form == FORM_NULL)
        return JSON_LITERAL(at, "null");
    if (value->form == FORM_INT)
        return glv_json_integer(at, value->integer);
    if (value->form == FORM_BOOL)
        return value->integer ? JSON_LITERAL(at, "true") : JSON_LITERAL(at, "false");
    return text(output, at, value->json, strlen(value->json));
}

static char *header(struct output *output, char *at, glv_recorder *recorder)
{
    at = JSON_LITERAL(at, "{\"format\":\"glv-trace\",\"version\":1,\"objects\":{");
    bool first = true;
    for (size_t i = 0; i < OBJECT_BUCKETS; i++) {
        for (const struct object *object = atomic_load(&recorder->objects[i]); object; object = object->next) {
            if (!first)
                *at++ = ',';
            at = text(output, at, object->json, object->length);
            first = false;
        }
    }
    return JSON_LITERAL(at, "},\"sealed\":true}\n");
}

static char *method(struct output *output, char *at, const struct call *call)
{
    if (call->kind == GLV_PULL)
        return JSON_LITERAL(at, ",\"kind\":\"pull\",\"type\":null");
    if (call->kind == GLV_MERGE)
        return JSON_LITERAL(at, ",\"kind\":\"merge\",\"type\":null");
    size_t length = strlen(call->site.type);
    if (length > TYPE_MOST) {
        output->error = output->error ? output->error : EINVAL;
        return at;
    }
    at = JSON_LITERAL(at, ",\"kind\":\"");
    *at++ = call->kind == GLV_WEAK_UPDATE || call->kind == GLV_WEAK_READ ? 'w' : 's';
    *at++ = call->kind == GLV_WEAK_UPDATE || call->kind == GLV_STRONG_UPDATE ? 'u' : 'r';
    at = JSON_LITERAL(at, "\",\"type\":");
    return glv_json_string(room(output, at, JSON_EXPANSION_MOST * length), call->site.type, length);
}

static char *line(struct output *output, char *at, const struct call *call)
{
    at = glv_json_integer(JSON_LITERAL(room(output, at, 0), "{\"proc\":"), call->proc);
    at = method(output, at, call);
    at = text(output, JSON_LITERAL(at, ",\"obj\":"), call->site.object->json, call->site.object->name_length);
    at = datum(output, JSON_LITERAL(at, ",\"ival\":"), &call->ival);
    at = JSON_LITERAL(at, ",\"oval\":");
    at = call->pending ? JSON_LITERAL(at, "null") : datum(output, at, &call->oval);
    at = glv_json_integer(JSON_LITERAL(at, ",\"stime\":"), call->stime);
    if (call->pending)
        return JSON_LITERAL(at, ",\"rtime\":null}\n");
    at = glv_json_integer(JSON_LITERAL(at, ",\"rtime\":"), call->rtime);
    return call->unknown ? JSON_LITERAL(at, ",\"unknown\":true}\n") : JSON_LITERAL(at, "}\n");
}

static void trace(struct output *output, struct cut *cut, glv_recorder *recorder)
{
    char *at = header(output, output->buffer, recorder);
    int64_t count = 0;
    for (struct call call; !output->error && glv_cut_next(cut, &call); count++)
        at = line(output, at, &call);
    at = glv_json_integer(JSON_LITERAL(room(output, at, 0), "{\"end\":"), count);
    flush(output, JSON_LITERAL(at, "}\n"));
}

int glv_recorder_write(glv_recorder *recorder, int descriptor)
{
    struct cut cut;
    int error = glv_cut_open(&cut, recorder);
    if (error)
        return error;
    struct output output = {.descriptor = descriptor, .buffer = glv_map(BUFFER_SIZE)};
    if (output.buffer) {
        trace(&output, &cut, recorder);
        munmap(output.buffer, BUFFER_SIZE);
    } else {
        output.error = ENOMEM;
    }
    glv_cut_close(&cut);
    return output.error;
}
