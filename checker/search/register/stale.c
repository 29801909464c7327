/* Refutes a register by counting stale reads, whether or not its values repeat.
 *
 * Say that a call found the value v, that some other value was there at a moment before that call began, and that every
 * completed call which could store v in time had returned before that moment. Then a pending call stored v in between.
 * Stretches like that which do not overlap need a pending call each, and there may not be so many.
 *
 * A search would have to try every way of sharing out the pending calls to see that. */
#include "base/sort.h"
#include "search/register/calls.h"
#include "search/register/register.h"

#define BEGINNING (NONE - 1) /* in place of a call that shows a value: the initial state */

struct account {
    uint32_t last_store; /* of the completed stores that have started, the last to return; or NONE */
    uint32_t pending;    /* stores that have started */
    uint32_t stretches;
    uint32_t last_stretch;
};

struct stretch {
    uint32_t other; /* the call that shows another value */
    uint32_t stale;
    uint32_t previous; /* for the same value */
};

/* Of the calls that have returned, the last to start, and the last that shows a value which that one does not. */
struct latest {
    uint32_t call;
    uint32_t other;
};

struct counting {
    struct attempt *attempt;
    const struct values *values;
    const struct event *events;
    uint32_t *by_return;   /* the calls that show what the register held */
    struct latest *latest; /* after each of those */
    uint32_t shown;
    uint32_t *stores; /* by start */
    uint32_t store_count;
    struct table numbers; /* value -> account */
    VECTOR(struct account) accounts;
    VECTOR(struct stretch) stretches;
};

/* What the register held just after the call, or ATOM_NONE if the call does not say. */
static atom left_by(const struct counting *counting, uint32_t call)
{
    if (call == BEGINNING)
        return counting->attempt->object->init;
    const struct event *event = &counting->events[call];
    if (event->method == OP_WRITE)
        return is_pending(event) ? ATOM_NONE : event->ival;
    atom found = found_by(counting->values, event);
    return event->method == OP_CAS && found != ATOM_NONE ? offered_by(counting->values, event) : found;
}

static bool starts_later(const struct counting *counting, uint32_t call, uint32_t than)
{
    return than >= BEGINNING || counting->events[call].stime > counting->events[than].stime;
}

static bool list_calls(struct counting *counting)
{
    struct pool *pool = counting->attempt->pool;
    uint32_t count = counting->attempt->object->count;
    counting->by_return = NEW(pool, uint32_t, count);
    counting->stores = NEW(pool, uint32_t, count);
    counting->latest = NEW(pool, struct latest, (size_t)count + 1);
    if (!counting->by_return || !counting->stores || !counting->latest)
        return false;
    for (uint32_t call = 0; call < count; call++) {
        if (left_by(counting, call) != ATOM_NONE)
            counting->by_return[counting->shown++] = call;
        if (may_store(counting->values, &counting->events[call]))
            counting->stores[counting->store_count++] = call;
    }
    if (!SORT_BY(pool->budget, counting->by_return, counting->shown, counting->events, rtime) ||
        !SORT_BY(pool->budget, counting->stores, counting->store_count, counting->events, stime))
        return false;
    struct latest latest = counting->latest[0] = (struct latest){BEGINNING, NONE};
    for (uint32_t i = 0; i < counting->shown; i++) {
        uint32_t call = counting->by_return[i];
        bool differs = left_by(counting, call) != left_by(counting, latest.call);
        if (starts_later(counting, call, latest.call))
            latest = (struct latest){call, differs ? latest.call : latest.other};
        else if (differs && starts_later(counting, call, latest.other))
            latest.other = call;
        counting->latest[i + 1] = latest;
    }
    return effort_spend(counting->attempt->effort, count);
}

static struct account *account_of(struct counting *counting, atom value)
{
    uint32_t *number = glv_table_at(counting->attempt->pool, &counting->numbers, value);
    if (!number ||
        (*number == NONE && !PUSH(counting->attempt->pool, counting->accounts, (struct account){NONE, 0, 0, NONE})))
        return NULL;
    *number = *number == NONE ? (uint32_t)counting->accounts.count - 1 : *number;
    return &counting->accounts.at[*number];
}

static bool note_store(struct counting *counting, uint32_t store)
{
    const struct event *event = &counting->events[store];
    struct account *account = account_of(counting, offered_by(counting->values, event));
    if (account && is_pending(event))
        account->pending++;
    else if (account && (account->last_store == NONE || event->rtime > counting->events[account->last_store].rtime))
        account->last_store = store;
    return account != NULL;
}

/* The last to start of the calls that left another value and returned before the one at `place` began; or NONE. */
static uint32_t other_before(const struct counting *counting, uint32_t place, atom value)
{
    const struct event *event = &counting->events[counting->by_return[place]];
    uint32_t low = 0;
    for (uint32_t high = place; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (returns_before(&counting->events[counting->by_return[middle]], event))
            low = middle + 1;
        else
            high = middle;
    }
    struct latest latest = counting->latest[low];
    return left_by(counting, latest.call) != value ? latest.call : latest.other;
}

static bool is_over_before(const struct counting *counting, uint32_t call, uint32_t other)
{
    return call == NONE || (other != BEGINNING && returns_before(&counting->events[call], &counting->events[other]));
}

/* A cas that failed within a stretch might store the value, were its result forgotten. */
static enum outcome blame(const struct counting *counting, const struct account *account, atom value)
{
    struct blame *blame = &counting->attempt->blame;
    const struct event *events = counting->events;
    bool crowded = false;
    *blame = (struct blame){.culprit = counting->stretches.at[account->last_stretch].stale};
    for (uint32_t at = account->last_stretch; !crowded && at != NONE; at = counting->stretches.at[at].previous) {
        struct stretch stretch = counting->stretches.at[at];
        glv_suspect(blame, stretch.stale, &crowded);
        glv_suspect(blame, stretch.other != BEGINNING && is_checked(&events[stretch.other]) ? stretch.other : NONE,
                    &crowded);
        for (uint32_t call = 0; !crowded && call < counting->attempt->object->count; call++) {
            if (has_failed(&events[call]) && offers_change(counting->values, &events[call]) &&
                offered_by(counting->values, &events[call]) == value &&
                !is_over_before(counting, call, stretch.other) &&
                !returns_before(&events[stretch.stale], &events[call]))
                glv_suspect(blame, call, &crowded);
        }
    }
    blame->suspect_count = crowded ? 0 : blame->suspect_count;
    return OUTCOME_REFUTED;
}

/* Taking the stretches by their ends gives the most that do not overlap. */
static enum outcome count_stretch(struct counting *counting, uint32_t place, atom value)
{
    struct account *account = account_of(counting, value);
    if (!account)
        return OUTCOME_STOPPED;
    uint32_t other = other_before(counting, place, value);
    uint32_t previous = account->last_stretch;
    if (other == NONE || !is_over_before(counting, account->last_store, other) ||
        !is_over_before(counting, previous == NONE ? NONE : counting->stretches.at[previous].stale, other))
        return OUTCOME_PASS;
    account->last_stretch = (uint32_t)counting->stretches.count;
    if (!PUSH(counting->attempt->pool, counting->stretches,
              (struct stretch){other, counting->by_return[place], previous}))
        return OUTCOME_STOPPED;
    return ++account->stretches > account->pending ? blame(counting, account, value) : OUTCOME_PASS;
}

enum outcome glv_count_stale_reads(struct attempt *attempt)
{
    struct counting counting = {attempt, attempt->object->values, attempt->object->events, .shown = 0};
    for (uint32_t call = 0; call < attempt->object->count; call++) {
        if (is_weak(&counting.events[call]) || is_sync(&counting.events[call]))
            return OUTCOME_PASS;
    }
    enum outcome outcome = list_calls(&counting) ? OUTCOME_PASS : OUTCOME_STOPPED;
    for (uint32_t place = 0, started = 0; outcome == OUTCOME_PASS && place < counting.shown; place++) {
        const struct event *event = &counting.events[counting.by_return[place]];
        for (; started < counting.store_count && !returns_before(event, &counting.events[counting.stores[started]]);
             started++) {
            if (!note_store(&counting, counting.stores[started]))
                return OUTCOME_STOPPED;
        }
        if (found_by(counting.values, event) != ATOM_NONE)
            outcome = count_stretch(&counting, place, found_by(counting.values, event));
        if (!effort_spend(attempt->effort, 2))
            return OUTCOME_STOPPED;
    }
    return outcome;
}
