#include "cli/cgroup.h"

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *read_small_file(const char *path, char text[SMALL_FILE])
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = descriptor < 0 ? 0 : read(descriptor, text, SMALL_FILE - 1);
    if (descriptor >= 0)
        close(descriptor);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* The setting's word at this position, as a number. UINT64_MAX for "max", for -1, and if it is absent. */
static uint64_t setting(const char *group, const char *name, int position)
{
    char path[PATH_MAX];
    char text[SMALL_FILE];
    if (snprintf(path, sizeof path, "%s/%s", group, name) >= (int)sizeof path)
        return UINT64_MAX;
    const char *word = read_small_file(path, text);
    while (word && position-- > 0)
        word = strchr(word, ' ');
    char *end = NULL;
    long long number = word ? strtoll(word, &end, 10) : -1;
    return end == word || number < 0 ? UINT64_MAX : (uint64_t)number;
}

static uint64_t memory_of(const char *group)
{
    return least(least(setting(group, "memory.max", 0), setting(group, "memory.high", 0)),
                 setting(group, "memory.limit_in_bytes", 0));
}

static uint64_t cores_of(const char *group)
{
    uint64_t quota = least(setting(group, "cpu.max", 0), setting(group, "cpu.cfs_quota_us", 0));
    uint64_t period = least(setting(group, "cpu.max", 1), setting(group, "cpu.cfs_period_us", 0));
    return quota == UINT64_MAX || period == UINT64_MAX || !quota || !period ? UINT64_MAX : (quota - 1) / period + 1;
}

static bool lists(const char *controllers, const char *controller)
{
    size_t length = strlen(controller);
    for (const char *at = controllers; at; at = strchr(at, ',') ? strchr(at, ',') + 1 : NULL) {
        if (strncmp(at, controller, length) == 0 && (at[length] == ',' || !at[length]))
            return true;
    }
    return false;
}

/* A line of /proc/self/cgroup is "4:cpu,cpuacct:/a/b" in version 1, and "0::/a/b" in version 2. A container may see
 * its own group at the top of the tree while the line gives the host's path; the walk upwards finds that too. */
static uint64_t tightest(const char *root, const char *controller, uint64_t (*limit_of)(const char *group))
{
    char path[PATH_MAX];
    char lines[SMALL_FILE];
    uint64_t limit = UINT64_MAX;
    (void)snprintf(path, sizeof path, "%s/proc/self/cgroup", root);
    char *rest = read_small_file(path, lines);
    for (char *line; (line = strsep(&rest, "\n"));) {
        strsep(&line, ":");
        const char *controllers = strsep(&line, ":");
        if (!line || (*controllers && !lists(controllers, controller)))
            continue;
        for (char *end = line + strlen(line); end; end = strrchr(line, '/')) {
            *end = '\0';
            if (snprintf(path, sizeof path, "%s/sys/fs/cgroup/%s%s", root, *controllers ? controller : "", line) <
                (int)sizeof path)
                limit = least(limit, limit_of(path));
        }
    }
    return limit;
}

uint64_t cgroup_memory(const char *root)
{
    return tightest(root, "memory", memory_of);
}

uint64_t cgroup_cores(const char *root)
{
    return tightest(root, "cpu", cores_of);
}
