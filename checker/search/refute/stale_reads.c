/* Refutes a register by counting stale reads, whether or not its values repeat.
 *
 * Say that a call found the value v, that some other value was there at a moment before that call began, and that every
 * completed call which could store v in time had returned before that moment. Then a pending call stored v in between.
 * Stretches like that which do not overlap need a pending call each, and there may not be so many.
 *
 * A search would have to try every way of sharing out the pending calls to see that. */
#include "search/monitor/register/calls.h"
#include "search/refute/refuters.h"

#define BEGINNING (NONE - 1) /* in place of a call that shows a value: the initial state */

/* Of one value, so far. */
struct tally {
    uint32_t last_store; /* of the completed stores that have started, the last to return; or NONE */
    uint32_t pending;    /* stores that have started */
    uint32_t stretches;
    uint32_t last_stretch;
};

struct stretch {
    uint32_t other; /* the call that shows another value */
    uint32_t stale;
    uint32_t previous; /* stretch of the same value */
};

/* Of the calls that have returned, the last to start, and the last that shows a value which that one does not. */
struct latest {
    uint32_t call;
    uint32_t other;
};

struct stale_count {
    struct arena *arena;
    const struct object *object;
    const struct event *events;
    uint32_t *by_return;   /* the calls that show what the register held */
    struct latest *latest; /* after each of those */
    uint32_t shown;
    uint32_t *stores; /* by start */
    uint32_t store_count;
    struct table numbers; /* value -> tally */
    VECTOR(struct tally) tallies;
    VECTOR(struct stretch) stretches;
};

/* What the register held just after the call, or ATOM_NONE if the call does not say. */
static atom left_by(const struct object *object, uint32_t call)
{
    if (call == BEGINNING)
        return object->init;
    const struct event *event = &object->events[call];
    if (event->method == OP_WRITE)
        return is_pending(event) ? ATOM_NONE : event->ival;
    atom found = found_by(object->values, event);
    return event->method == OP_CAS && found != ATOM_NONE ? offered_by(object->values, event) : found;
}

static bool starts_later(const struct event *events, uint32_t call, uint32_t than)
{
    return than >= BEGINNING || events[call].stime > events[than].stime;
}

static bool is_over_before(const struct event *events, uint32_t call, uint32_t other)
{
    return call == NONE || (other != BEGINNING && returns_before(&events[call], &events[other]));
}

static void list_calls(struct stale_count *count)
{
    const struct object *object = count->object;
    count->by_return = ALLOC(count->arena, uint32_t, object->count);
    count->stores = ALLOC(count->arena, uint32_t, object->count);
    count->latest = ALLOC(count->arena, struct latest, (size_t)object->count + 1);
    for (uint32_t call = 0; call < object->count; call++) {
        if (left_by(object, call) != ATOM_NONE)
            count->by_return[count->shown++] = call;
        if (may_store(object->values, &object->events[call]))
            count->stores[count->store_count++] = call;
    }
    SORT(count->arena->search, count->by_return, count->shown, object->events, rtime);
    SORT(count->arena->search, count->stores, count->store_count, object->events, stime);
    struct latest latest = count->latest[0] = (struct latest){BEGINNING, NONE};
    for (uint32_t i = 0; i < count->shown; i++) {
        uint32_t call = count->by_return[i];
        bool differs = left_by(object, call) != left_by(object, latest.call);
        if (starts_later(object->events, call, latest.call))
            latest = (struct latest){call, differs ? latest.call : latest.other};
        else if (differs && starts_later(object->events, call, latest.other))
            latest.other = call;
        count->latest[i + 1] = latest;
    }
    spend(count->arena->search, object->count);
}

static struct tally *tally_of(struct stale_count *count, atom value)
{
    uint32_t number = table_intern(count->arena, &count->numbers, value, count->tallies.count);
    if (number == count->tallies.count)
        APPEND(count->arena, count->tallies, (struct tally){NONE, 0, 0, NONE});
    return &count->tallies.at[number];
}

static void note_store(struct stale_count *count, uint32_t store)
{
    const struct event *event = &count->events[store];
    struct tally *tally = tally_of(count, offered_by(count->object->values, event));
    if (is_pending(event))
        tally->pending++;
    else if (tally->last_store == NONE || event->rtime > count->events[tally->last_store].rtime)
        tally->last_store = store;
}

/* A cas that failed within a stretch might store the value, were its result forgotten. */
static bool conflict_of_stretches(const struct stale_count *count, uint32_t last, atom value, struct conflict *conflict)
{
    const struct values *values = count->object->values;
    const struct event *events = count->events;
    start_conflict(conflict, count->stretches.at[last].stale);
    for (uint32_t at = last; !conflict->abandoned && at != NONE; at = count->stretches.at[at].previous) {
        struct stretch stretch = count->stretches.at[at];
        glv_add_to_core(conflict, stretch.stale);
        if (stretch.other != BEGINNING && is_checked(&events[stretch.other]))
            glv_add_to_core(conflict, stretch.other);
        for (uint32_t call = 0; !conflict->abandoned && call < count->object->count; call++) {
            if (has_failed(&events[call]) && offers_change(values, &events[call]) &&
                offered_by(values, &events[call]) == value && !is_over_before(events, call, stretch.other) &&
                !returns_before(&events[stretch.stale], &events[call]))
                glv_add_to_core(conflict, call);
        }
    }
    return true;
}

/* For the call at this place in by_return, which found the value. Taking the stretches by their ends gives the most
 * that do not overlap. */
static bool is_one_too_many(struct stale_count *count, uint32_t place, atom value, struct conflict *conflict)
{
    const struct event *events = count->events;
    uint32_t stale = count->by_return[place], returned;
    BISECT(returned, 0, place, returns_before(&events[count->by_return[returned]], &events[stale]));
    struct latest latest = count->latest[returned];
    uint32_t other = left_by(count->object, latest.call) != value ? latest.call : latest.other;
    struct tally *tally = tally_of(count, value);
    uint32_t previous = tally->last_stretch;
    if (other == NONE || !is_over_before(events, tally->last_store, other) ||
        !is_over_before(events, previous == NONE ? NONE : count->stretches.at[previous].stale, other))
        return false;
    tally->last_stretch = (uint32_t)count->stretches.count;
    APPEND(count->arena, count->stretches, (struct stretch){other, stale, previous});
    return ++tally->stretches > tally->pending && conflict_of_stretches(count, tally->last_stretch, value, conflict);
}

bool glv_refute_stale_reads(struct problem *problem, struct conflict *conflict)
{
    const struct object *object = problem->object;
    if (!glv_is_strong(object))
        return false;
    SCRATCH(scratch, problem->search);
    struct stale_count count = {&scratch, object, .events = object->events};
    list_calls(&count);
    for (uint32_t place = 0, started = 0; place < count.shown; place++) {
        const struct event *event = &object->events[count.by_return[place]];
        while (started < count.store_count && !returns_before(event, &object->events[count.stores[started]]))
            note_store(&count, count.stores[started++]);
        atom found = found_by(object->values, event);
        if (found != ATOM_NONE && is_one_too_many(&count, place, found, conflict))
            return true;
        spend(problem->search, 2);
    }
    return false;
}
