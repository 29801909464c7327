/* Values in one word. Two atoms of one table are the same word exactly when their values are equal by structure, so
 * nothing downstream compares or hashes more than a word. */
#ifndef GLV_BASE_ATOM_H
#define GLV_BASE_ATOM_H

#include "base/pool.h"
#include <glv/event.h>

/* Low bits x1: a 63-bit integer. 10: a list of two integers in [0, 2^31), the usual argument of cas. 00: null, false,
 * true, an entry of the table or, if the top bit is set, a list of three short atoms, as is a step of a transaction. */
typedef uint64_t atom;

#define ATOM_NULL ((atom)0)
#define ATOM_FALSE ((atom)4)
#define ATOM_TRUE ((atom)8)
#define ATOM_NONE (~(atom)3) /* no value: what interning returns when memory is refused */

enum { FIRST_ENTRY = 3 }; /* after null, false and true */

struct value_entry {
    glv_value value;
    const atom *items; /* of a list or a map */
    uint64_t hash;
};

/* Start from values_of(). Any number of threads may read a table while none interns. */
struct values {
    struct pool pool;
    VECTOR(struct value_entry) entries;
    uint32_t *slots;
    size_t slot_count;
    /* May be set while the table is empty. Lists and maps then have no public form, which only a user's model needs,
     * and take a third of the memory. */
    bool compact;
};

static inline struct values values_of(struct budget *budget)
{
    return (struct values){.pool = pool_of(budget)};
}

static inline atom atom_of_bool(bool truth)
{
    return truth ? ATOM_TRUE : ATOM_FALSE;
}

static inline bool fits_small(int64_t integer)
{
    return integer >= -(INT64_C(1) << 62) && integer < (INT64_C(1) << 62);
}

/* Requires fits_small(). */
static inline atom atom_of_small(int64_t integer)
{
    return ((uint64_t)integer << 1) | 1;
}

static inline bool atom_is_small(atom value)
{
    return (value & 1) != 0;
}

static inline int64_t atom_small(atom value)
{
    return (int64_t)value >> 1;
}

static inline bool fits_pair(int64_t first, int64_t second)
{
    return ((uint64_t)first | (uint64_t)second) < (UINT64_C(1) << 31);
}

/* Requires fits_pair(). */
static inline atom atom_of_pair(int64_t first, int64_t second)
{
    return ((uint64_t)first << 33) | ((uint64_t)second << 2) | 2;
}

/* Where the items of a list of three lie within its atom. The first is an entry, and is kept without its low bits. */
enum { TRIPLE_FIRST_BITS = 9, TRIPLE_SECOND_BITS = 23, TRIPLE_THIRD_BITS = 28 };

static inline bool atom_is_triple(atom value)
{
    return (value & (UINT64_C(1) << 63 | 3)) == UINT64_C(1) << 63;
}

static inline bool atom_is_entry(atom value)
{
    return !(value & (UINT64_C(1) << 63 | 3)) && value > ATOM_TRUE;
}

static inline bool fits_triple(const atom items[3])
{
    return atom_is_entry(items[0]) &&
           !(items[0] >> (2 + TRIPLE_FIRST_BITS) | items[1] >> TRIPLE_SECOND_BITS | items[2] >> TRIPLE_THIRD_BITS);
}

/* In a compact table. */
static inline atom atom_of_triple(const atom items[3])
{
    return UINT64_C(1) << 63 | (((items[0] >> 2 << TRIPLE_SECOND_BITS) | items[1]) << TRIPLE_THIRD_BITS | items[2])
                                   << 2;
}

static inline const struct value_entry *atom_entry(const struct values *values, atom value)
{
    return &values->entries.at[(value >> 2) - FIRST_ENTRY];
}

struct atoms {
    const atom *at;
    uint32_t count;
};

static inline bool same_atoms(struct atoms a, struct atoms b)
{
    return a.count == b.count && (!a.count || a.at == b.at || memcmp(a.at, b.at, a.count * sizeof(atom)) == 0);
}

/* The items of a list, valid while the table and `spare` live. `at` is NULL if it is no list. */
static inline struct atoms atom_items(const struct values *values, atom value, atom spare[3])
{
    if (atom_is_triple(value)) {
        spare[2] = value >> 2 & ((1U << TRIPLE_THIRD_BITS) - 1);
        spare[1] = value >> (2 + TRIPLE_THIRD_BITS) & ((1U << TRIPLE_SECOND_BITS) - 1);
        spare[0] = (value >> (2 + TRIPLE_THIRD_BITS + TRIPLE_SECOND_BITS) & ((1U << TRIPLE_FIRST_BITS) - 1)) << 2;
        return (struct atoms){spare, 3};
    }
    if ((value & 3) == 2) {
        spare[0] = atom_of_small((int64_t)(value >> 33));
        spare[1] = atom_of_small((int64_t)(value >> 2 & INT32_MAX));
        return (struct atoms){spare, 2};
    }
    if (!atom_is_entry(value) || atom_entry(values, value)->value.type != GLV_LIST)
        return (struct atoms){NULL, 0};
    return (struct atoms){atom_entry(values, value)->items, atom_entry(values, value)->value.length};
}

/* In a compact table: a list that is not looked up, and so, unlike all other values, may be equal to another atom. It
 * borrows the items. ATOM_NONE if memory is refused. */
atom glv_store_list(struct values *values, const atom *items, uint32_t length);
/* The items that such a list borrows; NULL for any other value. */
atom *glv_stored_items(struct values *values, atom list);

/* The integer that a real equals, if there is one; otherwise the real, with all NaNs alike. */
glv_value glv_normal_number(double real);

/* Each copies what it needs. A real that is a whole number in the 64-bit range becomes that integer. */
atom glv_intern(struct values *values, glv_value value);
atom glv_intern_int(struct values *values, int64_t integer);
atom glv_intern_real(struct values *values, double real);
atom glv_intern_string(struct values *values, const char *bytes, size_t length);
atom glv_intern_list(struct values *values, const atom *items, size_t length);
/* ATOM_NONE unless it has been interned. */
atom glv_find_string(const struct values *values, const char *bytes, size_t length);
/* Announces a string that is about to be interned, so that its slot can be fetched meanwhile. */
void glv_expect_string(const struct values *values, const char *bytes, size_t length);
/* `items` holds key, value, key, value, ... for `length` distinct keys, and is sorted in place. */
atom glv_intern_map(struct values *values, atom *items, size_t length);
void glv_values_release(struct values *values);

glv_type glv_atom_type(const struct values *values, atom value);
/* Requires GLV_INT. */
int64_t glv_atom_wide(const struct values *values, atom value);
static inline int64_t atom_int(const struct values *values, atom value)
{
    return atom_is_small(value) ? atom_small(value) : glv_atom_wide(values, value);
}
/* Bytes of a string, items of a list, entries of a map; otherwise 0. */
uint32_t glv_atom_length(const struct values *values, atom value);
/* Requires GLV_STRING. A zero byte follows the text, which may also hold some. */
const char *glv_atom_string(const struct values *values, atom value);
/* An item of a list. In a map, 2i is the i-th key and 2i + 1 its value. */
atom glv_atom_item(const struct values *values, atom value, size_t index);
/* Without a call for a pair of small integers. */
static inline atom atom_item(const struct values *values, atom value, size_t index)
{
    if ((value & 3) != 2)
        return glv_atom_item(values, value, index);
    return atom_of_small((int64_t)(index ? (value >> 2) & INT32_MAX : value >> 33));
}
/* The public form, valid while the table and `spare` live. In a compact table, a list or a map comes without items. */
glv_value glv_atom_value(const struct values *values, atom value, glv_value spare[2]);
/* A total order that depends on the values alone, not on when they were interned. Numbers are in numeric order. */
int glv_atom_compare(const struct values *values, atom a, atom b);
/* Whether `value`, were it interned, would be `expected`. */
bool glv_atom_matches(const struct values *values, atom expected, glv_value value);

#endif
