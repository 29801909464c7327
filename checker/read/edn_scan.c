#include "read/edn_scan.h"

static const char *count_lines(struct edn_scanner *scanner, const char *from, const char *to)
{
    for (; to && from < to; from++)
        scanner->line += *from == '\n';
    return to;
}

static inline bool matches(const struct edn_joint *joint, const char *text)
{
    unsigned run = equal_run(joint->text, text);
    if (run == VECTOR_BYTES && joint->length > VECTOR_BYTES)
        run += equal_run(joint->text + run, text + run);
    return joint->length && run >= joint->length;
}

/* Returns where the value starts, or the closing brace. A joint is kept only if nothing can join on to its end, and it
 * lies on one line. `entry` is NULL unless the joint opens it. */
static const char *parse_joint(struct edn_scanner *scanner, const char *start, struct edn_joint *joint,
                               struct entry *entry)
{
    struct edn edn = {.tree = scanner->tree, .end = scanner->end};
    uint64_t line = scanner->line;
    const char *text = start;
    if (entry) {
        text = count_lines(scanner, text, glv_edn_skip_tags(&edn, text, 0));
        if (!text || *text++ != '{')
            return NULL;
        entry->line = scanner->line;
    }
    joint->length = 0;
    joint->part = PART_OTHER + 1;
    const char *key = count_lines(scanner, text, edn_skip(&edn, text, 1));
    if (!key || *key != ':')
        return key && *key == '}' ? key : NULL;
    text = edn_token_end(key + 1);
    joint->part = (uint8_t)glv_part_named(key + 1, (size_t)(text - key - 1));
    text = count_lines(scanner, text, edn_skip(&edn, text, 1));
    if (text && text[-1] == ' ' && line == scanner->line && text - start <= (ptrdiff_t)sizeof joint->text) {
        memcpy(joint->text, start, sizeof joint->text);
        joint->length = (uint8_t)(text - start);
    }
    return text;
}

static const char *scan_any(struct edn_scanner *scanner, const char *text, unsigned depth, glv_value *value)
{
    struct edn edn = {.tree = scanner->tree, .end = scanner->end};
    const char *end = glv_edn_value(&edn, text, depth, value);
    if (value == scanner->value)
        scanner->unusual = edn.unusual;
    return count_lines(scanner, text, end);
}

/* Most values are numbers, keywords and nil. NULL for any other. */
__attribute__((always_inline)) static inline const char *scan_simple(const char *text, glv_value *value)
{
    unsigned length = digit_run(text);
    if (length) {
        if (length == VECTOR_BYTES || ((*text == '0') & (length > 1)) || !edn_class(text[length]))
            return NULL;
        *value = glv_int((int64_t)sixteen_digits(text, length));
        return text + length;
    }
    if (*text == ':') {
        const char *end = edn_token_end(text + 1 + letter_run(text + 1));
        *value = string_of(text + 1, (size_t)(end - text - 1));
        return end;
    }
    *value = glv_null();
    return memcmp(text, "nil", 3) == 0 && edn_class(text[3]) ? text + 3 : NULL;
}

/* A vector of such values and vectors, with single spaces between them. NULL for any other. Without `value`, it is left
 * on the stack, which must have room. */
static const char *scan_vector(struct tree *tree, const char *text, unsigned depth, glv_value *value)
{
    enum { DEEPEST_SCANNED = 8 };
    size_t base = tree->stack.count;
    for (text++; *text != ']'; text += *text == ' ') {
        if (!RESERVE(&tree->pool, tree->stack, tree->stack.count + 1))
            return NULL;
        if (*text != '[')
            text = scan_simple(text, &tree->stack.at[tree->stack.count++]);
        else
            text = depth < DEEPEST_SCANNED ? scan_vector(tree, text, depth + 1, NULL) : NULL;
        if (!text)
            return NULL;
    }
    if (!tree_close_list(tree, base, value ? value : &tree->stack.at[base]))
        return NULL;
    tree->stack.count += !value;
    return text + 1;
}

static inline const char *scan_member(struct edn_scanner *scanner, const char *text, glv_value *value, bool wanted)
{
    const char *end = *text == '[' ? scan_vector(scanner->tree, text, 1, value) : scan_simple(text, value);
    if (end)
        return end;
    scanner->tree->stack.count = 0;
    return scan_any(scanner, text, 1, wanted ? value : NULL);
}

const char *glv_scan_entry(struct edn_scanner *scanner, const char *text, struct entry *entry)
{
    for (size_t part = 0; part < PART_OTHER; part++) /* quicker than clearing it whole */
        entry->parts[part] = glv_null();
    entry->present = 0;
    entry->value_is_set = false;
    entry->line = scanner->line;
    scanner->value = &entry->parts[PART_VALUE];
    scanner->unusual = 0;
    for (unsigned place = 0; *text != '}' || !place; place += place + 1 < EDN_JOINTS) {
        struct edn_joint *joint = &scanner->joints[place];
        /* What is skipped may go on after a joint, if that is more space, a comment or a discarded value. */
        if (matches(joint, text) && text[joint->length] > ',' && text[joint->length] != ';')
            text += joint->length;
        else if (!(text = parse_joint(scanner, text, joint, place ? NULL : entry)))
            return NULL;
        unsigned part = joint->part;
        if (part > PART_OTHER)
            break;
        glv_value ignored;
        if (part == PART_VALUE)
            entry->value_is_set = text[0] == '#' && text[1] == '{';
        if (part < PART_OTHER && (entry->present >> part & 1))
            return NULL;
        entry->present |= part < PART_OTHER ? 1U << part : 0;
        if (!(text = scan_member(scanner, text, part < PART_OTHER ? &entry->parts[part] : &ignored, part < PART_OTHER)))
            return NULL;
    }
    if ((scanner->unusual & ~scanner->met) && entry->parts[PART_PROCESS].type == GLV_INT &&
        glv_entry_type(entry->parts[PART_TYPE]) <= ENTRY_OK)
        return NULL;
    if (entry->parts[PART_F].type == GLV_STRING && entry->parts[PART_F].length &&
        *entry->parts[PART_F].as.string == ':')
        entry->parts[PART_F] = without_colon(entry->parts[PART_F]);
    for (text++; is_blank(*text) || *text == ','; text++)
        scanner->line += *text == '\n';
    return text;
}
