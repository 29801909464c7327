/* How a log holds its calls: as marks, a begin and an end in turn, of a few bytes each. Touching fresh memory was
 * measured at 2 ns a byte in a virtual machine, so an event in a plain struct would cost more than both its clocks.
 *
 *     begin   tag  [site]  value  time
 *     end     tag          value  time
 *
 * A time is the nanoseconds since the log's last mark. A site is an object and a method. A log remembers WAYS of them
 * for each kind, and so does its reader, so that a mark mostly just says which. */
#ifndef GLV_LOG_MARK_H
#define GLV_LOG_MARK_H

#include <glv/event.h>

struct site {
    const struct object *object;
    const char *type;
};

/* A value is nothing, an integer, or JSON text that ends in a zero byte. */
enum form { FORM_NULL, FORM_BOOL, FORM_INT, FORM_JSON };

/* What stands for the kind in an end's tag. */
enum { END_RETURNED = 1, END_UNKNOWN, END_CANCELLED };

/* A tag, from its low bits: the value's form (2), the kind (3), the way (2), and whether a site follows (1). */
enum {
    NEXT_CHUNK = 0, /* no tag, since no kind is 0 */
    FORM_MASK = 3,
    KIND_SHIFT = 2,
    KIND_MASK = 7,
    WAY_SHIFT = 5,
    WAYS = 4,
    NEW_SITE = 128,
    INTEGER_MOST = 10,
    MARK_MOST = 1 + sizeof(struct site) + 2 * INTEGER_MOST, /* bytes, without JSON text */
};

static inline enum form form_of(glv_value value)
{
    switch (value.type) {
    case GLV_NULL:
        return FORM_NULL;
    case GLV_BOOL:
        return FORM_BOOL;
    case GLV_INT:
        return FORM_INT;
    default:
        return FORM_JSON;
    }
}

/* Seven bits to a byte, the low ones first, after the sign has been folded into bit 0. */
static inline uint8_t *put_integer(uint8_t *to, int64_t integer)
{
    uint64_t rest = integer < 0 ? ~((uint64_t)integer << 1) : (uint64_t)integer << 1;
    for (; rest >= 128; rest >>= 7)
        *to++ = (uint8_t)(rest | 128);
    *to = (uint8_t)rest;
    return to + 1;
}

static inline const uint8_t *get_integer(const uint8_t *from, int64_t *integer)
{
    uint64_t folded = *from & 127U;
    for (unsigned shift = 7; *from++ >= 128; shift += 7)
        folded |= (uint64_t)(*from & 127U) << shift;
    *integer = (int64_t)(folded & 1 ? ~(folded >> 1) : folded >> 1);
    return from;
}

#endif
