#include "search/witness/container/departures.h"

#include "search/refute/barriers.h"

struct turn {
    int64_t key; /* the value, above the point */
    uint32_t event;
    bool pops;
};

static struct turn turn_of(const struct container *box, enum bound bound, uint32_t event, uint32_t value)
{
    struct span span = box->spans[event];
    bool pops = box->roles[event] == ROLE_TAKE;
    uint32_t point = pops == (bound == BOUND_SOONEST) ? span.first : span.last + !pops;
    return (struct turn){(int64_t)value << 32 | point, event, pops};
}

struct departures glv_departures(const struct partial_run *run, enum bound bound)
{
    const struct container *box = run->box;
    SCRATCH(scratch, box->search);
    struct turn *turns = ALLOC(&scratch, struct turn, box->item_count + box->take_count);
    uint32_t count = 0;
    for (uint32_t item = box->initial_count; item < box->item_count; item++)
        turns[count++] = turn_of(box, bound, run->publishers[item], first_copy(box, item));
    for (uint32_t event = 0; event < box->object->count; event++) {
        if (box->roles[event] == ROLE_TAKE)
            turns[count++] = turn_of(box, bound, event, box->subjects[event]);
    }
    const uint32_t *sorted = SORTED(&scratch, count, turns, key);
    struct departures departures = {bound, ALLOC(box->arena, struct turn, count), count,
                                    ALLOC_ZEROED(box->arena, uint32_t, box->item_count),
                                    bound == BOUND_SOONEST ? glv_pop_barriers(box) : NULL};
    for (uint32_t i = count; i-- > 0;) {
        departures.turns[i] = turns[sorted[i]];
        departures.cursors[departures.turns[i].key >> 32] = i;
    }
    return departures;
}

uint32_t glv_departure(struct departures *departures, struct partial_run *run, uint32_t item)
{
    uint32_t value = first_copy(run->box, item), *cursor = &departures->cursors[value], end = run->box->end;
    if (run->depth < run->lax_until)
        return departures->bound == BOUND_SOONEST ? 0 : end;
    uint32_t first = *cursor, looked = 0;
    int32_t pushes = 0;
    for (uint32_t at = first; at < departures->count && departures->turns[at].key >> 32 == value; at++) {
        const struct turn *turn = &departures->turns[at];
        run->work += at % 4 == 0;
        if (run->slots[turn->event].done) {
            first += first == at;
            continue;
        }
        trail_set(run, cursor, first);
        bool barred = departures->barriers && departures->barriers[turn->event] > add_span(run->box, item).last;
        if (turn->pops && pushes <= 0 && !barred)
            return (uint32_t)turn->key;
        pushes += turn->pops ? -1 : 1;
        if (++looked == REMOVAL_COPIES_BROWSED)
            return departures->bound == BOUND_SOONEST ? MIN((uint32_t)turn->key, end) : end;
    }
    return end;
}
