#include "log/json.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { DEPTH_MOST = 64, SCALAR_MOST = 32 };

static const char pairs[] = "00010203040506070809101112131415161718192021222324252627282930313233343536373839"
                            "40414243444546474849505152535455565758596061626364656667686970717273747576777879"
                            "8081828384858687888990919293949596979899";

char *glv_json_integer(char *to, int64_t integer)
{
    uint64_t rest = (uint64_t)integer;
    if (integer < 0) {
        *to++ = '-';
        rest = -rest;
    }
    char *end = to + 1;
    for (uint64_t power = 10; rest >= power; power *= 10) /* rest < 10^19, so this cannot wrap */
        end++;
    char *at = end;
    for (; rest >= 10; rest /= 100)
        memcpy(at -= 2, &pairs[rest % 100 * 2], 2);
    if (at > to)
        *to = (char)('0' + rest);
    return end;
}

/* The length of the valid sequence of two to four bytes at `text`, or 0. */
static size_t sequence_length(const unsigned char *text, size_t left)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
    if (text[0] < 0xc0 || text[0] > 0xf4 || length > left)
        return 0;
    uint32_t code = text[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    return code >= least[length] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) ? length : 0;
}

static char *escape(char *to, unsigned char byte)
{
    static const char hex[] = "0123456789abcdef";
    to = byte < 0x80 ? JSON_LITERAL(to, "\\u00") : JSON_LITERAL(to, "\\uef");
    *to++ = hex[byte >> 4];
    *to++ = hex[byte & 15];
    return to;
}

char *glv_json_string(char *to, const char *text, size_t length)
{
    const unsigned char *bytes = (const unsigned char *)text;
    *to++ = '"';
    for (size_t i = 0; i < length;) {
        if (bytes[i] >= 0x20 && bytes[i] < 0x7f) {
            if (bytes[i] == '"' || bytes[i] == '\\')
                *to++ = '\\';
            *to++ = text[i++];
            continue;
        }
        size_t valid = sequence_length(bytes + i, length - i);
        to = valid ? json_raw(to, text + i, valid) : escape(to, bytes[i]);
        i += valid ? valid : 1;
    }
    *to++ = '"';
    return to;
}

static char *real(char *to, double number)
{
    if (isnan(number))
        return JSON_LITERAL(to, "\"NaN\"");
    if (isinf(number))
        return number > 0 ? JSON_LITERAL(to, "\"Infinity\"") : JSON_LITERAL(to, "\"-Infinity\"");
    char text[2 * SCALAR_MOST];
    snprintf(text, sizeof text, "%.15g", number);
    if (strtod(text, NULL) != number)
        snprintf(text, sizeof text, "%.17g", number);
    /* Whatever else is there is the locale's decimal point. */
    for (const char *at = text; *at; at++) {
        if (strchr("0123456789+-e", *at))
            *to++ = *at;
        else if (to[-1] != '.')
            *to++ = '.';
    }
    return to;
}

static size_t children_of(glv_value value)
{
    return value.type == GLV_MAP ? 2 * (size_t)value.length : value.length;
}

static char *container(char *to, glv_value value)
{
    bool map = value.type == GLV_MAP;
    *to++ = map ? '{' : '[';
    for (size_t i = 0; i < children_of(value); i++) {
        if (i > 0)
            *to++ = map && i % 2 ? ':' : ',';
        to = glv_json_value(to, value.as.items[i]);
    }
    *to++ = map ? '}' : ']';
    return to;
}

char *glv_json_value(char *to, glv_value value)
{
    switch (value.type) {
    case GLV_BOOL:
        return value.as.integer ? JSON_LITERAL(to, "true") : JSON_LITERAL(to, "false");
    case GLV_INT:
        return glv_json_integer(to, value.as.integer);
    case GLV_REAL:
        return real(to, value.as.real);
    case GLV_STRING:
        return glv_json_string(to, value.as.string, value.length);
    case GLV_LIST:
    case GLV_MAP:
        return container(to, value);
    default:
        return JSON_LITERAL(to, "null");
    }
}

static size_t bound(glv_value value, unsigned depth)
{
    if ((unsigned)value.type > GLV_MAP || depth > DEPTH_MOST)
        return 0;
    if (value.type < GLV_STRING)
        return SCALAR_MOST;
    if (value.type == GLV_STRING)
        return 2 + JSON_EXPANSION_MOST * (size_t)value.length;
    size_t total = 2;
    for (size_t i = 0; i < children_of(value); i++) {
        bool is_key = value.type == GLV_MAP && i % 2 == 0;
        size_t child = bound(value.as.items[i], depth + 1);
        if (child == 0 || (is_key && value.as.items[i].type != GLV_STRING))
            return 0;
        total += child + 1;
    }
    return total;
}

size_t glv_json_bound(glv_value value)
{
    return bound(value, 0);
}
