/* The words of which an entry is made. */
#include "read/jepsen.h"

static const char *const part_names[] = {"process", "type", "f", "value", "key", "time", "final?"};
const char *const glv_entry_types[] = {"invoke", "ok", "fail", "info"};

size_t glv_word_among(const char *text, size_t length, const char *const *words, size_t count)
{
    size_t i = 0;
    while (i < count && !(length && (*text | ' ') == *words[i] && glv_spells(text, length, words[i])))
        i++;
    return i;
}

/* Every key of every entry comes here, so its length picks the one name that it can be. */
enum part glv_part_named(const char *key, size_t length)
{
    static const uint8_t by_length[] = {PART_OTHER, PART_F,     PART_OTHER, PART_KEY,
                                        PART_TYPE,  PART_VALUE, PART_FINAL, PART_PROCESS};
    glv_value word = without_colon(string_of(key, length));
    enum part part = word.length < sizeof by_length ? by_length[word.length] : PART_OTHER;
    if (part == PART_TYPE && (word.as.string[1] | ' ') == 'i')
        part = PART_TIME;
    for (size_t i = 0; part != PART_OTHER && i < word.length; i++)
        part = (word.as.string[i] | ' ') == part_names[part][i] ? part : PART_OTHER;
    return part;
}

enum entry_type glv_entry_type(glv_value word)
{
    if (word.type == GLV_STRING && word.length == 2 && memcmp(word.as.string, "ok", 2) == 0)
        return ENTRY_OK;
    if (word.type == GLV_STRING && word.length == 6 && memcmp(word.as.string, "invoke", 6) == 0)
        return ENTRY_INVOKE;
    word = without_colon(word);
    return word.type == GLV_STRING
               ? (enum entry_type)glv_word_among(word.as.string, word.length, glv_entry_types, ENTRY_OTHER)
               : ENTRY_OTHER;
}

bool glv_entry_set(struct entry *entry, enum part part, glv_value value, struct fault *fault)
{
    if ((entry->present >> part & 1) && part < PART_TIME)
        return FAIL(fault, entry->line, "the key :%s is repeated; keep one", part_names[part]);
    entry->present |= 1U << part;
    entry->parts[part] = part == PART_F ? without_colon(value) : value;
    return true;
}
