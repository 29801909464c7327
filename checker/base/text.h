/* A growing string. Appending never fails on the spot: look at `failed` once, at the end. */
#ifndef GLV_BASE_TEXT_H
#define GLV_BASE_TEXT_H

#include "base/atom.h"

struct text {
    struct pool *pool;
    char *bytes; /* ends in a zero byte; NULL while empty */
    size_t length;
    size_t capacity;
    bool failed;
    bool in_key; /* it holds the JSON of a key that is no string */
};

static inline struct text text_of(struct pool *pool)
{
    return (struct text){.pool = pool};
}

static inline const char *text_string(const struct text *text)
{
    return text->bytes ? text->bytes : "";
}

void glv_text_bytes(struct text *text, const char *bytes, size_t length);
void glv_text_add(struct text *text, const char *string);
__attribute__((format(printf, 2, 3))) void glv_text_format(struct text *text, const char *format, ...);

/* With the fewest digits that read back as the same number, and a point in any locale. Needs 40 bytes. */
void glv_format_real(char *digits, size_t size, double real);

/* A JSON string in quotes, which is also safe on a terminal: control and bidirectional characters are escaped, and
 * bytes that are not UTF-8 become U+FFFD. */
void glv_text_quoted(struct text *text, const char *bytes, size_t length);
/* The same without the quotes, and leaving `"` and `\` alone: for a name inside a message. */
void glv_text_escaped(struct text *text, const char *bytes, size_t length);
/* As JSON, whatever the locale. */
void glv_text_real(struct text *text, double real);
/* The value as JSON. A key that is not a string is written as a string of its JSON. */
void glv_text_atom(struct text *text, const struct values *values, atom value);
void glv_text_value(struct text *text, glv_value value);
/* The same for a message: cut off with "..." after about `limit` bytes. */
void glv_text_atom_brief(struct text *text, const struct values *values, atom value, size_t limit);

#endif
