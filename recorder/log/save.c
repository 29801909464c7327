/* Writes a trace beside its destination, and renames it into place. Everything here is safe in a signal handler. */
#include "log/clock.h"
#include "log/json.h"
#include "log/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LINKS_MOST = 40, ATTEMPTS = 100 };

/* Too large for a signal stack. */
struct paths {
    char target[PATH_MAX];
    char other[PATH_MAX + 64];
};

static size_t folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

/* Follows symbolic links, dangling ones too, so that it is their target that gets replaced. */
static int resolve(struct paths *paths, const char *path)
{
    size_t length = strlen(path);
    if (length >= PATH_MAX)
        return ENAMETOOLONG;
    memcpy(paths->target, path, length + 1);
    for (int i = 0; i < LINKS_MOST; i++) {
        ssize_t link = readlink(paths->target, paths->other, PATH_MAX);
        if (link < 0)
            return 0;
        size_t kept = paths->other[0] == '/' ? 0 : folder_length(paths->target);
        if (kept + (size_t)link >= PATH_MAX)
            return ENAMETOOLONG;
        *json_raw(paths->target + kept, paths->other, (size_t)link) = '\0';
    }
    return ELOOP;
}

static int write_and_close(glv_recorder *recorder, int descriptor)
{
    int error = glv_recorder_write(recorder, descriptor);
    return close(descriptor) != 0 && !error ? errno : error;
}

/* mkstemp() is not for signal handlers, and would ignore the umask. */
static int create_beside(struct paths *paths)
{
    char *stem = JSON_LITERAL(json_raw(paths->other, paths->target, folder_length(paths->target)), ".glv-record-");
    for (int i = 0; i < ATTEMPTS; i++) {
        *glv_json_integer(stem, clock_now() + i) = '\0';
        int descriptor = open(paths->other, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
    }
    return -1;
}

static int replace(glv_recorder *recorder, struct paths *paths, const struct stat *old)
{
    if (old && access(paths->target, W_OK) != 0)
        return errno;
    int descriptor = create_beside(paths);
    if (descriptor < 0)
        return errno;
    if (old)
        (void)fchmod(descriptor, old->st_mode & 0777); /* some file systems have no modes */
    int error = write_and_close(recorder, descriptor);
    if (!error && rename(paths->other, paths->target) != 0)
        error = errno;
    if (error)
        unlink(paths->other);
    return error;
}

static int save(glv_recorder *recorder, struct paths *paths, const char *path)
{
    int error = resolve(paths, path);
    if (error)
        return error;
    struct stat old;
    if (stat(path, &old) != 0)
        return errno == ENOENT && *path ? replace(recorder, paths, NULL) : errno;
    if (S_ISREG(old.st_mode) && access(paths->target, F_OK) == 0)
        return replace(recorder, paths, &old);
    /* A pipe, a device, or a file that has no name but /dev/fd/N. */
    int descriptor = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC);
    return descriptor < 0 ? errno : write_and_close(recorder, descriptor);
}

int glv_recorder_save(glv_recorder *recorder, const char *path)
{
    struct paths *paths = glv_map(sizeof *paths);
    if (!paths)
        return ENOMEM;
    int error = save(recorder, paths, path);
    munmap(paths, sizeof *paths);
    return error;
}
