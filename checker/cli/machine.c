#include "cli/machine.h"

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* Most of a sanitized program's memory is the sanitizer's. */
#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || __has_feature(address_sanitizer) || \
    __has_feature(thread_sanitizer)
#define SANITIZED true
#else
#define SANITIZED false
#endif

enum { SMALL_FILE = 4096 };

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* Empty if the file cannot be read. */
static char *read_start(const char *path, char text[SMALL_FILE])
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = descriptor < 0 ? 0 : read(descriptor, text, SMALL_FILE - 1);
    if (descriptor >= 0)
        close(descriptor);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

/* The number that follows `label` in the file, times `unit`; UINT64_MAX if there is none. */
static uint64_t number_in(const char *path, const char *label, uint64_t unit)
{
    char text[SMALL_FILE];
    const char *at = strstr(read_start(path, text), label);
    if (!at)
        return UINT64_MAX;
    char *end;
    uint64_t number = strtoull(at + strlen(label), &end, 10);
    return end == at + strlen(label) ? UINT64_MAX : number * unit;
}

/* The tightest limit on the group that follows `label` in /proc/self/cgroup, or on any group above it. */
static uint64_t cgroup_limit(const char *label, const char *root, const char *setting)
{
    char groups[SMALL_FILE];
    char *group = strstr(read_start("/proc/self/cgroup", groups), label);
    if (!group)
        return UINT64_MAX;
    group += strlen(label);
    uint64_t limit = UINT64_MAX;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[PATH_MAX + SMALL_FILE];
        (void)snprintf(path, sizeof path, "%s%s/%s", root, group, setting);
        limit = least(limit, number_in(path, "", 1));
    }
    return limit;
}

static uint64_t process_limit(void)
{
    struct rlimit space, data;
    if (getrlimit(RLIMIT_AS, &space) != 0 || getrlimit(RLIMIT_DATA, &data) != 0)
        return UINT64_MAX;
    uint64_t limit = least(space.rlim_cur, data.rlim_cur);
    return limit == RLIM_INFINITY ? UINT64_MAX : limit;
}

size_t default_max_memory(void)
{
    uint64_t limit = number_in("/proc/meminfo", "MemAvailable:", 1024);
    long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0)
        limit = least(limit, (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE));
    limit = least(limit, cgroup_limit("0::", "/sys/fs/cgroup", "memory.max"));
    limit = least(limit, cgroup_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
    limit = least(limit, process_limit());
    return (size_t)least(limit / 5 * 4 + 1, SIZE_MAX / 2);
}

size_t resident_memory(void)
{
    char text[SMALL_FILE];
    char *at = read_start("/proc/self/statm", text);
    size_t pages[3]; /* mapped, resident, and of those backed by files */
    for (size_t i = 0; i < 3; i++)
        pages[i] = strtoul(at, &at, 10);
    return pages[1] > pages[2] ? (pages[1] - pages[2]) * (size_t)sysconf(_SC_PAGESIZE) : 0;
}

bool holds_more_than(size_t bytes)
{
    if (SANITIZED || resident_memory() <= bytes)
        return false;
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    return resident_memory() > bytes;
}

unsigned available_cores(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

void tune_allocator(void)
{
#ifdef __GLIBC__
    /* An arena for each thread reserves 64 MB of address space, which a limit on that cannot spare. */
    if (process_limit() != UINT64_MAX)
        mallopt(M_ARENA_MAX, 1);
#endif
}
