#include "search/queue/agenda.h"
#include "base/sort.h"

/* `places` has each subject's call. */
static void link_sessions(struct agenda *agenda, const struct object *object, const uint32_t *events, uint32_t count,
                          const uint32_t *places)
{
    uint32_t last = NONE;
    for (uint32_t subject = 0; subject < count; subject++) {
        if (events[subject] == NONE)
            continue;
        const struct event *event = &object->events[events[subject]];
        const struct event *before = last == NONE ? NULL : &object->events[events[last]];
        if (before && before->proc == event->proc && before->rtime == event->stime) {
            agenda->calls[places[subject]].follows = places[last];
            agenda->calls[places[last]].followed = true;
        }
        last = subject;
    }
    for (uint32_t at = agenda->count; at-- > 1;) {
        struct call *call = &agenda->calls[at];
        if (call->follows == at - 1 && call[-1].stime == call->stime)
            call[-1].twins = (uint16_t)(call->twins + (call->twins < UINT16_MAX));
    }
}

bool glv_agenda_create(struct agenda *agenda, struct pool *pool, const struct object *object, const uint32_t *events,
                       uint32_t count)
{
    int64_t *starts = NEW(pool, int64_t, count);
    uint32_t *places = NEW(pool, uint32_t, count);
    uint32_t *sorted = NEW(pool, uint32_t, count);
    if (!starts || !places || !sorted)
        return false;
    uint32_t size = 0;
    for (uint32_t subject = 0; subject < count; subject++)
        if (events[subject] != NONE) {
            starts[subject] = object->events[events[subject]].stime;
            sorted[size++] = subject;
        }
    if (size > 1 && !glv_sort(pool->budget, sorted, size, starts, sizeof(*starts)))
        return false;
    glv_free(pool, starts);

    *agenda = (struct agenda){.calls = NEW(pool, struct call, (size_t)size + 1), .count = size, .free = sorted};
    if (!agenda->calls)
        return false;
    for (uint32_t at = 0; at < size; at++) {
        const struct event *event = &object->events[events[sorted[at]]];
        places[sorted[at]] = at;
        agenda->calls[at] = (struct call){.stime = event->stime,
                                          .rtime = event->rtime,
                                          .subject = sorted[at],
                                          .follows = NONE,
                                          .previous = at ? at - 1 : size,
                                          .next = at + 1};
    }
    agenda->calls[size] = (struct call){.previous = size ? size - 1 : 0, .next = 0};
    link_sessions(agenda, object, events, count, places);
    glv_free(pool, places);
    return true;
}
