#include "search/sums/sums.h"

#include "base/sort.h"
#include "search/sums/audit.h"
#include "search/ties.h"

enum { WORTH_AN_EXCERPT = 32 };

static enum outcome search(struct attempt *attempt, struct audit *audit)
{
    if (audit->impossible.centre != NONE) {
        attempt->blame.culprit = audit->ledger->entries.at[audit->steps[audit->impossible.centre].entry].reason;
        glv_refute_excerpt(audit, audit->impossible, 0, &attempt->blame); /* for suspects */
        return OUTCOME_REFUTED;
    }
    audit->pace = glv_pace_for(attempt, audit->agenda.total);
    uint64_t suspect_steps = audit->agenda.total > WORTH_AN_EXCERPT ? audit->pace.least_refute_at : 0;
    return glv_descend_to_verdict(glv_descent_of(audit), attempt, suspect_steps);
}

static bool has_ties(const struct ledger *ledger)
{
    const struct entry *entries = ledger->entries.at;
    bool tied = false;
    for (size_t i = 0; !tied && i < ledger->precedences.count; i++)
        tied = entries[ledger->precedences.at[i].first].rtime == entries[ledger->precedences.at[i].second].rtime;
    return tied;
}

/* Entries with equal deadlines are numbered in the ledger's order. False if memory is refused. */
static bool break_ties(struct attempt *attempt, struct ledger *ledger)
{
    uint32_t count = (uint32_t)ledger->entries.count;
    int64_t *phases = glv_spread_ties(attempt->pool, attempt->object);
    uint32_t *order = NEW(attempt->pool, uint32_t, 2 * (size_t)count);
    struct entry *entries = NEW(attempt->pool, struct entry, count);
    if (!phases || !order || !entries)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        order[i] = i;
        phases[i] = phases[ledger->entries.at[i].event];
    }
    if (!glv_sort(attempt->pool->budget, order, count, phases, sizeof *phases))
        return false;
    uint32_t *places = order + count;
    for (uint32_t i = 0; i < count; i++) {
        entries[i] = ledger->entries.at[order[i]];
        places[order[i]] = i;
    }
    memcpy(ledger->entries.at, entries, count * sizeof *entries);
    for (size_t i = 0; i < ledger->precedences.count; i++) {
        struct precedence *precedence = &ledger->precedences.at[i];
        precedence->first = places[precedence->first];
        precedence->second = places[precedence->second];
        precedence->observer = precedence->observer == NONE ? NONE : places[precedence->observer];
    }
    glv_free(attempt->pool, phases);
    glv_free(attempt->pool, order);
    glv_free(attempt->pool, entries);
    return true;
}

enum outcome glv_open_audit(struct attempt *attempt, struct ledger *ledger, struct audit *audit)
{
    bool counter = attempt->object->model->id == MODEL_COUNTER;
    *ledger = (struct ledger){.carriers = NULL};
    *audit = (struct audit){ledger, attempt->effort, .pool = attempt->pool};
    enum outcome outcome = counter ? OUTCOME_FOUND : glv_check_growth(attempt);
    if (outcome == OUTCOME_FOUND)
        outcome = glv_fill_ledger(attempt, ledger);
    if (outcome == OUTCOME_FOUND && !counter)
        outcome = glv_add_memberships(attempt, ledger);
    if (outcome == OUTCOME_FOUND && has_ties(ledger) && !break_ties(attempt, ledger))
        outcome = OUTCOME_STOPPED;
    return outcome == OUTCOME_FOUND ? glv_number_steps(audit, &attempt->blame) : outcome;
}

enum outcome glv_decide_by_sums(struct attempt *attempt)
{
    struct ledger ledger;
    struct audit audit;
    enum outcome outcome = glv_open_audit(attempt, &ledger, &audit);
    if (outcome == OUTCOME_FOUND)
        outcome = search(attempt, &audit);
    for (size_t i = 0; outcome == OUTCOME_FOUND && i < audit.trail.count; i++)
        attempt->order[attempt->ordered++] = ledger.entries.at[audit.steps[audit.trail.at[i]].entry].event;
    return outcome;
}
