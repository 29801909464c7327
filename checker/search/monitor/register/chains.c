#include "search/monitor/register/chains.h"

#include "base/finder.h"

#define UNLINKED (NONE - 1)

/* What one share of the events holds. */
struct part {
    uint32_t stores;   /* how many; then the number of the first */
    uint32_t offender; /* the first event that is not strong, or is a cas with a result that is no truth; or NONE */
    bool uncertain, touching, may_miss;
};

/* The values that may be stored, each with the event that may store it. */
struct stores {
    struct chains *chains;
    struct part parts[MOST_SHARES + 1];
    atom *values;
    uint32_t *events;
    struct finder finder;
    uint32_t *found; /* by event: the store whose value it found, or NONE; UNLINKED if it is not checked, or failed */
};

static uint32_t store_numbered(const struct stores *stores, uint32_t number)
{
    return number == NONE ? NONE : stores->events[number];
}

static uint32_t store_expected_by(const struct chains *chains, const struct stores *stores, uint32_t cas)
{
    return store_numbered(stores, glv_find(&stores->finder, expected_by(chains->values, &chains->events[cas])));
}

static void survey(void *context, struct share share)
{
    struct stores *stores = context;
    const struct values *values = stores->chains->values;
    const struct event *events = stores->chains->events;
    struct part part = {.offender = NONE};
    for (uint32_t index = share.from; index < share.to && part.offender == NONE; index++) {
        const struct event *event = &events[index];
        if (is_weak(event) || is_sync(event) || (has_failed(event) & (event->oval != ATOM_FALSE)))
            part.offender = index;
        part.stores += may_store(values, event);
        part.uncertain |= (event->method == OP_CAS) & !is_checked(event);
        part.touching |= index > 0 && event[-1].rtime == event->stime;
    }
    stores->parts[share.number] = part;
}

static void list_stores(void *context, struct share share)
{
    const struct stores *stores = context;
    const struct chains chains = *stores->chains;
    uint32_t end = stores->parts[share.number + 1].stores;
    for (uint32_t index = share.from, count = stores->parts[share.number].stores; count < end; index++) {
        stores->values[count] = offered_by(chains.values, &chains.events[index]);
        stores->events[count] = index;
        count += may_store(chains.values, &chains.events[index]);
    }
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
 * then it has found what it expected, and so on. True if that refutes the history. */
static inline bool link(struct chains *chains, const struct stores *stores, uint32_t call, uint32_t store)
{
    for (uint32_t first = call;; call = store, store = store_expected_by(chains, stores, call)) {
        if (store == NONE)
            return glv_conflict_of_chains(chains, &first, call == first, NULL, 0);
        bool proves_swap = is_uncertain(chains, store) && !is_observed(chains, store);
        if (!may_store(chains->values, &chains->events[call])) {
            chains->reads[call] = chains->reads[store];
            chains->reads[store] = call;
        } else if (chains->swaps[store] == NONE) {
            chains->swaps[store] = call;
            chains->linked++;
        } else {
            uint32_t rivals[2] = {first, chains->swaps[store]};
            return glv_conflict_of_chains(chains, rivals, call == first && !is_uncertain(chains, rivals[1]) ? 2 : 0,
                                          NULL, 0);
        }
        if (!proves_swap)
            return false;
    }
}

/* A cas with an unchecked result whose value nobody found is taken to have failed, or if pending never to have run. */
static void list_misses(struct chains *chains, const struct stores *stores)
{
    spend(chains->arena->search, chains->count);
    for (uint32_t index = 0; index < chains->count; index++) {
        const struct event *event = &chains->events[index];
        bool misses = has_failed(event)
                          ? chains->reads[index] != NONE
                          : is_uncertain(chains, index) && !is_pending(event) && may_store(chains->values, event) &&
                                !is_observed(chains, index) && store_expected_by(chains, stores, index) != NONE;
        if (misses)
            APPEND(chains->arena, chains->misses, index);
    }
}

/* Fills `found`, and starts `reads` and `swaps`. Notes whether a cas that failed expected a value that is stored. */
static void look_up_results(void *context, struct share share)
{
    struct stores *stores = context;
    const struct chains *chains = stores->chains;
    uint32_t writes = 0;
    bool may_miss = false;
    for (struct slices slice = event_slices_of_share(chains->object, share); glv_next_slice(&slice);) {
        uint32_t calls[FINDER_BATCH], count = 0;
        bool failed[FINDER_BATCH];
        struct lookups lookups;
        for (uint32_t index = slice.from; index < slice.to; index++) {
            const struct event *event = &chains->events[index];
            chains->reads[index] = chains->swaps[index] = NONE;
            stores->found[index] = UNLINKED;
            calls[count] = index;
            failed[count] = has_failed(event);
            lookups.wanted[count] = item_if_cas(chains->values, event, 0, event->oval);
            count += is_checked(event);
            writes += event->method == OP_WRITE;
        }
        glv_find_batch(&stores->finder, &lookups, count);
        for (uint32_t i = 0; i < count; i++) {
            uint32_t store = store_numbered(stores, lookups.numbers[i]);
            (failed[i] ? chains->reads : stores->found)[calls[i]] = store;
            may_miss |= failed[i] & (store != NONE);
        }
    }
    stores->parts[share.number].may_miss = may_miss;
    stores->chains->writes[share.number] = writes;
}

/* True if that refutes the history. A value that is never stored is wrong even if others repeat. */
static bool link_slice(struct chains *chains, const struct stores *stores, struct slices slice)
{
    uint32_t calls[LONGEST_SLICE], count = 0;
    for (uint32_t index = slice.from; index < slice.to; index++) {
        uint32_t store = stores->found[calls[count] = index];
        count += (store == NONE) | ((store != UNLINKED) & !stores->finder.repeats);
        __builtin_prefetch(&chains->reads[MIN(store, chains->count)], 1);
        __builtin_prefetch(&chains->events[index].method);
    }
    for (uint32_t i = 0; i < count; i++) {
        if (link(chains, stores, calls[i], stores->found[calls[i]]))
            return true;
    }
    return false;
}

bool glv_link_chains(struct chains *chains, struct arena *arena, const struct object *object, struct conflict *conflict)
{
    *chains = (struct chains){arena, object, object->values, object->events, object->count, .conflict = conflict};
    struct stores stores = {.chains = chains};
    struct budget *budget = arena->pool.budget;
    unsigned parts = glv_run_shares(budget, object->count, survey, &stores);
    uint32_t count = 0;
    for (struct part *part = stores.parts; part <= stores.parts + parts; part++) {
        if (part < stores.parts + parts && part->offender != NONE)
            return object->events[part->offender].kind == GLV_STRONG_UPDATE && start_conflict(conflict, part->offender);
        chains->uncertain |= part->uncertain;
        chains->touching |= part->touching;
        count += part->stores;
        part->stores = count - part->stores;
    }
    SCRATCH(scratch, arena->search);
    spend(arena->search, object->count);
    stores.values = ALLOC(&scratch, atom, (size_t)count + 1);
    stores.events = ALLOC(&scratch, uint32_t, (size_t)count + 1 + object->count);
    stores.found = stores.events + count + 1;
    glv_run_shares(budget, object->count, list_stores, &stores);
    stores.values[count] = object->init;
    stores.events[count] = object->count;
    must(arena->search, glv_finder_build(&stores.finder, &scratch.pool, stores.values, sizeof(atom), count + 1));
    chains->reads = ALLOC(arena, uint32_t, 2 * ((size_t)object->count + 1));
    chains->swaps = chains->reads + object->count + 1;
    chains->reads[object->count] = chains->swaps[object->count] = NONE;
    glv_run_shares(budget, object->count, look_up_results, &stores);
    for (struct slices slice = event_slices(object); glv_next_slice(&slice);) {
        if (link_slice(chains, &stores, slice))
            return true;
    }
    chains->usable = !stores.finder.repeats;
    bool may_miss = chains->uncertain;
    while (parts > 0)
        may_miss |= stores.parts[--parts].may_miss;
    if (chains->usable && may_miss)
        list_misses(chains, &stores);
    return false;
}

static bool add_if_checked(const struct chains *chains, uint32_t event)
{
    return glv_add_to_core(chains->conflict,
                           event < chains->count && is_checked(&chains->events[event]) ? event : NONE);
}

bool glv_conflict_of_chains(const struct chains *chains, const uint32_t *events, size_t event_count,
                            const uint32_t *heads, size_t head_count)
{
    struct conflict *conflict = chains->conflict;
    *conflict = (struct conflict){.culprit = events[0], .abandoned = event_count == 0};
    atom values[MAX_CORE] = {found_by(chains->values, &chains->events[events[0]])};
    size_t value_count = 1;
    for (size_t i = 0; i < event_count; i++)
        add_if_checked(chains, events[i]);
    for (size_t i = 0; i < head_count; i++) {
        for (uint32_t store = heads[i]; !conflict->abandoned && store != NONE; store = chains->swaps[store]) {
            bool known_by_its_read = store < chains->count && chains->swaps[store] == NONE &&
                                     (is_uncertain(chains, store) || is_pending(&chains->events[store]));
            if (value_count == MAX_CORE)
                abandon_core(conflict);
            if (add_if_checked(chains, known_by_its_read ? chains->reads[store] : store))
                values[value_count++] = stored_by(chains, store);
        }
    }
    /* A cas that failed would be another store of its value, were its result forgotten. */
    for (uint32_t index = 0; !conflict->abandoned && index < chains->count; index++) {
        for (size_t i = 0; has_failed(&chains->events[index]) && i < value_count; i++) {
            if (stored_by(chains, index) == values[i])
                add_if_checked(chains, index);
        }
    }
    return true;
}
