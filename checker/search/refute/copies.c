/* Refutes a container whose values repeat, by counting the copies of each value.
 *
 * In any execution, the n-th add of a value takes effect between the n-th start and the n-th return among its adds, and
 * likewise the n-th checked removal, which cannot come first. If copies are interchangeable, as they are but on a
 * stack, and no unchecked removal takes any, then the n-th removal may be said to take the n-th copy. The values are
 * then as good as distinct, and the monitor's layout decides. A stack is held to what an unordered queue demands, and
 * to its barriers. */
#include "search/monitor/container/layout.h"
#include "search/refute/barriers.h"
#include "search/refute/refuters.h"

struct copies {
    struct container *box;
    uint32_t *successors; /* by item: the next copy of its value, or NONE */
    uint32_t *cursors;    /* by first copy */
};

static void rewind_cursors(struct copies *copies)
{
    for (uint32_t item = 0; item < copies->box->item_count; item++)
        copies->cursors[item] = item;
}

/* The value's next copy, or NULL if it has no more. */
static struct item *next_copy(struct copies *copies, uint32_t first)
{
    uint32_t copy = copies->cursors[first];
    if (copy == NONE)
        return NULL;
    copies->cursors[first] = copies->successors[copy];
    return &copies->box->items[copy];
}

static bool has_copies(const struct copies *copies, uint32_t item)
{
    return copies->successors[copies->box->first_copies[item]] != NONE;
}

static void pair_adds(struct copies *copies)
{
    struct container *box = copies->box;
    for (uint32_t item = 0; item < box->item_count; item++) {
        if (box->first_copies[item] != item)
            copies->successors[copies->cursors[box->first_copies[item]]] = item;
        copies->cursors[box->first_copies[item]] = item;
    }
    for (uint32_t item = 0; item < box->item_count; item++) {
        if (has_copies(copies, item))
            box->items[item].in = add_span(box, item);
    }
    const uint32_t *by_last = BY_POINT(box, box->arena, box->item_count, box->items, in.last);
    rewind_cursors(copies);
    for (uint32_t i = 0; i < box->item_count; i++) {
        if (has_copies(copies, by_last[i]))
            next_copy(copies, box->first_copies[by_last[i]])->in.last = add_span(box, by_last[i]).last;
    }
}

/* The removals of the value that return no later than `event` outnumber the adds that have started by then. */
static bool conflict_of_surplus(const struct copies *copies, uint32_t event)
{
    const struct container *box = copies->box;
    start_conflict(box->conflict, event);
    uint32_t copy = box->subjects[event];
    while (copy != NONE && box->items[copy].take != NONE && glv_add_to_core(box->conflict, box->items[copy].take))
        copy = copies->successors[copy];
    return true;
}

/* True if some removal has no copy. */
static bool pair_takes(struct copies *copies)
{
    struct container *box = copies->box;
    uint32_t *takes = ALLOC(box->arena, uint32_t, box->take_count), count = 0;
    struct span *spans = ALLOC(box->arena, struct span, box->take_count);
    for (uint32_t event = 0; event < box->object->count; event++) {
        if (box->roles[event] == ROLE_TAKE && has_copies(copies, box->subjects[event])) {
            spans[count] = box->spans[event];
            takes[count++] = event;
        }
    }
    const uint32_t *by_last = BY_POINT(box, box->arena, count, spans, last);
    const uint32_t *by_first = BY_POINT(box, box->arena, count, spans, first);
    rewind_cursors(copies);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t take = takes[by_last[i]];
        struct item *copy = next_copy(copies, box->subjects[take]);
        if (!copy || copy->in.first > spans[by_last[i]].last)
            return conflict_of_surplus(copies, take);
        copy->take = take;
        copy->out.last = spans[by_last[i]].last;
        copy->in.last = MIN(copy->in.last, copy->out.last);
    }
    rewind_cursors(copies);
    for (uint32_t i = 0; i < count; i++) {
        struct item *copy = next_copy(copies, box->subjects[takes[by_first[i]]]);
        copy->out.first = MAX(spans[by_first[i]].first, copy->in.first);
    }
    return false;
}

static bool refute_paired(struct container *box)
{
    struct copies copies = {box, glv_alloc_none(box->arena, box->item_count),
                            ALLOC(box->arena, uint32_t, box->item_count)};
    spend(box->search, box->object->count);
    pair_adds(&copies);
    if (pair_takes(&copies))
        return true;
    if (box->unchecked.count > 0)
        return false;
    struct layout layout = glv_layout(box);
    bool sorted = box->object->model->takes == TAKES_LEAST;
    bool refuted = (sorted ? glv_refute_priority_queue : glv_refute_unordered_queue)(box, &layout);
    abandon_core(box->conflict); /* which copy a removal takes depends on all the others */
    return refuted;
}

bool glv_refute_by_copies(struct problem *problem, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct container box;
    enum setup setup =
        problem->distinct ? SETUP_UNUSABLE : glv_index_container(&box, problem, &scratch, NULL, false, conflict);
    if (setup != SETUP_READY || !box.first_copies)
        return setup == SETUP_REFUTES;
    bool refuted = refute_paired(&box);
    bool brief = refuted && conflict->core_size > 0 && conflict->core_size <= FEW_RESULTS;
    if (brief || problem->object->model->takes != TAKES_NEWEST)
        return refuted;
    /* A shortage of copies may rest on results from all over the history, so a second conflict can be the smaller. */
    struct conflict second;
    box.conflict = &second;
    if (!glv_refute_by_barriers(&box))
        return refuted;
    if (!refuted || second.core_size > 0)
        *conflict = second;
    return true;
}
