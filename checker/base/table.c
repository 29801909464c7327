#include "base/table.h"

#include <string.h>

uint64_t glv_hash_bytes(const void *bytes, size_t length)
{
    const char *at = bytes;
    uint64_t hash = length;
    uint64_t word;
    for (; length >= sizeof word; at += sizeof word, length -= sizeof word) {
        memcpy(&word, at, sizeof word);
        hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 29;
    }
    word = 0;
    if (length)
        memcpy(&word, at, length);
    return hash_more(hash, word);
}

static struct table_slot *slot_of(const struct table *table, uint64_t key)
{
    size_t mask = table->capacity - 1;
    size_t at = hash_word(key) & mask;
    while (table->slots[at].used && table->slots[at].key != key)
        at = (at + 1) & mask;
    return &table->slots[at];
}

uint32_t glv_table_get(const struct table *table, uint64_t key)
{
    if (!table->count)
        return NONE;
    const struct table_slot *slot = slot_of(table, key);
    return slot->used ? slot->value : NONE;
}

bool glv_table_reserve(struct pool *pool, struct table *table, size_t keys)
{
    struct table larger = {.capacity = table->capacity ? table->capacity : 16, .count = table->count};
    while (larger.capacity / 4 * 3 < keys)
        larger.capacity *= 2;
    if (larger.capacity <= table->capacity)
        return true;
    larger.slots = NEW_ZEROED(pool, struct table_slot, larger.capacity);
    if (!larger.slots)
        return false;
    for (size_t i = 0; i < table->capacity; i++) {
        if (table->slots[i].used)
            *slot_of(&larger, table->slots[i].key) = table->slots[i];
    }
    glv_free(pool, table->slots);
    *table = larger;
    return true;
}

uint32_t *glv_table_at(struct pool *pool, struct table *table, uint64_t key)
{
    struct table_slot *slot = table->capacity ? slot_of(table, key) : NULL;
    if (slot && slot->used)
        return &slot->value;
    if (!slot || table->count >= table->capacity / 4 * 3) {
        if (!glv_table_reserve(pool, table, table->count + 1))
            return NULL;
        slot = slot_of(table, key);
    }
    *slot = (struct table_slot){.key = key, .value = NONE, .used = 1};
    table->count++;
    return &slot->value;
}

bool glv_table_add(struct pool *pool, struct table *table, uint64_t key, int change)
{
    uint32_t *number = glv_table_at(pool, table, key);
    if (number)
        *number = (*number == NONE ? 0 : *number) + (uint32_t)change;
    return number != NULL;
}
