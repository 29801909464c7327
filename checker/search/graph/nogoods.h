/* What the search has assumed about the questions that the values leave open, and the nogoods that it has learned: sets
 * of answers that cannot all be right. Each nogood is an inference of the proof. */
#ifndef GLV_SEARCH_GRAPH_NOGOODS_H
#define GLV_SEARCH_GRAPH_NOGOODS_H

#include "search/graph/graph.h"

enum question {
    WHICH_FIRST,    /* of two transactions that write one key */
    WHICH_WRITER,   /* a read of a register saw */
    WHICH_APPENDER, /* put a value at its place in a list */
};

struct variable {
    enum question question;
    uint32_t subject; /* one of the two writes; the read; or the first write with that value */
    uint32_t other;   /* the other write; nothing; or the place */
    uint32_t answer;  /* a write, or SOURCE_INITIAL */
    uint64_t stamp;   /* when it was answered; 0 while it is open */
    uint32_t earlier; /* of WHICH_APPENDER: the variable that its key used before it */
    uint32_t mark;    /* the last nogood that took it in */
};

struct literal {
    uint32_t variable;
    uint32_t answer;
    uint32_t nogood;
    uint32_t next; /* with the same variable and answer */
};

/* An edge of real time, between transactions. */
struct timing {
    uint32_t earlier;
    uint32_t later; /* NONE if there is no such edge */
};

/* A nogood may rest on real time although the level does not. It then holds only until time next gives way. */
struct support {
    struct timing timing;
    uint32_t epoch;
};

/* Start with `graph` alone. */
struct nogoods {
    struct graph *graph;
    VECTOR(struct variable) variables;
    struct table by_question[WHICH_APPENDER + 1];
    uint64_t stamps;

    struct txn_proof proof;
    VECTOR(struct literal) literals; /* beside the proof's assumptions */
    VECTOR(struct support) supports; /* beside its inferences */
    struct table occurrences;        /* from a variable and an answer to their last literal */
    uint32_t epoch;
};

/* The variable for a question, which is made if need be. */
uint32_t glv_variable(struct nogoods *nogoods, enum question question, uint32_t subject, uint32_t other);

static inline void answer_variable(struct nogoods *nogoods, uint32_t variable, uint32_t answer)
{
    nogoods->variables.at[variable].answer = answer;
    nogoods->variables.at[variable].stamp = ++nogoods->stamps;
}

/* Each returns a new nogood. `variables` are those on which the cycle's chosen edges rest. */
uint32_t glv_learn_bad_read(struct nogoods *nogoods, struct bad_read bad);
uint32_t glv_learn_cycle(struct nogoods *nogoods, const hops *cycle, const indices *variables);
/* From a nogood for each of the variable's answers. */
uint32_t glv_learn_cases(struct nogoods *nogoods, uint32_t variable, const indices *cases);

/* A nogood that this answer would complete, or NONE. */
uint32_t glv_blocking_nogood(struct nogoods *nogoods, uint32_t variable, uint32_t answer);
/* The nogood's variable that was answered last; NONE if it has none. */
uint32_t glv_latest_variable(const struct nogoods *nogoods, uint32_t nogood);

/* The nogood and those that it rests on. */
struct txn_proof *glv_extract_proof(const struct nogoods *nogoods, uint32_t nogood, struct arena *arena);

/* edges.c: replaces the graph's edges by those that the values force, given the answers to WHICH_APPENDER. For each
 * list that still has such a question, the first goes to `unanswered`, and the list counts as read only up to there. */
struct bad_read glv_add_edges(struct nogoods *nogoods, indices *unanswered);

#endif
