/* Makes the items, and finds the one that each result names. Refutes a result that nobody added, an element that is
 * removed twice, and calls on one element that come in the wrong order. */
#include "base/finder.h"
#include "search/container/blame.h"

enum { PREFETCH_AHEAD = 32 };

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

static enum outcome index_items(struct calls *calls, struct finder *finder, atom *values)
{
    for (uint32_t item = 0; item < calls->item_count; item++) {
        if (item >= calls->initial_count && item + PREFETCH_AHEAD < calls->item_count)
            __builtin_prefetch(&calls->object->events[calls->items[item + PREFETCH_AHEAD].add].ival);
        values[item] = item_value(calls, item);
        if (values[item] == ATOM_NULL) /* a null result would then have two meanings */
            return OUTCOME_PASS;
    }
    if (!glv_finder_build(finder, calls->pool, values, sizeof *values, calls->item_count))
        return OUTCOME_STOPPED;
    for (uint32_t item = 0; finder->repeats && item < calls->item_count; item++) {
        uint32_t first = glv_find(finder, values[item]);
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
static enum outcome attach(struct calls *calls, uint32_t event, uint32_t number)
{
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

static enum outcome attach_batch(struct calls *calls, const struct finder *finder, const uint32_t *events,
                                 uint32_t count)
{
    struct lookups results;
    for (uint32_t i = 0; i < count; i++) {
        results.wanted[i] = calls->object->events[events[i]].oval;
        __builtin_prefetch(&calls->spans[events[i]]);
    }
    glv_find_batch(finder, &results, count);
    for (uint32_t i = 0; i < count; i++)
        __builtin_prefetch(&calls->items[earlier(results.numbers[i], calls->item_count)].out);
    enum outcome outcome = OUTCOME_FOUND;
    for (uint32_t i = 0; i < count && outcome == OUTCOME_FOUND; i++)
        outcome = attach(calls, events[i], results.numbers[i]);
    return outcome;
}

enum outcome glv_calls_match(struct calls *calls, uint32_t *events, uint32_t count)
{
    calls->items = NEW(calls->pool, struct item, (size_t)calls->item_count + 1);
    atom *values = NEW(calls->pool, atom, calls->item_count);
    if (!calls->items || !values)
        return OUTCOME_STOPPED;
    make_items(calls, events, count);
    struct finder finder;
    enum outcome outcome = index_items(calls, &finder, values);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    count = sift(calls, events, count);
    if (count == NONE || (!calls_are_plain(calls) && !note_added_subjects(calls)))
        return OUTCOME_STOPPED;
    for (uint32_t from = 0; from < count && outcome == OUTCOME_FOUND; from += FINDER_BATCH)
        outcome = attach_batch(calls, &finder, events + from, batch_size(from, count));
    glv_finder_release(&finder, calls->pool);
    glv_free(calls->pool, values);
    return outcome;
}
