#include "search/witness/numbering.h"

#include <stdlib.h>

static int compare_atoms(const void *a, const void *b, void *values)
{
    return glv_atom_compare(values, *(const atom *)a, *(const atom *)b);
}

bool glv_number_values(struct table *numbers, const struct object *object, bool by_rank, struct arena *arena)
{
    SCRATCH(scratch, arena->search);
    size_t initial = glv_atom_length(object->values, object->init);
    atom *distinct = ALLOC(&scratch, atom, initial + object->count);
    for (size_t i = 0; i < initial + object->count; i++) {
        if (i >= initial && !is_add(&object->events[i - initial]))
            continue;
        atom value =
            i < initial ? glv_atom_item(object->values, object->init, (uint32_t)i) : object->events[i - initial].ival;
        if (value == ATOM_NULL)
            return false;
        distinct[table_intern(arena, numbers, value, numbers->count)] = value;
    }
    if (by_rank) {
        qsort_r(distinct, numbers->count, sizeof *distinct, compare_atoms, (void *)object->values);
        for (uint32_t rank = 0; rank < numbers->count; rank++)
            *table_slot(arena, numbers, distinct[rank]) = rank;
    }
    return true;
}
