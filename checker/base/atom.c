#include "base/atom.h"

#include "base/table.h"
#include <math.h>

enum { UNHASHED = 0 }; /* the hash of a list that is only stored */

static bool is_pair(atom value)
{
    return (value & 3) == 2;
}

static size_t item_count(glv_value value)
{
    return value.type == GLV_MAP ? 2 * (size_t)value.length : value.type == GLV_LIST ? value.length : 0;
}

/* The bytes that, with its type, tell an entry from all others. */
static const void *contents(const struct value_entry *entry, size_t *size)
{
    switch (entry->value.type) {
    case GLV_STRING:
        *size = entry->value.length;
        return entry->value.as.string;
    case GLV_LIST:
    case GLV_MAP:
        *size = item_count(entry->value) * sizeof(atom);
        return entry->items;
    default:
        *size = sizeof entry->value.as.integer;
        return &entry->value.as.integer;
    }
}

static bool same_entry(const struct value_entry *a, const struct value_entry *b)
{
    if (a->hash != b->hash || a->value.type != b->value.type || a->value.length != b->value.length)
        return false;
    size_t size;
    const void *bytes = contents(a, &size);
    return !size || memcmp(bytes, contents(b, &size), size) == 0;
}

/* A slot holds an entry's index plus one, which is below the number of slots. The bits above that repeat some of its
 * hash, so that most collisions are settled without a look at the entry. */
static uint32_t tag_of(uint64_t hash, size_t slot_count)
{
    return (uint32_t)(hash >> 32) & ~(uint32_t)(slot_count - 1);
}

static bool make_room(struct values *values)
{
    if (values->entries.count >= NONE - 1 || !RESERVE(&values->pool, values->entries, values->entries.count + 1))
        return false;
    if (values->entries.count < values->slot_count / 2)
        return true;
    size_t count = 32;
    while (count / 2 <= values->entries.count)
        count *= 2;
    uint32_t *slots = NEW_ZEROED(&values->pool, uint32_t, count);
    if (!slots)
        return false;
    for (size_t i = 0; i < values->entries.count; i++) {
        if (values->entries.at[i].hash == UNHASHED)
            continue;
        size_t at = values->entries.at[i].hash & (count - 1);
        while (slots[at])
            at = (at + 1) & (count - 1);
        slots[at] = tag_of(values->entries.at[i].hash, count) | ((uint32_t)i + 1);
    }
    glv_free(&values->pool, values->slots);
    values->slots = slots;
    values->slot_count = count;
    return true;
}

static bool add_public_form(struct values *values, struct value_entry *entry)
{
    size_t count = item_count(entry->value);
    size_t pairs = 0;
    for (size_t i = 0; i < count; i++)
        pairs += is_pair(entry->items[i]);
    glv_value *items = glv_carve(&values->pool, (count + 2 * pairs) * sizeof *items);
    if (!items)
        return false;
    glv_value *spare = items + count;
    for (size_t i = 0; i < count; i++) {
        items[i] = glv_atom_value(values, entry->items[i], spare);
        spare += is_pair(entry->items[i]) ? 2 : 0;
    }
    entry->value.as.items = items;
    return true;
}

/* Replaces what the entry borrows with copies. */
static bool take_ownership(struct values *values, struct value_entry *entry)
{
    if (entry->value.type == GLV_STRING) {
        char *copy = glv_carve(&values->pool, (size_t)entry->value.length + 1);
        if (!copy)
            return false;
        if (entry->value.length)
            memcpy(copy, entry->value.as.string, entry->value.length);
        copy[entry->value.length] = '\0';
        entry->value.as.string = copy;
    } else if (entry->value.type == GLV_LIST || entry->value.type == GLV_MAP) {
        size_t size = item_count(entry->value) * sizeof(atom);
        atom *items = glv_carve(&values->pool, size);
        if (!items)
            return false;
        if (size)
            memcpy(items, entry->items, size);
        entry->items = items;
        return values->compact || add_public_form(values, entry);
    }
    return true;
}

static atom intern_entry(struct values *values, glv_value value, const atom *items)
{
    struct value_entry entry = {.value = value, .items = items};
    size_t size;
    const void *bytes = contents(&entry, &size);
    entry.hash = glv_hash_bytes(bytes, size) + value.type;
    entry.hash += entry.hash == UNHASHED;
    if (!make_room(values))
        return ATOM_NONE;
    size_t at = entry.hash & (values->slot_count - 1);
    uint32_t tag = tag_of(entry.hash, values->slot_count);
    while (values->slots[at] && ((values->slots[at] ^ tag) >= values->slot_count ||
                                 !same_entry(&values->entries.at[(values->slots[at] ^ tag) - 1], &entry)))
        at = (at + 1) & (values->slot_count - 1);
    if (!values->slots[at]) {
        if (!take_ownership(values, &entry))
            return ATOM_NONE;
        values->entries.at[values->entries.count++] = entry;
        values->slots[at] = tag | (uint32_t)values->entries.count;
    }
    return ((atom)(values->slots[at] ^ tag) - 1 + FIRST_ENTRY) << 2;
}

atom glv_intern_int(struct values *values, int64_t integer)
{
    return fits_small(integer) ? atom_of_small(integer) : intern_entry(values, glv_int(integer), NULL);
}

glv_value glv_normal_number(double real)
{
    if (real >= -0x1p63 && real < 0x1p63 && real == trunc(real))
        return glv_int((int64_t)real);
    return glv_real(isnan(real) ? (double)NAN : real);
}

atom glv_intern_real(struct values *values, double real)
{
    glv_value value = glv_normal_number(real);
    return value.type == GLV_INT ? glv_intern_int(values, value.as.integer) : intern_entry(values, value, NULL);
}

atom glv_intern_string(struct values *values, const char *bytes, size_t length)
{
    glv_value value = {.type = GLV_STRING, .length = (uint32_t)length, .as.string = bytes};
    return length > UINT32_MAX ? ATOM_NONE : intern_entry(values, value, NULL);
}

atom glv_find_string(const struct values *values, const char *bytes, size_t length)
{
    struct value_entry sought = {
        {GLV_STRING, (uint32_t)length, {.string = bytes}}, NULL, glv_hash_bytes(bytes, length) + GLV_STRING};
    size_t mask = values->slot_count - 1;
    for (size_t at = sought.hash & mask; values->slots && values->slots[at]; at = (at + 1) & mask) {
        size_t index = (values->slots[at] & mask) - 1;
        if (same_entry(&values->entries.at[index], &sought))
            return (index + FIRST_ENTRY) << 2;
    }
    return ATOM_NONE;
}

void glv_expect_string(const struct values *values, const char *bytes, size_t length)
{
    if (values->slots)
        __builtin_prefetch(&values->slots[(glv_hash_bytes(bytes, length) + GLV_STRING) & (values->slot_count - 1)]);
}

atom glv_store_list(struct values *values, const atom *items, uint32_t length)
{
    if (values->entries.count >= NONE - 1 ||
        !PUSH(&values->pool, values->entries, (struct value_entry){glv_list(NULL, length), items, UNHASHED}))
        return ATOM_NONE;
    return ((atom)values->entries.count - 1 + FIRST_ENTRY) << 2;
}

atom *glv_stored_items(struct values *values, atom list)
{
    return atom_is_entry(list) && atom_entry(values, list)->hash == UNHASHED ? (atom *)atom_entry(values, list)->items
                                                                             : NULL;
}

atom glv_intern_list(struct values *values, const atom *items, size_t length)
{
    if (length == 2 && atom_is_small(items[0] & items[1]) && fits_pair(atom_small(items[0]), atom_small(items[1])))
        return atom_of_pair(atom_small(items[0]), atom_small(items[1]));
    if (length == 3 && values->compact && fits_triple(items))
        return atom_of_triple(items);
    return length > UINT32_MAX ? ATOM_NONE : intern_entry(values, glv_list(NULL, length), items);
}

static void swap_entries(atom *items, size_t a, size_t b)
{
    atom entry[2] = {items[2 * a], items[2 * a + 1]};
    memmove(&items[2 * a], &items[2 * b], sizeof entry);
    memcpy(&items[2 * b], entry, sizeof entry);
}

static void sift_down(const struct values *values, atom *items, size_t at, size_t length)
{
    for (size_t child; (child = 2 * at + 1) < length; at = child) {
        child += child + 1 < length && glv_atom_compare(values, items[2 * child], items[2 * child + 2]) < 0;
        if (glv_atom_compare(values, items[2 * at], items[2 * child]) >= 0)
            return;
        swap_entries(items, at, child);
    }
}

/* A heap sort, since standard qsort cannot pass the table to its comparison. */
atom glv_intern_map(struct values *values, atom *items, size_t length)
{
    for (size_t at = length / 2; at-- > 0;)
        sift_down(values, items, at, length);
    for (size_t end = length; end-- > 1;) {
        swap_entries(items, 0, end);
        sift_down(values, items, 0, end);
    }
    glv_value value = {.type = GLV_MAP, .length = (uint32_t)length};
    return length > UINT32_MAX ? ATOM_NONE : intern_entry(values, value, items);
}

static atom intern_collection(struct values *values, glv_value value)
{
    size_t count = item_count(value);
    const glv_value *pair = value.as.items;
    if (value.type == GLV_LIST && count == 2 && pair[0].type == GLV_INT && pair[1].type == GLV_INT &&
        fits_pair(pair[0].as.integer, pair[1].as.integer))
        return atom_of_pair(pair[0].as.integer, pair[1].as.integer);
    atom few[16] = {0};
    atom *items = count <= sizeof few / sizeof *few ? few : NEW(&values->pool, atom, count);
    if (!items)
        return ATOM_NONE;
    size_t done = 0;
    while (done < count && (items[done] = glv_intern(values, value.as.items[done])) != ATOM_NONE)
        done++;
    atom result = ATOM_NONE;
    if (done == count)
        result =
            value.type == GLV_MAP ? glv_intern_map(values, items, value.length) : glv_intern_list(values, items, count);
    if (items != few)
        glv_free(&values->pool, items);
    return result;
}

atom glv_intern(struct values *values, glv_value value)
{
    switch (value.type) {
    case GLV_BOOL:
        return atom_of_bool(value.as.integer != 0);
    case GLV_INT:
        return glv_intern_int(values, value.as.integer);
    case GLV_REAL:
        return glv_intern_real(values, value.as.real);
    case GLV_STRING:
        return glv_intern_string(values, value.as.string, value.length);
    case GLV_LIST:
    case GLV_MAP:
        return intern_collection(values, value);
    default:
        return ATOM_NULL;
    }
}

void glv_values_release(struct values *values)
{
    glv_pool_release(&values->pool);
    *values = values_of(values->pool.budget);
}

glv_type glv_atom_type(const struct values *values, atom value)
{
    if ((value & 3) || atom_is_triple(value))
        return atom_is_small(value) ? GLV_INT : GLV_LIST;
    if (value <= ATOM_TRUE)
        return value == ATOM_NULL ? GLV_NULL : GLV_BOOL;
    return atom_entry(values, value)->value.type;
}

int64_t glv_atom_wide(const struct values *values, atom value)
{
    return atom_is_small(value) ? atom_small(value) : atom_entry(values, value)->value.as.integer;
}

uint32_t glv_atom_length(const struct values *values, atom value)
{
    if (is_pair(value) || atom_is_triple(value))
        return is_pair(value) ? 2 : 3;
    return atom_is_small(value) || value <= ATOM_TRUE ? 0 : atom_entry(values, value)->value.length;
}

const char *glv_atom_string(const struct values *values, atom value)
{
    return atom_entry(values, value)->value.as.string;
}

atom glv_atom_item(const struct values *values, atom value, size_t index)
{
    atom spare[3];
    bool packed = is_pair(value) || atom_is_triple(value);
    return packed ? atom_items(values, value, spare).at[index] : atom_entry(values, value)->items[index];
}

glv_value glv_atom_value(const struct values *values, atom value, glv_value spare[2])
{
    if (atom_is_small(value))
        return glv_int(atom_small(value));
    if (is_pair(value)) {
        spare[0] = glv_int(atom_small(glv_atom_item(values, value, 0)));
        spare[1] = glv_int(atom_small(glv_atom_item(values, value, 1)));
        return glv_list(spare, 2);
    }
    if (atom_is_triple(value))
        return glv_list(NULL, 3);
    if (value <= ATOM_TRUE)
        return value == ATOM_NULL ? glv_null() : glv_bool(value == ATOM_TRUE);
    return atom_entry(values, value)->value;
}
