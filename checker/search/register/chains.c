#include "search/register/chains.h"

#include "base/finder.h"

/* The values that may be stored, each with the event that may store it. */
struct stores {
    atom *values;
    uint32_t *events;
    struct finder finder;
};

static uint32_t store_numbered(const struct stores *stores, uint32_t number)
{
    return number == NONE ? NONE : stores->events[number];
}

static uint32_t store_expected_by(const struct chains *chains, const struct stores *stores, uint32_t cas)
{
    return store_numbered(stores, glv_find(&stores->finder, expected_by(chains->values, &chains->events[cas])));
}

/* Adds to `most` the calls that may store. */
static enum outcome survey(struct chains *chains, size_t *most)
{
    for (const struct event *event = chains->events; event < chains->events + chains->count; event++) {
        if (is_weak(event) || is_sync(event))
            return OUTCOME_PASS;
        if (has_failed(event) & (event->oval != ATOM_FALSE))
            return refuted_by_one(chains->attempt, (uint32_t)(event - chains->events));
        *most += (event->method != OP_READ) & !has_failed(event);
        chains->uncertain |= (event->method == OP_CAS) & !is_checked(event);
    }
    return OUTCOME_FOUND;
}

static bool list_stores(const struct chains *chains, struct stores *stores, size_t most)
{
    struct pool *pool = chains->attempt->pool;
    stores->values = NEW(pool, atom, most);
    stores->events = NEW(pool, uint32_t, most);
    if (!stores->values || !stores->events || !effort_spend(chains->attempt->effort, chains->count))
        return false;
    uint32_t count = 0;
    for (uint32_t index = 0; index <= chains->count; index++) {
        if (index == chains->count || may_store(chains->values, &chains->events[index])) {
            stores->values[count] = stored_by(chains, index);
            stores->events[count++] = index;
        }
    }
    return glv_finder_build(&stores->finder, pool, stores->values, sizeof(atom), count);
}

static bool is_observed(const struct chains *chains, uint32_t store)
{
    return chains->reads[store] != NONE || chains->swaps[store] != NONE;
}

static bool is_uncertain(const struct chains *chains, uint32_t store)
{
    return chains->uncertain && store < chains->count && chains->events[store].method == OP_CAS &&
           !is_checked(&chains->events[store]);
}

/* Notes that `call` found the value of `store`. A cas with an unchecked result has swapped if its value was found, so
 * then it has found what it expected, and so on. */
static enum outcome link(struct chains *chains, const struct stores *stores, uint32_t call, uint32_t store)
{
    for (uint32_t first = call;; call = store, store = store_expected_by(chains, stores, call)) {
        if (store == NONE)
            return glv_blame_chains(chains, &first, call == first, NULL, 0);
        bool news = is_uncertain(chains, store) && !is_observed(chains, store);
        if (!may_store(chains->values, &chains->events[call])) {
            chains->reads[call] = chains->reads[store];
            chains->reads[store] = call;
        } else if (chains->swaps[store] == NONE) {
            chains->swaps[store] = call;
            chains->linked++;
        } else {
            uint32_t rivals[2] = {call == first ? call : first, chains->swaps[store]};
            return glv_blame_chains(chains, rivals, call == first && !is_uncertain(chains, rivals[1]) ? 2 : 0, NULL, 0);
        }
        if (!news)
            return OUTCOME_FOUND;
    }
}

/* A cas with an unchecked result whose value nobody found is taken to have failed, or if pending never to have run. */
static bool list_misses(struct chains *chains, const struct stores *stores)
{
    for (uint32_t index = 0; index < chains->count; index++) {
        const struct event *event = &chains->events[index];
        bool misses = has_failed(event)
                          ? chains->reads[index] != NONE
                          : is_uncertain(chains, index) && !is_pending(event) && may_store(chains->values, event) &&
                                !is_observed(chains, index) && store_expected_by(chains, stores, index) != NONE;
        if (misses && !PUSH(chains->attempt->pool, chains->misses, index))
            return false;
    }
    return effort_spend(chains->attempt->effort, chains->count);
}

/* Links the checked calls of a slice. Sets `may_miss` if a cas that failed expected a value that is stored. */
static enum outcome link_slice(struct chains *chains, const struct stores *stores, struct slices slice, bool *may_miss)
{
    uint32_t calls[FINDER_BATCH], count = 0;
    struct lookups lookups;
    for (uint32_t index = slice.from; index < slice.to; index++) {
        const struct event *event = &chains->events[index];
        calls[count] = index;
        lookups.wanted[count] = event->method == OP_CAS ? expected_by(chains->values, event) : event->oval;
        count += is_checked(event);
    }
    glv_find_batch(&stores->finder, &lookups, count);
    enum outcome outcome = OUTCOME_FOUND;
    for (uint32_t i = 0; outcome == OUTCOME_FOUND && i < count; i++) {
        uint32_t store = store_numbered(stores, lookups.numbers[i]);
        if (has_failed(&chains->events[calls[i]])) {
            chains->reads[calls[i]] = store;
            *may_miss |= store != NONE;
        } else if (!stores->finder.repeats || store == NONE) { /* a value never stored is wrong in any history */
            outcome = link(chains, stores, calls[i], store);
        }
    }
    return outcome;
}

static enum outcome link_calls(struct chains *chains, const struct stores *stores)
{
    size_t room = (size_t)chains->count + 1;
    chains->reads = NEW(chains->attempt->pool, uint32_t, room);
    chains->swaps = NEW(chains->attempt->pool, uint32_t, room);
    if (!chains->reads || !chains->swaps)
        return OUTCOME_STOPPED;
    memset(chains->reads, 0xff, room * sizeof(uint32_t));
    memset(chains->swaps, 0xff, room * sizeof(uint32_t));
    bool may_miss = chains->uncertain;
    enum outcome outcome = OUTCOME_FOUND;
    for (struct slices slice = event_slices(chains->attempt->object);
         outcome == OUTCOME_FOUND && glv_next_slice(&slice);)
        outcome = link_slice(chains, stores, slice, &may_miss);
    if (outcome != OUTCOME_FOUND || stores->finder.repeats)
        return outcome == OUTCOME_FOUND ? OUTCOME_PASS : outcome;
    return !may_miss || list_misses(chains, stores) ? OUTCOME_FOUND : OUTCOME_STOPPED;
}

enum outcome glv_link_chains(struct attempt *attempt, struct chains *chains)
{
    const struct object *object = attempt->object;
    *chains = (struct chains){attempt, object->values, object->events, .count = object->count};
    size_t most = 1;
    enum outcome outcome = survey(chains, &most);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    struct stores stores;
    if (!list_stores(chains, &stores, most))
        return OUTCOME_STOPPED;
    outcome = link_calls(chains, &stores);
    glv_finder_release(&stores.finder, attempt->pool);
    glv_free(attempt->pool, stores.values);
    glv_free(attempt->pool, stores.events);
    return outcome;
}

/* False if there is no room. */
static bool suspect(const struct chains *chains, struct blame *blame, uint32_t event)
{
    bool crowded = false;
    glv_suspect(blame, event < chains->count && is_checked(&chains->events[event]) ? event : NONE, &crowded);
    return !crowded;
}

/* A cas that failed would be another store of its value, were its result forgotten. */
static bool suspect_rival_stores(const struct chains *chains, struct blame *blame, const atom *values, size_t count)
{
    bool room = true;
    for (uint32_t index = 0; room && index < chains->count; index++) {
        for (size_t i = 0; has_failed(&chains->events[index]) && i < count; i++)
            room &= stored_by(chains, index) != values[i] || suspect(chains, blame, index);
    }
    return room;
}

enum outcome glv_blame_chains(const struct chains *chains, const uint32_t *events, size_t event_count,
                              const uint32_t *heads, size_t head_count)
{
    struct blame *blame = &chains->attempt->blame;
    *blame = (struct blame){.culprit = events[0]};
    atom values[MAX_SUSPECTS] = {found_by(chains->values, &chains->events[events[0]])};
    size_t value_count = 1;
    bool room = event_count > 0;
    for (size_t i = 0; room && i < event_count; i++)
        room = suspect(chains, blame, events[i]);
    for (size_t i = 0; i < head_count; i++) {
        for (uint32_t store = heads[i]; room && store != NONE; store = chains->swaps[store]) {
            bool by_its_read = store < chains->count && !is_checked(&chains->events[store]) &&
                               chains->swaps[store] == NONE &&
                               (is_uncertain(chains, store) || is_pending(&chains->events[store]));
            room = value_count < MAX_SUSPECTS && suspect(chains, blame, by_its_read ? chains->reads[store] : store);
            if (room)
                values[value_count++] = stored_by(chains, store);
        }
    }
    if (!room || !suspect_rival_stores(chains, blame, values, value_count))
        blame->suspect_count = 0;
    return OUTCOME_REFUTED;
}
