/* Results that count: a counter's value and a container's size. The updates that a call must see, and those that it
 * may see, bound what it can return. */
#include "report/anomaly/scene.h"

/* Sums stay far from where a counter wraps, or the anomaly is not named. */
#define MAX_SUM (INT64_C(1) << 60)

/* The least and the most that an update adds. */
struct change {
    int64_t least, most;
};

struct bounds {
    int64_t returned; /* without the call's own change */
    struct change range;
    int64_t local;   /* what its own unmerged updates add */
    int64_t certain; /* updates that it must see */
    int64_t open;    /* and that it may see */
    bool only_grows;
    uint32_t last_rise, last_fall; /* the freshest in g that it must see */
    uint32_t last_local;
    uint32_t next_rise, next_fall; /* the first that it cannot see */
};

static bool as_sum(const struct scene *scene, atom value, int64_t *sum)
{
    *sum = atom_is_small(value) ? atom_small(value) : MAX_SUM;
    return glv_atom_type(scene->object->values, value) == GLV_INT && *sum<MAX_SUM && * sum> - MAX_SUM;
}

static bool change_of(const struct scene *scene, uint32_t index, struct change *change)
{
    const struct event *event = &scene->events[index];
    int64_t amount = 1;
    if (event->method == OP_TAKE) {
        bool sure = is_checked(event) && !acts_weakly(scene, index) && event->oval != ATOM_NULL;
        *change = (struct change){-1, sure ? -1 : 0};
        return true;
    }
    if (event->method != OP_ADD && event->ival != ATOM_NULL && !as_sum(scene, event->ival, &amount))
        return false;
    amount = event->method == OP_DEC ? -amount : amount;
    *change = (struct change){amount, amount};
    return true;
}

static void note_unseen(const struct scene *scene, uint32_t update, uint32_t *first)
{
    if (*first == NONE || scene->events[update].stime < scene->events[*first].stime)
        *first = update;
}

static void include(const struct scene *scene, uint32_t update, uint32_t subject, struct change change,
                    struct bounds *bounds)
{
    enum sight sight = glv_sight(scene, update, subject);
    bounds->only_grows &= change.least >= 0;
    if (change.least == 0 && change.most == 0) {
        /* It neither raises nor lowers the count, so it is never the update to blame. */
        bounds->certain += sight == SIGHT_ALWAYS;
        bounds->open += sight == SIGHT_MAYBE;
    } else if (sight == SIGHT_ALWAYS) {
        bounds->certain++;
        bounds->range.least += change.least;
        bounds->range.most += change.most;
        bounds->local += glv_is_local(scene, update, subject) ? change.least : 0;
        uint32_t *last = glv_is_local(scene, update, subject) ? &bounds->last_local
                         : change.least >= 0                  ? &bounds->last_rise
                                                              : &bounds->last_fall;
        *last = glv_is_fresher(scene, update, *last, subject) ? update : *last;
    } else if (sight == SIGHT_MAYBE) {
        bounds->open++;
        bounds->range.least += change.least < 0 ? change.least : 0;
        bounds->range.most += change.most > 0 ? change.most : 0;
    } else if (update != subject && !glv_forced(scene, subject, update)) {
        note_unseen(scene, update, change.least >= 0 ? &bounds->next_rise : &bounds->next_fall);
    }
}

static bool find_bounds(const struct scene *scene, uint32_t subject, struct bounds *bounds)
{
    const struct object *object = scene->object;
    const struct event *event = &scene->events[subject];
    *bounds = (struct bounds){.only_grows = true,
                              .last_rise = NONE,
                              .last_fall = NONE,
                              .last_local = NONE,
                              .next_rise = NONE,
                              .next_fall = NONE};
    int64_t initial = glv_atom_length(object->values, object->init);
    if (object->model->shape == SHAPE_SUM ? object->init != ATOM_NULL && !as_sum(scene, object->init, &initial)
                                          : event->method != OP_SIZE || object->model->distinct)
        return false;
    struct change own = {0, 0};
    if (!as_sum(scene, event->oval, &bounds->returned) || (is_update(event) && !change_of(scene, subject, &own)))
        return false;
    bounds->returned -= own.least;
    bounds->range = (struct change){initial, initial};
    int64_t volume = 0;
    for (uint32_t i = 0; i < object->count; i++) {
        struct change change;
        if (!is_update(&scene->events[i]))
            continue;
        if (!change_of(scene, i, &change))
            return false;
        volume += change.least < 0 ? -change.least : change.least;
        if (volume >= MAX_SUM)
            return false;
        include(scene, i, subject, change, bounds);
    }
    return true;
}

static const char *plural(int64_t count)
{
    return count == 1 ? "" : "s";
}

static void tell_bounds(struct scene *scene, const struct bounds *bounds)
{
    if (bounds->open == 0)
        glv_say(scene->story, SAY_REASON, "Exactly %d update%s can be visible to it, and must be.", bounds->certain,
                plural(bounds->certain));
    else
        glv_say(scene->story, SAY_REASON,
                "%d update%s must be visible to it, and %d more may be: that allows %d to %d.", bounds->certain,
                plural(bounds->certain), bounds->open, bounds->range.least, bounds->range.most);
}

/* Whether the last strong result is off in the same direction, so that what was missed never turned up. */
static bool ends_wrong(const struct scene *scene, bool low)
{
    uint32_t last = NONE;
    for (uint32_t i = 0; i < scene->object->count; i++) {
        const struct event *event = &scene->events[i];
        bool counts = scene->object->model->shape == SHAPE_SUM || event->method == OP_SIZE;
        if (is_checked(event) && counts && !acts_weakly(scene, i) &&
            (last == NONE || event->stime >= scene->events[last].stime))
            last = i;
    }
    struct bounds bounds;
    return last != NONE && find_bounds(scene, last, &bounds) &&
           (low ? bounds.returned < bounds.range.least : bounds.returned > bounds.range.most);
}

static const char *tell_out_of_range(struct scene *scene, uint32_t subject, const struct bounds *bounds)
{
    bool low = bounds->returned < bounds->range.least;
    int64_t bound = low ? bounds->range.least : bounds->range.most;
    glv_say(scene->story, SAY_SUMMARY, "%e saw a count of %d, but it must be %s %d.", subject, bounds->returned,
            bounds->range.least == bounds->range.most ? "exactly"
            : low                                     ? "at least"
                                                      : "at most",
            bound);
    tell_bounds(scene, bounds);
    uint32_t missed = low ? bounds->last_rise : bounds->last_fall;
    uint32_t unseen = low ? bounds->next_fall : bounds->next_rise;
    bool lacks_own = low ? bounds->local > 0 : bounds->local < 0;
    if (lacks_own && (bounds->returned + bounds->local == bound || missed == NONE)) {
        glv_say(scene->story, SAY_REASON, "Its own unmerged updates add %d, and the last of them is %e.", bounds->local,
                bounds->last_local);
        glv_tell_visible(scene, bounds->last_local, subject);
        return OWN_MISSED;
    }
    if (missed != NONE) {
        glv_say(scene->story, SAY_REASON, "Among those that it must see, %e is the last to %s the global count.",
                missed, low ? "raise" : "lower");
        glv_tell_visible(scene, missed, subject);
        return bounds->certain > 1 && ends_wrong(scene, low) ? LOST_UPDATE : STALE_READ;
    }
    if (unseen == NONE) {
        uint32_t last = low ? bounds->last_fall : bounds->last_rise;
        if (last != NONE)
            glv_story_cast(scene->story, last);
        return "count out of range";
    }
    glv_say(scene->story, SAY_REASON, "It cannot count %e.", unseen);
    glv_tell_invisible(scene, unseen, subject);
    return glv_name_seen(scene, unseen, subject);
}

/* A weak update at which a merge that the subject may see would have to be cut to give its result, or NONE. */
static uint32_t find_cut(const struct scene *scene, uint32_t subject, const struct bounds *bounds, uint32_t *after)
{
    uint32_t previous = NONE;
    int64_t sum = 0;
    for (uint32_t i = 0; i < scene->object->count; i++) {
        struct change change;
        if (!is_update(&scene->events[i]) || !acts_weakly(scene, i) || glv_sight(scene, i, subject) != SIGHT_MAYBE ||
            !change_of(scene, i, &change) || change.least == 0)
            continue;
        if (previous == NONE || scene->publisher[previous] != scene->publisher[i])
            sum = 0;
        if (sum > 0 && bounds->range.least + sum == bounds->returned) {
            *after = i;
            return previous;
        }
        sum += change.least;
        previous = i;
    }
    return NONE;
}

const char *glv_anomaly_miscount(struct scene *scene, uint32_t subject)
{
    struct bounds bounds;
    if (!find_bounds(scene, subject, &bounds) ||
        (bounds.range.least <= bounds.returned && bounds.returned <= bounds.range.most))
        return NULL;
    return tell_out_of_range(scene, subject, &bounds);
}

const char *glv_anomaly_part_of_merge(struct scene *scene, uint32_t subject)
{
    struct bounds bounds;
    if (scene->observed.count > 1 || !find_bounds(scene, subject, &bounds) || !bounds.only_grows)
        return NULL;
    uint32_t after = NONE;
    uint32_t before = find_cut(scene, subject, &bounds, &after);
    if (before == NONE)
        return NULL;
    glv_say(scene->story, SAY_SUMMARY, "%e saw a count of %d, as if %e had published %e but not yet %e.", subject,
            bounds.returned, scene->publisher[before], before, after);
    tell_bounds(scene, &bounds);
    glv_tell_applied_before(scene, before, after, subject);
    glv_say(scene->story, SAY_REASON, "No order of whole merges gives %d.", bounds.returned);
    return TORN_MERGE;
}

/* What a result says that its viewpoint did to the g of a counter. A pull and an sr leave g as it is. */
struct rise {
    uint32_t observer;
    uint32_t viewpoint;
    int64_t from, to;
};

/* False unless the counter only grows. At gl-literal, only an su sees exactly what is before it in ar. */
static bool find_rise(const struct scene *scene, uint32_t observer, struct rise *rise)
{
    uint32_t viewpoint = scene->viewpoint[observer];
    struct bounds bounds;
    if (scene->object->model->shape != SHAPE_SUM || viewpoint == NONE ||
        (scene->level == LEVEL_LITERAL && scene->events[observer].kind != GLV_STRONG_UPDATE) ||
        !find_bounds(scene, observer, &bounds) || !bounds.only_grows)
        return false;
    int64_t amount = 0;
    for (uint32_t i = 0; i <= viewpoint; i++) {
        struct change change;
        if (scene->publisher[i] == viewpoint && is_update(&scene->events[i]) && change_of(scene, i, &change))
            amount += change.least;
    }
    int64_t from = bounds.returned - bounds.local - (viewpoint == observer ? 0 : amount);
    *rise = (struct rise){observer, viewpoint, from, from + amount};
    return true;
}

static void tell_rise(struct scene *scene, struct rise rise)
{
    if (rise.viewpoint == rise.observer)
        return;
    glv_tell_snapshot(scene, rise.observer);
    if (rise.from < rise.to)
        glv_say(scene->story, SAY_REASON, "By that result, %e left the global count at %d, and its updates add %d.",
                rise.viewpoint, rise.to, rise.to - rise.from);
}

static const char *tell_overlap(struct scene *scene, struct rise one, struct rise other)
{
    bool torn = other.from == other.to;
    if (torn && !is_sync(&scene->events[one.viewpoint]))
        return NULL;
    if (torn)
        glv_say(scene->story, SAY_SUMMARY, "%e saw a global count of %d, but %e took it from %d to %d in one step.",
                other.observer, other.to, one.viewpoint, one.from, one.to);
    else if (one.from == other.from)
        glv_say(scene->story, SAY_SUMMARY, "%e and %e both counted up from %d.", one.viewpoint, other.viewpoint,
                one.from);
    else
        glv_say(scene->story, SAY_SUMMARY, "%e counted up from %d to %d, and %e from %d to %d.", one.viewpoint,
                one.from, one.to, other.viewpoint, other.from, other.to);
    tell_rise(scene, one);
    tell_rise(scene, other);
    glv_say(scene->story, SAY_REASON,
            torn ? "A call sees all of a merge or none of it (GlobalOrder), and nothing counts down."
                 : "One of them is visible to the other (GlobalOrder), and nothing counts down.");
    return torn ? TORN_MERGE : LOST_UPDATE;
}

/* One of two viewpoints is first in ar, and if g only grows, the other starts no lower than that one ends. */
const char *glv_anomaly_same_count(struct scene *scene, uint32_t subject)
{
    struct rise mine;
    struct rise theirs;
    const char *name = NULL;
    if (scene->observed.at[0] == subject || !find_rise(scene, subject, &mine))
        return NULL;
    for (uint32_t i = 0; !name && scene->observed.at[i] != subject; i++) {
        if (find_rise(scene, scene->observed.at[i], &theirs) && theirs.viewpoint != mine.viewpoint &&
            theirs.from < mine.to && mine.from < theirs.to)
            name = theirs.from == theirs.to ? tell_overlap(scene, mine, theirs) : tell_overlap(scene, theirs, mine);
    }
    return name;
}

/* A later view of a g that only grows is never smaller. */
const char *glv_anomaly_count_fell(struct scene *scene, uint32_t subject)
{
    struct bounds mine;
    struct bounds theirs;
    if (!find_bounds(scene, subject, &mine) || !mine.only_grows)
        return NULL;
    for (uint32_t i = 0; i < scene->observed.count; i++) {
        uint32_t other = scene->observed.at[i];
        if (!glv_forced(scene, scene->viewpoint[other], scene->viewpoint[subject]) ||
            !find_bounds(scene, other, &theirs) || theirs.returned - theirs.local <= mine.returned - mine.local)
            continue;
        glv_say(scene->story, SAY_SUMMARY, "%e saw a global count of %d after %e had seen %d, and nothing counts down.",
                subject, mine.returned - mine.local, other, theirs.returned - theirs.local);
        if (mine.local != 0 || theirs.local != 0)
            glv_say(scene->story, SAY_REASON, "Those are their results less their own unmerged updates.");
        glv_tell_snapshot(scene, other);
        glv_tell_forced(scene, scene->viewpoint[other], scene->viewpoint[subject],
                        ", so the later call sees at least as much (GlobalOrder)");
        glv_tell_snapshot(scene, subject);
        return STALE_READ;
    }
    return NULL;
}
