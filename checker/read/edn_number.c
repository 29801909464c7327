/* Clojure's numbers. Those that no int64_t or double tells apart from their neighbours become strings. */
#include "read/edn.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Decimals of so many digits, within these powers of ten, all round to different doubles. */
enum { DOUBLE_DIGITS = 15, DOUBLE_EXPONENT = 290 };
enum { INTEGER_DIGITS = 19, EXPONENT_ROOM = 24 };

/* The number `digits` times ten to the `exponent`. The digits neither start nor end with 0, so zero has none. */
struct decimal {
    char *digits;
    size_t count;
    int64_t exponent;
};

/* Requires JSON's syntax, without the sign, and room for the digits. */
static void normalise(const char *text, const char *end, struct decimal *decimal)
{
    for (bool fraction = false; text < end && (*text | ' ') != 'e'; text++) {
        decimal->exponent -= fraction;
        fraction |= *text == '.';
        if (is_digit(*text) && (decimal->count || *text != '0'))
            decimal->digits[decimal->count++] = *text;
    }
    long long written = text < end ? strtoll(text + 1, NULL, 10) : 0;
    if (llabs(written / 2) < INT64_MAX / 4)
        decimal->exponent += written;
    else
        decimal->exponent = written;
    for (; decimal->count && decimal->digits[decimal->count - 1] == '0' && decimal->exponent < INT64_MAX;
         decimal->exponent++)
        decimal->count--;
}

/* Completes the digits, in place, to the one spelling that the number has here. Returns its length. */
static size_t spell(const struct decimal *decimal)
{
    char *digits = decimal->digits;
    size_t count = decimal->count;
    if (decimal->exponent >= 0 && decimal->exponent <= INTEGER_DIGITS) {
        memset(digits + count, '0', (size_t)decimal->exponent);
        return count + (size_t)decimal->exponent;
    }
    if (decimal->exponent > 0 || decimal->exponent <= -(int64_t)count)
        return count + (size_t)snprintf(digits + count, EXPONENT_ROOM, "e%" PRId64, decimal->exponent);
    size_t point = count - (size_t)-decimal->exponent;
    memmove(digits + point + 1, digits + point, count - point);
    digits[point] = '.';
    return count + 1;
}

/* A BigDecimal without its M. `value` holds the nearest double, and keeps it if that is near enough. */
static bool make_exact(struct tree *tree, const char *text, const char *end, glv_value *value)
{
    size_t room = (size_t)(end - text) + EXPONENT_ROOM + PADDING;
    char *spelling = glv_tree_bytes(tree, room);
    if (!spelling)
        return false;
    memset(spelling, 0, room);
    size_t sign = *text == '-';
    *spelling = '-';
    struct decimal decimal = {.digits = spelling + sign};
    normalise(text + sign, end, &decimal);
    if (!decimal.count) {
        *value = glv_int(0);
        return true;
    }
    size_t length = sign + spell(&decimal);
    spelling[length] = '\0';
    glv_value whole = glv_null();
    if (decimal.exponent >= 0 && decimal.exponent <= INTEGER_DIGITS)
        glv_token_number(spelling, &whole);
    if (whole.type == GLV_INT)
        *value = whole;
    else if (decimal.count > DOUBLE_DIGITS || decimal.exponent < -DOUBLE_EXPONENT || decimal.exponent > DOUBLE_EXPONENT)
        *value = string_of(spelling, length);
    else if (value->type == GLV_NULL)
        *value = glv_real(strtod(spelling, NULL)); /* an integer beyond 64 bits, so no locale's point is in it */
    return true;
}

bool glv_edn_number(struct tree *tree, const char *text, const char *end, glv_value *value)
{
    bool exact = end[-1] == 'M';
    text += *text == '+';
    end -= exact || end[-1] == 'N';
    if (glv_token_number(text, value) == end && (exact || value->type != GLV_NULL))
        return !exact || make_exact(tree, text, end, value);
    const char *digits = text + (*text == '-');
    char *stop = NULL;
    if (digits[0] == '0' && (digits[1] | ' ') == 'x' && end - digits <= 17)
        *value = glv_int(strtoll(text, &stop, 16));
    if (stop != end)
        *value = string_of(text, (size_t)(end - text));
    return true;
}
