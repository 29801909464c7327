/* Weighs every place near a focus at which a call could stand, and draws one. A place's chance is its length in time,
 * halved for each unit of its cost, so a move mostly goes downhill but can leave a local minimum. A conflict that has
 * resisted many tries costs more, which makes its neighbours give way. */
#include "search/mend/sketch.h"

enum {
    REACH = 64, /* accesses on each side of the focus */
    LEAST_COST = 6,
    TRIES_A_UNIT = 10,
    MOST_UNITS = 32, /* more, after which it starts again */
    COST_OF_SPENDING = 2,
    ELSEWHERE_SHARE = 16 /* a place outside the range counts as this fraction of it */
};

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
    return misfits(access, held) ? (LEAST_COST + access->tries / TRIES_A_UNIT % MOST_UNITS) * gap->eighths / 8 : 0;
}

static void step_back(const struct sketch *sketch, struct gap *gap)
{
    const struct access *passed = gap->before;
    gap->before = &sketch->accesses.at[passed->previous];
    if (passed->effect == EFFECT_MISS) {
        gap->misses += cost_of(gap, passed, gap->moving->after) - cost_of(gap, passed, passed->after);
    } else {
        gap->next_setter = passed;
        gap->misses = 0;
    }
}

/* The gap at which an access that is out points. */
static struct gap gap_of(const struct sketch *sketch, const struct access *moving)
{
    const struct access *accesses = sketch->accesses.at;
    struct gap gap = {moving, &accesses[accesses[moving->previous].next], NULL, 0, 8 - sketch->heat};
    for (; gap.before->effect == EFFECT_MISS; gap.before = &accesses[gap.before->next])
        sketch->attempt->effort->steps++;
    do
        step_back(sketch, &gap);
    while (gap.before != &accesses[moving->previous]);
    return gap;
}

/* How much more the sketch costs with the access in the gap. */
static int64_t cost_in(const struct gap *gap)
{
    int64_t own = cost_of(gap, gap->moving, gap->before->after);
    if (gap->moving->effect == EFFECT_MISS)
        return own;
    return own + gap->misses + cost_of(gap, gap->next_setter, gap->moving->after) -
           cost_of(gap, gap->next_setter, gap->before->after);
}

/* Points an access that is out at the last one of its cell before the instant. */
static void seek(struct sketch *sketch, struct access *access, int64_t instant)
{
    const struct access *accesses = sketch->accesses.at;
    uint32_t at = access->previous;
    uint64_t steps = 0;
    for (; accesses[at].instant >= instant; steps++)
        at = accesses[at].previous;
    for (; accesses[accesses[at].next].instant < instant; steps++)
        at = accesses[at].next;
    access->previous = at;
    sketch->attempt->effort->steps += steps / 4;
}

/* The same from afar. The first layout holds no pending call, and is still roughly in order. */
static void jump(struct sketch *sketch, struct access *access, int64_t instant)
{
    const struct cell *cell = &sketch->cells.at[access->cell];
    access->previous = head_of(sketch, access->cell);
    for (uint32_t low = cell->rough_from, high = cell->rough_to; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (sketch->accesses.at[sketch->rough[middle]].instant < instant) {
            access->previous = sketch->rough[middle];
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    sketch->attempt->effort->steps += 4;
    seek(sketch, access, instant);
}

static void narrow(const struct sketch *sketch, const struct access *access, struct range *range)
{
    const struct access *accesses = sketch->accesses.at;
    const struct access *back = &accesses[access->previous];
    const struct access *ahead = &accesses[back->next];
    for (int i = 0; i < REACH && back->instant > range->from; i++)
        back = &accesses[back->previous];
    for (int i = 0; i < REACH && ahead->instant < range->to; i++)
        ahead = &accesses[ahead->next];
    range->from = back->instant > range->from ? back->instant : range->from;
    range->to = ahead->instant < range->to ? ahead->instant : range->to;
}

/* Adds an access's costs to the stretches, and splits them at its cell's accesses. False if memory is refused. */
static bool add_costs(struct sketch *sketch, struct access *moving, struct range range)
{
    size_t most = sketch->stretches.count + 2 * (size_t)REACH;
    if (!RESERVE(sketch->attempt->pool, sketch->sums, most) || !RESERVE(sketch->attempt->pool, sketch->stretches, most))
        return false;
    seek(sketch, moving, range.to);
    struct gap gap = gap_of(sketch, moving);
    const struct stretch *old = sketch->stretches.at;
    size_t count = 0;
    for (;;) {
        int64_t from = old->from > gap.before->instant ? old->from : gap.before->instant;
        sketch->sums.at[count++] = (struct stretch){from, old->cost + cost_in(&gap)};
        if (from == range.from)
            break;
        old += old->from == from;
        while (gap.before->instant == from)
            step_back(sketch, &gap);
    }
    memcpy(sketch->stretches.at, sketch->sums.at, count * sizeof *old);
    sketch->stretches.count = count;
    sketch->attempt->effort->steps += count / 2;
    return true;
}

static uint64_t chance_of(int64_t length, int64_t excess)
{
    return length < 2 || excess > 62 ? 0 : (uint64_t)length >> excess;
}

/* Draws an instant from the stretches, or else the one place `elsewhere`. */
static int64_t draw(struct sketch *sketch, struct range range, struct stretch elsewhere)
{
    const struct stretch *stretches = sketch->stretches.at;
    int64_t least = elsewhere.cost;
    for (size_t i = 0; i < sketch->stretches.count; i++)
        least = stretches[i].cost < least ? stretches[i].cost : least;
    uint64_t total = 1;
    if (elsewhere.from <= range.from || elsewhere.from >= range.to)
        total += chance_of((range.to - range.from) / ELSEWHERE_SHARE, elsewhere.cost - least);
    for (size_t i = 0; i < sketch->stretches.count; i++)
        total += chance_of((i ? stretches[i - 1].from : range.to) - stretches[i].from, stretches[i].cost - least);
    uint64_t lot = random_below(sketch, total);
    for (size_t i = 0; i < sketch->stretches.count; i++) {
        int64_t length = (i ? stretches[i - 1].from : range.to) - stretches[i].from;
        uint64_t chance = chance_of(length, stretches[i].cost - least);
        if (lot < chance)
            return stretches[i].from + 1 + (int64_t)random_below(sketch, (uint64_t)length - 1);
        lot -= chance;
    }
    return elsewhere.from;
}

/* Within its interval, and between its neighbours in the session. */
static struct range room_for(const struct sketch *sketch, uint32_t call)
{
    const struct placement *calls = sketch->calls;
    struct range range = {calls[call].earliest, calls[call].latest};
    uint32_t after = sketch->plan->terms[call].after;
    if (after != NONE && calls[after].instant > range.from)
        range.from = calls[after].instant;
    if (calls[call].follower != NONE && calls[calls[call].follower].instant < range.to)
        range.to = calls[calls[call].follower].instant;
    return range;
}

/* Takes the call out. Returns the better of where it stood and, if it is pending, of staying out. */
static struct stretch lift(struct sketch *sketch, uint32_t call)
{
    struct stretch place = {sketch->calls[call].instant, 0};
    for (uint32_t at = sketch->calls[call].accesses; place.from != ABSENT && at < sketch->calls[call + 1].accesses;
         at++) {
        glv_take_out(sketch, at);
        struct gap gap = gap_of(sketch, &sketch->accesses.at[at]);
        place.cost += cost_in(&gap);
    }
    return call >= sketch->plan->due && place.cost >= -COST_OF_SPENDING ? (struct stretch){ABSENT, -COST_OF_SPENDING}
                                                                        : place;
}

void glv_move_call(struct sketch *sketch, uint32_t call, int64_t focus)
{
    struct access *accesses = sketch->accesses.at;
    uint32_t first = sketch->calls[call].accesses;
    uint32_t end = sketch->calls[call + 1].accesses;
    struct range range = room_for(sketch, call);
    if (range.to - range.from < 2)
        return;
    focus = focus <= range.from ? range.from + 1 : focus >= range.to ? range.to - 1 : focus;
    void (*find)(struct sketch *, struct access *, int64_t) = call < sketch->plan->due ? seek : jump;
    struct stretch elsewhere = lift(sketch, call);
    for (uint32_t at = first; at < end; at++) {
        find(sketch, &accesses[at], focus);
        narrow(sketch, &accesses[at], &range);
    }
    sketch->stretches.count = 0;
    sketch->refused = !PUSH(sketch->attempt->pool, sketch->stretches, (struct stretch){range.from, 0});
    for (uint32_t at = first; !sketch->refused && at < end; at++)
        sketch->refused = !add_costs(sketch, &accesses[at], range);
    int64_t instant = sketch->calls[call].instant = sketch->refused ? ABSENT : draw(sketch, range, elsewhere);
    for (uint32_t at = first; instant != ABSENT && at < end; at++) {
        find(sketch, &accesses[at], instant);
        glv_put_in(sketch, at);
    }
}
