/* The lookahead for a state in parts, such as a multi-register's keys, where one action needs and gives several things.
 *
 * An action that looks for a value in a part is doomed once the part holds another, and all that leave that value there
 * by its deadline have been taken. Values that share a name only count as more givers.
 *
 * A pending action that leaves nothing which any action looks for is never tried: an order stays valid without it. */
#ifndef GLV_SEARCH_GENERAL_PARTS_H
#define GLV_SEARCH_GENERAL_PARTS_H

#include "search/general/walk.h"

/* For a walk whose space has `mention` and whose agenda has started. NULL if memory is refused. */
struct parts *glv_list_parts(const struct walk *walk);

/* After the agenda has taken the action, or undone it. */
void glv_parts_take(struct parts *parts, uint32_t action);
void glv_parts_undo(struct parts *parts, uint32_t action);

/* An action that is doomed by what this one has overwritten, or NONE. */
uint32_t glv_find_robbed(const struct parts *parts, uint32_t action, word before, word after);

bool glv_leaves_anything_sought(const struct parts *parts, uint32_t action);

#endif
