/* The limits of control groups, in copies of /proc and /sys. */
#include "cli/cgroup.h"

#include <ftw.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <cmocka.h>

static int make_root(void **state)
{
    *state = strdup("cgroup-XXXXXX");
    return *state && mkdtemp(*state) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *position)
{
    (void)status, (void)type, (void)position;
    return remove(path);
}

static int remove_root(void **state)
{
    int status = nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return status;
}

static void put(const char *root, const char *name, const char *text)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        (void)mkdir(path, 0700);
    }
    FILE *file = fopen(path, "w");
    assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void version_2(void **state)
{
    const char *root = *state;
    assert_true(cgroup_memory(root) == UINT64_MAX && cgroup_cores(root) == UINT64_MAX);
    put(root, "proc/self/cgroup", "0::/a/b\n");
    put(root, "sys/fs/cgroup/a/b/memory.max", "max\n");
    put(root, "sys/fs/cgroup/a/b/cpu.max", "max 100000\n");
    assert_true(cgroup_memory(root) == UINT64_MAX && cgroup_cores(root) == UINT64_MAX);
    put(root, "sys/fs/cgroup/a/memory.max", "9000\n");
    put(root, "sys/fs/cgroup/a/cpu.max", "250000 100000\n");
    assert_int_equal(cgroup_memory(root), 9000);
    assert_int_equal(cgroup_cores(root), 3);
    put(root, "sys/fs/cgroup/a/b/memory.high", "7000\n");
    put(root, "sys/fs/cgroup/cpu.max", "10000 100000\n");
    assert_int_equal(cgroup_memory(root), 7000);
    assert_int_equal(cgroup_cores(root), 1);
}

static void version_1_in_a_container(void **state)
{
    const char *root = *state;
    put(root, "proc/self/cgroup", "12:cpuset:/other\n5:memory:/docker/1f\n4:cpuacct,cpu:/docker/1f\n0::/\n");
    put(root, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    put(root, "sys/fs/cgroup/cpu/cpu.cfs_period_us", "50000\n");
    put(root, "sys/fs/cgroup/cpu/other/cpu.cfs_quota_us", "50000\n");
    put(root, "sys/fs/cgroup/cpu/other/cpu.cfs_period_us", "50000\n");
    assert_true(cgroup_cores(root) == UINT64_MAX);
    put(root, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "200000\n");
    put(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "8000\n");
    assert_int_equal(cgroup_cores(root), 4);
    assert_int_equal(cgroup_memory(root), 8000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(version_2, make_root, remove_root),
        cmocka_unit_test_setup_teardown(version_1_in_a_container, make_root, remove_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
