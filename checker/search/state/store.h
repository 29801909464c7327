/* A model's states, each known by a number, in memory that follows the width of a search and not its depth.
 *
 * Every number keeps how its state came about: from which state, by which call. So the state itself can be dropped, and
 * made again from an ancestor that was kept. Number 0 is the initial state. */
#ifndef GLV_SEARCH_STATE_STORE_H
#define GLV_SEARCH_STATE_STORE_H

#include "search/core/problem.h"

struct store;

/* How a call is made. */
struct derivation {
    const struct event *event; /* one of the object's */
    enum { BY_APPLY, BY_CHECKED_APPLY, BY_CHOICE } way;
    atom choice;
};

struct store *glv_store(const struct object *object, struct arena *arena);

/* Good until the next glv_store_derive(), glv_store_adopt() or glv_store_trim(). */
struct state *glv_stored(struct store *store, uint32_t number);
/* Drops the states that have been there longest, if there are too many. */
void glv_store_trim(struct store *store);

/* The number of the state after the call; NONE if the call does not fit. Equal states mostly have one number. */
uint32_t glv_store_derive(struct store *store, uint32_t from, struct derivation call);
/* Likewise for a state that came about in another way. It is taken over, and never dropped. */
uint32_t glv_store_adopt(struct store *store, struct state *state);

#endif
