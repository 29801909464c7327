/* The usual parts: two watched literals, learning at the first unique implication point with minimisation, activities
 * that decay, saved phases, Luby restarts, and forgetting by glue. It is ours because a general solver needs the
 * order's clauses written out, and is then too slow; see docs/techniques.md.
 *
 * A learned clause's glue is about the number of decision levels among its literals. Other clauses have 0. */
#include "search/exact/clauses/sat.h"

#include <string.h>

enum { LENGTH, GLUE, LITERALS }; /* the words of a stored clause */
enum { UNMARKED, IN_CLAUSE, NEEDED };

literal glv_new_literal(struct sat *sat, bool phase)
{
    APPEND(sat->arena, sat->variables, (struct sat_variable){.heap_place = NONE, .phase = !phase});
    for (int sign = 0; sign < 2; sign++) {
        APPEND(sat->arena, sat->values, 0);
        APPEND(sat->arena, sat->watches, (struct watches){0});
    }
    MAKE_ROOM(sat->arena, sat->trail, sat->variables.count);
    return 2 * (literal)(sat->variables.count - 1);
}

void glv_sat_init(struct sat *sat, struct arena *arena, struct theory theory)
{
    *sat = (struct sat){arena, theory, .propagated = 1, .bump = 1, .next_reduction = SAT_REDUCTION_CONFLICTS};
    imply(sat, glv_new_literal(sat, true), reason_of(NEVER, NEVER));
}

/* The lists are many and short, so they are carved from the arena. */
static void watch(struct sat *sat, literal watched, struct watch entry)
{
    struct watches *list = &sat->watches.at[watched];
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 4;
        struct watch *larger = granted(sat->arena, glv_carve(&sat->arena->pool, list->capacity * sizeof entry));
        list->at = list->count ? memcpy(larger, list->at, list->count * sizeof entry) : larger;
    }
    list->at[list->count++] = entry;
}

/* Watches the first two literals, and returns the reason that the clause is for the first. */
static struct reason store(struct sat *sat, const literal *clause, size_t length, uint32_t glue)
{
    uint32_t place = length > 2 ? (uint32_t)sat->clauses.count : NONE;
    for (size_t i = 0; length > 1 && i < 2; i++)
        watch(sat, clause[i], (struct watch){clause[1 - i], place});
    if (place == NONE)
        return reason_of(length > 1 ? clause[1] : NEVER, NEVER);
    must(sat->arena->search, place + LITERALS + length < NONE);
    MAKE_ROOM(sat->arena, sat->clauses, place + LITERALS + length);
    sat->clauses.at[place + LENGTH] = (uint32_t)length;
    sat->clauses.at[place + GLUE] = glue;
    memcpy(&sat->clauses.at[place + LITERALS], clause, length * sizeof *clause);
    sat->clauses.count += LITERALS + length;
    return reason_of(place, NONE);
}

void glv_add_clause(struct sat *sat, literal *clause, size_t length)
{
    size_t open = 0;
    spend(sat->arena->search, 1 + length / 4);
    for (size_t i = 0; i < length; i++) {
        if (is_true(sat, clause[i]))
            return;
        if (!is_false(sat, clause[i]))
            clause[open++] = clause[i];
    }
    struct reason reason = store(sat, clause, open, 0);
    sat->given_literals += open;
    sat->contradicted |= open == 0;
    if (open == 1)
        imply(sat, clause[0], reason);
}

/* Visits the clauses that watch a literal which has become false. */
static bool propagate_clauses(struct sat *sat, literal lost)
{
    struct watches *list = &sat->watches.at[lost];
    bool consistent = true;
    sat->arena->search->effort.steps += list->count / 8;
    for (uint32_t i = list->count; consistent && i-- > 0;) {
        struct watch *entry = &list->at[i];
        if (is_true(sat, entry->blocker))
            continue;
        if (entry->clause == NONE) {
            consistent = imply(sat, entry->blocker, reason_of(lost, NEVER));
            continue;
        }
        literal *clause = &sat->clauses.at[entry->clause + LITERALS];
        entry->blocker = clause[0] ^ clause[1] ^ lost;
        if (is_true(sat, entry->blocker))
            continue;
        uint32_t other = 2, length = sat->clauses.at[entry->clause + LENGTH];
        while (other < length && is_false(sat, clause[other]))
            other++;
        clause[0] = entry->blocker;
        clause[1] = lost;
        if (other == length) {
            consistent = imply(sat, clause[0], reason_of(entry->clause, NONE));
        } else {
            clause[1] = clause[other];
            clause[other] = lost;
            watch(sat, clause[1], *entry);
            *entry = list->at[--list->count];
        }
    }
    return consistent;
}

static bool propagate(struct sat *sat)
{
    size_t first = sat->propagated;
    bool consistent = true;
    while (consistent && sat->propagated < sat->trail.count) {
        literal made_true = sat->trail.at[sat->propagated++];
        consistent =
            sat->theory.propagate(sat->theory.context, made_true) && propagate_clauses(sat, negated(made_true));
    }
    spend(sat->arena->search, 1 + 2 * (sat->propagated - first));
    return consistent;
}

static void put_in_heap(struct sat *sat, uint32_t place, uint32_t variable)
{
    sat->heap.at[place] = variable;
    sat->variables.at[variable].heap_place = place;
}

static float activity_at(const struct sat *sat, size_t place)
{
    return sat->variables.at[sat->heap.at[place]].activity;
}

/* Adds the variable if it is not there. */
static void sift_up(struct sat *sat, uint32_t variable)
{
    uint32_t place = sat->variables.at[variable].heap_place;
    if (place == NONE) {
        place = (uint32_t)sat->heap.count;
        APPEND(sat->arena, sat->heap, variable);
    }
    for (; place > 0 && activity_at(sat, (place - 1) / 2) < sat->variables.at[variable].activity;
         place = (place - 1) / 2)
        put_in_heap(sat, place, sat->heap.at[(place - 1) / 2]);
    put_in_heap(sat, place, variable);
}

static uint32_t pop_most_active(struct sat *sat)
{
    uint32_t top = sat->heap.at[0], last = sat->heap.at[--sat->heap.count], place = 0;
    for (uint32_t child = 1; child < sat->heap.count; place = child, child = 2 * child + 1) {
        child += child + 1 < sat->heap.count && activity_at(sat, child + 1) > activity_at(sat, child);
        if (activity_at(sat, child) <= sat->variables.at[last].activity)
            break;
        put_in_heap(sat, place, sat->heap.at[child]);
    }
    put_in_heap(sat, place, last);
    sat->variables.at[top].heap_place = NONE;
    return top;
}

static void backjump(struct sat *sat, uint32_t level)
{
    if (level >= sat->level_starts.count)
        return;
    size_t kept = sat->level_starts.at[level];
    sat->theory.withdraw(sat->theory.context, sat->trail.at + kept, sat->propagated - kept);
    while (sat->trail.count > kept) {
        literal undone = sat->trail.at[--sat->trail.count];
        struct sat_variable *variable = &sat->variables.at[undone / 2];
        sat->values.at[undone] = sat->values.at[negated(undone)] = 0;
        variable->phase = undone & 1;
        sat->undecided = MIN(sat->undecided, undone / 2);
        if (variable->activity > 0 && variable->heap_place == NONE)
            sift_up(sat, undone / 2);
    }
    sat->propagated = kept;
    sat->level_starts.count = level;
}

/* The false literals of a reason. */
static const literal *causes(const struct sat *sat, const struct reason *reason, uint32_t *count)
{
    *count = reason->at[1] == NONE ? sat->clauses.at[reason->at[0] + LENGTH] - 1 : 2;
    return reason->at[1] == NONE ? &sat->clauses.at[reason->at[0] + LITERALS + 1] : reason->at;
}

static void mark(struct sat *sat, uint32_t variable, uint8_t how)
{
    sat->variables.at[variable].mark = how;
    APPEND(sat->arena, sat->marked, variable);
}

static bool is_decision(const struct sat *sat, uint32_t variable)
{
    return sat->trail.at[sat->level_starts.at[sat->variables.at[variable].level - 1]] / 2 == variable;
}

/* Whether the other literals of the learned clause force this variable. */
static bool is_redundant(struct sat *sat, uint32_t variable, unsigned depth)
{
    const struct sat_variable *of = &sat->variables.at[variable];
    if (of->level == 0 || (depth && of->mark))
        return of->mark != NEEDED;
    bool redundant = depth < SAT_MINIMISING_DEPTH && !is_decision(sat, variable);
    uint32_t count;
    const literal *cause = causes(sat, &of->reason, &count);
    for (uint32_t i = 0; redundant && i < count; i++)
        redundant = is_redundant(sat, cause[i] / 2, depth + 1);
    if (depth)
        mark(sat, variable, redundant ? IN_CLAUSE : NEEDED);
    return redundant;
}

/* Takes a false literal into the clause that is being learned. Returns 1 if it is new and of the present level. */
static uint32_t take_in(struct sat *sat, literal cause)
{
    struct sat_variable *variable = &sat->variables.at[cause / 2];
    if (variable->mark || variable->level == 0)
        return 0;
    mark(sat, cause / 2, IN_CLAUSE);
    variable->activity += sat->bump;
    if (variable->heap_place != NONE)
        sift_up(sat, cause / 2);
    if (variable->level < sat->level_starts.count)
        APPEND(sat->arena, sat->learned, cause);
    return variable->level == sat->level_starts.count;
}

/* Resolves the conflict until one literal of the present level is left, which comes first in `learned`. */
static void analyse(struct sat *sat)
{
    sat->learned.count = 0;
    APPEND(sat->arena, sat->learned, NEVER);
    uint32_t open = take_in(sat, sat->falsified);
    const literal *last = sat->trail.at + sat->trail.count;
    for (const struct reason *reason = &sat->conflict;; reason = &sat->variables.at[*last / 2].reason) {
        uint32_t count;
        const literal *cause = causes(sat, reason, &count);
        for (uint32_t i = 0; i < count; i++)
            open += take_in(sat, cause[i]);
        while (!sat->variables.at[*--last / 2].mark)
            continue;
        if (--open == 0)
            break;
    }
    sat->learned.at[0] = negated(*last);
}

static uint32_t level_of(const struct sat *sat, literal of)
{
    return sat->variables.at[of / 2].level;
}

static void learn(struct sat *sat)
{
    analyse(sat);
    literal *clause = sat->learned.at;
    size_t length = 1;
    uint64_t levels = 0;
    for (size_t i = 1; i < sat->learned.count; i++) {
        literal kept = clause[i];
        if (is_redundant(sat, kept / 2, 0))
            continue;
        levels |= UINT64_C(1) << level_of(sat, kept) % 64;
        size_t place = length > 1 && level_of(sat, kept) > level_of(sat, clause[1]) ? 1 : length;
        clause[length++] = clause[place];
        clause[place] = kept;
    }
    spend(sat->arena->search, sat->marked.count);
    while (sat->marked.count)
        sat->variables.at[sat->marked.at[--sat->marked.count]].mark = UNMARKED;
    backjump(sat, length > 1 ? level_of(sat, clause[1]) : 0);
    imply(sat, clause[0], store(sat, clause, length, 1 + (uint32_t)__builtin_popcountll(levels)));
}

static void decay_activities(struct sat *sat)
{
    sat->bump *= 100.0F / SAT_DECAY_PERCENT;
    if (sat->bump < 0x1p100F)
        return;
    sat->bump *= 0x1p-100F;
    for (size_t i = 0; i < sat->variables.count; i++)
        sat->variables.at[i].activity *= 0x1p-100F;
}

/* At level 0, where no reason is looked at. Forgets the learned clauses of high glue in the older part of the store. */
static void reduce(struct sat *sat)
{
    for (struct watches *list = sat->watches.at; list < sat->watches.at + sat->watches.count; list++) {
        for (uint32_t i = list->count; i-- > 0;) {
            if (list->at[i].clause != NONE)
                list->at[i] = list->at[--list->count];
        }
    }
    size_t end = sat->clauses.count;
    spend(sat->arena->search, (end + sat->watches.count) / 4);
    sat->clauses.count = 0;
    for (size_t at = 0, length; at < end; at += LITERALS + length) {
        uint32_t glue = sat->clauses.at[at + GLUE];
        length = sat->clauses.at[at + LENGTH];
        MAKE_ROOM(sat->arena, sat->learned, length);
        memcpy(sat->learned.at, &sat->clauses.at[at + LITERALS], length * sizeof(literal));
        if (glue <= SAT_KEPT_GLUE || at > end - end / SAT_KEPT_SHARE)
            store(sat, sat->learned.at, length, glue);
    }
}

static uint64_t luby(uint64_t index)
{
    while (index & (index + 1))
        index -= (UINT64_C(1) << (63 - __builtin_clzll(index))) - 1;
    return (index + 1) / 2;
}

static void restart(struct sat *sat)
{
    backjump(sat, 0);
    sat->next_restart = sat->conflicts + SAT_RESTART_CONFLICTS * luby(++sat->restarts);
    if (sat->conflicts >= sat->next_reduction) {
        reduce(sat);
        sat->next_reduction = sat->conflicts + SAT_REDUCTION_CONFLICTS + sat->conflicts / SAT_REDUCTION_SHARE;
    }
}

/* NEVER if all have values. */
static literal next_decision(struct sat *sat)
{
    for (size_t i = 0; sat->level_starts.count < sat->wishes.count && i < sat->wishes.count; i++) {
        if (!sat->values.at[sat->wishes.at[i]])
            return sat->wishes.at[i];
    }
    uint32_t variable = 0;
    while (sat->values.at[2 * (size_t)variable] && sat->heap.count)
        variable = pop_most_active(sat);
    for (; sat->values.at[2 * (size_t)variable]; variable = sat->undecided++) {
        if (sat->undecided == sat->variables.count)
            return NEVER;
    }
    return 2 * variable + sat->variables.at[variable].phase;
}

enum sat_answer glv_sat_solve(struct sat *sat, uint64_t step_limit)
{
    while (!sat->contradicted && sat->arena->search->effort.steps < step_limit) {
        if (!propagate(sat)) {
            sat->contradicted = sat->level_starts.count == 0;
            if (!sat->contradicted)
                learn(sat);
            sat->conflicts++;
            decay_activities(sat);
        } else if (sat->conflicts >= sat->next_restart) {
            restart(sat);
        } else {
            literal decision = next_decision(sat);
            if (decision == NEVER)
                return SATISFIABLE;
            APPEND(sat->arena, sat->level_starts, (uint32_t)sat->trail.count);
            imply(sat, decision, reason_of(NEVER, NEVER));
        }
    }
    return sat->contradicted ? UNSATISFIABLE : SAT_UNDECIDED;
}
