/* The theory of a total order of some nodes. Each pair has a literal that says which comes first. A link is a literal
 * which, if it is true, says that one node comes before another with none of a given set between them. */
#ifndef GLV_SEARCH_EXACT_CLAUSES_ORDERING_H
#define GLV_SEARCH_EXACT_CLAUSES_ORDERING_H

#include "search/exact/clauses/sat.h"

struct causal_link {
    literal holds;
    uint16_t from;
    uint16_t to;
    const uint64_t *threats; /* the set, as bits */
};

/* What a variable says. A link has `threats`, and one that is no part of the theory has `from` equal to `to`. */
typedef VECTOR(struct causal_link) links;

struct ordering {
    struct sat sat;
    uint32_t nodes;
    uint32_t words;  /* in a set of nodes */
    literal *pairs;  /* see comes_before() */
    uint64_t *later; /* for each node, the set that is known to come after it */
    uint64_t *earlier;
    links meanings; /* by variable */
    links *leaving; /* by node */
    links *arriving;
};

/* At most 65,535 nodes. Each pair must then be given to one of the next two functions, once. The fixed pairs need not
 * be closed under transitivity, as long as one of two pairs in a row is open wherever their consequence is. */
void glv_ordering_init(struct ordering *ordering, struct arena *arena, uint32_t nodes);
void glv_fix_pair(struct ordering *ordering, uint32_t first, uint32_t second);
/* This order is tried first. */
void glv_open_pair(struct ordering *ordering, uint32_t first, uint32_t second);

/* The set must last, and may hold the link's own ends. */
literal glv_new_link(struct ordering *ordering, uint32_t from, uint32_t to, const uint64_t *threats);

static inline literal comes_before(const struct ordering *ordering, uint32_t first, uint32_t second)
{
    return ordering->pairs[(size_t)first * ordering->nodes + second];
}

/* Once the clauses are satisfied. */
uint32_t glv_place_of(const struct ordering *ordering, uint32_t node);

static inline bool has_node(const uint64_t *set, uint32_t node)
{
    return set[node / 64] >> node % 64 & 1;
}

static inline void add_node(uint64_t *set, uint32_t node)
{
    set[node / 64] |= UINT64_C(1) << node % 64;
}

#endif
