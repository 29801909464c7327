#include "search/core/conflict.h"

bool glv_add_to_core(struct conflict *conflict, uint32_t event)
{
    for (uint32_t i = 0; i < conflict->core_size; i++)
        event = conflict->core[i] == event ? NONE : event;
    if (event != NONE && conflict->core_size == MAX_CORE)
        abandon_core(conflict);
    if (event != NONE && !conflict->abandoned)
        conflict->core[conflict->core_size++] = event;
    return !conflict->abandoned;
}

void glv_map_conflict(struct conflict *conflict, const uint32_t *original)
{
    uint32_t count = conflict->core_size;
    conflict->culprit = original[conflict->culprit];
    conflict->core_size = 0;
    for (uint32_t i = 0; i < count; i++)
        glv_add_to_core(conflict, original[conflict->core[i]]);
}
