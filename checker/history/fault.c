#include "history/fault.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { QUOTED_BYTES = 60, LONGEST_WORD = 24 };

/* Drops a character that the end of a buffer cut in two. */
static void trim_torn_character(char *text, size_t size)
{
    size_t length = strlen(text);
    if (length < size - 1)
        return;
    while (length && ((unsigned char)text[length - 1] & 0xc0) == 0x80)
        length--;
    text[length - (length && (unsigned char)text[length - 1] >= 0xc0)] = '\0';
}

__attribute__((format(printf, 2, 0))) static void append(struct fault *fault, const char *format, va_list arguments)
{
    size_t length = strlen(fault->message);
    (void)vsnprintf(fault->message + length, sizeof fault->message - length, format, arguments);
    trim_torn_character(fault->message, sizeof fault->message);
}

void glv_fault_set(struct fault *fault, uint64_t line, const char *format, ...)
{
    *fault = (struct fault){.line = line};
    va_list arguments;
    va_start(arguments, format);
    append(fault, format, arguments);
    va_end(arguments);
}

void glv_fault_append(struct fault *fault, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (fault->stop == STOP_NONE)
        append(fault, format, arguments);
    va_end(arguments);
}

void glv_warn(struct history *history, const void *kind, const char *format, ...)
{
    struct fault words = {0};
    va_list arguments;
    va_start(arguments, format);
    append(&words, format, arguments);
    va_end(arguments);
    size_t size = strlen(words.message) + 1;
    char *copy = NEW(&history->pool, char, size);
    history->warnings[history->warning_count++] =
        (struct warning){kind, copy ? memcpy(copy, words.message, size) : "there is no memory to word this warning"};
}

void glv_fault_stop(struct fault *fault, enum stop stop)
{
    const char *why = stop == STOP_MEMORY ? "out of memory" : stop == STOP_INTERRUPT ? "interrupted" : "out of time";
    glv_fault_set(fault, 0, "%s while reading", why);
    fault->stop = stop;
}

bool glv_in_time(const struct budget *budget, struct fault *fault)
{
    enum stop stop = glv_budget_poll(budget);
    if (stop != STOP_NONE)
        glv_fault_stop(fault, stop);
    return stop == STOP_NONE;
}

/* Releases the text's pool. */
static struct quote quote_of(struct text *text)
{
    struct quote quote;
    (void)snprintf(quote.text, sizeof quote.text, "%s", text->failed ? "..." : text_string(text));
    trim_torn_character(quote.text, sizeof quote.text);
    glv_pool_release(text->pool);
    return quote;
}

/* Quotations take a few bytes outside the budget, so that a message does not depend on how much of it is left. */
struct quote glv_quote_atom(const struct values *values, atom value)
{
    struct budget unlimited = {0};
    struct pool pool = pool_of(&unlimited);
    struct text text = text_of(&pool);
    glv_text_atom_brief(&text, values, value, QUOTED_BYTES);
    return quote_of(&text);
}

struct quote glv_quote_value(glv_value value)
{
    struct budget small = {.max_memory = 1 << 16};
    struct values values = values_of(&small);
    if (value.type == GLV_STRING && value.length > 2 * QUOTED_BYTES)
        value.length = 2 * QUOTED_BYTES;
    atom interned = glv_intern(&values, value);
    struct quote quote = {"a large value"};
    if (interned != ATOM_NONE)
        quote = glv_quote_atom(&values, interned);
    glv_values_release(&values);
    return quote;
}

struct quote glv_quote_bytes(const char *bytes, size_t length)
{
    struct budget unlimited = {0};
    struct pool pool = pool_of(&unlimited);
    struct text text = text_of(&pool);
    glv_text_escaped(&text, bytes, length < QUOTED_BYTES ? length : QUOTED_BYTES);
    glv_text_add(&text, length > QUOTED_BYTES ? "..." : "");
    return quote_of(&text);
}

struct quote glv_quote_place(const struct history *history, uint64_t place)
{
    const char *file = glv_history_file(history, place, NULL);
    size_t length = file ? strlen(file) : 0;
    size_t cut = length > QUOTED_BYTES ? length - QUOTED_BYTES : 0; /* the end of a path tells most */
    while (cut && ((unsigned char)file[cut] & 0xc0) == 0x80)
        cut++;
    struct quote quote;
    (void)snprintf(quote.text, sizeof quote.text, "%s%.78s%s%" PRIu64, cut ? "..." : "",
                   file ? glv_quote_bytes(file + cut, length - cut).text : "", file ? ":" : "line ",
                   line_of_place(place));
    return quote;
}

bool glv_spells(const char *text, size_t length, const char *word)
{
    size_t same = 0;
    while (same < length && word[same] && ascii_lower(text[same]) == word[same])
        same++;
    return same == length && !word[same];
}

/* Whether at most `slips` insertions, deletions, changes and swaps turn one string into the other. */
static bool within(const char *a, const char *b, int slips)
{
    for (; *a && *a == *b; a++)
        b++;
    if (!*a && !*b)
        return true;
    if (!slips--)
        return false;
    if ((*a && within(a + 1, b, slips)) || (*b && within(a, b + 1, slips)))
        return true;
    return *a && *b && (within(a + 1, b + 1, slips) || (a[0] == b[1] && a[1] == b[0] && within(a + 2, b + 2, slips)));
}

bool glv_resembles(const char *text, size_t length, const char *word)
{
    char plain[LONGEST_WORD + 1] = "";
    for (size_t i = 0, kept = 0; i < length && length <= LONGEST_WORD; i++) {
        if (!strchr("_- ", text[i]))
            plain[kept++] = ascii_lower(text[i]);
    }
    return *plain && within(plain, word, strlen(word) > 5 ? 2 : 1);
}
