#include "cli/progress.h"

#include <sys/ioctl.h>
#include <unistd.h>

static void describe_phase(const struct progress *progress, char *words, size_t size)
{
    unsigned long events = atomic_load(&progress->events);
    unsigned long done = (unsigned long)atomic_load(&progress->settled) + atomic_load(&progress->current);
    int phase = atomic_load(&progress->phase);
    if (phase == PHASE_DECIDING)
        (void)snprintf(words, size, "searching, past %lu of %lu events", done < events ? done : events, events);
    else
        (void)snprintf(words, size, "%s", phase == PHASE_READING ? "reading" : "explaining");
}

void progress_describe(const struct workers *workers, const struct task *task, char line[PROGRESS_WIDTH])
{
    char file[48] = "";
    char phase[64];
    if (workers->count > 1)
        (void)snprintf(file, sizeof file, "file %u of %u: ", (unsigned)(task - workers->tasks) + 1,
                       (unsigned)workers->count);
    describe_phase(&task->result->progress, phase, sizeof phase);
    (void)snprintf(line, PROGRESS_WIDTH, "%s%s (%u s, %u MB)", file, phase,
                   (unsigned)((glv_now() - task->started) / 1000000000),
                   (unsigned)(atomic_load(&task->result->budget.used) >> 20));
}

void progress_show(const char *line)
{
    /* A line that wrapped could not be erased. */
    struct winsize window;
    int width = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col ? window.ws_col - 1 : PROGRESS_WIDTH;
    (void)fprintf(stderr, "\r%.*s\033[K", width, line);
}
