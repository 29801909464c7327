/* Tells why a query fails at `eventual`, and how stale the reads of a collection were if none does. */
#include "verify/eventual.h"
#include "history/fault.h"
#include "models/builtin.h"
#include "report/story.h"

enum { ELEMENTS_TOLD = 8, ADDS_TOLD = 3 };

static void list_elements(struct story *story, const struct elements *elements)
{
    for (size_t i = 0; i < elements->count && i < ELEMENTS_TOLD; i++)
        glv_say_more(story, i ? ", %v" : "%v", elements->at[i]);
    if (elements->count > ELEMENTS_TOLD)
        glv_say_more(story, " and %d more, which --json lists", (int64_t)elements->count - ELEMENTS_TOLD);
    glv_say_more(story, ".");
}

static bool shows(const struct values *values, const struct event *query, atom element)
{
    atom spare[3];
    struct atoms items = atom_items(values, query->method == OP_ITEMS ? query->oval : ATOM_NULL, spare);
    bool shown = query->method == OP_CONTAINS && query->ival == element && query->oval == ATOM_TRUE;
    for (uint32_t i = 0; !shown && i < items.count; i++)
        shown = items.at[i] == element;
    return shown;
}

/* The query may rest on other reads, which then count among the observed. */
static void tell_why_due(struct story *story, atom element)
{
    const struct object *object = story->object;
    const struct event *query = &object->events[story->subject];
    for (int by_read = 0; by_read <= object->model->distinct; by_read++) {
        for (uint32_t i = 0; i < object->count; i++) {
            const struct event *event = &object->events[i];
            if (!returns_before(event, query) ||
                (by_read ? !is_checked_query(event) || !shows(object->values, event, element)
                         : !is_update(event) || event->ival != element))
                continue;
            glv_say(story, SAY_REASON,
                    by_read ? "%e had returned %v before %e began." : "%e of %v had returned before %e began.", i,
                    element, story->subject);
            glv_story_edge(story, i, story->subject, EDGE_REAL_TIME);
            return;
        }
    }
    glv_say(story, SAY_REASON, "%v was there from the start.", element);
}

static void tell_why_invented(struct story *story, atom element)
{
    const struct object *object = story->object;
    const struct history *history = story->trial->history;
    for (uint32_t i = 0; i < object->count; i++) {
        const struct event *event = &object->events[i];
        if (!is_update(event) || event->ival != element)
            continue;
        bool late = returns_before(&object->events[story->subject], event);
        glv_say(story, SAY_REASON,
                late ? "%e of %v began only after %e had returned."
                     : "%e adds %v, but %e has it more often than it can be there.",
                i, element, story->subject);
        if (late)
            glv_story_edge(story, story->subject, i, EDGE_REAL_TIME);
        return;
    }
    for (size_t i = 0; i < history->asides.count; i++) {
        const struct aside *aside = &history->asides.at[i];
        if (aside->what == ASIDE_FAILED_CALL && aside->object == object->name && aside->value == element) {
            glv_say(story, SAY_REASON, "The add of %v on %s is marked :fail, which means that it never took effect.",
                    element, glv_quote_place(history, aside->line).text);
            return;
        }
    }
    glv_say(story, SAY_REASON, "Nothing adds %v.", element);
}

static bool find_elements(struct story *story, struct updates *updates, const struct event *query)
{
    atom spare[3];
    struct atoms items = {&query->ival, query->oval == ATOM_TRUE};
    if (query->method == OP_ITEMS)
        items = atom_items(story->object->values, query->oval, spare);
    for (uint32_t i = 0; i < items.count; i++) {
        uint32_t group = glv_table_get(&updates->by_value, items.at[i]);
        bool invented = group == NONE || ++updates->tally[group] == glv_bounds_of(updates, items.at[i], query).most + 1;
        if (invented && !PUSH(story->pool, story->invented, items.at[i]))
            return false;
    }
    for (size_t i = 0; items.at && i < updates->groups.count; i++) {
        const struct update_group *group = &updates->groups.at[i];
        bool asked = query->method == OP_ITEMS || group->value == query->ival;
        if (asked && updates->tally[i] < glv_bounds(updates, group, query).least &&
            !PUSH(story->pool, story->lost, group->value))
            return false;
    }
    return true;
}

/* Whether the query may see each of its invented elements, only not so often. */
static bool only_repeats(const struct story *story, const struct updates *updates)
{
    for (size_t i = 0; i < story->invented.count; i++) {
        if (!glv_bounds_of(updates, story->invented.at[i], &story->object->events[story->subject]).most)
            return false;
    }
    return !story->lost.count;
}

static void tell_of_elements(struct story *story, const struct updates *updates)
{
    if (story->lost.count) {
        story->anomaly = story->lost.count > 1 ? "lost elements" : "lost element";
        glv_say_more(story, " It lacks ");
        list_elements(story, &story->lost);
    }
    if (only_repeats(story, updates)) {
        story->anomaly = story->invented.count > 1 ? "duplicate elements" : "duplicate element";
        glv_say_more(story, " It repeats ");
        list_elements(story, &story->invented);
    } else if (story->invented.count) {
        story->anomaly = story->lost.count           ? "lost and invented elements"
                         : story->invented.count > 1 ? "invented elements"
                                                     : "invented element";
        glv_say_more(story, " It has invented ");
        list_elements(story, &story->invented);
    }
    for (size_t i = 0; i < story->lost.count && i < ADDS_TOLD; i++)
        tell_why_due(story, story->lost.at[i]);
    for (size_t i = 0; i < story->invented.count && i < ADDS_TOLD; i++)
        tell_why_invented(story, story->invented.at[i]);
}

/* Sums that wrap get no range. */
static void tell_of_number(struct story *story, const struct updates *updates, const struct event *query)
{
    const struct object *object = story->object;
    bool sums = object->model->shape == SHAPE_SUM, wraps = false;
    int64_t least = sums && object->init != ATOM_NULL ? atom_int(object->values, object->init) : 0, most = least;
    for (size_t i = 0; i < updates->groups.count; i++) {
        struct bounds bounds = glv_bounds(updates, &updates->groups.at[i], query);
        int64_t amount = sums ? (int64_t)updates->groups.at[i].value : 1, low, high;
        wraps = wraps || __builtin_mul_overflow(amount, (int64_t)(amount < 0 ? bounds.most : bounds.least), &low) ||
                __builtin_mul_overflow(amount, (int64_t)(amount < 0 ? bounds.least : bounds.most), &high) ||
                __builtin_add_overflow(least, low, &least) || __builtin_add_overflow(most, high, &most);
    }
    int64_t value = atom_int(object->values, query->oval);
    bool outside = !wraps && (value < least || value > most);
    story->anomaly = !outside ? "impossible sum" : is_final(updates, query) ? "not converged" : "out of bounds";
    if (outside && least == most)
        glv_say_more(story, " It returned %v, where the updates make %d.", query->oval, least);
    else if (outside)
        glv_say_more(story, " It returned %v, where the updates make from %d to %d.", query->oval, least, most);
    else
        glv_say_more(story, " It returned %v, and no choice of the updates adds up to that.", query->oval);
}

bool glv_tell_of_query(struct story *story, uint32_t index, struct events *observed)
{
    const struct object *object = story->object;
    const struct event *query = &object->events[index];
    struct pool pool = pool_of(story->pool->budget);
    struct effort effort = effort_of(story->pool->budget, UNLIMITED);
    struct updates updates;
    story->subject = index;
    story->anomaly = "impossible result";
    bool numeric = query->method == OP_VALUE || query->method == OP_SIZE;
    bool told =
        glv_group_updates(&updates, object, &pool, &effort) && (numeric || find_elements(story, &updates, query));
    if (told) {
        bool final = is_final(&updates, query);
        glv_say(story, SAY_SUMMARY,
                final ? "%e is a final read, so it must see every update that had returned."
                      : "%e may be stale, but can see only the updates that had begun.",
                index);
        if (numeric && atom_is_int(object->values, query->oval))
            tell_of_number(story, &updates, query);
        else if (story->lost.count || story->invented.count)
            tell_of_elements(story, &updates);
        else
            glv_say_more(story, " It returned %v, which is no such result.", query->oval);
        if (final && !object->marks_final && !story->invented.count)
            glv_say(story, SAY_HINT,
                    "No read is marked %s, so the one that began last counts as final. The test must let the system "
                    "settle before that.",
                    story->trial->history->jepsen ? ":final? true" : "\"final\":true");
    }
    glv_pool_release(&pool);
    *observed = (struct events){NEW(story->pool, uint32_t, MAX_SHOWN), 0};
    for (uint32_t i = 0; observed->at && i < story->shown_count; i++) {
        if (is_checked_query(&object->events[story->shown[i].event]))
            observed->at[observed->count++] = story->shown[i].event;
    }
    return told && observed->at;
}
