/* Finds few results that cannot all be right. Forgetting a result only ever allows more executions, so "these results
 * are a violation" is monotone in the set, and can be searched by bisection. A set is only replaced by one that the
 * search has refuted; an undecided question counts as "keep it", and costs only the claim to be minimal. */
#include "report/probe.h"

#include <string.h>

/* The steps take a second or two. Where no small core is known, shrinking gets them twice. */
enum { ALLOWANCE = 32000000, HANDFUL = 4, LARGE = 300000 };
/* For a core of a handful in a large object: enough to try two or three of them among a million events. */
enum { LAST_ALLOWANCE = 56000000 };

/* A violation. The first `needed` of its events have been tried for removal. */
struct core {
    struct events set;
    uint32_t needed;
    bool minimal;
};

/* An anomaly often proves in one pass what the search, with most results forgotten, finds hard. */
static struct decision ask(struct prober *prober, struct events set, uint32_t count)
{
    struct question question = {{set.at, count}, NONE, ATOM_NONE};
    if (count == 0)
        return (struct decision){.verdict = VERDICT_CONSISTENT};
    if (count <= HANDFUL && glv_probe_quickly(prober, question.checked))
        return (struct decision){.verdict = VERDICT_VIOLATION, .conflict.culprit = set.at[count - 1]};
    return glv_probe(prober, &question, NULL);
}

static bool is_in_core(const struct conflict *conflict, uint32_t event)
{
    for (uint32_t i = 0; i < conflict->core_size; i++)
        if (conflict->core[i] == event)
            return true;
    return false;
}

static void keep_core(struct events *set, const struct conflict *conflict)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < set->count; i++)
        if (is_in_core(conflict, set->at[i]))
            set->at[kept++] = set->at[i];
    set->count = kept;
}

static void move_back(struct events set, uint32_t from, uint32_t to)
{
    uint32_t event = set.at[from];
    memmove(set.at + to + 1, set.at + to, (from - to) * sizeof *set.at);
    set.at[to] = event;
}

/* Cuts the set to its shortest refuted prefix that holds the needed events. The last of that prefix is needed too. */
static void find_next_needed(struct prober *prober, struct core *core)
{
    uint32_t low = core->needed; /* every shorter prefix has been tried */
    for (uint64_t stride = 0; low < core->set.count && glv_can_probe(prober); stride = 2 * stride + 1) {
        uint32_t half = (core->set.count - low) / 2;
        stride = stride < half ? stride : half;
        uint32_t length = low + (uint32_t)stride;
        struct decision answer = ask(prober, core->set, length);
        if (answer.verdict != VERDICT_VIOLATION) {
            core->minimal &= answer.verdict == VERDICT_CONSISTENT;
            low = length + 1;
            continue;
        }
        core->set.count = length;
        if (answer.conflict.core_size > 0 && answer.conflict.core_size < length) {
            keep_core(&core->set, &answer.conflict);
            core->needed = 0;
            core->minimal = true;
            return;
        }
    }
    if (low >= core->set.count && core->needed < core->set.count)
        move_back(core->set, core->set.count - 1, core->needed++);
}

/* The definition itself, for when bisection met questions that were too hard: those about fewer results may not be. */
static bool drop_one_by_one(struct prober *prober, struct events *set)
{
    bool minimal = true;
    for (uint32_t untried = set->count; untried > 0; untried--) {
        enum verdict verdict = ask(prober, *set, set->count - 1).verdict;
        if (verdict == VERDICT_VIOLATION)
            set->count--;
        else
            move_back(*set, set->count - 1, 0);
        minimal &= verdict != VERDICT_UNKNOWN;
    }
    return minimal;
}

static bool share_a_value(const struct event *a, const struct event *b)
{
    return a->ival == ATOM_NULL ? a->oval == b->oval && a->oval != ATOM_NULL : a->ival == b->ival;
}

/* Likely members first: the last result, the latest few about the same value, then the rest from late to early. */
static void order_by_promise(const struct object *object, struct events set)
{
    for (uint32_t i = 0; i < set.count / 2; i++) {
        uint32_t event = set.at[i];
        set.at[i] = set.at[set.count - 1 - i];
        set.at[set.count - 1 - i] = event;
    }
    for (uint32_t i = 1, front = 1; i < set.count && front < HANDFUL; i++)
        if (share_a_value(&object->events[set.at[0]], &object->events[set.at[i]]))
            move_back(set, i, front++);
}

/* Starts from the conflict's core if it has one, or else from all of `results`. */
static bool minimise(struct prober *prober, struct events results, const struct conflict *conflict, struct pool *pool,
                     struct core *core)
{
    *core = (struct core){{NEW(pool, uint32_t, results.count), results.count}, 0, true};
    if (!core->set.at)
        return false;
    memcpy(core->set.at, results.at, results.count * sizeof *results.at);
    if (conflict->core_size > 0)
        keep_core(&core->set, conflict);
    order_by_promise(prober->object, core->set);

    if (core->set.count <= HANDFUL && prober->object->count > LARGE) {
        /* Bisection would ask more questions, and each costs about as much as the verdict did. */
        core->minimal = drop_one_by_one(prober, &core->set) || core->set.count == 1;
        return true;
    }
    while (core->needed < core->set.count && glv_can_probe(prober))
        find_next_needed(prober, core);
    core->minimal = core->set.count == 1 || (core->minimal && core->needed == core->set.count);
    if (!core->minimal && core->set.count <= MAX_CORE)
        core->minimal = drop_one_by_one(prober, &core->set);
    return true;
}

/* How many of the results it takes to reach the last of the conflict's core, or else the culprit. */
static uint32_t reach_of(struct events results, const struct conflict *conflict)
{
    for (uint32_t length = results.count; length > 0; length--)
        if (conflict->core_size > 0 ? is_in_core(conflict, results.at[length - 1])
                                    : conflict->culprit == results.at[length - 1])
            return length;
    return results.count;
}

/* Cuts `results` to their shortest refuted prefix, and says whether that found a new violation. The conflict mostly
 * points at the very place, so every other guess follows it; the rest bisect. */
static bool find_earliest(struct prober *prober, struct events *results, struct conflict *conflict)
{
    bool found = false;
    uint32_t low = 0;
    uint32_t guess = reach_of(*results, conflict);
    if (conflict->core_size > 0)
        results->count = guess;
    for (uint64_t stride = 1, turn = 0; low + 1 < results->count && glv_can_probe(prober);) {
        guess = guess >= results->count ? results->count - 1 : guess > low ? guess : low + 1;
        struct decision answer = ask(prober, *results, guess);
        if (answer.verdict == VERDICT_VIOLATION) {
            found = true;
            *conflict = answer.conflict;
            results->count = guess;
            guess = reach_of(*results, conflict);
            if (conflict->core_size > 0)
                results->count = guess;
            if (++turn % 2 == 0)
                guess = low + (results->count - low) / 2;
        } else {
            low = guess;
            uint32_t half = (results->count - low) / 2;
            stride = 4 * stride < half ? 4 * stride : half;
            guess = low + (uint32_t)stride;
        }
    }
    return found;
}

/* Leaves the set in the order of `results`. */
static bool restore_order(const struct object *object, struct events results, struct pool *pool, struct events set)
{
    bool *member = NEW_ZEROED(pool, bool, object->count);
    if (!member)
        return false;
    for (uint32_t i = 0; i < set.count; i++)
        member[set.at[i]] = true;
    for (uint32_t i = 0, count = 0; i < results.count; i++)
        if (member[results.at[i]])
            set.at[count++] = results.at[i];
    glv_free(pool, member);
    return true;
}

/* Mostly the culprit's result is wrong by itself, and plainly so. */
static void try_culprit_alone(struct prober *prober, struct conflict *conflict)
{
    const struct object *object = prober->object;
    if (conflict->core_size != 1 && conflict->culprit < object->count &&
        is_checked(&object->events[conflict->culprit]) &&
        glv_probe_quickly(prober, (struct events){&conflict->culprit, 1})) {
        conflict->core[0] = conflict->culprit;
        conflict->core_size = 1;
    }
}

/* Without the steps to minimise both, an earlier violation must be small already, and not just another consequence of
 * the same wrong result. */
static bool is_clear_gain(const struct conflict *earlier, const struct conflict *known)
{
    if (earlier->core_size == 0 || earlier->core_size > HANDFUL)
        return false;
    for (uint32_t i = 0; earlier->core_size >= known->core_size && i < earlier->core_size; i++)
        if (is_in_core(known, earlier->core[i]))
            return false;
    return true;
}

/* Where the search names no core, the results that return nearest to its culprit are the likeliest. */
static void try_neighbours(struct prober *prober, struct events results, struct conflict *conflict)
{
    uint32_t centre = reach_of(results, conflict);
    for (uint32_t count = HANDFUL; !conflict->core_size && count <= MAX_CORE && count < results.count; count *= 4) {
        uint32_t end = centre + count / 4 < count ? count : centre + count / 4;
        struct events near = {results.at + (end < results.count ? end : results.count) - count, count};
        if (ask(prober, near, count).verdict == VERDICT_VIOLATION) {
            memcpy(conflict->core, near.at, count * sizeof *near.at);
            conflict->core_size = count;
        }
    }
}

bool glv_shrink(const struct trial *trial, const struct object *object, unsigned sharers, struct events results,
                const struct conflict *conflict, struct pool *pool, struct events *observed, bool *minimal)
{
    struct prober prober = glv_prober(trial, object, ALLOWANCE / sharers);
    struct conflict known = *conflict;
    try_culprit_alone(&prober, &known);
    try_neighbours(&prober, results, &known);
    bool proven = known.core_size > 0;
    uint64_t reserve = proven ? prober.allowance / 3 : prober.allowance;
    prober.allowance -= proven ? reserve : 0;

    struct events prefix = results;
    struct conflict earlier = known;
    bool found = find_earliest(&prober, &prefix, &earlier);
    prober.allowance += reserve;
    struct core best;
    if (found)
        try_culprit_alone(&prober, &earlier);
    if (found && proven && object->count > LARGE && !is_clear_gain(&earlier, &known)) {
        earlier = known;
        found = false;
    }
    if (earlier.core_size > 0 && earlier.core_size <= HANDFUL && object->count > LARGE)
        prober.allowance = LAST_ALLOWANCE / sharers;
    if (!minimise(&prober, earlier.core_size > 0 ? results : prefix, &earlier, pool, &best))
        return false;

    /* The earliest violation is the likeliest cause, but not worth a much longer story. */
    if (found && proven && best.set.count > HANDFUL) {
        struct core later;
        if (!minimise(&prober, results, &known, pool, &later))
            return false;
        best = later.set.count < best.set.count ? later : best;
    }
    *observed = best.set;
    *minimal = best.minimal;
    return restore_order(object, results, pool, best.set);
}
