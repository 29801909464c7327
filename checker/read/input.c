#include "read/input.h"

/* The first load is small, so that a small file touches few pages. */
enum { FIRST_LOAD = 16 << 10 };

static bool make_room(struct input *input, size_t room)
{
    size_t left = input->buffer ? input_left(input) : 0;
    if (left && input->at != input->buffer)
        memmove(input->buffer, input->at, left);
    char *buffer = input->buffer;
    if (left + room > input->capacity && (buffer = glv_resize(input->pool, buffer, left + room + PADDING, 1))) {
        input->buffer = buffer;
        input->capacity = left + room;
    }
    input->at = input->buffer;
    input->end = input->buffer ? input->buffer + left : NULL;
    return buffer || no_memory(input->fault);
}

static char *end_of(struct input *input)
{
    return input->buffer + (input->end - input->buffer);
}

static void extend(struct input *input, size_t length)
{
    input->end += length;
    memset(end_of(input), 0, PADDING);
}

bool glv_input_more(struct input *input)
{
    size_t left = input->buffer ? input_left(input) : 0;
    if (input_failed(input))
        return false;
    if (left > LONGEST_RECORD)
        return glv_input_too_long(input);
    size_t length = 0;
    if (!input->ended) {
        /* A parser starts its record again after each load, so loads grow with the record. */
        size_t room = input->loaded < FIRST_LOAD ? FIRST_LOAD : input->loaded;
        room = room < input->load ? room : input->load;
        room = room < left ? left : room;
        room = left + room > LONGEST_RECORD + FIRST_LOAD ? LONGEST_RECORD + FIRST_LOAD - left : room;
        if (!make_room(input, room))
            return false;
        length = glv_source_fill(input->source, end_of(input), room, &input->ended);
        input->loaded += length;
        extend(input, length);
    }
    if (!length && source_failed(input->source)) {
        *input->fault = *input->source->fault;
        input->fault->line = input->fault->stop == STOP_NONE ? glv_input_line_of(input, input->end) : 0;
    }
    return length > 0;
}

bool glv_input_append(struct input *input, const char *text, size_t length)
{
    if (!make_room(input, length))
        return false;
    memcpy(end_of(input), text, length);
    extend(input, length);
    return true;
}

uint64_t glv_input_line_of(const struct input *input, const char *place)
{
    uint64_t line = input->line;
    for (const char *at = input->at; at < place && (at = memchr(at, '\n', (size_t)(place - at))); at++)
        line++;
    return line;
}

void glv_input_advance(struct input *input, const char *to)
{
    input->line = glv_input_line_of(input, to);
    input->at = to;
}

bool glv_input_skip_blanks(struct input *input)
{
    static const char mark[] = "\xef\xbb\xbf";
    for (size_t skipped = 0;;) {
        const char *at = input->at;
        for (; is_blank(*at) || (*at == *mark && memcmp(at, mark, sizeof mark - 1) == 0); at += *at == *mark ? 3 : 1)
            input->line += *at == '\n';
        skipped += (size_t)(at - input->at);
        input->at = at;
        if (skipped > LONGEST_RECORD)
            return FAIL(input->fault, input->line, "more than %d MiB of white space", LONGEST_RECORD >> 20);
        if (input_left(input) >= sizeof mark || !glv_input_more(input))
            return input->at < input->end && !input_failed(input);
    }
}

bool glv_input_too_long(struct input *input)
{
    return FAIL(input->fault, input->line,
                "a line or entry is longer than the limit of %d MiB; is a bracket or quote left open?",
                LONGEST_RECORD >> 20);
}

bool glv_input_too_deep(struct input *input)
{
    return FAIL(input->fault, input->line, "values are nested deeper than the limit of %d levels", DEEPEST);
}

bool glv_input_zero_byte(struct input *input, const char *place)
{
    return FAIL(
        input->fault, glv_input_line_of(input, place),
        "a zero byte: the file was damaged, as by a crash, or mixes encodings; it must be all UTF-8 or all UTF-16");
}
