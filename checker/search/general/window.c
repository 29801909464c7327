/* Any execution of the whole passes through the anchor, an action after which the state is known. What follows it is
 * an order of the actions that start after the anchor returned, and of some of those that overlap it or are pending.
 * So if no such order gets from the anchor's state past the window's end, the whole has none. */
#include "search/general/window.h"

enum { ANCHOR_CANDIDATES = 64 };

/* The one that the fewest others overlap, roughly: the shortest among the first few at the right distance. */
static uint32_t find_anchor(const struct plan *plan, struct window window)
{
    uint32_t best = NONE;
    uint64_t shortest = UINT64_MAX;
    uint32_t wanted = window.reach / 4 < ANCHOR_CANDIDATES ? window.reach / 4 + 1 : ANCHOR_CANDIDATES;
    for (uint32_t at = window.centre > window.reach ? window.centre - window.reach : 0; wanted && at-- > 0;) {
        const struct term *term = &plan->terms[at];
        if (!plan->actions[at].traits.known || term->deadline >= plan->terms[window.centre].stime)
            continue;
        wanted--;
        if ((uint64_t)term->deadline - (uint64_t)term->stime <= shortest) {
            shortest = (uint64_t)term->deadline - (uint64_t)term->stime;
            best = at;
        }
    }
    return best;
}

struct cutting {
    const struct plan *whole;
    const struct agenda *agenda;
    struct pool *pool;
    VECTOR(struct action) actions;
    VECTOR(struct term) terms;
    struct table numbers; /* in the whole -> in the part, for the actions that certainly follow the anchor */
    struct blame blame;
    bool crowded; /* there are too many suspects to list */
};

static void suspect(struct cutting *cutting, const struct action *action)
{
    const struct event *events = cutting->whole->space->object->events;
    for (uint32_t event = action->event; !cutting->crowded && event < action->tail_end; event++) {
        if (!is_checked(&events[event]) || (event != action->event && !is_weak(&events[event])))
            continue;
        cutting->crowded = cutting->blame.suspect_count == MAX_SUSPECTS;
        if (!cutting->crowded)
            cutting->blame.suspects[cutting->blame.suspect_count++] = event;
    }
}

/* A pure action that need not be taken is left out. If it is an update, only its result makes it pure, so the proof
 * still rests on that result. */
static bool keep(struct cutting *cutting, uint32_t number, bool optional, bool beyond_goal)
{
    struct action action = cutting->whole->actions[number];
    struct term term = cutting->whole->terms[number];
    bool left_out = action.traits.pure && (optional || beyond_goal);
    if (!left_out || cutting->whole->space->object->events[action.event].kind == GLV_STRONG_UPDATE)
        suspect(cutting, &action);
    if (left_out)
        return true;
    action.optional = optional;
    term.after = term.after == NONE ? NONE : glv_table_get(&cutting->numbers, term.after);
    if (!optional && agenda_has_followers(cutting->agenda, number)) {
        uint32_t *slot = glv_table_at(cutting->pool, &cutting->numbers, number);
        if (!slot)
            return false;
        *slot = (uint32_t)cutting->actions.count;
    }
    return PUSH(cutting->pool, cutting->actions, action) && PUSH(cutting->pool, cutting->terms, term);
}

static bool cut(struct cutting *cutting, uint32_t anchor, uint32_t last, struct plan *part, uint32_t *goal)
{
    const struct plan *whole = cutting->whole;
    const struct term *terms = whole->terms;
    uint32_t first = anchor;
    while (first > 0 && terms[first - 1].deadline >= terms[anchor].stime)
        first--;
    suspect(cutting, &whole->actions[anchor]);
    uint32_t left = cutting->agenda->started_by[last] - first;
    bool fine = true;
    for (uint32_t number = first; fine && left; number++) {
        if (terms[number].stime > terms[last].deadline)
            continue;
        left--;
        if (number != anchor)
            fine = keep(cutting, number, terms[number].stime <= terms[anchor].deadline, number > last);
        *goal = number <= last ? (uint32_t)cutting->actions.count : *goal;
    }
    *part = *whole;
    part->due = (uint32_t)cutting->actions.count;
    for (uint32_t number = whole->due; fine && number < whole->total && terms[number].stime <= terms[last].deadline;
         number++)
        fine = keep(cutting, number, false, true);
    part->total = (uint32_t)cutting->actions.count;
    part->actions = cutting->actions.at;
    part->terms = cutting->terms.at;
    part->initial = whole->actions[anchor].traits.after;
    return fine;
}

enum outcome glv_refute_window(const struct walk *whole, struct window window, struct blame *blame)
{
    uint32_t anchor = find_anchor(whole->plan, window);
    if (anchor == NONE)
        return OUTCOME_PASS;
    uint32_t due = whole->plan->due;
    uint32_t last = window.reach < due - window.centre ? window.centre + window.reach : due - 1;
    struct pool pool = pool_of(whole->pool->budget);
    struct cutting cutting = {whole->plan, &whole->agenda, .pool = &pool};
    struct plan part;
    struct walk walk = {&part,           whole->effort,
                        &pool,           glv_plain_pace(whole->effort, window.steps),
                        whole->disabled, .reusable = window.reusable};
    enum outcome outcome = OUTCOME_STOPPED;
    if (cut(&cutting, anchor, last, &part, &walk.goal) && glv_walk_prepare(&walk))
        outcome = glv_descend(&walk.descent);
    glv_pool_release(&pool);
    if (outcome == OUTCOME_REFUTED && !cutting.crowded) {
        cutting.blame.culprit = blame->culprit;
        *blame = cutting.blame;
    }
    return outcome;
}

/* With pending calls that are never spent a window is quick to search, and refutes less. */
enum outcome glv_refute_by_windows(const struct walk *walk, uint32_t centre, uint64_t steps, struct blame *blame)
{
    if (!walk->plan->timed || !walk->has_anchors)
        return OUTCOME_PASS;
    uint64_t start = walk->effort->steps;
    struct window window = {.centre = centre, .steps = steps / 2};
    for (; window.reach < window.centre && walk->effort->steps - start < steps; window.reach = 3 * window.reach + 2) {
        window.reusable = true;
        enum outcome outcome = glv_refute_window(walk, window, blame);
        window.reusable = false;
        if (outcome == OUTCOME_FOUND && walk->reserves.count)
            outcome = glv_refute_window(walk, window, blame);
        if (outcome == OUTCOME_REFUTED || outcome == OUTCOME_STOPPED)
            return outcome;
    }
    return OUTCOME_PASS;
}
