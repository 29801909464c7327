/* One line on a terminal's standard error, which says how a long check is going. */
#ifndef GLV_CLI_PROGRESS_H
#define GLV_CLI_PROGRESS_H

#include "cli/workers.h"

enum { PROGRESS_WIDTH = 128 };

/* With the workers' lock held. */
void progress_describe(const struct workers *workers, const struct task *task, char line[PROGRESS_WIDTH]);
/* An empty line clears what was shown. */
void progress_show(const char *line);

#endif
