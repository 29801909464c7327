/* From file order to objects and sessions. Only indices are sorted. The events then move in place, since a second copy
 * of them would double the checker's memory. */
#include "history/builder.h"

#include "base/sort.h"

/* Indices in time order, or NULL in `*order` if file order will do. */
static bool order_by_time(struct builder *builder, uint32_t **order)
{
    *order = NULL;
    if (!builder->disordered)
        return true;
    struct budget *budget = builder->scratch.budget;
    uint32_t *indices = *order = NEW(&builder->scratch, uint32_t, builder->count);
    for (uint32_t i = 0; indices && i < builder->count; i++)
        indices[i] = i;
    if (!indices || !SORT_BY(budget, indices, builder->count, builder->events, rtime))
        return no_memory(builder->fault);
    if (!glv_in_time(budget, builder->fault))
        return false;
    return SORT_BY(budget, indices, builder->count, builder->events, stime) || no_memory(builder->fault);
}

/* A stable counting sort of `order` by process. */
static uint32_t *order_by_process(struct builder *builder, const uint32_t *order)
{
    uint32_t *next = NEW_ZEROED(&builder->scratch, uint32_t, builder->process_count + 1);
    uint32_t *sorted = next ? NEW(&builder->scratch, uint32_t, builder->count) : NULL;
    if (!sorted)
        return NULL;
    for (size_t i = 0; i < builder->count; i++)
        next[builder->events[i].proc + 1]++;
    for (size_t process = 0; process < builder->process_count; process++)
        next[process + 1] += next[process];
    for (uint32_t i = 0; i < builder->count; i++) {
        uint32_t index = order ? order[i] : i;
        sorted[next[builder->events[index].proc]++] = index;
    }
    glv_free(&builder->scratch, next);
    return sorted;
}

static struct latest times_of(const struct builder *builder, uint32_t index)
{
    const struct event *event = &builder->events[index];
    return (struct latest){event->stime, event->rtime, builder->ids[index], is_pending(event)};
}

static bool check_sessions(struct builder *builder, const uint32_t *order)
{
    for (size_t i = 1; i < builder->count; i++) {
        const struct event *earlier = &builder->events[order[i - 1]];
        const struct event *later = &builder->events[order[i]];
        if (earlier->proc == later->proc && (later->stime < earlier->rtime || is_pending(earlier)))
            return glv_builder_overlap(builder, later->proc, times_of(builder, order[i - 1]),
                                       times_of(builder, order[i]));
        if (!in_time_at(i, builder->scratch.budget, builder->fault))
            return false;
    }
    return true;
}

/* Replaces each event's object number with its final index. */
static bool find_places(struct builder *builder, const uint32_t *order)
{
    uint32_t *next = NEW(&builder->scratch, uint32_t, builder->drafts.count);
    if (!next)
        return no_memory(builder->fault);
    for (uint32_t object = 0, start = 0; object < builder->drafts.count; start += builder->drafts.at[object++].count)
        next[object] = start;
    for (size_t i = 0; i < builder->count; i++)
        builder->objects[order[i]] = next[builder->objects[order[i]]]++;
    return true;
}

static inline void swap(struct builder *builder, uint32_t *places, uint32_t index)
{
    uint32_t place = places[index];
    struct event event = builder->events[place];
    uint32_t id = builder->ids[place];
    builder->events[place] = builder->events[index];
    builder->ids[place] = builder->ids[index];
    builder->events[index] = event;
    builder->ids[index] = id;
    places[index] = places[place];
    places[place] = place;
}

/* Each swap puts one event in its place. Following a cycle would wait for one cache miss after another; sweeping over
 * the indices that are still wrong lets the misses overlap, and each sweep settles at least half of them. */
static bool move_to_places(struct builder *builder, uint32_t *places, uint32_t *wrong)
{
    enum { AHEAD = 16 };
    size_t count = builder->count;
    for (uint32_t i = 0; i < count; i++)
        wrong[i] = i;
    while (count) {
        for (size_t i = 0; i < count; i++) {
            uint32_t soon = places[wrong[i + AHEAD < count ? i + AHEAD : i]];
            __builtin_prefetch(&builder->events[soon].stime, 1);
            __builtin_prefetch(&builder->events[soon].flags, 1);
            __builtin_prefetch(&builder->ids[soon], 1);
            __builtin_prefetch(&places[soon], 1);
            swap(builder, places, wrong[i]);
            if (!in_time_at(i, builder->scratch.budget, builder->fault))
                return false;
        }
        size_t left = 0;
        for (size_t i = 0; i < count; i++) {
            wrong[left] = wrong[i];
            left += places[wrong[i]] != wrong[i];
        }
        count = left;
    }
    return true;
}

static bool sort_events(struct builder *builder)
{
    uint32_t *by_time;
    if (!order_by_time(builder, &by_time))
        return false;
    uint32_t *order = order_by_process(builder, by_time);
    glv_free(&builder->scratch, by_time);
    if (!order)
        return no_memory(builder->fault);
    return (!builder->disordered || check_sessions(builder, order)) && find_places(builder, order) &&
           move_to_places(builder, builder->objects, order);
}

/* Gallops, so that a long session is not read. */
static uint32_t end_of_session(const struct object *object, uint32_t last)
{
    for (uint32_t stride = 1, proc = object->events[last].proc; stride;) {
        bool same = stride < object->count - last && object->events[last + stride].proc == proc;
        last += same ? stride : 0;
        stride = same ? 2 * stride : stride > 1;
    }
    return last + 1;
}

/* The objects' session_start arrays lie one after another. */
static bool find_sessions(struct history *history)
{
    VECTOR(uint32_t) starts = {0};
    for (uint32_t number = 0; number < history->object_count; number++) {
        struct object *object = &history->objects[number];
        size_t before = starts.count;
        for (uint32_t start = 0; start < object->count; start = end_of_session(object, start)) {
            if (!PUSH(&history->pool, starts, start))
                return false;
        }
        if (!PUSH(&history->pool, starts, object->count))
            return false;
        object->sessions = (uint32_t)(starts.count - before - 1);
    }
    for (size_t number = 0, at = 0; number < history->object_count; at += history->objects[number++].sessions + 1)
        history->objects[number].session_start = starts.at + at;
    return true;
}

static bool make_objects(struct builder *builder)
{
    struct history *history = builder->history;
    size_t count = 0;
    for (size_t number = 0; number < builder->drafts.count; number++)
        count += builder->drafts.at[number].count > 0;
    history->objects = NEW(&history->pool, struct object, count);
    if (!history->objects)
        return false;
    for (size_t number = 0, start = 0; number < builder->drafts.count; start += builder->drafts.at[number++].count) {
        const struct draft *draft = &builder->drafts.at[number];
        if (draft->count)
            history->objects[history->object_count++] =
                (struct object){.model = draft->model,
                                .values = &history->values,
                                .name = builder->object_numbers.atoms.at[number],
                                .init = draft->init,
                                .events = builder->events + start,
                                .count = draft->count,
                                .ids = builder->ids + start,
                                .marks_final = draft->marks_final};
    }
    return find_sessions(history);
}

bool glv_builder_arrange(struct builder *builder)
{
    if ((builder->disordered || builder->scattered) && !sort_events(builder))
        return false;
    return make_objects(builder) || no_memory(builder->fault);
}
