#include "search/general/parts.h"

/* A mention, by an action. They stand in the order of the actions. */
struct use {
    struct mention mention;
    uint32_t action;
    uint32_t stock;  /* NONE if nothing looks for it */
    uint32_t supply; /* of a need that must be met: how many of its givers start by its deadline; otherwise NONE */
    uint32_t next;   /* such need of the same stock */
};

/* All that share a name. */
struct stock {
    uint32_t given;
    uint32_t need; /* the first that must be met and has not been, or NONE */
};

struct parts {
    const struct walk *walk;
    VECTOR(struct use) uses;
    uint32_t *starts; /* of each action's uses, and their end */
    struct table numbers;
    struct stock *stocks;
};

static bool list_uses(struct parts *parts, uint32_t action)
{
    const struct walk *walk = parts->walk;
    const struct space *space = walk->plan->space;
    struct use use = {.action = action, .supply = NONE};
    for (uint32_t i = 0;
         space->mention(space, &space->object->events[walk->plan->actions[action].event], i, &use.mention); i++) {
        if (use.mention.sort == MENTION_SOUGHT) {
            uint32_t *number = glv_table_at(walk->pool, &parts->numbers, use.mention.name);
            if (!number)
                return false;
            *number = *number == NONE ? (uint32_t)parts->numbers.count - 1 : *number;
        }
        if (parts->uses.count + 1 >= NONE || !PUSH(walk->pool, parts->uses, use))
            return false;
    }
    parts->starts[action + 1] = (uint32_t)parts->uses.count;
    return effort_spend(walk->effort, 4);
}

static bool is_gift(const struct use *use)
{
    return use->mention.sort == MENTION_LEFT && use->stock != NONE;
}

static void count_gifts(void *context, uint32_t action)
{
    struct parts *parts = context;
    for (uint32_t at = parts->starts[action]; at < parts->starts[action + 1]; at++) {
        if (is_gift(&parts->uses.at[at]))
            parts->stocks[parts->uses.at[at].stock].given++;
    }
}

static void note_supplies(void *context, uint32_t action)
{
    struct parts *parts = context;
    for (uint32_t at = parts->starts[action]; at < parts->starts[action + 1]; at++) {
        struct use *use = &parts->uses.at[at];
        if (use->mention.sort == MENTION_SOUGHT)
            use->supply = parts->stocks[use->stock].given;
    }
}

struct parts *glv_list_parts(const struct walk *walk)
{
    struct parts *parts = NEW_ZEROED(walk->pool, struct parts, 1);
    if (!parts)
        return NULL;
    parts->walk = walk;
    parts->starts = NEW_ZEROED(walk->pool, uint32_t, (size_t)walk->plan->total + 1);
    bool fine = parts->starts != NULL;
    for (uint32_t action = 0; fine && action < walk->plan->total; action++)
        fine = list_uses(parts, action);
    parts->stocks = fine ? NEW_ZEROED(walk->pool, struct stock, parts->numbers.count) : NULL;
    if (!parts->stocks)
        return NULL;
    for (size_t at = 0; at < parts->uses.count; at++)
        parts->uses.at[at].stock = glv_table_get(&parts->numbers, parts->uses.at[at].mention.name);
    sweep_supplies(walk, parts, count_gifts, note_supplies);
    for (size_t i = 0; i < parts->numbers.count; i++)
        parts->stocks[i] = (struct stock){0, NONE};
    for (uint32_t at = (uint32_t)parts->uses.count; at-- > 0;) {
        struct use *use = &parts->uses.at[at];
        if (use->supply != NONE) {
            use->next = parts->stocks[use->stock].need;
            parts->stocks[use->stock].need = at;
        }
    }
    return parts;
}

void glv_parts_take(struct parts *parts, uint32_t action)
{
    count_gifts(parts, action);
    const struct use *uses = parts->uses.at;
    for (uint32_t at = parts->starts[action]; at < parts->starts[action + 1]; at++) {
        uint32_t *need = uses[at].supply == NONE ? NULL : &parts->stocks[uses[at].stock].need;
        while (need && *need != NONE && parts->walk->agenda.taken[uses[*need].action])
            *need = uses[*need].next;
    }
}

void glv_parts_undo(struct parts *parts, uint32_t action)
{
    for (uint32_t at = parts->starts[action]; at < parts->starts[action + 1]; at++) {
        const struct use *use = &parts->uses.at[at];
        if (is_gift(use))
            parts->stocks[use->stock].given--;
        else if (use->supply != NONE && at < parts->stocks[use->stock].need)
            parts->stocks[use->stock].need = at;
    }
}

uint32_t glv_find_robbed(const struct parts *parts, uint32_t action, word before, word after)
{
    const struct space *space = parts->walk->plan->space;
    for (uint32_t at = parts->starts[action]; at < parts->starts[action + 1]; at++) {
        const struct mention *left = &parts->uses.at[at].mention;
        uint64_t held;
        bool overwrites = left->sort == MENTION_LEFT && space->holds(space, before, left->part, &held);
        uint32_t stock = overwrites ? glv_table_get(&parts->numbers, held) : NONE;
        if (stock == NONE || parts->stocks[stock].need == NONE)
            continue;
        const struct use *need = &parts->uses.at[parts->stocks[stock].need];
        if (parts->stocks[stock].given >= need->supply && space->holds(space, after, need->mention.part, &held) &&
            held != need->mention.name)
            return need->action;
    }
    return NONE;
}

bool glv_leaves_anything_sought(const struct parts *parts, uint32_t action)
{
    bool found = false;
    for (uint32_t at = parts->starts[action]; !found && at < parts->starts[action + 1]; at++)
        found = is_gift(&parts->uses.at[at]);
    return found;
}
