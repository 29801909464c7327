/* EDN, and what else Clojure prints, as JSON values:
 *
 *   keyword, symbol, character   its name, as a string
 *   vector, list                 a list
 *   set                          a list, in an order that depends on its items alone
 *   record                       a map, with its tag under the key "#"
 *   other tagged value           {"#": tag, "value": value}; but #uuid and #inst are their strings
 *   ratio, huge integer          its digits, as a string; likewise a decimal (1.5M) that a double would round
 *
 * Text must be followed by PADDING zero bytes. */
#ifndef GLV_READ_EDN_H
#define GLV_READ_EDN_H

#include "read/token.h"

enum edn_trouble { EDN_ZERO_BYTE, EDN_TOO_DEEP, EDN_STRAY_BRACKET, EDN_NO_MEMORY };

struct edn {
    struct tree *tree;
    const char *end;          /* of the text; a zero byte before it may stand in a string */
    struct edn_types *types;  /* optional: is told of each value */
    unsigned unusual;         /* gathers edn_unusual_type() of each value */
    enum edn_trouble trouble; /* once NULL is returned; the end of the text counts as a zero byte */
    const char *place;
};

/* Each returns the end of what it read, or NULL. */

/* White space, commas, comments and what #_ discards. */
const char *glv_edn_skip(struct edn *edn, const char *text, unsigned depth);
/* The same, and tags too. */
const char *glv_edn_skip_tags(struct edn *edn, const char *text, unsigned depth);
/* One value, which starts at `text`. If `value` is NULL, only quotes and brackets matter. */
const char *glv_edn_value(struct edn *edn, const char *text, unsigned depth, glv_value *value);

/* A number, or else the token as a string. False if memory is refused. */
bool glv_edn_number(struct tree *tree, const char *text, const char *end, glv_value *value);

/* A tagged value that is no record, without its tag. Any other value comes back as it is. */
static inline glv_value edn_untagged(glv_value value)
{
    const glv_value *inner = value.length == 2 && glv_member(value, "#") ? glv_member(value, "value") : NULL;
    return inner ? *inner : value;
}

/* A bit for each type that can equal a keyword, an integer or a vector, and 0 for the rest. */
static inline unsigned edn_unusual_type(const char *text, const char *end, glv_value value)
{
    enum { STRING = 1, SYMBOL = 2, SET_OR_TAGGED = 4, DECIMAL = 8 };
    if (*text == '"' || *text == '#')
        return *text == '"' ? STRING : SET_OR_TAGGED;
    if (value.type == GLV_STRING)
        return *text == ':' ? 0 : SYMBOL;
    return value.type == GLV_INT && (end[-1] == 'M' || memchr(text, '.', (size_t)(end - text))) ? DECIMAL : 0;
}

enum { EDN_SPACE = 1, EDN_DELIMITER = 2 };
extern const unsigned char glv_edn_classes[256];

/* 0 for a character that continues a token. */
static inline unsigned edn_class(char c)
{
    return glv_edn_classes[(unsigned char)c];
}

static inline const char *edn_token_end(const char *text)
{
    while (!edn_class(*text))
        text++;
    return text;
}

/* The same two without a call for what most entries are made of: spaces, commas, keywords and plain numbers. */

static inline const char *edn_skip(struct edn *edn, const char *text, unsigned depth)
{
    while (edn_class(*text) == EDN_SPACE)
        text++;
    return *text == ';' || *text == '#' ? glv_edn_skip(edn, text, depth) : text;
}

/* At depth 1. */
static inline const char *edn_member(struct edn *edn, const char *text, glv_value *value)
{
    if (*text == ':' && value) {
        const char *end = edn_token_end(text + 1);
        *value = string_of(text + 1, (size_t)(end - text - 1));
        return end;
    }
    unsigned length = plain_number_length(text);
    if (!length || !edn_class(text[length]))
        return glv_edn_value(edn, text, 1, value);
    if (value)
        *value = glv_int((int64_t)sixteen_digits(text, length));
    return text + length;
}

#endif
