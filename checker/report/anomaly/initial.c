/* The commonest cause of a violation is that the object did not start as glv was told. Guesses come from the results
 * that nothing else supplies; one is named only after a search has accepted it. */
#include "report/anomaly/count.h"

#include <inttypes.h>
#include <stdio.h>

enum { MOST_GUESSES = 8, EARLY_RESULTS = 16, LONGEST_INIT = 600, SMALL_OBJECT = 100000 };
/* For all the searches together: about a second, and what it takes to decide an easy history once. */
enum { INIT_STEPS = 24000000, INIT_STEPS_PER_EVENT = 60 };

struct guesser {
    struct story *story;
    const struct object *object;
    struct values *values;
    struct pool pool;
    struct events results; /* in the order in which they returned */
    atom guesses[MOST_GUESSES];
    uint32_t count;
    uint64_t steps_left;
};

static bool suits(const struct object *object, atom init)
{
    const struct model *model = object->model;
    return !model->external && !glv_init_objection(model, object->values, init) &&
           (!model->capacity || glv_atom_length(object->values, init) <= model->capacity);
}

static void guess(struct guesser *guesser, atom init)
{
    for (uint32_t i = 0; i < guesser->count; i++) {
        if (guesser->guesses[i] == init)
            return;
    }
    if (init != ATOM_NONE && init != guesser->object->init && guesser->count < MOST_GUESSES &&
        suits(guesser->object, init))
        guesser->guesses[guesser->count++] = init;
}

/* Like glv_next_supply() and glv_next_claim(), but also for a model without a shape, by the forms of its arguments. */
static bool next_entry(const struct object *object, const struct event *event, bool supplied, uint32_t *cursor,
                       struct claim *claim)
{
    if (object->model->shape != SHAPE_OPAQUE)
        return (supplied ? glv_next_supply : glv_next_claim)(object, event, cursor, claim);
    const struct method *method = is_sync(event) ? NULL : glv_method_of(object->model, event->method);
    if (!method || (*cursor)++)
        return false;
    bool entry = method->argument == FORM_ENTRY;
    claim->key = entry                          ? glv_atom_item(object->values, event->ival, 0)
                 : method->argument == FORM_KEY ? event->ival
                                                : ATOM_NULL;
    claim->value = !supplied ? event->oval : entry ? glv_atom_item(object->values, event->ival, 1) : event->ival;
    if (supplied)
        return entry || method->argument == FORM_VALUE;
    return event->oval != ATOM_NULL && !(method->flags & METHOD_TRUTH) && method->code != OP_SIZE &&
           method->code != OP_ADD;
}

struct claims {
    VECTOR(struct claim) list;
};

/* What results show before any call that supplies it has begun, in the order of the results. With `keyed`, only the
 * first for each key. False if memory is refused. */
static bool find_unsupplied(struct guesser *guesser, bool keyed, struct claims *found)
{
    const struct object *object = guesser->object;
    struct table earliest = {0}; /* the supplier that starts first */
    struct table met = {0};
    struct claim claim;
    for (uint32_t i = 0; i < object->count; i++) {
        for (uint32_t cursor = 0; next_entry(object, &object->events[i], true, &cursor, &claim);) {
            uint32_t *first = glv_table_at(&guesser->pool, &earliest, hash_more(claim.key, claim.value));
            if (!first)
                return false;
            *first = *first == NONE || object->events[i].stime < object->events[*first].stime ? i : *first;
        }
    }
    for (uint32_t i = 0; i < guesser->results.count && found->list.count < LONGEST_INIT; i++) {
        uint32_t reader = guesser->results.at[i];
        for (uint32_t cursor = 0; next_entry(object, &object->events[reader], false, &cursor, &claim);) {
            uint32_t first = glv_table_get(&earliest, hash_more(claim.key, claim.value));
            if (first != NONE && first != reader && !precedes(&object->events[reader], &object->events[first]))
                continue;
            uint32_t *known = glv_table_at(&guesser->pool, &met, keyed ? claim.key : claim.value);
            if (!known || (*known == NONE && !PUSH(&guesser->pool, found->list, claim)))
                return false;
            *known = 0;
        }
    }
    return true;
}

/* A key of --init is a string, which may spell an integer. ATOM_NONE if there is none for this one. */
static atom key_as_string(struct values *values, atom key)
{
    char digits[24];
    if (!atom_is_small(key))
        return glv_atom_type(values, key) == GLV_STRING ? key : ATOM_NONE;
    return glv_intern_string(values, digits, (size_t)snprintf(digits, sizeof digits, "%" PRId64, atom_small(key)));
}

static void guess_map(struct guesser *guesser, const struct claims *claims, atom *items)
{
    struct values *values = guesser->values;
    size_t count = 0;
    bool whole = true;
    for (const struct claim *claim = claims->list.at; claim < claims->list.at + claims->list.count; claim++) {
        if (claim->value == ATOM_NULL)
            continue;
        items[2 * count] = key_as_string(values, claim->key);
        items[2 * count + 1] = claim->value;
        for (size_t i = 0; i < count; i++)
            whole &= items[2 * i] != items[2 * count];
        whole &= items[2 * count++] != ATOM_NONE;
    }
    if (whole)
        guess(guesser, count ? glv_intern_map(values, items, count) : ATOM_NULL);
    /* A model may take [key, value] pairs too, whose keys can be of any type. */
    whole = true;
    for (size_t i = 0; i < claims->list.count; i++)
        whole &= (items[i] = glv_intern_list(values, (atom[]){claims->list.at[i].key, claims->list.at[i].value}, 2)) !=
                 ATOM_NONE;
    if (whole)
        guess(guesser, glv_intern_list(values, items, claims->list.count));
}

static void guess_contents(struct guesser *guesser)
{
    bool keyed = guesser->object->model->init == FORM_MAP;
    struct claims claims = {0};
    atom *items = find_unsupplied(guesser, keyed, &claims) ? NEW(&guesser->pool, atom, 2 * claims.list.count) : NULL;
    size_t count = claims.list.count;
    if (!items || !count || count >= LONGEST_INIT)
        return;
    if (keyed) {
        guess_map(guesser, &claims, items);
        return;
    }
    /* In the order in which they came out, as from a queue, and in the opposite one, as from a stack. */
    for (int reversed = 0; reversed < 2; reversed++) {
        for (size_t i = 0; i < count; i++)
            items[i] = claims.list.at[reversed ? count - 1 - i : i].value;
        guess(guesser, glv_intern_list(guesser->values, items, count));
    }
}

/* What the result shows. A string may have grown since the start, so it is also cut before each append in it. */
static void guess_from_result(struct guesser *guesser, uint32_t reader)
{
    const struct object *object = guesser->object;
    const struct event *event = &object->events[reader];
    struct claim claim;
    if (glv_next_claim(object, event, &(uint32_t){0}, &claim))
        guess(guesser, claim.value);
    if (event->method != OP_READ)
        return;
    size_t length =
        glv_atom_type(object->values, event->oval) == GLV_STRING ? glv_atom_length(object->values, event->oval) : 0;
    for (uint32_t i = 0; length && length < LONGEST_INIT && i < object->count && guesser->count < MOST_GUESSES / 2;
         i++) {
        const struct event *append = &object->events[i];
        if (append->method != OP_APPEND || precedes(event, append))
            continue;
        const char *text = glv_atom_string(object->values, event->oval);
        const char *at = memmem(text + 1, length - 1, glv_atom_string(object->values, append->ival),
                                glv_atom_length(object->values, append->ival));
        if (at)
            guess(guesser, glv_intern_string(guesser->values, text, (size_t)(at - text)));
    }
    guess(guesser, event->oval);
}

static void guess_value(struct guesser *guesser, struct events observed)
{
    for (uint32_t i = 0; i < observed.count && i < MOST_GUESSES / 2; i++)
        guess_from_result(guesser, observed.at[i]);
    guess_from_result(guesser, guesser->results.at[0]);
}

/* The starts that put the first results and the subject's within their bounds. A result that is too low is a lost
 * update far more often than a counter that starts below 0. */
static void guess_sum(struct guesser *guesser)
{
    const struct story *story = guesser->story;
    struct context context = {.object = story->object,
                              .events = story->object->events,
                              .level = story->trial->level,
                              .pool = pool_of(story->trial->budget)};
    struct change starts = {INT64_MIN, INT64_MAX};
    bool negative = false;
    bool known = glv_context_link(&context);
    for (uint32_t i = 0; known && starts.least <= starts.most && i <= guesser->results.count && i <= EARLY_RESULTS;
         i++) {
        struct bounds bounds;
        if (!(known = glv_find_bounds(&context, i ? guesser->results.at[i - 1] : story->subject, &bounds)))
            break;
        int64_t least = bounds.initial + bounds.seen - bounds.range.most;
        int64_t most = bounds.initial + bounds.seen - bounds.range.least;
        starts.least = least > starts.least ? least : starts.least;
        starts.most = most < starts.most ? most : starts.most;
        negative |= bounds.seen < 0;
    }
    glv_pool_release(&context.pool);
    for (int64_t i = 0;
         known && i < MOST_GUESSES && starts.most - i >= starts.least && (starts.most - i >= 0 || negative); i++)
        guess(guesser, glv_intern_int(guesser->values, starts.most - i));
}

/* Whether the anomaly is a value that nothing visible supplies, which is what a forgotten start looks like. */
static bool lacks_source(const struct story *story)
{
    static const char *const names[] = {NEVER_WRITTEN, FUTURE_READ, UNMERGED_SEEN, PAST_SNAPSHOT};
    bool found = false;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        found |= strcmp(story->anomaly, names[i]) == 0;
    return found;
}

static void make_guesses(struct guesser *guesser, struct events observed)
{
    const struct object *object = guesser->object;
    enum form form = object->model->init;
    if (object->model->shape == SHAPE_SUM)
        guess_sum(guesser);
    else if ((form == FORM_LIST || form == FORM_MAP) &&
             (object->count <= SMALL_OBJECT || object->model->shape == SHAPE_OPAQUE || lacks_source(guesser->story)))
        guess_contents(guesser);
    else if (form == FORM_BOOL)
        guess(guesser, atom_of_bool(object->init != ATOM_TRUE));
    else if (form == FORM_VALUE || form == FORM_TEXT)
        guess_value(guesser, observed);
    for (int64_t i = 0; form == FORM_COUNT && object->init == ATOM_NULL && i <= MOST_GUESSES; i++)
        guess(guesser, i == 1 ? ATOM_NONE : atom_of_small(i));
}

static bool results_fit(struct guesser *guesser, atom init, struct events observed)
{
    struct object changed = *guesser->object;
    changed.init = init;
    struct prober prober = glv_prober(guesser->story->trial, &changed, guesser->steps_left);
    enum verdict verdict = glv_probe(&prober, &(struct question){observed, NONE, ATOM_NONE}, NULL).verdict;
    guesser->steps_left = prober.allowance;
    return verdict == VERDICT_CONSISTENT;
}

static bool object_holds(struct guesser *guesser, const struct object *object, atom init)
{
    const struct trial *trial = guesser->story->trial;
    if (!guesser->steps_left || !suits(object, init))
        return false;
    struct object changed = *object;
    changed.init = init;
    struct pool pool = pool_of(trial->budget);
    struct effort effort = effort_of(trial->budget, guesser->steps_left);
    struct decision decision;
    glv_decide(&changed, trial->level, trial->disabled, &effort, &pool, &decision);
    glv_pool_release(&pool);
    uint64_t spent = effort.steps + object->count;
    guesser->steps_left -= spent < guesser->steps_left ? spent : guesser->steps_left;
    return decision.verdict == VERDICT_CONSISTENT;
}

/* --init sets every object, and a shard knows only its own. */
static bool others_hold(struct guesser *guesser, atom init)
{
    const struct history *history = guesser->story->trial->history;
    uint64_t events = 0;
    for (const struct object *object = history->objects; object < history->objects + history->object_count; object++) {
        if (object != guesser->object && !object_holds(guesser, object, init))
            return false;
        events += object->count;
    }
    return events == history->event_count;
}

/* The JSON as one word for a shell, which no line break will split. Empty if it is long. */
static struct text quote_for_shell(const struct story *story, atom init)
{
    struct text json = text_of(story->pool);
    struct text word = text_of(story->pool);
    glv_text_atom_brief(&json, story->object->values, init, 2 * LONGEST_INIT);
    if (json.failed || json.length > LONGEST_INIT)
        return word;
    const char *quote = strpbrk(text_string(&json), "\"[{") ? "'" : "";
    glv_text_add(&word, quote);
    for (size_t i = 0; i < json.length; i++) {
        if (json.bytes[i] == '\'' || json.bytes[i] == ' ')
            glv_text_format(&word, "\\u%04x", (unsigned)json.bytes[i]);
        else
            glv_text_bytes(&word, &json.bytes[i], 1);
    }
    glv_text_add(&word, quote);
    return word.failed ? text_of(story->pool) : word;
}

enum reach { MENDS_NOTHING, MENDS_RESULTS, MENDS_OBJECT, MENDS_HISTORY };

static enum reach reach_of(struct guesser *guesser, atom init, struct events observed)
{
    enum shape shape = guesser->object->model->shape;
    bool isolated = is_isolated(guesser->object->model, guesser->story->trial->level); /* no result can be forgotten */
    if (!isolated && !results_fit(guesser, init, observed))
        return MENDS_NOTHING;
    if (object_holds(guesser, guesser->object, init))
        return others_hold(guesser, init) ? MENDS_HISTORY : MENDS_OBJECT;
    if (isolated || strcmp(guesser->story->anomaly, INTERMEDIATE_READ) == 0)
        return MENDS_NOTHING;
    /* An early read tells how a register began. Of a count or a container, some start mends nearly any result. */
    return shape == SHAPE_CELL || shape == SHAPE_CELLS || shape == SHAPE_TEXT ? MENDS_RESULTS : MENDS_NOTHING;
}

bool glv_hint_initial_state(struct story *story, struct events results, struct events observed, unsigned sharers)
{
    const struct trial *trial = story->trial;
    if (!trial->file || story->object->model->external)
        return false;
    struct guesser guesser = {
        .story = story,
        .object = story->object,
        .values = &trial->history->values,
        .pool = pool_of(trial->budget),
        .results = results,
        .steps_left = (INIT_STEPS + (uint64_t)INIT_STEPS_PER_EVENT * trial->history->event_count) / sharers};
    make_guesses(&guesser, observed);
    glv_pool_release(&guesser.pool);
    enum reach best = MENDS_NOTHING;
    struct text option = text_of(story->pool);
    for (uint32_t i = 0; i < guesser.count && best != MENDS_HISTORY; i++) {
        struct text word = quote_for_shell(story, guesser.guesses[i]);
        enum reach reach = word.length ? reach_of(&guesser, guesser.guesses[i], observed) : MENDS_NOTHING;
        if (reach > best) {
            best = reach;
            option = word;
            story->init = guesser.guesses[i];
        }
    }
    if (best == MENDS_NOTHING)
        return false;
    static const char *const effects[] = {[MENDS_RESULTS] = "the marked results can be right",
                                          [MENDS_OBJECT] = "this object is consistent",
                                          [MENDS_HISTORY] = "the history is consistent"};
    story->init_mends_history = best == MENDS_HISTORY;
    glv_say(story, best == MENDS_RESULTS && !lacks_source(story) ? SAY_HINT : SAY_LEAD,
            "With --init %s %s. If that is the initial state, check again with that option.", text_string(&option),
            effects[best]);
    return true;
}
