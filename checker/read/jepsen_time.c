/* The :time of Jepsen's entries. Within one file, position is the better clock: threads take the time a little before
 * they write, and clocks get stepped. Between files there is only :time. */
#include "read/fields.h"
#include "read/jepsen.h"

/* Threads that race to write put :time back by far less than a tenth of a run, or than a second of nanoseconds. */
#define FAR_SHARE 0.1
#define FAR_STEP 1e9

static void watch(struct jepsen_clock *clock, struct moment now, enum entry_type type)
{
    /* Only the order of an :invoke and an :ok says whether two calls overlap. */
    const struct moment *other = &clock->latest[type == ENTRY_INVOKE ? ENTRY_OK : ENTRY_INVOKE];
    if (other->line && other->time - now.time > clock->from.time - clock->to.time) {
        clock->from = *other;
        clock->to = now;
    }
    if (!clock->latest[type].line || now.time > clock->latest[type].time)
        clock->latest[type] = now;
    if (!clock->first.line || now.time < clock->first.time)
        clock->first = now;
}

/* Decimals among integers make them all decimals, which at worst turns an order into a tie. */
static bool keep(struct jepsen *jepsen, int64_t time, enum time_form form, uint64_t line)
{
    struct jepsen_clock *clock = &jepsen->clock;
    enum time_form *common = &jepsen->builder->history->time_form;
    *common = clock->first.line ? *common : form;
    if ((form == TIME_DATE) != (*common == TIME_DATE))
        return FAIL(jepsen->builder->fault, line,
                    "some times are dates and others are numbers; write them all one way");
    for (size_t i = 0; *common == TIME_INTEGER && form == TIME_DECIMAL && i < clock->times.count; i++)
        clock->times.at[i] = glv_time_of_real((double)clock->times.at[i]);
    *common = form == TIME_DECIMAL ? form : *common;
    clock->first.line = line;
    return PUSH(&jepsen->builder->scratch, clock->times, *common == form ? time : glv_time_of_real((double)time)) ||
           no_memory(jepsen->builder->fault);
}

/* An entry without a time of its own gets that of the next. */
static bool keep_for_staleness(struct jepsen *jepsen, double time)
{
    struct history *history = jepsen->builder->history;
    while (history->entry_times.count <= jepsen->entries) {
        if (!PUSH(&history->pool, history->entry_times, time))
            return no_memory(jepsen->builder->fault);
    }
    return true;
}

bool glv_jepsen_note_time(struct jepsen *jepsen, const struct entry *entry, enum entry_type type)
{
    struct jepsen_clock *clock = &jepsen->clock;
    glv_value value = entry->parts[PART_TIME];
    bool matters = type <= ENTRY_OK && entry->parts[PART_PROCESS].type == GLV_INT;
    int64_t time = value.as.integer;
    uint8_t form = TIME_INTEGER;
    const char *objection = value.type == GLV_INT ? NULL : glv_time_of_value(value, &time, &form);
    if (!jepsen->builder->history->files) {
        if (matters && !objection)
            watch(clock, (struct moment){form == TIME_DECIMAL ? glv_real_of_time(time) : (double)time, entry->line},
                  type);
        return !jepsen->builder->eventual || !matters || objection ||
               keep_for_staleness(jepsen, form == TIME_DECIMAL ? glv_real_of_time(time) : (double)time);
    }
    if (!objection)
        return keep(jepsen, time, form, entry->line);
    if (matters && glv_is_null(value))
        return FAIL(jepsen->builder->fault, entry->line,
                    "the entry has no :time, by which --join orders the entries; give a history.edn, which has it, or "
                    "name the key that holds it with --rename KEY=time");
    if (matters)
        return FAIL(jepsen->builder->fault, entry->line, "the :time %s %s", glv_quote_value(value).text, objection);
    time = clock->times.count ? clock->times.at[clock->times.count - 1] : 0;
    return PUSH(&jepsen->builder->scratch, clock->times, time) || no_memory(jepsen->builder->fault);
}

static void warn_of_step_back(struct jepsen *jepsen)
{
    const struct jepsen_clock *clock = &jepsen->clock;
    struct history *history = jepsen->builder->history;
    history->first_time = history->last_time = clock->first.time;
    for (size_t i = 0; i < sizeof clock->latest / sizeof *clock->latest; i++) {
        if (clock->latest[i].line && clock->latest[i].time > history->last_time)
            history->last_time = clock->latest[i].time;
    }
    double step = clock->from.time - clock->to.time;
    if (step > FAR_STEP || step > FAR_SHARE * (history->last_time - history->first_time))
        WARN(history,
             ":time runs far backwards between %s and %s, but the entries count in the order in which they stand; if "
             "several hosts' histories were put one after another, use --join, which orders them by :time",
             glv_quote_place(history, clock->from.line).text, glv_quote_place(history, clock->to.line).text);
}

/* Turns two entries of one process into their times, which must not fall. */
static bool retime(struct jepsen *jepsen, int64_t *stime, int64_t *rtime)
{
    const struct history *history = jepsen->builder->history;
    const int64_t *times = jepsen->clock.times.at;
    int64_t start = *stime;
    int64_t end = *rtime;
    *stime = times[start];
    *rtime = end == INT64_MAX ? end : times[end];
    return *stime <= *rtime ||
           FAIL(jepsen->builder->fault, glv_lines_get(&history->entry_lines, (uint32_t)end),
                "this entry's :time is before that of the same process at %s, so it cannot order the entries; use one "
                "monotonic clock",
                glv_quote_place(history, glv_lines_get(&history->entry_lines, (uint32_t)start)).text);
}

bool glv_jepsen_settle_times(struct jepsen *jepsen)
{
    struct builder *builder = jepsen->builder;
    struct history *history = builder->history;
    if (!history->files) {
        warn_of_step_back(jepsen);
        return !history->entry_times.count || keep_for_staleness(jepsen, history->last_time);
    }
    for (size_t i = 0; i < builder->count; i++) {
        struct event *event = &builder->events[i];
        struct latest *latest = &builder->latest.at[event->proc];
        struct latest gap = {latest->rtime, event->stime, NONE, false};
        latest->rtime = event->rtime;
        if ((gap.stime != INT64_MIN && !retime(jepsen, &gap.stime, &gap.rtime)) ||
            !retime(jepsen, &event->stime, &event->rtime) || !in_time_at(i, builder->scratch.budget, builder->fault))
            return false;
    }
    for (size_t i = 0; i < jepsen->drains.count; i++) {
        if (!retime(jepsen, &jepsen->drains.at[i].stime, &jepsen->drains.at[i].rtime))
            return false;
    }
    for (size_t i = 0; i < history->asides.count; i++) {
        struct aside *aside = &history->asides.at[i];
        aside->stime = jepsen->clock.times.at[aside->stime];
        aside->rtime = jepsen->clock.times.at[aside->rtime];
        aside->rtime = aside->rtime < aside->stime ? aside->stime : aside->rtime;
    }
    return true;
}
