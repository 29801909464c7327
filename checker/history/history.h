/* A whole trace, checked for well-formedness and split into objects. */
#ifndef GLV_HISTORY_HISTORY_H
#define GLV_HISTORY_HISTORY_H

#include "history/clock.h"
#include "history/lines.h"
#include "models/model.h"

/* Why a history could not be read or built. */
struct fault {
    enum stop stop;    /* a limit was reached, which makes the verdict unknown; STOP_NONE for bad input */
    uint64_t line;     /* from 1; 0 if no line is to blame */
    const char *file;  /* of that line, if several files were joined */
    bool misnamed;     /* --rename may be the cure */
    char message[512]; /* the cause and the cure, without file and line; safe on a terminal */
};

/* A place is a line's number, with the number of its file above it if several files are joined. While a history is
 * being read, every `line` is a place. */
enum { LINE_BITS = 40 };

static inline uint64_t line_of_place(uint64_t place)
{
    return place & ((UINT64_C(1) << LINE_BITS) - 1);
}

enum { MOST_WARNINGS = 12 };

/* A sign that the file was meant otherwise than it reads. */
struct warning {
    const void *kind;
    const char *message; /* with the place and the cure; safe on a terminal */
};

/* A Jepsen entry that is no event. Its times are on the events' scale. */
struct aside {
    enum { ASIDE_ANNOTATION, ASIDE_FAILED_CALL } what;
    uint64_t line; /* a place */
    int64_t stime;
    int64_t rtime;
    atom process;
    atom object; /* of a failed call */
    atom method; /* a string */
    atom value;
};

struct history {
    struct pool pool;
    struct values values;
    struct object *objects; /* in order of first appearance; none is empty */
    uint32_t object_count;
    uint32_t event_count;   /* of the whole file, whatever the shard */
    bool jepsen;            /* unless files are joined, time is position in the file */
    uint32_t checked;       /* how many of the objects' events have a result that is checked */
    uint32_t skipped_reads; /* nil reads that are not checked */
    VECTOR(struct aside) asides;
    struct warning warnings[MOST_WARNINGS]; /* the first of each kind */
    uint32_t warning_count;
    const char *const *files; /* those that were joined, or NULL */
    double first_time;        /* the span of a Jepsen history's :time, if it has one; otherwise both are 0 */
    double last_time;
    VECTOR(double) entry_times; /* each entry's :time, at LEVEL_EVENTUAL, if the clients' entries have one */

    /* What the functions below answer from. */
    struct lines event_lines;
    struct lines entry_lines; /* of a Jepsen history, by time */
    VECTOR(atom) process_names;
    enum time_form time_form;
};

/* The line on which the event with this id starts; 0 in a history built in memory. */
uint64_t glv_history_line(const struct history *history, uint32_t id);
uint64_t glv_history_place(const struct history *history, uint32_t id);
/* The file of a place if files were joined, and else `otherwise`. */
const char *glv_history_file(const struct history *history, uint64_t place, const char *otherwise);
/* The name that the trace gives to event->proc; ATOM_NULL if it gives none. */
atom glv_history_process(const struct history *history, uint32_t proc);
/* An event's stime or rtime, as the user would recognise it. */
void glv_history_time(const struct history *history, int64_t time, struct text *text);
void glv_history_release(struct history *history);

#endif
