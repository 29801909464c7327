/* A monitor is exact when each value is added once, every removal is checked and real time is the only order. Any other
 * history is approached from both sides.
 *
 * To refute it, it is loosened: so is dropped, the adds of one merge are independent, repeated values and results that
 * no monitor knows are left out, and each stray may leave as soon as some wild removal has started. An execution of the
 * history is one of the loose history too, since taking all calls on some values out of an execution of these types
 * leaves an execution. The strays that are in the way even then must each have a wild removal of their own.
 *
 * To find a witness, it is tightened: calls that touch are pulled apart, and each wild removal is told what it took.
 * That is a guess, so a failure proves nothing, and the search of repair.c is next. */
#include "search/container/container.h"

#include "search/weave.h"

enum { MAX_GUESSES = 8, MAX_COUNTED = 4 };

struct study {
    const struct discipline *discipline;
    struct pool pool;
    struct calls calls;
    struct layout layout;
    uint32_t *takers; /* by item: the wild removal that a stray is given */
};

static enum outcome place_all(struct study *study)
{
    bool peeks = study->calls.first_peek && study->discipline->place_peeks;
    return (peeks ? study->discipline->place_peeks : study->discipline->place)(&study->calls, &study->layout);
}

/* Requires the layout that `place` made. */
static enum outcome find_takers(struct study *study)
{
    const struct calls *calls = &study->calls;
    struct pool pool = pool_of(study->pool.budget);
    struct dues dues;
    bool ready = effort_spend(calls->attempt->effort, calls->object->count) &&
                 glv_dues_init(&dues, &pool, calls, &study->layout) &&
                 study->discipline->doom(calls, &study->layout, &dues);
    enum outcome outcome = ready ? glv_strays_match(calls, &dues, study->takers) : OUTCOME_STOPPED;
    glv_pool_release(&pool);
    return outcome;
}

static enum outcome gather(struct study *study, struct attempt *attempt, bool untie)
{
    glv_pool_release(&study->pool);
    enum outcome outcome = glv_calls_gather(&study->calls, attempt, &study->pool, untie);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    if (!glv_layout_init(&study->layout, &study->calls, study->discipline->rank))
        return OUTCOME_STOPPED;
    return OUTCOME_FOUND;
}

/* Gathers the calls and lays out the loose history. */
static enum outcome survey(struct study *study, struct attempt *attempt, bool untie)
{
    struct calls *calls = &study->calls;
    enum outcome outcome = gather(study, attempt, untie);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    bool wild = calls->wilds.count > 0;
    if (wild && !glv_strays_release(calls))
        return OUTCOME_STOPPED;
    outcome = study->discipline->place(calls, &study->layout);
    if (outcome == OUTCOME_FOUND && wild) {
        study->takers = NEW(&study->pool, uint32_t, calls->item_count);
        outcome = study->takers ? find_takers(study) : OUTCOME_STOPPED;
    }
    if (outcome == OUTCOME_FOUND && wild && study->discipline->count && calls->take_count <= MAX_COUNTED)
        outcome = study->discipline->count(calls);
    if (outcome == OUTCOME_FOUND && calls->first_peek && study->discipline->place_peeks)
        outcome = study->discipline->place_peeks(calls, &study->layout);
    return outcome;
}

/* Makes each stray wait for its taker, and tells whether any has to wait longer than before. */
static bool await_takers(struct study *study)
{
    bool delayed = false;
    for (uint32_t item = 0; item < study->calls.item_count; item++) {
        struct span *out = &study->calls.items[item].out;
        if (study->takers[item] != NONE && study->calls.spans[study->takers[item]].first > out->first) {
            out->first = study->calls.spans[study->takers[item]].first;
            delayed = true;
        }
    }
    return delayed;
}

/* Whether every wild removal that returned, and so had its effect, is a taker. */
static bool takers_suffice(const struct study *study)
{
    const struct calls *calls = &study->calls;
    size_t unused = 0;
    for (size_t i = 0; i < calls->wilds.count; i++)
        unused += calls->spans[calls->wilds.at[i]].last < calls->end;
    for (uint32_t item = 0; item < calls->item_count; item++)
        unused -= study->takers[item] != NONE && calls->spans[study->takers[item]].last < calls->end;
    return unused == 0;
}

static void commit_takers(struct study *study)
{
    struct calls *calls = &study->calls;
    for (uint32_t number = 0; number < calls->item_count; number++) {
        struct item *item = &calls->items[number];
        if (item->take != NONE)
            continue;
        item->take = study->takers[number];
        item->out = item->take == NONE ? (struct span){calls->end, calls->end} : calls->spans[item->take];
        item->out.first = later(item->out.first, last_seen(calls, number));
        item->in.last = earlier(item->in.last, item->out.last);
    }
}

/* A stray that waits for its taker can hold up calls until more strays are in their way, so the guess is repeated. */
static enum outcome guess_takers(struct study *study)
{
    for (int guess = 0; guess < MAX_GUESSES && takers_suffice(study) && await_takers(study); guess++) {
        enum outcome outcome = study->discipline->place(&study->calls, &study->layout);
        if (outcome == OUTCOME_FOUND)
            outcome = find_takers(study);
        if (outcome != OUTCOME_FOUND)
            return outcome;
    }
    if (!takers_suffice(study))
        return OUTCOME_PASS;
    commit_takers(study);
    return place_all(study);
}

static bool record_choices(const struct calls *calls)
{
    for (uint32_t item = 0; item < calls->item_count && calls->wilds.count > 0; item++) {
        uint32_t take = calls->items[item].take;
        if (take != NONE && calls->roles[take] == ROLE_WILD && !glv_calls_choose(calls, take, item_value(calls, item)))
            return false;
    }
    return true;
}

/* Requires a survey that has found a layout. */
static enum outcome tighten(struct study *study, struct attempt *attempt)
{
    enum outcome outcome = OUTCOME_FOUND;
    if (study->calls.wilds.count > 0 && !takers_suffice(study))
        return OUTCOME_PASS;
    if (study->calls.touching)
        outcome = survey(study, attempt, true);
    if (outcome == OUTCOME_FOUND && study->calls.wilds.count > 0)
        outcome = guess_takers(study);
    if (outcome == OUTCOME_FOUND)
        return record_choices(&study->calls) ? glv_layout_arrange(&study->layout, &study->calls) : OUTCOME_STOPPED;
    return outcome == OUTCOME_REFUTED ? OUTCOME_PASS : outcome;
}

enum outcome glv_confirm_order(struct attempt *attempt)
{
    const struct object *object = attempt->object;
    struct witness witness = {attempt->order, object->count, attempt->choices.at, (uint32_t)attempt->choices.count};
    struct flaw flaw;
    if (!glv_weave(object, attempt->order, attempt->ordered, attempt->pool->budget) ||
        !glv_verify(object, LEVEL_GL, &witness, attempt->effort, &flaw))
        return OUTCOME_STOPPED;
    attempt->ordered = object->count;
    if (flaw.predicate == PREDICATE_NONE)
        return OUTCOME_FOUND;
    attempt->choices.count = 0;
    return OUTCOME_PASS;
}

/* Releases the study. */
static enum outcome conclude(struct study *study, struct attempt *attempt, enum outcome outcome)
{
    if (outcome == OUTCOME_FOUND && study->calls.has_tail && !glv_tail_append(&study->calls))
        outcome = OUTCOME_STOPPED;
    glv_pool_release(&study->pool);
    return outcome == OUTCOME_FOUND && study->calls.partial ? glv_confirm_order(attempt) : outcome;
}

/* A shortage of copies may rest on results from all over the history, so a second proof can be the shorter. */
static enum outcome check_repeats(struct study *study)
{
    struct blame *blame = &study->calls.attempt->blame;
    enum outcome outcome = glv_check_copies(&study->calls, &study->layout, study->discipline->place_copies);
    bool brief = outcome == OUTCOME_REFUTED && blame->suspect_count > 0 && blame->suspect_count <= MAX_COUNTED;
    if (outcome == OUTCOME_STOPPED || brief || !study->discipline->count_copies)
        return outcome;
    const struct blame shortage = *blame;
    enum outcome second = study->discipline->count_copies(&study->calls);
    if (outcome == OUTCOME_REFUTED && blame->suspect_count == 0)
        *blame = shortage;
    return second == OUTCOME_FOUND ? outcome : second;
}

enum outcome glv_container_monitor(struct attempt *attempt, const struct discipline *discipline)
{
    struct study study = {.discipline = discipline, .pool = pool_of(attempt->pool->budget)};
    enum outcome outcome = survey(&study, attempt, false);
    if (outcome == OUTCOME_FOUND && study.calls.twins)
        outcome = check_repeats(&study);
    if (outcome == OUTCOME_FOUND)
        outcome = study.calls.batched || study.calls.twins ? OUTCOME_PASS : tighten(&study, attempt);
    return conclude(&study, attempt, outcome);
}

enum outcome glv_container_search(struct attempt *attempt, const struct discipline *discipline)
{
    struct study study = {.discipline = discipline, .pool = pool_of(attempt->pool->budget)};
    enum outcome outcome = gather(&study, attempt, false);
    if (outcome == OUTCOME_FOUND)
        outcome = calls_are_plain(&study.calls) ? OUTCOME_PASS
                                                : glv_schedule_search(&study.calls, &study.layout, discipline->shelf);
    return conclude(&study, attempt, outcome);
}
