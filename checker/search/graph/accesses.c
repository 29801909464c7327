/* The one pass over the transactions' steps. It goes in the order of time, in which the keys in use stay in the cache.
 */
#include "search/graph/graph.h"

/* A transaction mostly overlaps few others, so its start is sought backwards from its own return. */
static uint32_t returned_before(const int64_t *returns, uint32_t txn, int64_t stime)
{
    uint32_t reach = 32, at;
    while (reach < txn && returns[txn - reach] >= stime)
        reach *= 2;
    BISECT(at, reach < txn ? txn - reach : 0, txn, returns[at] < stime);
    return at;
}

static void link_sessions(struct graph *graph)
{
    SCRATCH(scratch, graph->search);
    const struct object *object = graph->object;
    uint32_t *txns = ALLOC(&scratch, uint32_t, object->count);
    graph->predecessor = glv_alloc_none(graph->arena, object->count);
    for (uint32_t txn = 0; txn < object->count; txn++)
        txns[graph->event[txn]] = txn;
    for (uint32_t session = 0; session < object->sessions; session++) {
        for (uint32_t event = object->session_start[session] + 1; event < object->session_start[session + 1]; event++)
            graph->predecessor[txns[event]] = txns[event - 1];
    }
}

static uint32_t key_number(struct graph *graph, struct table *numbers, atom name)
{
    uint32_t number = table_intern(graph->arena, numbers, name, graph->keys.count);
    if (number == graph->keys.count)
        APPEND(graph->arena, graph->keys, (struct key){ATOM_NULL, NONE, NONE, NONE, NONE, false});
    return number;
}

/* NULL if the transaction, which is the latest, has not written the key. */
static struct write *own_write(struct graph *graph, uint32_t txn, const struct key *key)
{
    bool written = key->last_write != NONE && key->last_write >= graph->first_write[txn];
    return written ? &graph->writes.at[key->last_write] : NULL;
}

static void add_write(struct graph *graph, struct write write)
{
    struct key *key = &graph->keys.at[write.key];
    struct write *own = own_write(graph, write.txn, key);
    if (own && graph->lists) {
        own->count++;
    } else if (own) {
        own->value = write.value;
        own->step = write.step;
    } else {
        write.next = key->last_write;
        key->last_write = (uint32_t)graph->writes.count;
        APPEND(graph->arena, graph->writes, write);
    }
}

/* Every read of a list must be a prefix of the longest, so only its length need be kept. */
static struct bad_read measure_list(struct graph *graph, uint32_t index, atom value)
{
    struct read *read = &graph->reads.at[index];
    struct key *key = &graph->keys.at[read->key];
    atom spare[2][3];
    struct atoms list = list_read(graph->object->values, value, spare[0]);
    struct atoms longest = list_read(graph->object->values, key->value, spare[1]);
    if (!list.at)
        return (struct bad_read){access_of_read(graph, index), NO_ACCESS, NONE};
    uint32_t shared = value == key->value ? 0 : MIN(list.count, longest.count);
    spend(graph->search, shared / 32);
    if (!same_atoms((struct atoms){list.at, shared}, (struct atoms){longest.at, shared}))
        return (struct bad_read){access_of_read(graph, index), access_of_read(graph, key->longest), NONE};
    const struct write *own = own_write(graph, read->txn, key);
    read->length = list.count;
    read->own = own ? own->count : 0;
    if (list.count > longest.count) {
        key->value = value;
        key->longest = index;
    }
    return NO_BAD_READ;
}

/* read.value is ATOM_NONE if it is not checked. */
static struct bad_read add_read(struct graph *graph, struct read read)
{
    uint32_t index = (uint32_t)graph->reads.count;
    struct key *key = &graph->keys.at[read.key];
    const struct write *own = graph->lists ? NULL : own_write(graph, read.txn, key);
    read.next = key->last_read;
    APPEND(graph->arena, graph->reads, read);
    if (read.value == ATOM_NONE || (own && own->value == read.value))
        return NO_BAD_READ;
    if (own)
        return (struct bad_read){access_of_read(graph, index), NO_ACCESS, NONE};
    key->last_read = index;
    return graph->lists ? measure_list(graph, index, read.value) : NO_BAD_READ;
}

static struct bad_read add_steps(struct graph *graph, struct table *numbers, uint32_t txn)
{
    const struct values *values = graph->object->values;
    const struct event *event = &graph->object->events[graph->event[txn]];
    if (is_checked(event) && !glv_txn_echoes(values, event))
        return (struct bad_read){{graph->event[txn], 0}, NO_ACCESS, NONE};
    atom spare[3];
    struct atoms steps = atom_items(values, is_checked(event) ? event->oval : event->ival, spare);
    spend(graph->search, 1 + (uint64_t)steps.count);
    must(graph->search, (graph->reads.count + graph->writes.count + steps.count) >> CAUSE_BITS == 0);
    for (uint32_t i = 0; i < steps.count; i++) {
        struct txn_step step = step_of(values, steps.at[i]);
        uint32_t key = key_number(graph, numbers, step.key);
        if (step.action != TXN_READ) {
            add_write(graph, (struct write){step.value, txn, key, i, 1, NONE, NONE});
            continue;
        }
        struct bad_read bad = add_read(
            graph, (struct read){{is_checked(event) ? step.value : ATOM_NONE}, txn, key, i, NONE, SOURCE_IGNORED});
        if (bad.read.event != NONE)
            return bad;
    }
    return NO_BAD_READ;
}

struct bad_read glv_list_accesses(struct graph *graph)
{
    const struct object *object = graph->object;
    uint32_t count = object->count;
    graph->event = SORTED(graph->arena, count, object->events, rtime);
    graph->start = ALLOC(graph->arena, uint32_t, count);
    graph->first_read = ALLOC_ZEROED(graph->arena, uint32_t, (size_t)count + 1);
    graph->first_write = ALLOC_ZEROED(graph->arena, uint32_t, (size_t)count + 1);
    if (graph->demands.session)
        link_sessions(graph);
    struct table numbers = {0};
    for (size_t i = 0; i < txn_initial_writes(object); i++) {
        struct txn_step write = glv_txn_initial_write(object, i);
        uint32_t key = key_number(graph, &numbers, write.key);
        graph->keys.at[key].value = write.value;
    }
    int64_t *returns = ALLOC(graph->arena, int64_t, count);
    for (uint32_t txn = 0; txn < count; txn++) {
        expect_transaction(object, graph->event, txn, count);
        const struct event *event = &object->events[graph->event[txn]];
        returns[txn] = event->rtime;
        graph->start[txn] = returned_before(returns, txn, event->stime);
        struct bad_read bad = add_steps(graph, &numbers, txn);
        if (bad.read.event != NONE)
            return bad;
        graph->first_read[txn + 1] = (uint32_t)graph->reads.count;
        graph->first_write[txn + 1] = (uint32_t)graph->writes.count;
    }
    release(graph->arena, returns);
    release(graph->arena, numbers.slots);
    return NO_BAD_READ;
}
