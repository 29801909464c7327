#include "search/witness/anneal/contents.h"

/* Their product is 1, modulo 2 to the 64. */
#define BASE UINT64_C(0x9e3779b97f4a7c15)
#define INVERSE UINT64_C(0xf1de83e19937733d)

static uint64_t term_of(uint32_t value)
{
    return hash_word((uint64_t)value + 1);
}

static struct held_item *item_at(const struct contents *contents, uint32_t depth, bool at_back)
{
    return contents->front + (at_back ? contents->count - 1 - depth : depth);
}

/* Makes the edit, or its opposite, to the items and their counts. The `depth` items between the edit and its end move
 * by one, to open or close the gap. */
static inline void apply(struct contents *contents, struct edit edit, bool adds)
{
    contents->copies[edit.item.value] += adds ? 1 : -1;
    if (edit.depth == NONE)
        return;
    contents->count += adds;
    contents->front -= adds && !edit.at_back;
    struct held_item *item = item_at(contents, edit.depth, edit.at_back);
    if (edit.depth > 0) {
        struct held_item *nearer = edit.at_back ? item : contents->front;
        bool leftward = adds != edit.at_back;
        memmove(nearer + !leftward, nearer + leftward, edit.depth * sizeof *item);
        contents->work += edit.depth / 4;
    }
    if (adds)
        *item = edit.item;
    contents->count -= !adds;
    contents->front += !adds && !edit.at_back;
}

static inline void record(struct contents *contents, struct edit edit)
{
    contents->edits[contents->now.edits++] = edit;
    contents->now.size += edit.added ? 1 : -1;
    apply(contents, edit, edit.added);
}

void glv_return_to(struct contents *contents, const struct checkpoint *earlier)
{
    contents->work += 4 * (uint64_t)(contents->now.edits - earlier->edits);
    for (uint32_t i = contents->now.edits; i-- > earlier->edits;)
        apply(contents, contents->edits[i], !contents->edits[i].added);
    contents->now = *earlier;
}

static void add(struct contents *contents, struct held_item item, bool at_back)
{
    struct checkpoint *now = &contents->now;
    uint64_t term = term_of(item.value);
    uint32_t depth = 0;
    if (contents->copies[item.value] < 0) {
        now->owed_hash -= term;
        record(contents, (struct edit){item, NONE, .added = true});
        return;
    }
    if (contents->scripts->sorted) {
        at_back = false;
        BISECT(depth, 0, contents->count, contents->front[depth].value < item.value);
    }
    now->hash = at_back ? now->hash + term * now->power : now->hash * contents->base + term;
    now->power *= contents->base;
    record(contents, (struct edit){item, depth, at_back, true});
}

/* In the hash, the terms of the items behind it each lose a power. */
static void remove_at(struct contents *contents, uint32_t depth, bool at_back)
{
    struct checkpoint *now = &contents->now;
    now->power *= contents->inverse;
    uint64_t power = at_back ? now->power : 1, nearer = 0;
    for (uint32_t i = 0; i < depth; i++, power *= at_back ? contents->inverse : contents->base)
        nearer += term_of(item_at(contents, i, at_back)->value) * power;
    struct held_item item = *item_at(contents, depth, at_back);
    uint64_t further = now->hash - nearer - term_of(item.value) * power;
    now->hash = at_back ? further + nearer * contents->inverse : nearer + further * contents->inverse;
    contents->work += 2 * (uint64_t)depth;
    record(contents, (struct edit){item, depth, at_back, false});
}

static void owe(struct contents *contents, uint32_t value)
{
    contents->now.owed_hash += term_of(value);
    record(contents, (struct edit){{value, NONE}, NONE, .added = false});
}

/* The depth of the nearest item that the call can mean, or NONE. Unless `exactly`, it stops at ANNEAL_MOST_FAULT, since
 * any greater depth gives the same fault. CALL_REMOVE_NEXT means any item with a spare copy, and always stops there. */
static uint32_t depth_of(struct contents *contents, struct scripted_call call, bool exactly)
{
    bool any = call.kind == CALL_REMOVE_NEXT;
    if (!any && contents->copies[call.value] <= 0)
        return NONE;
    uint32_t depth = 0, most = exactly && !any ? contents->count : MIN(contents->count, ANNEAL_MOST_FAULT);
    while (depth < most && !(any ? contents->scripts->spare[item_at(contents, depth, call.at_back)->value] > 0
                                 : item_at(contents, depth, call.at_back)->value == call.value))
        depth++;
    contents->work += depth;
    return any && depth == most ? NONE : depth;
}

/* `depth` is that of the copy that the call wants, or NONE. */
static void describe(const struct contents *contents, struct scripted_call call, uint32_t depth, struct miss *miss)
{
    const struct held_item none = {NONE, NONE};
    uint32_t nearer = depth == NONE ? MIN(contents->count, ANNEAL_BLOCKERS) : depth;
    miss->wanted = call.kind == CALL_SIZE || call.kind == CALL_REMOVE_NEXT ? NONE : call.value;
    miss->copy = depth == NONE ? none : *item_at(contents, depth, call.at_back);
    miss->blocker = nearer ? *item_at(contents, random_below(&miss->random, nearer), call.at_back) : none;
    miss->excess = call.kind != CALL_SIZE ? 0 : contents->now.size > (int64_t)call.value ? 1 : -1;
    if (call.kind == CALL_LACKS) {
        miss->blocker = miss->copy;
        miss->copy = none;
        miss->wanted = NONE;
    }
}

static uint32_t fault_of(const struct contents *contents, struct scripted_call call, uint32_t depth)
{
    int64_t excess = contents->now.size - (int64_t)call.value;
    switch (call.kind) {
    case CALL_SIZE:
        return (uint32_t)MIN(MAX(excess, -excess), ANNEAL_MOST_FAULT);
    case CALL_CONTAINS:
    case CALL_LACKS:
        return (contents->copies[call.value] > 0) == (call.kind == CALL_LACKS);
    case CALL_REMOVE:
        return 0;
    case CALL_REMOVE_NEXT:
        return MIN(MIN(depth, contents->count), ANNEAL_MOST_FAULT);
    default:
        return depth == NONE ? ANNEAL_MISSING_FAULT : MIN(depth, ANNEAL_MOST_FAULT);
    }
}

/* Returns its fault. */
static inline uint32_t make_call(struct contents *contents, struct scripted_call call, uint32_t action,
                                 struct miss *miss)
{
    if (call.kind <= CALL_ADD_IF_ROOM) {
        bool full = contents->now.size >= contents->scripts->capacity;
        if (miss && full)
            describe(contents, (struct scripted_call){CALL_SIZE, 0, call.at_back}, NONE, miss);
        if (call.kind == CALL_ADD || !full)
            add(contents, (struct held_item){call.value, action}, call.at_back);
        return call.kind == CALL_ADD && full;
    }
    bool looks = call.kind <= CALL_PEEK || (miss && call.kind != CALL_SIZE);
    uint32_t depth = looks ? depth_of(contents, call, call.kind <= CALL_TAKE || miss) : NONE;
    uint32_t fault = fault_of(contents, call, depth);
    if (miss && fault && (miss->wanted == NONE || random_below(&miss->random, 3) == 0))
        describe(contents, call, depth, miss);
    if (call.kind <= CALL_TAKE && depth != NONE)
        remove_at(contents, depth, call.at_back);
    else if (call.kind == CALL_TAKE)
        owe(contents, call.value);
    return fault;
}

uint32_t glv_run_script(struct contents *contents, uint32_t action, struct miss *miss)
{
    struct script script = contents->scripts->by_action[action];
    const struct scripted_call *calls = contents->scripts->calls.at;
    uint64_t fault = 0;
    for (uint32_t at = script.first; at < script.view; at++)
        fault += make_call(contents, calls[at], action, miss);
    if (script.view < script.end) {
        struct checkpoint shared = contents->now;
        for (uint32_t at = script.view; at < script.end; at++)
            fault += make_call(contents, calls[at], action, miss);
        glv_return_to(contents, &shared);
    }
    spend(contents->arena->search, 1 + (script.end - script.first) / 4 + contents->work / 16);
    contents->work %= 16;
    return (uint32_t)MIN(fault, UINT16_MAX);
}

struct contents glv_initial_contents(const struct scripts *scripts, struct arena *arena)
{
    size_t room = scripts->most_edits + 1;
    /* The order of a priority queue follows from its items, so its hash is their sum, wherever one goes in. */
    struct contents contents = {arena,
                                scripts,
                                ALLOC(arena, struct held_item, 2 * room) + room,
                                .copies = ALLOC_ZEROED(arena, int32_t, (size_t)scripts->values + 1),
                                .base = scripts->sorted ? 1 : BASE,
                                .inverse = scripts->sorted ? 1 : INVERSE,
                                .now.power = 1,
                                .edits = ALLOC(arena, struct edit, room)};
    for (uint32_t at = 0; at < scripts->initial; at++)
        add(&contents, (struct held_item){scripts->calls.at[at].value, NONE}, scripts->calls.at[at].at_back);
    return contents;
}
