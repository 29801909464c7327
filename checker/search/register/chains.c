#include "search/register/chains.h"

static bool has_failed(const struct event *event)
{
    return event->method == OP_CAS && is_checked(event) && event->oval != ATOM_TRUE;
}

static bool may_store(const struct chains *chains, uint32_t index)
{
    const struct event *event = &chains->events[index];
    return event->method == OP_WRITE ||
           (event->method == OP_CAS && !has_failed(event) && expected_by(chains, index) != stored_by(chains, index));
}

/* The value that a checked call has found in the register, or ATOM_NONE. */
static atom found_by(const struct chains *chains, uint32_t index)
{
    const struct event *event = &chains->events[index];
    if (!is_checked(event) || has_failed(event))
        return ATOM_NONE;
    return event->method == OP_READ ? event->oval : expected_by(chains, index);
}

/* Announces the value that a later call stores, or else looks for. */
static void look_ahead(const struct chains *chains, uint32_t index, bool stored)
{
    if (chains->count - index <= TABLE_LOOKAHEAD)
        return;
    const struct event *event = &chains->events[index + TABLE_LOOKAHEAD];
    atom value = stored ? event->ival : event->oval;
    table_expect(&chains->stores,
                 event->method == OP_CAS ? atom_item(chains->attempt->object->values, event->ival, stored) : value);
}

static enum outcome list_stores(struct chains *chains, bool *distinct)
{
    struct pool *pool = chains->attempt->pool;
    size_t most = 1;
    for (const struct event *event = chains->events; event < chains->events + chains->count; event++) {
        if (is_weak(event) || is_sync(event))
            return OUTCOME_PASS;
        if (has_failed(event) && event->oval != ATOM_FALSE)
            return refuted_by_one(chains->attempt, (uint32_t)(event - chains->events));
        most += event->method != OP_READ && !has_failed(event);
        chains->uncertain |= event->method == OP_CAS && !is_checked(event);
    }
    if (!glv_table_reserve(pool, &chains->stores, most))
        return OUTCOME_STOPPED;
    for (uint32_t index = 0; index <= chains->count; index++) {
        look_ahead(chains, index, true);
        if (index < chains->count && !may_store(chains, index))
            continue;
        uint32_t *store = glv_table_at(pool, &chains->stores, stored_by(chains, index));
        *distinct &= *store == NONE;
        *store = index;
    }
    return effort_spend(chains->attempt->effort, chains->count) ? OUTCOME_FOUND : OUTCOME_STOPPED;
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
static enum outcome link(struct chains *chains, uint32_t call, uint32_t store)
{
    for (uint32_t first = call;; call = store, store = glv_table_get(&chains->stores, expected_by(chains, call))) {
        if (store == NONE)
            return glv_blame_chains(chains, &first, call == first, NULL, 0);
        bool news = is_uncertain(chains, store) && !is_observed(chains, store);
        if (!may_store(chains, call)) {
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
static bool list_misses(struct chains *chains)
{
    for (uint32_t index = 0; index < chains->count; index++) {
        look_ahead(chains, index, false);
        const struct event *event = &chains->events[index];
        bool misses = has_failed(event) || (is_uncertain(chains, index) && !is_pending(event) &&
                                            may_store(chains, index) && !is_observed(chains, index));
        if (misses && glv_table_get(&chains->stores, expected_by(chains, index)) != NONE &&
            !PUSH(chains->attempt->pool, chains->misses, index))
            return false;
    }
    return effort_spend(chains->attempt->effort, chains->count);
}

enum outcome glv_link_chains(struct attempt *attempt, struct chains *chains)
{
    *chains = (struct chains){attempt, attempt->object->events, .count = attempt->object->count};
    bool distinct = true;
    enum outcome outcome = list_stores(chains, &distinct);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    size_t room = (size_t)chains->count + 1;
    chains->reads = NEW(attempt->pool, uint32_t, 2 * room);
    if (!chains->reads)
        return OUTCOME_STOPPED;
    chains->swaps = (uint32_t *)memset(chains->reads, 0xff, 2 * room * sizeof(uint32_t)) + room;
    bool may_miss = chains->uncertain;
    for (struct slices slice = {.object = attempt->object}; outcome == OUTCOME_FOUND && glv_next_slice(&slice);) {
        for (uint32_t index = slice.from; outcome == OUTCOME_FOUND && index < slice.to; index++) {
            look_ahead(chains, index, false);
            atom found = found_by(chains, index);
            uint32_t store = found == ATOM_NONE ? NONE : glv_table_get(&chains->stores, found);
            if (found != ATOM_NONE && (distinct || store == NONE)) /* a value never stored is wrong in any history */
                outcome = link(chains, index, store);
            else if (!may_miss && has_failed(&chains->events[index]))
                may_miss = glv_table_get(&chains->stores, expected_by(chains, index)) != NONE;
        }
    }
    if (outcome != OUTCOME_FOUND || !distinct)
        return outcome == OUTCOME_FOUND ? OUTCOME_PASS : outcome;
    outcome = !may_miss || list_misses(chains) ? OUTCOME_FOUND : OUTCOME_STOPPED;
    glv_free(attempt->pool, chains->stores.slots);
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
    atom values[MAX_SUSPECTS] = {found_by(chains, events[0])};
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
