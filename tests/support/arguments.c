/* Draws the values that calls are given. */
#include "support/run.h"

enum { KEYS = 3 };

/* Distinct values are scattered, so that their order says nothing of when they came. */
static atom nth_value(const struct run *run, int n)
{
    return atom_of_small(run->recipe->values ? n : n * 37 % 101);
}

static atom new_string(struct run *run)
{
    static const char *const pieces[] = {"a", "b", "ab", "", "ba"};
    char letter = (char)('a' + run->fresh++ % 26);
    if (!run->recipe->values)
        return glv_intern_string(run->values, &letter, 1);
    return glv_intern(run->values, glv_string(pieces[below(run, run->recipe->values) % 5]));
}

static atom new_value(struct run *run)
{
    if (run->mostly_strings && chance(run, 90))
        return run->latest = new_string(run);
    run->latest = nth_value(run, run->recipe->values ? 1 + below(run, run->recipe->values) : ++run->fresh);
    if (run->recipe->nulls && !has_form(run->model, FORM_NUMBER) && chance(run, run->recipe->nulls))
        run->latest = ATOM_NULL;
    return run->latest;
}

atom old_value(struct run *run)
{
    if (run->recipe->wide && chance(run, 20))
        return chance(run, 50) ? ATOM_NULL : glv_intern(run->values, glv_string(""));
    if (chance(run, 40))
        return run->latest;
    return nth_value(run, 1 + below(run, run->recipe->values ? run->recipe->values : run->fresh + 1));
}

static atom new_txn(struct run *run, const char *update)
{
    atom steps[3];
    int count = 1 + below(run, 3);
    for (int i = 0; i < count; i++) {
        bool read = chance(run, 50);
        atom step[3] = {glv_intern(run->values, glv_string(read ? "read" : update)), atom_of_small(below(run, 2))};
        step[2] = read ? ATOM_NULL : new_value(run);
        steps[i] = glv_intern_list(run->values, step, 3);
    }
    return glv_intern_list(run->values, steps, (size_t)count);
}

static atom new_list(struct run *run)
{
    atom items[3];
    int count = 1 + below(run, run->recipe->capacity && run->recipe->capacity < 3 ? run->recipe->capacity : 3);
    for (int i = 0; i < count; i++)
        items[i] = new_value(run);
    return glv_intern_list(run->values, items, (size_t)count);
}

atom draw_form(struct run *run, enum form form)
{
    atom pair[2] = {atom_of_small(0)};
    switch (form) {
    case FORM_NONE:
        break;
    case FORM_VALUE:
    case FORM_NUMBER:
    case FORM_AMOUNT:
        return new_value(run);
    case FORM_SOUGHT:
        return old_value(run);
    case FORM_TEXT:
        return new_string(run);
    case FORM_SWAP:
        pair[0] = old_value(run);
        pair[1] = new_value(run);
        return glv_intern_list(run->values, pair, 2);
    case FORM_TXN:
        return new_txn(run, "write");
    case FORM_APPENDS:
        return new_txn(run, "append");
    case FORM_KEY:
        return atom_of_small(below(run, KEYS));
    case FORM_ENTRY:
        pair[0] = atom_of_small(below(run, KEYS));
        pair[1] = new_value(run);
        return glv_intern_list(run->values, pair, 2);
    case FORM_LIMIT:
        return chance(run, 15) ? ATOM_NULL : atom_of_small(1 + below(run, 3));
    case FORM_COUNT:
        return atom_of_small(below(run, 4));
    case FORM_BOOL:
        return ATOM_TRUE;
    case FORM_LIST:
        return new_list(run);
    case FORM_MAP:
        pair[1] = new_value(run);
        return glv_intern_map(run->values, pair, 1);
    }
    return ATOM_NULL;
}
