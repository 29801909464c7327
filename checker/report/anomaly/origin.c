/* Results that show a value which nothing visible supplies, or more copies of it than there were. */
#include "report/anomaly/context.h"

/* Whether nothing that the subject can see supplies the value. `nearest` is then the first call that does, or NONE. */
static bool lacks_source(const struct context *context, uint32_t subject, struct claim claim, uint32_t *nearest,
                         int64_t *sources)
{
    *nearest = NONE;
    *sources = 0;
    for (const struct entry *entry = NULL; (entry = glv_next_entry(&context->supplies, claim, entry));) {
        if (glv_visibility(context, entry->event, subject) != NEVER_VISIBLE)
            return false;
        if (entry->event == subject)
            continue;
        ++*sources;
        if (*nearest == NONE || context->events[entry->event].stime < context->events[*nearest].stime)
            *nearest = entry->event;
    }
    return glv_initial_copies(context, claim) == 0;
}

const char *glv_anomaly_no_source(struct context *context, uint32_t subject)
{
    struct story *story = context->story;
    struct claim claim;
    for (struct claim_walk walk = {0}; glv_next_new_claim(context, subject, &walk, &claim);) {
        uint32_t source;
        int64_t sources;
        if (!lacks_source(context, subject, claim, &source, &sources))
            continue;
        if (source == NONE && glv_tell_intermediate(context, subject, claim))
            return INTERMEDIATE_READ;
        if (source == NONE) {
            glv_say(story, SAY_SUMMARY,
                    "%e saw %c, which was not there at the start and which no other call put there.", subject, claim);
            return NEVER_WRITTEN;
        }
        glv_say(story, SAY_SUMMARY, "%e saw %c, but %e, which supplies it, cannot be visible to it.", subject, claim,
                source);
        glv_tell_invisible(context, source, subject);
        glv_story_edge(story, source, subject, EDGE_VALUE);
        if (sources > 1)
            glv_say(story, SAY_REASON, "Of the %d other calls that supply %c, none can be visible to %e.", sources,
                    claim, subject);
        return glv_name_seen(context, source, subject);
    }
    return NULL;
}

static const char *name_used_twice(const struct context *context)
{
    switch (context->object->model->takes) {
    case TAKES_NOTHING: /* two swaps */
        return LOST_UPDATE;
    case TAKES_NEWEST:
        return "duplicate pop";
    case TAKES_LEAST:
        return "duplicate poll";
    default:
        return DUPLICATE_DEQUEUE;
    }
}

static const char *tell_if_used_twice(struct context *context, uint32_t subject, struct claim claim)
{
    const struct event *event = &context->events[subject];
    int64_t uses = 1;
    uint32_t rival = NONE;
    for (const struct entry *entry = NULL; (entry = glv_next_entry(&context->removals, claim, entry));) {
        if (entry->event == subject || acts_weakly(context, entry->event) ||
            context->events[entry->event].rtime > event->rtime)
            continue;
        uses++;
        if (rival == NONE || context->events[entry->event].stime > context->events[rival].stime)
            rival = entry->event;
    }
    int64_t copies = glv_initial_copies(context, claim);
    for (const struct entry *entry = NULL; (entry = glv_next_entry(&context->supplies, claim, entry));)
        copies++;
    if (rival == NONE || uses <= copies)
        return NULL;

    struct story *story = context->story;
    glv_say(story, SAY_SUMMARY, "%e and %e both %s %v.", rival, subject, event->method == OP_CAS ? "replaced" : "took",
            claim.value);
    uint32_t source = glv_only_source(context, claim, NONE);
    if (source == NONE) {
        glv_say(story, SAY_REASON, "When %e returned, %d calls had done so, but the object held %v at most %d time%s.",
                subject, uses, claim.value, copies, copies == 1 ? "" : "s");
    } else {
        glv_say(story, SAY_REASON, "Only %e supplies %v, so it was gone for whichever came second.", source,
                claim.value);
        glv_story_edge(story, source, rival, EDGE_VALUE);
        glv_story_edge(story, source, subject, EDGE_VALUE);
    }
    return name_used_twice(context);
}

/* Each strong take or successful cas uses up one copy of a value. Weak dequeues may share one. */
const char *glv_anomaly_used_twice(struct context *context, uint32_t subject)
{
    uint16_t method = context->events[subject].method;
    if ((method != OP_TAKE && method != OP_TAKE_MANY && method != OP_CAS) || acts_weakly(context, subject))
        return NULL;
    const char *name = NULL;
    struct claim claim;
    for (struct claim_walk walk = {0}; !name && glv_next_new_claim(context, subject, &walk, &claim);)
        name = tell_if_used_twice(context, subject, claim);
    return name;
}
