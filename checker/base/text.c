#include "base/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Room for `more` bytes and the final zero. */
static bool make_room(struct text *text, size_t more)
{
    size_t needed = text->length + more + 1;
    if (!text->failed && needed > text->capacity && !glv_grow(text->pool, &text->bytes, &text->capacity, needed, 1))
        text->failed = true;
    return !text->failed;
}

void glv_text_bytes(struct text *text, const char *bytes, size_t length)
{
    if (!length || !make_room(text, length))
        return;
    memcpy(text->bytes + text->length, bytes, length);
    text->length += length;
    text->bytes[text->length] = '\0';
}

void glv_text_add(struct text *text, const char *string)
{
    glv_text_bytes(text, string, strlen(string));
}

void glv_text_format(struct text *text, const char *format, ...)
{
    char brief[128];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(brief, sizeof brief, format, arguments); // NOLINT(clang-analyzer-valist.Uninitialized)
    va_end(arguments);
    if (length < 0) {
        text->failed = true;
    } else if ((size_t)length < sizeof brief) {
        glv_text_bytes(text, brief, (size_t)length);
    } else if (make_room(text, (size_t)length)) {
        va_start(arguments, format);
        text->length += (size_t)vsnprintf(text->bytes + text->length, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
}

/* The length of the UTF-8 sequence at `bytes`, or 0 if there is none. */
static size_t decode(const unsigned char *bytes, size_t length, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    *code = bytes[0];
    if (*code < 0x80)
        return 1;
    size_t size = *code >= 0xf8 ? 0 : *code >= 0xf0 ? 4 : *code >= 0xe0 ? 3 : *code >= 0xc0 ? 2 : 0;
    if (!size || size > length)
        return 0;
    *code &= 0x7fU >> size;
    for (size_t i = 1; i < size; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3fU);
    }
    return *code < least[size] || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000) ? 0 : size;
}

/* Control characters, line separators, and those that reorder the text around them. */
static bool steers_display(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0x61c || code == 0x200e || code == 0x200f ||
           (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069) || code == 0xfeff;
}

/* Stops at the first character that would start at or after text length `end`, and then returns false. */
static bool escape(struct text *text, const char *bytes, size_t length, bool quoted, size_t end)
{
    for (size_t at = 0, size; at < length; at += size ? size : 1) {
        if (text->length >= end)
            return false;
        uint32_t code;
        size = decode((const unsigned char *)bytes + at, length - at, &code);
        if (!size)
            glv_text_add(text, "\xef\xbf\xbd");
        else if (code == '\n' || code == '\r' || code == '\t')
            glv_text_add(text, code == '\n' ? "\\n" : code == '\r' ? "\\r" : "\\t");
        else if (steers_display(code))
            glv_text_format(text, "\\u%04" PRIx32, code);
        else if (quoted && (code == '"' || code == '\\'))
            glv_text_format(text, "\\%c", (char)code);
        else
            glv_text_bytes(text, bytes + at, size);
    }
    return true;
}

static bool write_string(struct text *text, const char *bytes, size_t length, size_t end)
{
    glv_text_add(text, "\"");
    if (!escape(text, bytes, length, true, end))
        return false;
    glv_text_add(text, "\"");
    return true;
}

void glv_text_quoted(struct text *text, const char *bytes, size_t length)
{
    write_string(text, bytes, length, SIZE_MAX);
}

void glv_text_escaped(struct text *text, const char *bytes, size_t length)
{
    escape(text, bytes, length, false, SIZE_MAX);
}

void glv_format_real(char *digits, size_t size, double real)
{
    for (int precision = 15; precision <= 17; precision++) {
        if (snprintf(digits, size, "%.*g", precision, real) > 0 && strtod(digits, NULL) == real)
            break;
    }
    /* The host program's locale chooses the decimal mark, which may have several bytes. */
    char *mark = digits + strspn(digits, "-0123456789");
    const char *fraction = mark + strcspn(mark, "0123456789");
    if (*mark != 'e' && *fraction) {
        *mark = '.';
        memmove(mark + 1, fraction, strlen(fraction) + 1);
    }
}

/* JSON has no form for numbers that are not finite, so they become strings. */
void glv_text_real(struct text *text, double real)
{
    if (!isfinite(real)) {
        glv_text_add(text, isnan(real) ? "\"NaN\"" : real > 0 ? "\"Infinity\"" : "\"-Infinity\"");
        return;
    }
    char digits[40];
    glv_format_real(digits, sizeof digits, real);
    glv_text_add(text, digits);
}

/* A value in its public form. If it has a table, its items are those of the atom. */
struct node {
    glv_value value;
    const struct values *values;
    atom whole;
};

static struct node node_of(const struct values *values, atom whole)
{
    glv_value spare[2];
    glv_value value = glv_atom_value(values, whole, spare);
    if (value.type == GLV_LIST)
        value.as.items = NULL;
    return (struct node){value, values, whole};
}

static struct node item_of(struct node node, size_t index)
{
    return node.values ? node_of(node.values, glv_atom_item(node.values, node.whole, index))
                       : (struct node){.value = node.value.as.items[index]};
}

static bool write_value(struct text *text, struct node node, size_t end);

static bool write_key(struct text *text, struct node key, size_t end)
{
    if (key.value.type == GLV_STRING)
        return write_value(text, key, end);
    /* Quoting doubles the backslashes at each depth, so a key inside a key is left unquoted. */
    struct text inner = text_of(text->pool);
    inner.in_key = true;
    bool whole = write_value(text->in_key ? text : &inner, key, end);
    if (!text->in_key)
        whole = write_string(text, inner.bytes, inner.length, end) && whole;
    text->failed |= inner.failed;
    glv_free(text->pool, inner.bytes);
    return whole;
}

static bool write_collection(struct text *text, struct node node, size_t end)
{
    bool map = node.value.type == GLV_MAP;
    glv_text_add(text, map ? "{" : "[");
    for (size_t i = 0; i < node.value.length; i++) {
        glv_text_add(text, i ? "," : "");
        if (text->length >= end || text->failed || (map && !write_key(text, item_of(node, 2 * i), end)))
            return false;
        glv_text_add(text, map ? ":" : "");
        if (!write_value(text, item_of(node, map ? 2 * i + 1 : i), end))
            return false;
    }
    glv_text_add(text, map ? "}" : "]");
    return true;
}

/* False if it was cut off at text length `end`. */
static bool write_value(struct text *text, struct node node, size_t end)
{
    glv_value value = node.value;
    switch (value.type) {
    case GLV_STRING:
        return write_string(text, value.as.string, value.length, end);
    case GLV_LIST:
    case GLV_MAP:
        return write_collection(text, node, end);
    case GLV_REAL:
        glv_text_real(text, value.as.real);
        return true;
    case GLV_INT:
        glv_text_format(text, "%" PRId64, value.as.integer);
        return true;
    default:
        glv_text_add(text, value.type == GLV_NULL ? "null" : value.as.integer ? "true" : "false");
        return true;
    }
}

void glv_text_value(struct text *text, glv_value value)
{
    write_value(text, (struct node){.value = value}, SIZE_MAX);
}

void glv_text_atom(struct text *text, const struct values *values, atom value)
{
    write_value(text, node_of(values, value), SIZE_MAX);
}

void glv_text_atom_brief(struct text *text, const struct values *values, atom value, size_t limit)
{
    size_t end = limit > SIZE_MAX - text->length ? SIZE_MAX : text->length + limit;
    if (!write_value(text, node_of(values, value), end))
        glv_text_add(text, "...");
}
