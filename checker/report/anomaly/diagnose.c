/* Tries each anomaly on each of the last observed results, and failing that describes the conflict in general. */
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
static const char *recognise(struct scene *scene, anomaly *const *anomalies)
{
    bool first_to_last = anomalies == proofs;
    if (scene->object->model->takes_many && anomalies == proofs)
        anomalies = bulk_proofs;
    else if (is_opaque(scene->object->model))
        return NULL;
    for (; *anomalies; anomalies++) {
        for (uint32_t i = 0; i < scene->observed.count; i++) {
            uint32_t at = first_to_last ? i : scene->observed.count - 1 - i;
            if (glv_budget_poll(scene->pool.budget) != STOP_NONE)
                return NULL;
            scene->story->subject = scene->observed.at[at];
            const char *name = (*anomalies)(scene, scene->story->subject);
            if (name)
                return name;
        }
    }
    return NULL;
}

static const char *general_name(const struct scene *scene, uint32_t subject)
{
    const struct event *event = &scene->events[subject];
    if (scene->object->model->shape == SHAPE_LOCK)
        return event->method == OP_ACQUIRE ? HELD_TWICE : FREE_RELEASED;
    if (is_guarded(scene->object->model, event))
        return "call not allowed";
    if (event->method == OP_FRESH)
        return "duplicate id";
    if (scene->object->model->capacity && (plain_code(event) == OP_ADD || plain_code(event) == OP_ADD_FRONT))
        return is_refused(event) ? "refused while not full" : "capacity exceeded";
    if ((event->method == OP_TAKE || event->method == OP_TAKE_BACK || event->method == OP_PEEK) &&
        event->oval == ATOM_NULL)
        return NOT_EMPTY;
    return scene->observed.count == 1 ? IMPOSSIBLE : CONFLICTING;
}

bool glv_is_general_name(const char *name)
{
    return strcmp(name, IMPOSSIBLE) == 0 || strcmp(name, CONFLICTING) == 0;
}

static bool may_interact(const struct scene *scene, uint32_t a, uint32_t b)
{
    const struct object *object = scene->object;
    uint64_t keys[2];
    return object->model->shape != SHAPE_OPAQUE || !object->model->key ||
           !object->model->key(object, &scene->events[a], &keys[0]) ||
           !object->model->key(object, &scene->events[b], &keys[1]) || keys[0] == keys[1];
}

/* The freshest update of this sight that is not in the cast yet, or NONE. */
static uint32_t freshest(const struct scene *scene, uint32_t subject, enum sight sight)
{
    uint32_t found = NONE;
    for (uint32_t i = 0; i < scene->object->count; i++)
        if (is_update(&scene->events[i]) && glv_sight(scene, i, subject) == sight &&
            glv_is_fresher(scene, i, found, subject) && glv_story_role(scene->story, i) == NONE &&
            may_interact(scene, i, subject))
            found = i;
    return found;
}

static void cast_sources(struct scene *scene, uint32_t observer)
{
    struct claim claim;
    uint32_t cursor = 0;
    if (!glv_next_claim(scene->object, &scene->events[observer], &cursor, &claim))
        return;
    uint32_t source = glv_only_source(scene, claim, observer);
    if (source != NONE)
        glv_story_edge(scene->story, source, observer, EDGE_VALUE);
}

static void cast_all(struct story *story, struct events events)
{
    for (uint32_t at = events.count; at-- > 0;)
        glv_story_cast(story, events.at[at]);
}

static const char *describe_conflict(struct scene *scene)
{
    struct story *story = scene->story;
    uint32_t subject = story->subject = scene->observed.at[scene->observed.count - 1];
    const char *company = scene->observed.count > 1 ? " and also explains the other marked results" : "";
    bool adds = plain_code(&scene->events[subject]) == OP_ADD || plain_code(&scene->events[subject]) == OP_ADD_FRONT;
    if (scene->object->model->capacity && adds)
        glv_say(story, SAY_SUMMARY, "No order of the calls lets %e find %s, at a capacity of %d%s.", subject,
                is_refused(&scene->events[subject]) ? "the container full" : "room",
                (int64_t)scene->object->model->capacity, company);
    else if (is_guarded(scene->object->model, &scene->events[subject]))
        glv_say(story, SAY_SUMMARY, "No order of the calls lets %e succeed%s.", subject, company);
    else
        glv_say(story, SAY_SUMMARY, "No order of the calls lets %e return %v%s.", subject, scene->events[subject].oval,
                company);
    cast_all(story, scene->observed);
    for (uint32_t at = scene->observed.count; at-- > 0;)
        cast_sources(scene, scene->observed.at[at]);
    /* A weak result makes no sense without its snapshot. */
    for (uint32_t at = scene->observed.count, told = 0; at-- > 0 && told < MAX_SNAPSHOTS;) {
        if (acts_weakly(scene, scene->observed.at[at]) && story->cast_count < MAX_CAST) {
            glv_tell_snapshot(scene, scene->observed.at[at]);
            told++;
        }
    }
    for (uint32_t at = scene->observed.count - 1, told = 0; at-- > 0 && told < 2;) {
        if (glv_forced(scene, scene->observed.at[at], subject)) {
            glv_tell_forced(scene, scene->observed.at[at], subject, "", NULL);
            told++;
        }
    }
    if (scene->object->model->shape == SHAPE_SUM && !story->plain)
        glv_tell_overlap(scene, subject, 0);
    uint32_t last = freshest(scene, subject, SIGHT_ALWAYS);
    if (last != NONE && story->cast_count + 3 <= MAX_CAST)
        glv_tell_visible(scene, last, subject);
    for (int i = 0; i < MAX_NEIGHBOURS && story->cast_count + MAX_NEIGHBOURS < MAX_CAST; i++) {
        uint32_t neighbour = freshest(scene, subject, i == 0 ? SIGHT_ALWAYS : SIGHT_MAYBE);
        if (neighbour != NONE)
            glv_story_cast(story, neighbour);
    }
    struct bounds bounds;
    if (scene->object->model->shape == SHAPE_SUM && glv_find_bounds(scene, subject, &bounds))
        glv_tell_sum(scene, subject, &bounds);
    return general_name(scene, subject);
}

/* The caller releases the scene's pool, even if memory is refused. */
static bool open_scene(struct scene *scene, struct story *story, struct events observed)
{
    uint32_t skipped = observed.count > MAX_SUBJECTS ? observed.count - MAX_SUBJECTS : 0;
    *scene = (struct scene){
        .story = story,
        .object = story->object,
        .events = story->object->events,
        .level = story->trial->level,
        .pool = pool_of(story->trial->budget),
        .observed = {observed.at + skipped, observed.count - skipped},
    };
    return glv_scene_link(scene) && glv_scene_index(scene);
}

bool glv_diagnose(struct story *story, struct events observed)
{
    struct scene scene;
    bool ready = open_scene(&scene, story, observed) && observed.count > 0;
    if (ready) {
        story->anomaly = recognise(&scene, proofs);
        if (!story->anomaly)
            story->anomaly = recognise(&scene, descriptions);
        if (!story->anomaly)
            story->anomaly = describe_conflict(&scene);
        /* Some of very many would only distract from the reasons. */
        if (observed.count <= MAX_CAST)
            cast_all(story, observed);
    }
    glv_pool_release(&scene.pool);
    return ready;
}

bool glv_shows_anomaly(const struct trial *trial, const struct object *object, struct events results)
{
    struct scene scene;
    struct story unheard = {.trial = trial, .object = object, .pool = &scene.pool};
    bool shown = open_scene(&scene, &unheard, results) && recognise(&scene, proofs);
    glv_pool_release(&scene.pool);
    return shown;
}
