/* For each element, the time from the return of its add to the start of the last read that lacks it. */
#include "base/sort.h"
#include "report/report.h"

#include <stdlib.h>

struct element {
    atom value;
    int64_t added; /* the first return of an add */
    uint32_t shown_by;
    bool settled;
};

struct gauge {
    const struct history *history;
    struct pool pool;
    VECTOR(double) delays;

    /* Of the present object. */
    struct table numbers;
    VECTOR(struct element) elements;
    VECTOR(uint32_t) reads;
    VECTOR(uint32_t) unsettled; /* elements that no later read lacks */
};

/* Jepsen's :time and our dates are in nanoseconds. */
static const char *unit_of(const struct history *history)
{
    if (history->jepsen && !history->files)
        return history->entry_times.count ? "ms" : "entries";
    return history->jepsen || history->time_form == TIME_DATE ? "ms" : "time units";
}

static double time_between(const struct history *history, int64_t from, int64_t to)
{
    double span = (double)((uint64_t)to - (uint64_t)from);
    if (history->entry_times.count)
        span = history->entry_times.at[to] - history->entry_times.at[from];
    else if (history->time_form == TIME_DECIMAL)
        span = glv_real_of_time(to) - glv_real_of_time(from);
    return span <= 0 ? 0 : strcmp(unit_of(history), "ms") == 0 ? span / 1e6 : span;
}

/* `missed` is when the last read that lacks it began. */
static bool settle(struct gauge *gauge, struct element *element, int64_t missed)
{
    bool settled = element->settled;
    element->settled = true;
    return settled || PUSH(&gauge->pool, gauge->delays,
                           missed > element->added ? time_between(gauge->history, element->added, missed) : 0);
}

static bool list_calls(struct gauge *gauge, const struct object *object)
{
    for (uint32_t i = 0; i < object->count; i++) {
        const struct event *event = &object->events[i];
        bool lacks = event->method == OP_ITEMS || (event->method == OP_CONTAINS && event->oval == ATOM_FALSE);
        if (lacks && is_checked(event) && !PUSH(&gauge->pool, gauge->reads, i))
            return false;
        if (event->method != OP_ADD || is_pending(event))
            continue;
        uint32_t *number = glv_table_at(&gauge->pool, &gauge->numbers, event->ival);
        if (number && *number == NONE && PUSH(&gauge->pool, gauge->unsettled, (uint32_t)gauge->elements.count) &&
            PUSH(&gauge->pool, gauge->elements, (struct element){event->ival, event->rtime, NONE, false}))
            *number = (uint32_t)gauge->elements.count - 1;
        if (!number || *number == NONE)
            return false;
        if (event->rtime < gauge->elements.at[*number].added)
            gauge->elements.at[*number].added = event->rtime;
    }
    return SORT_BY(gauge->pool.budget, gauge->reads.at, gauge->reads.count, object->events, stime);
}

/* Reads come from the last to the first, so the first that lacks an element settles it. */
static bool take_read(struct gauge *gauge, const struct object *object, uint32_t index)
{
    const struct event *read = &object->events[index];
    if (read->method == OP_CONTAINS) {
        uint32_t number = glv_table_get(&gauge->numbers, read->ival);
        return number == NONE || settle(gauge, &gauge->elements.at[number], read->stime);
    }
    atom spare[3];
    struct atoms items = atom_items(object->values, read->oval, spare);
    for (uint32_t i = 0; i < items.count; i++) {
        uint32_t number = glv_table_get(&gauge->numbers, items.at[i]);
        if (number != NONE)
            gauge->elements.at[number].shown_by = index;
    }
    size_t kept = 0;
    for (size_t i = 0; i < gauge->unsettled.count; i++) {
        struct element *element = &gauge->elements.at[gauge->unsettled.at[i]];
        if (element->shown_by == index)
            gauge->unsettled.at[kept++] = gauge->unsettled.at[i];
        else if (!settle(gauge, element, read->stime))
            return false;
    }
    gauge->unsettled.count = kept;
    return true;
}

static bool measure(struct gauge *gauge, const struct object *object)
{
    glv_free(&gauge->pool, gauge->numbers.slots);
    gauge->numbers = (struct table){0};
    gauge->elements.count = gauge->reads.count = gauge->unsettled.count = 0;
    bool fine = list_calls(gauge, object);
    for (size_t i = gauge->reads.count; fine && i-- > 0;)
        fine = take_read(gauge, object, gauge->reads.at[i]);
    for (size_t i = 0; fine && i < gauge->elements.count; i++)
        fine = settle(gauge, &gauge->elements.at[i], INT64_MIN);
    return fine;
}

static int compare_delays(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

struct staleness glv_staleness(const struct history *history, struct budget *budget)
{
    struct gauge gauge = {history, .pool = pool_of(budget)};
    struct staleness staleness = {.unit = unit_of(history)};
    bool fine = true;
    for (uint32_t i = 0; fine && i < history->object_count; i++)
        fine = history->objects[i].model->shape != SHAPE_COLLECTION || measure(&gauge, &history->objects[i]);
    if (fine && gauge.delays.count) {
        qsort(gauge.delays.at, gauge.delays.count, sizeof(double), compare_delays);
        staleness.elements = gauge.delays.count;
        staleness.median =
            (gauge.delays.at[(gauge.delays.count - 1) / 2] + gauge.delays.at[gauge.delays.count / 2]) / 2;
        staleness.worst = gauge.delays.at[gauge.delays.count - 1];
        for (size_t i = 0; i < gauge.delays.count; i++)
            staleness.stale += gauge.delays.at[i] > 0;
    }
    glv_pool_release(&gauge.pool);
    return staleness;
}
