/* Picks a conflict at random, and moves a call that may be to blame for it. */
#include "base/sort.h"
#include "search/mend/sketch.h"

enum {
    /* Chances, in percent. What is left goes to the conflict's neighbours in its cell. */
    ITSELF = 10,
    A_GIVER = 25,
    A_PENDING_GIVER = 10,

    TRIES_BEFORE_SPENDING = 64, /* a pending call that is not needed here may be elsewhere */
    TRIES_A_NEIGHBOUR = 32,     /* the circle of neighbours widens by one after so many */
    TRIES_A_HEAT = 100,         /* a conflict that resists is worked on at each heat in turn */
    HEATS = 4,
    WIDE = 8,        /* a call with more accesses, such as a listing, moves that much less often */
    STUBBORN = 1000, /* tries */
    MOST_NEAR = 64   /* neighbours, and givers that are looked at */
};

/* How many givers come before those of the gift that start at the instant. */
static size_t givers_before(const struct sketch *sketch, int64_t gift, int64_t instant)
{
    size_t low = 0;
    for (size_t high = sketch->givers.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const struct giver *giver = &sketch->givers.at[middle];
        if (giver->gift < gift || (giver->gift == gift && giver->earliest < instant))
            low = middle + 1;
        else
            high = middle;
    }
    sketch->attempt->effort->steps += 4;
    return low;
}

/* A call that overlaps the conflict's and leaves what that looks for, or NONE. */
static uint32_t due_giver(struct sketch *sketch, const struct access *conflict)
{
    const struct placement *call = &sketch->calls[conflict->call];
    int64_t gift = gift_of(conflict->cell, conflict->before, false);
    uint32_t found[MOST_NEAR];
    uint32_t count = 0;
    size_t end = givers_before(sketch, gift, call->latest);
    size_t at = end;
    for (; at > 0 && end - at < MOST_NEAR; at--) {
        const struct giver *giver = &sketch->givers.at[at - 1];
        if (giver->gift != gift || giver->latest <= call->earliest)
            break;
        if (sketch->calls[giver->call].latest > call->earliest)
            found[count++] = giver->call;
    }
    sketch->attempt->effort->steps += (end - at) / 4;
    return count ? found[random_below(sketch, count)] : NONE;
}

/* Mostly a recent one: a call that timed out took effect soon, if at all, and an older one can serve more others. */
static uint32_t pending_giver(struct sketch *sketch, const struct access *conflict)
{
    const struct plan *plan = sketch->plan;
    if (conflict->effect == EFFECT_MISS) /* nearly any will do */
        return plan->total > plan->due ? plan->due + (uint32_t)random_below(sketch, plan->total - plan->due) : NONE;
    int64_t gift = gift_of(conflict->cell, conflict->before, true);
    size_t end = givers_before(sketch, gift, sketch->calls[conflict->call].latest);
    size_t count = end - givers_before(sketch, gift, 0);
    size_t recent = 1;
    while (recent < count && random_below(sketch, 3))
        recent *= 2;
    return count ? sketch->givers.at[end - 1 - random_below(sketch, recent < count ? recent : count)].call : NONE;
}

static uint32_t neighbour(struct sketch *sketch, const struct access *access)
{
    uint64_t circle = 2 + access->tries / TRIES_A_NEIGHBOUR % MOST_NEAR;
    uint64_t distance = 1 + random_below(sketch, 1 + random_below(sketch, circle));
    bool back = random_below(sketch, 4);
    for (; distance && access->call != NONE; distance--)
        access = &sketch->accesses.at[back ? access->previous : access->next];
    return access->call;
}

/* NONE if the choice falls on no call. */
static uint32_t choose_call(struct sketch *sketch, const struct access *conflict)
{
    uint64_t lot = conflict->tries ? random_below(sketch, 100) : 0;
    uint32_t call = NONE;
    if (lot < ITSELF)
        call = conflict->call;
    else if (lot < ITSELF + A_GIVER)
        call = due_giver(sketch, conflict);
    else if (lot < ITSELF + A_GIVER + A_PENDING_GIVER && conflict->tries > TRIES_BEFORE_SPENDING)
        call = pending_giver(sketch, conflict);
    call = call == NONE ? neighbour(sketch, conflict) : call;
    if (call == NONE || random_below(sketch, 4))
        return call;
    /* On a coarse clock its session may be in its way. */
    uint32_t beside = random_below(sketch, 2) ? sketch->plan->terms[call].after : sketch->calls[call].follower;
    return beside == NONE ? call : beside;
}

/* A call that was preempted overlaps far more than one move looks at, so it also tries places at random. */
static void work_on(struct sketch *sketch, struct access *conflict)
{
    uint32_t call = choose_call(sketch, conflict);
    int64_t focus = conflict->instant;
    if (conflict->tries++ && call == conflict->call && call < sketch->plan->due && random_below(sketch, 2)) {
        const struct placement *own = &sketch->calls[call];
        focus = own->earliest + (int64_t)random_below(sketch, (uint64_t)(own->latest - own->earliest));
    }
    sketch->heat = conflict->tries / TRIES_A_HEAT % HEATS;
    if (call == NONE)
        return;
    /* One without accesses, such as an empty transaction, can still be in its session's way. */
    uint32_t accesses = sketch->calls[call + 1].accesses - sketch->calls[call].accesses;
    if (!accesses || random_below(sketch, accesses) < WIDE)
        glv_move_call(sketch, call, focus);
}

static enum outcome hand_over(const struct sketch *sketch)
{
    struct attempt *attempt = sketch->attempt;
    uint32_t count = 0;
    for (uint32_t call = 0; call < sketch->plan->total; call++) {
        if (sketch->calls[call].instant != ABSENT)
            attempt->order[count++] = call;
    }
    if (!SORT_BY(attempt->pool->budget, attempt->order, count, sketch->calls, instant))
        return OUTCOME_STOPPED;
    for (attempt->ordered = 0; attempt->ordered < count; attempt->ordered++)
        attempt->order[attempt->ordered] = sketch->plan->actions[attempt->order[attempt->ordered]].event;
    return OUTCOME_FOUND;
}

/* False once the work must stop. */
static bool work_for(struct sketch *sketch, uint64_t steps)
{
    struct effort *effort = sketch->attempt->effort;
    for (uint64_t start = effort->steps; sketch->conflict_count && effort->steps - start < steps;) {
        uint32_t *noted = &sketch->conflicts[random_below(sketch, sketch->conflict_count)];
        struct access *access = &sketch->accesses.at[*noted];
        access->noted = is_conflict(sketch, access);
        if (access->noted)
            work_on(sketch, access);
        else
            *noted = sketch->conflicts[--sketch->conflict_count];
        if (sketch->refused || !effort_spend(effort, 2))
            return false;
    }
    return true;
}

/* It keeps the turn for as long as each round mends a quarter of the conflicts. */
enum outcome glv_mend(struct sketch *sketch, uint64_t steps)
{
    uint64_t before;
    do {
        before = sketch->conflict_count;
        if (!work_for(sketch, steps))
            return OUTCOME_STOPPED;
    } while (sketch->conflict_count && 4 * (uint64_t)sketch->conflict_count <= 3 * before);
    return sketch->unfit || sketch->conflict_count ? OUTCOME_PASS : hand_over(sketch);
}

uint32_t glv_most_stubborn(const struct sketch *sketch)
{
    const struct access *most = NULL;
    for (uint32_t i = 0; i < sketch->conflict_count; i++) {
        const struct access *access = &sketch->accesses.at[sketch->conflicts[i]];
        if (access->call < sketch->plan->due && (!most || access->tries > most->tries))
            most = access;
    }
    return most && most->tries >= STUBBORN ? most->call : NONE;
}
