/* What this process may use. */
#ifndef GLV_CLI_MACHINE_H
#define GLV_CLI_MACHINE_H

#include <stdbool.h>
#include <stddef.h>

/* Those that it may run on, within its cgroup's quota. */
unsigned available_cores(void);
/* Most of the least of: the machine's available memory, the cgroup's limit, and the process's own limits. */
size_t default_max_memory(void);
/* Bytes in use that no file backs; 0 if the system does not say. */
size_t resident_memory(void);
/* Whether resident_memory() is above `bytes`, even after what has been freed is handed back to the system. */
bool holds_more_than(size_t bytes);
void tune_allocator(void);

#endif
