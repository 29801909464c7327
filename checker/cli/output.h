/* Where glv-check's words and files go. */
#ifndef GLV_CLI_OUTPUT_H
#define GLV_CLI_OUTPUT_H

#include "cli/options.h"

/* A line on standard error, with users' text made safe for a terminal. Returns false. */
__attribute__((format(printf, 1, 2))) bool complain(const char *format, ...);

/* Keeps a closed standard stream closed in effect, without leaving its number for the next file that is opened. */
void guard_standard_streams(void);
/* False, after complaining, if anything written to standard output was lost. */
bool flush_standard_output(void);
bool is_terminal(int descriptor);
bool is_standard_output(const char *path);

/* Before any work: false, after complaining, if an output would replace an input or cannot be written. */
bool outputs_are_safe(const struct options *options);
/* A regular file is replaced whole or not at all. False after complaining. */
bool write_output(const char *path, const char *bytes, size_t length);

#endif
