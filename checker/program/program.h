/* A model that is a program of the user's, in any language; docs/models.md has the protocol.
 *
 *   child.c     runs it, and exchanges lines with it
 *   protocol.c  words the requests, and reads its first line and its answers
 *   memo.c      remembers the answers
 *   failure.c   says what went wrong
 *   model.c     dresses all that as a struct model
 *
 * Once the program has failed, every callback of its model says that memory was refused, which stops whatever called
 * it. So ask glv_program_failure() before believing any result. The process must ignore SIGPIPE. */
#ifndef GLV_PROGRAM_PROGRAM_H
#define GLV_PROGRAM_PROGRAM_H

#include "history/history.h"

struct program;

struct program_failure {
    struct fault fault;  /* its stop is set if a limit was reached, and the program is not to blame */
    const char *details; /* the request, the answer and its standard error, in lines that are safe on a terminal */
};

/* Starts it and reads its first line. It ends with the calling thread at the latest. NULL if memory is refused. */
struct program *glv_program_start(const char *path, struct budget *budget);
/* NULL if it has failed. The model serves the objects of one history, from any number of threads. */
const struct model *glv_program_model(const struct program *program);
/* Ends its input, and so the program. Anything more that it prints is a failure. If its answers led to a `violation`,
 * it is first tested for contradictions, for which the history must still exist. */
void glv_program_finish(struct program *program, bool violation);
/* NULL if there is none. */
const struct program_failure *glv_program_failure(const struct program *program);
/* The pools that hold its model's states may be released later. NULL is ignored. */
void glv_program_free(struct program *program);

#endif
