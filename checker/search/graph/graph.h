/* The dependency graph of transactions, as the files of this folder share it.
 *
 * A transaction has a node for its snapshot and a later one for its commit; except under snapshot isolation the two are
 * one node. An rw edge leads from a snapshot to a commit, and every other from a commit to a snapshot. The commits of a
 * topological order are then an ar, and each snapshot's place gives its state. Real time has no edges; see `start`. */
#ifndef GLV_SEARCH_GRAPH_GRAPH_H
#define GLV_SEARCH_GRAPH_GRAPH_H

#include "search/core/search.h"
#include "verify/proof/dependencies.h"

/* All that one transaction writes to one key. */
struct write {
    atom value; /* a register's last, or a list's first */
    uint32_t txn;
    uint32_t key;
    uint32_t step;  /* that has this value */
    uint32_t count; /* of appends */
    uint32_t next;  /* the key's write before this one, by transaction */
    uint32_t alike; /* the key's next write with the same value */
};

/* What a read's source can be, other than a write. */
#define SOURCE_INITIAL NONE
#define SOURCE_IGNORED (NONE - 1) /* any state will do: it is not checked, or follows the transaction's own write */
#define SOURCE_SEVERAL (NONE - 2) /* a register's value that has several writers */

struct read {
    union {
        atom value; /* of a register, until it is linked */
        struct {
            uint32_t first_writer; /* of SOURCE_SEVERAL; the others are `alike` */
            bool may_be_initial;
        };
        struct {
            uint32_t length; /* of a list */
            uint32_t own;    /* appends of its transaction before it */
        };
    };
    uint32_t txn;
    uint32_t key;
    uint32_t step;
    uint32_t next;   /* the key's checked read before this one, by transaction */
    uint32_t source; /* the key's last write in the state that it read */
};

struct key {
    atom value;          /* a register's initial one, or the longest that a list was read with */
    uint32_t longest;    /* that read */
    uint32_t last_write; /* by transaction */
    uint32_t last_read;
    uint32_t used; /* the last of the variables on which its edges rest */
    bool open;     /* a topological order may still get its reads or writes wrong */
};

/* After the kinds of dependency. */
enum { EDGE_SNAPSHOT = DEPENDENCY_REAL_TIME + 1, EDGE_CHOSEN };
enum { CAUSE_BITS = 29 };

/* Edges are listed at their targets. */
struct arc {
    uint32_t from;
    uint32_t next;
    uint32_t kind : 32 - CAUSE_BITS;
    uint32_t cause : CAUSE_BITS; /* the later write of ww; the read of wr and rw; a chosen edge's condition */
};

/* An edge on a path. */
struct hop {
    uint32_t from;
    uint32_t to;
    uint32_t kind;
    uint32_t cause;
};

typedef VECTOR(struct hop) hops;
typedef VECTOR(uint32_t) indices;

struct graph {
    struct arena *arena;
    struct search *search;
    const struct object *object;
    struct demands demands;
    bool lists;
    bool split; /* a transaction has two nodes */
    uint32_t nodes;

    /* By transaction. They are numbered in the order of their returns. */
    uint32_t *event;
    uint32_t *start;       /* how many had returned when it began: real time puts a before b if a < start[b] */
    uint32_t *first_read;  /* and one more entry */
    uint32_t *first_write; /* likewise */
    uint32_t *predecessor; /* in its process, if the level asks for that */

    VECTOR(struct read) reads; /* every read step */
    VECTOR(struct write) writes;
    VECTOR(struct key) keys;

    uint32_t *first_arc; /* by node */
    VECTOR(struct arc) arcs;
    uint32_t *order;
    uint32_t *position; /* of each node in the order */
    bool open;          /* some key is */
    bool ambiguous;     /* some read has SOURCE_SEVERAL */
};

static inline uint32_t snapshot_node(const struct graph *graph, uint32_t txn)
{
    return txn << graph->split;
}

static inline uint32_t commit_node(const struct graph *graph, uint32_t txn)
{
    return txn << graph->split | graph->split;
}

static inline uint32_t txn_of(const struct graph *graph, uint32_t node)
{
    return node >> graph->split;
}

static inline bool is_snapshot(const struct graph *graph, uint32_t node)
{
    return !(node & graph->split);
}

static inline bool is_commit_node(const struct graph *graph, uint32_t node)
{
    return (node & graph->split) == graph->split;
}

static inline struct hop hop_between(const struct graph *graph, uint32_t from, uint32_t to, uint32_t kind,
                                     uint32_t cause)
{
    if (kind == DEPENDENCY_RW)
        return (struct hop){snapshot_node(graph, from), commit_node(graph, to), kind, cause};
    return (struct hop){commit_node(graph, from), snapshot_node(graph, to), kind, cause};
}

static inline void add_arc(struct graph *graph, struct hop hop)
{
    must(graph->search, graph->arcs.count < NONE);
    APPEND(graph->arena, graph->arcs,
           (struct arc){hop.from, graph->first_arc[hop.to], hop.kind & 7, hop.cause & ((1U << CAUSE_BITS) - 1)});
    graph->first_arc[hop.to] = (uint32_t)graph->arcs.count - 1;
}

static inline struct txn_access access_of_read(const struct graph *graph, uint32_t read)
{
    return (struct txn_access){graph->event[graph->reads.at[read].txn], graph->reads.at[read].step};
}

/* A read that no state explains, or two that no order of appends does. */
struct bad_read {
    struct txn_access read; /* NO_ACCESS if there is none */
    struct txn_access other;
    uint32_t key; /* whose variables that rests on, or NONE */
};

#define NO_BAD_READ ((struct bad_read){NO_ACCESS, NO_ACCESS, NONE})

/* accesses.c: numbers the transactions, and lists their reads and writes. */
struct bad_read glv_list_accesses(struct graph *graph);

/* order.c: a depth-first search along the edges of the `kinds`, a bit each. Every node gets its place as late as it
 * can: at its transaction's return, or else just before the first node that needs it. If any order respects real time,
 * this one does. The targets of edges that close a cycle go to `heads`. Returns whether the order respects real time.
 */
bool glv_sort_graph(struct graph *graph, unsigned kinds, indices *heads);

/* cycle.c: requires a cycle that the level forbids. Finds a short one of the gravest class that the graph has. */
void glv_find_cycle(struct graph *graph, bool needs_time, hops *cycle);

#endif
