/* A child process that answers each line with one line. */
#ifndef GLV_PROGRAM_CHILD_H
#define GLV_PROGRAM_CHILD_H

#include "base/text.h"
#include <sys/types.h>

enum { KEPT_ERRORS = 2048, LONGEST_LINE = 64 << 20, PATIENCE_SECONDS = 30 };

/* Start from all zeros but the pool. */
struct child {
    struct pool *pool;
    pid_t pid; /* also its process group; 0 if it does not run */
    int input, output, errors;
    int status;         /* as wait() gives it, once it is stopped */
    VECTOR(char) heard; /* what it printed since the last request, followed by PADDING zero bytes */
    char last_errors[KEPT_ERRORS];
    size_t error_count;
};

enum reply {
    REPLY_LINE,     /* `heard` holds at least one line */
    REPLY_ENDED,    /* it has exited, or closed its output */
    REPLY_SILENT,   /* it hangs */
    REPLY_TOO_LONG, /* for LONGEST_LINE */
    REPLY_STOPPED   /* the budget's time or memory is spent, through no fault of the child */
};

/* Without a shell or a search of PATH. Returns 0 or an errno. */
int glv_child_start(struct child *child, const char *path);
/* Sends the request, which may be empty, and waits until the budget's deadline, or else for PATIENCE_SECONDS. */
enum reply glv_child_ask(struct child *child, const char *request, size_t length);
/* Closes its input, gives it a moment to exit, and kills its whole group. Adds its last words to `heard`. Returns
 * whether it exited by itself. */
bool glv_child_stop(struct child *child);

#endif
