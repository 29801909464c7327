/* Two results of a count that only grows, which contradict each other. */
#include "report/anomaly/count.h"

/* What a result says that its viewpoint did to the g of a counter. A pull and an sr leave g as it is. */
struct rise {
    uint32_t observer;
    uint32_t viewpoint;
    int64_t from, to;
    struct bounds bounds;
};

/* False unless the counter only grows. At gl-literal, only an su sees exactly what is before it in ar. */
static bool find_rise(const struct context *context, uint32_t observer, struct rise *rise)
{
    uint32_t viewpoint = context->viewpoint[observer];
    struct bounds bounds;
    if (context->object->model->shape != SHAPE_SUM || viewpoint == NONE ||
        (context->level == LEVEL_LITERAL && context->events[observer].kind != GLV_STRONG_UPDATE) ||
        !glv_find_bounds(context, observer, &bounds) || !bounds.only_grows)
        return false;
    int64_t amount = 0;
    for (uint32_t i = 0; i <= viewpoint; i++) {
        struct change change;
        if (context->publisher[i] == viewpoint && is_update(&context->events[i]) && glv_change_of(context, i, &change))
            amount += change.least;
    }
    int64_t from = bounds.seen - bounds.local - (viewpoint == observer ? 0 : amount);
    *rise = (struct rise){observer, viewpoint, from, from + amount, bounds};
    return true;
}

/* How the count that a call met differs from its result. */
static void tell_own_part(struct context *context, uint32_t observer, const struct bounds *bounds)
{
    int64_t own = bounds->own + bounds->local;
    if (own)
        glv_say(context->story, SAY_REASON, "%e returned %v, of which %d comes from %s.", observer,
                context->events[observer].oval, own, !bounds->local ? "itself" : "the unmerged updates of its process");
}

static void tell_rise(struct context *context, const struct rise *rise)
{
    tell_own_part(context, rise->observer, &rise->bounds);
    if (rise->viewpoint == rise->observer)
        return;
    glv_tell_snapshot(context, rise->observer);
    if (rise->from < rise->to)
        glv_say(context->story, SAY_REASON,
                "By the result of %e, %e left the global count at %d, and its updates add %d.", rise->observer,
                rise->viewpoint, rise->to, rise->to - rise->from);
}

static const char *tell_clash(struct context *context, const struct rise *one, const struct rise *other)
{
    struct story *story = context->story;
    bool torn = other->from == other->to;
    bool strong = one->viewpoint == one->observer && other->viewpoint == other->observer;
    if (torn && !is_sync(&context->events[one->viewpoint]))
        return NULL;
    if (torn)
        glv_say(story, SAY_SUMMARY, "%e saw a global count of %d, but %e took it from %d to %d in one step.",
                other->observer, other->to, one->viewpoint, one->from, one->to);
    else if (strong && one->to == other->to && !one->bounds.local && !other->bounds.local)
        glv_say(story, SAY_SUMMARY, "%e and %e both returned %d, although each adds to the count.", one->observer,
                other->observer, one->to);
    else if (one->from == other->from && !strong)
        glv_say(story, SAY_SUMMARY, "%e and %e both counted up from %d.", one->viewpoint, other->viewpoint, one->from);
    else
        glv_say(story, SAY_SUMMARY, "%e counted up from %d to %d, and %e from %d to %d.", one->viewpoint, one->from,
                one->to, other->viewpoint, other->from, other->to);
    if (!strong || one->to != other->to) {
        tell_rise(context, one);
        tell_rise(context, other);
    }
    if (torn)
        glv_say(story, SAY_REASON, "A call sees all of a merge or none of it%p, and nothing counts down.",
                "GlobalOrder");
    else
        glv_say(story, SAY_REASON, "Whichever of %e and %e comes second sees the other%p, and nothing counts down.",
                one->viewpoint, other->viewpoint, "GlobalOrder");
    if (torn)
        glv_tell_overlap(context, other->observer, 0);
    return torn ? TORN_MERGE : LOST_UPDATE;
}

/* One of two viewpoints is first in ar, and if g only grows, the other starts no lower than that one ends. */
const char *glv_anomaly_same_count(struct context *context, uint32_t subject)
{
    struct rise mine;
    struct rise theirs;
    const char *name = NULL;
    if (context->observed.at[0] == subject || !find_rise(context, subject, &mine))
        return NULL;
    for (uint32_t i = 0; !name && context->observed.at[i] != subject; i++) {
        if (find_rise(context, context->observed.at[i], &theirs) && theirs.viewpoint != mine.viewpoint &&
            theirs.from < mine.to && mine.from < theirs.to)
            name = theirs.from == theirs.to ? tell_clash(context, &mine, &theirs) : tell_clash(context, &theirs, &mine);
    }
    return name;
}

/* A later view of a g that only grows is never smaller. */
const char *glv_anomaly_count_fell(struct context *context, uint32_t subject)
{
    struct bounds mine;
    struct bounds theirs;
    if (!glv_find_bounds(context, subject, &mine) || !mine.only_grows)
        return NULL;
    for (uint32_t i = 0; i < context->observed.count; i++) {
        uint32_t other = context->observed.at[i];
        if (!glv_forced(context, context->viewpoint[other], context->viewpoint[subject]) ||
            !glv_find_bounds(context, other, &theirs) || theirs.seen - theirs.local <= mine.seen - mine.local)
            continue;
        glv_say(context->story, SAY_SUMMARY, "%e saw a %scount of %d after %e had seen %d, and nothing counts down.",
                subject, context->story->plain ? "" : "global ", mine.seen - mine.local, other,
                theirs.seen - theirs.local);
        tell_own_part(context, other, &theirs);
        tell_own_part(context, subject, &mine);
        glv_tell_snapshot(context, other);
        glv_tell_forced(context, context->viewpoint[other], context->viewpoint[subject],
                        ", so the later call sees at least as much", "GlobalOrder");
        glv_tell_snapshot(context, subject);
        if (!context->story->plain)
            glv_tell_overlap(context, subject, theirs.seen - theirs.local - mine.seen + mine.local);
        return STALE_READ;
    }
    return NULL;
}
