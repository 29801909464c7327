/* Calls that remain to be ordered, listed by start, so that those that can go next are at the front. */
#ifndef GLV_SEARCH_QUEUE_AGENDA_H
#define GLV_SEARCH_QUEUE_AGENDA_H

#include "search/queue/ledger.h"

struct call {
    int64_t stime;
    int64_t rtime;
    uint32_t subject; /* the user's number for it */
    uint32_t sort;    /* the user's too */
    uint32_t follows; /* the previous call of its session, if the two touch; else NONE */
    uint32_t previous;
    uint32_t next;
    uint16_t twins; /* at least this many calls after it follow one another from it, with the same start */
    bool followed;  /* some call follows it */
    bool done;
};

/* The list is a ring through an extra call, calls[count]. */
struct agenda {
    struct call *calls;
    uint32_t count;
    /* From agenda_survey(): the remaining calls that no remaining call precedes, and the earliest return of any. */
    uint32_t *free;
    uint32_t free_count;
    int64_t deadline;
};

/* Makes a call of each of the ascending `events` that is not NONE. Its subject is its index there. */
bool glv_agenda_create(struct agenda *agenda, struct pool *pool, const struct object *object, const uint32_t *events,
                       uint32_t count);

static inline uint32_t agenda_first(const struct agenda *agenda)
{
    return agenda->calls[agenda->count].next;
}

static inline void agenda_remove(struct agenda *agenda, uint32_t index)
{
    struct call *call = &agenda->calls[index];
    agenda->calls[call->previous].next = call->next;
    agenda->calls[call->next].previous = call->previous;
    call->done = true;
}

/* Undoes the latest removal that still stands. */
static inline void agenda_restore(struct agenda *agenda, uint32_t index)
{
    struct call *call = &agenda->calls[index];
    agenda->calls[call->previous].next = agenda->calls[call->next].previous = index;
    call->done = false;
}

/* Returns how many calls it looked at. */
static inline uint32_t agenda_survey(struct agenda *agenda)
{
    const struct call *calls = agenda->calls;
    int64_t deadline = INT64_MAX;
    uint32_t seen = 0;
    uint32_t count = 0;
    for (uint32_t at = agenda_first(agenda); at != agenda->count && calls[at].stime <= deadline; at = calls[at].next) {
        deadline = earlier(deadline, calls[at].rtime);
        if (calls[at].follows == NONE || calls[calls[at].follows].done)
            agenda->free[count++] = at;
        at += calls[at].twins;
        seen++;
    }
    agenda->free_count = count;
    agenda->deadline = deadline;
    return seen;
}

#endif
