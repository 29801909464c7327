/* The lookahead for a state of several keys, where one action needs and gives several things.
 *
 * An action that reads a value under a key is doomed once the key holds another, and all that write that value there by
 * its deadline have been taken. Values that share a tag only count as more writers.
 *
 * A pending action that writes nothing which any action reads is never tried: an order stays valid without it. */
#include "search/exact/general/general.h"

/* They stand in the order of the actions. */
struct keyed_use {
    struct key_use key_use;
    uint32_t action;
    uint32_t tag;    /* its number; NONE if nothing reads it */
    uint32_t supply; /* of a need that must be met: how many of its writers start by its deadline; otherwise NONE */
    uint32_t next;   /* such need of the same tag */
};

/* All uses that share a tag. */
struct keyed_tag {
    uint32_t given;
    uint32_t need; /* the first that must be met and has not been, or NONE */
};

struct keyed {
    const struct general *general;
    VECTOR(struct keyed_use) uses;
    uint32_t *starts; /* of each action's uses, and their end */
    struct table numbers;
    struct keyed_tag *tags;
};

static void list_uses(struct keyed *keyed, uint32_t action)
{
    const struct general *general = keyed->general;
    const struct space *space = general->folded->space;
    struct keyed_use use = {.action = action, .supply = NONE};
    for (uint32_t i = 0; space->key_use(space, event_of(general->folded, action), i, &use.key_use); i++) {
        if (use.key_use.kind == KEY_READ)
            table_intern(general->arena, &keyed->numbers, use.key_use.tag, keyed->numbers.count);
        must(general->problem->search, keyed->uses.count + 1 < NONE);
        APPEND(general->arena, keyed->uses, use);
    }
    keyed->starts[action + 1] = (uint32_t)keyed->uses.count;
    spend(general->problem->search, 4);
}

static bool writes_what_is_read(const struct keyed_use *use)
{
    return use->key_use.kind == KEY_WRITTEN && use->tag != NONE;
}

static void count_writes(void *context, uint32_t action)
{
    struct keyed *keyed = context;
    for (uint32_t at = keyed->starts[action]; at < keyed->starts[action + 1]; at++) {
        if (writes_what_is_read(&keyed->uses.at[at]))
            keyed->tags[keyed->uses.at[at].tag].given++;
    }
}

static void note_supplies(void *context, uint32_t action)
{
    struct keyed *keyed = context;
    for (uint32_t at = keyed->starts[action]; at < keyed->starts[action + 1]; at++) {
        struct keyed_use *use = &keyed->uses.at[at];
        if (use->key_use.kind == KEY_READ)
            use->supply = keyed->tags[use->tag].given;
    }
}

struct keyed *glv_list_key_uses(const struct general *general)
{
    struct keyed *keyed = ALLOC(general->arena, struct keyed, 1);
    *keyed =
        (struct keyed){general, .starts = ALLOC_ZEROED(general->arena, uint32_t, (size_t)general->folded->total + 1)};
    for (uint32_t action = 0; action < general->folded->total; action++)
        list_uses(keyed, action);
    keyed->tags = ALLOC_ZEROED(general->arena, struct keyed_tag, keyed->numbers.count);
    for (size_t at = 0; at < keyed->uses.count; at++)
        keyed->uses.at[at].tag = glv_table_get(&keyed->numbers, keyed->uses.at[at].key_use.tag);
    glv_sweep_supplies(general, keyed, count_writes, note_supplies);
    for (size_t i = 0; i < keyed->numbers.count; i++)
        keyed->tags[i] = (struct keyed_tag){0, NONE};
    for (uint32_t at = (uint32_t)keyed->uses.count; at-- > 0;) {
        struct keyed_use *use = &keyed->uses.at[at];
        if (use->supply != NONE) {
            use->next = keyed->tags[use->tag].need;
            keyed->tags[use->tag].need = at;
        }
    }
    return keyed;
}

void glv_keyed_take(struct keyed *keyed, uint32_t action)
{
    count_writes(keyed, action);
    const struct keyed_use *uses = keyed->uses.at;
    for (uint32_t at = keyed->starts[action]; at < keyed->starts[action + 1]; at++) {
        uint32_t *need = uses[at].supply == NONE ? NULL : &keyed->tags[uses[at].tag].need;
        while (need && *need != NONE && keyed->general->frontier.taken[uses[*need].action])
            *need = uses[*need].next;
    }
}

void glv_keyed_undo(struct keyed *keyed, uint32_t action)
{
    for (uint32_t at = keyed->starts[action]; at < keyed->starts[action + 1]; at++) {
        const struct keyed_use *use = &keyed->uses.at[at];
        if (writes_what_is_read(use))
            keyed->tags[use->tag].given--;
        else if (use->supply != NONE && at < keyed->tags[use->tag].need)
            keyed->tags[use->tag].need = at;
    }
}

uint32_t glv_find_overwritten(const struct keyed *keyed, uint32_t action, word before, word after)
{
    const struct space *space = keyed->general->folded->space;
    for (uint32_t at = keyed->starts[action]; at < keyed->starts[action + 1]; at++) {
        const struct key_use *write = &keyed->uses.at[at].key_use;
        uint64_t held;
        bool overwrites = write->kind == KEY_WRITTEN && space->holds(space, before, write->key, &held);
        uint32_t tag = overwrites ? glv_table_get(&keyed->numbers, held) : NONE;
        if (tag == NONE || keyed->tags[tag].need == NONE)
            continue;
        const struct keyed_use *need = &keyed->uses.at[keyed->tags[tag].need];
        if (keyed->tags[tag].given >= need->supply && space->holds(space, after, need->key_use.key, &held) &&
            held != need->key_use.tag)
            return need->action;
    }
    return NONE;
}

bool glv_writes_anything_read(const struct keyed *keyed, uint32_t action)
{
    bool found = false;
    for (uint32_t at = keyed->starts[action]; !found && at < keyed->starts[action + 1]; at++)
        found = writes_what_is_read(&keyed->uses.at[at]);
    return found;
}
