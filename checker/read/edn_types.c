#include "read/edn_types.h"

#include "read/token.h"

enum { QUOTED_BYTES = 30 };

struct edn_writing {
    uint64_t place;
    char type;
    uint8_t length;
    char text[QUOTED_BYTES];
};

/* A character that stands for the value's type in EDN. */
static char type_of(const char *text, const char *end)
{
    if (is_digit(text[*text == '-' || *text == '+'])) {
        bool whole = true;
        for (const char *at = text; at < end && (text[1] | ' ') != 'x'; at++)
            whole &= *at != '.' && (*at | ' ') != 'e';
        return (char)(end[-1] == 'M' ? 'M' : whole ? '0' : '.');
    }
    if (*text == '#')
        return (char)(text[1] == '{' ? '}' : text[1] == ':' ? '{' : '#');
    return (char)(*text == '(' ? '[' : strchr(":\"\\[{", *text) ? *text : 's');
}

bool glv_edn_sample(struct edn_types *types, struct edn edn, const char *text, size_t length, uint64_t place)
{
    enum { BYTES_PER_VALUE = 32 }; /* what even the shortest costs */
    glv_value value;
    if (edn.unusual & ~types->met)
        types->sampled = 0;
    types->met |= edn.unusual;
    if (types->sampled >= EDN_SAMPLE_BYTES || length > EDN_SAMPLE_BYTES)
        return true;
    types->sampled += length + BYTES_PER_VALUE;
    types->place = place;
    edn.types = types;
    return glv_edn_value(&edn, text, 1, &value) || edn.trouble != EDN_NO_MEMORY;
}

bool glv_edn_note_type(struct edn_types *types, glv_value value, const char *text, const char *end)
{
    struct pool *pool = &types->values.pool;
    atom interned = glv_intern(&types->values, value);
    uint32_t *index = interned == ATOM_NONE ? NULL : glv_table_at(pool, &types->first, interned);
    if (!index)
        return false;
    size_t length = (size_t)(end - text);
    struct edn_writing writing = {types->place, type_of(text, end), 0, ""};
    if (*index == NONE) {
        writing.length = (uint8_t)(length < QUOTED_BYTES ? length : QUOTED_BYTES);
        memcpy(writing.text, text, writing.length);
        *index = (uint32_t)types->writings.count;
        return PUSH(pool, types->writings, writing);
    }
    const struct edn_writing *first = &types->writings.at[*index];
    if (first->type != writing.type)
        WARN(types->history,
             "%s at %s and %s at %s are compared as JSON, and so count as equal; if they must differ, write one of "
             "them as another value",
             glv_quote_bytes(first->text, first->length).text, glv_quote_place(types->history, first->place).text,
             glv_quote_bytes(text, length).text, glv_quote_place(types->history, types->place).text);
    return true;
}
