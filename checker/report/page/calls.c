/* The calls of one object as data for the page, with what a known order says about each. */
#include "report/anomaly/context.h"
#include "report/describe.h"
#include "report/page/page.h"
#include "report/replay.h"

#include <inttypes.h>

enum { MAX_CALLS = 1500, LEAST_CALL_BYTES = 150, MAX_NOTES = 200, LABEL_VALUE = 24, DETAIL_VALUE = 160, MOMENTS = 3 };
enum { STATE_STEPS = 4000000, LATER_NOTES = 2 };

struct sheet {
    struct writer *writer;
    const struct trial *trial;
    struct context context; /* for its publishers and viewpoints */
    struct window window;
    uint32_t *position;             /* in the order, or NONE; NULL if no order is known */
    struct table rows;              /* event to its place in the window */
    struct text (*states)[MOMENTS]; /* for each call of the window */
};

static void keep_state(void *context, uint32_t event, enum moment moment, const struct state *state)
{
    struct sheet *sheet = context;
    if (state->model->print)
        state->model->print(state, &sheet->states[glv_table_get(&sheet->rows, event)][moment], DETAIL_VALUE);
}

static struct witness known_order(const struct finding *finding, enum level level)
{
    if (level == LEVEL_EVENTUAL)
        return (struct witness){0};
    if (finding->decision->verdict == VERDICT_CONSISTENT)
        return finding->decision->witness;
    return finding->explanation ? finding->explanation->story->lead_up : (struct witness){0};
}

/* Printing an unordered container looks at every item, and an opaque model may do anything. So where the state can be
 * large, only the most interesting calls get theirs. */
static uint32_t rows_with_states(const struct sheet *sheet, const struct witness *order)
{
    const struct object *object = sheet->context.object;
    const struct model *model = object->model;
    if (model->shape != SHAPE_OPAQUE && (model->shape != SHAPE_COLLECTION || is_sequential(model)))
        return sheet->window.calls.count;
    uint64_t size = glv_atom_length(object->values, object->init) + 1;
    uint64_t largest = size;
    uint64_t cost = size;
    for (uint32_t i = 0; i < order->count; i++) {
        const struct event *event = &object->events[order->ar[i]];
        if (event->method == OP_TAKE)
            size -= size > 1;
        else
            size += is_update(event);
        largest = size > largest ? size : largest;
        cost = sheet->window.wanted[order->ar[i]] ? largest : cost;
    }
    return (uint32_t)(STATE_STEPS / cost) + 1;
}

static bool follow_order(struct sheet *sheet, const struct witness *order)
{
    struct pool *pool = &sheet->context.pool;
    const struct object *object = sheet->context.object;
    sheet->position = NEW(pool, uint32_t, object->count);
    sheet->states = glv_alloc(pool, sheet->window.calls.count, sizeof *sheet->states);
    if (!sheet->position || !sheet->states || !glv_context_link(&sheet->context))
        return false;
    memset(sheet->position, 0xff, object->count * sizeof *sheet->position);
    for (uint32_t i = 0; i < order->count; i++)
        sheet->position[order->ar[i]] = i;
    for (uint32_t row = 0; row < sheet->window.calls.count; row++) {
        uint32_t *slot = glv_table_at(pool, &sheet->rows, sheet->window.calls.at[row]);
        if (!slot)
            return false;
        *slot = row;
        for (int moment = 0; moment < MOMENTS; moment++)
            sheet->states[row][moment] = text_of(pool);
    }
    for (uint32_t row = rows_with_states(sheet, order); row < sheet->window.calls.count; row++)
        sheet->window.wanted[sheet->window.calls.at[row]] = false;
    struct trial plain = *sheet->trial;
    plain.level = plain_level(plain.level);
    if (is_plain_level(plain.level)) /* otherwise a call does not meet the state just before it */
        glv_replay(&plain, object, order, &(struct audience){sheet->window.wanted, keep_state, sheet});
    return true;
}

static void write_position(const struct sheet *sheet, const char *key, uint32_t event)
{
    if (event != NONE && sheet->position[event] != NONE)
        glv_text_format(sheet->writer->text, ",\"%s\":%" PRIu32, key, sheet->position[event]);
}

static void write_order(const struct sheet *sheet, uint32_t row)
{
    static const char *const keys[MOMENTS] = {"global", "seen", "after"};
    uint32_t event = sheet->window.calls.at[row];
    write_position(sheet, "position", event);
    if (!is_plain_level(sheet->trial->level))
        return;
    write_position(sheet, "published", sheet->context.publisher[event]);
    write_position(sheet, "viewpoint", sheet->context.viewpoint[event]);
    for (int moment = 0; moment < MOMENTS; moment++) {
        const struct text *state = &sheet->states[row][moment];
        if (state->length == 0 || state->failed)
            continue;
        glv_describe_string(state->bytes, state->length, 2 * DETAIL_VALUE, &sheet->writer->words);
        glv_page_field(sheet->writer, keys[moment]);
    }
}

static void write_time(const struct sheet *sheet, const char *key, const char *shown_key, int64_t time)
{
    /* As a string: JavaScript's numbers would round it. */
    glv_text_format(&sheet->writer->words, "%" PRId64, time);
    glv_page_field(sheet->writer, key);
    glv_history_time(sheet->trial->history, time, &sheet->writer->words);
    glv_page_field(sheet->writer, shown_key);
}

/* Only where files are joined, since the page names the one file otherwise. */
static void write_file(const struct sheet *sheet, uint64_t place)
{
    const char *file = glv_history_file(sheet->trial->history, place, NULL);
    if (!file)
        return;
    glv_describe_string(file, strlen(file), DETAIL_VALUE, &sheet->writer->words);
    glv_page_field(sheet->writer, "file");
}

static void write_call(const struct sheet *sheet, uint32_t row)
{
    struct writer *writer = sheet->writer;
    const struct object *object = sheet->context.object;
    uint32_t index = sheet->window.calls.at[row];
    const struct event *event = &object->events[index];
    uint32_t id = event_id(object, index);
    glv_text_format(writer->text,
                    "%s\n{\"id\":%" PRIu32 ",\"index\":%" PRIu32 ",\"rank\":%" PRIu32 ",\"session\":%" PRIu32
                    ",\"line\":%" PRIu64 ",\"kind\":\"%s\",\"checked\":%d",
                    row > 0 ? "," : "", id, index, sheet->window.rank[index], event->proc,
                    glv_history_line(sheet->trial->history, id), glv_describe_kind(event), is_checked(event));
    write_file(sheet, glv_history_place(sheet->trial->history, id));
    glv_describe_process(sheet->trial, event, &writer->words);
    glv_page_field(writer, "proc");
    glv_describe_method(object, index, &writer->words);
    glv_page_field(writer, "type");
    glv_describe_call(object, index, LABEL_VALUE, false, &writer->words);
    glv_page_field(writer, "label");
    glv_text_atom_brief(&writer->words, object->values, event->ival, DETAIL_VALUE);
    glv_page_field(writer, "ival");
    glv_text_atom_brief(&writer->words, object->values, event->oval, DETAIL_VALUE);
    glv_page_field(writer, "oval");
    write_time(sheet, "start", "stime", event->stime);
    if (!is_pending(event))
        write_time(sheet, "end", "rtime", event->rtime);
    if (sheet->position)
        write_order(sheet, row);
    glv_text_add(writer->text, "}");
}

static void write_aside(const struct sheet *sheet, const struct aside *aside, const char *lead)
{
    struct writer *writer = sheet->writer;
    const struct values *values = sheet->context.object->values;
    glv_text_format(writer->text, "%s\n{\"line\":%" PRIu64, lead, line_of_place(aside->line));
    write_file(sheet, aside->line);
    write_time(sheet, "start", "stime", aside->stime);
    if (aside->what == ASIDE_FAILED_CALL)
        write_time(sheet, "end", "rtime", aside->rtime);
    glv_describe_name(values, aside->method, &writer->words);
    glv_page_field(writer, "type");
    glv_describe_name(values, aside->process, &writer->words);
    glv_page_field(writer, "proc");
    glv_text_atom_brief(&writer->words, values, aside->value, DETAIL_VALUE);
    glv_page_field(writer, "value");
    glv_text_add(writer->text, "}");
}

/* The annotations up to the end of the window, and the last ones if there are too many. The next few may be of interest
 * too, where a call never returned. */
static void write_notes(const struct sheet *sheet, size_t end)
{
    const struct history *history = sheet->trial->history;
    int64_t last = INT64_MIN;
    bool pending = false;
    for (uint32_t row = 0; row < sheet->window.calls.count; row++) {
        const struct event *event = &sheet->context.events[sheet->window.calls.at[row]];
        int64_t time = is_pending(event) ? event->stime : event->rtime;
        last = time > last ? time : last;
        pending |= is_pending(event);
    }
    struct text *text = sheet->writer->text;
    size_t count = 0;
    glv_text_add(text, ",\"notes\":[");
    bool whole = sheet->window.calls.count == sheet->context.object->count;
    for (size_t i = 0; pending && whole && i < history->asides.count && count < LATER_NOTES; i++)
        if (history->asides.at[i].what == ASIDE_ANNOTATION && history->asides.at[i].stime > last)
            write_aside(sheet, &history->asides.at[i], count++ ? "," : "");
    for (size_t i = history->asides.count; i-- > 0 && count < MAX_NOTES && text->length < end;)
        if (history->asides.at[i].what == ASIDE_ANNOTATION && history->asides.at[i].stime <= last)
            write_aside(sheet, &history->asides.at[i], count++ ? "," : "");
    glv_text_add(text, "]");
}

void glv_page_calls(struct writer *writer, const struct trial *trial, const struct finding *finding, size_t end)
{
    const struct object *object = finding->object;
    struct text *text = writer->text;
    struct sheet sheet = {
        .writer = writer,
        .trial = trial,
        .context = {.object = object,
                    .events = object->events,
                    .level = plain_level(trial->level),
                    .pool = pool_of(trial->budget)},
    };
    size_t room = end > text->length ? end - text->length : 0;
    size_t limit = MAX_SHOWN + room / LEAST_CALL_BYTES;
    struct witness order = known_order(finding, trial->level);
    if (!glv_choose_window(finding, limit < MAX_CALLS ? (uint32_t)limit : MAX_CALLS, &sheet.context.pool,
                           &sheet.window) ||
        (order.count > 0 && !follow_order(&sheet, &order))) {
        text->failed = true;
    } else {
        write_notes(&sheet, text->length + room / 8);
        if (finding->explanation && finding->explanation->story->failed_call)
            write_aside(&sheet, finding->explanation->story->failed_call, ",\"failed\":");
        glv_text_add(text, ",\"calls\":[");
        for (uint32_t row = 0; row < sheet.window.calls.count && (row < MAX_SHOWN || text->length < end); row++)
            write_call(&sheet, row);
        glv_text_add(text, "]");
    }
    glv_pool_release(&sheet.context.pool);
}
