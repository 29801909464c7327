/* One result that is out of its bounds, or that no whole merges add up to. */
#include "report/anomaly/count.h"

/* Sums stay far from where a counter wraps, or the anomaly is not named. */
#define MAX_SUM (INT64_C(1) << 60)

static bool as_sum(const struct context *context, atom value, int64_t *sum)
{
    *sum = atom_is_small(value) ? atom_small(value) : MAX_SUM;
    return glv_atom_type(context->object->values, value) == GLV_INT && -MAX_SUM < *sum && *sum < MAX_SUM;
}

bool glv_change_of(const struct context *context, uint32_t update, struct change *change)
{
    const struct event *event = &context->events[update];
    int64_t amount = 1;
    if (event->method == OP_TAKE) {
        bool sure = is_checked(event) && !acts_weakly(context, update) && event->oval != ATOM_NULL;
        *change = (struct change){-1, sure ? -1 : 0};
        return true;
    }
    if (event->method != OP_ADD && event->ival != ATOM_NULL && !as_sum(context, event->ival, &amount))
        return false;
    amount = event->method == OP_DEC ? -amount : amount;
    *change = (struct change){amount, amount};
    return true;
}

static void note_unseen(const struct context *context, uint32_t update, uint32_t *first)
{
    if (*first == NONE || context->events[update].stime < context->events[*first].stime)
        *first = update;
}

static void include(const struct context *context, uint32_t update, uint32_t subject, struct change change,
                    struct bounds *bounds)
{
    enum visibility visibility = glv_visibility(context, update, subject);
    bounds->only_grows &= change.least >= 0;
    if (visibility != NEVER_VISIBLE)
        add_update(visibility == ALWAYS_VISIBLE ? &bounds->certain : &bounds->open, change, visibility);
    if (change.least == 0 && change.most == 0)
        return; /* it is never the update to blame */
    if (visibility == ALWAYS_VISIBLE) {
        bounds->local += glv_is_local(context, update, subject) ? change.least : 0;
        uint32_t *last = glv_is_local(context, update, subject) ? &bounds->last_local
                         : change.least >= 0                    ? &bounds->last_rise
                                                                : &bounds->last_fall;
        *last = glv_is_fresher(context, update, *last, subject) ? update : *last;
    } else if (visibility == NEVER_VISIBLE && update != subject && !glv_forced(context, subject, update)) {
        note_unseen(context, update, change.least >= 0 ? &bounds->next_rise : &bounds->next_fall);
    }
}

bool glv_find_bounds(const struct context *context, uint32_t subject, struct bounds *bounds)
{
    const struct object *object = context->object;
    const struct event *event = &context->events[subject];
    *bounds = (struct bounds){.only_grows = true,
                              .last_rise = NONE,
                              .last_fall = NONE,
                              .last_local = NONE,
                              .next_rise = NONE,
                              .next_fall = NONE};
    int64_t initial = glv_atom_length(object->values, object->init);
    if (object->model->shape == SHAPE_SUM ? object->init != ATOM_NULL && !as_sum(context, object->init, &initial)
                                          : event->method != OP_SIZE || object->model->distinct)
        return false;
    struct change own = {0, 0};
    if (!as_sum(context, event->oval, &bounds->seen) || (is_update(event) && !glv_change_of(context, subject, &own)))
        return false;
    bounds->seen -= own.least;
    bounds->own = own.least;
    bounds->initial = initial;
    int64_t volume = 0;
    for (uint32_t i = 0; i < object->count; i++) {
        struct change change;
        if (!is_update(&context->events[i]))
            continue;
        if (!glv_change_of(context, i, &change))
            return false;
        volume += change.least < 0 ? -change.least : change.least;
        if (volume >= MAX_SUM)
            return false;
        include(context, i, subject, change, bounds);
    }
    bounds->range = (struct change){initial + bounds->certain.sum.least + bounds->open.sum.least,
                                    initial + bounds->certain.sum.most + bounds->open.sum.most};
    return true;
}

/* Whether the last strong result is off in the same direction, so that what was missed never turned up. */
static bool ends_wrong(const struct context *context, bool low)
{
    uint32_t last = NONE;
    for (uint32_t i = 0; i < context->object->count; i++) {
        const struct event *event = &context->events[i];
        bool counts = context->object->model->shape == SHAPE_SUM || event->method == OP_SIZE;
        if (is_checked(event) && counts && !acts_weakly(context, i) &&
            (last == NONE || event->stime >= context->events[last].stime))
            last = i;
    }
    struct bounds bounds;
    return last != NONE && glv_find_bounds(context, last, &bounds) &&
           (low ? bounds.seen < bounds.range.least : bounds.seen > bounds.range.most);
}

static const char *name_out_of_range(const struct context *context, uint32_t subject, const struct bounds *bounds,
                                     bool low)
{
    /* A strong update that misses another takes its place in the count. */
    bool overwrites = context->events[subject].kind == GLV_STRONG_UPDATE;
    return overwrites || (bounds->certain.count > 1 && ends_wrong(context, low)) ? LOST_UPDATE : STALE_READ;
}

static const char *tell_out_of_range(struct context *context, uint32_t subject, const struct bounds *bounds)
{
    struct story *story = context->story;
    bool low = bounds->seen < bounds->range.least;
    int64_t bound = low ? bounds->range.least : bounds->range.most;
    glv_say(story, SAY_SUMMARY, "%e returned %v, but the count must be %s %d.", subject, context->events[subject].oval,
            bounds->range.least == bounds->range.most ? "exactly"
            : low                                     ? "at least"
                                                      : "at most",
            bound + bounds->own);
    uint32_t missed = low ? bounds->last_rise : bounds->last_fall;
    uint32_t unseen = low ? bounds->next_fall : bounds->next_rise;
    bool lacks_own = low ? bounds->local > 0 : bounds->local < 0;
    const char *name = "count out of range";
    bool race_shown = false;
    if (lacks_own && (bounds->seen + bounds->local == bound || missed == NONE)) {
        glv_say(story, SAY_REASON, "The unmerged updates before %e in its process add %d, and the last of them is %e.",
                subject, bounds->local, bounds->last_local);
        glv_tell_visible(context, bounds->last_local, subject);
        name = OWN_MISSED;
    } else if (missed != NONE) {
        glv_tell_visible(context, missed, subject);
        name = name_out_of_range(context, subject, bounds, low);
        if (context->object->model->shape == SHAPE_SUM && (!story->plain || strcmp(name, LOST_UPDATE) == 0))
            race_shown = glv_tell_overlap(context, subject, bound - bounds->seen);
    } else if (unseen != NONE) {
        glv_say(story, SAY_REASON, "%e cannot count %e.", subject, unseen);
        glv_tell_invisible(context, unseen, subject);
        name = glv_name_seen(context, unseen, subject);
    }
    if (!race_shown || bounds->certain.count + bounds->open.count < MAX_SHOWN / 2)
        glv_show_terms(context, subject);
    glv_tell_sum(context, subject, bounds);
    return name;
}

/* A weak update at which a merge that the subject may see would have to be cut to give its result, or NONE. */
static uint32_t find_cut(const struct context *context, uint32_t subject, const struct bounds *bounds, uint32_t *after)
{
    uint32_t previous = NONE;
    int64_t sum = 0;
    for (uint32_t i = 0; i < context->object->count; i++) {
        struct change change;
        if (!is_update(&context->events[i]) || !acts_weakly(context, i) ||
            glv_visibility(context, i, subject) != MAYBE_VISIBLE || !glv_change_of(context, i, &change) ||
            change.least == 0)
            continue;
        if (previous == NONE || context->publisher[previous] != context->publisher[i])
            sum = 0;
        if (sum > 0 && bounds->range.least + sum == bounds->seen) {
            *after = i;
            return previous;
        }
        sum += change.least;
        previous = i;
    }
    return NONE;
}

const char *glv_anomaly_miscount(struct context *context, uint32_t subject)
{
    struct bounds bounds;
    if (!glv_find_bounds(context, subject, &bounds) ||
        (bounds.range.least <= bounds.seen && bounds.seen <= bounds.range.most))
        return NULL;
    return tell_out_of_range(context, subject, &bounds);
}

const char *glv_anomaly_part_of_merge(struct context *context, uint32_t subject)
{
    struct bounds bounds;
    if (context->observed.count > 1 || !glv_find_bounds(context, subject, &bounds) || !bounds.only_grows)
        return NULL;
    uint32_t after = NONE;
    uint32_t before = find_cut(context, subject, &bounds, &after);
    if (before == NONE)
        return NULL;
    glv_say(context->story, SAY_SUMMARY, "%e returned %v, as if %e had published %e but not yet %e.", subject,
            context->events[subject].oval, context->publisher[before], before, after);
    glv_tell_applied_before(context, before, after, subject);
    glv_tell_overlap(context, subject, 0);
    glv_tell_sum(context, subject, &bounds);
    glv_say(context->story, SAY_REASON, "No order of whole merges lets %e return %v.", subject,
            context->events[subject].oval);
    return TORN_MERGE;
}
