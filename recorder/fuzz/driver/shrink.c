/* Removing a call often needs another pause to keep the finding. So when no plain removal works, removals are tried
 * with random schedules. */
#include "driver/shrink.h"

#include "driver/mutate.h"
#include "driver/subject.h"

enum { EFFORT_BUDGET = 1 << 26, EFFORT_PER_RUN = 1024, TRIES_PER_PART = 300, HUNTING_TRIES = 12000 };

struct shrinker {
    struct plan best, trial;
    struct outcome outcome; /* of the best */
    int64_t budget;
    uint64_t random;
    bool improved;
};

enum { WEAK_STEPS, CALLS, SWITCHES, THREADS, PAUSES, WEAK_BITS, CHOICE_BITS, REPEATS, STEPS, NUMBERS, MEASURES };

struct cost {
    unsigned of[MEASURES];
};

static unsigned count_weaknesses(const struct planned_call *call)
{
    unsigned bits = 0;
    for (enum weakness kind = 0; kind < WEAKNESSES; kind++)
        bits += (unsigned)__builtin_popcount(call->weaknesses[kind]);
    return bits;
}

static struct cost cost_of(const struct plan *plan, struct outcome outcome)
{
    struct cost cost = {{[WEAK_STEPS] = outcome.weak_steps,
                         [CALLS] = plan->count,
                         [SWITCHES] = outcome.tally.switches,
                         [CHOICE_BITS] = plan->choices,
                         [STEPS] = outcome.tally.steps}};
    bool added[MAX_NUMBER + 1] = {false};
    for (const struct planned_call *call = plan->calls; call < plan->calls + plan->count; call++) {
        cost.of[THREADS] = call->thread > cost.of[THREADS] ? call->thread : cost.of[THREADS];
        cost.of[PAUSES] += call->pause_count;
        cost.of[WEAK_BITS] += count_weaknesses(call);
        cost.of[NUMBERS] += (unsigned)call->numbers[0] + call->numbers[1];
        if (glv_fuzz_studied.roles[call->method] == ROLE_ADD) {
            cost.of[REPEATS] += added[call->numbers[0]];
            added[call->numbers[0]] = true;
        }
    }
    return cost;
}

static bool is_less(struct cost a, struct cost b)
{
    for (unsigned i = 0; i < MEASURES; i++)
        if (a.of[i] != b.of[i])
            return a.of[i] < b.of[i];
    return false;
}

static struct plan *fresh_trial(struct shrinker *shrinker)
{
    shrinker->trial = shrinker->best;
    return &shrinker->trial;
}

/* Whether the trial shows a cause, of which the best so far may be only a symptom. */
static bool shows_more(const struct shrinker *shrinker, struct outcome trial)
{
    const struct outcome *best = &shrinker->outcome;
    /* Once a freed block is allocated again, its use is only a race with its new owner. */
    if (best->kind == FINDING_RACE && trial.kind == FINDING_USE_AFTER_FREE)
        return shrinker->best.choices & ~shrinker->trial.choices & CHOICE_REUSE;
    return trial.kind == FINDING_VIOLATION && best->kind != FINDING_VIOLATION &&
           (best->after_calls || (best->kind == FINDING_RACE && glv_fuzz_race.kind));
}

/* Returns whether the trial became the best. */
static bool attempt(struct shrinker *shrinker)
{
    if (shrinker->budget <= 0)
        return false;
    glv_fuzz_fit_plan(&shrinker->trial);
    const struct outcome outcome = glv_fuzz_run_briefly(&shrinker->trial);
    shrinker->budget -= EFFORT_PER_RUN + (int64_t)outcome.tally.effort;
    if (!shows_more(shrinker, outcome) &&
        (outcome.kind != shrinker->outcome.kind ||
         !is_less(cost_of(&shrinker->trial, outcome), cost_of(&shrinker->best, shrinker->outcome))))
        return false;
    shrinker->best = shrinker->trial;
    shrinker->outcome = outcome;
    shrinker->improved = true;
    return true;
}

static void remove_stretches(struct shrinker *shrinker)
{
    for (unsigned length = shrinker->best.count; length > 0; length /= 2) {
        for (unsigned first = 0; first + length <= shrinker->best.count;) {
            const unsigned before = shrinker->best.count;
            glv_fuzz_remove_calls(fresh_trial(shrinker), first, length);
            if (!attempt(shrinker) || shrinker->best.count >= before)
                first += length;
        }
    }
}

static void remove_weaknesses(struct shrinker *shrinker)
{
    glv_fuzz_make_sequential(fresh_trial(shrinker));
    attempt(shrinker);
    for (unsigned call = 0; call < shrinker->best.count; call++) {
        const uint32_t *left = shrinker->best.calls[call].weaknesses;
        if (count_weaknesses(&shrinker->best.calls[call]) > 0) {
            memset(fresh_trial(shrinker)->calls[call].weaknesses, 0, WEAKNESSES * sizeof *left);
            attempt(shrinker);
        }
        for (enum weakness kind = 0; kind < WEAKNESSES; kind++) {
            for (unsigned chance = WEAKNESS_BITS / bits_per_chance(kind); chance-- > 0;) {
                const uint32_t mask = chance_mask(kind) << bits_per_chance(kind) * chance;
                if (left[kind] & mask) {
                    fresh_trial(shrinker)->calls[call].weaknesses[kind] &= ~mask;
                    attempt(shrinker);
                }
            }
        }
    }
}

static void simplify_pauses(struct shrinker *shrinker, unsigned call)
{
    for (unsigned pause = shrinker->best.calls[call].pause_count; pause-- > 0;) {
        glv_fuzz_remove_pause(&fresh_trial(shrinker)->calls[call], pause);
        attempt(shrinker);
    }
}

static void rename_thread(struct plan *plan, unsigned from, unsigned to)
{
    for (struct planned_call *call = plan->calls; call < plan->calls + plan->count; call++)
        call->thread = call->thread == from ? (uint8_t)to : call->thread;
}

static void rename_number(struct plan *plan, unsigned from, unsigned to)
{
    for (struct planned_call *call = plan->calls; call < plan->calls + plan->count; call++)
        for (uint8_t *number = call->numbers; number < call->numbers + 2; number++)
            *number = *number == from ? (uint8_t)to : *number;
}

static void simplify_numbers(struct shrinker *shrinker, unsigned call)
{
    for (unsigned number = 1; number <= shrinker->best.count && number <= 8; number++) {
        rename_number(fresh_trial(shrinker), shrinker->best.calls[call].numbers[0], number);
        attempt(shrinker);
        fresh_trial(shrinker)->calls[call].numbers[0] = (uint8_t)number;
        attempt(shrinker);
    }
}

static void simplify(struct shrinker *shrinker)
{
    remove_weaknesses(shrinker);
    remove_stretches(shrinker);
    for (unsigned call = 0; call < shrinker->best.count; call++)
        simplify_pauses(shrinker, call);
    for (unsigned from = glv_fuzz_studied.threads - 1; from > 0; from--) {
        for (unsigned to = 0; to < from; to++) {
            rename_thread(fresh_trial(shrinker), from, to);
            attempt(shrinker);
        }
    }
    for (unsigned bit = 1; bit < CHOICE_EXACT_STEPS; bit *= 2) {
        fresh_trial(shrinker)->choices &= (uint8_t)~bit;
        attempt(shrinker);
    }
}

/* What made destroy go wrong often shows in the results too, once the container is emptied. */
static void drain(struct shrinker *shrinker)
{
    for (unsigned method = 0; method < glv_fuzz_studied.methods; method++) {
        if (glv_fuzz_studied.roles[method] != ROLE_TAKE || !shrinker->outcome.after_calls)
            continue;
        struct plan *trial = fresh_trial(shrinker);
        for (bool taken = false; !taken && trial->count < glv_fuzz_studied.calls; taken = attempt(shrinker))
            trial->calls[trial->count++] = (struct planned_call){.method = (uint8_t)method, .numbers = {1, 1}};
    }
}

/* Or it shows in a neighbouring plan. */
static void hunt(struct shrinker *shrinker)
{
    for (unsigned i = 0; i < HUNTING_TRIES && shrinker->budget > 0; i++) {
        if (!shrinker->outcome.after_calls || shrinker->outcome.kind == FINDING_VIOLATION)
            return;
        glv_fuzz_mutate_plan(fresh_trial(shrinker), (struct shape){0}, &shrinker->random);
        if (attempt(shrinker))
            drain(shrinker);
    }
}

static void search(struct shrinker *shrinker)
{
    const unsigned tries = TRIES_PER_PART * shrinker->best.count * (1 + shrinker->outcome.tally.switches);
    for (unsigned i = 0; i < tries && !shrinker->improved && shrinker->budget > 0; i++) {
        struct plan *trial = fresh_trial(shrinker);
        for (unsigned removals = i % 3; removals > 0 && trial->count > 1; removals--)
            glv_fuzz_remove_calls(trial, (unsigned)(next_random(&shrinker->random) % trial->count), 1);
        if (i % 2)
            glv_fuzz_reschedule_plan(trial, &shrinker->random);
        else
            glv_fuzz_mutate_plan(trial, (struct shape){0}, &shrinker->random);
        attempt(shrinker);
    }
}

struct outcome glv_fuzz_shrink_plan(struct plan *plan, struct outcome outcome)
{
    static struct shrinker shrinker;
    shrinker = (struct shrinker){.best = *plan, .outcome = outcome, .budget = EFFORT_BUDGET};
    drain(&shrinker);
    hunt(&shrinker);
    shrinker.budget = EFFORT_BUDGET;
    do {
        shrinker.improved = false;
        simplify(&shrinker);
        drain(&shrinker);
        search(&shrinker);
    } while (shrinker.improved);

    shrinker.budget = EFFORT_BUDGET / 8;
    for (unsigned call = 0; call < shrinker.best.count; call++)
        simplify_numbers(&shrinker, call);
    *plan = shrinker.best;
    return shrinker.outcome;
}
