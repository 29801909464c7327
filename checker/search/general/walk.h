/* A depth-first search for an order of a plan's actions in which all of them fit. */
#ifndef GLV_SEARCH_GENERAL_WALK_H
#define GLV_SEARCH_GENERAL_WALK_H

#include "search/descent.h"
#include "search/general/plan.h"

/* What the shortcuts know of an action. With a shortcut off, its part says nothing. */
struct role {
    uint32_t class; /* the first action that does the same in every state */
    uint32_t needs; /* a channel, or NONE */
    uint32_t gives;
    uint32_t supply;      /* how many actions that give what it needs start by its deadline */
    uint32_t next_needer; /* of the same channel, among those that have a supply */
    bool sure; /* it is pending, but no other can do what it does and a result shows that: it costs no credit */
    bool pure;
    bool blind;
    bool hideable; /* it always fits, and is tied to no other action by session order */
    bool tied;     /* it would be hideable but for its session, so it cannot trade places with one that is */
};

struct channel {
    uint32_t given;
    uint32_t needer;    /* the first with a supply that has not been taken, or NONE */
    uint32_t heir;      /* a pending action that needs it and must be taken, or NONE */
    uint32_t source;    /* a sure action that gives it, or NONE */
    uint32_t givers;    /* in all, if it has an heir */
    uint32_t wanted_at; /* the last visit at which an open action needed it */
    uint32_t wanted_by; /* the first such action */
    bool awaited;       /* a pending action does something in this state alone */
};

/* Pending actions that do the same, by start. They are spent in that order. */
struct reserve {
    uint32_t next; /* the first not taken, or NONE */
    int64_t stime; /* of the very first */
};

#define DROP (UINT32_C(1) << 31) /* with an action's number: it is passed over, as hidden or optional */

struct frame {
    struct fork fork;
    word state;
    uint32_t hidden_below; /* the open hideable actions with a lower start rank may be dropped */
    uint32_t channel;      /* the last that was given, or NONE */
    uint32_t moves_from;   /* the moves yet to try are the walk's from here up; then come the reserves */
    uint32_t reserves_left;
    uint32_t move;    /* the one being tried */
    uint32_t option;  /* how many of its options have been */
    bool must_notice; /* the last action was taken only so that the next one might see its effect */
};

struct walk {
    const struct plan *plan;
    struct effort *effort;
    struct pool *pool;
    struct pace pace;
    unsigned disabled;
    uint32_t goal; /* it is enough to take the actions before this one */
    bool reusable; /* pending actions are never spent, which can only add orders */

    struct agenda agenda;
    struct memo memo;
    struct role *roles;
    struct channel *channels;
    size_t channel_count;
    struct parts *parts; /* see parts.h; NULL if the state has none */
    VECTOR(struct reserve) reserves;
    bool has_sure;
    bool has_anchors;     /* see window.c */
    uint32_t *reserve_of; /* for each pending action */
    uint32_t *next_alike; /* likewise */
    uint32_t *seen_at;    /* for each action, the last visit at which it was tried, or its class was listed */
    uint32_t visit;

    struct descent descent;
    struct sketch *sketch; /* of the local search, once that has had a turn */
    uint64_t guessed_for;  /* the steps of its turns */
    uint64_t examine_at;   /* so many of them earn windows round what it cannot mend */
    VECTOR(uint32_t) moves;
    VECTOR(uint32_t) trail;
    VECTOR(uint64_t) ranked; /* scratch */

    /* Where it got furthest. */
    uint32_t doomed; /* an action that the lookahead found could not fit, or NONE */
    word state_there;
};

/* Set the first seven fields, and zero the rest. False if memory is refused, here and below. */
bool glv_walk_prepare(struct walk *walk);

extern const struct tactics glv_walk_tactics;

/* After OUTCOME_FOUND. */
bool glv_walk_order(const struct walk *walk, struct attempt *attempt);

/* From moves.c. Lists the frame's moves but for the reserves, the most promising last. */
bool glv_list_moves(struct walk *walk, const struct frame *frame);
/* The next pending action worth trying, or NONE. If it passes one over for want of credit, the frame is soft. */
uint32_t glv_next_reserve(struct walk *walk, struct frame *frame);
/* An action that can no longer fit by its deadline, or NONE. */
uint32_t glv_find_doomed(const struct walk *walk, word state);
/* Likewise, but one that the move just made from this frame has left without its supply, however far off it is. */
uint32_t glv_find_starved(const struct walk *walk, const struct frame *from, word state);
/* The least `hidden_below` that hides as much. */
uint32_t glv_tighten_hidden(const struct walk *walk, uint32_t hidden_below);

/* Starts a new visit, for which no seen_at or wanted_at is set. */
uint32_t glv_walk_visit(struct walk *walk);

/* Calls `give` on the actions, in the order in which they start, and `need` on each that the lookahead may count on,
 * when just those have been given that start by its deadline. */
static inline void sweep_supplies(const struct walk *walk, void *context, void (*give)(void *, uint32_t),
                                  void (*need)(void *, uint32_t))
{
    const struct plan *plan = walk->plan;
    uint32_t started = 0;
    uint32_t pending = plan->due;
    for (uint32_t action = 0; action < walk->goal && !(walk->disabled & SHORTCUT_LOOKAHEAD); action++) {
        while (started < walk->agenda.started_by[action])
            give(context, walk->agenda.by_start[started++]);
        while (pending < plan->total && (!plan->timed || plan->terms[pending].stime <= plan->terms[action].deadline))
            give(context, pending++);
        if (!plan->actions[action].optional)
            need(context, action);
    }
}

#endif
