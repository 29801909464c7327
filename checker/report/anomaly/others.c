/* The models whose results are not values that some call supplied: kv and mutex. */
#include "report/anomaly/scene.h"

/* Each try reads the result and looks at every put. */
enum { MAX_TRIES = 64 };

static bool has_part(const struct values *values, atom whole, atom part, bool at_start)
{
    size_t length = glv_atom_length(values, part);
    size_t room = glv_atom_length(values, whole);
    return length <= room &&
           memmem(glv_atom_string(values, whole), at_start ? length : room, glv_atom_string(values, part), length);
}

/* Whether a put that the result may stem from can come after the update, and so have wiped it out. */
static bool may_be_wiped(const struct scene *scene, uint32_t update, uint32_t subject)
{
    for (uint32_t i = 0; i < scene->object->count; i++)
        if (scene->events[i].method == OP_WRITE && i != update && glv_sight(scene, i, subject) != SIGHT_NEVER &&
            !glv_applied_before(scene, i, update, subject) &&
            has_part(scene->object->values, scene->events[subject].oval, scene->events[i].ival, true))
            return true;
    return false;
}

/* The freshest update before `limit` that the subject must see, and whose text its result lacks. */
static uint32_t freshest_missing(const struct scene *scene, uint32_t subject, uint32_t limit)
{
    uint32_t found = NONE;
    for (uint32_t i = 0; i < scene->object->count; i++) {
        const struct event *event = &scene->events[i];
        if (is_update(event) && glv_is_fresher(scene, i, found, subject) &&
            (limit == NONE || glv_is_fresher(scene, limit, i, subject)) &&
            glv_sight(scene, i, subject) == SIGHT_ALWAYS &&
            !has_part(scene->object->values, scene->events[subject].oval, event->ival, event->method == OP_WRITE))
            found = i;
    }
    return found;
}

const char *glv_anomaly_missing_text(struct scene *scene, uint32_t subject)
{
    atom result = scene->events[subject].oval;
    if (scene->object->model->shape != SHAPE_TEXT || glv_atom_type(scene->object->values, result) != GLV_STRING)
        return NULL;
    uint32_t update = NONE;
    for (uint32_t tries = 0; tries < MAX_TRIES && (uint64_t)tries * scene->object->count < 1000000; tries++) {
        update = freshest_missing(scene, subject, update);
        if (update == NONE)
            return NULL;
        if (may_be_wiped(scene, update, subject))
            continue;
        glv_say(scene->story, SAY_SUMMARY, "The result of %e does not %s the %v of %e.", subject,
                scene->events[update].method == OP_WRITE ? "start with" : "contain", scene->events[update].ival,
                update);
        glv_tell_visible(scene, update, subject);
        glv_say(scene->story, SAY_REASON, "The result does not start with the value of any put that can come between.");
        return glv_name_missed(scene, update, subject, STALE_READ);
    }
    return NULL;
}

/* Whether a call with the other method can take effect between the two, in either order. `first` may be NONE. */
static bool may_be_undone(const struct scene *scene, uint32_t first, uint32_t second)
{
    for (uint32_t i = 0; i < scene->object->count; i++) {
        bool before_both = glv_forced(scene, i, first) && glv_forced(scene, i, second);
        bool after_both = (first == NONE || glv_forced(scene, first, i)) && glv_forced(scene, second, i);
        if (is_update(&scene->events[i]) && scene->events[i].method != scene->events[second].method && !before_both &&
            !after_both)
            return true;
    }
    return false;
}

/* Acquires and releases alternate, so the successes up to the subject's return need as many calls of the other kind. */
static bool tell_imbalance(struct scene *scene, uint32_t subject, uint32_t rival)
{
    if (!respects_time(scene->level) || scene->object->init != ATOM_NULL)
        return false;
    const struct event *event = &scene->events[subject];
    bool acquires = event->method == OP_ACQUIRE;
    int64_t successes = 0;
    int64_t opposites = 0;
    uint32_t last_opposite = NONE;
    for (uint32_t i = 0; i < scene->object->count; i++) {
        const struct event *other = &scene->events[i];
        if (other->method == event->method) {
            successes += is_checked(other) && other->rtime <= event->rtime;
        } else if (is_update(other) && !returns_before(event, other)) {
            opposites++;
            last_opposite = glv_is_fresher(scene, i, last_opposite, subject) ? i : last_opposite;
        }
    }
    if (successes <= opposites + acquires)
        return false;
    const char *opposite = acquires ? "release" : "acquire";
    glv_say(scene->story, SAY_SUMMARY, "%e succeeded with no %s left to allow it.", subject, opposite);
    glv_say(scene->story, SAY_REASON,
            "When it returned, %d calls of its kind had succeeded. That takes %d %ss, and only %d had begun.",
            successes, successes - acquires, opposite, opposites);
    if (last_opposite != NONE)
        glv_say(scene->story, SAY_REASON, "The last of those is %e.", last_opposite);
    if (rival != NONE)
        glv_say(scene->story, SAY_REASON, "%e also succeeded.", rival);
    return true;
}

const char *glv_anomaly_mutex(struct scene *scene, uint32_t subject)
{
    if (scene->object->model->shape != SHAPE_LOCK)
        return NULL;
    const struct event *events = scene->events;
    bool acquires = events[subject].method == OP_ACQUIRE;
    const char *name = acquires ? HELD_TWICE : FREE_RELEASED;
    uint32_t rival = NONE; /* the last success of the same kind */
    for (uint32_t i = 0; i < scene->object->count; i++)
        if (i != subject && events[i].method == events[subject].method && is_checked(&events[i]) &&
            events[i].rtime <= events[subject].rtime && (rival == NONE || events[i].rtime >= events[rival].rtime))
            rival = i;
    if (rival != NONE && !may_be_undone(scene, rival, subject)) {
        glv_say(scene->story, SAY_SUMMARY, "%e and %e both succeeded, and no %s can take effect between them.", rival,
                subject, acquires ? "release" : "acquire");
        if (glv_forced(scene, rival, subject))
            glv_tell_forced(scene, rival, subject, ", so the later call sees it (GlobalOrder)");
        return name;
    }
    if (!acquires && scene->object->init == ATOM_NULL && !may_be_undone(scene, NONE, subject)) {
        glv_say(scene->story, SAY_SUMMARY, "%e succeeded, and no acquire can take effect before it.", subject);
        return name;
    }
    return tell_imbalance(scene, subject, rival) ? name : NULL;
}
