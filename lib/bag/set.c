#include "bag/set.h"

enum { LEAST_SLOTS = 4, LOOKAHEAD = 16 };

void glv_set_destroy(struct set *set, const glv_options *options)
{
    if (set->slots)
        release(options, set->slots);
}

static bool grow(struct set *set, const glv_options *options)
{
    struct set old = *set;
    size_t size = old.size > 0 ? 2 * old.size : LEAST_SLOTS;
    int64_t *slots = size <= SIZE_MAX / sizeof *slots ? allocate(options, size * sizeof *slots) : NULL;
    if (!slots)
        return false;
    set->slots = memset(slots, 0, size * sizeof *slots);
    set->size = size;
    for (size_t i = 0; i < old.size; i++)
        if (old.slots[i] != 0)
            *set_slot(set, old.slots[i]) = old.slots[i];
    glv_set_destroy(&old, options);
    return true;
}

bool glv_set_add_all(struct set *set, const glv_options *options, const int64_t *items, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (i + LOOKAHEAD < count && set->size > 0)
            PREFETCH(&set->slots[hash_item(items[i + LOOKAHEAD]) & (set->size - 1)]);
        if (items[i] == 0) {
            set->has_zero = true;
        } else if (!set_contains(set, items[i])) {
            if (set->count == set->size / 2 && !grow(set, options))
                return false;
            *set_slot(set, items[i]) = items[i];
            set->count++;
        }
    }
    return true;
}
