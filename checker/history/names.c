#include "history/names.h"

static void remember(struct names *names, glv_value name, uint32_t number)
{
    struct spelling spelling = spelling_of(&name);
    spelling.number = number;
    *cache_slot(names, spelling) = spelling;
}

static uint32_t number_of(struct pool *pool, struct names *names, atom name, bool afresh)
{
    uint32_t *number = name == ATOM_NONE ? NULL : glv_table_at(pool, &names->numbers, name);
    if (!number)
        return NONE;
    if (*number == NONE || afresh) {
        if (!PUSH(pool, names->atoms, name))
            return NONE;
        *number = (uint32_t)names->atoms.count - 1;
    }
    return *number;
}

uint32_t glv_name_number(struct pool *pool, struct names *names, struct values *values, glv_value name)
{
    uint32_t number = number_of(pool, names, glv_intern(values, name), false);
    remember(names, name, number);
    return number;
}

uint32_t glv_name_renumber(struct pool *pool, struct names *names, const struct values *values, uint32_t number)
{
    glv_value spare[2];
    atom name = names->atoms.at[number];
    number = number_of(pool, names, name, true);
    remember(names, glv_atom_value(values, name, spare), number);
    return number;
}
