/* A thread runs until its call returns, the plan pauses it, it blocks, or it seems to spin. A needless switch does no
 * harm, since any interleaving is a possible one; so guessing at spins can only cost coverage, and the input varies
 * how soon the guess is made.
 *
 * Fairness: each time that a call gives way it moves further down the list, until it goes to the very end, so every
 * thread that can run does. Its turns also come to vary in length, or two threads that each back off for the other
 * would stay in step for ever. What still makes no progress is a livelock. */
#include "machine/scheduler.h"

#include "machine/fiber.h"
#include "machine/finding.h"
#include "machine/journal.h"

#include <string.h>

enum {
    EFFORT_BETWEEN_CHECKS = 4096,
    LONGEST_TURN = 1 << 15,
    VISIT_SLOTS = 4096,
    FIRST_VISIT_BITS = 8, /* where a place is tried first, so that short turns touch little memory */
    STEADY_TURNS = 4,
    LEAST_SILENT_TICKS = 3
};

static struct thread {
    struct strand strand;
    unsigned next_call;  /* the one that it is in or will start; past the plan's end if there is none */
    unsigned turns;      /* how often this call has given way */
    unsigned next_pause; /* the step before which this call is next paused */
    bool woke_spuriously;
    uint64_t waiting_since;
} threads[FIBERS];

static struct {
    const struct plan *plan;
    uint8_t list[PLAN_ROOM]; /* the calls that have not returned */
    unsigned listed;
    uint64_t limit, effort_at_return, effort_at_turn, waits, random;
    unsigned patience; /* how often this turn may repeat a step, */
    unsigned overtime; /* and how many such steps it then goes on for, so that it can stop anywhere in its loop */
    struct tally tally;
} state;

/* How often this turn has taken each (site, address). None may be lost to a collision: addresses change whenever a
 * fuzzer is linked anew, and a saved input must still give the same run. A slot of an earlier turn is free. */
_Static_assert((LONGEST_TURN + EFFORT_BETWEEN_CHECKS) / EFFORT_STEP < VISIT_SLOTS * 3 / 4, "a turn's steps must fit");
static struct visit {
    uint64_t turn;
    uintptr_t address;
    uint32_t site, count;
} visits[VISIT_SLOTS];
static uint64_t turn;

int64_t glv_fuzz_effort_to_check;

static struct thread *current(void)
{
    return &threads[glv_fuzz_now.thread];
}

static uint64_t effort(void)
{
    return state.tally.effort + (uint64_t)(EFFORT_BETWEEN_CHECKS - glv_fuzz_effort_to_check);
}

static bool can_run(unsigned call)
{
    const struct thread *thread = &threads[state.plan->calls[call].thread];
    return thread->next_call == call && (!thread->strand.wait.address || thread->strand.wait.timed);
}

/* A place in the list; its length if nothing can run. */
static unsigned first_runnable(void)
{
    unsigned place = 0;
    while (place < state.listed && !can_run(state.list[place]))
        place++;
    return place;
}

static unsigned place_of(unsigned call)
{
    return (unsigned)((uint8_t *)memchr(state.list, (int)call, state.listed) - state.list);
}

/* Moves the current call behind `delay` + 1 calls of other threads, and further until one that can run is ahead. */
static void postpone(unsigned delay)
{
    const unsigned call = current()->strand.call;
    unsigned place = place_of(call);
    bool overtaken = first_runnable() < place;
    for (unsigned passed = 0; place + 1 < state.listed && (passed <= delay || !overtaken); place++) {
        const uint8_t other = state.list[place + 1];
        state.list[place] = other;
        passed += state.plan->calls[other].thread != glv_fuzz_now.thread;
        overtaken = overtaken || can_run(other);
    }
    state.list[place] = (uint8_t)call;
}

static void begin_turn(const struct thread *thread)
{
    static const unsigned patience[] = {2, 8, 40, 300};
    state.patience = patience[(glv_fuzz_now.choices & CHOICE_PATIENCE) / CHOICE_PATIENCE_UNIT];
    state.overtime = 0;
    if (thread->turns > STEADY_TURNS) {
        const uint64_t random = next_random(&state.random);
        state.patience = patience[0];
        state.overtime = (unsigned)(random >> 8) % (4U << random % 6);
    }
    state.effort_at_turn = effort();
    turn++;
}

static void leave(enum entry_kind why, const char *what)
{
    struct thread *thread = current();
    const unsigned place = first_runnable();
    if (place < state.listed && state.list[place] == thread->strand.call) {
        begin_turn(thread);
        return;
    }
    glv_fuzz_journal_add(why, thread->strand.call, what, glv_fuzz_now.site);
    state.tally.switches++;
    thread->strand.site = glv_fuzz_now.site;
    glv_fuzz_fiber_suspend();
}

__attribute__((noinline)) static void give_way(const char *what)
{
    postpone(current()->turns++);
    leave(ENTRY_GIVES_WAY, what);
}

static inline bool spins(uintptr_t address, uint32_t site)
{
    const uint64_t hash = (address + ((uint64_t)site << 20)) * GOLDEN_RATIO;
    struct visit *visit = &visits[hash >> (64 - FIRST_VISIT_BITS)];
    for (uint64_t next = hash >> 40; visit->turn == turn; visit = &visits[next++ % VISIT_SLOTS])
        if (visit->address == address && visit->site == site)
            return ++visit->count > state.patience && state.overtime-- == 0;
    *visit = (struct visit){turn, address, site, 1};
    return false;
}

static _Noreturn void fail_as_livelock(void)
{
    current()->strand.site = glv_fuzz_now.site;
    glv_fuzz_fail(FINDING_LIVELOCK);
}

__attribute__((noinline)) void glv_fuzz_check_effort(void)
{
    state.tally.effort = effort();
    glv_fuzz_effort_to_check = EFFORT_BETWEEN_CHECKS;
    if (!in_run())
        return;
    if (effort() - state.effort_at_return > state.limit)
        fail_as_livelock();
    if (glv_fuzz_now.phase == PHASE_CONCURRENT && effort() - state.effort_at_turn > LONGEST_TURN)
        give_way("a long loop");
}

void glv_fuzz_tick(void)
{
    static uint64_t run_at_tick, effort_at_tick, silent_ticks;
    silent_ticks = glv_fuzz_now.run == run_at_tick && effort() == effort_at_tick ? silent_ticks + 1 : 0;
    run_at_tick = glv_fuzz_now.run;
    effort_at_tick = effort();
    if (silent_ticks >= LEAST_SILENT_TICKS && silent_ticks * EFFORT_SILENT_TICK > state.limit) {
        state.tally.effort += silent_ticks * EFFORT_SILENT_TICK;
        fail_as_livelock();
    }
}

static unsigned first_pause_from(const struct planned_call *call, unsigned step)
{
    unsigned first = UINT_MAX;
    for (const struct pause *pause = call->pauses; pause < call->pauses + call->pause_count; pause++)
        first = pause->step >= step && pause->step < first ? pause->step : first;
    return first;
}

__attribute__((noinline)) static void take_pauses(struct thread *thread, const char *what)
{
    const struct planned_call *call = &state.plan->calls[thread->strand.call];
    for (const struct pause *pause = call->pauses; pause < call->pauses + call->pause_count; pause++) {
        if (pause->step == thread->strand.steps) {
            postpone(pause->delay);
            leave(ENTRY_PREEMPTED, what);
        }
    }
    thread->next_pause = first_pause_from(call, thread->strand.steps + 1);
}

ALWAYS_INLINE void take_step(const char *what, const volatile void *address, code_site site, bool yields)
{
    glv_fuzz_now.site = site;
    spend(EFFORT_STEP);
    if (glv_fuzz_now.phase != PHASE_CONCURRENT)
        return;
    struct thread *thread = current();
    if (UNLIKELY(thread->strand.steps == thread->next_pause))
        take_pauses(thread, what);
    /* A real yield need not switch, so the patient runs take it as any other step. */
    if (spins((uintptr_t)address, (uint32_t)address_of(site)) ||
        (yields && !(glv_fuzz_now.choices & CHOICE_PATIENCE) && thread->turns <= STEADY_TURNS))
        give_way(what);
    thread->strand.steps++;
    state.tally.steps++;
    glv_fuzz_journal_add(ENTRY_STEP, thread->strand.call, what, site);
}

void glv_fuzz_step(const char *what, const volatile void *address, code_site site)
{
    take_step(what, address, site, false);
}

void glv_fuzz_yield(const char *what, code_site site)
{
    take_step(what, NULL, site, true);
}

bool glv_fuzz_wait(struct wait wait)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT) {
        if (!wait.timed)
            glv_fuzz_fail_here(FINDING_DEADLOCK, "waits for %s, while no other thread runs", wait.what);
        return false;
    }
    struct thread *thread = current();
    thread->strand.wait = wait;
    thread->strand.slept |= wait.for_signal;
    thread->waiting_since = state.waits++;
    if (wait.timed)
        give_way(wait.what);
    else
        leave(ENTRY_BLOCKED, wait.what);
    const bool woken = !thread->strand.wait.address;
    thread->strand.wait.address = NULL;
    return woken;
}

static struct thread *next_to_wake(const volatile void *address)
{
    const bool newest = glv_fuzz_now.choices & CHOICE_WAKE_LAST;
    struct thread *chosen = NULL;
    for (struct thread *thread = threads; thread < threads + MAX_THREADS; thread++)
        if (thread->strand.wait.address == address &&
            (!chosen || (thread->waiting_since > chosen->waiting_since) == newest))
            chosen = thread;
    return chosen;
}

unsigned glv_fuzz_wake(const volatile void *address, unsigned most)
{
    unsigned woken = 0;
    for (struct thread *thread; woken < most && (thread = next_to_wake(address)); woken++)
        thread->strand.wait.address = NULL;
    return woken;
}

bool glv_fuzz_wakes_spuriously(void)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT || !(glv_fuzz_now.choices & CHOICE_SPURIOUS) ||
        current()->woke_spuriously)
        return false;
    current()->woke_spuriously = true;
    return true;
}

unsigned glv_fuzz_choose(enum weakness kind)
{
    if (glv_fuzz_now.phase != PHASE_CONCURRENT || glv_fuzz_now.sequential)
        return 0;
    struct strand *strand = &current()->strand;
    const unsigned shift = bits_per_chance(kind) * strand->chances[kind]++;
    return shift < WEAKNESS_BITS ? state.plan->calls[strand->call].weaknesses[kind] >> shift & chance_mask(kind) : 0;
}

void glv_fuzz_scheduler_reset(uint64_t limit)
{
    memset(threads, 0, sizeof threads);
    memset(&state, 0, sizeof state);
    state.limit = limit;
    glv_fuzz_effort_to_check = EFFORT_BETWEEN_CHECKS;
}

static void note_return(void)
{
    if (effort() - state.effort_at_return > state.tally.longest)
        state.tally.longest = effort() - state.effort_at_return;
    state.effort_at_return = effort();
}

bool glv_fuzz_run_alone(unsigned thread, void (*function)(void))
{
    glv_fuzz_now.phase = PHASE_SERIAL;
    const bool returned = glv_fuzz_fiber_start(thread, function);
    glv_fuzz_now.phase = PHASE_OUTSIDE;
    if (glv_fuzz_fault.kind == FINDING_LIVELOCK)
        glv_fuzz_note(&glv_fuzz_fault, glv_fuzz_now.site, "%s loops for ever, while no other thread runs",
                      glv_fuzz_thread_name(thread));
    note_return();
    return returned;
}

static void find_next_call(unsigned thread, unsigned from)
{
    while (from < state.plan->count && state.plan->calls[from].thread != thread)
        from++;
    threads[thread].next_call = from;
}

static void finish(unsigned owner, unsigned call)
{
    const unsigned place = place_of(call);
    memmove(&state.list[place], &state.list[place + 1], --state.listed - place);
    threads[owner].strand.in_call = false;
    find_next_call(owner, call + 1);
    glv_fuzz_journal_add(ENTRY_RETURN, call, NULL, 0);
    note_return();
}

/* Returns the site at which the call stopped, or 0 if it returned. */
static code_site take_turn(unsigned call, code_site from, void (*perform)(void))
{
    const unsigned owner = state.plan->calls[call].thread;
    struct thread *thread = &threads[owner];
    const bool fresh = !thread->strand.in_call;
    if (fresh)
        *thread = (struct thread){.strand = {.in_call = true, .call = call},
                                  .next_call = call,
                                  .next_pause = first_pause_from(&state.plan->calls[call], 0)};
    if (from || !fresh)
        glv_fuzz_feedback(MEETING_SWITCH, from, fresh ? state.plan->calls[call].method : thread->strand.site);
    glv_fuzz_journal_add(fresh ? ENTRY_CALL : ENTRY_RESUME, call, NULL, 0);
    begin_turn(thread);
    if (!(fresh ? glv_fuzz_fiber_start(owner, perform) : glv_fuzz_fiber_resume(owner)))
        return thread->strand.site;
    finish(owner, call);
    return 0;
}

bool glv_fuzz_interleave(const struct plan *plan, void (*perform)(void))
{
    state.plan = plan;
    for (state.listed = 0; state.listed < plan->count; state.listed++)
        state.list[state.listed] = (uint8_t)state.listed;
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        find_next_call(thread, 0);

    glv_fuzz_now.phase = PHASE_CONCURRENT;
    for (code_site from = 0; state.listed > 0 && !glv_fuzz_fault.kind;) {
        const unsigned place = first_runnable();
        if (place == state.listed)
            glv_fuzz_fault.kind = FINDING_DEADLOCK;
        else
            from = take_turn(state.list[place], from, perform);
    }
    glv_fuzz_now.phase = PHASE_OUTSIDE;
    return !glv_fuzz_fault.kind;
}

const struct strand *glv_fuzz_strand(unsigned thread)
{
    return &threads[thread].strand;
}

struct tally glv_fuzz_tally(void)
{
    struct tally tally = state.tally;
    tally.effort = effort();
    if (tally.effort - state.effort_at_return > tally.longest) /* a finding may have cut the run short */
        tally.longest = tally.effort - state.effort_at_return;
    return tally;
}
