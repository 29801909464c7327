#include "search/stack/outlook.h"

#include "base/sort.h"
#include "search/stack/stack.h"

enum { MAX_TURNS = 128 };

struct turn {
    int64_t key; /* the value, above the point */
    uint32_t event;
    bool pops;
};

static struct turn turn_of(const struct calls *calls, enum bound bound, uint32_t event, uint32_t value)
{
    struct span span = calls->spans[event];
    bool pops = calls->roles[event] == ROLE_TAKE;
    uint32_t point = pops == (bound == BOUND_SOONEST) ? span.first : span.last + !pops;
    return (struct turn){(int64_t)value << 32 | point, event, pops};
}

bool glv_outlook_init(struct outlook *outlook, const struct schedule *schedule, enum bound bound)
{
    const struct calls *calls = schedule->calls;
    uint32_t count = 0, room = calls->item_count + calls->take_count;
    struct turn *turns = NEW(schedule->pool, struct turn, room);
    uint32_t *sorted = NEW(schedule->pool, uint32_t, room);
    *outlook = (struct outlook){bound, NEW(schedule->pool, struct turn, room), 0,
                                NEW_ZEROED(schedule->pool, uint32_t, calls->item_count),
                                bound == BOUND_SOONEST ? glv_pop_barriers(calls) : NULL};
    if (!turns || !sorted || !outlook->turns || !outlook->cursors || (bound == BOUND_SOONEST && !outlook->barriers))
        return false;
    for (uint32_t item = calls->initial_count; item < calls->item_count; item++)
        turns[count++] = turn_of(calls, bound, schedule->publishers[item], first_twin(calls, item));
    for (uint32_t event = 0; event < calls->object->count; event++)
        if (calls->roles[event] == ROLE_TAKE)
            turns[count++] = turn_of(calls, bound, event, calls->subjects[event]);
    for (uint32_t i = 0; i < count; i++)
        sorted[i] = i;
    if (!SORT_BY(schedule->pool->budget, sorted, count, turns, key))
        return false;
    for (uint32_t i = outlook->count = count; i-- > 0;) {
        outlook->turns[i] = turns[sorted[i]];
        outlook->cursors[outlook->turns[i].key >> 32] = i;
    }
    glv_free(schedule->pool, turns);
    glv_free(schedule->pool, sorted);
    return true;
}

uint32_t glv_outlook_point(struct outlook *outlook, struct schedule *schedule, uint32_t item)
{
    uint32_t value = first_twin(schedule->calls, item), *cursor = &outlook->cursors[value], end = schedule->calls->end;
    if (schedule->depth < schedule->lax_until)
        return outlook->bound == BOUND_SOONEST ? 0 : end;
    uint32_t first = *cursor, looked = 0;
    int32_t pushes = 0;
    for (uint32_t at = first; at < outlook->count && outlook->turns[at].key >> 32 == value; at++) {
        const struct turn *turn = &outlook->turns[at];
        schedule->work += at % 4 == 0;
        if (schedule->slots[turn->event].done) {
            first += first == at;
            continue;
        }
        schedule_set(schedule, cursor, first);
        bool barred = outlook->barriers && outlook->barriers[turn->event] > add_span(schedule->calls, item).last;
        if (turn->pops && pushes <= 0 && !barred)
            return (uint32_t)turn->key;
        pushes += turn->pops ? -1 : 1;
        if (++looked == MAX_TURNS)
            return outlook->bound == BOUND_SOONEST ? earlier((uint32_t)turn->key, end) : end;
    }
    return end;
}
