/* A string that lacks what a put or an append gave it. */
#include "report/anomaly/context.h"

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
static bool may_be_wiped(const struct context *context, uint32_t update, uint32_t subject)
{
    for (uint32_t i = 0; i < context->object->count; i++)
        if (context->events[i].method == OP_WRITE && i != update &&
            glv_visibility(context, i, subject) != NEVER_VISIBLE && !glv_applied_before(context, i, update, subject) &&
            has_part(context->object->values, context->events[subject].oval, context->events[i].ival, true))
            return true;
    return false;
}

uint32_t glv_only_put(const struct context *context, uint32_t observer)
{
    atom result = context->events[observer].oval;
    uint32_t found = NONE, count = 0;
    if (glv_atom_type(context->object->values, result) != GLV_STRING)
        return NONE;
    for (uint32_t i = 0; i < context->object->count && count < 2; i++) {
        if (context->events[i].method == OP_WRITE && glv_visibility(context, i, observer) != NEVER_VISIBLE &&
            has_part(context->object->values, result, context->events[i].ival, true)) {
            found = i;
            count++;
        }
    }
    return count == 1 ? found : NONE;
}

/* The freshest update before `limit` that the subject must see, and whose text its result lacks. */
static uint32_t freshest_missing(const struct context *context, uint32_t subject, uint32_t limit)
{
    uint32_t found = NONE;
    for (uint32_t i = 0; i < context->object->count; i++) {
        const struct event *event = &context->events[i];
        if (is_update(event) && glv_is_fresher(context, i, found, subject) &&
            (limit == NONE || glv_is_fresher(context, limit, i, subject)) &&
            glv_visibility(context, i, subject) == ALWAYS_VISIBLE &&
            !has_part(context->object->values, context->events[subject].oval, event->ival, event->method == OP_WRITE))
            found = i;
    }
    return found;
}

const char *glv_anomaly_missing_text(struct context *context, uint32_t subject)
{
    atom result = context->events[subject].oval;
    if (context->object->model->shape != SHAPE_TEXT || glv_atom_type(context->object->values, result) != GLV_STRING)
        return NULL;
    uint32_t update = NONE;
    for (uint32_t tries = 0; tries < MAX_TRIES && (uint64_t)tries * context->object->count < 1000000; tries++) {
        update = freshest_missing(context, subject, update);
        if (update == NONE)
            return NULL;
        if (may_be_wiped(context, update, subject))
            continue;
        glv_say(context->story, SAY_SUMMARY, "The result of %e does not %s the %v of %e.", subject,
                context->events[update].method == OP_WRITE ? "start with" : "contain", context->events[update].ival,
                update);
        glv_tell_visible(context, update, subject);
        glv_say(context->story, SAY_REASON,
                "The result of %e does not start with the value of any put that can come after %e.", subject, update);
        return glv_name_missed(context, update, subject, STALE_READ);
    }
    return NULL;
}
