/* Gives each event its role. Weak adds count as made by their merge. Ignoring a result only allows more histories, so
 * whatever is refuted without it stays refuted. */
#include "search/container/calls.h"

#include <string.h>

/* `unmerged` counts the weak adds that the process has made since its last merge. */
static enum role role_of(const struct event *event, uint32_t unmerged)
{
    if (event->kind == GLV_MERGE)
        return unmerged > 0 ? ROLE_ADD : ROLE_NONE;
    if (event->kind == GLV_STRONG_UPDATE && event->method == OP_ADD)
        return ROLE_ADD;
    if (event->kind == GLV_STRONG_UPDATE)
        return !is_checked(event) ? ROLE_WILD : event->oval == ATOM_NULL ? ROLE_EMPTY : ROLE_TAKE;
    if (event->kind == GLV_STRONG_READ && event->method == OP_PEEK && is_checked(event) && unmerged == 0)
        return event->oval == ATOM_NULL ? ROLE_EMPTY : ROLE_PEEK;
    return ROLE_NONE;
}

/* Appends the session's events that have a role to `cast`, and returns the new count. */
static uint32_t cast_session(struct calls *calls, uint32_t session, uint32_t *cast, uint32_t count)
{
    const struct object *object = calls->object;
    const struct event *previous = NULL;
    uint32_t unmerged = 0, added = 0;
    for (uint32_t index = object->session_start[session]; index < object->session_start[session + 1]; index++) {
        const struct event *event = &object->events[index];
        enum role role = role_of(event, unmerged);
        calls->roles[index] = (uint8_t)role;
        if (role == ROLE_NONE) {
            unmerged += event->kind == GLV_WEAK_UPDATE;
            calls->partial |= is_checked(event);
            continue;
        }
        if (event->kind == GLV_MERGE) {
            calls->merged = true;
            calls->batched |= unmerged > 1;
            added += unmerged - 1;
            unmerged = 0;
        }
        added += role == ROLE_ADD;
        calls->take_count += role == ROLE_TAKE;
        calls->touching |= previous && previous->rtime == event->stime;
        previous = event;
        cast[count++] = index;
    }
    calls->item_count += added;
    return count;
}

enum outcome glv_calls_gather(struct calls *calls, struct attempt *attempt, struct pool *pool, bool untie)
{
    const struct object *object = attempt->object;
    *calls = (struct calls){.attempt = attempt, .object = object, .pool = pool, .first_empty = NONE};
    calls->item_count = calls->initial_count = glv_atom_length(object->values, object->init);
    if ((uint64_t)object->count + calls->initial_count > INT32_MAX)
        return OUTCOME_PASS;
    calls->roles = NEW(pool, uint8_t, object->count);
    if (!calls->roles || !effort_spend(attempt->effort, 2 * (uint64_t)object->count + calls->initial_count))
        return OUTCOME_STOPPED;

    uint32_t *cast = attempt->order, count = 0;
    for (uint32_t session = 0; session < object->sessions; session++)
        count = cast_session(calls, session, cast, count);
    for (uint32_t i = 0; i < count; i++)
        if (calls->roles[cast[i]] == ROLE_WILD && !PUSH(pool, calls->wilds, cast[i]))
            return OUTCOME_STOPPED;
    if (!glv_calls_time(calls, cast, count, untie))
        return OUTCOME_STOPPED;
    glv_tail_release(calls);
    return glv_calls_match(calls, cast, count);
}

bool glv_calls_choose(const struct calls *calls, uint32_t event, atom result)
{
    return !(glv_method_of(calls->object->model, OP_TAKE)->flags & METHOD_CHOOSES) ||
           PUSH(calls->attempt->pool, calls->attempt->choices, (struct choice){event, result});
}

static uint32_t key_at(const uint32_t *first_key, size_t stride, uint32_t number)
{
    uint32_t key;
    memcpy(&key, (const char *)first_key + number * stride, sizeof key);
    return key;
}

uint32_t *glv_by_point(const struct calls *calls, struct pool *pool, const uint32_t *first_key, size_t stride,
                       uint32_t count)
{
    uint32_t *sorted = NEW(pool, uint32_t, count);
    uint32_t *starts = NEW_ZEROED(pool, uint32_t, (size_t)calls->end + 2);
    if (!sorted || !starts)
        return NULL;
    for (uint32_t number = 0; number < count; number++)
        starts[key_at(first_key, stride, number) + 1]++;
    for (uint32_t point = 0; point < calls->end; point++)
        starts[point + 1] += starts[point];
    for (uint32_t number = 0; number < count; number++)
        sorted[starts[key_at(first_key, stride, number)]++] = number;
    glv_free(pool, starts);
    return sorted;
}
