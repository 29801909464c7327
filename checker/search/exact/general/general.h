/* The general search: depth first, for an order of a folded history's actions in which all of them fit. This is Wing
 * and Gong's search with Lowe's memo, and with the reductions that moves.c argues for. */
#ifndef GLV_SEARCH_EXACT_GENERAL_GENERAL_H
#define GLV_SEARCH_EXACT_GENERAL_GENERAL_H

#include "search/core/dfs.h"
#include "search/state/folded.h"

/* What the reductions know of an action. With a reduction off, its part says nothing. */
struct action_info {
    uint32_t class; /* the first action that does the same in every state */
    uint32_t needs; /* a tag's number, or NONE */
    uint32_t gives;
    uint32_t supply;      /* how many actions that give what it needs start by its deadline; NONE without lookahead */
    uint32_t next_needer; /* of the same tag, among those that have a supply */
    bool pure;
    bool blind;
    bool hideable; /* it always fits, and is tied to no other action by session order */
    bool tied;     /* it would be hideable but for its session, so it cannot trade places with one that is */
};

struct tag {
    uint32_t given;     /* by the actions that are taken */
    uint32_t needer;    /* the first with a supply that has not been taken, or NONE */
    uint64_t wanted_at; /* the last visit at which an open action needed it */
    uint32_t wanted_by; /* the first such action */
    bool awaited;       /* a pending action does something in this state alone */
};

/* Pending actions that do the same, by start. They are used in that order. */
struct pending_class {
    uint32_t next; /* the first not taken, or NONE */
    int64_t stime; /* of the very first */
};

#define DROP HIDDEN /* with an action's number: it is passed over, as hidden */

struct general_node {
    struct dfs_node dfs;
    word state;
    uint32_t hidden_below; /* the open hideable actions with a lower start rank may be dropped */
    uint32_t tag;          /* the last that was given, or NONE */
    uint32_t moves_from;   /* the moves yet to try are the search's from here up; then come the pending classes */
    uint32_t classes_left;
    uint32_t move;    /* the one being tried */
    uint32_t option;  /* how many of its options have been, or 0 if none is left */
    bool must_notice; /* the last action was taken only so that the next one might see its effect */
};

struct general {
    struct problem *problem;
    struct arena *arena;
    const struct folded *folded;

    struct frontier frontier;
    struct dfs dfs;
    struct action_info *infos;
    struct tag *tags;
    size_t tag_count;
    VECTOR(struct pending_class) classes;
    uint32_t *class_of;   /* for each pending action */
    uint32_t *next_alike; /* likewise */
    uint64_t *seen_at;    /* for each action, the last visit at which it was tried, or its class was listed */
    uint64_t visit;       /* a new one leaves no `seen_at` or `wanted_at` current */

    VECTOR(uint32_t) moves;
    VECTOR(uint32_t) trail;
    VECTOR(uint64_t) ranked; /* scratch */

    /* Where it got furthest. */
    uint32_t doomed; /* an action that the lookahead found could not fit, or NONE */
    word state_there;
};

extern const struct dfs_client glv_general_client;

/* From prepare.c. Readies `general->dfs`, for a search that has its problem, arena and folded history. */
void glv_prepare_general(struct general *general);

/* From moves.c. Lists the node's moves but for the pending classes, the most promising last. */
void glv_list_moves(struct general *general, const struct general_node *node);
/* The next pending action worth trying, or NONE. If it passes one over for want of budget, the node is soft. */
uint32_t glv_next_pending(struct general *general, struct general_node *node);
/* An action nearby that can no longer fit by its deadline, or NONE. */
uint32_t glv_find_doomed(const struct general *general, word state);
/* Likewise, but one that the move just made from this node has left without its supply, however far off it is. */
uint32_t glv_find_starved(const struct general *general, const struct general_node *from, word state);
/* The least `hidden_below` that hides as much. */
uint32_t glv_tighten_hidden(const struct general *general, uint32_t hidden_below);

#endif
