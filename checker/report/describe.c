#include "report/describe.h"

#include "models/txn.h"
#include <inttypes.h>

enum { BRIEF_NAME = 32, NAME_TAIL = 16, BRIEF_PATH = 1024, LONG_METHOD = 6, ABBREVIATION = 3 };

const char *glv_describe_level(enum level level)
{
    return glv_level_names[level];
}

const char *glv_describe_kind(const struct event *event)
{
    static const char *const names[] = {"", "wu", "wr", "su", "sr", "pull", "merge"};
    return names[event->kind];
}

const char *glv_describe_edge(enum edge_kind kind)
{
    static const char *const names[] = {
        "returns-before", "session-order", "published-by", "snapshot", "value", "ww", "wr", "rw"};
    return names[kind];
}

void glv_describe_string(const char *bytes, size_t length, size_t limit, struct text *text)
{
    size_t kept = length < limit ? length : limit;
    while (kept > 0 && kept < length && ((unsigned char)bytes[kept] & 0xc0) == 0x80)
        kept--;
    glv_text_escaped(text, bytes, kept);
    if (kept < length)
        glv_text_add(text, "...");
}

void glv_describe_name(const struct values *values, atom name, struct text *text)
{
    if (glv_atom_type(values, name) != GLV_STRING) {
        glv_text_atom_brief(text, values, name, BRIEF_NAME);
        return;
    }
    /* Long names mostly differ in their last characters, so a cut keeps those too. */
    const char *bytes = glv_atom_string(values, name);
    size_t length = glv_atom_length(values, name);
    size_t tail = length > BRIEF_NAME + NAME_TAIL ? length - NAME_TAIL : 0;
    while (tail && tail < length && ((unsigned char)bytes[tail] & 0xc0) == 0x80)
        tail++;
    glv_describe_string(bytes, tail, BRIEF_NAME - strlen("..."), text);
    glv_text_escaped(text, bytes + tail, length - tail);
}

void glv_describe_tail(const struct values *values, atom value, size_t limit, struct text *text)
{
    atom spare[3];
    struct atoms items = atom_items(values, value, spare);
    size_t start = text->length;
    uint32_t first = items.count;
    for (; first && (first == items.count || text->length - start + items.count - first < limit * 3 / 4); first--)
        glv_text_atom_brief(text, values, items.at[first - 1], limit);
    text->length = start; /* that only measured them */
    if (!items.count) {
        glv_text_atom_brief(text, values, value, limit);
        return;
    }
    glv_text_add(text, first ? "[...," : "[");
    for (uint32_t i = first; i < items.count; i++) {
        glv_text_atom_brief(text, values, items.at[i], limit);
        glv_text_add(text, i + 1 < items.count ? "," : "]");
    }
}

/* "r(3)=[1,2] append(3,4)". False if the steps are malformed. */
static bool describe_steps(const struct object *object, const struct event *call, size_t limit, struct text *text)
{
    static const char *const actions[] = {[TXN_READ] = "r(", [TXN_WRITE] = "w(", [TXN_APPEND] = "append("};
    const struct values *values = object->values;
    atom spare[3], txn = is_checked(call) ? call->oval : call->ival;
    struct atoms steps = atom_items(values, txn, spare);
    if (!steps.count || (glv_txn_actions(values, txn) & 1U << TXN_MALFORMED))
        return false;
    size_t end = text->length + limit;
    for (uint32_t i = 0; i < steps.count; i++) {
        struct txn_step step = step_of(values, steps.at[i]);
        glv_text_add(text, i ? " " : "");
        if (text->length > end) {
            glv_text_add(text, "...");
            break;
        }
        glv_text_add(text, actions[step.action]);
        glv_text_atom_brief(text, values, step.key, limit / 2);
        bool shown = step.action != TXN_READ || (is_checked(call) && step.value != ATOM_NONE);
        glv_text_add(text, step.action != TXN_READ ? "," : shown ? ")=" : ")");
        if (shown)
            glv_describe_tail(values, step.value, limit / 4, text);
        glv_text_add(text, step.action != TXN_READ ? ")" : "");
    }
    return true;
}

void glv_describe_method(const struct object *object, uint32_t event, struct text *text)
{
    const struct event *call = &object->events[event];
    const char *name = is_sync(call) ? glv_describe_kind(call) : glv_method_of(object->model, call->method)->name;
    glv_describe_string(name, strlen(name), BRIEF_NAME, text);
}

void glv_describe_call(const struct object *object, uint32_t event, size_t limit, bool tight, struct text *text)
{
    const struct event *call = &object->events[event];
    if (is_sync(call)) {
        glv_describe_method(object, event, text);
        return;
    }
    if (is_transactional(object->model) && describe_steps(object, call, limit, text))
        return;
    const struct method *method = glv_method_of(object->model, call->method);
    bool built_in = !object->model->external;
    if (tight && built_in && strlen(method->name) > LONG_METHOD)
        glv_text_bytes(text, method->name, ABBREVIATION);
    else
        glv_describe_method(object, event, text);
    /* A transaction's result repeats its argument, and a guarded call's is only that it returned. */
    bool echoes = call->method == OP_TXN && is_checked(call) && glv_txn_echoes(object->values, call);
    if (call->ival != ATOM_NULL && (method->argument != FORM_NONE || !built_in) && !echoes) {
        glv_text_add(text, "(");
        glv_text_atom_brief(text, object->values, call->ival, limit);
        glv_text_add(text, ")");
    } else if (!tight) {
        glv_text_add(text, "()");
    }
    if ((is_checked(call) || is_refused(call)) && !(method->flags & METHOD_GUARDED)) {
        glv_text_add(text, tight ? "->" : " -> ");
        glv_text_atom_brief(text, object->values, call->oval, limit);
    }
}

void glv_describe_process(const struct trial *trial, const struct event *event, struct text *text)
{
    atom name = glv_history_process(trial->history, event->proc);
    if (name != ATOM_NULL)
        glv_describe_name(&trial->history->values, name, text);
}

void glv_describe_place(const struct trial *trial, const struct object *object, uint32_t event, struct text *text)
{
    uint32_t id = event_id(object, event);
    uint64_t line = glv_history_line(trial->history, id);
    const char *file = glv_history_file(trial->history, glv_history_place(trial->history, id), trial->file);
    if (line == 0) {
        glv_text_format(text, "event %" PRIu32, id);
    } else if (file) {
        glv_describe_string(file, strlen(file), BRIEF_PATH, text);
        glv_text_format(text, ":%" PRIu64, line);
    } else {
        glv_text_format(text, "line %" PRIu64, line);
    }
}

void glv_describe_sentence(const struct sentence *sentence, bool colour, struct text *text)
{
    for (const char *at = text_string(&sentence->text); *at; at++) {
        if (*at == CALL_MARK)
            glv_text_format(text, colour ? "\033[1m[%c]\033[0m" : "[%c]", *++at);
        else
            glv_text_bytes(text, at, 1);
    }
}

void glv_describe_proof(const struct explanation *explanation, struct text *text)
{
    uint32_t count = explanation->observed_count;
    uint32_t shown = 0;
    for (uint32_t i = 0; i < explanation->story->shown_count; i++)
        shown += explanation->story->shown[i].observed;
    if (count == 1)
        glv_text_add(text, "This result cannot be right, whatever the other calls returned.");
    else
        glv_text_format(text, "These %" PRIu32 " results cannot %s be right, whatever the other calls returned.", count,
                        count == 2 ? "both" : "all");
    if (shown < count)
        glv_text_format(text, " Only %" PRIu32 " %s shown; --json lists them all.", shown, shown == 1 ? "is" : "are");
    if (!explanation->minimal && !explanation->story->unshrunk)
        glv_text_add(text, " Fewer might do: shrinking ran out of budget.");
}
