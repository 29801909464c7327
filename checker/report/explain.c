/* Shrinks a violation, and gathers what there is to say about it. */
#include "report/describe.h"

#include <stdlib.h>

/* Steps: about a second. */
enum { ALTERNATIVES_ALLOWANCE = 24000000 };

static int compare_ids(const void *a, const void *b)
{
    uint32_t first = *(const uint32_t *)a;
    uint32_t second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

static const struct explanation *publish(const struct story *story, struct events observed, bool minimal)
{
    struct explanation *explanation = NEW(story->pool, struct explanation, 1);
    uint32_t *ids = NEW(story->pool, uint32_t, (size_t)observed.count + MAX_SHOWN);
    if (!explanation || !ids)
        return NULL;
    for (uint32_t i = 0; i < observed.count; i++)
        ids[i] = event_id(story->object, observed.at[i]);
    uint32_t *context = ids + observed.count;
    uint32_t context_count = 0;
    for (uint32_t i = 0; i < story->shown_count; i++)
        if (!story->shown[i].observed)
            context[context_count++] = event_id(story->object, story->shown[i].event);
    qsort(ids, observed.count, sizeof *ids, compare_ids);
    qsort(context, context_count, sizeof *context, compare_ids);
    *explanation = (struct explanation){
        .object = story->object,
        /* With no result to explain, any ar that follows so and rb meets the other predicates. */
        .predicate = glv_predicate_name(PREDICATE_RVAL),
        .anomaly = story->anomaly,
        .observed = ids,
        .observed_count = observed.count,
        .context = context,
        .context_count = context_count,
        .minimal = minimal,
        .story = story,
    };
    return explanation;
}

/* Steps do not count the wait for a program, the only user's model that has options. With most results forgotten,
 * nearly every call in a search is a new request. */
static unsigned slowness(const struct model *model)
{
    return model->external && model->option ? 8 : 1;
}

/* A story is about the last few results. Of very many that could not be shrunk, those may be far from the trouble. */
static struct events up_to_culprit(struct events observed, uint32_t culprit)
{
    uint32_t count = observed.count;
    while (count > 0 && observed.at[count - 1] != culprit)
        count--;
    return (struct events){observed.at, count > 1 && observed.count > MAX_CORE ? count : observed.count};
}

static const struct explanation *explain_by_own_rules(const struct trial *trial, const struct object *object,
                                                      const struct decision *decision, unsigned sharers,
                                                      struct pool *pool)
{
    struct story *story = NEW(pool, struct story, 1);
    struct events results;
    struct events observed;
    if (!story)
        return NULL;
    *story = (struct story){.trial = trial, .object = object, .pool = pool, .plain = true, .unshrunk = true};
    bool told = decision->proof ? glv_tell_of_transactions(story, decision->proof, &observed)
                                : glv_tell_of_query(story, decision->conflict.culprit, &observed);
    if (told && decision->proof && !story->cycle_length && glv_results_in_order(object, pool, &results))
        glv_hint_initial_state(story, results, observed, sharers);
    story->trial = NULL;
    return told && glv_story_close(story, observed) ? publish(story, observed, observed.count == 1) : NULL;
}

const struct explanation *glv_explain_one_of(const struct trial *asked, const struct object *object,
                                             const struct decision *decision, unsigned sharers, struct pool *pool)
{
    if (asked->level == LEVEL_EVENTUAL || (decision->proof && is_isolated(object->model, asked->level)))
        return explain_by_own_rules(asked, object, decision, sharers, pool);
    struct trial plain = *asked;
    const struct trial *trial = &plain;
    plain.level = plain_level(asked->level);
    struct story *story = NEW(pool, struct story, 1);
    struct events results;
    struct events observed;
    bool minimal = false;
    if (!story || !glv_results_in_order(object, pool, &results) ||
        !glv_shrink(trial, object, sharers * slowness(object->model), results, &decision->conflict, pool, &observed,
                    &minimal))
        return NULL;

    *story = (struct story){.trial = trial, .object = object, .pool = pool, .plain = !glv_has_weak_calls(object)};
    if (!glv_diagnose(story, minimal ? observed : up_to_culprit(observed, decision->conflict.culprit)))
        return NULL;
    struct prober prober = glv_prober(trial, object, ALTERNATIVES_ALLOWANCE / sharers);
    glv_find_alternatives(story, &prober, results, observed);
    bool other_start = glv_hint_initial_state(story, results, observed, sharers);
    glv_hint_failed_call(story, observed);
    glv_hint_level(story, other_start);
    glv_hint_eventual(story);
    if (is_transactional(object->model) && !trial->history->skipped_reads && !other_start)
        glv_hint_isolation(story, decision->proof);
    story->trial = NULL; /* the caller's may not outlive this call */
    return glv_story_close(story, observed) ? publish(story, observed, minimal) : NULL;
}

const struct explanation *glv_explain(const struct trial *trial, const struct object *object,
                                      const struct decision *decision, struct pool *pool)
{
    return glv_explain_one_of(trial, object, decision, 1, pool);
}
