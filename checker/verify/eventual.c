#include "verify/eventual.h"

#include "base/bisect.h"
#include "base/sort.h"
#include "models/builtin.h"

/* One moment of one group, before they are sorted. */
struct mark {
    int64_t time;
    uint32_t group;
    bool initial;
};

typedef VECTOR(struct mark) marks;

static bool add_mark(struct updates *updates, marks *to, uint64_t value, int64_t time, bool initial)
{
    uint32_t *group = glv_table_at(updates->pool, &updates->by_value, value);
    if (group && *group == NONE && PUSH(updates->pool, updates->groups, (struct update_group){.value = value}))
        *group = (uint32_t)updates->groups.count - 1;
    return group && *group != NONE && PUSH(updates->pool, *to, (struct mark){time, *group, initial});
}

/* A set's element is due once any read has returned it. `shown` has the earliest such time for each group. */
static void note_shown(const struct updates *updates, const struct event *query, int64_t *shown)
{
    atom spare[3];
    struct atoms items = {&query->ival, query->method == OP_CONTAINS && query->oval == ATOM_TRUE};
    if (query->method == OP_ITEMS)
        items = atom_items(updates->object->values, query->oval, spare);
    for (uint32_t i = 0; i < items.count; i++) {
        uint32_t group = glv_table_get(&updates->by_value, items.at[i]);
        if (group != NONE && query->rtime < shown[group])
            shown[group] = query->rtime;
    }
}

static bool advance_deadlines(struct updates *updates, marks *deadlines, struct effort *effort)
{
    const struct object *object = updates->object;
    int64_t *shown = NEW(updates->pool, int64_t, updates->groups.count);
    for (size_t i = 0; shown && i < updates->groups.count; i++)
        shown[i] = INT64_MAX;
    for (const struct event *event = object->events; shown && event < object->events + object->count; event++) {
        if (is_checked_query(event))
            note_shown(updates, event, shown);
        if (!effort_spend(effort, 1 + (uint64_t)glv_atom_length(object->values, event->oval)))
            return false;
    }
    for (struct mark *due = deadlines->at; shown && due && due < deadlines->at + deadlines->count; due++)
        due->time = shown[due->group] < due->time ? shown[due->group] : due->time;
    return shown != NULL;
}

static struct moments *side_of(struct update_group *group, bool of_deadlines)
{
    return of_deadlines ? &group->deadlines : &group->starts;
}

static void add_moment(struct moments *moments, const struct mark *mark)
{
    moments->at[moments->count++] = mark->time;
    moments->initial += mark->initial;
}

/* The sort is stable, so initial elements stay first. */
static bool distribute(struct updates *updates, const marks *from, bool of_deadlines)
{
    uint32_t *order = NEW(updates->pool, uint32_t, from->count);
    int64_t *room = NEW(updates->pool, int64_t, 2 * from->count);
    if (!order || !room)
        return false;
    for (uint32_t i = 0; i < from->count; i++) {
        order[i] = i;
        updates->tally[from->at[i].group]++;
    }
    for (size_t i = 0; i < updates->groups.count; room += updates->tally[i], updates->tally[i++] = 0)
        side_of(&updates->groups.at[i], of_deadlines)->at = room;
    side_of(&updates->all, of_deadlines)->at = room;
    if (!SORT_BY(updates->pool->budget, order, from->count, from->at, time))
        return false;
    for (size_t i = 0; i < from->count; i++) {
        const struct mark *mark = &from->at[order[i]];
        struct moments *own = side_of(&updates->groups.at[mark->group], of_deadlines);
        if (own->count && updates->object->model->distinct)
            continue;
        add_moment(own, mark);
        add_moment(side_of(&updates->all, of_deadlines), mark);
    }
    glv_free(updates->pool, order);
    return true;
}

bool glv_group_updates(struct updates *updates, const struct object *object, struct pool *pool, struct effort *effort)
{
    *updates = (struct updates){object, pool, .last_start = INT64_MIN};
    marks starts = {0}, deadlines = {0};
    atom spare[3];
    struct atoms initial = atom_items(object->values, object->init, spare);
    bool fine = true;
    for (uint32_t i = 0; fine && i < initial.count; i++)
        fine = add_mark(updates, &starts, initial.at[i], INT64_MIN, true) &&
               add_mark(updates, &deadlines, initial.at[i], INT64_MIN, true);
    for (const struct event *event = object->events; fine && event < object->events + object->count; event++) {
        if (is_checked_query(event) && event->stime > updates->last_start)
            updates->last_start = event->stime;
        if (!is_update(event))
            continue;
        uint64_t value = object->model->shape == SHAPE_SUM ? counter_amount(object->values, event) : event->ival;
        fine = add_mark(updates, &starts, value, event->stime, false) &&
               add_mark(updates, &deadlines, value, event->rtime, false) && effort_spend(effort, 2);
    }
    fine = fine && (!object->model->distinct || advance_deadlines(updates, &deadlines, effort)) &&
           (updates->tally = NEW_ZEROED(updates->pool, uint32_t, updates->groups.count)) &&
           distribute(updates, &starts, false) && distribute(updates, &deadlines, true);
    glv_free(updates->pool, starts.at);
    glv_free(updates->pool, deadlines.at);
    return fine;
}

/* How many come before the time, or with `or_at` at it. */
static uint32_t count_before(const struct moments *moments, int64_t time, bool or_at)
{
    uint32_t count;
    BISECT(count, moments->initial, moments->count, moments->at[count] < time || (or_at && moments->at[count] == time));
    return count;
}

struct bounds glv_bounds(const struct updates *updates, const struct update_group *group, const struct event *query)
{
    return (struct bounds){count_before(&group->deadlines, is_final(updates, query) ? query->stime : INT64_MIN, false),
                           count_before(&group->starts, query->rtime, true)};
}

struct bounds glv_bounds_of(const struct updates *updates, uint64_t value, const struct event *query)
{
    uint32_t group = glv_table_get(&updates->by_value, value);
    return group == NONE ? (struct bounds){0, 0} : glv_bounds(updates, &updates->groups.at[group], query);
}

/* No element more often than it may be seen, and as many of those that are due as there are. */
static bool allows_items(struct updates *updates, const struct event *query, struct atoms items)
{
    uint32_t done = 0, due = 0;
    bool allowed = true;
    for (; allowed && done < items.count; done++) {
        uint32_t group = glv_table_get(&updates->by_value, items.at[done]);
        if (group == NONE)
            break;
        struct bounds bounds = glv_bounds(updates, &updates->groups.at[group], query);
        allowed = ++updates->tally[group] <= bounds.most;
        due += updates->tally[group] <= bounds.least;
    }
    for (uint32_t i = 0; i < done; i++)
        updates->tally[glv_table_get(&updates->by_value, items.at[i])] = 0;
    return allowed && done == items.count && due == glv_bounds(updates, &updates->all, query).least;
}

bool glv_collection_allows(struct updates *updates, const struct event *query)
{
    atom spare[3];
    struct atoms items = atom_items(updates->object->values, query->oval, spare);
    if (query->method == OP_ITEMS)
        return items.at && allows_items(updates, query, items);
    if (query->method == OP_CONTAINS) {
        struct bounds bounds = glv_bounds_of(updates, query->ival, query);
        return query->oval == ATOM_TRUE ? bounds.most > 0 : query->oval == ATOM_FALSE && !bounds.least;
    }
    struct bounds bounds = glv_bounds(updates, &updates->all, query);
    return atom_is_small(query->oval) && atom_small(query->oval) >= bounds.least &&
           atom_small(query->oval) <= bounds.most;
}

bool glv_sum_sought(const struct object *object, const struct event *query, uint64_t *sum)
{
    if (!atom_is_int(object->values, query->oval))
        return false;
    *sum = (uint64_t)atom_int(object->values, query->oval) -
           (object->init == ATOM_NULL ? 0 : (uint64_t)atom_int(object->values, object->init));
    return true;
}

/* How far a counter's witness has been read. The tally holds what the present query sees. */
struct visible {
    const struct witness *witness;
    size_t used;
    uint64_t sum;
};

/* What an earlier query may see, a later one may. So only the counts that change need their upper bounds checked. */
static bool sees_its_sum(struct updates *updates, const struct event *query, struct visible *visible)
{
    const struct witness *witness = visible->witness;
    int64_t changes = visible->used < witness->seen_count ? witness->seen[visible->used++] : -1;
    if (changes < 0 || (uint64_t)changes > (witness->seen_count - visible->used) / 2)
        return false;
    for (; changes > 0; changes--, visible->used += 2) {
        uint64_t amount = (uint64_t)witness->seen[visible->used];
        int64_t count = witness->seen[visible->used + 1];
        uint32_t group = glv_table_get(&updates->by_value, amount);
        if (group == NONE || count < 0 || count > glv_bounds(updates, &updates->groups.at[group], query).most)
            return false;
        visible->sum += amount * ((uint64_t)count - updates->tally[group]);
        updates->tally[group] = (uint32_t)count;
    }
    for (size_t i = 0; is_final(updates, query) && i < updates->groups.count; i++) {
        if (updates->tally[i] < glv_bounds(updates, &updates->groups.at[i], query).least)
            return false;
    }
    uint64_t sought;
    return glv_sum_sought(updates->object, query, &sought) && sought == visible->sum;
}

static enum fit reject(struct flaw *flaw, enum predicate predicate, uint32_t event)
{
    *flaw = (struct flaw){predicate, event};
    return FIT_NO;
}

static enum fit judge_queries(struct updates *updates, const struct witness *witness, struct effort *effort,
                              struct flaw *flaw)
{
    const struct object *object = updates->object;
    struct visible visible = {.witness = witness};
    bool *listed = NEW_ZEROED(updates->pool, bool, object->count);
    if (!listed)
        return FIT_NO_MEMORY;
    for (uint32_t i = 0; i < witness->count; i++) {
        uint32_t index = witness->ar[i];
        if (index >= object->count || listed[index] || !is_checked_query(&object->events[index]))
            return reject(flaw, PREDICATE_TOTAL_ORDER, index < object->count ? index : NONE);
        const struct event *query = &object->events[index];
        listed[index] = true;
        if (i && query->rtime < object->events[witness->ar[i - 1]].rtime)
            return reject(flaw, PREDICATE_REAL_TIME, index);
        if (!effort_spend(effort, 1 + (uint64_t)glv_atom_length(object->values, query->oval) +
                                      (is_final(updates, query) ? updates->groups.count : 0)))
            return FIT_NO_MEMORY;
        if (object->model->shape == SHAPE_SUM ? !sees_its_sum(updates, query, &visible)
                                              : !glv_collection_allows(updates, query))
            return reject(flaw, PREDICATE_RVAL, index);
    }
    for (uint32_t index = 0; index < object->count; index++) {
        if (!listed[index] && is_checked_query(&object->events[index]))
            return reject(flaw, PREDICATE_TOTAL_ORDER, index);
    }
    return FIT_YES;
}

enum fit glv_verify_eventual(const struct object *object, const struct witness *witness, struct effort *effort,
                             struct flaw *flaw)
{
    struct pool pool = pool_of(effort->budget);
    struct updates updates;
    enum fit fit = glv_group_updates(&updates, object, &pool, effort) ? judge_queries(&updates, witness, effort, flaw)
                                                                      : FIT_NO_MEMORY;
    glv_pool_release(&pool);
    return fit;
}
