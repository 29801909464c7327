#include "read/scan.h"

enum { ROLE_END = FIELD_OTHER + 1, NEVER = UINT8_MAX };

static void forget_joints(struct scanner *scanner)
{
    scanner->joints[0] = (struct joint){.length = NEVER};
    scanner->joint_count = 1;
}

struct scanner glv_scanner_of(struct budget *budget, const struct renames *renames)
{
    struct scanner scanner = {.tree = tree_of(budget), .renames = renames && renames->count ? renames : NULL};
    forget_joints(&scanner);
    return scanner;
}

static inline bool matches(const struct joint *joint, const char *text)
{
    unsigned run = equal_run(joint->text, text);
    if (__builtin_expect(run >= joint->length, 1))
        return true;
    return run == VECTOR_BYTES && run + equal_run(joint->text + run, text + run) >= joint->length;
}

/* Where the scan of one event stands. */
struct cursor {
    const char *text; /* NULL after a refusal */
    glv_value key;
    uint64_t newlines;
};

/* Parses a joint that is not known. It will match later if it is short and its key has no escapes. */
static struct cursor parse_joint(struct scanner *scanner, const char *start, bool opens, struct joint *joint)
{
    struct cursor cursor = {0};
    uint64_t line = scanner->line;
    const char *mark = skip_blanks(start, &scanner->line);
    *joint = (struct joint){.length = NEVER, .role = ROLE_END, .opens = opens};
    bool plain = true;
    if (*mark == '}' && !opens) {
        cursor.text = mark + 1;
    } else if (*mark == (opens ? '{' : ',')) {
        const char *quote = skip_blanks(mark + 1, &scanner->line);
        if (!(cursor.text = glv_scan_key(scanner, quote, &cursor.key)))
            return cursor;
        plain = cursor.key.as.string == quote + 1;
        joint->role = (uint8_t)glv_field_named(cursor.key.as.string, cursor.key.length);
        if (joint->role == FIELD_OTHER)
            joint->ignored = glv_ignored_key_bit(cursor.key) | (glv_may_tell_of_failure(cursor.key) ? FAILURE_BIT : 0);
        joint->key_start = (uint8_t)(quote + 1 - start);
        joint->key_length = (uint8_t)cursor.key.length;
    }
    cursor.newlines = scanner->line - line;
    scanner->line = line;
    if (cursor.text && plain && cursor.text - start <= (ptrdiff_t)sizeof joint->text) {
        memcpy(joint->text, start, sizeof joint->text);
        joint->length = (uint8_t)(cursor.text - start);
        joint->newlines = (uint8_t)cursor.newlines;
    }
    return cursor;
}

static inline struct cursor pass_joint(const struct joint *joint, const char *text)
{
    return (struct cursor){text + joint->length, string_of(text + joint->key_start, joint->key_length),
                           joint->newlines};
}

/* Finds or learns the joint at `text`, and moves `*joint` on to it. */
__attribute__((noinline)) static struct cursor find_joint(struct scanner *scanner, const char *text,
                                                          struct joint **joint)
{
    struct joint *previous = *joint;
    bool opens = previous == scanner->joints;
    for (uint8_t i = 1; i < scanner->joint_count; i++) {
        *joint = &scanner->joints[i];
        if (matches(*joint, text) && (*joint)->opens == opens) {
            previous->successor = i;
            return pass_joint(*joint, text);
        }
    }
    if (scanner->joint_count == MOST_JOINTS)
        forget_joints(scanner);
    else
        previous->successor = scanner->joint_count;
    *joint = &scanner->joints[scanner->joint_count++];
    return parse_joint(scanner, text, opens, *joint);
}

/* The keys that events ignore, kept to notice one that is repeated. */
struct others {
    glv_value keys[MOST_MEMBERS];
    size_t count;
    uint32_t bits;
};

static const char *skip_other(struct scanner *scanner, const char *text, unsigned depth, glv_value key, uint32_t bits,
                              struct others *others)
{
    if (others->count == MOST_MEMBERS)
        return NULL;
    for (size_t i = 0; i < others->count; i++) {
        if (others->keys[i].length == key.length && memcmp(others->keys[i].as.string, key.as.string, key.length) == 0)
            return NULL;
    }
    others->keys[others->count++] = key;
    glv_value ignored;
    scanner->lenient = true;
    text = glv_scan_value(scanner, skip_blanks(text, &scanner->line), depth, &ignored);
    scanner->lenient = false;
    if (text && !glv_is_null(ignored))
        others->bits |= (bits & FAILURE_BIT) && glv_tells_of_failure(key, ignored) ? bits : bits & ~FAILURE_BIT;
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
        unsigned length = plain_number_length(text);
        if (length) {
            *value = glv_int((int64_t)sixteen_digits(text, length));
            return text + length;
        }
    }
    return glv_scan_value(scanner, skip_blanks(text, &scanner->line), depth, value);
}

/* A rule may reach into any value, so the whole object is built first. */
static const char *scan_renamed(struct scanner *scanner, const char *text, unsigned depth, struct call *call)
{
    glv_value map;
    text = *text == '{' ? glv_scan_value(scanner, text, depth, &map) : NULL;
    if (!text || !glv_rename_keys(scanner->renames, &scanner->tree, &map) ||
        !glv_call_of_map(map, scanner->renames, call, NULL))
        return NULL;
    note_rounding(scanner, call);
    return text;
}

const char *glv_scan_event(struct scanner *scanner, const char *text, unsigned depth, struct call *call)
{
    scanner->rounded_count = 0;
    if (scanner->renames)
        return scan_renamed(scanner, text, depth, call);
    struct fields fields;
    struct others others;
    others.count = others.bits = 0;
    unsigned present = 0;
    for (size_t field = 0; field < FIELD_OTHER; field++)
        fields.values[field] = glv_null();
    for (struct joint *joint = scanner->joints; text;) {
        struct joint *expected = &scanner->joints[joint->successor];
        struct cursor cursor;
        if (__builtin_expect(matches(expected, text), 1)) {
            cursor = pass_joint(joint = expected, text);
        } else {
            struct joint *found = joint;
            cursor = find_joint(scanner, text, &found);
            joint = found;
            if (!cursor.text)
                return NULL;
        }
        scanner->line += cursor.newlines;
        unsigned role = joint->role;
        if (role < FIELD_OTHER) {
            text = present >> role & 1 ? NULL : scan_field(scanner, cursor.text, depth + 1, &fields.values[role]);
            present |= 1U << role;
        } else if (role == FIELD_OTHER) {
            text = skip_other(scanner, cursor.text, depth + 1, cursor.key, joint->ignored, &others);
        } else {
            fields.present = present;
            fields.ignored = others.bits;
            if (!glv_call_of_fields(&fields, call, NULL))
                return NULL;
            note_rounding(scanner, call);
            return cursor.text;
        }
    }
    return NULL;
}
