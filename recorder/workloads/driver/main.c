/* glv-record: the library on real threads. */
#include "workloads/driver/arguments.h"
#include "workloads/driver/supervise.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

/* So that a mistyped path does not cost a long run. The write itself finds whatever this misses. */
static bool can_write(const char *path)
{
    if (!path || access(path, W_OK) == 0)
        return true;
    if (errno == ENOENT) {
        char folder[PATH_MAX];
        snprintf(folder, sizeof folder, "%s", path);
        if (access(dirname(folder), W_OK) == 0)
            return true;
    }
    complain("cannot write the trace to %s: %s", path, strerror(errno));
    return false;
}

static bool write_trace(const struct run *run)
{
    const char *path = run->settings.output;
    int error = path ? glv_recorder_save(run->recorder, path) : glv_recorder_write(run->recorder, STDOUT_FILENO);
    if (!error && !path && close(STDOUT_FILENO) != 0)
        error = errno;
    if (error)
        complain("cannot write the trace to %s: %s", path ? path : "standard output", strerror(error));
    return !error;
}

static enum status end_early(const struct run *run, struct outcome outcome)
{
    const char *name = run->workload->name;
    if (outcome.ending == FAILED) {
        complain("cannot run %s: %s", name, strerror(outcome.cause));
        return STATUS_ERROR;
    }
    bool written = write_trace(run);
    const char *rest = written ? "; the trace ends there, with the open calls pending" : "";
    if (outcome.ending == HUNG)
        complain("%s hung: no event for %g seconds%s", name, run->settings.stall, rest);
    else
        complain("%s %s (%s)%s", name, outcome.ending == CRASHED ? "crashed" : "was interrupted",
                 strsignal(outcome.cause), rest);
    return written ? STATUS_WORKLOAD : STATUS_ERROR;
}

/* The trace comes first, since it is wanted most when taking the object apart would crash. */
static enum status end_normally(struct run *run)
{
    bool written = write_trace(run);
    const char *wrong = run->workload->finish(run);
    if (wrong)
        complain("%s: %s", run->workload->name, wrong);
    glv_recorder_destroy(run->recorder);
    return !written ? STATUS_ERROR : wrong ? STATUS_WORKLOAD : STATUS_OK;
}

int main(int count, char **arguments)
{
    struct run run = {0};
    enum status status;
    if (!arguments_parse(count, arguments, &run, &status))
        return (int)status;
    if (!can_write(run.settings.output))
        return STATUS_ERROR;
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then an error like a full disk */

    run.recorder = glv_recorder_create();
    bool ready = run.recorder && run.workload->create(&run);
    struct outcome outcome = ready ? supervise(&run) : (struct outcome){FAILED, errno};
    status = outcome.ending == FINISHED ? end_normally(&run) : end_early(&run, outcome);
    if (status != STATUS_ERROR)
        supervise_honour_interrupt();
    if (outcome.ending != FINISHED)
        _exit((int)status);
    return (int)status;
}
