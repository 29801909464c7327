#include "read/scan.h"

const char *glv_scan_string(struct scanner *scanner, const char *text, glv_value *value)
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

/* Reads a key and its colon. */
static const char *scan_key(struct scanner *scanner, const char *text, glv_value *key)
{
    text = *text == '"' ? glv_scan_string(scanner, text, key) : NULL;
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
        if (map && (!(text = scan_key(scanner, text, &item)) || !tree_push(tree, item)))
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
        return glv_scan_string(scanner, text, value);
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

struct scanner glv_scanner_of(struct budget *budget)
{
    struct scanner scanner = {.tree = tree_of(budget)};
    for (size_t place = 0; place < MOST_MEMBERS; place++)
        scanner.joints[place].length = UINT8_MAX;
    return scanner;
}

static inline bool repeats(const struct joint *joint, const char *text)
{
    unsigned run = equal_run(joint->text, text);
    if (__builtin_expect(run >= joint->length, 1))
        return true;
    return run == VECTOR_BYTES && run + equal_run(joint->text + run, text + run) >= joint->length;
}

/* Parses what did not repeat, and remembers it if it is short and its key has no escapes. */
static const char *learn_joint(struct scanner *scanner, const char *start, size_t place, glv_value *key)
{
    uint64_t line = scanner->line;
    const char *text = skip_blanks(start, &scanner->line);
    if (*text != (place ? ',' : '{'))
        return NULL;
    const char *quote = skip_blanks(text + 1, &scanner->line);
    if (!(text = scan_key(scanner, quote, key)))
        return NULL;
    struct joint *joint = &scanner->joints[place];
    size_t length = (size_t)(text - start);
    memcpy(joint->text, start, sizeof joint->text);
    joint->length = length <= sizeof joint->text && key->as.string == quote + 1 ? (uint8_t)length : UINT8_MAX;
    joint->newlines = (uint8_t)(scanner->line - line);
    joint->field = (uint8_t)glv_field_named(key->as.string, key->length);
    joint->key_start = (uint8_t)(quote + 1 - start);
    joint->key_length = (uint8_t)key->length;
    return text;
}

/* The keys that events ignore, kept only to notice one that is repeated. */
struct others {
    glv_value keys[MOST_MEMBERS];
    size_t count;
};

static const char *skip_other(struct scanner *scanner, const char *text, unsigned depth, glv_value key,
                              struct others *others)
{
    for (size_t i = 0; i < others->count; i++) {
        if (others->keys[i].length == key.length && memcmp(others->keys[i].as.string, key.as.string, key.length) == 0)
            return NULL;
    }
    others->keys[others->count++] = key;
    glv_value ignored;
    scanner->lenient = true;
    text = glv_scan_value(scanner, skip_blanks(text, &scanner->line), depth, &ignored);
    scanner->lenient = false;
    return text;
}

/* Short strings, null and plain integers, which is what most values are, are read without a call. */
static inline const char *scan_field(struct scanner *scanner, const char *text, unsigned depth, glv_value *value)
{
    if (*text == '"') {
        unsigned length = plain_run(text + 1);
        if (text[length + 1] == '"') {
            *value = string_of(text + 1, length);
            return text + length + 2;
        }
    } else if (memcmp(text, "null", 4) == 0) {
        return text + 4;
    } else {
        unsigned length = digit_run(text);
        if (length - 1 < VECTOR_BYTES - 1 && !((*text == '0') & (length > 1)) && text[length] != '.' &&
            (text[length] | ' ') != 'e') {
            *value = glv_int((int64_t)sixteen_digits(text, length));
            return text + length;
        }
    }
    return glv_scan_value(scanner, skip_blanks(text, &scanner->line), depth, value);
}

const char *glv_scan_event(struct scanner *scanner, const char *text, unsigned depth, struct call *call)
{
    struct fields fields;
    struct others others;
    others.count = 0;
    unsigned present = 0;
#pragma GCC unroll 16
    for (size_t field = 0; field < FIELD_OTHER; field++)
        fields.values[field] = glv_null();
    for (size_t place = 0; place < MOST_MEMBERS; place++) {
        const struct joint *joint = &scanner->joints[place];
        glv_value key;
        if (repeats(joint, text)) {
            key = string_of(text + joint->key_start, joint->key_length);
            text += joint->length;
            scanner->line += joint->newlines;
        } else {
            uint64_t line = scanner->line;
            const char *closer = skip_blanks(text, &line);
            if (*closer == '}') {
                scanner->line = line;
                fields.present = present;
                return glv_call_of_fields(&fields, call, NULL) ? closer + 1 : NULL;
            }
            if (!(text = learn_joint(scanner, text, place, &key)))
                return NULL;
        }
        if (joint->field == FIELD_OTHER) {
            text = skip_other(scanner, text, depth + 1, key, &others);
        } else {
            unsigned bit = 1U << joint->field;
            text = present & bit ? NULL : scan_field(scanner, text, depth + 1, &fields.values[joint->field]);
            present |= bit;
        }
        if (!text)
            return NULL;
    }
    return NULL;
}
