#include "reading.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

void broken(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
    abort();
}

static char *extend(struct bytes *bytes, size_t length)
{
    if (!bytes->at || bytes->length + length >= bytes->capacity) {
        bytes->capacity = 2 * bytes->length + length + 1;
        char *grown = realloc(bytes->at, bytes->capacity);
        REQUIRE(grown);
        bytes->at = grown;
    }
    bytes->length += length;
    bytes->at[bytes->length] = '\0';
    return bytes->at + bytes->length - length;
}

void add_bytes(struct bytes *bytes, const void *more, size_t length)
{
    memcpy(extend(bytes, length), more, length);
}

void add_repeated(struct bytes *bytes, char byte, size_t count)
{
    memset(extend(bytes, count), byte, count);
}

void add_format(struct bytes *bytes, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    REQUIRE(length >= 0);
    add_bytes(bytes, text, (size_t)length);
    free(text);
}

void add_gzipped(struct bytes *bytes, const void *plain, size_t length)
{
    z_stream stream = {.next_in = (Bytef *)plain, .avail_in = (uInt)length};
    REQUIRE(deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, 16 + 10, 2, Z_DEFAULT_STRATEGY) == Z_OK);
    stream.avail_out = (uInt)deflateBound(&stream, length) + 32;
    stream.next_out = (Bytef *)extend(bytes, stream.avail_out);
    REQUIRE(deflate(&stream, Z_FINISH) == Z_STREAM_END);
    bytes->length -= stream.avail_out;
    deflateEnd(&stream);
}

static void check_object(const struct history *history, const struct object *object)
{
    REQUIRE(object->count && object->model && object->session_start[0] == 0);
    REQUIRE(object->session_start[object->sessions] == object->count);
    for (uint32_t session = 0; session < object->sessions; session++) {
        uint32_t start = object->session_start[session];
        REQUIRE(start < object->session_start[session + 1]);
        REQUIRE(!start || object->events[start - 1].proc < object->events[start].proc);
        for (uint32_t i = start; i < object->session_start[session + 1]; i++) {
            const struct event *event = &object->events[i];
            const struct method *method = glv_method_of(object->model, event->method);
            REQUIRE(object->ids[i] < history->event_count && event->stime <= event->rtime);
            REQUIRE(event->flags <= EVENT_PENDING && (!is_pending(event) || event->rtime == INT64_MAX));
            REQUIRE(is_sync(event) ? !event->method : method && !glv_call_objection(object->values, method, event));
            REQUIRE(i == start ||
                    (event[-1].proc == event->proc && event[-1].rtime <= event->stime && !is_pending(event - 1)));
        }
    }
}

static void summarise_event(const struct object *object, uint32_t index, struct text *text)
{
    static const char *const kinds[] = {"", "wu", "wr", "su", "sr", "pull", "merge"};
    const struct event *event = &object->events[index];
    bool new_session = index && event->proc != event[-1].proc;
    glv_text_format(text, "%s %" PRIu32 " %s", new_session ? " |" : "", object->ids[index], kinds[event->kind]);
    if (!is_sync(event)) {
        glv_text_format(text, " %s(", glv_method_of(object->model, event->method)->name);
        if (event->ival != ATOM_NULL)
            glv_text_atom(text, object->values, event->ival);
        glv_text_add(text, is_checked(event) ? ")=" : ")");
    }
    if (is_checked(event))
        glv_text_atom(text, object->values, event->oval);
    glv_text_add(text, is_pending(event) ? "..." : "");
}

static void add_details(const struct history *history, const struct event *event, struct text *text)
{
    glv_text_atom(text, &history->values, glv_history_process(history, event->proc));
    glv_text_format(text, " %" PRId64 " %" PRId64 " ", event->stime, event->rtime);
    glv_text_atom(text, &history->values, event->oval);
    glv_text_add(text, "\n");
}

static void describe(const struct history *history, struct outcome *outcome)
{
    struct budget unlimited = {0};
    struct pool pool = pool_of(&unlimited);
    struct text summary = text_of(&pool);
    struct text details = text_of(&pool);
    struct text lines = text_of(&pool);
    for (uint32_t number = 0; number < history->object_count; number++) {
        const struct object *object = &history->objects[number];
        check_object(history, object);
        glv_text_add(&summary, number ? "\n" : "");
        glv_text_atom(&summary, object->values, object->name);
        glv_text_format(&summary, " %s%s", object->model->name, object->init == ATOM_NULL ? "" : " from ");
        if (object->init != ATOM_NULL)
            glv_text_atom(&summary, object->values, object->init);
        glv_text_add(&summary, ":");
        for (uint32_t i = 0; i < object->count; i++) {
            summarise_event(object, i, &summary);
            add_details(history, &object->events[i], &details);
        }
    }
    for (uint32_t id = 0; id < history->event_count; id++)
        glv_text_format(&lines, "%s%" PRIu64, id ? " " : "", glv_history_line(history, id));
    glv_text_format(&details, "%zu asides\n%s", history->asides.count, text_string(&summary));
    outcome->summary = strdup(text_string(&summary));
    outcome->everything = strdup(text_string(&details));
    outcome->lines = strdup(text_string(&lines));
    outcome->events = history->event_count;
    outcome->skipped_reads = history->skipped_reads;
    glv_pool_release(&pool);
}

static void require_plain(const char *message)
{
    for (; *message; message++)
        REQUIRE((unsigned char)*message >= ' ' && *message != '\x7f');
}

static struct outcome conclude(struct outcome outcome, struct history *history)
{
    struct budget *budget = history->pool.budget;
    if (outcome.read)
        describe(history, &outcome);
    REQUIRE(outcome.read == !outcome.fault.message[0]);
    require_plain(outcome.fault.message);
    for (uint32_t i = 0; i < history->warning_count; i++)
        require_plain(history->warnings[i].message);
    glv_history_release(history);
    REQUIRE(atomic_load(&budget->used) == 0);
    return outcome;
}

struct outcome outcome_of_bytes(const void *bytes, size_t length, struct read_options options, struct budget *budget)
{
    struct budget unlimited = {0};
    struct history history;
    struct outcome outcome = {0};
    budget = budget ? budget : &unlimited;
    atomic_store(&budget->spare_threads, options.jobs - (options.jobs > 0));
    outcome.read = glv_read_bytes(bytes, length, &options, budget, &history, &outcome.fault);
    return conclude(outcome, &history);
}

struct outcome outcome_of_file(const char *path, struct read_options options, struct budget *budget)
{
    struct budget unlimited = {0};
    struct history history;
    struct outcome outcome = {0};
    outcome.read = glv_read_file(path, &options, budget ? budget : &unlimited, &history, &outcome.fault);
    return conclude(outcome, &history);
}

struct outcome outcome_of_joined(const char *const *paths, size_t count, struct read_options options,
                                 struct budget *budget)
{
    struct budget unlimited = {0};
    struct history history;
    struct outcome outcome = {0};
    outcome.read = glv_read_joined(paths, count, &options, budget ? budget : &unlimited, &history, &outcome.fault);
    return conclude(outcome, &history);
}

struct outcome outcome_of_events(const glv_event *events, size_t count, struct budget *budget)
{
    struct budget unlimited = {0};
    struct read_options options = {0};
    struct history history;
    struct outcome outcome = {0};
    outcome.read = glv_read_events(events, count, &options, budget ? budget : &unlimited, &history, &outcome.fault);
    return conclude(outcome, &history);
}

void forget(struct outcome outcome)
{
    free(outcome.summary);
    free(outcome.everything);
    free(outcome.lines);
}

bool alike(struct outcome a, struct outcome b)
{
    if (!a.read || !b.read)
        return a.read == b.read && a.fault.line == b.fault.line && a.fault.stop == b.fault.stop;
    return strcmp(a.everything, b.everything) == 0 && strcmp(a.lines, b.lines) == 0;
}
