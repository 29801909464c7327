#include "read/pattern.h"

void glv_start_patterns(struct pattern_scanner *pattern, struct scanner *scanner, struct pool *pool, unsigned depth)
{
    pattern->scanner = scanner;
    pattern->pool = pool;
    pattern->readers = glv_cell_readers();
    pattern->depth = depth;
}

static bool learn_joint(struct pattern_joint *joint, const char *start, const char *end, glv_value key)
{
    *joint =
        (struct pattern_joint){.length = (uint32_t)(end - start), .field = glv_field_named(key.as.string, key.length)};
    if (end - start > (ptrdiff_t)sizeof joint->text || (unsigned)joint->field >= PATTERN_KEYS)
        return false;
    memcpy(joint->text, start, joint->length);
    joint->colon = (uint32_t)((const char *)memchr(start, ':', joint->length) - start);
    return true;
}

/* From the end of an event's last value to the next event's opening brace; NULL if there is none. */
static const char *next_event(const char *text, bool in_array, uint64_t *line)
{
    text = *text == '}' ? skip_blanks(text + 1, line) : NULL;
    if (text && in_array)
        text = *text == ',' ? skip_blanks(text + 1, line) : NULL;
    return text && *text == '{' ? text : NULL;
}

static bool learn_joints(struct pattern_scanner *pattern, const char *text, bool in_array)
{
    struct scanner *scanner = pattern->scanner;
    unsigned present = 0;
    glv_value key, value;
    text = *text == '{' ? glv_scan_key(scanner, skip_blanks(text + 1, &scanner->line), &key) : NULL;
    enum field first = text ? glv_field_named(key.as.string, key.length) : FIELD_OTHER;
    pattern->lines = 0;
    for (pattern->keys = 1; text && (text = glv_scan_value(scanner, text, pattern->depth + 1, &value));
         pattern->keys++) {
        const char *start = text;
        uint64_t line = scanner->line;
        const char *mark = skip_blanks(text, &scanner->line);
        bool last = *mark != ',';
        mark = last ? next_event(mark, in_array, &scanner->line) : mark;
        text = mark ? glv_scan_key(scanner, skip_blanks(mark + 1, &scanner->line), &key) : NULL;
        struct pattern_joint *joint = &pattern->joints[last ? 0 : pattern->keys];
        if (!text || (!last && pattern->keys == PATTERN_KEYS) || !learn_joint(joint, start, text, key) ||
            present >> joint->field & 1)
            return false;
        present |= 1U << joint->field;
        pattern->lines += (uint32_t)(scanner->line - line);
        if (last) {
            pattern->opening = (uint32_t)(text - mark);
            return joint->field == first && (present >> FIELD_STIME & present >> FIELD_RTIME & 1);
        }
    }
    return false;
}

bool glv_learn_pattern(struct pattern_scanner *pattern, const char *text, bool in_array)
{
    uint64_t line = pattern->scanner->line;
    bool learnt = !pattern->scanner->renames && learn_joints(pattern, text, in_array);
    pattern->scanner->line = line;
    return learnt;
}

typedef char bytes16 __attribute__((vector_size(VECTOR_BYTES)));

/* Of `count` events, how many in a row have the joint around the column's colon. Mostly all do. */
static size_t count_with_joint(const struct column *column, const struct pattern_joint *joint, size_t count)
{
    static const char same[VECTOR_BYTES];
    for (uint32_t offset = 0; offset < joint->length; offset += VECTOR_BYTES) {
        uint32_t length = joint->length - offset < VECTOR_BYTES ? joint->length - offset : VECTOR_BYTES;
        const char *text = column->text + offset;
        bytes16 wanted, found, differences = {0};
        memcpy(&wanted, joint->text + offset, sizeof wanted);
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            memcpy(&found, text + column->colons[i * column->stride] - joint->colon, sizeof found);
            differences |= found ^ wanted;
        }
        if (equal_run((const char *)&differences, same) >= length)
            continue;
        for (count = 0;
             equal_run(joint->text + offset, text + column->colons[count * column->stride] - joint->colon) >= length;)
            count++;
    }
    return count;
}

/* Reads a cell of any kind. False if it is not one whole value, or takes more than a batch can say. */
static bool scan_cell(struct pattern_scanner *pattern, const struct column *column, size_t i, glv_value *value)
{
    struct scanner *scanner = pattern->scanner;
    uint64_t line = scanner->line;
    scanner->rounded_count = 0;
    const char *text = cell_text(column, i), *end = glv_scan_value(scanner, text, pattern->depth + 1, value);
    bool whole = end && (size_t)(end - text) == cell_length(column, i) && scanner->line == line;
    scanner->line = line;
    return whole && !scanner->rounded_count;
}

static bool add_raw(struct pattern_scanner *pattern, glv_value value)
{
    bool added = PUSH(pattern->pool, pattern->raw, (struct raw){value, NONE});
    pattern->scanner->tree.refused |= !added;
    return added;
}

/* The usual values that are no numbers: true, false and the argument of a cas. Otherwise ATOM_NONE. */
static inline atom read_word(const char *text, uint32_t length)
{
    if (*text != '[') {
        bool truth = memcmp(text, "true", 4) == 0;
        return (length == 5U - truth) & (truth | (memcmp(text, "false", 5) == 0)) ? atom_of_bool(truth) : ATOM_NONE;
    }
    const char *first = text + 1, *comma = first + plain_number_length(first), *second = comma + 1 + (comma[1] == ' ');
    const char *end = *comma == ',' ? second + plain_number_length(second) : second;
    if (comma == first || end == second || *end != ']' || end + 1 != text + length)
        return ATOM_NONE;
    int64_t a = (int64_t)sixteen_digits(first, (unsigned)(comma - first));
    int64_t b = (int64_t)sixteen_digits(second, (unsigned)(end - second));
    return fits_pair(a, b) ? atom_of_pair(a, b) : ATOM_NONE;
}

/* These two return how many cells in a row they have read. */
static size_t read_values(struct pattern_scanner *pattern, const struct column *column, enum field field, size_t count,
                          atom *atoms)
{
    bool is_time = field >= FIELD_STIME;
    if (!pattern->readers->read_numbers(column, count, atoms)) {
        uint8_t others[BATCH_CALLS];
        size_t other_count = 0;
        for (size_t i = 0; i < count; i++) {
            others[other_count] = (uint8_t)i;
            other_count += atoms[i] == ATOM_NONE;
        }
        for (size_t other = 0; other < other_count && others[other] < count; other++) {
            size_t i = others[other];
            glv_value value;
            if (!is_time && (atoms[i] = read_word(cell_text(column, i), cell_length(column, i))) != ATOM_NONE)
                continue;
            bool read = scan_cell(pattern, column, i, &value);
            bool small = read && value.type == GLV_INT && fits_small(value.as.integer);
            atoms[i] = small ? atom_of_small(value.as.integer) : raw_value(pattern->raw.count);
            count = small || (read && !is_time && add_raw(pattern, value)) ? count : i;
        }
    }
    size_t started = 0;
    while (field == FIELD_STIME && started < count && atoms[started] != ATOM_NULL)
        started++;
    return field == FIELD_STIME ? started : count;
}

/* A cell's text with the byte after it, which is a joint's and so not zero, and then zeros. */
static inline struct known_name key_of(const char *text, uint32_t length)
{
    static const char masks[2 * VECTOR_BYTES] = "\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff";
    const char *mask = masks + LONGEST_KNOWN_NAME - length;
    return (struct known_name){bytes_at(text, 8) & bytes_at(mask, 8), bytes_at(text + 8, 8) & bytes_at(mask + 8, 8), 0};
}

static inline struct known_name *slot_of(struct known_name *known, struct known_name key)
{
    return &known[(key.head + 3 * key.tail) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - KNOWN_NAME_BITS)];
}

static struct known_name *known_of(struct pattern_scanner *pattern, enum field field)
{
    return pattern->known[field == FIELD_KIND ? NAME_FIELDS : field];
}

/* For a name that is not known. False if it is no name. */
static bool read_name(struct pattern_scanner *pattern, const struct column *column, enum field field, size_t i,
                      uint32_t *number)
{
    glv_value name;
    uint8_t kind = 0;
    if (!scan_cell(pattern, column, i, &name) || (field == FIELD_KIND && !glv_kind_named(name, &kind)))
        return false;
    bool raw = field != FIELD_KIND && name.type != GLV_NULL;
    *number = raw ? RAW_NAME + (uint32_t)pattern->raw.count : field == FIELD_KIND ? kind : NONE;
    if (raw && ((name.type != GLV_STRING && (name.type != GLV_INT || field == FIELD_TYPE)) || !add_raw(pattern, name)))
        return false;
    if (cell_length(column, i) > LONGEST_KNOWN_NAME)
        return true;
    struct known_name key = key_of(cell_text(column, i), cell_length(column, i));
    key.number = *number;
    *slot_of(known_of(pattern, field), key) = key;
    return true;
}

/* Returns the first cell from `from` on whose name is not known. */
__attribute__((noinline)) static size_t read_known_names(struct column column, struct known_name *known, size_t from,
                                                         size_t count, uint32_t *numbers)
{
    for (; from < count && cell_length(&column, from) <= LONGEST_KNOWN_NAME; from++) {
        struct known_name key = key_of(cell_text(&column, from), cell_length(&column, from));
        const struct known_name *slot = slot_of(known, key);
        if (slot->head != key.head || slot->tail != key.tail)
            break;
        numbers[from] = slot->number;
    }
    return from;
}

/* As the object, the process and the kind often are. */
static bool are_all_alike(struct column column, size_t count)
{
    static const char same[VECTOR_BYTES];
    uint32_t length = count ? cell_length(&column, 0) : 0, other_lengths = 0;
    if (!count || length > VECTOR_BYTES || equal_run(cell_text(&column, 0), cell_text(&column, count - 1)) < length ||
        equal_run(cell_text(&column, 0), cell_text(&column, count / 2)) < length)
        return false;
    bytes16 first, found, differences = {0};
    memcpy(&first, cell_text(&column, 0), sizeof first);
#pragma GCC unroll 4
    for (size_t i = 1; i < count; i++) {
        memcpy(&found, cell_text(&column, i), sizeof found);
        differences |= found ^ first;
        other_lengths |= cell_length(&column, i) ^ length;
    }
    return !other_lengths && equal_run((const char *)&differences, same) >= length;
}

static size_t read_names(struct pattern_scanner *pattern, const struct column *column, enum field field, size_t count,
                         uint32_t *numbers)
{
    size_t i = 0, distinct = are_all_alike(*column, count) ? 1 : count;
    while ((i = read_known_names(*column, known_of(pattern, field), i, distinct, numbers)) < distinct &&
           read_name(pattern, column, field, i, &numbers[i]))
        i++;
    if (i < distinct)
        return i;
    for (uint32_t number = i ? numbers[0] : 0; i < count; i++)
        numbers[i] = number;
    return count;
}

static size_t read_columns(struct pattern_scanner *pattern, struct column *columns, size_t count,
                           struct call_batch *batch)
{
    uint32_t *const names[PATTERN_KEYS] = {
        [FIELD_PROC] = batch->proc, [FIELD_OBJ] = batch->obj, [FIELD_TYPE] = batch->type, [FIELD_KIND] = batch->kind};
    atom *const values[PATTERN_KEYS] = {[FIELD_IVAL] = batch->ival,
                                        [FIELD_OVAL] = batch->oval,
                                        [FIELD_STIME] = batch->stime,
                                        [FIELD_RTIME] = batch->rtime};
    unsigned present = 0;
    for (uint32_t key = 0; key < pattern->keys; key++) {
        enum field field = pattern->joints[key].field;
        present |= 1U << field;
        count = names[field] ? read_names(pattern, &columns[key], field, count, names[field])
                             : read_values(pattern, &columns[key], field, count, values[field]);
    }
    for (unsigned field = 0; field < PATTERN_KEYS; field++) {
        if (!(present >> field & 1) && names[field])
            memset(names[field], field == FIELD_KIND ? 0 : 0xff, count * sizeof(uint32_t));
        if (!(present >> field & 1) && values[field])
            memset(values[field], ATOM_NULL, count * sizeof(atom));
    }
    return count;
}

/* A joint is looked for before its colon. That stays within the text, since a whole event has gone before. */
void glv_scan_batch(struct pattern_scanner *pattern, const char *text, size_t length, const char **at,
                    struct call_batch *batch)
{
    uint32_t colons[BATCH_CALLS * PATTERN_KEYS + 1 + SPARE_COLONS], keys = pattern->keys;
    size_t found =
        pattern->readers->find_colons(text, (uint32_t)(*at - text), (uint32_t)length, colons, BATCH_CALLS * keys + 1);
    size_t count = (found - 1) / keys;
    struct column columns[PATTERN_KEYS];
    for (uint32_t key = 0; key < keys; key++) {
        const struct pattern_joint *joint = &pattern->joints[key], *next = &pattern->joints[(key + 1) % keys];
        columns[key] = (struct column){text, colons + key, keys, joint->length - joint->colon, next->colon};
        count = count_with_joint(&(struct column){text, colons + key + 1, keys, 0, 0}, next, count);
    }
    batch->count = (uint32_t)read_columns(pattern, columns, count, batch);
    batch->lines = pattern->lines;
    batch->has_raw = pattern->raw.count > 0;
    pattern->scanner->line += (uint64_t)batch->count * pattern->lines;
    *at = cell_text(&columns[0], batch->count) - pattern->opening;
}

void glv_pattern_built(struct pattern_scanner *pattern)
{
    for (size_t field = 0; field < NAME_FIELDS && pattern->raw.count; field++) {
        for (struct known_name *name = pattern->known[field]; name < pattern->known[field] + (1 << KNOWN_NAME_BITS);
             name++) {
            if (name->number & RAW_NAME && name->number != NONE) {
                name->number = pattern->raw.at[name->number - RAW_NAME].number;
                *name = name->number == NONE ? (struct known_name){0} : *name;
            }
        }
    }
    pattern->raw.count = 0;
}
