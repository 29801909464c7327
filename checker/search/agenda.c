#include "search/agenda.h"

#include "base/sort.h"
#include <string.h>

static void add_open(struct agenda *agenda, uint32_t step)
{
    uint32_t at = agenda->open_count++;
    for (; at > 0 && agenda->open[at - 1] > step; at--)
        agenda->open[at] = agenda->open[at - 1];
    agenda->open[at] = step;
    agenda->hash ^= hash_word(step + 1);
}

static void remove_open(struct agenda *agenda, uint32_t step)
{
    uint32_t carried = agenda->open[--agenda->open_count];
    for (uint32_t at = agenda->open_count; carried != step;) {
        uint32_t displaced = agenda->open[--at];
        agenda->open[at] = carried;
        carried = displaced;
    }
    agenda->hash ^= hash_word(step + 1);
}

static bool is_released(const struct agenda *agenda, uint32_t step)
{
    return !agenda->first_follower || agenda->terms[step].after == NONE || agenda->taken[agenda->terms[step].after];
}

static void change_followers(struct agenda *agenda, uint32_t step, void (*change)(struct agenda *, uint32_t))
{
    for (uint32_t next = agenda->first_follower[step]; next != NONE; next = agenda->next_follower[next]) {
        if (next < agenda->due && agenda->start_rank[next] < agenda->started)
            change(agenda, next);
    }
}

static void advance(struct agenda *agenda)
{
    while (agenda->target < agenda->due && agenda->taken[agenda->target])
        agenda->target++;
    for (; agenda->started < agenda->started_by[agenda->target]; agenda->started++) {
        if (is_released(agenda, agenda->by_start[agenda->started]))
            add_open(agenda, agenda->by_start[agenda->started]);
    }
}

bool glv_agenda_take(struct agenda *agenda, uint32_t step)
{
    if (step >= agenda->due) {
        uint32_t depth = agenda->spent == NONE ? 1 : agenda->spendings.at[agenda->spent].depth + 1;
        if (!PUSH(agenda->pool, agenda->spendings, (struct spending){step, agenda->spent, depth}))
            return false;
        agenda->spent = agenda->spent_as[step - agenda->due] = (uint32_t)agenda->spendings.count - 1;
        agenda->taken[step] = true;
        return true;
    }
    agenda->taken[step] = true;
    remove_open(agenda, step);
    if (agenda->first_follower)
        change_followers(agenda, step, add_open);
    if (step == agenda->target)
        advance(agenda);
    return true;
}

void glv_agenda_undo(struct agenda *agenda, uint32_t step)
{
    if (step >= agenda->due) {
        if (agenda->spent >= agenda->pinned)
            agenda->spendings.count = agenda->spent;
        agenda->spent = agenda->spendings.at[agenda->spent].parent;
        agenda->taken[step] = false;
        return;
    }
    agenda->target = step < agenda->target ? step : agenda->target;
    while (agenda->started > agenda->started_by[agenda->target]) {
        if (is_released(agenda, agenda->by_start[--agenda->started]))
            remove_open(agenda, agenda->by_start[agenda->started]);
    }
    if (agenda->first_follower)
        change_followers(agenda, step, remove_open);
    agenda->taken[step] = false;
    add_open(agenda, step);
}

static bool link_followers(struct agenda *agenda)
{
    for (uint32_t step = agenda->total; step-- > 0;) {
        uint32_t after = agenda->terms[step].after;
        if (after == NONE)
            continue;
        if (!agenda->first_follower) {
            agenda->first_follower = NEW(agenda->pool, uint32_t, 2 * (size_t)agenda->total);
            if (!agenda->first_follower)
                return false;
            agenda->next_follower = agenda->first_follower + agenda->total;
            memset(agenda->first_follower, 0xff, agenda->total * sizeof(uint32_t));
        }
        agenda->next_follower[step] = agenda->first_follower[after];
        agenda->first_follower[after] = step;
    }
    return true;
}

bool glv_agenda_start(struct agenda *agenda)
{
    uint32_t due = agenda->due;
    agenda->by_start = NEW(agenda->pool, uint32_t, 3 * (size_t)due + 1 + agenda->total);
    agenda->taken = NEW_ZEROED(agenda->pool, bool, agenda->total);
    if (!agenda->by_start || !agenda->taken || !link_followers(agenda))
        return false;
    agenda->start_rank = agenda->by_start + due;
    agenda->started_by = agenda->start_rank + due;
    agenda->open = agenda->started_by + due + 1;
    agenda->spent_as = agenda->open + due;
    agenda->spent = NONE;
    for (uint32_t step = 0; step < due; step++)
        agenda->by_start[step] = step;
    if (agenda->timed && !SORT_BY(agenda->pool->budget, agenda->by_start, due, agenda->terms, stime))
        return false;
    for (uint32_t step = 0, started = agenda->timed ? 0 : due; step < due; step++) {
        while (started < due && agenda->terms[agenda->by_start[started]].stime <= agenda->terms[step].deadline)
            started++;
        agenda->started_by[step] = started;
        agenda->start_rank[agenda->by_start[step]] = step;
    }
    agenda->started_by[due] = due;
    advance(agenda);
    return true;
}
