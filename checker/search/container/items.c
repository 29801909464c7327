/* Makes the items, and finds the one that each result names. Refutes a result that nobody added, an element that is
 * removed twice, and calls on one element that come in the wrong order. */
#include "search/container/blame.h"

/* From a value to its first item. A slot is the item's number plus one, under as much of the value's hash as fits: a
 * quarter of the size of a struct table, which would take most of the memory that a monitor needs. */
struct finder {
    uint32_t *slots;
    size_t mask;
    uint32_t tag_mask;
};

/* A slot is fetched this many lookups ahead, and the event that names it twice as many. */
enum { PREFETCH_AHEAD = 16 };

static bool finder_init(struct finder *finder, struct pool *pool, uint32_t count)
{
    size_t size = 2;
    while (size < (size_t)count + count / 2 + 1)
        size *= 2;
    *finder = (struct finder){NEW_ZEROED(pool, uint32_t, size), size - 1, (uint32_t) ~(size - 1)};
    return finder->slots != NULL;
}

static void finder_prefetch(const struct finder *finder, atom value)
{
    __builtin_prefetch(&finder->slots[hash_word(value) & finder->mask]);
}

/* The first item with the value. If there is none, `newcomer` becomes that, unless it is NONE. */
static uint32_t find(const struct calls *calls, struct finder *finder, atom value, uint32_t newcomer)
{
    uint64_t hash = hash_word(value);
    uint32_t tag = (uint32_t)(hash >> 32) & finder->tag_mask;
    for (size_t at = hash & finder->mask;; at = (at + 1) & finder->mask) {
        uint32_t slot = finder->slots[at];
        if (slot == 0) {
            finder->slots[at] = newcomer == NONE ? 0 : tag | (newcomer + 1);
            return newcomer;
        }
        uint32_t item = (slot & ~finder->tag_mask) - 1;
        if ((slot & finder->tag_mask) == tag && item_value(calls, item) == value)
            return item;
    }
}

static struct item item_of(const struct calls *calls, uint32_t add, struct span span)
{
    return (struct item){.in = span, .out = {calls->end, calls->end}, .add = add, .take = NONE};
}

/* Writes the items that a merge publishes, and returns where they end. */
static struct item *publish(struct calls *calls, uint32_t merge, struct item *item)
{
    const struct event *events = calls->object->events;
    uint32_t index = merge;
    while (index > 0 && events[index - 1].proc == events[merge].proc && events[index - 1].kind != GLV_MERGE)
        index--;
    for (; index < merge; index++)
        if (events[index].kind == GLV_WEAK_UPDATE)
            *item++ = item_of(calls, index, calls->spans[index] = calls->spans[merge]);
    return item;
}

static void make_items(struct calls *calls, const uint32_t *events, uint32_t count)
{
    struct item *item = calls->items;
    for (uint32_t i = 0; i < calls->initial_count; i++)
        *item++ = item_of(calls, calls->object->count + i, (struct span){i, i});
    for (uint32_t i = 0; i < count; i++) {
        if (calls->merged && calls->object->events[events[i]].kind == GLV_MERGE) {
            item = publish(calls, events[i], item);
        } else { /* without a branch, which would be a coin toss; the array has room for one more */
            *item = item_of(calls, events[i], calls->spans[events[i]]);
            item += calls->roles[events[i]] == ROLE_ADD;
        }
    }
}

static bool note_twins(struct calls *calls, uint32_t first, uint32_t second)
{
    if (!calls->twins) {
        calls->twins = NEW(calls->pool, uint32_t, calls->item_count);
        if (!calls->twins)
            return false;
        for (uint32_t item = 0; item < calls->item_count; item++)
            calls->twins[item] = item;
    }
    calls->twins[second] = first;
    calls->items[first].in = calls->items[second].in = (struct span){calls->end, calls->end};
    return true;
}

static enum outcome index_items(struct calls *calls, struct finder *finder)
{
    for (uint32_t item = 0; item < calls->item_count; item++) {
        if (item >= calls->initial_count && item + 2 * PREFETCH_AHEAD < calls->item_count)
            __builtin_prefetch(&calls->object->events[calls->items[item + 2 * PREFETCH_AHEAD].add].ival);
        if (item + PREFETCH_AHEAD < calls->item_count)
            finder_prefetch(finder, item_value(calls, item + PREFETCH_AHEAD));
        atom value = item_value(calls, item);
        if (value == ATOM_NULL) /* a null result would then have two meanings */
            return OUTCOME_PASS;
        uint32_t first = find(calls, finder, value, item);
        if (first != item && !note_twins(calls, first, item))
            return OUTCOME_STOPPED;
    }
    return OUTCOME_FOUND;
}

static bool add_look(struct calls *calls, uint32_t event, uint32_t *list)
{
    if (!PUSH(calls->pool, calls->looks, (struct look){event, *list}))
        return false;
    *list = (uint32_t)calls->looks.count - 1;
    return true;
}

static bool add_peek(struct calls *calls, uint32_t event, uint32_t item)
{
    if (!calls->first_peek) {
        calls->first_peek = NEW(calls->pool, uint32_t, calls->item_count);
        if (!calls->first_peek)
            return false;
        for (uint32_t other = 0; other < calls->item_count; other++)
            calls->first_peek[other] = NONE;
    }
    return add_look(calls, event, &calls->first_peek[item]);
}

/* Takes and peeks must come by first point. */
static enum outcome attach(struct calls *calls, struct finder *finder, uint32_t event)
{
    uint32_t number = find(calls, finder, calls->object->events[event].oval, NONE);
    if (number == NONE)
        return glv_blame_pair(calls, event, NONE);
    if (calls->subjects)
        calls->subjects[event] = number;
    struct item *item = &calls->items[number];
    if (is_repeated(calls, number))
        return OUTCOME_FOUND;
    struct span span = calls->spans[event];
    if (span.last < item->in.first)
        return glv_blame_pair(calls, event, NONE);
    if (span.first > item->out.last || (calls->roles[event] == ROLE_TAKE && item->take != NONE))
        return glv_blame_pair(calls, event, item->take);
    item->in.last = earlier(item->in.last, span.last);
    if (calls->roles[event] == ROLE_TAKE) {
        item->take = event;
        item->out.last = span.last;
    } else if (!add_peek(calls, event, number)) {
        return OUTCOME_STOPPED;
    }
    if (item->take != NONE)
        item->out.first = later(span.first, item->in.first);
    return OUTCOME_FOUND;
}

/* Moves the takes and peeks to the front of `events`, and deals with the rest. NONE if memory is refused. */
static uint32_t sift(struct calls *calls, uint32_t *events, uint32_t count)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t event = events[i];
        enum role role = calls->roles[event];
        if (role == ROLE_EMPTY && !add_look(calls, event, &calls->first_empty))
            return NONE;
        events[kept] = event;
        kept += (role == ROLE_TAKE) | (role == ROLE_PEEK);
    }
    return kept;
}

static bool note_added_subjects(struct calls *calls)
{
    calls->subjects = NEW(calls->pool, uint32_t, calls->object->count);
    if (!calls->subjects)
        return false;
    for (uint32_t item = calls->item_count; item-- > calls->initial_count;)
        if (item == calls->initial_count || !added_together(calls, item - 1))
            calls->subjects[item_publisher(calls, item)] = item;
    return true;
}

enum outcome glv_calls_match(struct calls *calls, uint32_t *events, uint32_t count)
{
    struct finder finder;
    calls->items = NEW(calls->pool, struct item, (size_t)calls->item_count + 1);
    if (!calls->items || !finder_init(&finder, calls->pool, calls->item_count))
        return OUTCOME_STOPPED;
    make_items(calls, events, count);
    enum outcome outcome = index_items(calls, &finder);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    count = sift(calls, events, count);
    if (count == NONE || (!calls_are_plain(calls) && !note_added_subjects(calls)))
        return OUTCOME_STOPPED;
    for (uint32_t i = 0; i < count && outcome == OUTCOME_FOUND; i++) {
        if (i + 2 * PREFETCH_AHEAD < count) {
            __builtin_prefetch(&calls->object->events[events[i + 2 * PREFETCH_AHEAD]].oval);
            __builtin_prefetch(&calls->spans[events[i + PREFETCH_AHEAD]]);
            finder_prefetch(&finder, calls->object->events[events[i + PREFETCH_AHEAD]].oval);
        }
        outcome = attach(calls, &finder, events[i]);
    }
    glv_free(calls->pool, finder.slots);
    return outcome;
}
