/* The arithmetic of a count, in terms that add up. A term is a strong update, or a merge with all that it publishes. */
#include "report/anomaly/count.h"

#include <stdlib.h>

enum { MOST_TERMS = 6, LATEST_TERMS = 3, MOST_RACERS = 7, RECENT_TERMS = 64 };

/* The call that stands for an update in the subject's sum, or NONE. A merge that has published some of the subject's
 * own local updates is left out, since those count apart. */
static uint32_t term_of(const struct scene *scene, uint32_t update, uint32_t subject)
{
    uint32_t publisher = scene->publisher[update];
    if (!is_update(&scene->events[update]) || glv_sight(scene, update, subject) == SIGHT_NEVER)
        return NONE;
    if (glv_is_local(scene, update, subject))
        return update;
    return publisher != update && scene->events[update].proc == scene->events[subject].proc && publisher > subject
               ? NONE
               : publisher;
}

struct term {
    uint32_t call;
    enum sight sight;
    struct updates updates;
};

/* The term that starts at or after `*cursor`. The updates of a merge stand together, but for strong ones between. */
static bool next_term(const struct scene *scene, uint32_t subject, uint32_t *cursor, struct term *term)
{
    for (; *cursor < scene->object->count; ++*cursor) {
        uint32_t call = *cursor;
        *term = (struct term){.call = call};
        bool merge = scene->events[call].kind == GLV_MERGE;
        for (uint32_t i = call + 1; i-- > 0 && (i == call || (merge && scene->events[i].kind != GLV_MERGE &&
                                                              scene->events[i].proc == scene->events[call].proc));) {
            struct change change;
            if (term_of(scene, i, subject) != call || !glv_change_of(scene, i, &change))
                continue;
            term->sight = glv_sight(scene, i, subject);
            add_update(&term->updates, change, term->sight);
        }
        if (term->updates.count) {
            ++*cursor;
            return true;
        }
    }
    return false;
}

/* The latest terms first. Returns how many there are in all. */
static uint32_t find_latest(const struct scene *scene, uint32_t subject, struct term *latest, uint32_t room)
{
    uint32_t count = 0;
    struct term term;
    for (uint32_t cursor = 0; next_term(scene, subject, &cursor, &term); count++) {
        uint32_t at = count < room ? count : room;
        for (; at > 0 && scene->events[latest[at - 1].call].stime <= scene->events[term.call].stime; at--) {
            if (at < room)
                latest[at] = latest[at - 1];
        }
        if (at < room)
            latest[at] = term;
    }
    return count;
}

void glv_cast_terms(struct scene *scene, uint32_t subject)
{
    struct term latest[MOST_TERMS];
    uint32_t count = find_latest(scene, subject, latest, MOST_TERMS);
    uint32_t wanted = count <= MOST_TERMS ? count : LATEST_TERMS;
    for (uint32_t i = 0; i < wanted && scene->story->cast_count + scene->observed.count < MAX_CAST; i++)
        glv_story_cast(scene->story, latest[i].call);
}

static void say_amount(struct story *story, struct updates updates, enum sight sight)
{
    struct change sum = updates.sum;
    if (sum.least == sum.most)
        glv_say_more(story, "%d", sum.least);
    else
        glv_say_more(story, updates.count == 1 && sight == SIGHT_MAYBE ? "%d or %d" : "%d to %d", sum.least, sum.most);
}

static void tell_terms(struct scene *scene, uint32_t subject, enum sight sight, struct updates all)
{
    struct story *story = scene->story;
    if (!all.count)
        return;
    glv_say(story, SAY_REASON, "%e %s see %d update%s, which add%s ", subject, sight == SIGHT_ALWAYS ? "must" : "may",
            all.count, all.count == 1 ? "" : "s", all.count == 1 ? "s" : "");
    say_amount(story, all, sight);
    struct updates rest = all;
    struct term shown[MAX_CAST];
    uint32_t count = 0;
    struct term term;
    for (uint32_t cursor = 0; next_term(scene, subject, &cursor, &term);) {
        if (term.sight != sight || glv_story_role(story, term.call) == NONE)
            continue;
        uint32_t at = count++;
        for (; at > 0 && scene->events[shown[at - 1].call].stime > scene->events[term.call].stime; at--)
            shown[at] = shown[at - 1];
        shown[at] = term;
    }
    for (uint32_t i = 0; i < count; i++) {
        glv_say_more(story, i ? ", " : ": ");
        say_amount(story, shown[i].updates, sight);
        glv_say_more(story, " from %e", shown[i].call);
        rest.count -= shown[i].updates.count;
        rest.sum.least -= shown[i].updates.sum.least;
        rest.sum.most -= shown[i].updates.sum.most;
    }
    if (count && rest.count) {
        glv_say_more(story, ", and ");
        say_amount(story, rest, sight);
        glv_say_more(story, " from %d other update%s", rest.count, rest.count == 1 ? "" : "s");
    }
    glv_say_more(story, ".");
}

void glv_tell_sum(struct scene *scene, uint32_t subject, const struct bounds *bounds)
{
    struct story *story = scene->story;
    if (!bounds->certain.count && !bounds->open.count)
        glv_say(story, SAY_REASON, "%e can see no other update, and the count starts at %d.", subject, bounds->initial);
    else if (bounds->initial)
        glv_say(story, SAY_REASON, "The count starts at %d.", bounds->initial);
    tell_terms(scene, subject, SIGHT_ALWAYS, bounds->certain);
    tell_terms(scene, subject, SIGHT_MAYBE, bounds->open);
    if (bounds->own)
        glv_say(story, SAY_REASON, "%e itself adds %d.", subject, bounds->own);
}

static bool overlap(const struct scene *scene, const struct term *a, const struct term *b)
{
    const struct event *first = &scene->events[a->call];
    const struct event *second = &scene->events[b->call];
    return a != b && !acts_weakly(scene, a->call) && !acts_weakly(scene, b->call) && !precedes(first, second) &&
           !precedes(second, first) && !is_pending(first) && !is_pending(second);
}

static int64_t size_of(const struct term *term)
{
    struct change sum = term->updates.sum;
    return llabs(sum.least) > llabs(sum.most) ? llabs(sum.least) : llabs(sum.most);
}

/* The latest term that overlaps others; by preference, one whose race can have lost as much as is missing. */
static const struct term *find_racer(const struct scene *scene, const struct term *terms, const struct term *end,
                                     int64_t missing)
{
    const struct term *racer = NULL;
    for (const struct term *term = terms; term < end; term++) {
        int64_t at_stake = size_of(term);
        bool races = false;
        for (const struct term *other = terms; other < end; other++) {
            if (!overlap(scene, term, other))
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

bool glv_tell_overlap(struct scene *scene, uint32_t subject, int64_t missing)
{
    struct story *story = scene->story;
    struct term recent[RECENT_TERMS];
    uint32_t count = find_latest(scene, subject, recent, RECENT_TERMS);
    const struct term *end = recent + (count < RECENT_TERMS ? count : RECENT_TERMS);
    const struct term *racer = respects_time(scene->level) ? find_racer(scene, recent, end, missing) : NULL;
    if (!racer || story->cast_count + 2 > MAX_CAST)
        return false;
    glv_say(story, SAY_REASON, "%e overlaps ", racer->call);
    uint32_t others[MOST_RACERS];
    count = 0;
    for (const struct term *other = recent; other < end && count < MOST_RACERS; other++) {
        if (overlap(scene, racer, other) && glv_story_cast(story, other->call) != NONE)
            others[count++] = other->call;
    }
    glv_say_calls(story, others, count);
    glv_say_more(story, " in time, so one may have overwritten another.");
    return true;
}
