/* Small numbers for the values of a container, which reorder/ and anneal/ work with. */
#ifndef GLV_SEARCH_WITNESS_NUMBERING_H
#define GLV_SEARCH_WITNESS_NUMBERING_H

#include "search/core/problem.h"

static inline bool is_add(const struct event *event)
{
    return plain_code(event) == OP_ADD || plain_code(event) == OP_ADD_FRONT;
}

/* Fills an empty table with numbers from 0 for the initial values and those that are added: by rank, or else as they
 * first appear. False if one is null, so that a null result would have two meanings. */
bool glv_number_values(struct table *numbers, const struct object *object, bool by_rank, struct arena *arena);

#endif
