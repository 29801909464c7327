/* Checks all files of a command. */
#ifndef GLV_CLI_WATCH_H
#define GLV_CLI_WATCH_H

#include "cli/options.h"

/* Returns the exit status, or exits with it if a thread could not be stopped. */
int check_files(const struct options *options);

#endif
