#include "read/edn.h"

#include "history/builder.h"
#include "read/edn_types.h"
#include <math.h>

const unsigned char glv_edn_classes[256] = {
    [' '] = EDN_SPACE,     ['\t'] = EDN_SPACE,     ['\n'] = EDN_SPACE,    ['\r'] = EDN_SPACE,    ['\f'] = EDN_SPACE,
    [','] = EDN_SPACE,     ['\0'] = EDN_DELIMITER, ['"'] = EDN_DELIMITER, [';'] = EDN_DELIMITER, ['('] = EDN_DELIMITER,
    [')'] = EDN_DELIMITER, ['['] = EDN_DELIMITER,  [']'] = EDN_DELIMITER, ['{'] = EDN_DELIMITER, ['}'] = EDN_DELIMITER};

static const char *stuck(struct edn *edn, enum edn_trouble trouble, const char *place)
{
    edn->trouble = trouble;
    edn->place = place;
    return NULL;
}

/* In #_ #_ a b, both are discarded. */
const char *glv_edn_skip(struct edn *edn, const char *text, unsigned depth)
{
    for (size_t discards = 0; text;) {
        if (edn_class(*text) == EDN_SPACE) {
            text++;
        } else if (*text == ';') {
            text += strcspn(text, "\r\n");
        } else if (*text == '#' && text[1] == '_') {
            discards++;
            text += 2;
        } else if (discards) {
            discards--;
            text = glv_edn_value(edn, text, depth + 1, NULL);
        } else {
            break;
        }
    }
    return text;
}

/* Also the #:name before a map. */
static bool is_tag(const char *text)
{
    return *text == '#' && !edn_class(text[1]) && !strchr("#<'", text[1]);
}

/* Metadata is dropped too. */
const char *glv_edn_skip_tags(struct edn *edn, const char *text, unsigned depth)
{
    while ((text = glv_edn_skip(edn, text, depth))) {
        if (*text == '^')
            text = glv_edn_value(edn, text + 1, depth + 1, NULL);
        else if (is_tag(text))
            text = edn_token_end(text);
        else
            break;
    }
    return text;
}

/* An escape that JSON lacks leaves the string as it is written, which still tells it from others. */
static const char *read_string(struct edn *edn, const char *text, glv_value *value)
{
    const char *start = ++text;
    bool escaped = false;
    for (text += plain_run(text); *text != '"'; text += plain_run(text)) {
        if (text >= edn->end)
            return stuck(edn, EDN_ZERO_BYTE, text);
        escaped |= *text == '\\';
        text += *text == '\\' && text[1] ? 2 : 1;
    }
    size_t length = (size_t)(text - start);
    if (value && (!escaped || !glv_token_unescape(edn->tree, start, length, value)))
        *value = string_of(start, length);
    return edn->tree->refused ? stuck(edn, EDN_NO_MEMORY, text) : text + 1;
}

/* In #:a{:x 1, :b/y 2, :_/z 3, "s" 4} the keys are :a/x, :b/y, :z and "s". `text` is where the key is written. */
static bool qualify(struct tree *tree, glv_value space, const char *text, glv_value *key)
{
    if (key->type != GLV_STRING || strchr("\"\\#", *text) || is_digit(text[*text == '-' || *text == '+']))
        return true;
    if (memchr(key->as.string, '/', key->length)) {
        bool bare = key->length > 2 && memcmp(key->as.string, "_/", 2) == 0;
        *key = bare ? string_of(key->as.string + 2, key->length - 2) : *key;
        return true;
    }
    size_t length = (size_t)space.length + 1 + key->length;
    char *name = glv_tree_bytes(tree, length);
    if (!name)
        return false;
    memcpy(name, space.as.string, space.length);
    name[space.length] = '/';
    memcpy(name + space.length + 1, key->as.string, key->length);
    *key = string_of(name, length);
    return true;
}

/* `space` is the namespace of a map's keys, or null. */
static const char *read_collection(struct edn *edn, const char *text, unsigned depth, glv_value space, glv_value *value)
{
    bool set = *text == '#';
    text += set;
    bool braces = *text == '{';
    char closer = (char)(braces ? '}' : *text == '[' ? ']' : ')');
    struct tree *tree = edn->tree;
    size_t base = tree->stack.count;
    if (depth >= DEEPEST)
        return stuck(edn, EDN_TOO_DEEP, text);
    for (text++; (text = edn_skip(edn, text, depth + 1)) && *text != closer;) {
        glv_value item;
        const char *start = text;
        if (!(text = glv_edn_value(edn, text, depth + 1, value ? &item : NULL)))
            return NULL;
        bool qualified = value && space.length && (tree->stack.count - base) % 2 == 0;
        if ((qualified && !qualify(tree, space, start, &item)) || (value && !tree_push(tree, item)))
            return stuck(edn, EDN_NO_MEMORY, text);
    }
    if (!text || !value)
        return text ? text + 1 : NULL;
    /* A map with a stray item, or with keys that are equal here but not in Clojure, stays a list. */
    bool map = braces && !set && (tree->stack.count - base) % 2 == 0 && glv_tree_sort(tree, base, 2);
    if (set)
        glv_tree_sort(tree, base, 1);
    return glv_tree_close(tree, base, map ? GLV_MAP : GLV_LIST, value) ? text + 1 : stuck(edn, EDN_NO_MEMORY, text);
}

/* How Clojure before 1.7 printed an object: #<Class text>. */
static const char *read_unreadable(struct edn *edn, const char *text, glv_value *value)
{
    const char *start = text;
    for (size_t open = 0; text++, *text != '>' || --open;) {
        if (!*text)
            return stuck(edn, EDN_ZERO_BYTE, text);
        open += *text == '<' && text[-1] == '#';
    }
    if (value)
        *value = string_of(start, (size_t)(text + 1 - start));
    return text + 1;
}

static glv_value word_of(const char *text, size_t length)
{
    static const struct {
        const char *word;
        glv_value value;
    } words[] = {{"nil", {GLV_NULL, 0, {0}}},
                 {"true", {GLV_BOOL, 0, {1}}},
                 {"false", {GLV_BOOL, 0, {0}}},
                 {"##Inf", {GLV_REAL, 0, {.real = INFINITY}}},
                 {"##-Inf", {GLV_REAL, 0, {.real = -INFINITY}}},
                 {"\\newline", {GLV_STRING, 1, {.string = "\n"}}},
                 {"\\return", {GLV_STRING, 1, {.string = "\r"}}},
                 {"\\space", {GLV_STRING, 1, {.string = " "}}},
                 {"\\tab", {GLV_STRING, 1, {.string = "\t"}}}};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (*text == *words[i].word && strncmp(words[i].word, text, length) == 0 && !words[i].word[length])
            return words[i].value;
    }
    return *text == '\\' ? string_of(text + 1, length - 1) : string_of(text, length);
}

static const char *read_token(struct edn *edn, const char *text, glv_value *value)
{
    /* The character after a backslash may be a delimiter. */
    const char *end = edn_token_end(text + (*text == '\\' && text[1] ? 2 : 1));
    size_t length = (size_t)(end - text);
    if (!value)
        return end;
    if (*text == ':')
        *value = string_of(text + 1, length - 1);
    else if (is_digit(text[*text == '-' || *text == '+']))
        glv_edn_number(edn->tree, text, end, value);
    else if (length != sizeof "\\uXXXX" - 1 || *text != '\\' || !glv_token_unescape(edn->tree, text, length, value))
        *value = word_of(text, length);
    return edn->tree->refused ? stuck(edn, EDN_NO_MEMORY, text) : end;
}

static bool attach_tag(struct tree *tree, glv_value tag, glv_value *value)
{
    size_t base = tree->stack.count;
    bool record = value->type == GLV_MAP && !glv_member(*value, "#");
    bool made = tree_push(tree, glv_string("#")) && tree_push(tree, tag) &&
                (record || (tree_push(tree, glv_string("value")) && tree_push(tree, *value)));
    for (size_t i = 0; made && record && i < 2 * (size_t)value->length; i++)
        made = tree_push(tree, value->as.items[i]);
    if (made)
        glv_tree_sort(tree, base, 2);
    return made && glv_tree_close(tree, base, GLV_MAP, value);
}

static const char *read_tagged(struct edn *edn, const char *text, unsigned depth, glv_value *value)
{
    const char *end = edn_token_end(text);
    glv_value tag = string_of(text + 1, (size_t)(end - text - 1));
    if (!(text = edn_skip(edn, end, depth)))
        return NULL;
    if (*tag.as.string == ':' && *text == '{')
        return read_collection(edn, text, depth, string_of(tag.as.string + 1, tag.length - 1), value);
    bool transparent = glv_is_word(tag, "uuid") || glv_is_word(tag, "inst");
    struct edn_types *types = edn->types;
    edn->types = transparent ? NULL : types; /* the string after such a tag is no value of its own */
    text = glv_edn_value(edn, text, depth + 1, value);
    edn->types = types;
    if (!text || !value || (transparent && value->type == GLV_STRING))
        return text;
    return attach_tag(edn->tree, tag, value) ? text : stuck(edn, EDN_NO_MEMORY, text);
}

static inline const char *read_value(struct edn *edn, const char *text, unsigned depth, glv_value *value)
{
    switch (*text) {
    case '\0':
        return stuck(edn, EDN_ZERO_BYTE, text);
    case ')':
    case ']':
    case '}':
        return stuck(edn, EDN_STRAY_BRACKET, text);
    case '(':
    case '[':
    case '{':
        return read_collection(edn, text, depth, glv_null(), value);
    case '"':
        return read_string(edn, text, value);
    case '#':
        return text[1] == '{'   ? read_collection(edn, text, depth, glv_null(), value)
               : text[1] == '"' ? read_string(edn, text + 1, value)
               : text[1] == '<' ? read_unreadable(edn, text, value)
               : is_tag(text)   ? read_tagged(edn, text, depth, value)
                                : read_token(edn, text, value);
    default:
        return read_token(edn, text, value);
    }
}

const char *glv_edn_value(struct edn *edn, const char *text, unsigned depth, glv_value *value)
{
    if (depth > DEEPEST)
        return stuck(edn, EDN_TOO_DEEP, text);
    /* Metadata is no part of the value. */
    while ((text = edn_skip(edn, text, depth)) && *text == '^') {
        if (!(text = glv_edn_value(edn, text + 1, depth + 1, NULL)))
            return NULL;
    }
    const char *end = text ? read_value(edn, text, depth, value) : NULL;
    if (!end || !value)
        return end;
    edn->unusual |= edn_unusual_type(text, end, *value);
    if (edn->types && depth >= edn->types->least_depth && !glv_edn_note_type(edn->types, *value, text, end))
        return stuck(edn, EDN_NO_MEMORY, text);
    return end;
}
