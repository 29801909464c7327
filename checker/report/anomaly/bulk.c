/* A bulk dequeue whose list is wrong in itself: too long, or not of items that stood in a row in the queue. */
#include "models/bulk.h"
#include "report/anomaly/context.h"

/* Each search for an item between two publishers goes through the whole object. */
enum { MAX_SCANS = 16 };

static uint32_t source_of(const struct context *context, atom value)
{
    uint32_t source = glv_only_source(context, (struct claim){ATOM_NULL, value}, NONE);
    return source != NONE && context->publisher[source] != NONE ? source : NONE;
}

/* Only a weak dequeue can take an item from behind the head. */
static bool is_taken_weakly(const struct context *context, atom value)
{
    struct claim claim = {ATOM_NULL, value};
    for (const struct entry *entry = NULL; (entry = glv_next_entry(&context->removals, claim, entry));)
        if (acts_weakly(context, entry->event))
            return true;
    return false;
}

/* An enqueue among the events [from, to) whose item stands between those of `first` and `second`, or NONE. */
static uint32_t add_between(const struct context *context, uint32_t first, uint32_t second, uint32_t from, uint32_t to)
{
    uint32_t subject = context->story->subject;
    for (uint32_t add = from; add < to; add++)
        if (context->events[add].method == OP_ADD && glv_applied_before(context, first, add, subject) &&
            glv_applied_before(context, add, second, subject) && !is_taken_weakly(context, context->events[add].ival))
            return add;
    return NONE;
}

static void tell_sources(struct context *context, uint32_t first, uint32_t second)
{
    glv_story_edge(context->story, first, context->story->subject, EDGE_VALUE);
    glv_story_edge(context->story, second, context->story->subject, EDGE_VALUE);
}

/* For the enqueues of two items that the subject lists in a row. */
static const char *tell_of_pair(struct context *context, uint32_t first, uint32_t second, uint32_t *scans)
{
    uint32_t subject = context->story->subject, between = NONE;
    atom a = context->events[first].ival, b = context->events[second].ival;
    if (first == second) {
        glv_say(context->story, SAY_SUMMARY, "%e took %v twice, although only %e supplies it.", subject, a, first);
        glv_story_edge(context->story, first, subject, EDGE_VALUE);
        return DUPLICATE_DEQUEUE;
    }
    if (glv_applied_before(context, second, first, subject)) {
        glv_say(context->story, SAY_SUMMARY, "%e took %v before %v, which was ahead of it.", subject, a, b);
        glv_tell_applied_before(context, second, first, subject);
        tell_sources(context, first, second);
        return FIFO_ORDER;
    }
    if (context->publisher[first] == context->publisher[second])
        between = add_between(context, first, second, first, second);
    else if (++*scans <= MAX_SCANS)
        between = add_between(context, first, second, 0, context->object->count);
    if (between == NONE)
        return NULL;
    glv_say(context->story, SAY_SUMMARY, "%e took %v and %v in one step, but %v stood between them.", subject, a, b,
            context->events[between].ival);
    glv_tell_applied_before(context, first, between, subject);
    glv_tell_applied_before(context, between, second, subject);
    tell_sources(context, first, second);
    return "items not consecutive";
}

const char *glv_anomaly_wrong_list(struct context *context, uint32_t subject)
{
    const struct values *values = context->object->values;
    const struct event *event = &context->events[subject];
    if (event->method != OP_TAKE_MANY || glv_atom_type(values, event->oval) != GLV_LIST)
        return NULL;
    uint32_t count = glv_atom_length(values, event->oval), scans = 0;
    if (count > take_limit(values, event)) {
        glv_say(context->story, SAY_SUMMARY, "%e took %d items, although its limit was %v.", subject, (int64_t)count,
                event->ival);
        return "limit exceeded";
    }
    for (uint32_t i = 1; i < count; i++) {
        uint32_t first = source_of(context, glv_atom_item(values, event->oval, i - 1));
        uint32_t second = source_of(context, glv_atom_item(values, event->oval, i));
        const char *name = first != NONE && second != NONE ? tell_of_pair(context, first, second, &scans) : NULL;
        if (name)
            return name;
    }
    return NULL;
}
