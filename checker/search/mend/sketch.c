#include "search/mend/sketch.h"

#include "base/sort.h"
#include "search/ties.h"

enum { LEAST_INSTANTS_A_TICK = 16 };

#define ALL_INSTANTS (INT64_C(1) << 62)

/* Notes the conflicts from this access up to the first that sets the cell's value. */
static void carry_on(struct sketch *sketch, uint32_t number)
{
    for (struct access *accesses = sketch->accesses.at;; number = accesses[number].next) {
        struct access *access = &accesses[number];
        if (!access->noted && is_conflict(sketch, access)) {
            access->noted = true;
            sketch->conflicts[sketch->conflict_count++] = number;
        }
        sketch->attempt->effort->steps++;
        if (access->effect != EFFECT_MISS)
            return;
        access->after = accesses[access->previous].after;
    }
}

void glv_take_out(struct sketch *sketch, uint32_t access)
{
    struct access *accesses = sketch->accesses.at;
    accesses[accesses[access].previous].next = accesses[access].next;
    accesses[accesses[access].next].previous = accesses[access].previous;
    accesses[access].instant = ABSENT;
    carry_on(sketch, accesses[access].next);
}

void glv_put_in(struct sketch *sketch, uint32_t access)
{
    struct access *accesses = sketch->accesses.at;
    struct access *added = &accesses[access];
    added->instant = sketch->calls[added->call].instant;
    added->next = accesses[added->previous].next;
    for (; accesses[added->next].instant == added->instant && added->next < access;
         added->next = accesses[added->next].next)
        added->previous = added->next;
    accesses[added->previous].next = accesses[added->next].previous = access;
    carry_on(sketch, access);
    if (added->effect != EFFECT_MISS)
        carry_on(sketch, added->next);
}

/* Each tick of the clock becomes many instants, so that calls which tie can stand in any order. Returns how many. */
static int64_t measure_intervals(struct sketch *sketch)
{
    const struct plan *plan = sketch->plan;
    int64_t first = INT64_MAX;
    int64_t last = INT64_MIN;
    for (uint32_t call = 0; call < plan->total; call++) {
        int64_t end = call < plan->due ? plan->terms[call].deadline : plan->terms[call].stime;
        first = plan->terms[call].stime < first ? plan->terms[call].stime : first;
        last = end > last ? end : last;
    }
    uint64_t ticks = (uint64_t)last - (uint64_t)first;
    if (ticks >= ALL_INSTANTS / LEAST_INSTANTS_A_TICK)
        return 0;
    int64_t scale = ALL_INSTANTS / (int64_t)(ticks + 1);
    for (uint32_t call = 0; call < plan->total; call++) {
        sketch->calls[call].earliest = (plan->terms[call].stime - first) * scale;
        sketch->calls[call].latest = ((call < plan->due ? plan->terms[call].deadline : last) - first + 1) * scale;
    }
    return scale;
}

/* Puts each call in the middle of its interval, and leaves the pending ones out. */
static void choose_instants(struct sketch *sketch)
{
    const struct plan *plan = sketch->plan;
    int64_t scale = measure_intervals(sketch);
    int64_t *phases = glv_spread_ties(sketch->attempt->pool, sketch->attempt->object);
    sketch->unfit = !scale;
    sketch->refused = !phases;
    for (uint32_t number = 0; phases && !sketch->unfit && number < plan->total; number++) {
        struct placement *call = &sketch->calls[number];
        uint32_t after = plan->terms[number].after;
        int64_t from = call->earliest;
        if (after != NONE) {
            sketch->calls[after].follower = number;
            from = sketch->calls[after].instant > from ? sketch->calls[after].instant : from;
        }
        int64_t to = call->latest - scale + scale / TICK * phases[plan->actions[number].event];
        call->instant = number < plan->due ? from + 1 + (to > from ? (to - from) / 2 : 0) : ABSENT;
        call->follower = NONE;
        sketch->unfit = number < plan->due && call->instant >= call->latest;
    }
    glv_free(sketch->attempt->pool, phases);
}

/* Links a cell's accesses, which stand by instant in `rough` from `at` on. Returns where they end. */
static uint32_t link_cell(struct sketch *sketch, uint32_t number, uint32_t at)
{
    struct access *accesses = sketch->accesses.at;
    struct cell *cell = &sketch->cells.at[number];
    uint32_t head = head_of(sketch, number);
    accesses[head] = (struct access){-1, .after = cell->initial, .next = head + 1, .call = NONE};
    accesses[head + 1] = (struct access){ABSENT, .previous = head, .call = NONE};
    cell->rough_from = cell->rough_to = at;
    for (; at < sketch->accesses.count && accesses[sketch->rough[at]].cell == number; at++) {
        if (accesses[sketch->rough[at]].instant == ABSENT)
            continue;
        accesses[sketch->rough[at]].previous = accesses[head + 1].previous;
        glv_put_in(sketch, sketch->rough[at]);
        cell->rough_to++;
    }
    return at;
}

static bool link_cells(struct sketch *sketch)
{
    struct pool *pool = sketch->attempt->pool;
    uint32_t count = (uint32_t)sketch->accesses.count;
    int64_t *cells = NEW(pool, int64_t, count);
    sketch->rough = NEW(pool, uint32_t, 2 * (size_t)count);
    if (!cells || !sketch->rough || !RESERVE(pool, sketch->accesses, count + 2 * sketch->cells.count))
        return false;
    sketch->conflicts = sketch->rough + count;
    for (uint32_t i = 0; i < count; i++) {
        sketch->rough[i] = i;
        cells[i] = sketch->accesses.at[i].cell;
        sketch->accesses.at[i].instant = sketch->calls[sketch->accesses.at[i].call].instant;
    }
    if (!SORT_BY(pool->budget, sketch->rough, count, sketch->accesses.at, instant) ||
        !glv_sort(pool->budget, sketch->rough, count, cells, sizeof *cells))
        return false;
    for (uint32_t cell = 0, at = 0; cell < sketch->cells.count; cell++)
        at = link_cell(sketch, cell, at);
    glv_free(pool, cells);
    return true;
}

static bool list_givers(struct sketch *sketch)
{
    struct pool *pool = sketch->attempt->pool;
    struct giver *givers = NEW(pool, struct giver, sketch->accesses.count);
    uint32_t *order = NEW(pool, uint32_t, sketch->accesses.count);
    uint32_t count = 0;
    for (size_t at = 0; givers && order && at < sketch->accesses.count; at++) {
        const struct access *access = &sketch->accesses.at[at];
        const struct placement *call = &sketch->calls[access->call];
        if (access->effect == EFFECT_MISS || (access->effect == EFFECT_SWAP && access->before == access->after))
            continue;
        order[count] = count;
        givers[count++] = (struct giver){gift_of(access->cell, access->after, access->call >= sketch->plan->due),
                                         call->earliest, call->latest, access->call};
    }
    if (!givers || !order || !RESERVE(pool, sketch->givers, count) ||
        !SORT_BY(pool->budget, order, count, givers, earliest) || !SORT_BY(pool->budget, order, count, givers, gift))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        struct giver *giver = &sketch->givers.at[sketch->givers.count++];
        *giver = givers[order[i]];
        if (i && giver[-1].gift == giver->gift && giver[-1].latest > giver->latest)
            giver->latest = giver[-1].latest;
    }
    glv_free(pool, givers);
    glv_free(pool, order);
    return true;
}

struct sketch *glv_sketch(struct attempt *attempt, const struct plan *plan)
{
    struct sketch *sketch = NEW(attempt->pool, struct sketch, 1);
    if (!sketch)
        return NULL;
    *sketch = (struct sketch){attempt, plan, .unfit = false};
    glv_describe_accesses(sketch);
    if (!sketch->unfit && !sketch->refused)
        choose_instants(sketch);
    if (!sketch->unfit && !sketch->refused)
        sketch->refused = !link_cells(sketch) || !list_givers(sketch);
    return sketch->refused ? NULL : sketch;
}
