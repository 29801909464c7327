/* Min-conflicts search for a witness. It starts from an order that is roughly right, picks a result that does not fit,
 * and moves a call that may be to blame, until all fit. Where a depth-first search must undo all that came after a
 * mistake, this repairs it in place, and can take back a pending call that was used long before. */

#include "search/witness/finders.h"
#include "search/witness/min_conflicts/assignment.h"

/* How many writers come before those of the tag that start at the instant. */
static size_t writers_before(const struct min_conflicts *local, int64_t tag, int64_t instant)
{
    const struct writer *all = local->writers.at;
    uint32_t at;
    BISECT(at, 0, local->writers.count, all[at].tag < tag || (all[at].tag == tag && all[at].earliest < instant));
    spend(local->arena->search, 4);
    return at;
}

/* A call that overlaps the conflict's and leaves what that looks for, or NONE. */
static uint32_t overlapping_writer(struct min_conflicts *local, const struct access *wrong)
{
    const struct placement *call = &local->calls[wrong->call];
    int64_t tag = tag_of(wrong->cell, wrong->before, false);
    uint32_t found[LOCAL_NEIGHBOURS];
    uint32_t count = 0;
    size_t end = writers_before(local, tag, call->latest);
    size_t at = end;
    for (; at > 0 && end - at < LOCAL_NEIGHBOURS; at--) {
        const struct writer *writer = &local->writers.at[at - 1];
        if (writer->tag != tag || writer->latest <= call->earliest)
            break;
        if (local->calls[writer->call].latest > call->earliest)
            found[count++] = writer->call;
    }
    spend(local->arena->search, (end - at) / 4);
    return count ? found[draw(local, count)] : NONE;
}

/* Mostly a recent one: a call that timed out took effect soon, if at all, and an older one can serve more others. */
static uint32_t pending_writer(struct min_conflicts *local, const struct access *wrong)
{
    const struct folded *folded = local->folded;
    if (wrong->kind == ACCESS_MISS) /* nearly any will do */
        return folded->total > folded->required
                   ? folded->required + (uint32_t)draw(local, folded->total - folded->required)
                   : NONE;
    int64_t tag = tag_of(wrong->cell, wrong->before, true);
    size_t end = writers_before(local, tag, local->calls[wrong->call].latest);
    size_t count = end - writers_before(local, tag, 0);
    size_t recent = 1;
    while (recent < count && draw(local, 3))
        recent *= 2;
    return count ? local->writers.at[end - 1 - draw(local, recent < count ? recent : count)].call : NONE;
}

static uint32_t neighbour(struct min_conflicts *local, const struct access *access)
{
    uint64_t circle = 2 + access->tries / LOCAL_TRIES_PER_NEIGHBOUR % LOCAL_NEIGHBOURS;
    uint64_t distance = 1 + draw(local, 1 + draw(local, circle));
    bool back = draw(local, 4);
    for (; distance && access->call != NONE; distance--)
        access = &local->accesses.at[back ? access->previous : access->next];
    return access->call;
}

/* NONE if the choice falls on no call. */
static uint32_t choose_call(struct min_conflicts *local, const struct access *wrong)
{
    uint64_t lot = wrong->tries ? draw(local, 100) : 0;
    uint32_t call = NONE;
    if (lot < LOCAL_ITSELF_PERCENT)
        call = wrong->call;
    else if (lot < LOCAL_ITSELF_PERCENT + LOCAL_WRITER_PERCENT)
        call = overlapping_writer(local, wrong);
    else if (lot < LOCAL_ITSELF_PERCENT + LOCAL_WRITER_PERCENT + LOCAL_PENDING_PERCENT &&
             wrong->tries > LOCAL_TRIES_BEFORE_PENDING)
        call = pending_writer(local, wrong);
    call = call == NONE ? neighbour(local, wrong) : call;
    if (call == NONE || draw(local, 4))
        return call;
    /* On a coarse clock its session may be in its way. */
    uint32_t beside = draw(local, 2) ? local->folded->intervals[call].after : local->calls[call].follower;
    return beside == NONE ? call : beside;
}

/* A call that was preempted overlaps far more than one move looks at, so it also tries places at random. */
static void work_on(struct min_conflicts *local, struct access *wrong)
{
    uint32_t call = choose_call(local, wrong);
    int64_t focus = wrong->instant;
    if (wrong->tries++ && call == wrong->call && call < local->folded->required && draw(local, 2)) {
        const struct placement *own = &local->calls[call];
        focus = own->earliest + (int64_t)draw(local, (uint64_t)(own->latest - own->earliest));
    }
    local->temperature = wrong->tries / LOCAL_TRIES_PER_TEMPERATURE % LOCAL_TEMPERATURES;
    if (call == NONE)
        return;
    /* One without accesses, such as an empty transaction, can still be in its session's way. */
    uint32_t accesses = local->calls[call + 1].accesses - local->calls[call].accesses;
    if (!accesses || draw(local, accesses) < LOCAL_WIDE)
        glv_move_call(local, call, focus);
}

static void work_for(struct min_conflicts *local, uint64_t steps)
{
    struct search *search = local->arena->search;
    for (uint64_t start = search->effort.steps; local->wrong_count && search->effort.steps - start < steps;) {
        uint32_t *noted = &local->wrong[draw(local, local->wrong_count)];
        struct access *access = &local->accesses.at[*noted];
        access->noted = is_wrong(local, access);
        if (access->noted)
            work_on(local, access);
        else
            *noted = local->wrong[--local->wrong_count];
        spend(search, 2);
    }
}

/* It keeps the turn for as long as each round repairs a quarter of the conflicts. */
/* Takes about so many steps, or more while it is doing well. */
bool glv_find_by_min_conflicts(struct problem *problem, struct alternation *turn, void **kept, struct order *order)
{
    if (!*kept) {
        struct folded *folded = ALLOC(turn->arena, struct folded, 1);
        if (glv_fold(folded, problem->timed, problem->level, turn->arena, &(struct conflict){0}))
            return false;
        *kept = glv_min_conflicts(folded, turn->arena);
    }
    struct min_conflicts *local = *kept;
    uint64_t before;
    do {
        before = local->wrong_count;
        work_for(local, turn->steps);
    } while (local->wrong_count && 4 * (uint64_t)local->wrong_count <= 3 * before);
    if (local->unusable || local->wrong_count)
        return false;
    for (uint32_t call = 0; call < local->folded->total; call++) {
        if (local->calls[call].instant != ABSENT)
            order_append(order, call);
    }
    SORT(local->arena->search, order->events, order->count, local->calls, instant);
    for (uint32_t i = 0; i < order->count; i++)
        order->events[i] = local->folded->actions[order->events[i]].event;
    return true;
}
