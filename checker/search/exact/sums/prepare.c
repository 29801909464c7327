/* Prepares the subset-sum search. Numbers the entries by deadline, each after those that must precede it. An entry
 * inherits the deadline of one that it must precede, and that gives a deadline even to a pending one. */
#include "search/exact/sums/sums.h"

#define VISITING (NONE - 1)

struct visit {
    uint32_t entry;
    uint32_t precedence; /* the one being followed */
};

struct numbering {
    struct sums *sums;
    struct arena *scratch;
    const struct entry *entries;
    const struct precedence *precedences;
    uint32_t *first_into; /* for each entry, a list of precedences */
    uint32_t *next_into;
    uint32_t *numbers;
    uint32_t count;
    uint32_t firsts;
    VECTOR(struct visit) path;
};

static void assign(struct numbering *numbering, uint32_t index, int64_t deadline)
{
    struct sums *sums = numbering->sums;
    const struct entry *entry = &numbering->entries[index];
    for (uint32_t at = numbering->first_into[index]; at != NONE; at = numbering->next_into[at]) {
        uint32_t first = numbering->numbers[numbering->precedences[at].first];
        sums->firsts[numbering->firsts++] = first;
        sums->summands[first].has_seconds = true;
    }
    sums->summands[numbering->count] =
        (struct summand){entry->amount, entry->demand, index, numbering->firsts, entry->reason != NONE, false};
    sums->intervals[numbering->count] = (struct interval){entry->stime, deadline, NONE};
    numbering->numbers[index] = numbering->count++;
}

static bool conflict_of_path(const struct numbering *numbering, struct conflict *conflict)
{
    *conflict = (struct conflict){.culprit = numbering->entries[numbering->path.at[0].entry].event};
    for (size_t i = 0; !conflict->abandoned && i < numbering->path.count; i++) {
        glv_add_to_core(conflict, numbering->precedences[numbering->path.at[i].precedence].reason);
        conflict->culprit = conflict->core_size ? conflict->core[0] : conflict->culprit;
    }
    return true;
}

static void start_visit(struct numbering *numbering, uint32_t entry)
{
    numbering->numbers[entry] = VISITING;
    APPEND(numbering->scratch, numbering->path, (struct visit){entry, numbering->first_into[entry]});
}

/* True if it finds a cycle. */
static bool number_with_firsts(struct numbering *numbering, uint32_t root, struct conflict *conflict)
{
    int64_t deadline = numbering->entries[root].rtime;
    start_visit(numbering, root);
    while (numbering->path.count) {
        struct visit *visit = &numbering->path.at[numbering->path.count - 1];
        if (visit->precedence == NONE) {
            assign(numbering, visit->entry, deadline);
            numbering->path.count--;
            continue;
        }
        uint32_t first = numbering->precedences[visit->precedence].first;
        if (numbering->numbers[first] < VISITING)
            visit->precedence = numbering->next_into[visit->precedence];
        else if (numbering->numbers[first] == VISITING || numbering->entries[first].stime > deadline)
            return conflict_of_path(numbering, conflict);
        else
            start_visit(numbering, first);
    }
    return false;
}

/* Pending entries that nothing follows stay optional. Those of one amount stand together, by start, and the large
 * amounts come first, since small ones serve more purposes and are better kept. */
static void number_optional(struct numbering *numbering, uint32_t *order, uint32_t count)
{

    const struct entry *entries = numbering->entries;
    uint32_t left = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (numbering->numbers[order[i]] == NONE)
            order[left++] = order[i];
    }
    int64_t *keys = ALLOC(numbering->scratch, int64_t, left);
    SORT(numbering->scratch->search, order, left, entries, stime);
    for (uint32_t i = 0; i < left; i++) {
        int64_t amount = entries[order[i]].amount;
        keys[i] = amount < 0 ? 2 * amount + 1 : -2 * amount;

        numbering->sums->unit = MAX(numbering->sums->unit, MAX(amount, -amount) / SUMS_MOST_COST + 1);
    }
    const uint32_t *places = SORTED_KEYS(numbering->scratch, left, keys);
    for (uint32_t i = 0; i < left; i++)
        assign(numbering, order[places[i]], INT64_MAX);
}

static void order_demands(struct sums *sums)
{
    sums->rising = true;
    for (uint32_t action = 0; action < sums->frontier.total; action++)
        sums->rising &= sums->summands[action].amount >= 0;
    for (uint32_t action = 0; sums->rising && action < sums->frontier.required; action++) {
        if (sums->summands[action].observer)
            APPEND(sums->arena, sums->by_demand, action);
    }
    SORT(sums->arena->search, sums->by_demand.at, sums->by_demand.count, sums->summands, demand);
}

/* For an observer that has no room for what must precede it, with `other`'s demand unless that is NONE. Only a
 * counter's precedences rest on no further results. */
static bool conflict_of_observer(const struct sums *sums, uint32_t observer, uint32_t other, struct conflict *conflict)
{
    start_conflict_with(conflict, entry_of(sums, observer)->reason,
                        other == NONE ? NONE : entry_of(sums, other)->reason);
    if (sums->problem->object->model->shape != SHAPE_SUM)
        abandon_core(conflict);
    return true;
}

/* An action and all before it precede every observer that starts after its deadline, so together with whatever else has
 * been taken they must fit under the least of those observers' demands. True if they cannot. */
static bool measure_slack(struct sums *sums, struct conflict *conflict)
{
    const struct frontier *frontier = &sums->frontier;
    bool pending = frontier->total > frontier->required;
    bool refuted = false;
    if (!sums->by_demand.count)
        return false;
    sums->slack = ALLOC(sums->arena, int64_t, (size_t)frontier->required << pending);
    sums->least_slack = pending ? sums->slack + frontier->required : NULL;
    int64_t sum = 0;
    for (uint32_t action = 0; action < frontier->required; action++)
        sum += sums->summands[action].amount;
    int64_t demand = 2 * SUM_RANGE;
    int64_t least = INT64_MAX;
    uint32_t observer = NONE;
    for (uint32_t action = frontier->required, rank = frontier->required; action-- > 0;
         sum -= sums->summands[action].amount) {
        for (; rank > frontier->started_by[action]; rank--) {
            const struct summand *later = &sums->summands[frontier->by_start[rank - 1]];
            observer = later->observer && later->demand < demand ? frontier->by_start[rank - 1] : observer;
            demand = observer == NONE ? demand : sums->summands[observer].demand;
        }
        sums->slack[action] = demand - sum;
        const struct summand *own = &sums->summands[action];
        if (demand < sum || (own->observer && demand < own->demand + own->amount))
            refuted = conflict_of_observer(sums, observer, demand < sum ? NONE : action, conflict);
        least = MIN(least, sums->slack[action]);
        if (pending)
            sums->least_slack[action] = least;
    }
    return refuted;
}

/* An observer must have room for all that is due before it starts, and also for the rest of its firsts. This is how
 * a listing that lacks an element shows. */
static bool weigh_firsts(const struct sums *sums, struct conflict *conflict)
{
    const struct frontier *frontier = &sums->frontier;
    if (!sums->by_demand.count || !sums->history->precedences.count)
        return false;
    SCRATCH(scratch, sums->arena->search);
    uint32_t *weighed_for = ALLOC_ZEROED(&scratch, uint32_t, frontier->required);
    int64_t settled = 0;
    for (uint32_t rank = 0, before = 0; rank < frontier->required; rank++) {
        uint32_t action = frontier->by_start[rank];
        for (; sums->intervals[before].deadline < sums->intervals[action].stime; before++)
            settled += sums->summands[before].amount;
        int64_t sum = settled;
        for (uint32_t at = firsts_start(sums, action); at < sums->summands[action].firsts_end; at++) {
            uint32_t first = sums->firsts[at];
            sum += first >= before && weighed_for[first] != rank + 1 ? sums->summands[first].amount : 0;
            weighed_for[first] = rank + 1;
        }
        if (sums->summands[action].observer && sums->summands[action].demand < sum)
            return conflict_of_observer(sums, action, NONE, conflict);
    }
    return false;
}

/* Returns how many entries are required; NONE if it finds a cycle. */
static uint32_t number_entries(struct sums *sums, struct conflict *conflict)
{
    SCRATCH(scratch, sums->arena->search);
    const struct sum_history *history = sums->history;
    uint32_t count = (uint32_t)history->entries.count, returned = 0;
    size_t precedences = history->precedences.count;
    uint32_t *order = glv_alloc_none(&scratch, 3 * (size_t)count + precedences);
    struct numbering numbering = {sums, &scratch, history->entries.at, history->precedences.at,
                                  .numbers = order + count};
    numbering.first_into = numbering.numbers + count;
    numbering.next_into = numbering.first_into + count;
    for (uint32_t at = 0; at < precedences; at++) {
        numbering.next_into[at] = numbering.first_into[numbering.precedences[at].second];
        numbering.first_into[numbering.precedences[at].second] = at;
    }
    for (uint32_t index = 0, pending = count; index < count; index++)
        order[numbering.entries[index].pending ? --pending : returned++] = index;
    SORT(scratch.search, order, returned, numbering.entries, rtime);
    for (uint32_t i = 0; i < returned; i++) {
        if (numbering.numbers[order[i]] == NONE && number_with_firsts(&numbering, order[i], conflict))
            return NONE;
    }
    uint32_t required = numbering.count;
    number_optional(&numbering, order + returned, count - returned);
    return required;
}

bool glv_prepare_sums(struct sums *sums, struct conflict *conflict)
{
    size_t count = sums->history->entries.count, precedences = sums->history->precedences.count;
    must(sums->arena->search, precedences < VISITING);
    spend(sums->arena->search, count + precedences);
    sums->summands = ALLOC(sums->arena, struct summand, count);
    sums->intervals = ALLOC(sums->arena, struct interval, count);
    sums->firsts = ALLOC(sums->arena, uint32_t, precedences);
    uint32_t required = number_entries(sums, conflict);
    if (required == NONE)
        return true;
    sums->frontier = glv_frontier(sums->arena, sums->intervals, required, (uint32_t)count, true);
    sums->dfs = glv_dfs(&glv_sums_client, sums, sums->problem, &sums->frontier);
    sums->least_there = NONE;
    order_demands(sums);
    return measure_slack(sums, conflict) || weigh_firsts(sums, conflict);
}
