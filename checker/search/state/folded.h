/* An object as actions on the global state, with its weak events folded into them as core/fold.h says. */
#ifndef GLV_SEARCH_STATE_FOLDED_H
#define GLV_SEARCH_STATE_FOLDED_H

#include "search/core/frontier.h"
#include "search/state/space.h"

struct action {
    uint32_t event;    /* an su, sr, pull or merge */
    uint32_t own_from; /* its process's unmerged updates, as a range of weak_updates */
    uint32_t own_to;
    uint32_t reads_end; /* the weak events after `event` and before this one see its snapshot; the last is checked */
    uint32_t merged_by; /* at gl-literal: the action after which an sr's own updates no longer count as unmerged */
    bool always_fits;   /* it is an su whose result is not checked */
    bool has_options;   /* it goes through the space's `choose` */
    struct effect effect;
};

/* Actions are numbered as the frontier wants them. */
struct folded {
    struct space *space;
    const uint32_t *weak_updates;
    struct action *actions;
    struct interval *intervals;
    uint32_t required;
    uint32_t total;
    bool timed;
    word initial;
};

/* At gl, gl-session or gl-literal. True if that refutes the history: a weak result is wrong in the initial state. */
bool glv_fold(struct folded *folded, const struct object *object, enum level level, struct arena *arena,
              struct conflict *conflict);

/* Performs the action, and returns an event whose result does not fit, or NONE. `merged` says whether the action's
 * merged_by has been taken. */
uint32_t glv_perform(const struct folded *folded, const struct action *action, bool merged, word *state);

/* In every state. False is always right. */
bool glv_do_the_same(const struct folded *folded, uint32_t action, uint32_t other);
/* Of the actions that do the same, the first that was given to this function with this table. */
uint32_t glv_first_alike(const struct folded *folded, uint32_t action, struct table *classes, struct arena *arena);

/* With an action's number: it goes just before the latest blind action, where it has no effect. */
#define HIDDEN (UINT32_C(1) << 31)

/* Fills the order from actions in the order in which a search took or hid them. `moves` may be the order's own array.
 */
void glv_order_moves(const struct folded *folded, const uint32_t *moves, uint32_t count, struct order *order);

static inline const struct event *event_of(const struct folded *folded, uint32_t action)
{
    return &folded->space->object->events[folded->actions[action].event];
}

/* Whether it is one call and no more. */
static inline bool is_simple(const struct folded *folded, uint32_t action)
{
    return folded->actions[action].own_from == folded->actions[action].own_to && !is_sync(event_of(folded, action));
}

#endif
