/* Results that overlook an item which is certainly in the container: by denying it, or by returning another that it
 * stands in front of. */
#include "models/bulk.h"
#include "report/anomaly/context.h"

struct lookup {
    struct context *context;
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
    const struct context *context = lookup->context;
    uint32_t subject = lookup->subject;
    uint32_t rival = lookup->rival;
    switch (context->object->model->takes) {
    case TAKES_OLDEST:
        /* Whoever sees an update in g sees all that took effect before it. */
        return rival != NONE && glv_applied_before(context, add, rival, subject) &&
               (!glv_is_local(context, rival, subject) || glv_surely_sees(context, add, subject));
    case TAKES_NEWEST:
        return rival != NONE && glv_applied_before(context, rival, add, subject) &&
               glv_surely_sees(context, add, subject);
    case TAKES_LEAST:
        return glv_atom_compare(context->object->values, context->events[add].ival, context->events[subject].oval) <
                   0 &&
               glv_surely_sees(context, add, subject);
    default:
        return false;
    }
}

/* Whether the subject's result is wrong if the item is still there. */
static bool contradicts(const struct lookup *lookup, uint32_t add)
{
    const struct context *context = lookup->context;
    const struct event *event = &context->events[lookup->subject];
    atom item = context->events[add].ival;
    bool denied = false;
    if (names_next_item(lookup))
        return item != lookup->next && is_in_front(lookup, add);
    if (lookup->next == ATOM_NULL)
        denied = item != ATOM_NULL && glv_table_get(&context->supplies.heads, ATOM_NULL) == NONE &&
                 glv_table_get(&context->initial, ATOM_NULL) == NONE;
    else if (event->method == OP_ITEMS)
        denied = glv_table_get(&lookup->listed.met, item) == NONE;
    else if (event->method == OP_CONTAINS || event->method == OP_REMOVE)
        denied = item == event->ival && event->oval == ATOM_FALSE;
    else if (event->method == OP_ADD)
        denied = item == event->ival && event->oval == ATOM_TRUE;
    return denied && glv_surely_sees(context, add, lookup->subject);
}

/* Whether nothing can have removed the item between the add and the subject. */
static bool remains(const struct lookup *lookup, struct overlooked *item)
{
    const struct context *context = lookup->context;
    struct claim claim = {ATOM_NULL, context->events[item->add].ival};
    if (claim.value == ATOM_NULL)
        return false; /* taking it looks like finding nothing */
    for (const struct entry *entry = NULL; (entry = glv_next_entry(&context->removals, claim, entry));) {
        uint32_t removal = entry->event;
        if (glv_visibility(context, removal, lookup->subject) != NEVER_VISIBLE) {
            if (!glv_applied_before(context, removal, item->add, lookup->subject))
                return false;
        } else if (is_take(&context->events[removal]) && !acts_weakly(context, removal) &&
                   glv_forced(context, lookup->subject, removal) && glv_only_source(context, claim, NONE) != NONE) {
            item->take = removal;
        }
    }
    return !lookup->blind_takes || (item->take != NONE && !glv_is_local(context, item->add, lookup->subject));
}

static bool is_observed(const struct context *context, uint32_t event)
{
    for (uint32_t i = 0; i < context->observed.count; i++)
        if (context->observed.at[i] == event)
            return true;
    return false;
}

/* Prefers an item whose take is part of the counterexample, and then the one nearest to coming out. */
static struct overlooked find_overlooked(const struct lookup *lookup)
{
    const struct context *context = lookup->context;
    struct overlooked best = {NONE, NONE};
    /* Only the freshest add of a value is tried, which keeps this linear when values repeat. */
    const struct value_index *supplies = &context->supplies;
    for (uint32_t head = 0; head < supplies->entries.count; head++) {
        struct overlooked item = {NONE, NONE};
        for (uint32_t at = supplies->entries.at[head].is_head ? head : NONE; at != NONE;
             at = supplies->entries.at[at].next) {
            uint32_t add = supplies->entries.at[at].event;
            if (contradicts(lookup, add) && glv_is_fresher(context, add, item.add, lookup->subject))
                item.add = add;
        }
        if (item.add == NONE || !remains(lookup, &item))
            continue;
        int preference = is_observed(context, item.take) - is_observed(context, best.take);
        bool oldest_first = context->object->model->takes == TAKES_OLDEST && best.add != NONE;
        if (preference > 0 ||
            (preference == 0 && glv_is_fresher(context, item.add, best.add, lookup->subject) != oldest_first))
            best = item;
    }
    return best;
}

static const char *tell_order(const struct lookup *lookup, uint32_t add)
{
    struct context *context = lookup->context;
    uint32_t subject = lookup->subject;
    enum takes takes = context->object->model->takes;
    glv_say(context->story, SAY_SUMMARY, "%e returned %v while %v, which %s, was still there.", subject, lookup->next,
            context->events[add].ival,
            takes == TAKES_OLDEST   ? "was ahead of it"
            : takes == TAKES_NEWEST ? "lay on top of it"
                                    : "is less");
    if (takes == TAKES_OLDEST)
        glv_tell_applied_before(context, add, lookup->rival, subject);
    if (takes == TAKES_NEWEST)
        glv_tell_applied_before(context, lookup->rival, add, subject);
    if (takes != TAKES_OLDEST || glv_is_local(context, lookup->rival, subject))
        glv_tell_visible(context, add, subject);
    if (lookup->rival != NONE)
        glv_story_edge(context->story, lookup->rival, subject, EDGE_VALUE);
    return takes == TAKES_OLDEST ? FIFO_ORDER : takes == TAKES_NEWEST ? "LIFO order" : "priority order";
}

static const char *tell_denial(const struct lookup *lookup, uint32_t add)
{
    struct context *context = lookup->context;
    const struct event *event = &context->events[lookup->subject];
    glv_say(context->story, SAY_SUMMARY,
            lookup->next == ATOM_NULL ? "%e found nothing, although %v had been put there by %e."
                                      : "%e missed the %v of %e.",
            lookup->subject, context->events[add].ival, add);
    glv_tell_visible(context, add, lookup->subject);
    bool lost = event->method == OP_ADD || (event->method == OP_ITEMS && glv_is_final(context, lookup->subject));
    return glv_name_missed(context, add, lookup->subject,
                           lookup->next == ATOM_NULL ? NOT_EMPTY
                           : lost                    ? LOST_UPDATE
                                                     : STALE_READ);
}

static bool prepare(struct lookup *lookup)
{
    struct context *context = lookup->context;
    lookup->next = next_item_of(context->object->values, &context->events[lookup->subject]);
    if (lookup->next != ATOM_NONE)
        lookup->rival = glv_only_source(context, (struct claim){ATOM_NULL, lookup->next}, lookup->subject);
    for (uint32_t i = 0; i < context->object->count && !lookup->blind_takes; i++)
        lookup->blind_takes = is_take(&context->events[i]) && !is_checked(&context->events[i]) &&
                              !acts_weakly(context, i) && glv_visibility(context, i, lookup->subject) != NEVER_VISIBLE;
    struct claim claim;
    while (glv_next_new_claim(context, lookup->subject, &lookup->listed, &claim))
        continue;
    return !lookup->listed.failed;
}

const char *glv_anomaly_overlooked(struct context *context, uint32_t subject)
{
    struct lookup lookup = {.context = context, .subject = subject, .rival = NONE};
    if (shape_with_bulk(context->object->model) != SHAPE_COLLECTION || !prepare(&lookup))
        return NULL;
    struct overlooked item = find_overlooked(&lookup);
    if (item.add == NONE)
        return NULL;
    const char *name = names_next_item(&lookup) ? tell_order(&lookup, item.add) : tell_denial(&lookup, item.add);
    atom value = context->events[item.add].ival;
    if (item.take != NONE) {
        glv_say(context->story, SAY_REASON, "%v stays until %e takes it.", value, item.take);
        glv_tell_forced(context, subject, item.take, "", NULL);
        glv_story_edge(context->story, item.add, item.take, EDGE_VALUE);
    } else if (!is_bag(context->object->model)) {
        glv_say(context->story, SAY_REASON, "No call that removes %v can take effect between %e and %e.", value,
                item.add, subject);
    }
    return name;
}

/* The only call that adds what a strong take returned, or NONE. */
static uint32_t source_of_take(const struct context *context, uint32_t take)
{
    const struct event *event = &context->events[take];
    if (event->method != OP_TAKE || event->oval == ATOM_NULL || acts_weakly(context, take))
        return NONE;
    uint32_t source = glv_only_source(context, (struct claim){ATOM_NULL, event->oval}, NONE);
    return source != NONE && context->publisher[source] != NONE ? source : NONE;
}

static void tell_split(struct context *context, uint32_t opener, uint32_t intruder, uint32_t closer)
{
    uint32_t first = source_of_take(context, opener);
    uint32_t last = source_of_take(context, closer);
    glv_say(context->story, SAY_SUMMARY, "%e took %v from between two items that %e published in one step.", intruder,
            context->events[intruder].oval, context->publisher[first]);
    glv_tell_applied_before(context, first, last, closer);
    glv_tell_forced(context, opener, intruder, "", NULL);
    glv_tell_forced(context, intruder, closer, "", NULL);
    glv_story_edge(context->story, first, opener, EDGE_VALUE);
    glv_story_edge(context->story, source_of_take(context, intruder), intruder, EDGE_VALUE);
    glv_story_edge(context->story, last, closer, EDGE_VALUE);
}

/* A merged batch is contiguous in a queue, so nothing else comes out between two of its items. */
const char *glv_anomaly_split_batch(struct context *context, uint32_t subject)
{
    uint32_t foreign = context->object->model->takes == TAKES_OLDEST ? source_of_take(context, subject) : NONE;
    struct table openers = {0}; /* for each merge, a take of one of its items before the subject */
    for (int after = 0; foreign != NONE && after < 2; after++) {
        for (size_t i = 0; i < context->removals.entries.count; i++) {
            uint32_t take = context->removals.entries.at[i].event;
            bool ordered = after ? glv_forced(context, subject, take) : glv_forced(context, take, subject);
            uint32_t source = ordered ? source_of_take(context, take) : NONE;
            if (source == NONE || !acts_weakly(context, source) ||
                context->publisher[source] == context->publisher[foreign])
                continue;
            uint32_t *opener = glv_table_at(&context->pool, &openers, context->publisher[source]);
            if (!opener)
                return NULL;
            if (!after) {
                *opener = take;
            } else if (*opener != NONE && source_of_take(context, *opener) != source) {
                tell_split(context, *opener, subject, take);
                return TORN_MERGE;
            }
        }
    }
    return NULL;
}
