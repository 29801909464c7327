/* The numbers and strings that JSON and EDN have in common. Text must be followed by PADDING zero bytes, so that
 * nothing here needs to know where it ends. */
#ifndef GLV_READ_TOKEN_H
#define GLV_READ_TOKEN_H

#include "read/tree.h"
#include "read/vector.h"

enum { PADDING = 64 };

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool is_blank(char c)
{
    return c == ' ' || c == '\n' || c == '\t' || c == '\r';
}

/* Eight bytes, the first lowest. */
static inline uint64_t little_endian_word(const char *text)
{
    uint64_t word;
    memcpy(&word, text, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

/* The value of 1 to 8 digits: pairs, then fours, then all eight are combined within one word. */
static inline uint64_t eight_digits(const char *text, unsigned count)
{
    uint64_t word = (little_endian_word(text) << (64 - 8 * count)) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    word = (word * (10 << 8 | 1) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
    word = (word * (100 << 16 | 1) >> 16) & UINT64_C(0x0000ffff0000ffff);
    return word * (UINT64_C(10000) << 32 | 1) >> 32;
}

/* The value of 1 to 16 digits. */
static inline uint64_t sixteen_digits(const char *text, unsigned count)
{
    if (count <= 8)
        return eight_digits(text, count);
    return eight_digits(text, count - 8) * 100000000 + eight_digits(text + count - 8, 8);
}

/* The length of the number at `text` if it is what most are, 1 to 15 digits and nothing else; otherwise 0. */
static inline unsigned plain_number_length(const char *text)
{
    unsigned length = digit_run(text);
    bool plain =
        length < VECTOR_BYTES && !((*text == '0') & (length > 1)) && text[length] != '.' && (text[length] | ' ') != 'e';
    return plain ? length : 0;
}

/* Reads a number in JSON's syntax, and returns its end, or NULL if there is none. A whole number is GLV_INT however it
 * is written. An integer beyond 64 bits, and a real beyond a double, is GLV_NULL. */
const char *glv_token_number(const char *text, glv_value *value);

/* The length of the well-formed UTF-8 character of several bytes at `text`; otherwise 0. */
unsigned glv_utf8_length(const char *text);
/* Writes 1 to 4 bytes, and returns how many. */
unsigned glv_utf8_write(uint32_t code, char *out);
/* Reads uXXXX, or a surrogate pair of them, and returns its end; NULL if it is malformed or half a pair. */
const char *glv_token_unicode(const char *text, uint32_t *code);

/* Decodes the escapes of JSON in a string's contents. False for any other, and if memory is refused. */
bool glv_token_unescape(struct tree *tree, const char *text, size_t length, glv_value *value);

#endif
