/* A bulk dequeue whose list is wrong in itself: too long, or not of items that stood in a row in the queue. */
#include "models/bulk.h"
#include "report/anomaly/scene.h"

/* Each search for an item between two publishers goes through the whole object. */
enum { MAX_SCANS = 16 };

static uint32_t source_of(const struct scene *scene, atom value)
{
    uint32_t source = glv_only_source(scene, (struct claim){ATOM_NULL, value}, NONE);
    return source != NONE && scene->publisher[source] != NONE ? source : NONE;
}

/* Only a weak dequeue can take an item from behind the head. */
static bool is_taken_weakly(const struct scene *scene, atom value)
{
    struct claim claim = {ATOM_NULL, value};
    for (const struct entry *entry = NULL; (entry = glv_ledger_next(&scene->removals, claim, entry));)
        if (acts_weakly(scene, entry->event))
            return true;
    return false;
}

/* An enqueue among the events [from, to) whose item stands between those of `first` and `second`, or NONE. */
static uint32_t add_between(const struct scene *scene, uint32_t first, uint32_t second, uint32_t from, uint32_t to)
{
    uint32_t subject = scene->story->subject;
    for (uint32_t add = from; add < to; add++)
        if (scene->events[add].method == OP_ADD && glv_applied_before(scene, first, add, subject) &&
            glv_applied_before(scene, add, second, subject) && !is_taken_weakly(scene, scene->events[add].ival))
            return add;
    return NONE;
}

static void tell_sources(struct scene *scene, uint32_t first, uint32_t second)
{
    glv_story_edge(scene->story, first, scene->story->subject, EDGE_VALUE);
    glv_story_edge(scene->story, second, scene->story->subject, EDGE_VALUE);
}

/* For the enqueues of two items that the subject lists in a row. */
static const char *tell_of_pair(struct scene *scene, uint32_t first, uint32_t second, uint32_t *scans)
{
    uint32_t subject = scene->story->subject, between = NONE;
    atom a = scene->events[first].ival, b = scene->events[second].ival;
    if (first == second) {
        glv_say(scene->story, SAY_SUMMARY, "%e took %v twice, although only %e supplies it.", subject, a, first);
        glv_story_edge(scene->story, first, subject, EDGE_VALUE);
        return DUPLICATE_DEQUEUE;
    }
    if (glv_applied_before(scene, second, first, subject)) {
        glv_say(scene->story, SAY_SUMMARY, "%e took %v before %v, which was ahead of it.", subject, a, b);
        glv_tell_applied_before(scene, second, first, subject);
        tell_sources(scene, first, second);
        return FIFO_ORDER;
    }
    if (scene->publisher[first] == scene->publisher[second])
        between = add_between(scene, first, second, first, second);
    else if (++*scans <= MAX_SCANS)
        between = add_between(scene, first, second, 0, scene->object->count);
    if (between == NONE)
        return NULL;
    glv_say(scene->story, SAY_SUMMARY, "%e took %v and %v in one step, but %v stood between them.", subject, a, b,
            scene->events[between].ival);
    glv_tell_applied_before(scene, first, between, subject);
    glv_tell_applied_before(scene, between, second, subject);
    tell_sources(scene, first, second);
    return "items not consecutive";
}

const char *glv_anomaly_wrong_list(struct scene *scene, uint32_t subject)
{
    const struct values *values = scene->object->values;
    const struct event *event = &scene->events[subject];
    if (event->method != OP_TAKE_MANY || glv_atom_type(values, event->oval) != GLV_LIST)
        return NULL;
    uint32_t count = glv_atom_length(values, event->oval), scans = 0;
    if (count > take_limit(values, event)) {
        glv_say(scene->story, SAY_SUMMARY, "%e took %d items, although its limit was %v.", subject, (int64_t)count,
                event->ival);
        return "limit exceeded";
    }
    for (uint32_t i = 1; i < count; i++) {
        uint32_t first = source_of(scene, glv_atom_item(values, event->oval, i - 1));
        uint32_t second = source_of(scene, glv_atom_item(values, event->oval, i));
        const char *name = first != NONE && second != NONE ? tell_of_pair(scene, first, second, &scans) : NULL;
        if (name)
            return name;
    }
    return NULL;
}
