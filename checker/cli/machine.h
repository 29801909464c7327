/* What this process may use. */
#ifndef GLV_CLI_MACHINE_H
#define GLV_CLI_MACHINE_H

#include <stddef.h>

unsigned available_cores(void);
/* Most of the least of: the machine's available memory, the cgroup's limit, and the process's own limits. */
size_t default_max_memory(void);
/* Bytes in use that no file backs; 0 if the system does not say. */
size_t resident_memory(void);
void tune_allocator(void);
/* Hands memory that has been freed back to the system. */
void trim_allocator(void);

#endif
