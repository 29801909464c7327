#include "driver/run.h"

#include "driver/history.h"
#include "driver/mutate.h"
#include "driver/stall.h"
#include "driver/subject.h"
#include "hooks/libstdcxx.h"
#include "hooks/thread.h"
#include "machine/fiber.h"
#include "machine/heap.h"
#include "machine/journal.h"
#include "machine/race.h"
#include "machine/signals.h"
#include "machine/stores.h"
#include "machine/tolerance.h"

enum { HASTY_LIMIT = 1 << 13, BRIEF_LIMIT = 1 << 17, PROBE_LIMIT = 1 << 20, FULL_LIMIT = 1 << 27 };
enum { SURVEY_RUNS = 64 };
enum when { NOW, LATER };                            /* the checker sees the history of a run that ends well */
static const int64_t clock_at_start = 1000000000000; /* in 2001 */

/* Grows when a call turns out to be long, so that such a subject is not run twice each time. */
static uint64_t brief_limit = BRIEF_LIMIT;

static struct {
    const struct plan *plan;
    void *object;
    void *selves[MAX_THREADS];
    bool holds_lock[MAX_THREADS];
    bool taken_down;
} run;

int glv_fuzz_thread(void)
{
    return glv_fuzz_now.thread == MAIN_THREAD ? -1 : (int)glv_fuzz_now.thread;
}

static void create(void)
{
    run.object = glv_subject.create();
}

static void attach(void)
{
    run.selves[glv_fuzz_now.thread] = glv_subject.attach ? glv_subject.attach(run.object) : run.object;
}

static void detach(void)
{
    if (glv_subject.detach)
        glv_subject.detach(run.selves[glv_fuzz_now.thread]);
    glv_fuzz_thread_exit();
}

static void destroy(void)
{
    if (glv_subject.destroy)
        glv_subject.destroy(run.object);
    glv_fuzz_program_exit();
}

/* A lock must order what is done under it, so each holder writes to something, or if it shares the lock, reads it. */
static void use_lock(bool exclusive)
{
    static char protected_data;
    const bool raced = glv_fuzz_race.kind;
    glv_fuzz_now.site &= ~SITE_SUPPRESSED; /* the lock's own races may be, but not these */
    glv_fuzz_race_access((uintptr_t)&protected_data, 1, exclusive ? ACCESS_WRITE : ACCESS_READ);
    if (glv_fuzz_race.kind && !raced)
        glv_fuzz_note(&glv_fuzz_race, 0, "These accesses stand for whatever the lock protects.");
}

static void perform(void)
{
    const unsigned thread = glv_fuzz_now.thread, method = run.plan->calls[glv_fuzz_strand(thread)->call].method;
    const enum role role = glv_fuzz_studied.roles[method];
    const bool releases = role == ROLE_RELEASE || role == ROLE_RELEASE_SHARED;
    if (releases && !run.holds_lock[thread] && !glv_fuzz_studied.starts_empty)
        return;
    const bool performed = glv_fuzz_history_perform(run.plan, run.selves[thread]);
    run.holds_lock[thread] = performed && (role == ROLE_ACQUIRE || role == ROLE_ACQUIRE_SHARED);
    if (run.holds_lock[thread] && !glv_fuzz_studied.is_semaphore)
        use_lock(role == ROLE_ACQUIRE);
    const struct strand *strand = glv_fuzz_strand(thread);
    glv_fuzz_learn_use(method, thread, performed);
    if (performed || strand->steps > 0)
        glv_fuzz_learn_steps(method, strand->steps);
    glv_fuzz_learn_chances(method, strand->chances);
}

static bool on_each_thread(void (*function)(void))
{
    unsigned last = 1;
    for (unsigned i = 0; i < run.plan->count; i++)
        last = run.plan->calls[i].thread > last ? run.plan->calls[i].thread : last;
    for (unsigned thread = 0; thread <= last; thread++)
        if (!glv_fuzz_run_alone(thread, function))
            return false;
    return true;
}

static void begin(const struct plan *plan, uint64_t limit)
{
    glv_fuzz_history_open(plan);
    memset(&run, 0, sizeof run);
    run.plan = plan;
    glv_fuzz_now.run++;
    glv_fuzz_now.choices = plan->choices;
    glv_fuzz_now.random = (uint64_t)plan->seed << 32;
    glv_fuzz_now.milliseconds = clock_at_start;
    glv_fuzz_fault.kind = glv_fuzz_race.kind = FINDING_NONE;
    glv_fuzz_fault.count = glv_fuzz_race.count = 0;
    glv_fuzz_fault.suppressible = false;
    glv_fuzz_journal.count = glv_fuzz_journal.digest = glv_fuzz_journal.weak_count = 0;
    glv_fuzz_clocks_reset();
    glv_fuzz_shadow_reset();
    glv_fuzz_stores_reset();
    glv_fuzz_tolerance_reset();
    glv_fuzz_races_reset();
    glv_fuzz_scheduler_reset(limit);
}

static void take_down(void)
{
    run.taken_down = true;
    glv_fuzz_history_stop();
    const bool destroyed = on_each_thread(detach) && glv_fuzz_run_alone(MAIN_THREAD, destroy);
    if (destroyed && glv_subject.destroy && !(glv_subject.flags & GLV_FUZZ_ALLOW_LEAKS))
        glv_fuzz_heap_find_leaks();
}

/* Returns whether the calls stalled. */
static bool execute(const struct plan *plan, uint64_t limit)
{
    begin(plan, limit);
    bool stalled = false;
    if (glv_fuzz_run_alone(MAIN_THREAD, create) && on_each_thread(attach)) {
        if (glv_fuzz_interleave(plan, perform))
            take_down();
        else
            stalled = glv_fuzz_fault.kind == FINDING_DEADLOCK || glv_fuzz_fault.kind == FINDING_LIVELOCK;
    }
    glv_fuzz_heap_reset();
    glv_fuzz_thread_locals_reset();
    return stalled;
}

/* The same plans in every process, so that a finding still replays. See struct volatile_survey. */
static void survey_volatiles(void)
{
    static struct plan plan = {.choices = CHOICE_EXACT_STEPS};
    uint64_t random = 0;
    glv_fuzz_volatile_survey.running = true;
    for (unsigned i = 0; i < SURVEY_RUNS; i++) {
        for (plan.count = 0; plan.count < glv_fuzz_studied.calls; plan.count++) {
            const uint64_t bits = next_random(&random);
            plan.calls[plan.count] = (struct planned_call){.thread = (uint8_t)(bits % glv_fuzz_studied.threads),
                                                           .method = (uint8_t)((bits >> 8) % glv_fuzz_studied.methods),
                                                           .numbers = {1 + (bits >> 32 & 3), 1 + (bits >> 40 & 3)}};
        }
        glv_fuzz_fit_plan(&plan);
        execute(&plan, BRIEF_LIMIT);
    }
    glv_fuzz_volatile_survey.running = false;
    glv_fuzz_volatile_survey.done = true;
}

/* A wrong result comes first, since it came before whatever ended the run. A race comes last, since it ends nothing. */
static struct outcome judge(const struct plan *plan, uint64_t limit, enum when when)
{
    bool stalled = execute(plan, limit);
    if (glv_fuzz_volatile_survey.wanted && !glv_fuzz_volatile_survey.done) {
        survey_volatiles();
        stalled = execute(plan, limit);
    }
    struct outcome outcome = {.tally = glv_fuzz_tally(),
                              .weak_steps = glv_fuzz_journal.weak_count,
                              .digest = mix(glv_fuzz_journal.digest, glv_fuzz_history_close())};
    outcome.after_calls = run.taken_down && glv_fuzz_fault.kind;
    outcome.unjudged = when == LATER && !glv_fuzz_fault.kind && !glv_fuzz_race.kind;
    if (outcome.unjudged)
        return outcome;
    if (stalled && glv_fuzz_stall_is_rightful(plan))
        glv_fuzz_fault.kind = FINDING_NONE;
    else if (stalled)
        glv_fuzz_stall_describe(plan);

    if (glv_fuzz_fault.kind != FINDING_UNSUPPORTED && !glv_fuzz_history_is_consistent())
        outcome.kind = FINDING_VIOLATION;
    else
        outcome.kind = glv_fuzz_fault.kind ? glv_fuzz_fault.kind : glv_fuzz_race.kind;
    return outcome;
}

struct outcome glv_fuzz_run_briefly(const struct plan *plan)
{
    return judge(plan, brief_limit, NOW);
}

/* The full run ended in a rightful spin, whose length says nothing of how long calls are. Finds the least limit that
 * gets as far. */
static struct outcome lengthen_until(const struct plan *plan, enum finding_kind kind)
{
    for (;;) {
        brief_limit = 2 * brief_limit < FULL_LIMIT ? 2 * brief_limit : FULL_LIMIT;
        const struct outcome brief = judge(plan, brief_limit, NOW);
        if (brief_limit == FULL_LIMIT || (brief.kind == kind && glv_fuzz_fault.kind != FINDING_LIVELOCK))
            return brief;
    }
}

/* Many scenarios leave a call polling an empty container, rightly, and waiting each out would take most of the time. So
 * impatient runs stop early if nothing is wrong so far; the patient ones still see what follows a long wait. */
static struct outcome run_plan(const struct plan *plan, enum when when)
{
    if ((plan->choices & CHOICE_PATIENCE) <= CHOICE_PATIENCE_UNIT) {
        const struct outcome hasty = judge(plan, HASTY_LIMIT, when);
        if (!hasty.kind)
            return hasty;
    }
    const struct outcome brief = judge(plan, brief_limit, when);
    if (glv_fuzz_fault.kind != FINDING_LIVELOCK)
        return brief;
    const struct outcome full = judge(plan, FULL_LIMIT, NOW);
    if (glv_fuzz_fault.kind != FINDING_LIVELOCK && full.tally.longest > FULL_LIMIT)
        return lengthen_until(plan, full.kind);
    if (glv_fuzz_fault.kind != FINDING_LIVELOCK && 2 * full.tally.longest > brief_limit)
        brief_limit = 2 * full.tally.longest < FULL_LIMIT ? 2 * full.tally.longest : FULL_LIMIT;
    return full;
}

struct outcome glv_fuzz_run_plan(const struct plan *plan)
{
    return run_plan(plan, NOW);
}

struct outcome glv_fuzz_run_unjudged(const struct plan *plan)
{
    return run_plan(plan, LATER);
}

/* Each thread tries each way to add, since a subject may keep some for some threads. */
static void find_capacity(void)
{
    static struct plan plan;
    for (unsigned probe = 0; probe < glv_fuzz_studied.methods * glv_fuzz_studied.threads; probe++) {
        const uint8_t method = (uint8_t)(probe / glv_fuzz_studied.threads),
                      thread = (uint8_t)(probe % glv_fuzz_studied.threads);
        if (glv_fuzz_studied.roles[method] != ROLE_ADD)
            continue;
        for (plan.count = 0; plan.count < glv_fuzz_studied.calls; plan.count++)
            plan.calls[plan.count] =
                (struct planned_call){.thread = thread, .method = method, .numbers = {(uint8_t)(plan.count + 1), 1}};
        if (execute(&plan, PROBE_LIMIT)) {
            glv_fuzz_history_close();
            glv_fuzz_stall_learn_capacity();
        }
    }
}

void glv_fuzz_prepare_runs(void)
{
    glv_fuzz_heap_seal();
    glv_fuzz_thread_locals_reset();
    glv_fuzz_fibers_create();
    glv_fuzz_catch_signals();
    glv_fuzz_catch_terminate();
    glv_fuzz_now.phase = PHASE_OUTSIDE;
    glv_fuzz_now.thread = MAIN_THREAD;
    glv_fuzz_now.allow_races = glv_subject.flags & GLV_FUZZ_ALLOW_RACES;
    glv_fuzz_now.tolerant |= glv_fuzz_now.allow_races;
    glv_fuzz_now.sequential = glv_subject.flags & GLV_FUZZ_SEQUENTIAL;
    glv_fuzz_now.volatile_is_atomic = glv_subject.flags & GLV_FUZZ_VOLATILE_IS_ATOMIC;
    find_capacity();
}
