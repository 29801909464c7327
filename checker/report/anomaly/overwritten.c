/* Results that show a value after it has gone: overwritten in a register, or removed from a container. */
#include "report/anomaly/context.h"

enum { MAX_SURVIVORS = 3, MAX_CLAIMS = 32 };

struct overwriting {
    uint32_t eraser;
    uint32_t consumed; /* the call whose value the eraser is known to have met, or NONE */
    uint32_t source;   /* the last call before it that supplies the value; NONE if only the initial state does */
    /* Calls that supply the value and may come after the eraser. */
    uint32_t survivors[MAX_SURVIVORS];
    uint32_t survivor_count;
};

/* Whether the value is certainly absent just after this call. */
static bool erases(const struct context *context, uint32_t index, struct claim claim)
{
    const struct event *event = &context->events[index];
    if (event->method == OP_REMOVE)
        return event->ival == claim.value;
    if (event->method == OP_TAKE)
        return is_checked(event) && !acts_weakly(context, index) && event->oval == claim.value &&
               glv_only_source(context, claim, NONE) != NONE;
    if (event->method == OP_ADD || (event->method == OP_CAS && !is_checked(event)))
        return false;
    struct claim supply;
    for (uint32_t cursor = 0; glv_next_supply(context->object, event, &cursor, &supply);)
        if (supply.key == claim.key)
            return supply.value != claim.value;
    return false;
}

/* Whether the eraser's own result shows that it met the value. */
static bool consumes(const struct context *context, uint32_t eraser, struct claim claim)
{
    const struct event *event = &context->events[eraser];
    return event->method == OP_TAKE ||
           (event->method == OP_CAS && glv_atom_item(context->object->values, event->ival, 0) == claim.value);
}

/* How it is known that a call which supplies the value takes effect before the eraser. */
enum precedence { UNSETTLED, BY_ORDER, BY_CONSUMPTION, BY_OBSERVATION };

static enum precedence precedence_of(const struct context *context, uint32_t source, const struct overwriting *found,
                                     uint32_t subject)
{
    uint32_t eraser = found->eraser;
    if (source == found->consumed)
        return BY_CONSUMPTION;
    if (glv_applied_before(context, source, eraser, subject))
        return BY_ORDER;
    bool strong = !acts_weakly(context, source) && !acts_weakly(context, eraser) && context->level != LEVEL_LITERAL;
    return strong && glv_visibility(context, source, eraser) == MAYBE_VISIBLE &&
                   glv_observation(context, source, eraser)
               ? BY_OBSERVATION
               : UNSETTLED;
}

static bool find_overwriting(const struct context *context, uint32_t subject, struct claim claim,
                             struct overwriting *found)
{
    *found = (struct overwriting){.eraser = NONE, .source = NONE};
    for (uint32_t i = 0; i < context->object->count; i++)
        if (is_update(&context->events[i]) && erases(context, i, claim) &&
            glv_is_fresher(context, i, found->eraser, subject) && glv_surely_sees(context, i, subject))
            found->eraser = i;
    if (found->eraser == NONE)
        return false;
    bool met = consumes(context, found->eraser, claim);
    found->consumed = met ? glv_only_source(context, claim, found->eraser) : NONE;
    for (const struct entry *entry = NULL; (entry = glv_next_entry(&context->supplies, claim, entry));) {
        if (glv_visibility(context, entry->event, subject) == NEVER_VISIBLE)
            continue;
        if (precedence_of(context, entry->event, found, subject) != UNSETTLED) {
            if (glv_is_fresher(context, entry->event, found->source, subject))
                found->source = entry->event;
        } else if (found->survivor_count++ < MAX_SURVIVORS) {
            found->survivors[found->survivor_count - 1] = entry->event;
        }
    }
    return found->source != NONE || glv_initial_copies(context, claim) > 0 || (met && found->survivor_count > 0);
}

static void tell_survivors(struct context *context, uint32_t subject, struct claim claim,
                           const struct overwriting *found)
{
    struct story *story = context->story;
    if (found->survivor_count == 0) {
        glv_say(story, SAY_REASON, "No call that supplies %c can take effect between %e and %e.", claim, found->eraser,
                subject);
        return;
    }
    if (found->survivor_count == 1)
        glv_say(story, SAY_REASON,
                "%e could bring %v back, but no order lets it do so and explains every marked result.",
                found->survivors[0], claim.value);
    else
        glv_say(story, SAY_REASON,
                "%d other calls, such as %e, could bring %v back, but no order of them explains every marked result.",
                (int64_t)found->survivor_count, found->survivors[0], claim.value);
    for (uint32_t i = 1; i < found->survivor_count && i < MAX_SURVIVORS; i++)
        glv_story_show(story, found->survivors[i]);
}

static void tell_precedence(struct context *context, uint32_t subject, struct claim claim,
                            const struct overwriting *found, uint32_t source)
{
    enum precedence precedence = precedence_of(context, source, found, subject);
    if (precedence == BY_ORDER) {
        glv_tell_applied_before(context, source, found->eraser, subject);
    } else if (precedence == BY_OBSERVATION) {
        glv_tell_visible(context, source, found->eraser);
    } else {
        glv_say(context->story, SAY_REASON, "%e met %v, which can only come from %e.", found->eraser, claim.value,
                source);
        glv_story_edge(context->story, source, found->eraser, EDGE_VALUE);
    }
}

/* That a supplier returned before the eraser began goes without saying. What only a result shows must be told. */
static void tell_other_sources(struct context *context, uint32_t subject, struct claim claim,
                               const struct overwriting *found)
{
    uint32_t told = 0;
    for (const struct entry *entry = NULL;
         told < MAX_SURVIVORS && (entry = glv_next_entry(&context->supplies, claim, entry));) {
        if (entry->event == found->source || glv_visibility(context, entry->event, subject) == NEVER_VISIBLE ||
            precedence_of(context, entry->event, found, subject) <= BY_ORDER)
            continue;
        tell_precedence(context, subject, claim, found, entry->event);
        told++;
    }
}

static const char *tell(struct context *context, uint32_t subject, struct claim claim, const struct overwriting *found)
{
    struct story *story = context->story;
    uint16_t method = context->events[found->eraser].method;
    glv_say(story, SAY_SUMMARY, "%e saw %s%c, which %e had already %s.", subject,
            found->source == NONE && glv_initial_copies(context, claim) > 0 ? "the initial " : "", claim, found->eraser,
            method == OP_TAKE || method == OP_REMOVE ? "removed" : "overwritten");
    if (found->source != NONE)
        tell_precedence(context, subject, claim, found, found->source);
    tell_other_sources(context, subject, claim, found);
    glv_tell_visible(context, found->eraser, subject);
    if (found->source != NONE && found->survivor_count == 0)
        glv_story_edge(story, found->source, subject, EDGE_VALUE);
    if (method != OP_TAKE)
        tell_survivors(context, subject, claim, found);
    return glv_name_missed(context, found->eraser, subject,
                           context->events[subject].method == OP_CAS ? LOST_UPDATE : STALE_READ);
}

static const char *look(struct context *context, uint32_t subject, bool certain)
{
    const struct event *event = &context->events[subject];
    struct claim claim;
    uint32_t tried = 0;
    for (uint32_t cursor = 0; tried < MAX_CLAIMS && glv_next_claim(context->object, event, &cursor, &claim);) {
        if (event->method == OP_ITEMS && !glv_next_entry(&context->removals, claim, NULL))
            continue;
        tried++;
        struct overwriting found;
        if (find_overwriting(context, subject, claim, &found) && (!certain || found.survivor_count == 0))
            return tell(context, subject, claim, &found);
    }
    return NULL;
}

const char *glv_anomaly_overwritten(struct context *context, uint32_t subject)
{
    return look(context, subject, true);
}

/* With several claims, the fault might lie with another one. */
const char *glv_anomaly_likely_overwritten(struct context *context, uint32_t subject)
{
    uint16_t method = context->events[subject].method;
    return method == OP_READ || method == OP_CAS ? look(context, subject, false) : NULL;
}
