#include "program/child.h"

#include "read/token.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)
#define TIME_TO_EXIT (100 * MILLISECOND)

enum { TICK_MILLISECONDS = 10, READ_SIZE = 1 << 16 };
enum { INPUT, OUTPUT, ERRORS, EXEC_ERRNO, PIPES };

static void shut(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

/* Other threads may hold any lock, so this makes system calls only. With a group of its own, whatever it starts can be
 * killed with it. */
static _Noreturn void become(const char *path, int pipes[PIPES][2], pid_t parent)
{
    sigset_t none;
    sigemptyset(&none);
    (void)signal(SIGPIPE, SIG_DFL);
    (void)signal(SIGXFSZ, SIG_DFL);
    if (setpgid(0, 0) == 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent &&
        sigprocmask(SIG_SETMASK, &none, NULL) == 0 && dup2(pipes[INPUT][0], STDIN_FILENO) >= 0 &&
        dup2(pipes[OUTPUT][1], STDOUT_FILENO) >= 0 && dup2(pipes[ERRORS][1], STDERR_FILENO) >= 0)
        execl(path, path, (char *)NULL);
    int error = errno;
    _exit(write(pipes[EXEC_ERRNO][1], &error, sizeof error) < 0 ? 126 : 127);
}

int glv_child_start(struct child *child, const char *path)
{
    int pipes[PIPES][2], made = 0, error = 0;
    while (made < PIPES && pipe2(pipes[made], O_CLOEXEC) == 0)
        made++;
    pid_t parent = getpid(), pid = made == PIPES ? fork() : -1;
    if (pid == 0)
        become(path, pipes, parent);
    error = pid < 0 ? errno : 0;
    for (int i = 0; i < made; i++) {
        shut(&pipes[i][i != INPUT]);
        if (pid < 0)
            shut(&pipes[i][i == INPUT]);
    }
    if (pid < 0)
        return error;
    while (read(pipes[EXEC_ERRNO][0], &error, sizeof error) < 0 && errno == EINTR)
        continue;
    shut(&pipes[EXEC_ERRNO][0]);
    child->pid = pid;
    child->input = pipes[INPUT][1];
    child->output = pipes[OUTPUT][0];
    child->errors = pipes[ERRORS][0];
    (void)fcntl(child->input, F_SETFL, O_NONBLOCK);
    if (error)
        glv_child_stop(child);
    return error;
}

static void hear_errors(struct child *child)
{
    char bytes[KEPT_ERRORS];
    ssize_t count = read(child->errors, bytes, sizeof bytes);
    if (count <= 0) {
        shut(&child->errors);
        return;
    }
    size_t room = KEPT_ERRORS - (size_t)count, kept = child->error_count < room ? child->error_count : room;
    memmove(child->last_errors, child->last_errors + child->error_count - kept, kept);
    memcpy(child->last_errors + kept, bytes, (size_t)count);
    child->error_count = kept + (size_t)count;
}

/* False if memory is refused. */
static bool hear_output(struct child *child)
{
    if (!RESERVE(child->pool, child->heard, child->heard.count + READ_SIZE + PADDING))
        return false;
    ssize_t count = read(child->output, child->heard.at + child->heard.count, READ_SIZE);
    if (count <= 0)
        shut(&child->output);
    else
        child->heard.count += (size_t)count;
    memset(child->heard.at + child->heard.count, 0, PADDING);
    return true;
}

enum news { NO_NEWS, NEWS, NO_ROOM };

/* Waits for a tick at most, and takes in what the child has printed. */
static enum news listen_to(struct child *child, bool sending, int milliseconds)
{
    struct pollfd ends[] = {
        {sending ? child->input : -1, POLLOUT, 0}, {child->output, POLLIN, 0}, {child->errors, POLLIN, 0}};
    if (poll(ends, 3, milliseconds) <= 0)
        return NO_NEWS;
    if (ends[ERRORS].revents)
        hear_errors(child);
    return !ends[OUTPUT].revents || hear_output(child) ? NEWS : NO_ROOM;
}

/* It is left a zombie, so that its group's number is not given to another. */
static bool has_exited(const struct child *child)
{
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)child->pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

/* When the time is up, the child is to blame only if this one answer has been long in coming. glv-check's own watch may
 * interrupt the check just before its deadline. */
static enum reply reply_at_stop(const struct child *child, int64_t asked)
{
    int64_t now = glv_now(), deadline = child->pool->budget->deadline;
    bool late = deadline && now + TIME_TO_EXIT >= deadline;
    return late && now - asked >= SECOND / 4 ? REPLY_SILENT : REPLY_STOPPED;
}

enum reply glv_child_ask(struct child *child, const char *request, size_t length)
{
    const struct budget *budget = child->pool->budget;
    int64_t asked = glv_now();
    child->heard.count = 0;
    for (size_t sent = 0;;) {
        if (glv_budget_poll(budget) != STOP_NONE)
            return reply_at_stop(child, asked);
        if (!budget->deadline && glv_now() - asked > PATIENCE_SECONDS * SECOND)
            return REPLY_SILENT;
        ssize_t count = sent < length ? write(child->input, request + sent, length - sent) : 0;
        if (count < 0 && errno == EPIPE)
            return REPLY_ENDED;
        sent += count > 0 ? (size_t)count : 0;
        size_t old = child->heard.count;
        enum news news = listen_to(child, sent < length, TICK_MILLISECONDS);
        if (news == NO_ROOM)
            return REPLY_STOPPED;
        if (child->heard.count > old && memchr(child->heard.at + old, '\n', child->heard.count - old))
            return REPLY_LINE;
        if (child->heard.count > LONGEST_LINE)
            return REPLY_TOO_LONG;
        if (child->output < 0 || (news == NO_NEWS && has_exited(child)))
            return REPLY_ENDED;
    }
}

bool glv_child_stop(struct child *child)
{
    if (!child->pid)
        return false;
    shut(&child->input);
    bool exited = false;
    for (int64_t end = glv_now() + TIME_TO_EXIT; glv_now() < end && child->heard.count <= LONGEST_LINE;) {
        exited = has_exited(child);
        enum news news = listen_to(child, false, exited ? 0 : 1);
        if (news == NO_ROOM || (exited && news == NO_NEWS))
            break;
    }
    (void)kill(-child->pid, SIGKILL);
    (void)kill(child->pid, SIGKILL); /* it may have left its group */
    while (waitpid(child->pid, &child->status, 0) < 0 && errno == EINTR)
        continue;
    shut(&child->output);
    shut(&child->errors);
    child->pid = 0;
    return exited;
}
