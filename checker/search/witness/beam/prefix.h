/* A prefix of an order of a folded history's actions, and the moves that extend it. Unlike core/frontier.h, which
 * follows one path, a prefix is a small value that can be copied. */
#ifndef GLV_SEARCH_WITNESS_BEAM_PREFIX_H
#define GLV_SEARCH_WITNESS_BEAM_PREFIX_H

#include "search/state/folded.h"

/* A blind action, such as a write, overwrites the whole state. An action that always fits and was open at the latest
 * blind one can be hidden: put just before that one, where it has no effect. Such an open action is marked HIDDEN.
 *
 * A move is an action's number; with HIDDEN, or with so many times OPTION as the number of the way that it goes. */
enum { OPTION = 1 << 26, ACTION_BITS = OPTION - 1, MOST_OPTIONS = HIDDEN / OPTION };

struct prefix {
    word state;
    uint32_t taken;   /* how many required actions it holds */
    uint32_t pending; /* and how many others */
    uint32_t started; /* how many required actions have started, */
    uint32_t started_pending;
    uint32_t count;
    uint32_t open[]; /* those that have started and are not in it, ascending; so the first has the next deadline */
};

/* What a call does in a state, and if it does not fit, what it lacks there. */
enum { NEED_NUMBERS = 1 << 13 };
struct trial {
    word state;
    word after;
    uint32_t action;
    bool fits;
    uint8_t distance;
    uint8_t tag_count;
    uint16_t needs[MOST_TAGS]; /* one call can meet all needs that have the same number, below NEED_NUMBERS */
    uint32_t tags[MOST_TAGS];  /* by their numbers; NONE if no action gives one */
};

/* What is known of an action beforehand. */
struct step {
    uint32_t class;    /* the first action that does the same in every state */
    uint32_t tags_end; /* it gives those in `given` from the previous action's end to here */
};

/* What all prefixes of one history share. */
struct prefixes {
    struct search *search;
    struct arena *choices_arena;
    struct folded folded;
    struct frontier frontier; /* only for the order of starts and of sessions */
    struct step *steps;
    VECTOR(uint32_t) given;
    struct table tags; /* their numbers */
    struct trial *trials;
    uint32_t most_open; /* 0 if the history does not suit */
    uint32_t overlap;   /* how many actions are open, on average */
};

void glv_prepare_prefixes(struct prefixes *all, const struct problem *problem, struct arena *arena);

static inline size_t prefix_size(uint32_t open)
{
    return (sizeof(struct prefix) + open * sizeof(uint32_t) + sizeof(word) - 1) / sizeof(word) * sizeof(word);
}

static inline uint32_t action_at(const struct prefix *prefix, uint32_t index)
{
    return prefix->open[index] & ~HIDDEN;
}

static inline uint32_t tags_start(const struct prefixes *all, uint32_t action)
{
    return action ? all->steps[action - 1].tags_end : 0;
}

void glv_run_trial(struct prefixes *all, struct trial *trial);

/* Valid until the next call. The answers are cached, since prefixes share their states. */
static inline const struct trial *try_action(struct prefixes *all, uint32_t action, word state)
{
    uint32_t class = all->steps[action].class;
    struct trial *trial = &all->trials[((state * UINT64_C(0x9e3779b97f4a7c15) >> 40) + class) % BEAM_TRIALS];
    if (trial->state != state || trial->action != class) {
        trial->state = state;
        trial->action = class;
        glv_run_trial(all, trial);
    }
    return trial;
}

/* Whether the open action's session has nothing before it that is open too. */
bool glv_is_ready(const struct prefixes *all, const struct prefix *prefix, uint32_t action);

/* Each then takes the pure actions that fit, which is never a mistake. All that they take is added to `moves`, unless
 * that is NULL. A move is of an action that is open and ready, and that fits or can be hidden. */
void glv_empty_prefix(struct prefixes *all, struct prefix *prefix, struct order *moves);
void glv_extend_prefix(struct prefixes *all, struct prefix *prefix, uint32_t move, struct order *moves);

#endif
