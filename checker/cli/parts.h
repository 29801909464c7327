/* Files that are checked one by one may be the parts of one run, such as one for each thread. That shows in that they
 * call the same object at the same time, and either no process is in two of them, or that time is the time of day, so
 * that the overlap is no accident of runs that each start near 0. */
#ifndef GLV_CLI_PARTS_H
#define GLV_CLI_PARTS_H

#include "history/history.h"

/* What is kept of one file. All zeros says nothing of it. */
struct footprint {
    bool known;
    bool nameless; /* it names no process, and its calls follow one another as one thread's do */
    double first_time;
    double last_time;
    VECTOR(uint64_t) processes; /* hashes of their names */
    VECTOR(uint64_t) objects;
};

void take_footprint(const struct history *history, struct pool *pool, struct footprint *footprint);

/* Start from all zeros, and release the pool. */
struct parts {
    struct budget budget;
    struct pool pool;
    struct table processes;
    struct table objects; /* to the last file that had each */
    VECTOR(struct part) files;
    bool separate;      /* they are runs of their own */
    bool share_process; /* by its name, as where each host numbers its threads from 0 */
    bool own_clocks;    /* some file's times are not the time of day */
    const char *overlapping[2];
};

void note_part(struct parts *parts, const struct footprint *footprint, const char *file);
/* Whether it warned. */
bool warn_of_parts(const struct parts *parts);

#endif
