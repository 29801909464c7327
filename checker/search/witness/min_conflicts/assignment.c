#include "search/witness/min_conflicts/assignment.h"

#include "search/core/ties.h"

enum { LEAST_INSTANTS_A_TICK = 16 };

#define ALL_INSTANTS (INT64_C(1) << 62)

/* Notes the conflicts from this access up to the first that sets the cell's value. */
static void carry_on(struct min_conflicts *local, uint32_t number)
{
    for (struct access *accesses = local->accesses.at;; number = accesses[number].next) {
        struct access *access = &accesses[number];
        if (!access->noted && is_wrong(local, access)) {
            access->noted = true;
            local->wrong[local->wrong_count++] = number;
        }
        spend(local->arena->search, 1);
        if (access->kind != ACCESS_MISS)
            return;
        access->after = accesses[access->previous].after;
    }
}

void glv_unlink_access(struct min_conflicts *local, uint32_t access)
{
    struct access *accesses = local->accesses.at;
    accesses[accesses[access].previous].next = accesses[access].next;
    accesses[accesses[access].next].previous = accesses[access].previous;
    accesses[access].instant = ABSENT;
    carry_on(local, accesses[access].next);
}

void glv_link_access(struct min_conflicts *local, uint32_t access)
{
    struct access *accesses = local->accesses.at;
    struct access *added = &accesses[access];
    added->instant = local->calls[added->call].instant;
    added->next = accesses[added->previous].next;
    for (; accesses[added->next].instant == added->instant && added->next < access;
         added->next = accesses[added->next].next)
        added->previous = added->next;
    accesses[added->previous].next = accesses[added->next].previous = access;
    carry_on(local, access);
    if (added->kind != ACCESS_MISS)
        carry_on(local, added->next);
}

/* Each tick of the clock becomes many instants, so that calls which tie can stand in any order. Returns how many. */
static int64_t measure_intervals(struct min_conflicts *local)
{
    const struct folded *folded = local->folded;
    int64_t first = INT64_MAX;
    int64_t last = INT64_MIN;
    for (uint32_t call = 0; call < folded->total; call++) {
        int64_t end = call < folded->required ? folded->intervals[call].deadline : folded->intervals[call].stime;
        first = MIN(first, folded->intervals[call].stime);
        last = MAX(last, end);
    }
    uint64_t ticks = (uint64_t)last - (uint64_t)first;
    if (ticks >= ALL_INSTANTS / LEAST_INSTANTS_A_TICK)
        return 0;
    int64_t scale = ALL_INSTANTS / (int64_t)(ticks + 1);
    for (uint32_t call = 0; call < folded->total; call++) {
        local->calls[call].earliest = (folded->intervals[call].stime - first) * scale;
        local->calls[call].latest =
            ((call < folded->required ? folded->intervals[call].deadline : last) - first + 1) * scale;
    }
    return scale;
}

/* Puts each call in the middle of its interval, and leaves the pending ones out. */
static void choose_instants(struct min_conflicts *local)
{
    const struct folded *folded = local->folded;
    int64_t scale = measure_intervals(local);
    int64_t *phases = spread_ties(local->arena, local->folded->space->object);
    local->unusable = !scale;

    for (uint32_t number = 0; !local->unusable && number < folded->total; number++) {
        struct placement *call = &local->calls[number];
        uint32_t after = folded->intervals[number].after;
        int64_t from = call->earliest;
        if (after != NONE) {
            local->calls[after].follower = number;
            from = MAX(from, local->calls[after].instant);
        }
        int64_t to = call->latest - scale + scale / TICK * phases[folded->actions[number].event];
        call->instant = number < folded->required ? from + 1 + (to > from ? (to - from) / 2 : 0) : ABSENT;
        call->follower = NONE;
        local->unusable = number < folded->required && call->instant >= call->latest;
    }
    release(local->arena, phases);
}

/* Links a cell's accesses, which stand by instant in `first_order` from `at` on. Returns where they end. */
static uint32_t link_cell(struct min_conflicts *local, uint32_t number, uint32_t at)
{
    struct access *accesses = local->accesses.at;
    struct cell *cell = &local->cells.at[number];
    uint32_t head = head_of(local, number);
    accesses[head] = (struct access){-1, .after = cell->initial, .next = head + 1, .call = NONE};
    accesses[head + 1] = (struct access){ABSENT, .previous = head, .call = NONE};
    cell->first_from = cell->first_to = at;
    for (; at < local->accesses.count && accesses[local->first_order[at]].cell == number; at++) {
        if (accesses[local->first_order[at]].instant == ABSENT)
            continue;
        accesses[local->first_order[at]].previous = accesses[head + 1].previous;
        glv_link_access(local, local->first_order[at]);
        cell->first_to++;
    }
    return at;
}

static void link_cells(struct min_conflicts *local)
{
    SCRATCH(scratch, local->arena->search);
    uint32_t count = (uint32_t)local->accesses.count;
    int64_t *cells = ALLOC(&scratch, int64_t, count);
    MAKE_ROOM(local->arena, local->accesses, count + 2 * local->cells.count);
    for (uint32_t i = 0; i < count; i++) {
        cells[i] = local->accesses.at[i].cell;
        local->accesses.at[i].instant = local->calls[local->accesses.at[i].call].instant;
    }
    local->wrong = ALLOC(local->arena, uint32_t, count);
    local->first_order = SORTED(local->arena, count, local->accesses.at, instant);
    SORT_KEYS(scratch.search, local->first_order, count, cells);
    for (uint32_t cell = 0, at = 0; cell < local->cells.count; cell++)
        at = link_cell(local, cell, at);
}

static void list_writers(struct min_conflicts *local)
{
    SCRATCH(scratch, local->arena->search);
    struct writer *writers = ALLOC(&scratch, struct writer, local->accesses.count);
    uint32_t count = 0;
    for (size_t at = 0; at < local->accesses.count; at++) {
        const struct access *access = &local->accesses.at[at];
        const struct placement *call = &local->calls[access->call];
        if (access->kind == ACCESS_WRITE || (access->kind == ACCESS_SWAP && access->before != access->after))
            writers[count++] =
                (struct writer){tag_of(access->cell, access->after, access->call >= local->folded->required),
                                call->earliest, call->latest, access->call};
    }
    uint32_t *sorted = SORTED(&scratch, count, writers, earliest);
    SORT(scratch.search, sorted, count, writers, tag);
    MAKE_ROOM(local->arena, local->writers, count);
    for (uint32_t i = 0; i < count; i++) {
        struct writer *writer = &local->writers.at[local->writers.count++];
        *writer = writers[sorted[i]];
        if (i && writer[-1].tag == writer->tag)
            writer->latest = MAX(writer->latest, writer[-1].latest);
    }
}

struct min_conflicts *glv_min_conflicts(const struct folded *folded, struct arena *arena)
{
    struct min_conflicts *local = ALLOC(arena, struct min_conflicts, 1);
    *local = (struct min_conflicts){arena, .folded = folded};
    glv_describe_accesses(local);
    if (!local->unusable)
        choose_instants(local);
    if (!local->unusable) {
        link_cells(local);
        list_writers(local);
    }
    return local;
}
