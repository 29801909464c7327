/* The history up to one instant, in order of start time, read from logs that may still be growing.
 *
 * It holds the calls that had begun by the instant; those that had not returned by then are pending. Nothing that a
 * returned call saw can be missing: a call is published before it first touches shared memory, and the logs are read
 * after the instant. A call that has read its start time but is not published has done nothing yet, and one whose
 * return is not published is its log's last, so it too may stand as pending. */
#ifndef GLV_LOG_CUT_H
#define GLV_LOG_CUT_H

#include "log/log.h"

struct cut {
    int64_t instant; /* like all times here, since the recorder was created */
    struct reader *readers;
    struct reader **heap; /* those with calls left, the earliest on top */
    size_t count, mapped;
};

struct datum {
    enum form form;
    int64_t integer;
    const char *json;
};

struct call {
    int64_t proc;
    glv_kind kind;
    struct site site;
    struct datum ival, oval;
    int64_t stime, rtime;
    bool pending, unknown;
};

/* 0, or the error that a log met, or ENOMEM. */
int glv_cut_open(struct cut *cut, glv_recorder *recorder);
/* False at the end. */
bool glv_cut_next(struct cut *cut, struct call *call);
void glv_cut_close(struct cut *cut);

#endif
