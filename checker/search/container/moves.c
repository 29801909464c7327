/* The moves that a schedule can make next, in the order in which they are worth trying.
 *
 * Checked calls go by start, since the sooner one starts the fewer adds it forces; but by deadline if their value
 * repeats, so that a slow call does not snatch the copy of a quick one. A wild removal is as eager when it
 * can take a doomed stray. Otherwise it waits as long as it can, so that it is still there when one turns up. */
#include "search/container/schedule.h"

enum { MAX_CANDIDATES = 64, MAX_OPTIONS = 2 * MAX_OFFERS + 1, TURNS = 16 };

/* The lowest bits of a salt say what it changes, and the others by how much. */
enum { SALT_MOVES_KEY = 1, SALT_ROTATES_OPTIONS = 2 };

struct candidate {
    uint64_t key;
    uint32_t event;
    bool doomed_only;
};

struct candidates {
    struct candidate at[MAX_CANDIDATES + 1];
    uint32_t count;
    uint32_t horizon; /* the first point at which a waiting removal or peek returns: nothing later can be next */
};

struct options {
    uint32_t at[MAX_OPTIONS];
    uint32_t count;
};

/* How many adds of its session, beyond what rb demands, must be made before it. NONE if a step must be too. */
static uint32_t adds_before(const struct schedule *schedule, uint32_t event)
{
    uint32_t count = 0;
    for (; (event = schedule->slots[event].before) != NONE && !schedule->slots[event].done; count++)
        if (schedule->calls->roles[event] != ROLE_ADD)
            return NONE;
    return count;
}

static void nominate(struct schedule *schedule, struct candidates *candidates, uint32_t event, bool eager)
{
    const struct calls *calls = schedule->calls;
    struct span span = calls->spans[event];
    uint32_t turn = span.first <= candidates->horizon ? adds_before(schedule, event) : NONE;
    if (turn == NONE)
        return;
    struct candidate candidate = {(uint64_t)(eager ? span.first : span.last + 1) * TURNS + earlier(turn, TURNS - 1),
                                  event, eager && calls->roles[event] == ROLE_WILD};
    uint32_t salt = schedule->slots[event].salt;
    if (salt & SALT_MOVES_KEY)
        candidate.key = (uint64_t)span.first * TURNS + (salt >> 8) % ((uint64_t)(span.last - span.first + 1) * TURNS);
    uint32_t at = candidates->count;
    for (; at > 0 && candidates->at[at - 1].key > candidate.key; at--)
        candidates->at[at] = candidates->at[at - 1];
    candidates->at[at] = candidate;
    candidates->count += candidates->count < MAX_CANDIDATES;
}

static uint32_t lower_horizon(struct schedule *schedule, enum queue_of queue, uint32_t horizon)
{
    const struct span *spans = schedule->calls->spans;
    for (uint32_t event = first_waiting(schedule, queue); event != NONE && spans[event].first <= horizon;
         event = next_waiting(schedule, event), schedule->work++)
        horizon = earlier(horizon, spans[event].last);
    return horizon;
}

/* Wild removals differ only in their spans, so only those that return first compete. */
static void nominate_wilds(struct schedule *schedule, struct candidates *candidates)
{
    const struct calls *calls = schedule->calls;
    uint32_t urgent = NONE;
    for (uint32_t event = first_waiting(schedule, WAITING_WILD);
         event != NONE && calls->spans[event].first <= candidates->horizon; event = next_waiting(schedule, event)) {
        if (adds_before(schedule, event) == NONE)
            continue;
        if (urgent == NONE || calls->spans[event].last < calls->spans[urgent].last)
            urgent = event;
        if (calls->touching && calls->spans[event].last == candidates->horizon && event != urgent)
            nominate(schedule, candidates, event, false);
    }
    if (urgent != NONE) {
        nominate(schedule, candidates, urgent, true);
        nominate(schedule, candidates, urgent, false);
    }
    uint32_t pending = first_waiting(schedule, WAITING_PENDING_WILD);
    if (pending == NONE)
        return;
    if (urgent == NONE)
        nominate(schedule, candidates, pending, true);
    if (urgent != NONE || calls->twins)
        nominate(schedule, candidates, pending, false);
}

static bool returns_copy(const struct calls *calls, uint32_t event)
{
    return calls->twins && calls->roles[event] != ROLE_EMPTY && is_repeated(calls, calls->subjects[event]);
}

static void find_candidates(struct schedule *schedule, struct candidates *candidates)
{
    const struct span *spans = schedule->calls->spans;
    candidates->count = 0;
    candidates->horizon = lower_horizon(schedule, WAITING_WILD, lower_horizon(schedule, WAITING_CHECKED, NONE));
    for (uint32_t event = first_waiting(schedule, WAITING_CHECKED);
         event != NONE && spans[event].first <= candidates->horizon; event = next_waiting(schedule, event))
        nominate(schedule, candidates, event, !returns_copy(schedule->calls, event));
    nominate_wilds(schedule, candidates);
}

static bool make_add(struct schedule *schedule, uint32_t event, bool stays)
{
    uint32_t group = schedule->calls->subjects[event], size = group_end(schedule, group) - group;
    glv_schedule_complete(schedule, event);
    schedule->gaps[group] = schedule->depth + 1;
    schedule->added[schedule->added_count] = group;
    schedule_set(schedule, &schedule->added_count, schedule->added_count + 1);
    schedule_set(schedule, &schedule->held, schedule->held + size);
    schedule->work += size;
    return schedule->shelf->put(schedule, group, stays || size > 1);
}

/* Makes the adds that come before the event in so or rb. Requires that no waiting step does. */
static bool make_way(struct schedule *schedule, uint32_t event)
{
    const struct span *spans = schedule->calls->spans;
    const struct slot *slots = schedule->slots;
    uint32_t overdue = schedule->overdue;
    for (; overdue < schedule->add_count && spans[schedule->adds[overdue]].last < spans[event].first; overdue++)
        if (!slots[schedule->adds[overdue]].done && !make_add(schedule, schedule->adds[overdue], true))
            return false;
    schedule_set(schedule, &schedule->overdue, overdue);
    uint32_t add = event;
    while (slots[add].before != NONE && !slots[slots[add].before].done)
        add = slots[add].before;
    for (; add != event; add = slots[add].after)
        if (!make_add(schedule, add, true))
            return false;
    return true;
}

static bool is_added(const struct schedule *schedule, uint32_t item)
{
    return schedule->publishers[item] == NONE || schedule->slots[schedule->publishers[item]].done;
}

static bool can_add(const struct schedule *schedule, uint32_t event, uint32_t horizon)
{
    return schedule->calls->spans[event].first <= horizon && adds_before(schedule, event) != NONE;
}

/* Appends the suitable items whose adds are open, by deadline. */
static void offer_unadded(struct schedule *schedule, uint32_t wanted, uint32_t horizon, struct options *options)
{
    const struct calls *calls = schedule->calls;
    if (wanted != NONE && !is_repeated(calls, wanted)) {
        if (!is_added(schedule, wanted) && can_add(schedule, schedule->publishers[wanted], horizon))
            options->at[options->count++] = wanted;
        return;
    }
    uint32_t base = options->count;
    for (uint32_t event = first_waiting(schedule, WAITING_ADDS); event != NONE && calls->spans[event].first <= horizon;
         event = next_waiting(schedule, event)) {
        uint32_t end = group_end(schedule, calls->subjects[event]);
        for (uint32_t item = calls->subjects[event]; item < end; item++, schedule->work++) {
            if (!suits(schedule, item, wanted) || !can_add(schedule, event, horizon))
                continue;
            uint32_t at = options->count;
            for (; at > base && add_span(schedule->calls, options->at[at - 1]).last > calls->spans[event].last; at--)
                options->at[at] = options->at[at - 1];
            options->at[at] = item;
            options->count += options->count < MAX_OPTIONS - 1;
        }
    }
}

static bool is_doomed(const struct schedule *schedule, uint32_t item)
{
    return !is_repeated(schedule->calls, item) &&
           (add_span(schedule->calls, item).last < schedule->last_empty || schedule->shelf->is_doomed(schedule, item));
}

static void prefer_doomed(const struct schedule *schedule, struct options *options, bool only)
{
    uint32_t others[MAX_OPTIONS], other_count = 0, count = 0;
    for (uint32_t i = 0; i < options->count; i++) {
        if (is_doomed(schedule, options->at[i]))
            options->at[count++] = options->at[i];
        else
            others[other_count++] = options->at[i];
    }
    for (uint32_t i = 0; i < other_count && !only; i++)
        options->at[count++] = others[i];
    options->count = count;
}

static void find_options(struct schedule *schedule, struct candidate candidate, uint32_t horizon,
                         struct options *options)
{
    enum role role = schedule->calls->roles[candidate.event];
    options->count = 0;
    if (role != ROLE_EMPTY) {
        uint32_t wanted = role == ROLE_WILD ? NONE : schedule->calls->subjects[candidate.event];
        if (wanted == NONE || is_repeated(schedule->calls, wanted) || is_added(schedule, wanted))
            options->count = schedule->shelf->offer(schedule, wanted, options->at);
        if (!candidate.doomed_only)
            offer_unadded(schedule, wanted, horizon, options);
    }
    if (role == ROLE_WILD)
        prefer_doomed(schedule, options, candidate.doomed_only);
    if (schedule->held == 0 && (role == ROLE_EMPTY || (role == ROLE_WILD && !candidate.doomed_only)))
        options->at[options->count++] = NONE;
}

static bool hand_over(struct schedule *schedule, uint32_t event, uint32_t item)
{
    enum role role = schedule->calls->roles[event];
    struct stock *stock = &schedule->stocks[first_twin(schedule->calls, item)];
    if (role != ROLE_PEEK && stock->left == 1 && stock->peeks > 0)
        return false;
    if (!is_added(schedule, item)) {
        uint32_t add = schedule->publishers[item];
        if (!make_way(schedule, add) || !make_add(schedule, add, role == ROLE_PEEK) ||
            !schedule->shelf->can_hand(schedule, item))
            return false;
    }
    schedule->shelf->hand(schedule, item, role != ROLE_PEEK);
    if (role == ROLE_PEEK) {
        schedule_set(schedule, &stock->peeks, stock->peeks - 1);
        return true;
    }
    schedule_set(schedule, &stock->left, stock->left - 1);
    schedule_set(schedule, &stock->spare, stock->spare - (role == ROLE_WILD));
    schedule_set(schedule, &schedule->held, schedule->held - 1);
    return true;
}

static bool try_candidate(struct schedule *schedule, struct step *step, struct candidate candidate, uint32_t horizon)
{
    if (!make_way(schedule, candidate.event))
        return false;
    struct options options;
    find_options(schedule, candidate, horizon, &options);
    if (options.count == 0)
        return false;
    const struct step ready = {.trail_count = schedule->trail.count, .hash = schedule->hash};
    uint32_t salt = schedule->slots[candidate.event].salt, shift = salt & SALT_ROTATES_OPTIONS ? salt >> 2 & 63 : 0;
    for (step->event = candidate.event; step->option < options.count && !schedule->out_of_memory;
         step->option++, schedule->work++) {
        step->item = options.at[(step->option + shift) % options.count];
        if (step->item == NONE || hand_over(schedule, step->event, step->item)) {
            glv_schedule_complete(schedule, step->event);
            schedule_set(schedule, &schedule->goal,
                         schedule->goal - (schedule->calls->spans[step->event].last < schedule->calls->end));
            return true;
        }
        glv_schedule_undo(schedule, &ready);
    }
    return false;
}

bool glv_schedule_advance(struct schedule *schedule)
{
    struct step *step = &schedule->steps[schedule->depth];
    step->trail_count = schedule->trail.count;
    step->hash = schedule->hash;
    step->held = schedule->held;
    struct candidates candidates;
    find_candidates(schedule, &candidates);
    for (; step->candidate < candidates.count && !schedule->out_of_memory;
         step->candidate++, step->option = 0, schedule->work++) {
        if (try_candidate(schedule, step, candidates.at[step->candidate], candidates.horizon))
            return true;
        glv_schedule_undo(schedule, step);
    }
    return false;
}
