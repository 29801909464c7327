/* Files are read, not mapped: mapped pages would count as the checker's memory, and a file that shrinks would kill it.
 */
#include "read/source.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WAIT_MILLISECONDS = 50, PIPE_BYTES = 1 << 20 };

struct file {
    struct source source;
    int descriptor;
    bool owned;
    bool regular;
};

static bool complain(struct fault *fault, const char *action)
{
    if (errno == ENOMEM)
        return no_memory(fault);
    return FAIL(fault, 0, "cannot %s the file: %s", action, strerror(errno));
}

static size_t read_file(struct source *source, char *out, size_t room)
{
    struct file *file = (struct file *)source;
    do {
        struct pollfd wanted = {.fd = file->descriptor, .events = POLLIN};
        int ready = file->regular ? 1 : poll(&wanted, 1, WAIT_MILLISECONDS);
        ssize_t length = ready > 0 ? read(file->descriptor, out, room) : -1;
        if (length >= 0)
            return (size_t)length;
        if (ready && errno != EINTR && errno != EAGAIN)
            return complain(source->fault, "read");
    } while (glv_in_time(source->pool->budget, source->fault));
    return 0;
}

static void close_file(void *memory)
{
    const struct file *file = memory;
    if (file->owned)
        close(file->descriptor);
}

/* Without O_NONBLOCK, opening a named pipe would wait for its writer beyond any deadline. */
static int open_at(int folder, const char *path)
{
    return openat(folder, path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
}

static bool enter_store(struct file *file)
{
    static const char *const names[] = {"history.edn",     "history.edn.gz", "history.json",
                                        "history.json.gz", "history.txt",    "history.txt.gz"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        int inner = open_at(file->descriptor, names[i]);
        if (inner < 0 && errno == ENOENT)
            continue;
        if (inner < 0)
            return FAIL(file->source.fault, 0, "cannot open the folder's %s: %s", names[i], strerror(errno));
        close_file(file);
        file->descriptor = inner;
        file->owned = true;
        return true;
    }
    bool has_runs = faccessat(file->descriptor, "latest", F_OK, 0) == 0;
    return FAIL(file->source.fault, 0, "the folder holds no history.edn, history.json or history.txt; %s",
                has_runs ? "give the folder of one run, such as its \"latest\""
                         : "give a file, or the folder of one Jepsen run");
}

static bool open_file(struct file *file, const char *path)
{
    bool piped = strcmp(path, "-") == 0;
    file->descriptor = piped ? STDIN_FILENO : open_at(AT_FDCWD, path);
    file->owned = !piped && file->descriptor >= 0;
    struct stat status;
    if (file->descriptor < 0 || fstat(file->descriptor, &status) != 0)
        return complain(file->source.fault, "open");
    if (S_ISDIR(status.st_mode)) {
        if (!enter_store(file))
            return false;
        if (fstat(file->descriptor, &status) != 0)
            return complain(file->source.fault, "open");
    }
    file->regular = S_ISREG(status.st_mode);
    file->source.size = file->regular ? (uint64_t)status.st_size : 0;
#ifdef F_SETPIPE_SZ
    if (S_ISFIFO(status.st_mode))
        (void)fcntl(file->descriptor, F_SETPIPE_SZ, PIPE_BYTES); /* only to switch tasks less often */
#endif
    return true;
}

struct source *glv_source_of_path(const char *path, struct pool *pool, struct fault *fault)
{
    struct file *file = glv_stage_new(pool, fault, sizeof *file, read_file);
    if (!file)
        return NULL;
    glv_finish_with(file, close_file);
    return open_file(file, path) ? &file->source : NULL;
}
