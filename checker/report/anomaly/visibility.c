/* What the level forces. Another process's update reaches a call in one way only: its publisher comes before the
 * call's viewpoint in ar (GlobalOrder), with ThreadLocalOrder at either end where a call is weak. */
#include "report/anomaly/context.h"

bool glv_context_link(struct context *context)
{
    const struct object *object = context->object;
    context->publisher = NEW(&context->pool, uint32_t, object->count);
    context->viewpoint = NEW(&context->pool, uint32_t, object->count);
    if (!context->publisher || !context->viewpoint)
        return false;
    for (uint32_t session = 0; session < object->sessions; session++) {
        uint32_t first = object->session_start[session];
        uint32_t end = object->session_start[session + 1];
        for (uint32_t i = first, sync = NONE; i < end; i++) {
            sync = is_sync(&context->events[i]) ? i : sync;
            context->viewpoint[i] = acts_weakly(context, i) ? sync : i;
        }
        for (uint32_t i = end, merge = NONE; i-- > first;) {
            merge = context->events[i].kind == GLV_MERGE ? i : merge;
            context->publisher[i] = acts_weakly(context, i) ? merge : i;
        }
    }
    return true;
}

bool glv_forced(const struct context *context, uint32_t a, uint32_t b)
{
    if (a == NONE || b == NONE || context->level == LEVEL_LITERAL)
        return false;
    if (context->level == LEVEL_SESSION)
        return context->events[a].proc == context->events[b].proc && a < b;
    return precedes(&context->events[a], &context->events[b]);
}

/* ThreadLocalOrder makes it visible, merged or not. */
static bool is_own(const struct context *context, uint32_t update, uint32_t observer)
{
    return acts_weakly(context, update) && context->events[update].proc == context->events[observer].proc &&
           update < observer && context->events[observer].kind != GLV_STRONG_UPDATE;
}

bool glv_is_local(const struct context *context, uint32_t update, uint32_t observer)
{
    return is_own(context, update, observer) && context->publisher[update] > observer;
}

enum visibility glv_visibility(const struct context *context, uint32_t update, uint32_t observer)
{
    uint32_t publisher = context->publisher[update];
    uint32_t viewpoint = context->viewpoint[observer];
    if (is_own(context, update, observer) || glv_forced(context, publisher, viewpoint))
        return ALWAYS_VISIBLE;
    if (update == observer || publisher == NONE || viewpoint == NONE || glv_forced(context, viewpoint, publisher))
        return NEVER_VISIBLE;
    return MAYBE_VISIBLE;
}

const struct observation *glv_observation(const struct context *context, uint32_t update, uint32_t observer)
{
    uint32_t viewpoint = context->viewpoint[observer];
    if (context->publisher[update] == NONE || viewpoint == NONE || update == observer)
        return NULL;
    for (uint32_t at = glv_table_get(&context->first_observation, context->publisher[update]); at != NONE;) {
        const struct observation *observation = &context->observations.at[at];
        uint32_t earlier = context->viewpoint[observation->observer];
        if (earlier == viewpoint || glv_forced(context, earlier, viewpoint))
            return observation;
        at = observation->next;
    }
    return NULL;
}

bool glv_surely_sees(const struct context *context, uint32_t update, uint32_t observer)
{
    enum visibility visibility = glv_visibility(context, update, observer);
    return visibility == ALWAYS_VISIBLE || (visibility == MAYBE_VISIBLE && glv_observation(context, update, observer));
}

bool glv_applied_before(const struct context *context, uint32_t first, uint32_t second, uint32_t observer)
{
    if (context->level == LEVEL_LITERAL)
        return false;
    bool first_local = glv_is_local(context, first, observer);
    if (glv_is_local(context, second, observer))
        return !first_local || first < second;
    if (first_local || context->publisher[first] == NONE)
        return false;
    if (context->publisher[first] == context->publisher[second])
        return first < second;
    return glv_forced(context, context->publisher[first], context->publisher[second]);
}

static int64_t arrival(const struct context *context, uint32_t update, uint32_t observer)
{
    bool unpublished = glv_is_local(context, update, observer) || context->publisher[update] == NONE;
    return unpublished ? INT64_MAX : context->events[context->publisher[update]].stime;
}

bool glv_is_fresher(const struct context *context, uint32_t a, uint32_t b, uint32_t observer)
{
    if (b == NONE)
        return true;
    int64_t first = arrival(context, a, observer);
    int64_t second = arrival(context, b, observer);
    return first > second || (first == second && a > b);
}
