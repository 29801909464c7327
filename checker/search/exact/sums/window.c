/* Refutes a history of sums from a few of its observers.
 *
 * With all other results forgotten, an entry that returned before any of the few started is just part of the initial
 * sum, one that starts after they all returned is of no concern, and one that returns after them may as well be
 * pending.
 *
 * Or the window starts at an anchor, an earlier observer, from the sum that it demands. Entries that overlap the
 * anchor, or are pending, may or may not be in that sum, so they are all offered again as pending. */
#include "search/exact/sums/sums.h"

struct sum_cut {
    const struct sums *whole;
    struct arena *arena;
    struct sum_history part;
    int64_t initial;
    uint32_t *numbers; /* for each entry of the whole, its number here, or NONE */
    bool *kept;        /* for each entry of the whole, whether its results count */
    int64_t from;
    int64_t to;
    struct conflict conflict;
};

static void keep_results(struct sum_cut *cut, uint32_t action)
{
    const struct entry *entry = entry_of(cut->whole, action);
    if (entry->pending)
        return;
    cut->kept[cut->whole->summands[action].entry] = true;
    cut->from = MIN(cut->from, entry->stime);
    cut->to = MAX(cut->to, entry->rtime);
}

/* The last observer that returned before the window starts. */
static const struct entry *find_anchor(const struct sum_cut *cut, uint32_t action)
{
    while (action-- > 0) {
        const struct entry *entry = entry_of(cut->whole, action);
        if (entry->reason != NONE && entry->rtime < cut->from)
            return entry;
    }
    return NULL;
}

static void copy_entries(struct sum_cut *cut, const struct entry *anchor)
{
    const struct sum_history *whole = cut->whole->history;
    cut->initial = anchor ? anchor->demand + anchor->amount : 0;
    glv_add_suspect(&cut->conflict, anchor ? anchor->reason : NONE);
    for (uint32_t index = 0; index < whole->entries.count; index++) {
        struct entry entry = whole->entries.at[index];
        if (!anchor && entry.rtime < cut->from)
            cut->initial += entry.amount;
        if (entry.rtime < (anchor ? anchor->stime : cut->from) || entry.stime > cut->to ||
            &whole->entries.at[index] == anchor || (!entry.amount && !cut->kept[index]))
            continue;
        entry.reason = cut->kept[index] ? entry.reason : NONE;
        entry.pending |= entry.rtime > cut->to || (anchor && entry.stime <= anchor->rtime);
        glv_add_suspect(&cut->conflict, entry.reason);
        cut->numbers[index] = (uint32_t)cut->part.entries.count;
        APPEND(cut->arena, cut->part.entries, entry);
    }
}

/* A precedence makes its first entry happen here, which one that overlaps the anchor need not. */
static void copy_precedences(struct sum_cut *cut, const struct entry *anchor)
{
    const struct sum_history *whole = cut->whole->history;
    for (size_t i = 0; i < whole->precedences.count; i++) {
        struct precedence edge = whole->precedences.at[i];
        if (anchor && whole->entries.at[edge.first].stime <= anchor->rtime)
            continue;
        edge.first = cut->numbers[edge.first];
        edge.second = cut->numbers[edge.second];
        if (edge.first == NONE || edge.second == NONE || (edge.observer != NONE && !cut->kept[edge.observer]) ||
            (cut->part.entries.at[edge.first].pending && cut->part.entries.at[edge.second].pending))
            continue;
        glv_add_suspect(&cut->conflict, edge.reason);
        APPEND(cut->arena, cut->part.precedences, edge);
    }
}

bool glv_refute_scope(const struct sums *sums, struct scope scope, uint64_t steps, struct conflict *conflict)
{
    SCRATCH(scratch, sums->problem->search);
    uint32_t total = sums->frontier.total, first = scope.centre - MIN(scope.reach, scope.centre);
    uint32_t reason = entry_of(sums, scope.centre)->reason;
    struct sum_cut cut = {sums,
                          &scratch,
                          .numbers = glv_alloc_none(&scratch, total),
                          .kept = ALLOC_ZEROED(&scratch, bool, total),
                          .from = INT64_MAX,
                          .to = INT64_MIN,
                          .conflict.culprit = reason == NONE ? conflict->culprit : reason};
    spend(scratch.search, total / 16);
    for (uint32_t action = first; action < sums->frontier.required && action <= scope.centre + (uint64_t)scope.reach;
         action++)
        keep_results(&cut, action);
    if (scope.also != NONE)
        keep_results(&cut, scope.also);
    const struct entry *anchor = scope.anchored ? find_anchor(&cut, first) : NULL;
    if ((scope.anchored && !anchor) || cut.from > cut.to)
        return false;
    copy_entries(&cut, anchor);
    copy_precedences(&cut, anchor);
    struct sums part = {sums->problem, &scratch, &cut.part, .initial = cut.initial};
    struct conflict cycle;
    if (!glv_prepare_sums(&part, &cycle) && part.impossible.centre == NONE &&
        glv_dfs_backtrack(&part.dfs, steps) != DFS_EXHAUSTED)
        return false;
    *conflict = cut.conflict;
    return true;
}

/* Where the search got furthest, it could not take its target, or else not without passing the least demand left. */
bool glv_refute_sums_window(const void *client, struct window window, struct conflict *conflict)
{
    const struct sums *sums = client;
    uint32_t other = sums->least_there == window.centre ? NONE : sums->least_there;
    uint64_t steps = window.steps / 2;
    return (other != NONE && window.reach == 0 &&
            glv_refute_scope(sums, (struct scope){other, 0, NONE, false}, steps, conflict)) ||
           glv_refute_scope(sums, (struct scope){window.centre, window.reach, other, false}, steps, conflict) ||
           (has_pending(&sums->frontier) &&
            glv_refute_scope(sums, (struct scope){window.centre, window.reach, other, true}, steps, conflict));
}
