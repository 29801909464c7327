/* The actions on a container as scripts of simple calls, which are quick to replay (contents.h). */
#ifndef GLV_SEARCH_WITNESS_ANNEAL_SCRIPT_H
#define GLV_SEARCH_WITNESS_ANNEAL_SCRIPT_H

#include "search/state/folded.h"

/* The order of the kinds matters: adds, then removals, then queries. */
struct scripted_call {
    enum {
        CALL_ADD,
        CALL_ADD_IF_ROOM,
        CALL_REMOVE,      /* the nearest copy, if there is one */
        CALL_REMOVE_NEXT, /* the next, which must be spare */
        CALL_TAKE,        /* the value must be next, and is removed */
        CALL_PEEK,
        CALL_SIZE, /* must be `value` */
        CALL_CONTAINS,
        CALL_LACKS
    } kind;
    uint32_t value; /* its number, which in a priority queue is its rank */
    bool at_back;
};

/* An action's calls: those on the container, and from `view` on those on a copy of it. */
struct script {
    uint32_t first;
    uint32_t view;
    uint32_t end;
};

#define SEVERAL (NONE - 1) /* actions */

struct scripts {
    VECTOR(struct scripted_call) calls;
    uint32_t initial; /* the first so many add the initial items */
    struct script *by_action;
    size_t most_edits;   /* that are in effect at once: the calls on the container, and those of the longest view */
    uint32_t values;     /* how many are added; this number itself stands for all others */
    int32_t *spare;      /* by value: how many more copies are added than results take */
    uint32_t (*sole)[2]; /* by value: the one action that takes it, and that adds it; else NONE or SEVERAL */
    bool first_in_first_out;
    bool sorted; /* it is a priority queue */
    int64_t capacity;
};

/* False if some call cannot be expressed, or the scripts would be too long. A listing counts as its size, so an order
 * without faults is still to be verified. */
bool glv_write_scripts(struct scripts *scripts, const struct folded *folded, struct arena *arena);

#endif
