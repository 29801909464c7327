/* Weaving is greedy, and fails only if no order exists. A chain's head is free if its session has nothing earlier left
 * and the queue allows it. Of two free heads, the one that starts first can go: a call that returned before that
 * start would also precede the other head, in whose chain it stands later. */
#include "search/queue/chains.h"

enum { ABSENT, WAITING, PLACED };
enum { LOOKAHEAD = 16 }; /* of the fetching of events */

struct weave {
    const struct event *events;
    struct attempt *attempt;
    uint8_t *state; /* by event */
    int64_t now;    /* the latest start so far */
};

struct head {
    uint32_t event;   /* NONE at the chain's end */
    uint32_t follows; /* the chains' previous event in its session, if the two touch; else NONE */
};

bool glv_chains_create(struct chains *chains, const struct ledger *ledger, struct pool *pool)
{
    size_t empties = 0;
    for (size_t i = 0; i < ledger->takes.count; i++)
        empties += ledger->takes.at[i].value == ledger->null_value || ledger->takes.at[i].value == ANY;
    *chains = (struct chains){.batches = NEW(pool, uint32_t, ledger->batches.count + empties),
                              .dequeues = NEW(pool, uint32_t, ledger->takes.count + ledger->pending.count)};
    return chains->batches && chains->dequeues;
}

static inline struct head head_of(const struct weave *weave, uint32_t event)
{
    const struct event *events = weave->events;
    for (uint32_t i = event; i-- > 0 && events[i].rtime == events[event].stime && events[i].proc == events[event].proc;)
        if (weave->state[i] != ABSENT)
            return (struct head){event, i};
    return (struct head){event, NONE};
}

static inline struct head batch_head(const struct weave *weave, const struct chains *chains,
                                     const struct ledger *ledger, uint32_t at)
{
    if (at + 2 * LOOKAHEAD < chains->batch_count) {
        if (chains->batches[at + 2 * LOOKAHEAD] != EMPTY)
            __builtin_prefetch(&ledger->batches.at[chains->batches[at + 2 * LOOKAHEAD]]);
        if (chains->batches[at + LOOKAHEAD] != EMPTY)
            __builtin_prefetch(batch_event(ledger, chains->batches[at + LOOKAHEAD]));
    }
    if (at == chains->batch_count || chains->batches[at] == EMPTY)
        return (struct head){NONE, NONE};
    return head_of(weave, ledger->batches.at[chains->batches[at]].event);
}

static inline struct head dequeue_head(const struct weave *weave, const struct chains *chains, uint32_t at)
{
    if (at + LOOKAHEAD < chains->dequeue_count)
        __builtin_prefetch(&weave->events[chains->dequeues[at + LOOKAHEAD]]);
    return at == chains->dequeue_count ? (struct head){NONE, NONE} : head_of(weave, chains->dequeues[at]);
}

static inline bool is_free(const struct weave *weave, struct head head)
{
    return head.event != NONE && (head.follows == NONE || weave->state[head.follows] == PLACED);
}

static inline bool place(struct weave *weave, uint32_t event)
{
    weave->now = later(weave->now, weave->events[event].stime);
    weave->state[event] = PLACED;
    weave->attempt->order[weave->attempt->ordered++] = event;
    return weave->now <= weave->events[event].rtime;
}

static bool interleave(struct weave *weave, const struct chains *chains, const struct ledger *ledger)
{
    uint32_t b = 0;
    uint32_t d = 0;
    uint32_t stock = ledger->initial;
    struct head batch = batch_head(weave, chains, ledger, b);
    struct head dequeue = dequeue_head(weave, chains, d);
    while (b < chains->batch_count || d < chains->dequeue_count) {
        bool may_take = is_free(weave, dequeue) && (stock > 0 || batch.event == NONE);
        if (is_free(weave, batch) &&
            (!may_take || weave->events[batch.event].stime <= weave->events[dequeue.event].stime)) {
            if (!place(weave, batch.event))
                return false;
            stock += ledger->batches.at[chains->batches[b]].count;
            batch = batch_head(weave, chains, ledger, ++b);
            continue;
        }
        if (!may_take || !place(weave, dequeue.event))
            return false;
        dequeue = dequeue_head(weave, chains, ++d);
        if (stock > 0)
            stock--;
        else
            batch = batch_head(weave, chains, ledger, ++b);
    }
    return true;
}

enum outcome glv_chains_weave(const struct chains *chains, const struct ledger *ledger, struct attempt *attempt)
{
    struct weave weave = {.events = ledger->events,
                          .attempt = attempt,
                          .state = NEW_ZEROED(attempt->pool, uint8_t, ledger->object->count),
                          .now = INT64_MIN};
    if (!weave.state || !effort_spend(attempt->effort, chains->batch_count + chains->dequeue_count))
        return OUTCOME_STOPPED;
    for (uint32_t i = 0; i < chains->batch_count; i++)
        if (chains->batches[i] != EMPTY)
            weave.state[ledger->batches.at[chains->batches[i]].event] = WAITING;
    for (uint32_t i = 0; i < chains->dequeue_count; i++)
        weave.state[chains->dequeues[i]] = WAITING;
    bool woven = interleave(&weave, chains, ledger);
    glv_free(attempt->pool, weave.state);
    if (!woven)
        attempt->ordered = 0;
    return woven ? OUTCOME_FOUND : OUTCOME_PASS;
}

uint32_t *glv_chains_takings(const struct chains *chains, const struct ledger *ledger, struct pool *pool)
{
    uint32_t *takings = NEW(pool, uint32_t, ledger->object->count);
    if (!takings)
        return NULL;
    memset(takings, 0xff, ledger->object->count * sizeof(*takings));
    uint32_t item = 0;
    uint32_t end = ledger->initial;
    for (uint32_t d = 0, b = 0; d < chains->dequeue_count; d++) {
        if (item == end && chains->batches[b++] != EMPTY) {
            item = ledger->batches.at[chains->batches[b - 1]].first;
            end = item + ledger->batches.at[chains->batches[b - 1]].count;
        }
        takings[chains->dequeues[d]] = item < end ? item++ : EMPTY;
    }
    return takings;
}

atom *glv_chains_results(const struct chains *chains, const uint32_t *takings, const struct ledger *ledger,
                         struct pool *pool)
{
    atom *results = NEW(pool, atom, ledger->object->count);
    if (!results)
        return NULL;
    for (uint32_t event = 0; event < ledger->object->count; event++) {
        uint32_t item = takings[event];
        results[event] = item == NONE ? ATOM_NONE : item == EMPTY ? ATOM_NULL : ledger->items.at[item].atom;
    }
    for (uint32_t b = 0; b < chains->batch_count; b++)
        if (chains->batches[b] != EMPTY)
            results[ledger->batches.at[chains->batches[b]].event] = ATOM_NULL;
    return results;
}
