/* The contents of a priority queue or an unordered queue in a partial run: the set of the ranks of the items held.
 * Copies of one value have neighbouring ranks. */
#include "search/witness/container/run.h"

struct ranked {
    struct index_set held;
    uint32_t *ranks;  /* by item */
    uint32_t *needed; /* by item: the last point at which a call starts that returns something greater */
};

static void find_needs(const struct partial_run *run, struct ranked *ranked)
{
    const struct container *box = run->box;
    for (uint32_t event = 0; event < box->object->count; event++) {
        if (box->roles[event] == ROLE_TAKE || box->roles[event] == ROLE_PEEK) {
            uint32_t *needed = &ranked->needed[box->subjects[event]];
            *needed = MAX(*needed, box->spans[event].first);
        }
    }
    for (uint32_t rank = box->item_count, greater = 0; rank-- > 0;) {
        uint32_t item = run->layout->precedence[rank], own = ranked->needed[item];
        ranked->ranks[item] = rank;
        ranked->needed[item] = greater;
        greater = MAX(greater, own);
    }
}

static void create(struct partial_run *run)
{
    const struct container *box = run->box;
    struct ranked *ranked = run->contents = ALLOC(box->arena, struct ranked, 1);
    ranked->ranks = ALLOC(box->arena, uint32_t, box->item_count);
    ranked->needed = ALLOC_ZEROED(box->arena, uint32_t, box->item_count);
    glv_index_set_init(&ranked->held, box->arena, box->item_count, false);
    find_needs(run, ranked);
}

static void toggle(struct partial_run *run, uint32_t item)
{
    struct ranked *ranked = run->contents;
    if (index_set_has(&ranked->held, ranked->ranks[item]))
        index_set_remove(&ranked->held, ranked->ranks[item]);
    else
        index_set_add(&ranked->held, ranked->ranks[item]);
}

static bool put(struct partial_run *run, uint32_t group, bool stays)
{
    (void)stays;
    for (uint32_t item = group, end = group_end(run, group); item < end; item++) {
        toggle(run, item);
        trail_note(run, item);
        run->hash += hash_more(1, first_copy(run->box, item));
    }
    return true;
}

static bool needs_it_gone(const struct partial_run *run, uint32_t event, uint32_t item)
{
    const struct container *box = run->box;
    const struct ranked *ranked = run->contents;
    if (box->roles[event] == ROLE_TAKE || box->roles[event] == ROLE_PEEK)
        return ranked->ranks[box->subjects[event]] > ranked->ranks[item];
    return box->roles[event] == ROLE_EMPTY;
}

/* Whether one of the next few calls needs the item gone, but comes before any poll that can take it. */
static bool outstays(struct partial_run *run, uint32_t item)
{
    const struct container *box = run->box;
    const struct event_slot *slots = run->slots;
    if (is_repeated(box, item))
        return false;
    uint32_t event = box->items[item].take;
    for (int i = 0; i < REMOVAL_BROWSED && event != NONE && (event = slots[event].before) != NONE && !slots[event].done;
         i++)
        if (needs_it_gone(run, event, item))
            return true;
    uint32_t start = release_point(run, item);
    event = first_waiting(run, WAITING_CHECKED);
    for (int i = 0; i < REMOVAL_BROWSED && event != NONE && box->spans[event].first < start; i++, run->work++) {
        if (box->spans[event].last < start && needs_it_gone(run, event, item))
            return true;
        event = next_waiting(run, event);
    }
    return false;
}

static bool put_sorted(struct partial_run *run, uint32_t group, bool stays)
{
    for (uint32_t item = group, end = group_end(run, group); stays && item < end; item++)
        if (outstays(run, item))
            return false;
    return put(run, group, stays);
}

static void hand(struct partial_run *run, uint32_t item, bool remove)
{
    if (!remove)
        return;
    toggle(run, item);
    trail_note(run, item);
    run->hash -= hash_more(1, first_copy(run->box, item));
}

static uint32_t held_from(const struct partial_run *run, uint32_t rank)
{
    const struct ranked *ranked = run->contents;
    rank = glv_index_set_next(&ranked->held, rank);
    return rank == NONE ? NONE : run->layout->precedence[rank];
}

static uint32_t offer_least(struct partial_run *run, uint32_t wanted, uint32_t *items)
{
    items[0] = held_from(run, 0);
    return items[0] != NONE && suits(run, items[0], wanted);
}

static bool is_least(const struct partial_run *run, uint32_t item)
{
    return first_copy(run->box, held_from(run, 0)) == first_copy(run->box, item);
}

static bool hides_greater(const struct partial_run *run, uint32_t item)
{
    const struct ranked *ranked = run->contents;
    return add_span(run->box, item).last < ranked->needed[item];
}

static uint32_t near_least(const struct partial_run *run, uint32_t distance)
{
    const struct ranked *ranked = run->contents;
    uint32_t item = held_from(run, 0);
    for (; distance > 0 && item != NONE; distance--)
        item = held_from(run, ranked->ranks[item] + 1);
    return item;
}

const struct contents_ops glv_priority_queue_ops = {.create = create,
                                                    .put = put_sorted,
                                                    .offer = offer_least,
                                                    .can_hand = is_least,
                                                    .hand = hand,
                                                    .must_leave = hides_greater,
                                                    .revert = toggle,
                                                    .near_top = near_least};

static uint32_t offer_any(struct partial_run *run, uint32_t wanted, uint32_t *items)
{
    const struct ranked *ranked = run->contents;
    uint32_t count = 0, item = held_from(run, wanted == NONE ? 0 : ranked->ranks[wanted]);
    for (int browsed = 0; browsed < (wanted == NONE ? REMOVAL_BROWSED : 1) && item != NONE && count < REMOVAL_OFFERS;
         browsed++) {
        items[count] = item;
        count += suits(run, item, wanted);
        item = held_from(run, ranked->ranks[item] + 1);
    }
    return count;
}

static bool always(const struct partial_run *run, uint32_t item)
{
    (void)run, (void)item;
    return true;
}

static bool never(const struct partial_run *run, uint32_t item)
{
    return !always(run, item);
}

const struct contents_ops glv_unordered_queue_ops = {.create = create,
                                                     .put = put,
                                                     .offer = offer_any,
                                                     .can_hand = always,
                                                     .hand = hand,
                                                     .must_leave = never,
                                                     .revert = toggle,
                                                     .near_top = near_least};
