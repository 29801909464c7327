/* Results that overlook an item which is certainly in the container: by denying it, or by returning another that it
 * stands in front of. */
#include "models/bulk.h"
#include "report/anomaly/scene.h"

struct lookup {
    struct scene *scene;
    uint32_t subject;
    atom next;                /* see next_item_of() */
    uint32_t rival;           /* the only call that can have added what the subject returned, or NONE */
    bool blind_takes;         /* a take whose result is unknown may come before the subject */
    struct claim_walk listed; /* what an `items` returned */
};

struct overlooked {
    uint32_t add;
    uint32_t take; /* a call that takes the item too late, or NONE */
};

static bool is_take(const struct event *event)
{
    return event->method == OP_TAKE || event->method == OP_TAKE_MANY;
}

/* What the result says was next to come out: ATOM_NULL for nothing, and ATOM_NONE if it does not say. */
static atom next_item_of(const struct values *values, const struct event *event)
{
    if (event->method != OP_TAKE_MANY)
        return event->method == OP_TAKE || event->method == OP_PEEK ? event->oval : ATOM_NONE;
    uint32_t count = listed_count(values, event);
    if (count == NONE || count == 0)
        return count == 0 ? ATOM_NULL : ATOM_NONE;
    return glv_atom_item(values, event->oval, 0) == ATOM_NULL ? ATOM_NONE : glv_atom_item(values, event->oval, 0);
}

static bool names_next_item(const struct lookup *lookup)
{
    return lookup->next != ATOM_NONE && lookup->next != ATOM_NULL;
}

static bool is_in_front(const struct lookup *lookup, uint32_t add)
{
    const struct scene *scene = lookup->scene;
    uint32_t subject = lookup->subject;
    uint32_t rival = lookup->rival;
    switch (scene->object->model->takes) {
    case TAKES_OLDEST:
        /* Whoever sees an update in g sees all that took effect before it. */
        return rival != NONE && glv_applied_before(scene, add, rival, subject) &&
               (!glv_is_local(scene, rival, subject) || glv_surely_sees(scene, add, subject));
    case TAKES_NEWEST:
        return rival != NONE && glv_applied_before(scene, rival, add, subject) && glv_surely_sees(scene, add, subject);
    case TAKES_LEAST:
        return glv_atom_compare(scene->object->values, scene->events[add].ival, scene->events[subject].oval) < 0 &&
               glv_surely_sees(scene, add, subject);
    default:
        return false;
    }
}

/* Whether the subject's result is wrong if the item is still there. */
static bool contradicts(const struct lookup *lookup, uint32_t add)
{
    const struct scene *scene = lookup->scene;
    const struct event *event = &scene->events[lookup->subject];
    atom item = scene->events[add].ival;
    bool denied = false;
    if (names_next_item(lookup))
        return item != lookup->next && is_in_front(lookup, add);
    if (lookup->next == ATOM_NULL)
        denied = item != ATOM_NULL && glv_table_get(&scene->supplies.heads, ATOM_NULL) == NONE &&
                 glv_table_get(&scene->initial, ATOM_NULL) == NONE;
    else if (event->method == OP_ITEMS)
        denied = glv_table_get(&lookup->listed.met, item) == NONE;
    else if (event->method == OP_CONTAINS || event->method == OP_REMOVE)
        denied = item == event->ival && event->oval == ATOM_FALSE;
    else if (event->method == OP_ADD)
        denied = item == event->ival && event->oval == ATOM_TRUE;
    return denied && glv_surely_sees(scene, add, lookup->subject);
}

/* Whether nothing can have removed the item between the add and the subject. */
static bool remains(const struct lookup *lookup, struct overlooked *item)
{
    const struct scene *scene = lookup->scene;
    struct claim claim = {ATOM_NULL, scene->events[item->add].ival};
    if (claim.value == ATOM_NULL)
        return false; /* taking it looks like finding nothing */
    for (const struct entry *entry = NULL; (entry = glv_ledger_next(&scene->removals, claim, entry));) {
        uint32_t removal = entry->event;
        if (glv_sight(scene, removal, lookup->subject) != SIGHT_NEVER) {
            if (!glv_applied_before(scene, removal, item->add, lookup->subject))
                return false;
        } else if (is_take(&scene->events[removal]) && !acts_weakly(scene, removal) &&
                   glv_forced(scene, lookup->subject, removal) && glv_only_source(scene, claim, NONE) != NONE) {
            item->take = removal;
        }
    }
    return !lookup->blind_takes || (item->take != NONE && !glv_is_local(scene, item->add, lookup->subject));
}

static bool is_observed(const struct scene *scene, uint32_t event)
{
    for (uint32_t i = 0; i < scene->observed.count; i++)
        if (scene->observed.at[i] == event)
            return true;
    return false;
}

/* Prefers an item whose take is part of the counterexample, and then the one nearest to coming out. */
static struct overlooked find_overlooked(const struct lookup *lookup)
{
    const struct scene *scene = lookup->scene;
    struct overlooked best = {NONE, NONE};
    /* Only the freshest add of a value is tried, which keeps this linear when values repeat. */
    const struct ledger *supplies = &scene->supplies;
    for (uint32_t head = 0; head < supplies->entries.count; head++) {
        struct overlooked item = {NONE, NONE};
        for (uint32_t at = supplies->entries.at[head].is_head ? head : NONE; at != NONE;
             at = supplies->entries.at[at].next) {
            uint32_t add = supplies->entries.at[at].event;
            if (contradicts(lookup, add) && glv_is_fresher(scene, add, item.add, lookup->subject))
                item.add = add;
        }
        if (item.add == NONE || !remains(lookup, &item))
            continue;
        int preference = is_observed(scene, item.take) - is_observed(scene, best.take);
        bool oldest_first = scene->object->model->takes == TAKES_OLDEST && best.add != NONE;
        if (preference > 0 ||
            (preference == 0 && glv_is_fresher(scene, item.add, best.add, lookup->subject) != oldest_first))
            best = item;
    }
    return best;
}

static const char *tell_order(const struct lookup *lookup, uint32_t add)
{
    struct scene *scene = lookup->scene;
    uint32_t subject = lookup->subject;
    enum takes takes = scene->object->model->takes;
    glv_say(scene->story, SAY_SUMMARY, "%e returned %v while %v, which %s, was still there.", subject, lookup->next,
            scene->events[add].ival,
            takes == TAKES_OLDEST   ? "was ahead of it"
            : takes == TAKES_NEWEST ? "lay on top of it"
                                    : "is less");
    if (takes == TAKES_OLDEST)
        glv_tell_applied_before(scene, add, lookup->rival, subject);
    if (takes == TAKES_NEWEST)
        glv_tell_applied_before(scene, lookup->rival, add, subject);
    if (takes != TAKES_OLDEST || glv_is_local(scene, lookup->rival, subject))
        glv_tell_visible(scene, add, subject);
    if (lookup->rival != NONE)
        glv_story_edge(scene->story, lookup->rival, subject, EDGE_VALUE);
    return takes == TAKES_OLDEST ? FIFO_ORDER : takes == TAKES_NEWEST ? "LIFO order" : "priority order";
}

static const char *tell_denial(const struct lookup *lookup, uint32_t add)
{
    struct scene *scene = lookup->scene;
    const struct event *event = &scene->events[lookup->subject];
    glv_say(scene->story, SAY_SUMMARY,
            lookup->next == ATOM_NULL ? "%e found nothing, although %v had been put there by %e."
                                      : "%e missed the %v of %e.",
            lookup->subject, scene->events[add].ival, add);
    glv_tell_visible(scene, add, lookup->subject);
    bool lost = event->method == OP_ADD || (event->method == OP_ITEMS && glv_is_final(scene, lookup->subject));
    return glv_name_missed(scene, add, lookup->subject,
                           lookup->next == ATOM_NULL ? NOT_EMPTY
                           : lost                    ? LOST_UPDATE
                                                     : STALE_READ);
}

static bool prepare(struct lookup *lookup)
{
    struct scene *scene = lookup->scene;
    lookup->next = next_item_of(scene->object->values, &scene->events[lookup->subject]);
    if (lookup->next != ATOM_NONE)
        lookup->rival = glv_only_source(scene, (struct claim){ATOM_NULL, lookup->next}, lookup->subject);
    for (uint32_t i = 0; i < scene->object->count && !lookup->blind_takes; i++)
        lookup->blind_takes = is_take(&scene->events[i]) && !is_checked(&scene->events[i]) && !acts_weakly(scene, i) &&
                              glv_sight(scene, i, lookup->subject) != SIGHT_NEVER;
    struct claim claim;
    while (glv_next_new_claim(scene, lookup->subject, &lookup->listed, &claim))
        continue;
    return !lookup->listed.failed;
}

const char *glv_anomaly_overlooked(struct scene *scene, uint32_t subject)
{
    struct lookup lookup = {.scene = scene, .subject = subject, .rival = NONE};
    if (shape_with_bulk(scene->object->model) != SHAPE_COLLECTION || !prepare(&lookup))
        return NULL;
    struct overlooked item = find_overlooked(&lookup);
    if (item.add == NONE)
        return NULL;
    const char *name = names_next_item(&lookup) ? tell_order(&lookup, item.add) : tell_denial(&lookup, item.add);
    atom value = scene->events[item.add].ival;
    if (item.take != NONE) {
        glv_say(scene->story, SAY_REASON, "%v stays until %e takes it.", value, item.take);
        glv_tell_forced(scene, subject, item.take, "", NULL);
        glv_story_edge(scene->story, item.add, item.take, EDGE_VALUE);
    } else if (!is_bag(scene->object->model)) {
        glv_say(scene->story, SAY_REASON, "No call that removes %v can take effect between %e and %e.", value, item.add,
                subject);
    }
    return name;
}

/* The only call that adds what a strong take returned, or NONE. */
static uint32_t source_of_take(const struct scene *scene, uint32_t take)
{
    const struct event *event = &scene->events[take];
    if (event->method != OP_TAKE || event->oval == ATOM_NULL || acts_weakly(scene, take))
        return NONE;
    uint32_t source = glv_only_source(scene, (struct claim){ATOM_NULL, event->oval}, NONE);
    return source != NONE && scene->publisher[source] != NONE ? source : NONE;
}

static void tell_split(struct scene *scene, uint32_t opener, uint32_t intruder, uint32_t closer)
{
    uint32_t first = source_of_take(scene, opener);
    uint32_t last = source_of_take(scene, closer);
    glv_say(scene->story, SAY_SUMMARY, "%e took %v from between two items that %e published in one step.", intruder,
            scene->events[intruder].oval, scene->publisher[first]);
    glv_tell_applied_before(scene, first, last, closer);
    glv_tell_forced(scene, opener, intruder, "", NULL);
    glv_tell_forced(scene, intruder, closer, "", NULL);
    glv_story_edge(scene->story, first, opener, EDGE_VALUE);
    glv_story_edge(scene->story, source_of_take(scene, intruder), intruder, EDGE_VALUE);
    glv_story_edge(scene->story, last, closer, EDGE_VALUE);
}

/* A merged batch is contiguous in a queue, so nothing else comes out between two of its items. */
const char *glv_anomaly_split_batch(struct scene *scene, uint32_t subject)
{
    uint32_t foreign = scene->object->model->takes == TAKES_OLDEST ? source_of_take(scene, subject) : NONE;
    struct table openers = {0}; /* for each merge, a take of one of its items before the subject */
    for (int after = 0; foreign != NONE && after < 2; after++) {
        for (size_t i = 0; i < scene->removals.entries.count; i++) {
            uint32_t take = scene->removals.entries.at[i].event;
            bool ordered = after ? glv_forced(scene, subject, take) : glv_forced(scene, take, subject);
            uint32_t source = ordered ? source_of_take(scene, take) : NONE;
            if (source == NONE || !acts_weakly(scene, source) || scene->publisher[source] == scene->publisher[foreign])
                continue;
            uint32_t *opener = glv_table_at(&scene->pool, &openers, scene->publisher[source]);
            if (!opener)
                return NULL;
            if (!after) {
                *opener = take;
            } else if (*opener != NONE && source_of_take(scene, *opener) != source) {
                tell_split(scene, *opener, subject, take);
                return TORN_MERGE;
            }
        }
    }
    return NULL;
}
