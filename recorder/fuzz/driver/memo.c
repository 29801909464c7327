/* A history is written as words from which it could be read back, so equal words mean equal histories. */
#include "driver/memo.h"

#include "driver/history.h"
#include "driver/values.h"

#include <string.h>

enum { SLOTS = 4096, ROOM = 255 };

static struct key {
    size_t size; /* above ROOM if the history is too long to keep */
    uint64_t words[ROOM];
} slots[SLOTS], asked;

static uint32_t tags[SLOTS]; /* part of each one's hash, which spares most misses a look at the slot; 0 if it is free */
static uint64_t hash_of_asked;

static uint32_t tag_of(uint64_t hash)
{
    return (uint32_t)(hash >> 32) | 1;
}

static size_t put_word(size_t size, uint64_t word)
{
    if (size < ROOM)
        asked.words[size] = word;
    return size + 1;
}

static size_t put_text(size_t size, const char *text, size_t length)
{
    size = put_word(size, length);
    for (size_t start = 0; start < length; start += sizeof(uint64_t)) {
        uint64_t word = 0;
        for (size_t i = start; i < length && i < start + sizeof word; i++)
            word = word << 8 | (unsigned char)text[i];
        size = put_word(size, word);
    }
    return size;
}

static size_t put_contents(size_t size, glv_value value)
{
    if (value.type == GLV_NULL)
        return size;
    if (value.type == GLV_STRING)
        return put_text(size, value.as.string, value.length);
    if (value.type != GLV_LIST && value.type != GLV_MAP)
        return put_word(size, (uint64_t)value.as.integer);
    size = put_word(size, value.length);
    for (size_t i = 0; i < item_count(value); i++)
        size = put_contents(put_word(size, value.as.items[i].type), value.as.items[i]);
    return size;
}

/* A run's events have no `obj`. Their processes and times are counted from 0, and the types of values are checked. */
static size_t put_event(size_t size, const glv_event *event)
{
    _Static_assert(2 * MAX_EVENTS < UINT16_MAX && GLV_MAP < 16, "each has its own bits");
    size = put_word(size, (uint64_t)event->proc << 48 | (uint64_t)event->stime << 32 | (uint64_t)event->rtime << 16 |
                              (uint64_t)(event->type != NULL) << 8 | event->ival.type << 4 | event->oval.type);
    size = put_word(size, (uint64_t)event->kind << 32 | event->flags);
    if (event->type)
        size = put_text(size, event->type, strlen(event->type));
    return put_contents(put_contents(size, event->ival), event->oval);
}

bool glv_fuzz_memo_has(const glv_event *events, size_t count)
{
    size_t size = 0;
    for (size_t i = 0; i < count && size <= ROOM; i++)
        size = put_event(size, &events[i]);
    asked.size = size;
    if (size > ROOM)
        return false;
    uint64_t hash = 0;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ hash >> 32) * GOLDEN_RATIO + asked.words[i];
    hash_of_asked = hash = mix(hash, 0);
    const struct key *slot = &slots[hash % SLOTS];
    return tags[hash % SLOTS] == tag_of(hash) && slot->size == size &&
           memcmp(slot->words, asked.words, size * sizeof *asked.words) == 0;
}

void glv_fuzz_memo_add(void)
{
    if (asked.size > ROOM)
        return;
    struct key *slot = &slots[hash_of_asked % SLOTS];
    tags[hash_of_asked % SLOTS] = tag_of(hash_of_asked);
    slot->size = asked.size;
    memcpy(slot->words, asked.words, asked.size * sizeof *asked.words);
}

void glv_fuzz_memo_clear(void)
{
    memset(tags, 0, sizeof tags);
}
