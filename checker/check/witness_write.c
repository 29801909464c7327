#include "check/witness.h"

#include <inttypes.h>

/* Jansson, like many parsers, cannot read a key that holds a zero byte. */
static bool is_own_key(const struct values *values, atom name)
{
    return glv_atom_type(values, name) == GLV_STRING &&
           strlen(glv_atom_string(values, name)) == glv_atom_length(values, name);
}

/* A name that is no string is written as its JSON. Where two names give one key, as [1] and "[1]" do, the later one has
 * "#" and its number added. */
static bool assign_key(const struct history *history, uint32_t index, struct witness_keys *keys, struct text *plain,
                       struct text *quoted)
{
    atom name = history->objects[index].name;
    plain->length = 0;
    if (is_own_key(&history->values, name))
        glv_text_add(plain, glv_atom_string(&history->values, name));
    else
        glv_text_atom(plain, &history->values, name);
    for (;;) {
        quoted->length = 0;
        glv_text_quoted(quoted, plain->bytes, plain->length);
        if (plain->failed || quoted->failed)
            return false;
        atom key = glv_intern_string(&keys->values, quoted->bytes, quoted->length);
        uint32_t *owner = key == ATOM_NONE ? NULL : glv_table_at(&keys->values.pool, &keys->objects, key);
        if (!owner)
            return false;
        if (*owner == NONE) {
            *owner = index;
            keys->of_object[index] = key;
            return true;
        }
        glv_text_format(plain, "#%" PRIu32, index);
    }
}

bool glv_witness_keys(const struct history *history, struct witness_keys *keys)
{
    struct text plain = text_of(&keys->values.pool);
    struct text quoted = text_of(&keys->values.pool);
    keys->of_object = NEW(&keys->values.pool, atom, history->object_count);
    for (uint32_t i = 0; keys->of_object && i < history->object_count; i++) {
        if (!assign_key(history, i, keys, &plain, &quoted))
            return false;
    }
    return keys->of_object != NULL;
}

bool glv_object_of_key(struct witness_keys *keys, const char *key, size_t length, uint32_t *object)
{
    struct text quoted = text_of(&keys->values.pool);
    glv_text_quoted(&quoted, key, length);
    atom found = quoted.failed ? ATOM_NONE : glv_intern_string(&keys->values, quoted.bytes, quoted.length);
    glv_free(quoted.pool, quoted.bytes);
    *object = glv_table_get(&keys->objects, found);
    return found != ATOM_NONE;
}

/* With printf, writing a million ids takes longer than finding their order. */
static void write_id(uint32_t id, bool first, struct text *text)
{
    char digits[11];
    size_t start = sizeof digits;
    do
        digits[--start] = (char)('0' + id % 10);
    while (id /= 10);
    if (!first)
        digits[--start] = ',';
    glv_text_bytes(text, digits + start, sizeof digits - start);
}

static void write_execution(const struct object *object, const struct witness *witness, struct text *text)
{
    glv_text_add(text, ":{\"ar\":[");
    for (uint32_t i = 0; i < witness->count; i++)
        write_id(object->ids[witness->ar[i]], i == 0, text);
    glv_text_add(text, "]");
    for (size_t i = 0; i < witness->seen_count; i++) {
        glv_text_add(text, i ? "" : ",\"seen\":[");
        if (witness->seen[i] >= 0 && witness->seen[i] < NONE)
            write_id((uint32_t)witness->seen[i], i == 0, text);
        else
            glv_text_format(text, "%s%" PRId64, i ? "," : "", witness->seen[i]);
    }
    glv_text_add(text, witness->seen_count ? "]" : "");
    for (uint32_t i = 0; i < witness->choice_count; i++) {
        glv_text_format(text, "%s\"%" PRIu32 "\":", i ? "," : ",\"results\":{", object->ids[witness->choices[i].event]);
        glv_text_atom(text, object->values, witness->choices[i].result);
    }
    glv_text_add(text, witness->choice_count ? "}}" : "}");
}

void glv_write_witness(glv_result *result, struct text *text)
{
    const struct history *history = &result->history;
    struct witness_keys keys = witness_keys_of(&result->budget);
    text->failed |= !glv_witness_keys(history, &keys);
    glv_text_format(text, "{\"format\":\"glv-witness\",\"version\":%d,\"level\":\"%s\",\"objects\":{", WITNESS_VERSION,
                    glv_level_names[result->level]);
    for (uint32_t i = 0; !text->failed && i < history->object_count; i++) {
        glv_text_add(text, i ? ",\n" : "\n");
        glv_text_add(text, glv_atom_string(&keys.values, keys.of_object[i]));
        write_execution(&history->objects[i], &result->rulings[i].decision->witness, text);
    }
    glv_text_add(text, "\n}}\n");
    glv_values_release(&keys.values);
}
