/* The depth-first driver of the general search and of the search over sums. It keeps the path, remembers what fails,
 * and stalls, restarts and turns to local refutation as pace.h says. What a move is, it leaves to the tactics. */
#ifndef GLV_SEARCH_DESCENT_H
#define GLV_SEARCH_DESCENT_H

#include "search/memo.h"

/* A configuration on the path. Each search's own frame starts with this. */
struct fork {
    uint32_t trail; /* how many steps have been taken here */
    uint32_t target;
    uint32_t credit;
    bool soft; /* see pace.h */
};

/* Each is given the descent's `search`. To enter a configuration is to push its frame, unless it is a known dead end
 * or the goal; the outcome is then OUTCOME_FOUND at the goal, and otherwise OUTCOME_PASS for "go on". */
struct tactics {
    size_t frame_size;
    enum outcome (*enter_first)(void *search);
    /* Undoes what came after the top frame, and tries its next move. OUTCOME_REFUTED if there is none left. */
    enum outcome (*try_next)(void *search, struct fork *top);
    /* Undoes what came after a frame that has just been popped, and pushes it afresh. False if memory is refused. */
    bool (*reopen)(void *search, const struct fork *popped);
    struct standing (*standing)(const struct fork *fork);

    /* About where it got furthest: the event in the way, and a proof that takes about so many steps or OUTCOME_PASS. */
    uint32_t (*culprit)(const void *search);
    enum outcome (*refute_locally)(const void *search, uint64_t steps, struct blame *blame);

    /* Optional: looks for a witness in another way, for about so many steps, and fills the attempt's order.
     * It may also come upon a refutation. */
    enum outcome (*guess)(void *search, struct attempt *attempt, uint64_t steps);
};

/* Set the first five fields, and zero the rest. Memory comes from the agenda's pool. */
struct descent {
    const struct tactics *tactics;
    void *search;
    struct pace *pace;
    struct agenda *agenda;
    struct memo *memo;

    bool remembers_on_entry; /* the tactics do, so failures need not be remembered again */
    bool given_up;           /* by the tactics, for good */
    bool guessed;            /* so the path is not the witness */
    void *frames;
    size_t depth;
    size_t overtaken; /* so many frames were pushed before it last got further, which ended their credit */
    size_t capacity;
};

/* OUTCOME_PASS if it has given up or stalled. After a stall it can be run again, and restarts as its pace says. */
enum outcome glv_descend(struct descent *descent);

/* Descends until there is a verdict or it gives up. A refutation of the whole names no suspects, so it is followed by
 * a local one of `suspect_steps`, if that is not 0. Once the descent has proved slow, guessing gets half the steps. */
enum outcome glv_descend_to_verdict(struct descent *descent, struct attempt *attempt, uint64_t suspect_steps);

/* Whether the configuration about to be entered has failed before. If softly, so will the one that it comes from. */
bool glv_has_failed_before(struct descent *descent, const struct standing *standing);

/* The configuration about to be entered is passed over for want of credit. */
void glv_fail_softly(struct descent *descent);

/* Room for one more frame, which the caller fills; NULL if memory is refused. */
static inline void *descent_push(struct descent *descent)
{
    size_t size = descent->tactics->frame_size;
    if (descent->depth == descent->capacity &&
        !glv_grow(descent->agenda->pool, &descent->frames, &descent->capacity, descent->depth + 1, size))
        return NULL;
    return (char *)descent->frames + size * descent->depth++;
}

/* Whether the configuration about to be entered is the first, or the furthest yet. If so it gets new credit. */
static inline bool descent_gets_further(struct descent *descent, uint32_t *credit)
{
    const struct agenda *agenda = descent->agenda;
    if (agenda->target <= descent->pace->furthest && descent->depth)
        return false;
    *credit = glv_pace_progress(descent->pace, agenda->target, agenda->open_count);
    descent->overtaken = descent->depth;
    return true;
}

/* What it costs to come back to a frame. False once the work must stop. */
static inline bool descent_pay_visit(const struct descent *descent)
{
    return effort_spend(descent->pace->effort, 2 + descent->agenda->open_count / 4);
}

#endif
