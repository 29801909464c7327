/* The actions on a container as scripts of simple calls, which are quick to replay and say how far off a result is.
 * Each take removes the nearest copy of what it returned, wherever that is, so one wrong result does not spoil those
 * after it. */
#ifndef GLV_SEARCH_WITNESS_ANNEAL_SCRIPT_H
#define GLV_SEARCH_WITNESS_ANNEAL_SCRIPT_H

#include "search/state/folded.h"

/* The order of the kinds matters: adds, then removals, then queries. */
struct scripted_call {
    enum {
        CALL_ADD,
        CALL_ADD_IF_ROOM,
        CALL_REMOVE,      /* the nearest copy, if there is one */
        CALL_REMOVE_NEXT, /* whatever it is */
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

struct held_item {
    uint32_t value;
    uint32_t adder; /* an action, or NONE */
};

/* They are the items from `front` on. */
struct held_items {
    VECTOR(struct held_item) items;
    size_t front;
};

/* One of the results that an action has wrong. Whatever it lacks is NONE. */
struct miss {
    uint32_t wanted;          /* the value */
    struct held_item copy;    /* the nearest of that */
    struct held_item blocker; /* one that is nearer still */
    uint64_t random;          /* for choosing */
};

struct scripts {
    struct arena *arena;
    VECTOR(struct scripted_call) calls;
    struct script *by_action;
    bool first_in_first_out;
    bool sorted;     /* it is a priority queue */
    size_t capacity; /* SIZE_MAX for none */
    struct held_items held;
    struct held_items view;
};

/* Leaves the initial contents in `held`. False if some call cannot be expressed, or the scripts would be too long. A
 * listing counts as its size, so an order without faults is still to be verified. */
bool glv_write_scripts(struct scripts *scripts, const struct folded *folded, struct arena *arena);

/* Changes `held`, and returns the action's fault: 0 if its results are right. `miss` may be NULL. */
uint32_t glv_run_script(struct scripts *scripts, uint32_t action, struct miss *miss);

void glv_copy_items(struct arena *arena, struct held_items *to, const struct held_items *from);
bool glv_have_same_values(const struct held_items *a, const struct held_items *b);

#endif
