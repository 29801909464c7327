/* The edges that the values force, one key at a time.
 *
 * A list's longest read gives the order of its first writers, and the others come after those in any order. A register
 * gives away only whom each read saw, and that a transaction which read it and wrote it came after that writer. Where
 * the edges here do not settle a key, it is left `open` for the solver. */
#include "search/graph/nogoods.h"

struct linker {
    struct graph *graph;
    struct nogoods *nogoods;
    struct arena *arena;

    /* Of the present key. */
    uint32_t key;
    indices writes; /* both by transaction */
    indices reads;
    indices slots; /* a hash table of the first write with each value */
    indices chain; /* the writes that the longest read shows, in its order */
    indices seen;  /* by length of a read: how many of those it shows, or NONE if it ends among one's appends */
    indices unordered;

    size_t writes_done; /* of all keys so far */
    size_t reads_done;

    uint32_t *place; /* by write: where in the list its appends start; or the write that overwrote a register's */
};

static void add_edge(struct linker *linker, uint32_t from, uint32_t to, uint32_t kind, uint32_t cause)
{
    if (from != to && (kind != DEPENDENCY_RW || linker->graph->demands.isolation != READ_COMMITTED))
        add_arc(linker->graph, hop_between(linker->graph, from, to, kind, cause));
}

static uint32_t *slot_for(const struct linker *linker, atom value)
{
    const struct write *writes = linker->graph->writes.at;
    size_t mask = linker->slots.count - 1, at = hash_word(value) & mask;
    while (linker->slots.at[at] != NONE && writes[linker->slots.at[at]].value != value)
        at = (at + 1) & mask;
    return &linker->slots.at[at];
}

static void fill_with_none(struct linker *linker, indices *vector, size_t count)
{
    MAKE_ROOM(linker->arena, *vector, count);
    memset(vector->at, 0xff, count * sizeof *vector->at);
    vector->count = count;
}

/* Keys are numbered as they appear, so where they are short-lived their accesses lie a little further on for each. */
static void expect_accesses(struct linker *linker)
{
    enum { AHEAD = 2048 };
    const struct graph *graph = linker->graph;
    for (size_t i = 0; i < linker->writes.count && linker->writes_done + AHEAD < graph->writes.count; i++)
        __builtin_prefetch(&graph->writes.at[AHEAD + linker->writes_done++]);
    for (size_t i = 0; i < linker->reads.count && linker->reads_done + AHEAD < graph->reads.count; i++)
        __builtin_prefetch(&graph->reads.at[AHEAD + linker->reads_done++]);
}

static void gather(struct linker *linker)
{
    struct graph *graph = linker->graph;
    const struct key *key = &graph->keys.at[linker->key];
    linker->writes.count = linker->reads.count = 0;
    for (uint32_t write = key->last_write; write != NONE; write = graph->writes.at[write].next)
        APPEND(linker->arena, linker->writes, write);
    for (uint32_t read = key->last_read; read != NONE; read = graph->reads.at[read].next)
        APPEND(linker->arena, linker->reads, read);
    spend(graph->search, 1 + 2 * (linker->writes.count + linker->reads.count));
    expect_accesses(linker);
    size_t slots = 2;
    while (slots < 4 * linker->writes.count)
        slots *= 2;
    fill_with_none(linker, &linker->slots, slots);
    for (size_t i = 0; i < linker->writes.count; i++) {
        uint32_t write = linker->writes.at[i], *slot = slot_for(linker, graph->writes.at[write].value);
        graph->writes.at[write].alike = *slot;
        *slot = write;
        linker->place[write] = NONE;
    }
}

/* The transaction's write to the key, or NONE. Transactions must be asked for in falling order. */
static uint32_t write_of(const struct linker *linker, uint32_t txn, size_t *cursor)
{
    const struct write *writes = linker->graph->writes.at;
    while (*cursor < linker->writes.count && writes[linker->writes.at[*cursor]].txn > txn)
        ++*cursor;
    return *cursor < linker->writes.count && writes[linker->writes.at[*cursor]].txn == txn ? linker->writes.at[*cursor]
                                                                                           : NONE;
}

/* Each read with this source missed all these writes. If that takes too many edges, the solver adds those needed. */
static void add_misses(struct linker *linker, uint32_t source, const indices *missed)
{
    struct graph *graph = linker->graph;
    size_t readers = 0;
    for (size_t i = 0; missed->count && i < linker->reads.count; i++)
        readers += graph->reads.at[linker->reads.at[i]].source == source;
    if (MIN(readers, missed->count) > GRAPH_EAGER_MISSES) {
        graph->keys.at[linker->key].open = true;
        return;
    }
    for (size_t i = 0; readers && i < linker->reads.count; i++) {
        const struct read *read = &graph->reads.at[linker->reads.at[i]];
        for (size_t at = 0; read->source == source && at < missed->count; at++)
            add_edge(linker, read->txn, graph->writes.at[missed->at[at]].txn, DEPENDENCY_RW, linker->reads.at[i]);
    }
}

/* Each returns a read that is impossible, or NONE. */

static uint32_t link_register(struct linker *linker)
{
    struct graph *graph = linker->graph;
    struct key *key = &graph->keys.at[linker->key];
    size_t cursor = 0;
    for (size_t i = 0; i < linker->reads.count; i++) {
        struct read *read = &graph->reads.at[linker->reads.at[i]];
        uint32_t own = write_of(linker, read->txn, &cursor), first = *slot_for(linker, read->value);
        bool initial = read->value == key->value;
        unsigned sources = initial;
        read->source = SOURCE_INITIAL;
        for (uint32_t write = first; write != NONE && sources < 2; write = graph->writes.at[write].alike) {
            sources += write != own;
            read->source = write != own ? write : read->source;
        }
        if (!sources)
            return linker->reads.at[i];
        if (sources > 1) {
            read->source = SOURCE_SEVERAL;
            read->first_writer = first;
            read->may_be_initial = initial;
            key->open = graph->ambiguous = true;
        } else if (!initial) {
            add_edge(linker, graph->writes.at[read->source].txn, read->txn, DEPENDENCY_WR, linker->reads.at[i]);
            linker->place[read->source] = own != NONE ? own : linker->place[read->source];
        }
    }
    for (size_t i = 0; i < linker->reads.count; i++) {
        const struct read *read = &graph->reads.at[linker->reads.at[i]];
        if (read->source < SOURCE_SEVERAL && linker->place[read->source] != NONE)
            add_edge(linker, read->txn, graph->writes.at[linker->place[read->source]].txn, DEPENDENCY_RW,
                     linker->reads.at[i]);
    }
    if (graph->demands.isolation != READ_COMMITTED) {
        add_misses(linker, SOURCE_INITIAL, &linker->writes);
        key->open |= linker->writes.count > 1;
    }
    return NONE;
}

/* Whether the list goes on with the write's appends, as far as it goes on. */
static bool shows_appends(struct graph *graph, const struct write *write, struct atoms list, uint32_t at)
{
    const struct values *values = graph->object->values;
    atom steps = graph->object->events[graph->event[write->txn]].ival;
    atom key = glv_txn_step(values, steps, write->step).key;
    for (uint32_t step = write->step, end = MIN(at + write->count, list.count); at < end; step++) {
        struct txn_step next = glv_txn_step(values, steps, step);
        if (next.action == TXN_APPEND && next.key == key && list.at[at++] != next.value)
            return false;
        spend(graph->search, 1);
    }
    return true;
}

/* Fills the chain from the longest read, up to a question without an answer. False if that read is impossible. */
static bool follow_longest(struct linker *linker, indices *unanswered)
{
    struct graph *graph = linker->graph;
    struct key *key = &graph->keys.at[linker->key];
    atom spare[3];
    struct atoms list = list_read(graph->object->values, key->value, spare);
    fill_with_none(linker, &linker->seen, (size_t)list.count + 1);
    linker->seen.at[0] = 0;
    linker->chain.count = 0;
    for (uint32_t at = 0; at < list.count;) {
        uint32_t write = *slot_for(linker, list.at[at]);
        if (write != NONE && graph->writes.at[write].alike != NONE) {
            uint32_t index = glv_variable(linker->nogoods, WHICH_APPENDER, write, at);
            struct variable *variable = &linker->nogoods->variables.at[index];
            if (!variable->stamp) {
                APPEND(graph->arena, *unanswered, index);
                linker->seen.count = (size_t)at + 1;
                break;
            }
            variable->earlier = key->used;
            key->used = index;
            write = variable->answer;
        }
        if (write == NONE || linker->place[write] != NONE ||
            (graph->writes.at[write].count > 1 && !shows_appends(graph, &graph->writes.at[write], list, at)))
            return false;
        linker->place[write] = at;
        APPEND(linker->arena, linker->chain, write);
        at += graph->writes.at[write].count;
        if (at <= list.count)
            linker->seen.at[at] = (uint32_t)linker->chain.count;
    }
    return true;
}

/* A read after the transaction's own appends ends with them, so ww says all that it does. */
static bool link_list_read(struct linker *linker, uint32_t index, uint32_t own)
{
    struct graph *graph = linker->graph;
    struct read *read = &graph->reads.at[index];
    bool whole = read->length < linker->seen.count;
    uint32_t own_place = own == NONE ? NONE : linker->place[own];
    read->source = SOURCE_IGNORED;
    if (read->own)
        return own_place == NONE ? !whole : own_place + read->own == read->length;
    uint32_t seen = whole ? linker->seen.at[read->length] : (uint32_t)linker->chain.count;
    if (seen == NONE || own_place < read->length)
        return false;
    if (seen)
        add_edge(linker, graph->writes.at[linker->chain.at[seen - 1]].txn, read->txn, DEPENDENCY_WR, index);
    if (seen < linker->chain.count)
        add_edge(linker, read->txn, graph->writes.at[linker->chain.at[seen]].txn, DEPENDENCY_RW, index);
    if (whole)
        read->source = seen ? linker->chain.at[seen - 1] : SOURCE_INITIAL;
    return true;
}

static uint32_t link_list(struct linker *linker, indices *unanswered)
{
    struct graph *graph = linker->graph;
    const struct write *writes = graph->writes.at;
    if (!follow_longest(linker, unanswered))
        return graph->keys.at[linker->key].longest;
    uint32_t last = SOURCE_INITIAL;
    for (size_t i = 0; i < linker->chain.count; last = linker->chain.at[i++]) {
        if (i)
            add_edge(linker, writes[last].txn, writes[linker->chain.at[i]].txn, DEPENDENCY_WW, linker->chain.at[i]);
    }
    linker->unordered.count = 0;
    for (size_t i = 0; i < linker->writes.count; i++) {
        uint32_t write = linker->writes.at[i];
        if (linker->place[write] != NONE)
            continue;
        APPEND(linker->arena, linker->unordered, write);
        if (last != SOURCE_INITIAL)
            add_edge(linker, writes[last].txn, writes[write].txn, DEPENDENCY_WW, write);
    }
    for (size_t i = 0, cursor = 0; i < linker->reads.count; i++) {
        uint32_t read = linker->reads.at[i];
        if (!link_list_read(linker, read, write_of(linker, graph->reads.at[read].txn, &cursor)))
            return read;
    }
    if (graph->demands.isolation != READ_COMMITTED)
        add_misses(linker, last, &linker->unordered);
    graph->keys.at[linker->key].open |= graph->split && linker->unordered.count > 1;
    return NONE;
}

/* A snapshot is its commit's first edge, and so the last that a search follows: it stays as late as it can. */
static void add_own_edges(struct graph *graph)
{
    memset(graph->first_arc, 0xff, graph->nodes * sizeof *graph->first_arc);
    graph->arcs.count = 0;
    MAKE_ROOM(graph->arena, graph->arcs,
              (size_t)graph->object->count * (graph->split + graph->demands.session) + 2 * graph->reads.count +
                  graph->writes.count);
    for (uint32_t txn = 0; txn < graph->object->count; txn++) {
        if (graph->split)
            add_arc(graph, (struct hop){snapshot_node(graph, txn), commit_node(graph, txn), EDGE_SNAPSHOT, 0});
        if (graph->predecessor && graph->predecessor[txn] != NONE)
            add_arc(graph, hop_between(graph, graph->predecessor[txn], txn, DEPENDENCY_PROCESS, 0));
    }
}

struct bad_read glv_add_edges(struct nogoods *nogoods, indices *unanswered)
{
    struct graph *graph = nogoods->graph;
    SCRATCH(scratch, graph->search);
    struct linker linker = {graph, nogoods, &scratch, .place = ALLOC(&scratch, uint32_t, graph->writes.count)};
    add_own_edges(graph);
    graph->open = false;
    unanswered->count = 0;
    for (; linker.key < graph->keys.count; linker.key++) {
        struct key *key = &graph->keys.at[linker.key];
        key->used = NONE;
        key->open = false;
        gather(&linker);
        uint32_t impossible = graph->lists ? link_list(&linker, unanswered) : link_register(&linker);
        if (impossible != NONE)
            return (struct bad_read){access_of_read(graph, impossible), NO_ACCESS, linker.key};
        graph->open |= key->open;
    }
    return NO_BAD_READ;
}
