/* What the level forces. Another process's update reaches a call in one way only: its publisher comes before the
 * call's viewpoint in ar (GlobalOrder), with ThreadLocalOrder at either end where a call is weak. */
#include "report/anomaly/scene.h"

bool glv_scene_link(struct scene *scene)
{
    const struct object *object = scene->object;
    scene->publisher = NEW(&scene->pool, uint32_t, object->count);
    scene->viewpoint = NEW(&scene->pool, uint32_t, object->count);
    if (!scene->publisher || !scene->viewpoint)
        return false;
    for (uint32_t session = 0; session < object->sessions; session++) {
        uint32_t first = object->session_start[session];
        uint32_t end = object->session_start[session + 1];
        for (uint32_t i = first, sync = NONE; i < end; i++) {
            sync = is_sync(&scene->events[i]) ? i : sync;
            scene->viewpoint[i] = acts_weakly(scene, i) ? sync : i;
        }
        for (uint32_t i = end, merge = NONE; i-- > first;) {
            merge = scene->events[i].kind == GLV_MERGE ? i : merge;
            scene->publisher[i] = acts_weakly(scene, i) ? merge : i;
        }
    }
    return true;
}

bool glv_forced(const struct scene *scene, uint32_t a, uint32_t b)
{
    if (a == NONE || b == NONE || scene->level == LEVEL_LITERAL)
        return false;
    if (scene->level == LEVEL_SESSION)
        return scene->events[a].proc == scene->events[b].proc && a < b;
    return precedes(&scene->events[a], &scene->events[b]);
}

/* ThreadLocalOrder makes it visible, merged or not. */
static bool is_own(const struct scene *scene, uint32_t update, uint32_t observer)
{
    return acts_weakly(scene, update) && scene->events[update].proc == scene->events[observer].proc &&
           update < observer && scene->events[observer].kind != GLV_STRONG_UPDATE;
}

bool glv_is_local(const struct scene *scene, uint32_t update, uint32_t observer)
{
    return is_own(scene, update, observer) && scene->publisher[update] > observer;
}

enum sight glv_sight(const struct scene *scene, uint32_t update, uint32_t observer)
{
    uint32_t publisher = scene->publisher[update];
    uint32_t viewpoint = scene->viewpoint[observer];
    if (is_own(scene, update, observer) || glv_forced(scene, publisher, viewpoint))
        return SIGHT_ALWAYS;
    if (update == observer || publisher == NONE || viewpoint == NONE || glv_forced(scene, viewpoint, publisher))
        return SIGHT_NEVER;
    return SIGHT_MAYBE;
}

const struct sighting *glv_sighting(const struct scene *scene, uint32_t update, uint32_t observer)
{
    uint32_t viewpoint = scene->viewpoint[observer];
    if (scene->publisher[update] == NONE || viewpoint == NONE || update == observer)
        return NULL;
    for (uint32_t at = glv_table_get(&scene->sighted, scene->publisher[update]); at != NONE;) {
        const struct sighting *sighting = &scene->sightings.at[at];
        uint32_t earlier = scene->viewpoint[sighting->observer];
        if (earlier == viewpoint || glv_forced(scene, earlier, viewpoint))
            return sighting;
        at = sighting->next;
    }
    return NULL;
}

bool glv_surely_sees(const struct scene *scene, uint32_t update, uint32_t observer)
{
    enum sight sight = glv_sight(scene, update, observer);
    return sight == SIGHT_ALWAYS || (sight == SIGHT_MAYBE && glv_sighting(scene, update, observer));
}

bool glv_applied_before(const struct scene *scene, uint32_t first, uint32_t second, uint32_t observer)
{
    if (scene->level == LEVEL_LITERAL)
        return false;
    bool first_local = glv_is_local(scene, first, observer);
    if (glv_is_local(scene, second, observer))
        return !first_local || first < second;
    if (first_local || scene->publisher[first] == NONE)
        return false;
    if (scene->publisher[first] == scene->publisher[second])
        return first < second;
    return glv_forced(scene, scene->publisher[first], scene->publisher[second]);
}

static int64_t arrival(const struct scene *scene, uint32_t update, uint32_t observer)
{
    bool unpublished = glv_is_local(scene, update, observer) || scene->publisher[update] == NONE;
    return unpublished ? INT64_MAX : scene->events[scene->publisher[update]].stime;
}

bool glv_is_fresher(const struct scene *scene, uint32_t a, uint32_t b, uint32_t observer)
{
    if (b == NONE)
        return true;
    int64_t first = arrival(scene, a, observer);
    int64_t second = arrival(scene, b, observer);
    return first > second || (first == second && a > b);
}
