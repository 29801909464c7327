/* A trace may mix integers with decimals, since many writers print 2.0 as 2. It is then all decimals. */
#include "history/builder.h"

static bool widen(int64_t *time)
{
    int64_t exact = INT64_C(1) << 53;
    bool fits = *time >= -exact && *time <= exact;
    *time = glv_time_of_real((double)*time);
    return fits;
}

static bool widen_earlier_times(struct builder *builder)
{
    bool fit = true;
    for (struct event *event = builder->events; builder->count && event < builder->events + builder->count; event++)
        fit = fit && widen(&event->stime) && (is_pending(event) || widen(&event->rtime));
    for (size_t i = 0; i < builder->latest.count; i++) {
        struct latest *latest = &builder->latest.at[i];
        fit = fit && widen(&latest->stime) && (latest->pending || widen(&latest->rtime));
    }
    return fit;
}

bool glv_builder_unify_times(struct builder *builder, const struct call *call, struct latest *times)
{
    enum time_form *form = &builder->history->time_form;
    enum time_form start = call->stime_form;
    enum time_form end = times->pending ? start : call->rtime_form;
    if (!times->id)
        *form = start;
    if ((start == TIME_DATE) != (*form == TIME_DATE) || (end == TIME_DATE) != (*form == TIME_DATE))
        return FAIL(builder->fault, 0, "some times are dates and others are numbers; write them all one way");
    bool fit = true;
    if (*form == TIME_INTEGER && (start == TIME_DECIMAL || end == TIME_DECIMAL)) {
        *form = TIME_DECIMAL;
        fit = widen_earlier_times(builder);
    }
    if (*form == TIME_DECIMAL)
        fit = fit && (start == TIME_DECIMAL || widen(&times->stime)) &&
              (end == TIME_DECIMAL || times->pending || widen(&times->rtime));
    return fit || FAIL(builder->fault, 0,
                       "some times are decimals, and others are integers too large to compare with them exactly; "
                       "write them all as integers");
}
