/* Numbers a ledger's entries by deadline, each after those that must precede it. An entry inherits the deadline of one
 * that it must precede, and that gives a deadline even to a pending one. */
#include "base/sort.h"
#include "search/sums/audit.h"

#define VISITING (NONE - 1)

enum { MOST_COST = 9 };

struct visit {
    uint32_t entry;
    uint32_t precedence; /* the one being followed */
};

struct numbering {
    struct audit *audit;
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
    struct audit *audit = numbering->audit;
    const struct entry *entry = &numbering->entries[index];
    for (uint32_t at = numbering->first_into[index]; at != NONE; at = numbering->next_into[at]) {
        uint32_t first = numbering->numbers[numbering->precedences[at].first];
        audit->firsts[numbering->firsts++] = first;
        audit->steps[first].has_seconds = true;
    }
    audit->steps[numbering->count] =
        (struct step){entry->amount, entry->demand, index, numbering->firsts, entry->reason != NONE, false};
    audit->terms[numbering->count] = (struct term){entry->stime, deadline, NONE};
    numbering->numbers[index] = numbering->count++;
}

static enum outcome blame_path(const struct numbering *numbering, struct blame *blame)
{
    bool crowded = false;
    *blame = (struct blame){.culprit = numbering->entries[numbering->path.at[0].entry].event};
    for (size_t i = 0; !crowded && i < numbering->path.count; i++)
        glv_suspect(blame, numbering->precedences[numbering->path.at[i].precedence].reason, &crowded);
    blame->culprit = blame->suspect_count ? blame->suspects[0] : blame->culprit;
    blame->suspect_count = crowded ? 0 : blame->suspect_count;
    return OUTCOME_REFUTED;
}

static bool start_visit(struct numbering *numbering, uint32_t entry)
{
    numbering->numbers[entry] = VISITING;
    return PUSH(numbering->audit->pool, numbering->path, (struct visit){entry, numbering->first_into[entry]});
}

static enum outcome number_with_firsts(struct numbering *numbering, uint32_t root, struct blame *blame)
{
    int64_t deadline = numbering->entries[root].rtime;
    bool stored = start_visit(numbering, root);
    while (stored && numbering->path.count) {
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
            return blame_path(numbering, blame);
        else
            stored = start_visit(numbering, first);
    }
    return stored ? OUTCOME_FOUND : OUTCOME_STOPPED;
}

/* Pending entries that nothing follows stay optional. Those of one amount stand together, by start, and the large
 * amounts come first, since small ones serve more purposes and are better kept. */
static bool number_optional(struct numbering *numbering, uint32_t *order, uint32_t count)
{
    struct pool *pool = numbering->audit->pool;
    const struct entry *entries = numbering->entries;
    uint32_t left = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (numbering->numbers[order[i]] == NONE)
            order[left++] = order[i];
    }
    int64_t *keys = NEW(pool, int64_t, left);
    uint32_t *places = NEW(pool, uint32_t, left);
    if (!keys || !places || !SORT_BY(pool->budget, order, left, entries, stime))
        return false;
    for (uint32_t i = 0; i < left; i++) {
        int64_t amount = entries[order[i]].amount;
        keys[i] = amount < 0 ? 2 * amount + 1 : -2 * amount;
        places[i] = i;
        int64_t unit = (amount < 0 ? -amount : amount) / MOST_COST + 1;
        numbering->audit->unit = unit > numbering->audit->unit ? unit : numbering->audit->unit;
    }
    if (!glv_sort(pool->budget, places, left, keys, sizeof *keys))
        return false;
    for (uint32_t i = 0; i < left; i++)
        assign(numbering, order[places[i]], INT64_MAX);
    return true;
}

static bool order_demands(struct audit *audit)
{
    audit->rising = true;
    for (uint32_t step = 0; step < audit->agenda.total; step++)
        audit->rising &= audit->steps[step].amount >= 0;
    for (uint32_t step = 0; audit->rising && step < audit->agenda.due; step++) {
        if (audit->steps[step].observer && !PUSH(audit->pool, audit->by_demand, step))
            return false;
    }
    return SORT_BY(audit->pool->budget, audit->by_demand.at, audit->by_demand.count, audit->steps, demand);
}

/* A step and all before it precede every observer that starts after its deadline, so together with whatever else has
 * been taken they must fit under the least of those observers' demands. */
static bool measure_slack(struct audit *audit)
{
    const struct agenda *agenda = &audit->agenda;
    bool pending = agenda->total > agenda->due;
    if (!audit->by_demand.count)
        return true;
    audit->slack = NEW(audit->pool, int64_t, (size_t)agenda->due << pending);
    if (!audit->slack)
        return false;
    audit->least_slack = pending ? audit->slack + agenda->due : NULL;
    int64_t sum = audit->initial;
    for (uint32_t step = 0; step < agenda->due; step++)
        sum += audit->steps[step].amount;
    int64_t demand = 2 * LEDGER_RANGE;
    int64_t least = INT64_MAX;
    uint32_t observer = NONE;
    for (uint32_t step = agenda->due, rank = agenda->due; step-- > 0; sum -= audit->steps[step].amount) {
        for (; rank > agenda->started_by[step]; rank--) {
            const struct step *later = &audit->steps[agenda->by_start[rank - 1]];
            observer = later->observer && later->demand < demand ? agenda->by_start[rank - 1] : observer;
            demand = observer == NONE ? demand : audit->steps[observer].demand;
        }
        audit->slack[step] = demand - sum;
        const struct step *own = &audit->steps[step];
        if (demand < sum || (own->observer && demand < own->demand + own->amount))
            audit->impossible = (struct scope){observer, 0, demand < sum ? NONE : step, false};
        least = audit->slack[step] < least ? audit->slack[step] : least;
        if (pending)
            audit->least_slack[step] = least;
    }
    return true;
}

/* An observer must have room for all that falls due before it starts, and also for the rest of its firsts. This is how
 * a listing that lacks an element shows. */
static bool weigh_firsts(struct audit *audit)
{
    const struct agenda *agenda = &audit->agenda;
    if (!audit->by_demand.count || !audit->ledger->precedences.count || audit->impossible.centre != NONE)
        return true;
    uint32_t *weighed_for = NEW_ZEROED(audit->pool, uint32_t, agenda->due);
    int64_t settled = audit->initial;
    for (uint32_t rank = 0, before = 0; weighed_for && rank < agenda->due && audit->impossible.centre == NONE; rank++) {
        uint32_t step = agenda->by_start[rank];
        for (; audit->terms[before].deadline < audit->terms[step].stime; before++)
            settled += audit->steps[before].amount;
        int64_t sum = settled;
        for (uint32_t at = firsts_start(audit, step); at < audit->steps[step].firsts_end; at++) {
            uint32_t first = audit->firsts[at];
            sum += first >= before && weighed_for[first] != rank + 1 ? audit->steps[first].amount : 0;
            weighed_for[first] = rank + 1;
        }
        if (audit->steps[step].observer && audit->steps[step].demand < sum)
            audit->impossible = (struct scope){step, 0, NONE, false};
    }
    glv_free(audit->pool, weighed_for);
    return weighed_for != NULL;
}

enum outcome glv_number_steps(struct audit *audit, struct blame *blame)
{
    const struct ledger *ledger = audit->ledger;
    uint32_t count = (uint32_t)ledger->entries.count;
    size_t precedences = ledger->precedences.count;
    struct numbering numbering = {audit, ledger->entries.at, .precedences = ledger->precedences.at};
    uint32_t *order = precedences < VISITING ? NEW(audit->pool, uint32_t, 3 * (size_t)count + precedences) : NULL;
    audit->steps = NEW(audit->pool, struct step, count);
    audit->terms = NEW(audit->pool, struct term, count);
    audit->firsts = NEW(audit->pool, uint32_t, precedences);
    if (!order || !audit->steps || !audit->terms || !audit->firsts || !effort_spend(audit->effort, count + precedences))
        return OUTCOME_STOPPED;
    numbering.numbers = memset(order + count, 0xff, 2 * (size_t)count * sizeof *order);
    numbering.first_into = numbering.numbers + count;
    numbering.next_into = numbering.first_into + count;
    for (uint32_t at = 0; at < precedences; at++) {
        numbering.next_into[at] = numbering.first_into[numbering.precedences[at].second];
        numbering.first_into[numbering.precedences[at].second] = at;
    }
    uint32_t returned = 0;
    for (uint32_t index = 0, pending = count; index < count; index++)
        order[numbering.entries[index].pending ? --pending : returned++] = index;
    enum outcome outcome =
        SORT_BY(audit->pool->budget, order, returned, numbering.entries, rtime) ? OUTCOME_FOUND : OUTCOME_STOPPED;
    for (uint32_t i = 0; outcome == OUTCOME_FOUND && i < returned; i++)
        outcome = numbering.numbers[order[i]] == NONE ? number_with_firsts(&numbering, order[i], blame) : outcome;
    if (outcome != OUTCOME_FOUND)
        return outcome;
    audit->agenda = (struct agenda){audit->pool, audit->terms, numbering.count, count, .timed = true};
    audit->memo.effort = audit->effort;
    audit->impossible.centre = NONE;
    if (!number_optional(&numbering, order + returned, count - returned))
        return OUTCOME_STOPPED;
    glv_free(audit->pool, order);
    return glv_agenda_start(&audit->agenda) && order_demands(audit) && measure_slack(audit) && weigh_firsts(audit)
               ? OUTCOME_FOUND
               : OUTCOME_STOPPED;
}
