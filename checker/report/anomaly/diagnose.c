/* Tries each anomaly on each of the last observed results, and failing that describes the conflict in general. */
#include "prove/balance.h"
#include "report/anomaly/count.h"

enum { MAX_SUBJECTS = 8, MAX_NEIGHBOURS = 4, MAX_SNAPSHOTS = 3 };

#define IMPOSSIBLE "impossible result"
#define CONFLICTING "conflicting results"

/* The plainest explanation first. */
static anomaly *const proofs[] = {
    glv_anomaly_wrong_reply, glv_anomaly_no_source,   glv_anomaly_used_twice,   glv_anomaly_overwritten,
    glv_anomaly_overlooked,  glv_anomaly_split_batch, glv_anomaly_same_count,   glv_anomaly_miscount,
    glv_anomaly_count_fell,  glv_anomaly_mutex,       glv_anomaly_missing_text, NULL,
};
/* Those that know of bulk dequeues. */
static anomaly *const bulk_proofs[] = {glv_anomaly_no_source, glv_anomaly_used_twice, glv_anomaly_wrong_list,
                                       glv_anomaly_overlooked, NULL};
static anomaly *const descriptions[] = {glv_anomaly_part_of_merge, glv_anomaly_likely_overwritten, NULL};

/* The subject is the first result that is provably wrong, or else the last, which completes the conflict. */
static const char *recognise(struct context *context, anomaly *const *anomalies)
{
    bool first_to_last = anomalies == proofs;
    if (context->object->model->takes_many && anomalies == proofs)
        anomalies = bulk_proofs;
    else if (is_opaque(context->object->model))
        return NULL;
    for (; *anomalies; anomalies++) {
        for (uint32_t i = 0; i < context->observed.count; i++) {
            uint32_t at = first_to_last ? i : context->observed.count - 1 - i;
            if (glv_budget_poll(context->pool.budget) != STOP_NONE)
                return NULL;
            context->story->subject = context->observed.at[at];
            const char *name = (*anomalies)(context, context->story->subject);
            if (name)
                return name;
        }
    }
    return NULL;
}

static const char *general_name(const struct context *context, uint32_t subject)
{
    const struct event *event = &context->events[subject];
    if (context->object->model->shape == SHAPE_LOCK)
        return event->method == OP_ACQUIRE ? HELD_TWICE : FREE_RELEASED;
    if (is_guarded(context->object->model, event))
        return "call not allowed";
    if (event->method == OP_FRESH)
        return "duplicate id";
    if (context->object->model->capacity && (plain_code(event) == OP_ADD || plain_code(event) == OP_ADD_FRONT))
        return is_refused(event) ? "refused while not full" : "capacity exceeded";
    if ((event->method == OP_TAKE || event->method == OP_TAKE_BACK || event->method == OP_PEEK) &&
        event->oval == ATOM_NULL)
        return NOT_EMPTY;
    return context->observed.count == 1 ? IMPOSSIBLE : CONFLICTING;
}

bool glv_is_general_name(const char *name)
{
    return strcmp(name, IMPOSSIBLE) == 0 || strcmp(name, CONFLICTING) == 0;
}

static bool may_interact(const struct context *context, uint32_t a, uint32_t b)
{
    const struct object *object = context->object;
    uint64_t keys[2];
    return object->model->shape != SHAPE_OPAQUE || !object->model->key ||
           !object->model->key(object, &context->events[a], &keys[0]) ||
           !object->model->key(object, &context->events[b], &keys[1]) || keys[0] == keys[1];
}

/* The freshest update of this visibility that is not shown yet, or NONE. */
static uint32_t freshest(const struct context *context, uint32_t subject, enum visibility visibility)
{
    uint32_t found = NONE;
    for (uint32_t i = 0; i < context->object->count; i++)
        if (is_update(&context->events[i]) && glv_visibility(context, i, subject) == visibility &&
            glv_is_fresher(context, i, found, subject) && glv_story_role(context->story, i) == NONE &&
            may_interact(context, i, subject))
            found = i;
    return found;
}

static void show_sources(struct context *context, uint32_t observer)
{
    uint32_t put = context->object->model->shape == SHAPE_TEXT ? glv_only_put(context, observer) : NONE;
    if (put != NONE)
        glv_story_show(context->story, put);
    struct claim claim;
    uint32_t cursor = 0;
    if (!glv_next_claim(context->object, &context->events[observer], &cursor, &claim))
        return;
    uint32_t source = glv_only_source(context, claim, observer);
    if (source != NONE)
        glv_story_edge(context->story, source, observer, EDGE_VALUE);
}

static void show_all(struct story *story, struct events events)
{
    for (uint32_t at = events.count; at-- > 0;)
        glv_story_show(story, events.at[at]);
}

/* Such a conflict needs the result of every update, so it cannot be shrunk to a few. */
static bool tell_imbalance(struct context *context)
{
    struct imbalance found;
    if (context->observed.count < MAX_SUBJECTS ||
        glv_find_imbalance(context->object, &context->pool, &found) != FIT_YES)
        return false;
    glv_say(context->story, SAY_REASON,
            "By their results, %d updates found the counter at %v, and %e was the last to return. But it can have been "
            "there only %d times.",
            found.exits, context->events[found.named_by].oval, found.last_exit, found.entries);
    return true;
}

static const char *describe_conflict(struct context *context)
{
    struct story *story = context->story;
    uint32_t subject = story->subject = context->observed.at[context->observed.count - 1];
    const char *company = context->observed.count > 1 ? " and also explains the other marked results" : "";
    bool adds =
        plain_code(&context->events[subject]) == OP_ADD || plain_code(&context->events[subject]) == OP_ADD_FRONT;
    if (context->object->model->capacity && adds)
        glv_say(story, SAY_SUMMARY, "No order of the calls lets %e find %s, at a capacity of %d%s.", subject,
                is_refused(&context->events[subject]) ? "the container full" : "room",
                (int64_t)context->object->model->capacity, company);
    else if (is_guarded(context->object->model, &context->events[subject]))
        glv_say(story, SAY_SUMMARY, "No order of the calls lets %e succeed%s.", subject, company);
    else
        glv_say(story, SAY_SUMMARY, "No order of the calls lets %e return %v%s.", subject,
                context->events[subject].oval, company);
    show_all(story, context->observed);
    for (uint32_t at = context->observed.count; at-- > 0;)
        show_sources(context, context->observed.at[at]);
    /* A weak result makes no sense without its snapshot. */
    for (uint32_t at = context->observed.count, told = 0; at-- > 0 && told < MAX_SNAPSHOTS;) {
        if (acts_weakly(context, context->observed.at[at]) && story->shown_count < MAX_SHOWN) {
            glv_tell_snapshot(context, context->observed.at[at]);
            told++;
        }
    }
    for (uint32_t at = context->observed.count - 1, told = 0; at-- > 0 && told < 2;) {
        if (glv_forced(context, context->observed.at[at], subject)) {
            glv_tell_forced(context, context->observed.at[at], subject, "", NULL);
            told++;
        }
    }
    if (context->object->model->shape == SHAPE_SUM && !story->plain)
        glv_tell_overlap(context, subject, 0);
    uint32_t last = freshest(context, subject, ALWAYS_VISIBLE);
    if (last != NONE && story->shown_count + 3 <= MAX_SHOWN)
        glv_tell_visible(context, last, subject);
    for (int i = 0; i < MAX_NEIGHBOURS && story->shown_count + MAX_NEIGHBOURS < MAX_SHOWN; i++) {
        uint32_t neighbour = freshest(context, subject, i == 0 ? ALWAYS_VISIBLE : MAYBE_VISIBLE);
        if (neighbour != NONE)
            glv_story_show(story, neighbour);
    }
    struct bounds bounds;
    if (!tell_imbalance(context) && context->object->model->shape == SHAPE_SUM &&
        glv_find_bounds(context, subject, &bounds))
        glv_tell_sum(context, subject, &bounds);
    return general_name(context, subject);
}

/* The caller releases the context's pool, even if memory is refused. */
static bool open_context(struct context *context, struct story *story, struct events observed)
{
    uint32_t skipped = observed.count > MAX_SUBJECTS ? observed.count - MAX_SUBJECTS : 0;
    *context = (struct context){
        .story = story,
        .object = story->object,
        .events = story->object->events,
        .level = story->trial->level,
        .pool = pool_of(story->trial->budget),
        .observed = {observed.at + skipped, observed.count - skipped},
    };
    return glv_context_link(context) && glv_context_index(context);
}

bool glv_diagnose(struct story *story, struct events observed)
{
    struct context context;
    bool ready = open_context(&context, story, observed) && observed.count > 0;
    if (ready) {
        story->anomaly = recognise(&context, proofs);
        if (!story->anomaly)
            story->anomaly = recognise(&context, descriptions);
        if (!story->anomaly)
            story->anomaly = describe_conflict(&context);
        /* Some of very many would only distract from the reasons. */
        if (observed.count <= MAX_SHOWN)
            show_all(story, observed);
    }
    glv_pool_release(&context.pool);
    return ready;
}

bool glv_shows_anomaly(const struct trial *trial, const struct object *object, struct events results)
{
    struct context context;
    struct story unheard = {.trial = trial, .object = object, .pool = &context.pool};
    bool shown = open_context(&context, &unheard, results) && recognise(&context, proofs);
    glv_pool_release(&context.pool);
    return shown;
}
