#include "search/sums/ledger.h"

#include "models/builtin.h"

struct filling {
    struct attempt *attempt;
    struct ledger *ledger;
    const struct event *events;
    bool counter;
    uint64_t initial;
    uint64_t magnitude;

    /* Of the current session. */
    uint64_t unmerged;
    uint32_t batch_start; /* event */
    uint32_t previous;    /* entry */
};

static uint64_t amount_of(const struct filling *filling, const struct event *event)
{
    if (event->kind != GLV_STRONG_UPDATE && event->kind != GLV_WEAK_UPDATE)
        return 0;
    return filling->counter ? counter_amount(filling->attempt->object->values, event) : 1;
}

/* Notes what the event's result demands of the entries before `observer`, given that `more` is added on top of them.
 * With no observer, the demand is of the initial state. */
static enum outcome demand(struct filling *filling, uint32_t index, struct entry *observer, uint64_t more)
{
    const struct values *values = filling->attempt->object->values;
    const struct event *event = &filling->events[index];
    bool listed = event->method == OP_ITEMS;
    if (!is_checked(event) || !(filling->counter || listed || event->method == OP_SIZE))
        return OUTCOME_FOUND;
    if (listed ? glv_atom_type(values, event->oval) != GLV_LIST : !atom_is_int(values, event->oval))
        return refuted_by_one(filling->attempt, index);
    uint64_t result = listed ? glv_atom_length(values, event->oval) : (uint64_t)atom_int(values, event->oval);
    int64_t sum = (int64_t)(result - more - filling->initial);
    if (!observer)
        return sum ? refuted_by_one(filling->attempt, index) : OUTCOME_FOUND;
    if (sum <= -LEDGER_RANGE || sum >= LEDGER_RANGE)
        return OUTCOME_PASS;
    if (observer->reason == NONE) {
        observer->reason = index;
        observer->demand = sum;
    }
    if (observer->demand == sum)
        return OUTCOME_FOUND;
    filling->attempt->blame = (struct blame){index, {observer->reason, index}, 2};
    return OUTCOME_REFUTED;
}

static bool has_checked_tail(const struct event *events, uint32_t sync, uint32_t session_end)
{
    for (uint32_t at = sync + 1; at < session_end && !is_sync(&events[at]); at++) {
        if (is_weak(&events[at]) && is_checked(&events[at]))
            return true;
    }
    return false;
}

static enum outcome add_entry(struct filling *filling, uint32_t index, uint64_t amount)
{
    struct ledger *ledger = filling->ledger;
    const struct event *event = &filling->events[index];
    uint32_t number = (uint32_t)ledger->entries.count;
    uint64_t magnitude = (int64_t)amount < 0 ? 0 - amount : amount;
    if (magnitude >= LEDGER_RANGE - filling->magnitude)
        return OUTCOME_PASS;
    filling->magnitude += magnitude;
    bool touches = filling->previous != NONE && ledger->entries.at[filling->previous].rtime >= event->stime;
    struct entry entry = {event->stime, event->rtime, (int64_t)amount, 0, index, NONE, is_pending(event)};
    struct precedence order = {filling->previous, number, NONE, NONE};
    filling->previous = number;
    return PUSH(filling->attempt->pool, ledger->entries, entry) &&
                   (!touches || PUSH(filling->attempt->pool, ledger->precedences, order))
               ? OUTCOME_FOUND
               : OUTCOME_STOPPED;
}

static void carry(struct filling *filling, uint32_t event, uint32_t entry)
{
    if (filling->ledger->carriers)
        filling->ledger->carriers[event] = entry;
}

static enum outcome fill_strong(struct filling *filling, uint32_t index)
{
    const struct event *event = &filling->events[index];
    bool update = event->kind == GLV_STRONG_UPDATE;
    if (!update && !is_checked(event))
        return OUTCOME_FOUND;
    uint64_t amount = amount_of(filling, event);
    enum outcome outcome = add_entry(filling, index, amount);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    carry(filling, index, filling->previous);
    return demand(filling, index, &filling->ledger->entries.at[filling->previous], update ? amount : filling->unmerged);
}

static enum outcome fill_sync(struct filling *filling, uint32_t index, uint32_t session_end)
{
    bool merge = filling->events[index].kind == GLV_MERGE;
    uint64_t amount = merge ? filling->unmerged : 0;
    if (!amount && !has_checked_tail(filling->events, index, session_end))
        return OUTCOME_FOUND;
    enum outcome outcome = add_entry(filling, index, amount);
    for (; merge && filling->ledger->carriers && filling->batch_start < index; filling->batch_start++) {
        if (filling->events[filling->batch_start].kind == GLV_WEAK_UPDATE)
            carry(filling, filling->batch_start, filling->previous);
    }
    filling->unmerged -= amount;
    return outcome;
}

static enum outcome fill_session(struct filling *filling, uint32_t start, uint32_t end)
{
    uint32_t snapshot = NONE; /* the entry of the last pull or merge, if a checked result depends on it */
    enum outcome outcome = OUTCOME_FOUND;
    filling->unmerged = 0;
    filling->batch_start = start;
    filling->previous = NONE;
    for (uint32_t index = start; outcome == OUTCOME_FOUND && index < end; index++) {
        const struct event *event = &filling->events[index];
        if (is_sync(event)) {
            outcome = fill_sync(filling, index, end);
            snapshot = filling->previous;
        } else if (!is_weak(event)) {
            outcome = fill_strong(filling, index);
        } else {
            filling->unmerged += amount_of(filling, event);
            carry(filling, index, event->kind == GLV_WEAK_READ ? snapshot : NONE);
            struct entry *observer = snapshot == NONE ? NULL : &filling->ledger->entries.at[snapshot];
            outcome = demand(filling, index, observer, filling->unmerged + (observer ? (uint64_t)observer->amount : 0));
        }
    }
    return outcome == OUTCOME_FOUND && !effort_spend(filling->attempt->effort, (end - start) / 2) ? OUTCOME_STOPPED
                                                                                                  : outcome;
}

enum outcome glv_fill_ledger(struct attempt *attempt, struct ledger *ledger)
{
    const struct object *object = attempt->object;
    struct filling filling = {attempt, ledger, object->events, .counter = object->model->id == MODEL_COUNTER};
    if (filling.counter) {
        filling.initial = object->init == ATOM_NULL ? 0 : (uint64_t)atom_int(object->values, object->init);
    } else {
        filling.initial = glv_atom_length(object->values, object->init);
        ledger->carriers = NEW(attempt->pool, uint32_t, object->count);
        if (!ledger->carriers)
            return OUTCOME_STOPPED;
    }
    enum outcome outcome = OUTCOME_FOUND;
    for (uint32_t session = 0; outcome == OUTCOME_FOUND && session < object->sessions; session++)
        outcome = fill_session(&filling, object->session_start[session], object->session_start[session + 1]);
    return outcome;
}
