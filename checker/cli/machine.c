#include "cli/machine.h"

#include "cli/cgroup.h"
#include <sched.h>
#include <stdint.h>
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

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* The number that follows `label` in the file, times `unit`; UINT64_MAX if there is none. */
static uint64_t number_in(const char *path, const char *label, uint64_t unit)
{
    char text[SMALL_FILE];
    const char *at = strstr(read_small_file(path, text), label);
    if (!at)
        return UINT64_MAX;
    char *end;
    uint64_t number = strtoull(at + strlen(label), &end, 10);
    return end == at + strlen(label) ? UINT64_MAX : number * unit;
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
    limit = least(limit, cgroup_memory(""));
    limit = least(limit, process_limit());
    return (size_t)least(limit / 5 * 4 + 1, SIZE_MAX / 2);
}

size_t resident_memory(void)
{
    char text[SMALL_FILE];
    char *at = read_small_file("/proc/self/statm", text);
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

static unsigned allowed_cores(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

unsigned available_cores(void)
{
    return (unsigned)least(allowed_cores(), cgroup_cores(""));
}

void tune_allocator(void)
{
#ifdef __GLIBC__
    /* An arena for each thread reserves 64 MB of address space, which a limit on that cannot spare. */
    if (process_limit() != UINT64_MAX)
        mallopt(M_ARENA_MAX, 1);
#endif
}
