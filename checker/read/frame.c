#include "read/json.h"

/* To the closing quote, or to what cannot be in a string. */
static const char *skip_string(const char *text)
{
    for (;;) {
        unsigned run = plain_run(text);
        text += run;
        if (run == VECTOR_BYTES)
            continue;
        if (*text == '"' || (unsigned char)*text < ' ')
            return text;
        text += *text == '\\' && text[1] ? 2 : 1;
    }
}

static bool opens_events(const char *key, const char *quote)
{
    uint64_t lines = 0;
    if (!glv_spells(key, (size_t)(quote - key), "events"))
        return false;
    const char *colon = skip_blanks(quote + 1, &lines);
    return *colon == ':' && *skip_blanks(colon + 1, &lines) == '[';
}

enum outcome { FRAMED, TOO_DEEP, STOPPED_AT_ZERO };

/* It also stops at a bracket that cannot follow what came before, so that one torn line does not swallow the rest. */
static enum outcome find_end(const char *start, unsigned outer, bool may_be_document, struct frame *frame)
{
    const char *at = start;
    unsigned depth = 0;
    char previous = ',';
    for (bool done = false; !done && *at; at++) {
        char c = *at;
        if (c == '"') {
            const char *first = at + 1;
            if (!*(at = skip_string(first)))
                break;
            frame->is_document = may_be_document && depth == 1 && *at == '"' && opens_events(first, at);
            done = *at != '"' || !depth || frame->is_document;
        } else if (c == '{' || c == '[') {
            done = previous != ',' && previous != ':' && previous != '[';
            if (outer + ++depth > DEEPEST)
                return TOO_DEEP;
        } else if (c == '}' || c == ']') {
            done = !depth || !--depth;
        } else if (!depth) {
            done = at[1] && (is_blank(at[1]) || strchr(",]}", at[1]));
        }
        frame->marks += c == ',' || c == ':' || c == '{' || c == '[';
        previous = (char)(is_blank(c) ? previous : c);
        if (done) {
            frame->length = (size_t)(at + 1 - start);
            return FRAMED;
        }
    }
    frame->length = (size_t)(at - start);
    return STOPPED_AT_ZERO;
}

bool glv_json_frame(struct input *input, unsigned depth, bool may_be_document, struct frame *frame)
{
    for (;;) {
        *frame = (struct frame){0};
        enum outcome outcome = find_end(input->at, depth, may_be_document, frame);
        if (outcome == TOO_DEEP)
            return glv_input_too_deep(input);
        if (outcome == FRAMED)
            return frame->length <= LONGEST_RECORD || glv_input_too_long(input);
        if (frame->length < input_left(input))
            return glv_input_zero_byte(input, input->at + frame->length);
        if (!glv_input_more(input)) {
            frame->torn = true;
            return !input_failed(input);
        }
    }
}
