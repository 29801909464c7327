#include "read/scan.h"

static const char *scan_string(struct scanner *scanner, const char *text, glv_value *value)
{
    const char *start = ++text;
    bool escaped = false;
    for (;;) {
        unsigned run = plain_run(text);
        text += run;
        if (run == VECTOR_BYTES)
            continue;
        if (*text == '"')
            break;
        escaped |= *text == '\\';
        run = *text == '\\' ? (text[1] ? 2 : 0) : glv_utf8_length(text);
        if (!run)
            return NULL;
        text += run;
    }
    *value = string_of(start, (size_t)(text - start));
    return !escaped || glv_token_unescape(&scanner->tree, start, value->length, value) ? text + 1 : NULL;
}

const char *glv_scan_key(struct scanner *scanner, const char *text, glv_value *key)
{
    text = *text == '"' ? scan_string(scanner, text, key) : NULL;
    if (!text || memchr(key->as.string, 0, key->length))
        return NULL;
    text = skip_blanks(text, &scanner->line);
    return *text == ':' ? skip_blanks(text + 1, &scanner->line) : NULL;
}

/* Sorts the members that were pushed since `base`, or in a verbatim tree a copy of their keys. */
static bool has_distinct_keys(struct tree *tree, size_t base)
{
    if (!tree->verbatim)
        return glv_tree_sort(tree, base, 2);
    size_t end = tree->stack.count;
    for (size_t key = base; key < end; key += 2) {
        if (!tree_push(tree, tree->stack.at[key]))
            return false;
    }
    bool distinct = glv_tree_sort(tree, end, 1);
    tree->stack.count = end;
    return distinct;
}

static const char *scan_collection(struct scanner *scanner, const char *text, unsigned depth, glv_value *value)
{
    struct tree *tree = &scanner->tree;
    bool map = *text == '{';
    char closer = map ? '}' : ']';
    size_t base = tree->stack.count;
    if (depth >= DEEPEST)
        return NULL;
    text = skip_blanks(text + 1, &scanner->line);
    for (bool more = *text != closer; more;) {
        glv_value item;
        if (map && (!(text = glv_scan_key(scanner, text, &item)) || !tree_push(tree, item)))
            return NULL;
        if (!(text = glv_scan_value(scanner, text, depth + 1, &item)) || !tree_push(tree, item))
            return NULL;
        text = skip_blanks(text, &scanner->line);
        more = *text == ',';
        text = more ? skip_blanks(text + 1, &scanner->line) : text;
    }
    if (*text != closer || (map && !has_distinct_keys(tree, base)))
        return NULL;
    return glv_tree_close(tree, base, map ? GLV_MAP : GLV_LIST, value) ? text + 1 : NULL;
}

/* Whether a decimal has more significant digits than any double needs, or a whole part that not every double can be. */
static bool exceeds_double(const char *text, const char *end, glv_value value)
{
    enum { DOUBLE_DIGITS = 17 };
    const int64_t exact = INT64_C(1) << 53;
    int digits = 0;
    int significant = 0;
    for (; text < end && (*text | ' ') != 'e'; text++) {
        digits += is_digit(*text) && (digits || *text != '0');
        significant = is_digit(*text) && *text != '0' ? digits : significant;
    }
    bool large = value.type == GLV_INT && (value.as.integer >= exact || value.as.integer <= -exact);
    return significant > DOUBLE_DIGITS || (large && text == end && significant >= DOUBLE_DIGITS - 1);
}

/* Whether a number has neither a fraction nor an exponent. */
static bool is_integer_text(const char *text, const char *end)
{
    for (text += *text == '-'; is_digit(*text);)
        text++;
    return text == end;
}

static const char *scan_number(struct scanner *scanner, const char *text, glv_value *value)
{
    enum { ALWAYS_EXACT = 17 }; /* characters, with the point */
    const char *end = glv_token_number(text, value);
    if (!end || scanner->lenient)
        return end;
    if (scanner->tree.verbatim && value->type == GLV_INT && !is_integer_text(text, end))
        *value = glv_real((double)value->as.integer);
    if (end - text > ALWAYS_EXACT && scanner->rounded_count < MOST_ROUNDED && memchr(text, '.', (size_t)(end - text)) &&
        exceeds_double(text, end, *value))
        scanner->rounded[scanner->rounded_count++] = *value;
    return value->type != GLV_NULL ? end : NULL;
}

bool glv_holds_rounded(const struct scanner *scanner, glv_value value)
{
    bool found = false;
    size_t items = value.type == GLV_MAP ? 2 * (size_t)value.length : value.type == GLV_LIST ? value.length : 0;
    for (size_t i = 0; !found && i < items; i++)
        found = glv_holds_rounded(scanner, value.as.items[i]);
    for (size_t i = 0; (value.type == GLV_INT || value.type == GLV_REAL) && i < scanner->rounded_count; i++)
        found |= value.type == scanner->rounded[i].type && value.as.integer == scanner->rounded[i].as.integer;
    return found;
}

const char *glv_scan_value(struct scanner *scanner, const char *text, unsigned depth, glv_value *value)
{
    switch (*text) {
    case '"':
        return scan_string(scanner, text, value);
    case '[':
    case '{':
        return scan_collection(scanner, text, depth, value);
    case 'n':
        *value = glv_null();
        return memcmp(text, "null", 4) == 0 ? text + 4 : NULL;
    case 't':
        *value = glv_bool(true);
        return memcmp(text, "true", 4) == 0 ? text + 4 : NULL;
    case 'f':
        *value = glv_bool(false);
        return memcmp(text, "false", 5) == 0 ? text + 5 : NULL;
    default:
        return scan_number(scanner, text, value);
    }
}
