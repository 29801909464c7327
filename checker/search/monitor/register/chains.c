#include "search/monitor/register/chains.h"

#include "base/finder.h"

/* The values that may be stored, each with the event that may store it. */
struct stores {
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

static struct stores list_stores(const struct chains *chains, struct arena *arena, size_t most)
{
    atom *values = ALLOC(arena, atom, most);
    struct stores stores = {.events = ALLOC(arena, uint32_t, most)};
    uint32_t count = 0;
    spend(arena->search, chains->count);
    for (uint32_t index = 0; index <= chains->count; index++) {
        if (index == chains->count || may_store(chains->values, &chains->events[index])) {
            values[count] = stored_by(chains, index);
            stores.events[count++] = index;
        }
    }
    must(arena->search, glv_finder_build(&stores.finder, &arena->pool, values, sizeof(atom), count));
    return stores;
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
static bool link(struct chains *chains, const struct stores *stores, uint32_t call, uint32_t store)
{
    for (uint32_t first = call;; call = store, store = store_expected_by(chains, stores, call)) {
        if (store == NONE)
            return glv_blame_chains(chains, &first, call == first, NULL, 0);
        bool proves_swap = is_uncertain(chains, store) && !is_observed(chains, store);
        if (!may_store(chains->values, &chains->events[call])) {
            chains->reads[call] = chains->reads[store];
            chains->reads[store] = call;
        } else if (chains->swaps[store] == NONE) {
            chains->swaps[store] = call;
            chains->linked++;
        } else {
            uint32_t rivals[2] = {first, chains->swaps[store]};
            return glv_blame_chains(chains, rivals, call == first && !is_uncertain(chains, rivals[1]) ? 2 : 0, NULL, 0);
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

/* Links the checked calls of a slice, and is true if that refutes the history. Sets `may_miss` if a cas that failed
 * expected a value that is stored. */
static bool link_slice(struct chains *chains, const struct stores *stores, struct slices slice, bool *may_miss)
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
    for (uint32_t i = 0; i < count; i++) {
        uint32_t store = store_numbered(stores, lookups.numbers[i]);
        if (has_failed(&chains->events[calls[i]])) {
            chains->reads[calls[i]] = store;
            *may_miss |= store != NONE;
        } else if ((!stores->finder.repeats || store == NONE) && link(chains, stores, calls[i], store)) {
            return true; /* a value that is never stored is wrong even if others repeat */
        }
    }
    return false;
}

bool glv_link_chains(struct chains *chains, struct arena *arena, const struct object *object, struct conflict *conflict)
{
    *chains = (struct chains){arena, object, object->values, object->events, object->count, .conflict = conflict};
    size_t most_stores = 1;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (is_weak(event) || is_sync(event))
            return false;
        if (has_failed(event) & (event->oval != ATOM_FALSE))
            return blame(conflict, (uint32_t)(event - object->events));
        most_stores += (event->method != OP_READ) & !has_failed(event);
        chains->uncertain |= (event->method == OP_CAS) & !is_checked(event);
    }
    SCRATCH(scratch, arena->search);
    struct stores stores = list_stores(chains, &scratch, most_stores);
    chains->reads = glv_alloc_none(arena, (size_t)object->count + 1);
    chains->swaps = glv_alloc_none(arena, (size_t)object->count + 1);
    bool may_miss = chains->uncertain;
    for (struct slices slice = event_slices(object); glv_next_slice(&slice);) {
        if (link_slice(chains, &stores, slice, &may_miss))
            return true;
    }
    chains->usable = !stores.finder.repeats;
    if (chains->usable && may_miss)
        list_misses(chains, &stores);
    return false;
}

static bool suspect(const struct chains *chains, uint32_t event)
{
    return glv_add_suspect(chains->conflict,
                           event < chains->count && is_checked(&chains->events[event]) ? event : NONE);
}

bool glv_blame_chains(const struct chains *chains, const uint32_t *events, size_t event_count, const uint32_t *heads,
                      size_t head_count)
{
    struct conflict *conflict = chains->conflict;
    *conflict = (struct conflict){.culprit = events[0], .abandoned = event_count == 0};
    atom values[MAX_SUSPECTS] = {found_by(chains->values, &chains->events[events[0]])};
    size_t value_count = 1;
    for (size_t i = 0; i < event_count; i++)
        suspect(chains, events[i]);
    for (size_t i = 0; i < head_count; i++) {
        for (uint32_t store = heads[i]; !conflict->abandoned && store != NONE; store = chains->swaps[store]) {
            bool known_by_its_read = store < chains->count && chains->swaps[store] == NONE &&
                                     (is_uncertain(chains, store) || is_pending(&chains->events[store]));
            if (value_count == MAX_SUSPECTS)
                abandon_suspects(conflict);
            if (suspect(chains, known_by_its_read ? chains->reads[store] : store))
                values[value_count++] = stored_by(chains, store);
        }
    }
    /* A cas that failed would be another store of its value, were its result forgotten. */
    for (uint32_t index = 0; !conflict->abandoned && index < chains->count; index++) {
        for (size_t i = 0; has_failed(&chains->events[index]) && i < value_count; i++) {
            if (stored_by(chains, index) == values[i])
                suspect(chains, index);
        }
    }
    return true;
}
