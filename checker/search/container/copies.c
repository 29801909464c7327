/* Brings repeated values into the loose history, for a refutation.
 *
 * In any execution, the n-th add of a value takes effect between the n-th start and the n-th return among its adds, and
 * likewise the n-th checked removal, which cannot come first. If copies are interchangeable, as they are but on a
 * stack, and no wild removal takes any, then the n-th removal may be said to take the n-th copy. */
#include "search/container/blame.h"
#include "search/container/container.h"

struct copies {
    struct calls *calls;
    uint32_t *successors; /* by item: the next copy of its value, or NONE */
    uint32_t *cursors;    /* by first copy */
};

static void rewind_cursors(struct copies *copies)
{
    for (uint32_t item = 0; item < copies->calls->item_count; item++)
        copies->cursors[item] = item;
}

/* The value's next copy, or NULL if it has no more. */
static struct item *next_copy(struct copies *copies, uint32_t first)
{
    uint32_t copy = copies->cursors[first];
    if (copy == NONE)
        return NULL;
    copies->cursors[first] = copies->successors[copy];
    return &copies->calls->items[copy];
}

static bool has_copies(const struct copies *copies, uint32_t item)
{
    return copies->successors[copies->calls->twins[item]] != NONE;
}

static bool pair_adds(struct copies *copies)
{
    struct calls *calls = copies->calls;
    for (uint32_t item = 0; item < calls->item_count; item++) {
        copies->successors[item] = NONE;
        if (calls->twins[item] != item)
            copies->successors[copies->cursors[calls->twins[item]]] = item;
        copies->cursors[calls->twins[item]] = item;
    }
    for (uint32_t item = 0; item < calls->item_count; item++)
        if (has_copies(copies, item))
            calls->items[item].in = add_span(calls, item);
    uint32_t *by_last =
        glv_by_point(calls, calls->pool, &calls->items->in.last, sizeof(struct item), calls->item_count);
    rewind_cursors(copies);
    for (uint32_t i = 0; by_last && i < calls->item_count; i++)
        if (has_copies(copies, by_last[i]))
            next_copy(copies, calls->twins[by_last[i]])->in.last = add_span(calls, by_last[i]).last;
    return by_last != NULL;
}

/* The removals of the value that return no later than `event` outnumber the adds that have started by then. */
static enum outcome blame_surplus(const struct copies *copies, uint32_t event)
{
    const struct calls *calls = copies->calls;
    glv_blame_begin(calls, event, NONE);
    uint32_t copy = calls->subjects[event];
    while (copy != NONE && calls->items[copy].take != NONE && glv_blame_event(calls, calls->items[copy].take))
        copy = copies->successors[copy];
    return OUTCOME_REFUTED;
}

static enum outcome pair_takes(struct copies *copies, const uint32_t *takes, const struct span *spans, uint32_t count)
{
    struct calls *calls = copies->calls;
    const uint32_t *by_last = glv_by_point(calls, calls->pool, &spans->last, sizeof *spans, count);
    const uint32_t *by_first = glv_by_point(calls, calls->pool, &spans->first, sizeof *spans, count);
    if (!by_last || !by_first)
        return OUTCOME_STOPPED;
    rewind_cursors(copies);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t take = takes[by_last[i]];
        struct item *copy = next_copy(copies, calls->subjects[take]);
        if (!copy || copy->in.first > spans[by_last[i]].last)
            return blame_surplus(copies, take);
        copy->take = take;
        copy->out.last = spans[by_last[i]].last;
        copy->in.last = earlier(copy->in.last, copy->out.last);
    }
    rewind_cursors(copies);
    for (uint32_t i = 0; i < count; i++) {
        struct item *copy = next_copy(copies, calls->subjects[takes[by_first[i]]]);
        copy->out.first = later(spans[by_first[i]].first, copy->in.first);
    }
    return OUTCOME_FOUND;
}

enum outcome glv_check_copies(struct calls *calls, struct layout *layout, monitor *place)
{
    struct copies copies = {calls, NEW(calls->pool, uint32_t, calls->item_count),
                            NEW(calls->pool, uint32_t, calls->item_count)};
    uint32_t *takes = NEW(calls->pool, uint32_t, calls->take_count), count = 0;
    struct span *spans = NEW(calls->pool, struct span, calls->take_count);
    if (!copies.successors || !copies.cursors || !takes || !spans ||
        !effort_spend(calls->attempt->effort, calls->object->count) || !pair_adds(&copies))
        return OUTCOME_STOPPED;
    for (uint32_t event = 0; event < calls->object->count; event++) {
        if (calls->roles[event] == ROLE_TAKE && has_copies(&copies, calls->subjects[event])) {
            spans[count] = calls->spans[event];
            takes[count++] = event;
        }
    }
    enum outcome outcome = pair_takes(&copies, takes, spans, count);
    if (outcome != OUTCOME_FOUND || calls->wilds.count > 0)
        return outcome;
    outcome = place(calls, layout);
    calls->attempt->blame.suspect_count = 0; /* which copy a removal takes depends on all the others */
    return outcome;
}
