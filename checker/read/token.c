#include "read/token.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* No double needs more significant digits than 768 to be rounded correctly, given whether any follow. */
enum { EXACT_DIGITS = 19, SIGNIFICANT_DIGITS = 800 };

struct decimal {
    const char *digits; /* with perhaps a point among them */
    const char *end;
    size_t count;
    uint64_t mantissa; /* their value, if count is at most EXACT_DIGITS */
    int64_t exponent;  /* of the last digit */
};

static const uint64_t powers_of_ten[] = {1,
                                         10,
                                         100,
                                         1000,
                                         10000,
                                         100000,
                                         1000000,
                                         10000000,
                                         100000000,
                                         1000000000,
                                         10000000000,
                                         100000000000,
                                         1000000000000,
                                         10000000000000,
                                         100000000000000,
                                         1000000000000000,
                                         10000000000000000};

static size_t take_digits(struct decimal *decimal)
{
    const char *start = decimal->end;
    for (unsigned run = VECTOR_BYTES; run == VECTOR_BYTES && (run = digit_run(decimal->end)); decimal->end += run)
        decimal->mantissa = decimal->mantissa * powers_of_ten[run] + sixteen_digits(decimal->end, run);
    decimal->count += (size_t)(decimal->end - start);
    return (size_t)(decimal->end - start);
}

static const char *take_exponent(const char *text, int64_t *exponent)
{
    bool negative = *text == '-';
    text += negative || *text == '+';
    if (!is_digit(*text))
        return NULL;
    int64_t size = 0;
    for (; is_digit(*text); text++)
        size = size < INT32_MAX ? size * 10 + (*text - '0') : size;
    *exponent += negative ? -size : size;
    return text;
}

/* strtod() gets the digits without the point, whose spelling depends on the locale. */
static double round_slowly(const struct decimal *decimal)
{
    char text[SIGNIFICANT_DIGITS + 32] = "0";
    size_t length = 1;
    int64_t exponent = decimal->exponent;
    for (const char *at = decimal->digits; at < decimal->end; at++) {
        if (*at == '.' || (*at == '0' && length == 1))
            continue;
        if (length < SIGNIFICANT_DIGITS) {
            text[length++] = *at;
        } else {
            text[length - 1] = (char)(*at == '0' ? text[length - 1] : '1');
            exponent++;
        }
    }
    (void)snprintf(text + length, sizeof text - length, "e%lld", (long long)exponent);
    return strtod(text, NULL);
}

#ifdef __SIZEOF_INT128__
/* The quotient is taken to over 54 bits, with the last one set if it is not exact, so converting it rounds correctly.
 */
static double divide_exactly(uint64_t mantissa, uint64_t divisor)
{
    int shift = 62 + __builtin_clzll(mantissa) - __builtin_clzll(divisor);
    __extension__ unsigned __int128 dividend = (unsigned __int128)mantissa << shift;
    uint64_t quotient = (uint64_t)(dividend / divisor);
    return ldexp((double)(int64_t)(quotient | (quotient * divisor != (uint64_t)dividend)), -shift);
}
#endif

static double round_decimal(const struct decimal *decimal)
{
    if (decimal->count > EXACT_DIGITS || decimal->exponent >= 0 || decimal->exponent < -16)
        return round_slowly(decimal);
#ifdef __SIZEOF_INT128__
    uint64_t divisor = powers_of_ten[-decimal->exponent];
    if (decimal->mantissa <= UINT64_C(1) << 53)
        return (double)decimal->mantissa / (double)divisor; /* both are exact */
    return divide_exactly(decimal->mantissa, divisor);
#else
    return round_slowly(decimal);
#endif
}

__attribute__((noinline)) static const char *any_number(const char *text, glv_value *value)
{
    bool negative = *text == '-';
    struct decimal decimal = {.digits = text + negative, .end = text + negative};
    if (!take_digits(&decimal) || (*decimal.digits == '0' && decimal.count > 1))
        return NULL;
    if (*decimal.end != '.' && (*decimal.end | ' ') != 'e') {
        bool fits = decimal.count <= EXACT_DIGITS && decimal.mantissa <= (uint64_t)INT64_MAX + negative;
        *value = fits ? glv_int((int64_t)(negative ? 0 - decimal.mantissa : decimal.mantissa)) : glv_null();
        return decimal.end;
    }
    if (*decimal.end == '.') {
        decimal.end++;
        decimal.exponent = -(int64_t)take_digits(&decimal);
        if (!decimal.exponent)
            return NULL;
    }
    const char *end = (*decimal.end | ' ') == 'e' ? take_exponent(decimal.end + 1, &decimal.exponent) : decimal.end;
    double real = round_decimal(&decimal);
    *value = isinf(real) ? glv_null() : glv_normal_number(negative ? -real : real);
    return end;
}

const char *glv_token_number(const char *text, glv_value *value)
{
    unsigned plain = plain_number_length(text);
    if (!plain)
        return any_number(text, value);
    *value = glv_int((int64_t)sixteen_digits(text, plain));
    return text + plain;
}

unsigned glv_utf8_length(const char *text)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char lead = (unsigned char)*text;
    unsigned length = lead >= 0xf8 || lead < 0xc0 ? 0 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    uint32_t code = lead & (0x7fU >> length);
    for (unsigned i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    return code < least[length] || code > 0x10ffff || code >> 11 == 0xd800 >> 11 ? 0 : length;
}

unsigned glv_utf8_write(uint32_t code, char *out)
{
    static const unsigned char leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    unsigned length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (unsigned i = length - 1; i > 0; i--, code >>= 6)
        out[i] = (char)(0x80 | (code & 0x3f));
    out[0] = (char)(leads[length] | code);
    return length;
}

static const char *take_unit(const char *text, uint32_t *unit)
{
    *unit = 0;
    for (int i = 1; i <= 4; i++) {
        int letter = text[i] | ' ';
        if (!is_digit(text[i]) && (letter < 'a' || letter > 'f'))
            return NULL;
        *unit = *unit << 4 | (uint32_t)(is_digit(text[i]) ? text[i] - '0' : letter - 'a' + 10);
    }
    return text + 5;
}

const char *glv_token_unicode(const char *text, uint32_t *code)
{
    text = take_unit(text, code);
    if (!text || *code >> 11 != 0xd800 >> 11)
        return text;
    uint32_t low = 0;
    text = *code < 0xdc00 && text[0] == '\\' && text[1] == 'u' ? take_unit(text + 1, &low) : NULL;
    *code = 0x10000 + ((*code & 0x3ff) << 10 | (low & 0x3ff));
    return low >> 10 == 0xdc00 >> 10 ? text : NULL;
}

bool glv_token_unescape(struct tree *tree, const char *text, size_t length, glv_value *value)
{
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    char *start = glv_tree_bytes(tree, length);
    char *out = start;
    for (const char *end = text + length; start && text < end;) {
        uint32_t code;
        const char *letter;
        if (*text != '\\') {
            *out++ = *text++;
        } else if ((letter = memchr(letters, text[1], sizeof letters - 1))) {
            *out++ = meanings[letter - letters];
            text += 2;
        } else if (text[1] == 'u' && (text = glv_token_unicode(text + 1, &code))) {
            out += glv_utf8_write(code, out);
        } else {
            return false;
        }
    }
    *value = string_of(start, (size_t)(out - start));
    return start != NULL;
}
