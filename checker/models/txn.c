#include "models/txn.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static bool is_word(const struct values *values, atom name, const char *word)
{
    size_t length = glv_atom_length(values, name);
    return glv_atom_type(values, name) == GLV_STRING && (length == 1 || length == strlen(word)) &&
           strncasecmp(glv_atom_string(values, name), word, length) == 0;
}

struct txn_step glv_txn_step(const struct values *values, atom txn, size_t index)
{
    atom list = glv_atom_item(values, txn, index);
    uint32_t length = glv_atom_length(values, list);
    struct txn_step step = {TXN_MALFORMED, ATOM_NULL, ATOM_NONE};
    if (glv_atom_type(values, list) != GLV_LIST || length < 2 || length > 3)
        return step;
    atom name = glv_atom_item(values, list, 0);
    step.key = glv_atom_item(values, list, 1);
    step.value = length == 3 ? glv_atom_item(values, list, 2) : ATOM_NONE;
    if (is_word(values, name, "read"))
        step.action = TXN_READ;
    else if (length == 3 && is_word(values, name, "write"))
        step.action = TXN_WRITE;
    return step;
}

bool glv_txn_echoes(const struct values *values, const struct event *event)
{
    uint32_t length = glv_atom_length(values, event->ival);
    if (glv_atom_type(values, event->oval) != GLV_LIST || glv_atom_length(values, event->oval) != length)
        return false;
    for (uint32_t i = 0; i < length; i++) {
        struct txn_step asked = glv_txn_step(values, event->ival, i);
        struct txn_step told = glv_txn_step(values, event->oval, i);
        if (asked.action != told.action || asked.key != told.key ||
            (asked.action == TXN_WRITE && asked.value != told.value))
            return false;
    }
    return true;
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
