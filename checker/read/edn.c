#include "read/edn.h"

#include "history/builder.h"
#include <math.h>
#include <stdlib.h>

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

/* #:name before a map, and metadata, are dropped like tags. */
const char *glv_edn_skip_tags(struct edn *edn, const char *text, unsigned depth)
{
    while ((text = glv_edn_skip(edn, text, depth))) {
        if (*text == '^')
            text = glv_edn_value(edn, text + 1, depth + 1, NULL);
        else if (*text == '#' && !edn_class(text[1]) && !strchr("#<'", text[1]))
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
        if (!*text)
            return stuck(edn, EDN_ZERO_BYTE, text);
        escaped |= *text == '\\';
        text += *text == '\\' && text[1] ? 2 : 1;
    }
    size_t length = (size_t)(text - start);
    if (value && (!escaped || !glv_token_unescape(edn->tree, start, length, value)))
        *value = string_of(start, length);
    return edn->tree->refused ? stuck(edn, EDN_NO_MEMORY, text) : text + 1;
}

static const char *read_collection(struct edn *edn, const char *text, unsigned depth, glv_value *value)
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
        if (!(text = glv_edn_value(edn, text, depth + 1, value ? &item : NULL)))
            return NULL;
        if (value && !tree_push(tree, item))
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

static glv_value number_of(const char *text, const char *end)
{
    glv_value number;
    text += *text == '+';
    end -= end[-1] == 'N' || end[-1] == 'M';
    if (glv_token_number(text, &number) == end && number.type != GLV_NULL)
        return number;
    const char *digits = text + (*text == '-');
    if (digits[0] == '0' && (digits[1] | ' ') == 'x' && end - digits <= 17) {
        char *stop;
        number = glv_int(strtoll(text, &stop, 16));
        if (stop == end)
            return number;
    }
    return string_of(text, (size_t)(end - text));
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
        *value = number_of(text, end);
    else if (length != sizeof "\\uXXXX" - 1 || *text != '\\' || !glv_token_unescape(edn->tree, text, length, value))
        *value = word_of(text, length);
    return edn->tree->refused ? stuck(edn, EDN_NO_MEMORY, text) : end;
}

const char *glv_edn_value(struct edn *edn, const char *text, unsigned depth, glv_value *value)
{
    if (depth > DEEPEST)
        return stuck(edn, EDN_TOO_DEEP, text);
    if ((*text == '#' || *text == '^' || *text == ';' || edn_class(*text) == EDN_SPACE) &&
        !(text = glv_edn_skip_tags(edn, text, depth)))
        return NULL;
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
        return read_collection(edn, text, depth, value);
    case '"':
        return read_string(edn, text, value);
    case '#':
        return text[1] == '{'   ? read_collection(edn, text, depth, value)
               : text[1] == '"' ? read_string(edn, text + 1, value)
               : text[1] == '<' ? read_unreadable(edn, text, value)
                                : read_token(edn, text, value);
    default:
        return read_token(edn, text, value);
    }
}
