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

bool glv_select_core(struct pool *pool, const struct object *whole, const struct conflict *conflict,
                     struct object *part)
{
    if (!glv_object_select(pool, whole, NULL, 0, part))
        return false;
    for (uint32_t event = 0; event < part->count; event++)
        part->events[event].flags &= (uint8_t)~EVENT_CHECKED;
    for (uint32_t i = 0; i < conflict->core_size; i++)
        part->events[conflict->core[i]].flags |= EVENT_CHECKED;
    return true;
}
