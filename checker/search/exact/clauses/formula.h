/* A stretch of a folded history as clauses over an order of its actions, each of which is a node.
 *
 * Two more nodes mark where the stretch starts and ends. An action that may lie outside it does so by coming before the
 * one or after the other, and its results then count for nothing. Results are encoded as in partial-order planning:
 * what an action needs of the state has a supplier, from which a link leads to it that no threat comes between. */
#ifndef GLV_SEARCH_EXACT_CLAUSES_FORMULA_H
#define GLV_SEARCH_EXACT_CLAUSES_FORMULA_H

#include "search/exact/clauses/ordering.h"
#include "search/state/folded.h"

struct formula {
    /* The caller's part. */
    const struct folded *folded;
    const struct frontier *frontier; /* only for the order of starts */
    struct arena *arena;
    VECTOR(uint32_t) actions; /* by node, ascending */
    uint32_t first;           /* the stretch starts as soon as all actions before this one have been taken, */
    uint32_t last;            /* and ends as soon as this one and all before it have */
    word state;               /* at the start. It counts only if `first` is 0, which puts the start before every node */
    const bool *ignored;      /* by node: its results count for nothing; may be NULL */

    uint32_t start; /* the two nodes */
    uint32_t end;
    uint32_t *classes; /* by node: the first node that does the same */
    struct ordering ordering;
    literals clause; /* scratch */
};

/* Fills `actions` with those from `from` on that start by the deadline of `last`. */
void glv_list_started(struct formula *formula, uint32_t from);

/* False if the actions, the model's states or the clauses are too many, or a call is of a kind that is not encoded. */
bool glv_encode(struct formula *formula);

/* True only if the actions from `first` to `last` have no order, whatever came before; false proves nothing. Spends up
 * to about so many steps, and for the conflict some more. */
bool glv_refute_stretch(const struct folded *folded, const struct frontier *frontier, uint32_t first, uint32_t last,
                        uint64_t steps, struct conflict *conflict);

/* The two encodings of results. */
bool glv_encode_keys(struct formula *formula);
bool glv_encode_states(struct formula *formula);

/* A demand is a clause that a node's result makes. The first function starts `clause` so that it holds if the node is
 * ignored or lies outside the stretch; the caller appends the ways to meet the demand, and the second adds it. */
void glv_begin_demand(struct formula *formula, uint32_t node);
void glv_end_demand(struct formula *formula);

/* Fills `suppliers` with those of the `writers` that can be the last of them before the node. Among them is the start,
 * unless it cannot be. */
void glv_possible_suppliers(const struct formula *formula, uint32_t node, const uint64_t *writers, uint64_t *suppliers);
/* A link from a supplier that lies within the stretch. */
literal glv_supply(struct formula *formula, uint32_t supplier, uint32_t node, const uint64_t *threats);

/* The clauses can grow with the cube of the actions and states, so each encoding asks as it goes. */
static inline bool is_too_large(const struct formula *formula)
{
    return formula->ordering.sat.given_literals > CLAUSES_MOST_LITERALS;
}

static inline bool has_known_start(const struct formula *formula)
{
    return formula->first == 0;
}

/* Whatever is taken before the start has started by the deadline of the last action there. */
static inline bool may_precede_start(const struct formula *formula, uint32_t action)
{
    const struct interval *intervals = formula->folded->intervals;
    return formula->first > 0 && intervals[action].stime <= intervals[formula->first - 1].deadline;
}

static inline const struct action *action_of(const struct formula *formula, uint32_t node)
{
    return &formula->folded->actions[formula->actions.at[node]];
}

static inline uint64_t *new_node_set(const struct formula *formula)
{
    size_t size = formula->ordering.words * sizeof(uint64_t);
    return memset(granted(formula->arena, glv_carve(&formula->arena->pool, size)), 0, size);
}

/* The first node of the set from `node` on, or one past the end marker. */
static inline uint32_t next_node(const struct formula *formula, const uint64_t *set, uint32_t node)
{
    while (node <= formula->end && !has_node(set, node))
        node += set[node / 64] >> node % 64 ? (uint32_t)__builtin_ctzll(set[node / 64] >> node % 64) : 64 - node % 64;
    return MIN(node, formula->end + 1);
}

#define FOR_NODES(node, formula, set) \
    for (uint32_t node = next_node(formula, set, 0); node <= (formula)->end; node = next_node(formula, set, node + 1))

#endif
