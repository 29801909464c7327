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
    if (*text != closer || (map && !glv_tree_sort(tree, base, 2)))
        return NULL;
    return glv_tree_close(tree, base, map ? GLV_MAP : GLV_LIST, value) ? text + 1 : NULL;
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
        text = glv_token_number(text, value);
        return text && (value->type != GLV_NULL || scanner->lenient) ? text : NULL;
    }
}
