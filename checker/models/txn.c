#include "models/txn.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static bool is_word(const struct values *values, atom name, const char *word)
{
    return glv_atom_length(values, name) == strlen(word) && strcasecmp(glv_atom_string(values, name), word) == 0;
}

enum txn_action glv_txn_action(const struct values *values, atom name)
{
    if (is_word(values, name, "read") || is_word(values, name, "r"))
        return TXN_READ;
    if (is_word(values, name, "write") || is_word(values, name, "w"))
        return TXN_WRITE;
    return is_word(values, name, "append") ? TXN_APPEND : TXN_MALFORMED;
}

struct txn_step glv_txn_step(const struct values *values, atom txn, size_t index)
{
    return step_of(values, glv_atom_item(values, txn, index));
}

unsigned glv_txn_actions(const struct values *values, atom txn)
{
    atom spare[3];
    struct atoms steps = atom_items(values, txn, spare);
    unsigned found = 0;
    for (uint32_t i = 0; i < steps.count; i++)
        found |= 1U << step_of(values, steps.at[i]).action;
    return found;
}

bool glv_txn_echoes(const struct values *values, const struct event *event)
{
    atom spare[2][3];
    struct atoms request = atom_items(values, event->ival, spare[0]);
    struct atoms reply = event->oval == event->ival ? request : atom_items(values, event->oval, spare[1]);
    if (!reply.at || reply.count != request.count)
        return false;
    for (uint32_t i = 0; request.at != reply.at && i < request.count; i++) {
        if (request.at[i] == reply.at[i])
            continue;
        struct txn_step asked = step_of(values, request.at[i]), told = step_of(values, reply.at[i]);
        if (asked.action != told.action || asked.key != told.key ||
            (asked.action != TXN_READ && asked.value != told.value))
            return false;
    }
    return true;
}

atom glv_txn_result(const struct state *state, const struct event *event, struct values *values,
                    atom (*perform)(struct state *state, struct txn_step step, struct values *values))
{
    struct state *scratch = state->model->copy(state);
    if (!scratch)
        return ATOM_NONE;
    uint32_t length = glv_atom_length(values, event->ival), done = 0;
    atom *steps = NEW(state->pool, atom, length);
    for (; steps && done < length; done++) {
        atom item = glv_atom_item(values, event->ival, done);
        struct txn_step step = step_of(values, item);
        atom filled[3] = {glv_atom_item(values, item, 0), step.key, perform(scratch, step, values)};
        if (filled[2] == ATOM_NONE || (steps[done] = glv_intern_list(values, filled, 3)) == ATOM_NONE)
            break;
    }
    atom result = steps && done == length ? glv_intern_list(values, steps, length) : ATOM_NONE;
    glv_free(state->pool, steps);
    state->model->destroy(scratch);
    return result;
}

/* The key itself if it spells none. */
static atom integer_key(const struct values *values, atom key)
{
    if (glv_atom_type(values, key) != GLV_STRING)
        return key;
    const char *spelling = glv_atom_string(values, key);
    int64_t integer = strtoll(spelling, NULL, 10);
    char plain[24];
    int length = snprintf(plain, sizeof plain, "%" PRId64, integer);
    bool spells = (uint32_t)length == glv_atom_length(values, key) && strcmp(plain, spelling) == 0;
    return spells && fits_small(integer) ? atom_of_small(integer) : key;
}

struct txn_step glv_txn_initial_write(const struct object *object, size_t index)
{
    atom key = glv_atom_item(object->values, object->init, index - index % 2);
    return (struct txn_step){TXN_WRITE, index % 2 ? integer_key(object->values, key) : key,
                             glv_atom_item(object->values, object->init, index | 1)};
}
