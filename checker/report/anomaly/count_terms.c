/* The arithmetic of a count, in terms that add up. A term is a strong update, or a merge with all that it publishes. */
#include "report/anomaly/count.h"

#include <stdlib.h>

enum { MOST_TERMS = 6, LATEST_TERMS = 3, MOST_RACERS = 7, RECENT_TERMS = 64 };

/* The call that stands for an update in the subject's sum, or NONE. A merge that has published some of the subject's
 * own local updates is left out, since those count apart. */
static uint32_t term_of(const struct context *context, uint32_t update, uint32_t subject)
{
    uint32_t publisher = context->publisher[update];
    if (!is_update(&context->events[update]) || glv_visibility(context, update, subject) == NEVER_VISIBLE)
        return NONE;
    if (glv_is_local(context, update, subject))
        return update;
    return publisher != update && context->events[update].proc == context->events[subject].proc && publisher > subject
               ? NONE
               : publisher;
}

struct term {
    uint32_t call;
    enum visibility visibility;
    struct updates updates;
};

/* The term that starts at or after `*cursor`. The updates of a merge stand together, but for strong ones between. */
static bool next_term(const struct context *context, uint32_t subject, uint32_t *cursor, struct term *term)
{
    for (; *cursor < context->object->count; ++*cursor) {
        uint32_t call = *cursor;
        *term = (struct term){.call = call};
        bool merge = context->events[call].kind == GLV_MERGE;
        for (uint32_t i = call + 1;
             i-- > 0 && (i == call || (merge && context->events[i].kind != GLV_MERGE &&
                                       context->events[i].proc == context->events[call].proc));) {
            struct change change;
            if (term_of(context, i, subject) != call || !glv_change_of(context, i, &change))
                continue;
            term->visibility = glv_visibility(context, i, subject);
            add_update(&term->updates, change, term->visibility);
        }
        if (term->updates.count) {
            ++*cursor;
            return true;
        }
    }
    return false;
}

/* The latest terms first. Returns how many there are in all. */
static uint32_t find_latest(const struct context *context, uint32_t subject, struct term *latest, uint32_t room)
{
    uint32_t count = 0;
    struct term term;
    for (uint32_t cursor = 0; next_term(context, subject, &cursor, &term); count++) {
        uint32_t at = count < room ? count : room;
        for (; at > 0 && context->events[latest[at - 1].call].stime <= context->events[term.call].stime; at--) {
            if (at < room)
                latest[at] = latest[at - 1];
        }
        if (at < room)
            latest[at] = term;
    }
    return count;
}

void glv_show_terms(struct context *context, uint32_t subject)
{
    struct term latest[MOST_TERMS];
    uint32_t count = find_latest(context, subject, latest, MOST_TERMS);
    uint32_t wanted = count <= MOST_TERMS ? count : LATEST_TERMS;
    for (uint32_t i = 0; i < wanted && context->story->shown_count + context->observed.count < MAX_SHOWN; i++)
        glv_story_show(context->story, latest[i].call);
}

static void say_amount(struct story *story, struct updates updates, enum visibility visibility)
{
    struct change sum = updates.sum;
    if (sum.least == sum.most)
        glv_say_more(story, "%d", sum.least);
    else
        glv_say_more(story, updates.count == 1 && visibility == MAYBE_VISIBLE ? "%d or %d" : "%d to %d", sum.least,
                     sum.most);
}

static void tell_terms(struct context *context, uint32_t subject, enum visibility visibility, struct updates all)
{
    struct story *story = context->story;
    if (!all.count)
        return;
    glv_say(story, SAY_REASON, "%e %s see %d update%s, which add%s ", subject,
            visibility == ALWAYS_VISIBLE ? "must" : "may", all.count, all.count == 1 ? "" : "s",
            all.count == 1 ? "s" : "");
    say_amount(story, all, visibility);
    struct updates rest = all;
    struct term shown[MAX_SHOWN];
    uint32_t count = 0;
    struct term term;
    for (uint32_t cursor = 0; next_term(context, subject, &cursor, &term);) {
        if (term.visibility != visibility || glv_story_role(story, term.call) == NONE)
            continue;
        uint32_t at = count++;
        for (; at > 0 && context->events[shown[at - 1].call].stime > context->events[term.call].stime; at--)
            shown[at] = shown[at - 1];
        shown[at] = term;
    }
    for (uint32_t i = 0; i < count; i++) {
        glv_say_more(story, i ? ", " : ": ");
        say_amount(story, shown[i].updates, visibility);
        glv_say_more(story, " from %e", shown[i].call);
        rest.count -= shown[i].updates.count;
        rest.sum.least -= shown[i].updates.sum.least;
        rest.sum.most -= shown[i].updates.sum.most;
    }
    if (count && rest.count) {
        glv_say_more(story, ", and ");
        say_amount(story, rest, visibility);
        glv_say_more(story, " from %d other update%s", rest.count, rest.count == 1 ? "" : "s");
    }
    glv_say_more(story, ".");
}

void glv_tell_sum(struct context *context, uint32_t subject, const struct bounds *bounds)
{
    struct story *story = context->story;
    if (!bounds->certain.count && !bounds->open.count)
        glv_say(story, SAY_REASON, "%e can see no other update, and the count starts at %d.", subject, bounds->initial);
    else if (bounds->initial)
        glv_say(story, SAY_REASON, "The count starts at %d.", bounds->initial);
    tell_terms(context, subject, ALWAYS_VISIBLE, bounds->certain);
    tell_terms(context, subject, MAYBE_VISIBLE, bounds->open);
    if (bounds->own)
        glv_say(story, SAY_REASON, "%e itself adds %d.", subject, bounds->own);
}

static bool overlap(const struct context *context, const struct term *a, const struct term *b)
{
    const struct event *first = &context->events[a->call];
    const struct event *second = &context->events[b->call];
    return a != b && !acts_weakly(context, a->call) && !acts_weakly(context, b->call) && !precedes(first, second) &&
           !precedes(second, first) && !is_pending(first) && !is_pending(second);
}

static int64_t size_of(const struct term *term)
{
    struct change sum = term->updates.sum;
    return llabs(sum.least) > llabs(sum.most) ? llabs(sum.least) : llabs(sum.most);
}

/* The latest term that overlaps others; by preference, one whose race can have lost as much as is missing. */
static const struct term *find_racer(const struct context *context, const struct term *terms, const struct term *end,
                                     int64_t missing)
{
    const struct term *racer = NULL;
    for (const struct term *term = terms; term < end; term++) {
        int64_t at_stake = size_of(term);
        bool races = false;
        for (const struct term *other = terms; other < end; other++) {
            if (!overlap(context, term, other))
                continue;
            races = true;
            at_stake += size_of(other);
        }
        if (races && at_stake > llabs(missing))
            return term;
        racer = racer || !races ? racer : term;
    }
    return racer;
}

bool glv_tell_overlap(struct context *context, uint32_t subject, int64_t missing)
{
    struct story *story = context->story;
    struct term recent[RECENT_TERMS];
    uint32_t count = find_latest(context, subject, recent, RECENT_TERMS);
    const struct term *end = recent + (count < RECENT_TERMS ? count : RECENT_TERMS);
    const struct term *racer = respects_time(context->level) ? find_racer(context, recent, end, missing) : NULL;
    if (!racer || story->shown_count + 2 > MAX_SHOWN)
        return false;
    glv_say(story, SAY_REASON, "%e overlaps ", racer->call);
    uint32_t others[MOST_RACERS];
    count = 0;
    for (const struct term *other = recent; other < end && count < MOST_RACERS; other++) {
        if (overlap(context, racer, other) && glv_story_show(story, other->call) != NONE)
            others[count++] = other->call;
    }
    glv_say_calls(story, others, count);
    glv_say_more(story, " in time, so one may have overwritten another.");
    return true;
}
