/* The moves that a partial run can make next, in the order in which they are worth trying.
 *
 * Checked calls go by start, since the sooner one starts the fewer adds it forces; but by deadline if their value
 * repeats, so that a slow call does not snatch the copy of a quick one. An unchecked removal is as eager when it
 * can take an unmatched item that must leave. Otherwise it waits as long as it can, so that it is still there when one
 * turns up. */
#include "search/witness/container/run.h"

/* A candidate's key is a point, divided into turns for the calls of one session that touch there. */
enum { MAX_OPTIONS = 2 * REMOVAL_OFFERS + 1, TURNS = 16 };

/* The lowest bits of a bias say what it changes, and the others by how much. */
enum { BIAS_MOVES_KEY = 1, BIAS_ROTATES_OPTIONS = 2 };

struct candidate {
    uint64_t key;
    uint32_t event;
    bool leavers_only;
};

struct candidates {
    struct candidate at[REMOVAL_CANDIDATES + 1];
    uint32_t count;
    uint32_t horizon; /* the first point at which a waiting removal or peek returns: nothing later can be next */
};

struct options {
    uint32_t at[MAX_OPTIONS];
    uint32_t count;
};

/* How many adds of its session, beyond what rb demands, must be made before it. NONE if a step must be too. */
static uint32_t adds_before(const struct partial_run *run, uint32_t event)
{
    uint32_t count = 0;
    for (; (event = run->slots[event].before) != NONE && !run->slots[event].done; count++)
        if (run->box->roles[event] != ROLE_ADD)
            return NONE;
    return count;
}

static void nominate(struct partial_run *run, struct candidates *candidates, uint32_t event, bool eager)
{
    const struct container *box = run->box;
    struct span span = box->spans[event];
    uint32_t turn = span.first <= candidates->horizon ? adds_before(run, event) : NONE;
    if (turn == NONE)
        return;
    struct candidate candidate = {(uint64_t)(eager ? span.first : span.last + 1) * TURNS + MIN(turn, TURNS - 1), event,
                                  eager && box->roles[event] == ROLE_UNCHECKED};
    uint32_t bias = run->slots[event].bias;
    if (bias & BIAS_MOVES_KEY)
        candidate.key = (uint64_t)span.first * TURNS + (bias >> 8) % ((uint64_t)(span.last - span.first + 1) * TURNS);
    uint32_t at = candidates->count;
    for (; at > 0 && candidates->at[at - 1].key > candidate.key; at--)
        candidates->at[at] = candidates->at[at - 1];
    candidates->at[at] = candidate;
    candidates->count += candidates->count < REMOVAL_CANDIDATES;
}

static uint32_t lower_horizon(struct partial_run *run, enum waiting list, uint32_t horizon)
{
    const struct span *spans = run->box->spans;
    for (uint32_t event = first_waiting(run, list); event != NONE && spans[event].first <= horizon;
         event = next_waiting(run, event), run->work++)
        horizon = MIN(horizon, spans[event].last);
    return horizon;
}

/* Unchecked removals differ only in their spans, so only those that return first compete. */
static void nominate_unchecked(struct partial_run *run, struct candidates *candidates)
{
    const struct container *box = run->box;
    uint32_t urgent = NONE;
    for (uint32_t event = first_waiting(run, WAITING_UNCHECKED);
         event != NONE && box->spans[event].first <= candidates->horizon; event = next_waiting(run, event)) {
        if (adds_before(run, event) == NONE)
            continue;
        if (urgent == NONE || box->spans[event].last < box->spans[urgent].last)
            urgent = event;
        if (box->touching && box->spans[event].last == candidates->horizon && event != urgent)
            nominate(run, candidates, event, false);
    }
    if (urgent != NONE) {
        nominate(run, candidates, urgent, true);
        nominate(run, candidates, urgent, false);
    }
    uint32_t pending = first_waiting(run, WAITING_PENDING);
    if (pending != NONE)
        nominate(run, candidates, pending, false);
}

static bool returns_copy(const struct container *box, uint32_t event)
{
    return box->first_copies && box->roles[event] != ROLE_EMPTY && is_repeated(box, box->subjects[event]);
}

static void find_candidates(struct partial_run *run, struct candidates *candidates)
{
    const struct span *spans = run->box->spans;
    candidates->count = 0;
    candidates->horizon = lower_horizon(run, WAITING_UNCHECKED, lower_horizon(run, WAITING_CHECKED, NONE));
    for (uint32_t event = first_waiting(run, WAITING_CHECKED);
         event != NONE && spans[event].first <= candidates->horizon; event = next_waiting(run, event))
        nominate(run, candidates, event, !returns_copy(run->box, event));
    nominate_unchecked(run, candidates);
}

static bool make_add(struct partial_run *run, uint32_t event, bool stays)
{
    uint32_t group = run->box->subjects[event], size = group_end(run, group) - group;
    glv_mark_done(run, event);
    run->gaps[group] = run->depth + 1;
    run->added[run->added_count] = group;
    trail_set(run, &run->added_count, run->added_count + 1);
    trail_set(run, &run->held, run->held + size);
    run->work += size;
    return run->ops->put(run, group, stays || size > 1);
}

/* Makes the adds that come before the event in so or rb. Requires that no waiting step does. */
static bool make_way(struct partial_run *run, uint32_t event)
{
    const struct span *spans = run->box->spans;
    const struct event_slot *slots = run->slots;
    uint32_t overdue = run->overdue;
    for (; overdue < run->add_count && spans[run->adds[overdue]].last < spans[event].first; overdue++)
        if (!slots[run->adds[overdue]].done && !make_add(run, run->adds[overdue], true))
            return false;
    trail_set(run, &run->overdue, overdue);
    uint32_t add = event;
    while (slots[add].before != NONE && !slots[slots[add].before].done)
        add = slots[add].before;
    for (; add != event; add = slots[add].after)
        if (!make_add(run, add, true))
            return false;
    return true;
}

static bool is_added(const struct partial_run *run, uint32_t item)
{
    return run->publishers[item] == NONE || run->slots[run->publishers[item]].done;
}

static bool can_add(const struct partial_run *run, uint32_t event, uint32_t horizon)
{
    return run->box->spans[event].first <= horizon && adds_before(run, event) != NONE;
}

/* Appends the suitable items whose adds are open, by deadline. */
static void offer_unadded(struct partial_run *run, uint32_t wanted, uint32_t horizon, struct options *options)
{
    const struct container *box = run->box;
    if (wanted != NONE && !is_repeated(box, wanted)) {
        if (!is_added(run, wanted) && can_add(run, run->publishers[wanted], horizon))
            options->at[options->count++] = wanted;
        return;
    }
    uint32_t base = options->count;
    for (uint32_t event = first_waiting(run, WAITING_ADDS); event != NONE && box->spans[event].first <= horizon;
         event = next_waiting(run, event)) {
        uint32_t end = group_end(run, box->subjects[event]);
        for (uint32_t item = box->subjects[event]; item < end; item++, run->work++) {
            if (!suits(run, item, wanted) || !can_add(run, event, horizon))
                continue;
            uint32_t at = options->count;
            for (; at > base && add_span(run->box, options->at[at - 1]).last > box->spans[event].last; at--)
                options->at[at] = options->at[at - 1];
            options->at[at] = item;
            options->count += options->count < MAX_OPTIONS - 1;
        }
    }
}

static bool must_leave(const struct partial_run *run, uint32_t item)
{
    return !is_repeated(run->box, item) &&
           (add_span(run->box, item).last < run->last_empty || run->ops->must_leave(run, item));
}

static void prefer_leavers(const struct partial_run *run, struct options *options, bool only)
{
    uint32_t others[MAX_OPTIONS], other_count = 0, count = 0;
    for (uint32_t i = 0; i < options->count; i++) {
        if (must_leave(run, options->at[i]))
            options->at[count++] = options->at[i];
        else
            others[other_count++] = options->at[i];
    }
    for (uint32_t i = 0; i < other_count && !only; i++)
        options->at[count++] = others[i];
    options->count = count;
}

static void find_options(struct partial_run *run, struct candidate candidate, uint32_t horizon, struct options *options)
{
    enum role role = run->box->roles[candidate.event];
    options->count = 0;
    if (role != ROLE_EMPTY) {
        uint32_t wanted = role == ROLE_UNCHECKED ? NONE : run->box->subjects[candidate.event];
        if (wanted == NONE || is_repeated(run->box, wanted) || is_added(run, wanted))
            options->count = run->ops->offer(run, wanted, options->at);
        if (!candidate.leavers_only)
            offer_unadded(run, wanted, horizon, options);
    }
    if (role == ROLE_UNCHECKED)
        prefer_leavers(run, options, candidate.leavers_only);
    if (run->held == 0 && (role == ROLE_EMPTY || (role == ROLE_UNCHECKED && !candidate.leavers_only)))
        options->at[options->count++] = NONE;
}

static bool hand_over(struct partial_run *run, uint32_t event, uint32_t item)
{
    enum role role = run->box->roles[event];
    struct stock *stock = &run->stocks[first_copy(run->box, item)];
    if (role != ROLE_PEEK && stock->left == 1 && stock->peeks > 0)
        return false;
    if (!is_added(run, item)) {
        uint32_t add = run->publishers[item];
        if (!make_way(run, add) || !make_add(run, add, role == ROLE_PEEK) || !run->ops->can_hand(run, item))
            return false;
    }
    run->ops->hand(run, item, role != ROLE_PEEK);
    if (role == ROLE_PEEK) {
        trail_set(run, &stock->peeks, stock->peeks - 1);
        return true;
    }
    trail_set(run, &stock->left, stock->left - 1);
    trail_set(run, &stock->spare, stock->spare - (role == ROLE_UNCHECKED));
    trail_set(run, &run->held, run->held - 1);
    return true;
}

static bool try_candidate(struct partial_run *run, struct removal_step *step, struct candidate candidate,
                          uint32_t horizon)
{
    if (!make_way(run, candidate.event))
        return false;
    struct options options;
    find_options(run, candidate, horizon, &options);
    if (options.count == 0)
        return false;
    const struct removal_step ready = {.trail_count = run->trail.count, .hash = run->hash};
    uint32_t bias = run->slots[candidate.event].bias, shift = bias & BIAS_ROTATES_OPTIONS ? bias >> 2 & 63 : 0;
    for (step->event = candidate.event; step->option < options.count; step->option++, run->work++) {
        step->item = options.at[(step->option + shift) % options.count];
        if (step->item == NONE || hand_over(run, step->event, step->item)) {
            glv_mark_done(run, step->event);
            trail_set(run, &run->goal, run->goal - (run->box->spans[step->event].last < run->box->end));
            return true;
        }
        glv_undo_step(run, &ready);
    }
    return false;
}

bool glv_make_step(struct partial_run *run)
{
    struct removal_step *step = &run->steps[run->depth];
    step->trail_count = run->trail.count;
    step->hash = run->hash;
    step->held = run->held;
    struct candidates candidates;
    find_candidates(run, &candidates);
    for (; step->candidate < candidates.count; step->candidate++, step->option = 0, run->work++) {
        if (try_candidate(run, step, candidates.at[step->candidate], candidates.horizon))
            return true;
        glv_undo_step(run, step);
    }
    return false;
}
