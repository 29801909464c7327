#include "search/core/conflict.h"

bool glv_add_suspect(struct conflict *conflict, uint32_t event)
{
    for (uint32_t i = 0; i < conflict->suspect_count; i++)
        event = conflict->suspects[i] == event ? NONE : event;
    if (event != NONE && conflict->suspect_count == MAX_SUSPECTS)
        abandon_suspects(conflict);
    if (event != NONE && !conflict->abandoned)
        conflict->suspects[conflict->suspect_count++] = event;
    return !conflict->abandoned;
}

void glv_map_conflict(struct conflict *conflict, const uint32_t *original)
{
    uint32_t count = conflict->suspect_count;
    conflict->culprit = original[conflict->culprit];
    conflict->suspect_count = 0;
    for (uint32_t i = 0; i < count; i++)
        glv_add_suspect(conflict, original[conflict->suspects[i]]);
}
