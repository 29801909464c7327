/* A lock whose acquires and releases cannot alternate. */
#include "report/anomaly/context.h"

enum { MOST_OPPOSITES = 3 };

/* Whether a call with the other method can take effect between the two, in either order. `first` may be NONE. */
static bool may_be_undone(const struct context *context, uint32_t first, uint32_t second)
{
    for (uint32_t i = 0; i < context->object->count; i++) {
        bool before_both = glv_forced(context, i, first) && glv_forced(context, i, second);
        bool after_both = (first == NONE || glv_forced(context, first, i)) && glv_forced(context, second, i);
        if (is_update(&context->events[i]) && context->events[i].method != context->events[second].method &&
            !before_both && !after_both)
            return true;
    }
    return false;
}

/* Some calls of one method: how many, and the few that returned last, latest first. */
struct latest {
    int64_t count;
    int64_t pending; /* these are never among the few */
    uint32_t calls[MAX_SHOWN];
    uint32_t known;
};

static void note_call(const struct context *context, struct latest *latest, uint32_t call)
{
    latest->count++;
    if (is_pending(&context->events[call])) {
        latest->pending++;
        return;
    }
    uint32_t at = latest->known;
    latest->known += latest->known < MAX_SHOWN;
    for (; at > 0 && context->events[latest->calls[at - 1]].rtime < context->events[call].rtime; at--) {
        if (at < MAX_SHOWN)
            latest->calls[at] = latest->calls[at - 1];
    }
    if (at < MAX_SHOWN)
        latest->calls[at] = call;
}

/* Whether the opposites after the first `opposite_count` that returned did so before any of these successes began. */
static bool stand_apart(const struct context *context, const struct latest *successes, uint32_t success_count,
                        const struct latest *opposites, uint32_t opposite_count)
{
    bool apart = true;
    for (uint32_t i = 0; opposite_count < opposites->known && i < success_count; i++)
        apart &=
            returns_before(&context->events[opposites->calls[opposite_count]], &context->events[successes->calls[i]]);
    return apart;
}

/* Shows so many calls that the others pair off, which leaves the whole excess among those shown. */
static void tell_last_calls(struct context *context, const struct latest *successes, const struct latest *opposites,
                            const char *method, const char *opposite)
{
    int64_t excess = successes->count - opposites->count;
    uint32_t shown = 0;
    while (shown <= MOST_OPPOSITES && shown + excess <= successes->known &&
           !stand_apart(context, successes, (uint32_t)(shown + excess), opposites, shown))
        shown++;
    /* Where the calls overlap all the way back, showing more of them does not help. */
    shown = shown > MOST_OPPOSITES ? 1 : shown;
    if (2 * (int64_t)shown + excess > MAX_SHOWN)
        return;
    struct story *story = context->story;
    int64_t pairs = opposites->count - shown;
    if (pairs) {
        glv_say(story, SAY_REASON, "Of those, %d %s%s and %d %s%s pair off at best", pairs, method,
                pairs == 1 ? "" : "s", pairs, opposite, pairs == 1 ? "" : "s");
        glv_say_more(story, opposites->pending ? ", counting the %d that never returned." : ".", opposites->pending);
    }
    glv_say(story, SAY_REASON, pairs ? "That leaves " : "Those are ");
    glv_say_calls(story, successes->calls, (uint32_t)(shown + excess));
    glv_say_more(story, shown ? ", against only " : ", against no %s", opposite);
    glv_say_calls(story, opposites->calls, shown);
    glv_say_more(story, ".");
}

/* Acquires and releases alternate, so the successes up to the subject's return need as many calls of the other kind. */
static bool tell_imbalance(struct context *context, uint32_t subject)
{
    if (!respects_time(context->level) || context->object->init == ATOM_TRUE)
        return false;
    const struct event *event = &context->events[subject];
    bool acquires = event->method == OP_ACQUIRE;
    struct latest successes = {0};
    struct latest opposites = {0};
    note_call(context, &successes, subject);
    for (uint32_t i = 0; i < context->object->count; i++) {
        const struct event *other = &context->events[i];
        if (other->method == event->method && i != subject && is_checked(other) && other->rtime <= event->rtime)
            note_call(context, &successes, i);
        else if (other->method != event->method && is_update(other) && !returns_before(event, other))
            note_call(context, &opposites, i);
    }
    int64_t needed = successes.count - acquires;
    if (needed <= opposites.count)
        return false;
    const char *method = acquires ? "acquire" : "release";
    const char *opposite = acquires ? "release" : "acquire";
    glv_say(context->story, SAY_SUMMARY, "%e succeeded with no %s left to allow it.", subject, opposite);
    glv_say(context->story, SAY_REASON,
            "When %e returned, %d %s%s had succeeded. That takes %d %s%s, and only %d had begun.", subject,
            successes.count, method, successes.count == 1 ? "" : "s", needed, opposite, needed == 1 ? "" : "s",
            opposites.count);
    tell_last_calls(context, &successes, &opposites, method, opposite);
    return true;
}

const char *glv_anomaly_mutex(struct context *context, uint32_t subject)
{
    if (context->object->model->shape != SHAPE_LOCK)
        return NULL;
    const struct event *events = context->events;
    bool acquires = events[subject].method == OP_ACQUIRE;
    const char *name = acquires ? HELD_TWICE : FREE_RELEASED;
    uint32_t rival = NONE; /* the last success of the same kind */
    for (uint32_t i = 0; i < context->object->count; i++)
        if (i != subject && events[i].method == events[subject].method && is_checked(&events[i]) &&
            events[i].rtime <= events[subject].rtime && (rival == NONE || events[i].rtime >= events[rival].rtime))
            rival = i;
    if (rival != NONE && !may_be_undone(context, rival, subject)) {
        glv_say(context->story, SAY_SUMMARY, "%e and %e both succeeded, and no %s can take effect between them.", rival,
                subject, acquires ? "release" : "acquire");
        if (glv_forced(context, rival, subject))
            glv_tell_forced(context, rival, subject, ", so the later call sees it", "GlobalOrder");
        return name;
    }
    if (!acquires && context->object->init != ATOM_TRUE && !may_be_undone(context, NONE, subject)) {
        glv_say(context->story, SAY_SUMMARY, "%e succeeded, and no acquire can take effect before it.", subject);
        return name;
    }
    return tell_imbalance(context, subject) ? name : NULL;
}
