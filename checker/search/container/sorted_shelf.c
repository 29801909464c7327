/* The contents of a priority queue or an unordered queue under a schedule: the set of the ranks of the items held.
 * Copies of one value have neighbouring ranks. */
#include "search/container/schedule.h"

/* How many items or calls are looked at, where looking at all could take long. */
enum { MAX_BROWSED = 64 };

struct ranked {
    struct index_set held;
    uint32_t *ranks;  /* by item */
    uint32_t *needed; /* by item: the last point at which a call starts that returns something greater */
};

static void find_needs(const struct schedule *schedule, struct ranked *ranked)
{
    const struct calls *calls = schedule->calls;
    for (uint32_t event = 0; event < calls->object->count; event++) {
        if (calls->roles[event] == ROLE_TAKE || calls->roles[event] == ROLE_PEEK) {
            uint32_t *needed = &ranked->needed[calls->subjects[event]];
            *needed = later(*needed, calls->spans[event].first);
        }
    }
    for (uint32_t rank = calls->item_count, greater = 0; rank-- > 0;) {
        uint32_t item = schedule->layout->precedence[rank], own = ranked->needed[item];
        ranked->ranks[item] = rank;
        ranked->needed[item] = greater;
        greater = later(greater, own);
    }
}

static bool create(struct schedule *schedule)
{
    uint32_t count = schedule->calls->item_count;
    struct ranked *ranked = schedule->contents = NEW(schedule->pool, struct ranked, 1);
    if (!ranked)
        return false;
    ranked->ranks = NEW(schedule->pool, uint32_t, count);
    ranked->needed = NEW_ZEROED(schedule->pool, uint32_t, count);
    if (!ranked->ranks || !ranked->needed || !glv_index_set_init(&ranked->held, schedule->pool, count, false))
        return false;
    find_needs(schedule, ranked);
    return true;
}

static void toggle(struct schedule *schedule, uint32_t item)
{
    struct ranked *ranked = schedule->contents;
    if (index_set_has(&ranked->held, ranked->ranks[item]))
        index_set_remove(&ranked->held, ranked->ranks[item]);
    else
        index_set_add(&ranked->held, ranked->ranks[item]);
}

static bool put(struct schedule *schedule, uint32_t group, bool stays)
{
    (void)stays;
    for (uint32_t item = group, end = group_end(schedule, group); item < end; item++) {
        toggle(schedule, item);
        schedule_note(schedule, item);
        schedule->hash += hash_more(1, first_twin(schedule->calls, item));
    }
    return true;
}

static bool needs_it_gone(const struct schedule *schedule, uint32_t event, uint32_t item)
{
    const struct calls *calls = schedule->calls;
    const struct ranked *ranked = schedule->contents;
    if (calls->roles[event] == ROLE_TAKE || calls->roles[event] == ROLE_PEEK)
        return ranked->ranks[calls->subjects[event]] > ranked->ranks[item];
    return calls->roles[event] == ROLE_EMPTY;
}

/* Whether one of the next few calls needs the item gone, but comes before any poll that can take it. */
static bool outstays(struct schedule *schedule, uint32_t item)
{
    const struct calls *calls = schedule->calls;
    const struct slot *slots = schedule->slots;
    if (is_repeated(calls, item))
        return false;
    uint32_t event = calls->items[item].take;
    for (int i = 0; i < MAX_BROWSED && event != NONE && (event = slots[event].before) != NONE && !slots[event].done;
         i++)
        if (needs_it_gone(schedule, event, item))
            return true;
    uint32_t start = release_point(schedule, item);
    event = first_waiting(schedule, WAITING_CHECKED);
    for (int i = 0; i < MAX_BROWSED && event != NONE && calls->spans[event].first < start; i++, schedule->work++) {
        if (calls->spans[event].last < start && needs_it_gone(schedule, event, item))
            return true;
        event = next_waiting(schedule, event);
    }
    return false;
}

static bool put_sorted(struct schedule *schedule, uint32_t group, bool stays)
{
    for (uint32_t item = group, end = group_end(schedule, group); stays && item < end; item++)
        if (outstays(schedule, item))
            return false;
    return put(schedule, group, stays);
}

static void hand(struct schedule *schedule, uint32_t item, bool remove)
{
    if (!remove)
        return;
    toggle(schedule, item);
    schedule_note(schedule, item);
    schedule->hash -= hash_more(1, first_twin(schedule->calls, item));
}

static uint32_t held_from(const struct schedule *schedule, uint32_t rank)
{
    const struct ranked *ranked = schedule->contents;
    rank = glv_index_set_next(&ranked->held, rank);
    return rank == NONE ? NONE : schedule->layout->precedence[rank];
}

static uint32_t offer_least(struct schedule *schedule, uint32_t wanted, uint32_t *items)
{
    items[0] = held_from(schedule, 0);
    return items[0] != NONE && suits(schedule, items[0], wanted);
}

static bool is_least(const struct schedule *schedule, uint32_t item)
{
    return first_twin(schedule->calls, held_from(schedule, 0)) == first_twin(schedule->calls, item);
}

static bool hides_greater(const struct schedule *schedule, uint32_t item)
{
    const struct ranked *ranked = schedule->contents;
    return add_span(schedule->calls, item).last < ranked->needed[item];
}

static uint32_t near_least(const struct schedule *schedule, uint32_t distance)
{
    const struct ranked *ranked = schedule->contents;
    uint32_t item = held_from(schedule, 0);
    for (; distance > 0 && item != NONE; distance--)
        item = held_from(schedule, ranked->ranks[item] + 1);
    return item;
}

const struct shelf glv_sorted_shelf = {.create = create,
                                       .put = put_sorted,
                                       .offer = offer_least,
                                       .can_hand = is_least,
                                       .hand = hand,
                                       .is_doomed = hides_greater,
                                       .revert = toggle,
                                       .near_top = near_least};

static uint32_t offer_any(struct schedule *schedule, uint32_t wanted, uint32_t *items)
{
    const struct ranked *ranked = schedule->contents;
    uint32_t count = 0, item = held_from(schedule, wanted == NONE ? 0 : ranked->ranks[wanted]);
    for (int browsed = 0; browsed < (wanted == NONE ? MAX_BROWSED : 1) && item != NONE && count < MAX_OFFERS;
         browsed++) {
        items[count] = item;
        count += suits(schedule, item, wanted);
        item = held_from(schedule, ranked->ranks[item] + 1);
    }
    return count;
}

static bool always(const struct schedule *schedule, uint32_t item)
{
    (void)schedule, (void)item;
    return true;
}

static bool never(const struct schedule *schedule, uint32_t item)
{
    return !always(schedule, item);
}

const struct shelf glv_unordered_shelf = {.create = create,
                                          .put = put,
                                          .offer = offer_any,
                                          .can_hand = always,
                                          .hand = hand,
                                          .is_doomed = never,
                                          .revert = toggle,
                                          .near_top = near_least};
