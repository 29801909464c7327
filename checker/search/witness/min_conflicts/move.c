/* Weighs every place near a focus at which a call could stand, and draws one. A place's chance is its length in time,
 * halved for each unit of its cost, so a move mostly goes downhill but can leave a local minimum. A conflict that has
 * resisted many tries costs more, which makes its neighbours give way. */
#include "search/witness/min_conflicts/assignment.h"

struct range {
    int64_t from; /* both are excluded */
    int64_t to;
};

/* A place in a cell's list, for the access that is moving. */
struct gap {
    const struct access *moving;
    const struct access *before;
    const struct access *next_setter; /* the first after it that is no miss */
    int64_t misses;                   /* how much more those in between would cost */
    uint32_t eighths;                 /* of each cost that count */
};

static int64_t cost_of(const struct gap *gap, const struct access *access, word held)
{
    return misfits(access, held)
               ? (LOCAL_LEAST_COST + access->tries / LOCAL_TRIES_PER_COST % LOCAL_MOST_COST) * gap->eighths / 8
               : 0;
}

static void step_back(const struct min_conflicts *local, struct gap *gap)
{
    const struct access *passed = gap->before;
    gap->before = &local->accesses.at[passed->previous];
    if (passed->kind == ACCESS_MISS) {
        gap->misses += cost_of(gap, passed, gap->moving->after) - cost_of(gap, passed, passed->after);
    } else {
        gap->next_setter = passed;
        gap->misses = 0;
    }
}

/* The gap at which an access that is out points. */
static struct gap gap_of(const struct min_conflicts *local, const struct access *moving)
{
    const struct access *accesses = local->accesses.at;
    struct gap gap = {moving, &accesses[accesses[moving->previous].next], NULL, 0, 8 - local->temperature};
    for (; gap.before->kind == ACCESS_MISS; gap.before = &accesses[gap.before->next])
        spend(local->arena->search, 1);
    do
        step_back(local, &gap);
    while (gap.before != &accesses[moving->previous]);
    return gap;
}

/* How much more the assignment costs with the access in the gap. */
static int64_t cost_in(const struct gap *gap)
{
    int64_t own = cost_of(gap, gap->moving, gap->before->after);
    if (gap->moving->kind == ACCESS_MISS)
        return own;
    return own + gap->misses + cost_of(gap, gap->next_setter, gap->moving->after) -
           cost_of(gap, gap->next_setter, gap->before->after);
}

/* Points an access that is out at the last one of its cell before the instant. */
static void seek(struct min_conflicts *local, struct access *access, int64_t instant)
{
    const struct access *accesses = local->accesses.at;
    uint32_t at = access->previous;
    uint64_t steps = 0;
    for (; accesses[at].instant >= instant; steps++)
        at = accesses[at].previous;
    for (; accesses[accesses[at].next].instant < instant; steps++)
        at = accesses[at].next;
    access->previous = at;
    spend(local->arena->search, steps / 4);
}

/* The same from afar. The first order holds no pending call, and is still roughly in order. */
static void jump(struct min_conflicts *local, struct access *access, int64_t instant)
{
    const struct cell *cell = &local->cells.at[access->cell];
    uint32_t after;
    BISECT(after, cell->first_from, cell->first_to, local->accesses.at[local->first_order[after]].instant < instant);
    access->previous = after > cell->first_from ? local->first_order[after - 1] : head_of(local, access->cell);
    spend(local->arena->search, 4);
    seek(local, access, instant);
}

static void narrow(const struct min_conflicts *local, const struct access *access, struct range *range)
{
    const struct access *accesses = local->accesses.at;
    const struct access *back = &accesses[access->previous];
    const struct access *ahead = &accesses[back->next];
    for (int i = 0; i < LOCAL_REACH && back->instant > range->from; i++)
        back = &accesses[back->previous];
    for (int i = 0; i < LOCAL_REACH && ahead->instant < range->to; i++)
        ahead = &accesses[ahead->next];
    range->from = MAX(range->from, back->instant);
    range->to = MIN(range->to, ahead->instant);
}

/* Adds an access's costs to the stretches, and splits them at its cell's accesses. */
static void add_costs(struct min_conflicts *local, struct access *moving, struct range range)
{
    size_t most = local->stretches.count + 2 * (size_t)LOCAL_REACH;
    MAKE_ROOM(local->arena, local->sums, most);
    MAKE_ROOM(local->arena, local->stretches, most);
    seek(local, moving, range.to);
    struct gap gap = gap_of(local, moving);
    const struct stretch *old = local->stretches.at;
    size_t count = 0;
    for (;;) {
        int64_t from = MAX(old->from, gap.before->instant);
        local->sums.at[count++] = (struct stretch){from, old->cost + cost_in(&gap)};
        if (from == range.from)
            break;
        old += old->from == from;
        while (gap.before->instant == from)
            step_back(local, &gap);
    }
    memcpy(local->stretches.at, local->sums.at, count * sizeof *old);
    local->stretches.count = count;
    spend(local->arena->search, count / 2);
}

static uint64_t chance_of(int64_t length, int64_t excess)
{
    return length < 2 || excess > 62 ? 0 : (uint64_t)length >> excess;
}

/* Draws an instant from the stretches, or else the one place `elsewhere`. */
static int64_t draw_instant(struct min_conflicts *local, struct range range, struct stretch elsewhere)
{
    const struct stretch *stretches = local->stretches.at;
    int64_t least = elsewhere.cost;
    for (size_t i = 0; i < local->stretches.count; i++)
        least = MIN(least, stretches[i].cost);
    uint64_t total = 1;
    if (elsewhere.from <= range.from || elsewhere.from >= range.to)
        total += chance_of((range.to - range.from) / LOCAL_ELSEWHERE, elsewhere.cost - least);
    for (size_t i = 0; i < local->stretches.count; i++)
        total += chance_of((i ? stretches[i - 1].from : range.to) - stretches[i].from, stretches[i].cost - least);
    uint64_t lot = draw(local, total);
    for (size_t i = 0; i < local->stretches.count; i++) {
        int64_t length = (i ? stretches[i - 1].from : range.to) - stretches[i].from;
        uint64_t chance = chance_of(length, stretches[i].cost - least);
        if (lot < chance)
            return stretches[i].from + 1 + (int64_t)draw(local, (uint64_t)length - 1);
        lot -= chance;
    }
    return elsewhere.from;
}

/* Within its interval, and between its neighbours in the session. */
static struct range room_for(const struct min_conflicts *local, uint32_t call)
{
    const struct placement *calls = local->calls;
    struct range range = {calls[call].earliest, calls[call].latest};
    uint32_t after = local->folded->intervals[call].after;
    if (after != NONE && calls[after].instant > range.from)
        range.from = calls[after].instant;
    if (calls[call].follower != NONE && calls[calls[call].follower].instant < range.to)
        range.to = calls[calls[call].follower].instant;
    return range;
}

/* Takes the call out. Returns the better of where it stood and, if it is pending, of staying out. */
static struct stretch lift(struct min_conflicts *local, uint32_t call)
{
    struct stretch place = {local->calls[call].instant, 0};
    for (uint32_t at = local->calls[call].accesses; place.from != ABSENT && at < local->calls[call + 1].accesses;
         at++) {
        glv_unlink_access(local, at);
        struct gap gap = gap_of(local, &local->accesses.at[at]);
        place.cost += cost_in(&gap);
    }
    return call >= local->folded->required && place.cost >= -LOCAL_PENDING_COST
               ? (struct stretch){ABSENT, -LOCAL_PENDING_COST}
               : place;
}

void glv_move_call(struct min_conflicts *local, uint32_t call, int64_t focus)
{
    struct access *accesses = local->accesses.at;
    uint32_t first = local->calls[call].accesses;
    uint32_t end = local->calls[call + 1].accesses;
    struct range range = room_for(local, call);
    if (range.to - range.from < 2)
        return;
    focus = focus <= range.from ? range.from + 1 : focus >= range.to ? range.to - 1 : focus;
    void (*find)(struct min_conflicts *, struct access *, int64_t) = call < local->folded->required ? seek : jump;
    struct stretch elsewhere = lift(local, call);
    for (uint32_t at = first; at < end; at++) {
        find(local, &accesses[at], focus);
        narrow(local, &accesses[at], &range);
    }
    local->stretches.count = 0;
    APPEND(local->arena, local->stretches, (struct stretch){range.from, 0});
    for (uint32_t at = first; at < end; at++)
        add_costs(local, &accesses[at], range);
    int64_t instant = local->calls[call].instant = draw_instant(local, range, elsewhere);
    for (uint32_t at = first; instant != ABSENT && at < end; at++) {
        find(local, &accesses[at], instant);
        glv_link_access(local, at);
    }
}
