/* Puts the facts of visibility.c into words and edges. */
#include "report/anomaly/context.h"

void glv_tell_forced(struct context *context, uint32_t a, uint32_t b, const char *consequence, const char *predicate)
{
    bool timed = respects_time(context->level) && returns_before(&context->events[a], &context->events[b]);
    glv_say(context->story, SAY_REASON,
            timed ? "%e returned before %e began%s%p." : "%e precedes %e in their process%s%p.", a, b, consequence,
            predicate);
    glv_story_edge(context->story, a, b, timed ? EDGE_REAL_TIME : EDGE_SESSION);
}

static bool is_told(const struct story *story, uint32_t from, uint32_t to)
{
    for (uint32_t i = 0; i < story->edge_count; i++)
        if (story->edges[i].from == from && story->edges[i].to == to)
            return true;
    return from == to;
}

static void tell_publisher(struct context *context, uint32_t update)
{
    uint32_t publisher = context->publisher[update];
    if (is_told(context->story, update, publisher))
        return;
    glv_say(context->story, SAY_REASON, "The weak %e is published by %e (ThreadLocalOrder).", update, publisher);
    glv_story_edge(context->story, update, publisher, EDGE_PUBLISHES);
}

static void tell_batch(struct context *context, uint32_t a, uint32_t b)
{
    uint32_t merge = context->publisher[a];
    glv_say(context->story, SAY_REASON, "%e publishes %e and then %e, in one step (ThreadLocalOrder).", merge,
            a < b ? a : b, a < b ? b : a);
    glv_story_edge(context->story, a < b ? a : b, merge, EDGE_PUBLISHES);
    glv_story_edge(context->story, a < b ? b : a, merge, EDGE_PUBLISHES);
}

void glv_tell_snapshot(struct context *context, uint32_t observer)
{
    uint32_t viewpoint = context->viewpoint[observer];
    if (viewpoint == NONE) {
        glv_say(context->story, SAY_REASON,
                "The weak %e reads the initial snapshot: its process has not pulled or merged.", observer);
    } else if (!is_told(context->story, viewpoint, observer)) {
        glv_say(context->story, SAY_REASON, "The weak %e reads the snapshot that %e took (ThreadLocalOrder).", observer,
                viewpoint);
        glv_story_edge(context->story, viewpoint, observer, EDGE_SNAPSHOT);
    }
}

static void tell_observation(struct context *context, const struct observation *observation, uint32_t update,
                             uint32_t observer)
{
    if (observation->update != update)
        tell_batch(context, observation->update, update);
    glv_say(context->story, SAY_REASON,
            context->publisher[update] == observation->update
                ? "%e saw %c, which can only come from %e."
                : "%e saw %c, which can only come from %e, so %e is visible to it.",
            observation->observer, observation->claim, observation->update, context->publisher[update]);
    glv_story_edge(context->story, observation->update, observation->observer, EDGE_VALUE);
    if (observation->observer == observer)
        return;
    glv_tell_snapshot(context, observation->observer);
    uint32_t earlier = context->viewpoint[observation->observer];
    if (earlier != context->viewpoint[observer])
        glv_tell_forced(context, earlier, context->viewpoint[observer], ", so the later call sees that too",
                        "GlobalOrder");
    glv_tell_snapshot(context, observer);
}

void glv_tell_visible(struct context *context, uint32_t update, uint32_t observer)
{
    uint32_t publisher = context->publisher[update];
    uint32_t viewpoint = context->viewpoint[observer];
    if (glv_visibility(context, update, observer) != ALWAYS_VISIBLE) {
        tell_observation(context, glv_observation(context, update, observer), update, observer);
    } else if (glv_forced(context, publisher, viewpoint)) {
        tell_publisher(context, update);
        glv_tell_forced(context, publisher, viewpoint, ", so the later call sees it", "GlobalOrder");
        glv_tell_snapshot(context, observer);
    } else {
        glv_say(context->story, SAY_REASON,
                "%e precedes %e in their process, so the later call sees it (ThreadLocalOrder).", update, observer);
        glv_story_edge(context->story, update, observer, EDGE_SESSION);
    }
}

void glv_tell_invisible(struct context *context, uint32_t update, uint32_t observer)
{
    uint32_t publisher = context->publisher[update];
    uint32_t viewpoint = context->viewpoint[observer];
    if (glv_forced(context, observer, update)) {
        glv_tell_forced(context, observer, update, ", so the earlier call cannot see the later", "Vis");
    } else if (publisher == NONE) {
        glv_say(context->story, SAY_REASON, "The weak %e is never merged, so it is not visible to %e (Vis).", update,
                observer);
    } else if (viewpoint == NONE) {
        glv_tell_snapshot(context, observer);
    } else {
        tell_publisher(context, update);
        glv_tell_snapshot(context, observer);
        glv_tell_forced(context, viewpoint, publisher, ", so the earlier call cannot see the later", "Vis");
    }
}

void glv_tell_applied_before(struct context *context, uint32_t first, uint32_t second, uint32_t observer)
{
    if (glv_is_local(context, second, observer)) {
        glv_say(context->story, SAY_REASON, "%e is not merged yet, so for its process it comes after %e (RVal).",
                second, first);
    } else if (context->publisher[first] == context->publisher[second]) {
        tell_batch(context, first, second);
    } else {
        tell_publisher(context, first);
        tell_publisher(context, second);
        glv_tell_forced(context, context->publisher[first], context->publisher[second], ", so it takes effect first",
                        NULL);
    }
}

const char *glv_name_missed(struct context *context, uint32_t update, uint32_t observer, const char *otherwise)
{
    if (glv_visibility(context, update, observer) == ALWAYS_VISIBLE) {
        bool own = context->events[update].proc == context->events[observer].proc;
        return own && acts_weakly(context, update) ? OWN_MISSED : otherwise;
    }
    const struct observation *observation = glv_observation(context, update, observer);
    bool torn_txn = context->events[update].method == OP_TXN && observation->observer == observer;
    if (observation->update == update && !torn_txn)
        return otherwise;
    glv_say(context->story, SAY_SUMMARY, "Yet %e saw %c from the same %e.", observation->observer, observation->claim,
            context->publisher[update]);
    return torn_txn ? "torn transaction" : TORN_MERGE;
}

const char *glv_name_seen(const struct context *context, uint32_t update, uint32_t observer)
{
    uint32_t publisher = context->publisher[update];
    if (glv_forced(context, observer, update))
        return FUTURE_READ;
    return publisher == NONE || glv_forced(context, observer, publisher) ? UNMERGED_SEEN : PAST_SNAPSHOT;
}

bool glv_is_final(const struct context *context, uint32_t event)
{
    for (uint32_t i = 0; i < context->object->count; i++)
        if (is_checked(&context->events[i]) && precedes(&context->events[event], &context->events[i]))
            return false;
    return true;
}
