/* Decides one object at one level. */
#ifndef GLV_SEARCH_DECIDE_H
#define GLV_SEARCH_DECIDE_H

#include "verify/verify.h"

/* Each can be switched off, and no verdict may depend on any. */
enum shortcut {
    SHORTCUT_STRONGER_LEVEL = 1 << 0,
    SHORTCUT_QUEUE = 1 << 1,
    SHORTCUT_STACK = 1 << 2,
    SHORTCUT_PRIORITY_QUEUE = 1 << 3,
    SHORTCUT_REGISTER = 1 << 4,
    SHORTCUT_BAG = 1 << 5,
    SHORTCUT_COUNTER = 1 << 6,
    SHORTCUT_SPLIT = 1 << 7,
    /* Within the general search: */
    SHORTCUT_GREEDY = 1 << 8,
    SHORTCUT_SYMMETRY = 1 << 9,
    SHORTCUT_LAZY = 1 << 10,
    SHORTCUT_LOOKAHEAD = 1 << 11,
    SHORTCUT_WINDOW = 1 << 12,
    SHORTCUT_RESTART = 1 << 13,
    SHORTCUT_MEND = 1 << 14,
    /* Switched off, a search stalls after a few steps, so that small histories meet restarts, retreats and windows. */
    SHORTCUT_PATIENCE = 1 << 15,
    SHORTCUT_LAST = SHORTCUT_PATIENCE
};

enum verdict { VERDICT_CONSISTENT, VERDICT_VIOLATION, VERDICT_UNKNOWN };

enum { MAX_SUSPECTS = 64 };

/* What is known of a violation. */
struct blame {
    uint32_t culprit; /* the event that could not be explained */
    /* Optional, and a proof when given: checked events whose results cannot all be right, even with every other
     * result forgotten. Not always minimal. */
    uint32_t suspects[MAX_SUSPECTS];
    uint32_t suspect_count;
};

struct decision {
    enum verdict verdict;
    struct witness witness; /* if consistent; the verifier has accepted it */
    struct blame blame;     /* if a violation */
    enum stop stop;         /* if unknown; STOP_NONE then means a bug: the verifier rejected the search's witness */
    uint32_t reached;       /* if unknown: about how many events the search got past */
    const char *technique;  /* which one decided */
    int64_t search_time;    /* nanoseconds */
    int64_t verify_time;
};

/* The witness comes from `pool`. `disabled` is a set of shortcuts. The same arguments and step limit give the same
 * decision, unless time or memory runs out. A model with its own merge must not be asked about LEVEL_LITERAL. */
void glv_decide(const struct object *object, enum level level, unsigned disabled, struct effort *effort,
                struct pool *pool, struct decision *decision);

#endif
