/* A SAT solver by conflict-driven clause learning, with one theory whose clauses need not be written out. */
#ifndef GLV_SEARCH_EXACT_CLAUSES_SAT_H
#define GLV_SEARCH_EXACT_CLAUSES_SAT_H

#include "search/core/search.h"

/* Twice a variable's number, plus 1 for its negation. */
typedef uint32_t literal;
enum { ALWAYS, NEVER };

typedef VECTOR(literal) literals;

static inline literal negated(literal of)
{
    return of ^ 1;
}

/* The other literals of the clause that forced one; or where a stored clause is, and NONE. */
struct reason {
    uint32_t at[2];
};

static inline struct reason reason_of(uint32_t first, uint32_t second)
{
    return (struct reason){{first, second}};
}

struct sat_variable {
    struct reason reason;
    uint32_t level;
    uint32_t heap_place; /* NONE if it is not there */
    float activity;
    uint8_t phase; /* the sign that it had last */
    uint8_t mark;  /* during the analysis of a conflict */
};

struct watch {
    literal blocker; /* another literal of the clause */
    uint32_t clause; /* NONE if it has only those two */
};

struct watches {
    struct watch *at;
    uint32_t count;
    uint32_t capacity;
};

/* Is told of each literal that becomes true, and calls imply(); false for a conflict. It is told of their withdrawal in
 * the reverse order. */
struct theory {
    bool (*propagate)(void *context, literal made_true);
    void (*withdraw)(void *context, const literal *withdrawn, size_t count);
    void *context;
};

struct sat {
    struct arena *arena;
    struct theory theory;
    VECTOR(struct sat_variable) variables;
    VECTOR(int8_t) values;          /* by literal: 1, -1, or 0 while it is open */
    VECTOR(struct watches) watches; /* by literal */
    VECTOR(uint32_t) clauses;       /* each is its length, its glue, and its literals */
    size_t given_literals;          /* in the clauses that were added, not learned */
    bool contradicted;

    literals trail;
    size_t propagated;
    VECTOR(uint32_t) level_starts;
    literal falsified; /* by the last conflict, which is this literal with this reason */
    struct reason conflict;

    literals wishes;       /* are decided first, while the caller leaves them here */
    VECTOR(uint32_t) heap; /* of the variables that have been in a conflict, by activity */
    uint32_t undecided;    /* the other variables are decided in order, and none before this one is open */
    float bump;

    uint64_t conflicts;
    uint64_t restarts;
    uint64_t next_restart;
    uint64_t next_reduction;
    literals learned;
    VECTOR(uint32_t) marked;
};

enum sat_answer { SAT_UNDECIDED, SATISFIABLE, UNSATISFIABLE };

void glv_sat_init(struct sat *sat, struct arena *arena, struct theory theory);

/* Both only before the first search. A new variable is first tried as `phase`. Adding may reorder the literals. */
literal glv_new_literal(struct sat *sat, bool phase);
void glv_add_clause(struct sat *sat, literal *clause, size_t length);
#define ADD_CLAUSE(sat, ...) \
    glv_add_clause((sat), (literal[]){__VA_ARGS__}, sizeof((literal[]){__VA_ARGS__}) / sizeof(literal))

/* Goes on until the effort has counted `step_limit` steps. */
enum sat_answer glv_sat_solve(struct sat *sat, uint64_t step_limit);

static inline bool is_true(const struct sat *sat, literal of)
{
    return sat->values.at[of] > 0;
}

static inline bool is_false(const struct sat *sat, literal of)
{
    return sat->values.at[of] < 0;
}

/* Makes the literal true, since the rest of a clause is false. False for a conflict. */
static inline bool imply(struct sat *sat, literal forced, struct reason reason)
{
    if (is_false(sat, forced)) {
        sat->falsified = forced;
        sat->conflict = reason;
        return false;
    }
    if (!is_true(sat, forced)) {
        sat->values.at[forced] = 1;
        sat->values.at[negated(forced)] = -1;
        sat->variables.at[forced / 2].reason = reason;
        sat->variables.at[forced / 2].level = (uint32_t)sat->level_starts.count;
        sat->trail.at[sat->trail.count++] = forced;
    }
    return true;
}

#endif
