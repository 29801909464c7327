#include "cli/parts.h"

#include "cli/output.h"

/* Enough to tell a thread's or a host's file by. */
enum { MOST_NAMES = 4096 };

struct part {
    const char *file;
    double first_time;
    double last_time;
};

static uint64_t hash_name(const struct values *values, atom name)
{
    if (glv_atom_type(values, name) == GLV_STRING)
        return glv_hash_bytes(glv_atom_string(values, name), glv_atom_length(values, name));
    return atom_is_small(name) ? name : 0;
}

static double time_of(const struct history *history, int64_t time)
{
    return history->time_form == TIME_DECIMAL ? glv_real_of_time(time) : (double)time;
}

/* Calls without a process stand in file order. */
static void find_span(const struct history *history, struct footprint *footprint)
{
    int64_t first = INT64_MAX;
    int64_t last = INT64_MIN;
    footprint->nameless = !history->process_names.count;
    for (const struct object *object = history->objects; object < history->objects + history->object_count; object++) {
        for (uint32_t session = 0; session < object->sessions; session++) {
            const struct event *start = &object->events[object->session_start[session]];
            const struct event *end = &object->events[object->session_start[session + 1] - 1];
            int64_t ended = is_pending(end) ? end->stime : end->rtime;
            footprint->nameless &= !session || start[-1].rtime <= start->stime;
            first = start->stime < first ? start->stime : first;
            last = ended > last ? ended : last;
        }
    }
    footprint->first_time = history->jepsen ? history->first_time : time_of(history, first);
    footprint->last_time = history->jepsen ? history->last_time : time_of(history, last);
}

void take_footprint(const struct history *history, struct pool *pool, struct footprint *footprint)
{
    if (!history->object_count)
        return;
    find_span(history, footprint);
    footprint->known = true;
    for (size_t i = 0; i < history->process_names.count && i < MOST_NAMES; i++)
        footprint->known &= PUSH(pool, footprint->processes, hash_name(&history->values, history->process_names.at[i]));
    for (size_t i = 0; i < history->object_count && i < MOST_NAMES; i++)
        footprint->known &= PUSH(pool, footprint->objects, hash_name(&history->values, history->objects[i].name));
}

/* Whether the time is one since 1970, in the years 2014 to 2065, in seconds or in a thousandth of such a unit. */
static bool is_time_of_day(const struct footprint *footprint)
{
    const double earliest = 1.4e9;
    const double latest = 3e9;
    const double longest_run = 1e6;
    double unit = 1;
    while (unit < 1e9 && footprint->first_time >= latest * unit)
        unit *= 1000;
    return footprint->first_time >= earliest * unit && footprint->last_time < latest * unit &&
           footprint->last_time - footprint->first_time < longest_run * unit;
}

/* The file that had this name before, or NONE. */
static uint32_t claim_name(struct parts *parts, struct table *names, uint64_t name)
{
    uint32_t *file = glv_table_at(&parts->pool, names, name);
    uint32_t earlier = file && *file != parts->files.count ? *file : NONE;
    if (file)
        *file = (uint32_t)parts->files.count;
    return earlier;
}

void note_part(struct parts *parts, const struct footprint *footprint, const char *file)
{
    if (!footprint->known || parts->separate)
        return;
    parts->pool.budget = &parts->budget;
    parts->separate = !footprint->processes.count && !footprint->nameless;
    parts->own_clocks |= !is_time_of_day(footprint);
    for (size_t i = 0; i < footprint->processes.count; i++)
        parts->share_process |= claim_name(parts, &parts->processes, footprint->processes.at[i]) != NONE;
    parts->separate |= parts->share_process && parts->own_clocks;
    bool shares_object = false;
    for (size_t i = 0; i < footprint->objects.count; i++)
        shares_object |= claim_name(parts, &parts->objects, footprint->objects.at[i]) != NONE;
    /* Without names of their own there is little to go by. Runs often start at the same time, as copies do. */
    bool unnamed = footprint->nameless || parts->share_process;
    for (size_t i = 0; (unnamed || !*parts->overlapping) && i < parts->files.count && i < MOST_NAMES; i++) {
        const struct part *other = &parts->files.at[i];
        parts->separate |= unnamed && other->first_time == footprint->first_time;
        if (shares_object && !*parts->overlapping && other->first_time < footprint->last_time &&
            footprint->first_time < other->last_time) {
            parts->overlapping[0] = other->file;
            parts->overlapping[1] = file;
        }
    }
    parts->separate |=
        !PUSH(&parts->pool, parts->files, (struct part){file, footprint->first_time, footprint->last_time});
}

bool warn_of_parts(const struct parts *parts)
{
    if (parts->separate || !*parts->overlapping)
        return false;
    complain("warning: %s and %s call one object at the same time, but each file was checked by itself; "
             "if they are parts of one run, use --join",
             parts->overlapping[0], parts->overlapping[1]);
    return true;
}
