/* Refutes a ledger from a few of its observers, so that a late violation costs no search of all that came before.
 *
 * With all other results forgotten, an entry that returned before any of the few started is just part of the initial
 * sum, one that starts after they all returned is of no concern, and one that returns after them may as well be
 * pending.
 *
 * Or the excerpt starts at an anchor, an earlier observer, from the sum that it demands. Entries that overlap the
 * anchor, or are pending, may or may not be in that sum, so they are all offered again as pending. */
#include "search/sums/audit.h"

struct excerpt {
    const struct audit *whole;
    struct pool pool;
    struct ledger ledger;
    int64_t initial;
    uint32_t *numbers; /* for each entry of the whole, its number here, or NONE */
    bool *heeded;      /* for each entry of the whole, whether its results count */
    int64_t from;
    int64_t to;
    struct blame blame;
    bool crowded;
};

static void heed(struct excerpt *excerpt, uint32_t step)
{
    const struct entry *entry = &excerpt->whole->ledger->entries.at[excerpt->whole->steps[step].entry];
    if (entry->pending)
        return;
    excerpt->heeded[excerpt->whole->steps[step].entry] = true;
    excerpt->from = entry->stime < excerpt->from ? entry->stime : excerpt->from;
    excerpt->to = entry->rtime > excerpt->to ? entry->rtime : excerpt->to;
}

/* The last observer that returned before the excerpt starts. */
static const struct entry *find_anchor(const struct excerpt *excerpt, uint32_t step)
{
    while (step-- > 0) {
        const struct entry *entry = &excerpt->whole->ledger->entries.at[excerpt->whole->steps[step].entry];
        if (entry->reason != NONE && entry->rtime < excerpt->from)
            return entry;
    }
    return NULL;
}

static bool copy_entries(struct excerpt *excerpt, const struct entry *anchor)
{
    const struct ledger *whole = excerpt->whole->ledger;
    excerpt->initial = anchor ? anchor->demand + anchor->amount : 0;
    glv_suspect(&excerpt->blame, anchor ? anchor->reason : NONE, &excerpt->crowded);
    for (uint32_t index = 0; index < whole->entries.count; index++) {
        struct entry entry = whole->entries.at[index];
        excerpt->numbers[index] = NONE;
        if (!anchor && entry.rtime < excerpt->from)
            excerpt->initial += entry.amount;
        if (entry.rtime < (anchor ? anchor->stime : excerpt->from) || entry.stime > excerpt->to ||
            &whole->entries.at[index] == anchor || (!entry.amount && !excerpt->heeded[index]))
            continue;
        entry.reason = excerpt->heeded[index] ? entry.reason : NONE;
        entry.pending |= entry.rtime > excerpt->to || (anchor && entry.stime <= anchor->rtime);
        glv_suspect(&excerpt->blame, entry.reason, &excerpt->crowded);
        excerpt->numbers[index] = (uint32_t)excerpt->ledger.entries.count;
        if (!PUSH(&excerpt->pool, excerpt->ledger.entries, entry))
            return false;
    }
    return true;
}

/* A precedence makes its first entry happen here, which one that overlaps the anchor need not. */
static bool copy_precedences(struct excerpt *excerpt, const struct entry *anchor)
{
    const struct ledger *whole = excerpt->whole->ledger;
    for (size_t i = 0; i < whole->precedences.count; i++) {
        struct precedence precedence = whole->precedences.at[i];
        if (anchor && whole->entries.at[precedence.first].stime <= anchor->rtime)
            continue;
        precedence.first = excerpt->numbers[precedence.first];
        precedence.second = excerpt->numbers[precedence.second];
        if (precedence.first == NONE || precedence.second == NONE ||
            (precedence.observer != NONE && !excerpt->heeded[precedence.observer]) ||
            (excerpt->ledger.entries.at[precedence.first].pending &&
             excerpt->ledger.entries.at[precedence.second].pending))
            continue;
        glv_suspect(&excerpt->blame, precedence.reason, &excerpt->crowded);
        if (!PUSH(&excerpt->pool, excerpt->ledger.precedences, precedence))
            return false;
    }
    return true;
}

static enum outcome search_excerpt(struct excerpt *excerpt, struct scope scope, uint64_t steps)
{
    const struct audit *whole = excerpt->whole;
    excerpt->numbers = NEW(&excerpt->pool, uint32_t, whole->agenda.total);
    excerpt->heeded = NEW_ZEROED(&excerpt->pool, bool, whole->agenda.total);
    if (!excerpt->numbers || !excerpt->heeded || !effort_spend(whole->effort, whole->agenda.total / 16))
        return OUTCOME_STOPPED;
    uint32_t first = scope.centre > scope.reach ? scope.centre - scope.reach : 0;
    for (uint32_t step = first; step < whole->agenda.due && step <= scope.centre + (uint64_t)scope.reach; step++)
        heed(excerpt, step);
    if (scope.also != NONE)
        heed(excerpt, scope.also);
    const struct entry *anchor = scope.anchored ? find_anchor(excerpt, first) : NULL;
    if ((scope.anchored && !anchor) || excerpt->from > excerpt->to)
        return OUTCOME_PASS;
    if (!copy_entries(excerpt, anchor) || !copy_precedences(excerpt, anchor))
        return OUTCOME_STOPPED;
    struct audit part = {&excerpt->ledger, whole->effort, &excerpt->pool, glv_plain_pace(whole->effort, steps),
                         .initial = excerpt->initial};
    struct blame cycle;
    enum outcome outcome = glv_number_steps(&part, &cycle);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    return part.impossible.centre == NONE ? glv_descend(glv_descent_of(&part)) : OUTCOME_REFUTED;
}

enum outcome glv_refute_excerpt(const struct audit *audit, struct scope scope, uint64_t steps, struct blame *blame)
{
    struct excerpt excerpt = {audit, pool_of(audit->pool->budget), .from = INT64_MAX, .to = INT64_MIN};
    enum outcome outcome = search_excerpt(&excerpt, scope, steps);
    glv_pool_release(&excerpt.pool);
    if (outcome != OUTCOME_REFUTED)
        return outcome == OUTCOME_STOPPED ? outcome : OUTCOME_PASS;
    uint32_t reason = audit->ledger->entries.at[audit->steps[scope.centre].entry].reason;
    excerpt.blame.culprit = reason == NONE ? blame->culprit : reason;
    excerpt.blame.suspect_count = excerpt.crowded ? 0 : excerpt.blame.suspect_count;
    *blame = excerpt.blame;
    return outcome;
}

/* Where the audit got furthest, it could not take its target, or else not without passing the least demand left. */
enum outcome glv_refute_by_excerpts(const void *search, uint64_t steps, struct blame *blame)
{
    const struct audit *audit = search;
    uint64_t start = audit->effort->steps;
    uint32_t other = audit->least_there == audit->pace.furthest ? NONE : audit->least_there;
    enum outcome outcome = OUTCOME_PASS;
    if (other != NONE)
        outcome = glv_refute_excerpt(audit, (struct scope){other, 0, NONE, false}, steps / 4, blame);
    for (uint32_t reach = 0; outcome == OUTCOME_PASS && reach < audit->agenda.due; reach = 3 * reach + 2) {
        outcome =
            glv_refute_excerpt(audit, (struct scope){audit->pace.furthest, reach, other, false}, steps / 4, blame);
        if (outcome == OUTCOME_PASS && audit->agenda.total > audit->agenda.due)
            outcome =
                glv_refute_excerpt(audit, (struct scope){audit->pace.furthest, reach, other, true}, steps / 4, blame);
        if (audit->effort->steps - start > steps)
            break;
    }
    return outcome;
}
