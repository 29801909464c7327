#include "instrument/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct span span_of(const char *text)
{
    return (struct span){text, strlen(text)};
}

struct span span_between(const char *start, const char *end)
{
    return (struct span){start, (size_t)(end - start)};
}

const char *end_of(struct span text)
{
    return text.at + text.size;
}

static struct span take_bytes(struct span *rest, size_t count)
{
    const struct span taken = {rest->at, count < rest->size ? count : rest->size};
    *rest = span_between(end_of(taken), end_of(*rest));
    return taken;
}

struct span trimmed(struct span text)
{
    while (take(&text, " ")) {
    }
    while (text.size > 0 && text.at[text.size - 1] == ' ')
        text.size--;
    return text;
}

bool equals(struct span text, const char *word)
{
    return text.size == strlen(word) && starts_with(text, word);
}

bool starts_with(struct span text, const char *prefix)
{
    return text.size >= strlen(prefix) && memcmp(text.at, prefix, strlen(prefix)) == 0;
}

bool contains(struct span text, const char *part)
{
    return memmem(text.at, text.size, part, strlen(part));
}

struct span after(struct span text, const char *mark)
{
    const char *found = memmem(text.at, text.size, mark, strlen(mark));
    return span_between(found ? found + strlen(mark) : end_of(text), end_of(text));
}

/* Of the quotation or bracket that starts the text, with its ends; otherwise 1. A quote inside a quotation is always
 * written as \22. */
static size_t size_of_group(struct span text)
{
    unsigned depth = 0;
    bool quoted = false;
    size_t size = 0;
    do {
        const char c = text.at[size++];
        if (c == '"')
            quoted = !quoted;
        else if (!quoted && (c == '(' || c == '[' || c == '{' || c == '<'))
            depth++;
        else if (!quoted && depth > 0 && (c == ')' || c == ']' || c == '}' || c == '>'))
            depth--;
    } while (size < text.size && (quoted || depth > 0));
    return size;
}

static struct span take_until_outermost(struct span *rest, const char *mark)
{
    const char *start = rest->at;
    while (rest->size > 0 && !starts_with(*rest, mark))
        take_bytes(rest, size_of_group(*rest));
    const struct span taken = span_between(start, rest->at);
    take(rest, mark);
    return taken;
}

struct span after_outermost(struct span text, const char *mark)
{
    take_until_outermost(&text, mark);
    return text;
}

bool take(struct span *rest, const char *prefix)
{
    const bool found = starts_with(*rest, prefix);
    if (found)
        take_bytes(rest, strlen(prefix));
    return found;
}

struct span take_line(struct span *rest)
{
    const char *newline = memchr(rest->at, '\n', rest->size);
    const struct span line = take_bytes(rest, newline ? (size_t)(newline - rest->at) : rest->size);
    take(rest, "\n");
    return line;
}

struct span take_word(struct span *rest)
{
    return take_until_outermost(rest, " ");
}

struct span take_field(struct span *rest)
{
    return trimmed(take_until_outermost(rest, ","));
}

struct span take_group(struct span *rest)
{
    const struct span group = take_bytes(rest, rest->size > 0 ? size_of_group(*rest) : 0);
    return group.size < 2 ? group : (struct span){group.at + 1, group.size - 2};
}

struct span take_name(struct span *rest)
{
    if (starts_with(*rest, "\""))
        return take_bytes(rest, size_of_group(*rest));
    size_t size = 0;
    while (size < rest->size && (isalnum((unsigned char)rest->at[size]) || strchr("-$._", rest->at[size])))
        size++;
    return take_bytes(rest, size);
}

/* A first word, and then the parameters of a function type, or an address space, each with its stars. */
struct span take_type(struct span *rest)
{
    const char *start = rest->at, *end = end_of(take_word(rest));
    while (starts_with(*rest, "(") || starts_with(*rest, "addrspace("))
        end = end_of(take_word(rest));
    return span_between(start, end);
}

struct span take_last_word(struct span *rest)
{
    const char *space = memrchr(rest->at, ' ', rest->size);
    const struct span word = span_between(space ? space + 1 : rest->at, end_of(*rest));
    *rest = span_between(rest->at, space ? space : rest->at);
    return word;
}

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("glv: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(1);
}
