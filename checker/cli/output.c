#include "cli/output.h"

#include "base/text.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40 };

bool complain(const char *format, ...)
{
    char raw[2 * PATH_MAX];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(raw, sizeof raw, format, arguments); // NOLINT(clang-analyzer-valist.Uninitialized)
    va_end(arguments);
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct text safe = text_of(&pool);
    glv_text_escaped(&safe, raw, strlen(raw));
    (void)fprintf(stderr, "glv-check: %s\n", safe.failed ? "out of memory" : text_string(&safe));
    glv_pool_release(&pool);
    return false;
}

void guard_standard_streams(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0)
            (void)open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
}

bool flush_standard_output(void)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) || complain("cannot write to standard output: %s", strerror(errno));
}

bool is_terminal(int descriptor)
{
    const char *terminal = getenv("TERM");
    return isatty(descriptor) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool is_standard_output(const char *path)
{
    struct stat file, output;
    return path && (strcmp(path, "-") == 0 || (stat(path, &file) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
                                               same_file(&file, &output) && !S_ISCHR(file.st_mode)));
}

static bool is_history_in(const char *folder, const struct stat *file)
{
    DIR *entries = opendir(folder);
    bool found = false;
    for (const struct dirent *entry; entries && !found && (entry = readdir(entries));) {
        struct stat other;
        found = (strncmp(entry->d_name, "history", strlen("history")) == 0 || strstr(entry->d_name, "jepsen.log")) &&
                fstatat(dirfd(entries), entry->d_name, &other, 0) == 0 && same_file(file, &other);
    }
    if (entries)
        closedir(entries);
    return found;
}

static bool is_input(const char *input, const struct stat *file)
{
    struct stat other;
    if (!input || (strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &other) : stat(input, &other)) != 0)
        return false;
    return S_ISDIR(other.st_mode) ? is_history_in(input, file) : same_file(file, &other);
}

static size_t folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

/* Puts `name` in place of all but the first `kept` bytes of the path. */
static bool replace_ending(char path[PATH_MAX], size_t kept, const char *name)
{
    if (kept + strlen(name) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return false;
    }
    memcpy(path + kept, name, strlen(name) + 1);
    return true;
}

/* Where a file written to `path` would be: a symbolic link is followed, even to nothing, and so is never replaced. */
static bool resolve(const char *path, char target[PATH_MAX])
{
    char link[PATH_MAX];
    if (!replace_ending(target, 0, path))
        return false;
    for (int hops = 0; hops < MAX_LINKS; hops++) {
        ssize_t length = readlink(target, link, sizeof link - 1);
        if (length < 0)
            return errno == EINVAL || errno == ENOENT;
        link[length] = '\0';
        if (!replace_ending(target, link[0] == '/' ? 0 : folder_length(target), link))
            return false;
    }
    errno = ELOOP;
    return false;
}

/* A file that may not exist yet. */
struct place {
    char target[PATH_MAX];
    struct stat folder;
};

static bool find_place(const char *path, struct place *place)
{
    char folder[PATH_MAX];
    return resolve(path, place->target) && replace_ending(folder, 0, place->target) &&
           replace_ending(folder, folder_length(folder), ".") && stat(folder, &place->folder) == 0 &&
           access(folder, W_OK | X_OK) == 0;
}

static bool cannot_write(const char *path)
{
    return complain("cannot write %s: %s", path, strerror(errno));
}

static bool is_safe(const struct options *options, const char *path, struct place *place)
{
    struct stat file;
    if (!path || strcmp(path, "-") == 0)
        return true;
    if (stat(path, &file) == 0) {
        errno = EISDIR;
        if (S_ISDIR(file.st_mode) || access(path, W_OK) != 0)
            return cannot_write(path);
        if (!S_ISREG(file.st_mode))
            return true;
        bool read = is_input(options->model_path, &file);
        for (size_t i = 0; i < options->file_count; i++)
            read = read || is_input(options->files[i], &file);
        if (read)
            return complain("will not write over the input %s", path);
    }
    return find_place(path, place) || cannot_write(path);
}

static bool are_one(const struct place *a, const struct place *b)
{
    return *a->target && *b->target && same_file(&a->folder, &b->folder) &&
           strcmp(a->target + folder_length(a->target), b->target + folder_length(b->target)) == 0;
}

bool outputs_are_safe(const struct options *options)
{
    static const char *const names[] = {"witness", "proof", "html"};
    const char *paths[] = {options->witness, options->proof, options->html};
    struct place places[3];
    int streams = options->json;
    for (size_t i = 0; i < 3; i++) {
        *places[i].target = '\0';
        if (!is_safe(options, paths[i], &places[i]))
            return false;
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (are_one(&places[earlier], &places[i]))
                return complain("--%s and --%s name the same file", names[earlier], names[i]);
        }
        streams += is_standard_output(paths[i]);
    }
    return streams < 2 || complain("only one of --json, --witness, --proof and --html can go to standard output");
}

/* Closes the descriptor. */
static bool write_all(int descriptor, const char *bytes, size_t length, bool durable)
{
    ssize_t written = 0;
    while (length && (written = write(descriptor, bytes, length)) > 0) {
        bytes += written;
        length -= (size_t)written;
    }
    if (written >= 0 && !length && (!durable || fdatasync(descriptor) == 0 || errno == EINVAL))
        return close(descriptor) == 0;
    int cause = errno;
    close(descriptor);
    errno = cause;
    return false;
}

static mode_t usual_mode(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static bool replace_file(const char *path, mode_t mode, const char *bytes, size_t length)
{
    char target[PATH_MAX], draft[PATH_MAX];
    if (!resolve(path, target) || !replace_ending(draft, 0, target) ||
        !replace_ending(draft, folder_length(draft), ".glv-check-XXXXXX"))
        return false;
    int descriptor = mkstemp(draft);
    if (descriptor < 0)
        return false;
    (void)fchmod(descriptor, mode); /* some file systems have no modes */
    if (write_all(descriptor, bytes, length, true) && rename(draft, target) == 0)
        return true;
    int cause = errno;
    unlink(draft);
    errno = cause;
    return false;
}

bool write_output(const char *path, const char *bytes, size_t length)
{
    if (is_standard_output(path))
        return write_all(dup(STDOUT_FILENO), bytes, length, false) || cannot_write("to standard output");
    struct stat file;
    bool exists = stat(path, &file) == 0;
    if (!exists || S_ISREG(file.st_mode))
        return replace_file(path, exists ? file.st_mode & 0777 : usual_mode(), bytes, length) || cannot_write(path);
    int descriptor = open(path, O_WRONLY);
    return (descriptor >= 0 && write_all(descriptor, bytes, length, false)) || cannot_write(path);
}
