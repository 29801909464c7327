/* Finds what a misspelt name was meant to be. */
#ifndef GLV_CHECK_SUGGEST_H
#define GLV_CHECK_SUGGEST_H

#include <stddef.h>

struct suggestion {
    const char *given;
    const char *best; /* NULL until a candidate is close enough */
    size_t distance;
};

static inline struct suggestion suggestion_for(const char *given)
{
    return (struct suggestion){.given = given};
}

void glv_suggest(struct suggestion *suggestion, const char *candidate);

#endif
