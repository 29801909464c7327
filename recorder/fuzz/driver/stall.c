#include "driver/stall.h"

#include "driver/history.h"
#include "driver/subject.h"
#include "machine/finding.h"
#include "machine/scheduler.h"

static long capacity; /* 0 if no add has been seen to wait */

/* Spinning might as well be a bug, so the subject has to say that it is meant. */
static bool waits_on_purpose(void)
{
    bool slept = false;
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        slept = slept || (glv_fuzz_strand(thread)->in_call && glv_fuzz_strand(thread)->slept);
    return slept || (glv_fuzz_fault.kind == FINDING_LIVELOCK && (glv_subject.flags & GLV_FUZZ_SPINS_TO_WAIT));
}

static bool all_stuck_in(const struct plan *plan, enum role role)
{
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        if (glv_fuzz_strand(thread)->in_call &&
            glv_fuzz_studied.roles[plan->calls[glv_fuzz_strand(thread)->call].method] != role)
            return false;
    return true;
}

static long items_added(const struct plan *plan)
{
    long items = 0;
    for (size_t i = 0; i < glv_fuzz_history.count; i++) {
        const glv_event *event = &glv_fuzz_history.events[i];
        const unsigned call = glv_fuzz_history.origins[i].call;
        if (call == NO_CALL || (event->flags & GLV_PENDING))
            continue;
        const enum role role = glv_fuzz_studied.roles[plan->calls[call].method];
        const bool refused = event->oval.type == GLV_BOOL && !event->oval.as.integer;
        items += (role == ROLE_ADD && !refused) - (role == ROLE_TAKE && !glv_is_null(event->oval));
    }
    return items;
}

void glv_fuzz_stall_learn_capacity(void)
{
    if (waits_on_purpose() && capacity == 0)
        capacity = (long)(glv_subject.capacity ? glv_subject.capacity : glv_fuzz_history.count - 1);
}

bool glv_fuzz_stall_is_rightful(const struct plan *plan)
{
    if (!waits_on_purpose())
        return false;
    if (all_stuck_in(plan, ROLE_TAKE))
        return glv_fuzz_history_leaves_nothing_to_take();
    return all_stuck_in(plan, ROLE_ADD) && capacity > 0 && items_added(plan) >= capacity;
}

/* Waiting is normal in a blocking container, so say what is wrong with this wait. */
static void describe_contents(const struct plan *plan)
{
    if (all_stuck_in(plan, ROLE_TAKE) && glv_fuzz_history_is_consistent())
        glv_fuzz_note(&glv_fuzz_fault, 0, "Yet there is an item to take.");
    else if (all_stuck_in(plan, ROLE_ADD) && capacity > 0)
        glv_fuzz_note(&glv_fuzz_fault, 0, "Yet there is room: %ld of %ld places are taken.", items_added(plan),
                      capacity);
}

void glv_fuzz_stall_describe(const struct plan *plan)
{
    for (unsigned thread = 0; thread < MAX_THREADS; thread++) {
        const struct strand *strand = glv_fuzz_strand(thread);
        const struct wait *wait = &strand->wait;
        if (!strand->in_call)
            continue;
        if (!wait->address)
            glv_fuzz_note(&glv_fuzz_fault, strand->site, "thread %u loops for ever", thread);
        else if (wait->holder == NOBODY)
            glv_fuzz_note(&glv_fuzz_fault, strand->site, "thread %u waits for %s", thread, wait->what);
        else
            glv_fuzz_note(&glv_fuzz_fault, strand->site, "thread %u waits for %s that %s holds,", thread, wait->what,
                          wait->holder == thread ? "it already" : glv_fuzz_thread_name(wait->holder));
    }
    if (waits_on_purpose())
        describe_contents(plan);
    else if (glv_fuzz_fault.kind == FINDING_LIVELOCK && (all_stuck_in(plan, ROLE_TAKE) || all_stuck_in(plan, ROLE_ADD)))
        glv_fuzz_note(&glv_fuzz_fault, 0,
                      "If it is meant to spin while empty or full, set GLV_FUZZ_SPINS_TO_WAIT in .flags.");
}
