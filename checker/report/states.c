/* For a model that has no anomalies of its own: the states that the failing call meets, in one order that leads up to
 * it, and a name for the violation that follows from them. */
#include "report/replay.h"
#include "report/story.h"

enum { STATE_LIMIT = 120, LOOK_BACK = 64 };

struct watch {
    const struct story *story;
    struct text before, after;
    bool reached;
    bool fitted;        /* the subject's result was right in the latest state */
    uint32_t overtaker; /* the last update after which it was no longer right, or NONE */
};

static bool would_fit(const struct story *story, const struct state *state)
{
    struct state *trial = state->model->copy(state);
    bool fits = trial && state->model->apply(trial, &story->object->events[story->subject], true) == FIT_YES;
    if (trial)
        state->model->destroy(trial);
    return fits;
}

static void print(const struct state *state, struct text *text)
{
    if (state->model->print)
        state->model->print(state, text, STATE_LIMIT);
}

/* The subject's own view may be a weak one, so its effect is taken from a copy of that. */
static void watch_subject(struct watch *watch, const struct state *state)
{
    const struct event *subject = &watch->story->object->events[watch->story->subject];
    watch->reached = true;
    print(state, &watch->before);
    struct state *after = is_update(subject) ? state->model->copy(state) : NULL;
    if (after && state->model->apply(after, subject, false) == FIT_YES && !state->model->equal(after, state))
        print(after, &watch->after);
    if (after)
        state->model->destroy(after);
}

static void see(void *context, uint32_t event, enum moment moment, const struct state *state)
{
    struct watch *watch = context;
    if (event == watch->story->subject && moment == MOMENT_SEEN)
        watch_subject(watch, state);
    if (watch->reached || moment == MOMENT_SEEN)
        return;
    bool fits = would_fit(watch->story, state);
    if (moment == MOMENT_AFTER && watch->fitted && !fits)
        watch->overtaker = event;
    watch->fitted = fits;
}

/* The subject, and the last few calls before it that change the global state. */
static bool *choose_watched(const struct story *story, const struct witness *order)
{
    bool *wanted = NEW_ZEROED(story->pool, bool, story->object->count);
    uint32_t place = 0;
    while (place < order->count && order->ar[place] != story->subject)
        place++;
    for (uint32_t left = LOOK_BACK; wanted && left && place-- > 0;) {
        const struct event *event = &story->object->events[order->ar[place]];
        wanted[order->ar[place]] = event->kind == GLV_STRONG_UPDATE || event->kind == GLV_MERGE;
        left -= wanted[order->ar[place]];
    }
    if (wanted)
        wanted[story->subject] = true;
    return wanted;
}

/* True and false, and a call's being allowed, are right in many states by chance. */
static bool is_stale(const struct story *story, uint32_t overtaker)
{
    const struct event *subject = &story->object->events[story->subject];
    return overtaker != NONE && respects_time(story->trial->level) && !is_weak(subject) &&
           returns_before(&story->object->events[overtaker], subject) && subject->oval != ATOM_TRUE &&
           subject->oval != ATOM_FALSE && !is_guarded(story->object->model, subject);
}

void glv_tell_states(struct story *story, const struct witness *order)
{
    const struct model *model = story->object->model;
    bool *wanted = model->shape == SHAPE_OPAQUE && order->count ? choose_watched(story, order) : NULL;
    if (!wanted)
        return;
    struct watch watch = {story, text_of(story->pool), text_of(story->pool), .overtaker = NONE};
    glv_replay(story->trial, story->object, order, &(struct audience){wanted, see, &watch});
    glv_free(story->pool, wanted);
    if (!watch.reached || watch.before.failed || watch.after.failed)
        return;
    if (model->print)
        glv_say(story, SAY_INSTEAD, "In one order that leads up to %e, the state is %s before it, and %s after it.",
                story->subject, text_string(&watch.before),
                watch.after.length ? text_string(&watch.after) : "the same");
    else
        glv_say(story, SAY_HINT, "Give the model a print callback to see its states here.");
    if (!is_stale(story, watch.overtaker) || !glv_is_general_name(story->anomaly))
        return;
    story->anomaly = "stale result";
    glv_say(story, SAY_INSTEAD, "In that order, its result was right until %e, which returned before %e began.",
            watch.overtaker, story->subject);
}
