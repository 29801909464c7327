/* The limits that Linux's control groups, of version 1 or 2, put on this process. Each is the tightest of its own group
 * and of those above it, and UINT64_MAX if there is none. */
#ifndef GLV_CLI_CGROUP_H
#define GLV_CLI_CGROUP_H

#include <stdint.h>

/* `root` goes before /proc and /sys, and is empty but in tests. */

/* In bytes. memory.high counts too: beyond it the kernel slows a process to a crawl. */
uint64_t cgroup_memory(const char *root);
/* The quota of processor time, rounded up to whole cores. */
uint64_t cgroup_cores(const char *root);

enum { SMALL_FILE = 4096 };

/* The start of a file of /proc or /sys; empty if it cannot be read. */
char *read_small_file(const char *path, char text[SMALL_FILE]);

#endif
