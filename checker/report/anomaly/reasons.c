/* Puts the facts of sight.c into words and edges. */
#include "report/anomaly/scene.h"

void glv_tell_forced(struct scene *scene, uint32_t a, uint32_t b, const char *consequence, const char *predicate)
{
    bool timed = respects_time(scene->level) && returns_before(&scene->events[a], &scene->events[b]);
    glv_say(scene->story, SAY_REASON,
            timed ? "%e returned before %e began%s%p." : "%e precedes %e in their process%s%p.", a, b, consequence,
            predicate);
    glv_story_edge(scene->story, a, b, timed ? EDGE_REAL_TIME : EDGE_SESSION);
}

static bool is_told(const struct story *story, uint32_t from, uint32_t to)
{
    for (uint32_t i = 0; i < story->edge_count; i++)
        if (story->edges[i].from == from && story->edges[i].to == to)
            return true;
    return from == to;
}

static void tell_publisher(struct scene *scene, uint32_t update)
{
    uint32_t publisher = scene->publisher[update];
    if (is_told(scene->story, update, publisher))
        return;
    glv_say(scene->story, SAY_REASON, "The weak %e is published by %e (ThreadLocalOrder).", update, publisher);
    glv_story_edge(scene->story, update, publisher, EDGE_PUBLISHES);
}

static void tell_batch(struct scene *scene, uint32_t a, uint32_t b)
{
    uint32_t merge = scene->publisher[a];
    glv_say(scene->story, SAY_REASON, "%e publishes %e and then %e, in one step (ThreadLocalOrder).", merge,
            a < b ? a : b, a < b ? b : a);
    glv_story_edge(scene->story, a < b ? a : b, merge, EDGE_PUBLISHES);
    glv_story_edge(scene->story, a < b ? b : a, merge, EDGE_PUBLISHES);
}

void glv_tell_snapshot(struct scene *scene, uint32_t observer)
{
    uint32_t viewpoint = scene->viewpoint[observer];
    if (viewpoint == NONE) {
        glv_say(scene->story, SAY_REASON,
                "The weak %e reads the initial snapshot: its process has not pulled or merged.", observer);
    } else if (!is_told(scene->story, viewpoint, observer)) {
        glv_say(scene->story, SAY_REASON, "The weak %e reads the snapshot that %e took (ThreadLocalOrder).", observer,
                viewpoint);
        glv_story_edge(scene->story, viewpoint, observer, EDGE_SNAPSHOT);
    }
}

static void tell_sighting(struct scene *scene, const struct sighting *sighting, uint32_t update, uint32_t observer)
{
    if (sighting->update != update)
        tell_batch(scene, sighting->update, update);
    glv_say(scene->story, SAY_REASON,
            scene->publisher[update] == sighting->update
                ? "%e saw %c, which can only come from %e."
                : "%e saw %c, which can only come from %e, so %e is visible to it.",
            sighting->observer, sighting->claim, sighting->update, scene->publisher[update]);
    glv_story_edge(scene->story, sighting->update, sighting->observer, EDGE_VALUE);
    if (sighting->observer == observer)
        return;
    glv_tell_snapshot(scene, sighting->observer);
    uint32_t earlier = scene->viewpoint[sighting->observer];
    if (earlier != scene->viewpoint[observer])
        glv_tell_forced(scene, earlier, scene->viewpoint[observer], ", so the later call sees that too", "GlobalOrder");
    glv_tell_snapshot(scene, observer);
}

void glv_tell_visible(struct scene *scene, uint32_t update, uint32_t observer)
{
    uint32_t publisher = scene->publisher[update];
    uint32_t viewpoint = scene->viewpoint[observer];
    if (glv_sight(scene, update, observer) != SIGHT_ALWAYS) {
        tell_sighting(scene, glv_sighting(scene, update, observer), update, observer);
    } else if (glv_forced(scene, publisher, viewpoint)) {
        tell_publisher(scene, update);
        glv_tell_forced(scene, publisher, viewpoint, ", so the later call sees it", "GlobalOrder");
        glv_tell_snapshot(scene, observer);
    } else {
        glv_say(scene->story, SAY_REASON,
                "%e precedes %e in their process, so the later call sees it (ThreadLocalOrder).", update, observer);
        glv_story_edge(scene->story, update, observer, EDGE_SESSION);
    }
}

void glv_tell_invisible(struct scene *scene, uint32_t update, uint32_t observer)
{
    uint32_t publisher = scene->publisher[update];
    uint32_t viewpoint = scene->viewpoint[observer];
    if (glv_forced(scene, observer, update)) {
        glv_tell_forced(scene, observer, update, ", so the earlier call cannot see the later", "Vis");
    } else if (publisher == NONE) {
        glv_say(scene->story, SAY_REASON, "The weak %e is never merged, so it is not visible to %e (Vis).", update,
                observer);
    } else if (viewpoint == NONE) {
        glv_tell_snapshot(scene, observer);
    } else {
        tell_publisher(scene, update);
        glv_tell_snapshot(scene, observer);
        glv_tell_forced(scene, viewpoint, publisher, ", so the earlier call cannot see the later", "Vis");
    }
}

void glv_tell_applied_before(struct scene *scene, uint32_t first, uint32_t second, uint32_t observer)
{
    if (glv_is_local(scene, second, observer)) {
        glv_say(scene->story, SAY_REASON, "%e is not merged yet, so for its process it comes after %e (RVal).", second,
                first);
    } else if (scene->publisher[first] == scene->publisher[second]) {
        tell_batch(scene, first, second);
    } else {
        tell_publisher(scene, first);
        tell_publisher(scene, second);
        glv_tell_forced(scene, scene->publisher[first], scene->publisher[second], ", so it takes effect first", NULL);
    }
}

const char *glv_name_missed(struct scene *scene, uint32_t update, uint32_t observer, const char *otherwise)
{
    if (glv_sight(scene, update, observer) == SIGHT_ALWAYS) {
        bool own = scene->events[update].proc == scene->events[observer].proc;
        return own && acts_weakly(scene, update) ? OWN_MISSED : otherwise;
    }
    const struct sighting *sighting = glv_sighting(scene, update, observer);
    bool torn_txn = scene->events[update].method == OP_TXN && sighting->observer == observer;
    if (sighting->update == update && !torn_txn)
        return otherwise;
    glv_say(scene->story, SAY_SUMMARY, "Yet %e saw %c from the same %e.", sighting->observer, sighting->claim,
            scene->publisher[update]);
    return torn_txn ? "torn transaction" : TORN_MERGE;
}

const char *glv_name_seen(const struct scene *scene, uint32_t update, uint32_t observer)
{
    uint32_t publisher = scene->publisher[update];
    if (glv_forced(scene, observer, update))
        return FUTURE_READ;
    return publisher == NONE || glv_forced(scene, observer, publisher) ? UNMERGED_SEEN : PAST_SNAPSHOT;
}

bool glv_is_final(const struct scene *scene, uint32_t event)
{
    for (uint32_t i = 0; i < scene->object->count; i++)
        if (is_checked(&scene->events[i]) && precedes(&scene->events[event], &scene->events[i]))
            return false;
    return true;
}
