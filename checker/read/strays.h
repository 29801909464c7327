/* The format ignores keys that it does not know, so a trace that says "result" for "oval" is judged without its
 * results. The first events are searched for such keys, to warn of them. */
#ifndef GLV_READ_STRAYS_H
#define GLV_READ_STRAYS_H

#include "read/fields.h"

enum { SAMPLED_EVENTS = 100 };

/* Start from all zeros. */
struct strays {
    unsigned given; /* the fields that have had a value other than null, a bit each */
    struct stray {
        struct quote key;
        uint64_t line; /* 0 if no key has been seen in this field's place */
    } of[FIELD_OTHER];
};

void glv_strays_note(struct strays *strays, glv_value event, uint64_t line);
/* Warns of a key that stood in the place of a field which no event gave. */
void glv_strays_warn(const struct strays *strays, struct history *history);

#endif
