/* Order and equality of values by structure. */
#include "base/atom.h"

#include <math.h>

#define SIGN(a, b) (((a) > (b)) - ((a) < (b)))

/* Exact: an interned real is either not whole or outside the integers' range, so it equals none. NaN is greatest. */
static int compare_integer_with_real(int64_t integer, double real)
{
    if (isnan(real) || real >= 0x1p63)
        return -1;
    if (real < -0x1p63)
        return 1;
    return integer <= (int64_t)floor(real) ? -1 : 1;
}

static int compare_numbers(glv_value a, glv_value b)
{
    if (a.type == GLV_INT)
        return b.type == GLV_INT ? SIGN(a.as.integer, b.as.integer)
                                 : compare_integer_with_real(a.as.integer, b.as.real);
    if (b.type == GLV_INT)
        return -compare_integer_with_real(b.as.integer, a.as.real);
    if (isnan(a.as.real) || isnan(b.as.real))
        return isnan(a.as.real) ? 1 : -1;
    return SIGN(a.as.real, b.as.real);
}

static glv_type rank(glv_type type)
{
    return type == GLV_REAL ? GLV_INT : type;
}

int glv_atom_compare(const struct values *values, atom a, atom b)
{
    if (a == b || atom_is_small(a & b))
        return SIGN((int64_t)a, (int64_t)b);
    glv_value spare[4];
    glv_value x = glv_atom_value(values, a, spare);
    glv_value y = glv_atom_value(values, b, spare + 2);
    if (rank(x.type) != rank(y.type))
        return SIGN(rank(x.type), rank(y.type));
    if (x.type == GLV_BOOL)
        return SIGN(x.as.integer, y.as.integer);
    if (rank(x.type) == GLV_INT)
        return compare_numbers(x, y);
    size_t shared = x.length < y.length ? x.length : y.length;
    int order = 0;
    if (x.type == GLV_STRING) {
        order = memcmp(x.as.string, y.as.string, shared);
    } else {
        for (size_t i = 0; !order && i < (x.type == GLV_MAP ? 2 * shared : shared); i++)
            order = glv_atom_compare(values, glv_atom_item(values, a, i), glv_atom_item(values, b, i));
    }
    return order ? SIGN(order, 0) : SIGN(x.length, y.length);
}

static bool has_entry(const struct values *values, glv_value map, atom key, atom expected)
{
    for (size_t i = 0; i < map.length; i++) {
        if (glv_atom_matches(values, key, map.as.items[2 * i]))
            return glv_atom_matches(values, expected, map.as.items[2 * i + 1]);
    }
    return false;
}

bool glv_atom_matches(const struct values *values, atom expected, glv_value value)
{
    glv_value spare[2];
    glv_value known = glv_atom_value(values, expected, spare);
    if (value.type == GLV_REAL)
        value = glv_normal_number(value.as.real);
    if (known.type != value.type)
        return false;
    switch (value.type) {
    case GLV_NULL:
        return true;
    case GLV_BOOL:
        return known.as.integer == (value.as.integer != 0);
    case GLV_INT:
    case GLV_REAL: /* by their bits, as interning does */
        return known.as.integer == value.as.integer;
    case GLV_STRING:
        return known.length == value.length &&
               (!value.length || memcmp(known.as.string, value.as.string, value.length) == 0);
    default:
        break;
    }
    bool same = known.length == value.length;
    for (size_t i = 0; same && i < value.length; i++) {
        same = value.type == GLV_LIST ? glv_atom_matches(values, glv_atom_item(values, expected, i), value.as.items[i])
                                      : has_entry(values, value, glv_atom_item(values, expected, 2 * i),
                                                  glv_atom_item(values, expected, 2 * i + 1));
    }
    return same;
}
