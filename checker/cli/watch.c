/* The main thread delivers the answers in order, and enforces what a check cannot enforce on itself: a read from a
 * silent pipe or a user's model may never come back to look at the clock, and that model's memory is not charged. */
#include "cli/watch.h"

#include "cli/machine.h"
#include "cli/output.h"
#include "cli/progress.h"
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)
#define TICK (10 * MILLISECOND)
#define GRACE (500 * MILLISECOND) /* for a check to stop by itself */
#define FIRST_PROGRESS (500 * MILLISECOND)
#define BETWEEN_PROGRESS (100 * MILLISECOND)

enum { SMALL_FILE = 1 << 20, MEMORY_MARGIN = 8 << 20, MAX_LANES = 256, STACK_SIZE = 8 << 20 };

struct watch {
    struct workers workers;
    pthread_t *threads; /* one for each lane, and one more for each task that may be abandoned */
    size_t thread_count;
    size_t delivered;
    size_t abandoned;
    size_t memory_ceiling;
    int64_t next_patrol, next_progress;
    bool shows_progress, progress_shown;
    glv_verdict status;
    struct parts parts;
};

static atomic_bool signalled;

static void note_signal(int number)
{
    (void)number;
    atomic_store(&signalled, true);
}

static sigset_t stopping_signals(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    return signals;
}

/* Only the main thread takes the signals, so that they never break a read. */
static bool start_worker(struct watch *watch)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    sigset_t signals = stopping_signals(), before;
    pthread_sigmask(SIG_BLOCK, &signals, &before);
    bool started = pthread_create(&watch->threads[watch->thread_count], &attributes, run_worker, &watch->workers) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    watch->thread_count += started;
    return started;
}

/* Where there is no thread to be had, the files are still checked, but unwatched. */
static void work_unwatched(struct watch *watch)
{
    pthread_mutex_unlock(&watch->workers.lock);
    run_worker(&watch->workers);
    pthread_mutex_lock(&watch->workers.lock);
}

static enum stop reason_to_halt(const struct workers *workers, const struct task *task, bool swollen, int64_t now)
{
    double timeout = workers->options->check.timeout;
    if (workers->interrupted || workers->stopping)
        return STOP_INTERRUPT;
    if (timeout > 0 && (double)(now - task->started + task->spent) >= timeout * 1e9)
        return STOP_TIME;
    return swollen ? STOP_MEMORY : STOP_NONE;
}

static void patrol(struct watch *watch, int64_t now)
{
    struct workers *workers = &watch->workers;
    workers->interrupted = atomic_load(&signalled);
    bool swollen = holds_more_than(watch->memory_ceiling);
    for (struct task *task = workers->tasks + watch->delivered; task < workers->tasks + workers->reached; task++) {
        if (task->state != TASK_RUNNING)
            continue;
        if (task->halt == STOP_NONE) {
            task->halt = reason_to_halt(workers, task, swollen, now);
            task->halted = now;
            if (task->halt != STOP_NONE && task->result)
                atomic_store(&task->result->budget.interrupted, true);
        } else if (now - task->halted >= GRACE) {
            abandon_task(workers, task);
            watch->abandoned++;
            if (!start_worker(watch) && watch->abandoned == watch->thread_count)
                work_unwatched(watch);
        }
    }
}

static void update_progress(struct watch *watch, int64_t now)
{
    const struct task *task = &watch->workers.tasks[watch->delivered];
    if (!watch->shows_progress || now < watch->next_progress || !task->result || now - task->started < FIRST_PROGRESS)
        return;
    if (strcmp(task->file, "-") == 0 && isatty(STDIN_FILENO))
        return; /* someone is typing there */
    char line[PROGRESS_WIDTH];
    progress_describe(&watch->workers, task, line);
    progress_show(line);
    watch->progress_shown = true;
    watch->next_progress = now + BETWEEN_PROGRESS;
}

static glv_verdict worse(glv_verdict a, glv_verdict b)
{
    static const int weight[] = {
        [GLV_VERDICT_CONSISTENT] = 0, [GLV_VERDICT_UNKNOWN] = 1, [GLV_VERDICT_VIOLATION] = 2, [GLV_VERDICT_ERROR] = 3};
    return weight[a] >= weight[b] ? a : b;
}

/* The tasks up to `end` are done, so no other thread looks at their answers. False if standard output is lost. */
static bool deliver_until(struct watch *watch, size_t end)
{
    if (watch->progress_shown)
        progress_show("");
    watch->progress_shown = false;
    for (; watch->delivered < end; watch->delivered++) {
        struct task *task = &watch->workers.tasks[watch->delivered];
        watch->status = worse(watch->status, deliver(task->answer, watch->workers.options, task->file));
        if (task->answer)
            note_part(&watch->parts, &task->answer->footprint, task->file);
        answer_free(task->answer);
        task->answer = NULL;
    }
    const struct options *options = watch->workers.options;
    bool heard = flush_standard_output();
    if (end == watch->workers.count && (!options->quiet || options->fail_on_warning) && warn_of_parts(&watch->parts) &&
        options->fail_on_warning)
        watch->status = GLV_VERDICT_ERROR;
    return heard;
}

static void wait_for_news(struct watch *watch)
{
    struct timespec until = {.tv_sec = (time_t)(watch->next_patrol / SECOND), .tv_nsec = watch->next_patrol % SECOND};
    pthread_cond_timedwait(&watch->workers.news, &watch->workers.lock, &until);
    int64_t now = glv_now();
    if (now >= watch->next_patrol) {
        watch->next_patrol = now + TICK;
        patrol(watch, now);
        update_progress(watch, now);
    }
}

/* False if it left off early. */
static bool supervise(struct watch *watch)
{
    struct workers *workers = &watch->workers;
    pthread_mutex_lock(&workers->lock);
    while (watch->thread_count < workers->lanes && start_worker(watch))
        continue;
    if (!watch->thread_count)
        work_unwatched(watch);
    while (watch->delivered < workers->count && !workers->stopping) {
        size_t end = watch->delivered;
        while (end < workers->count && workers->tasks[end].state == TASK_DONE)
            end++;
        if (end == watch->delivered) {
            wait_for_news(watch);
            continue;
        }
        pthread_mutex_unlock(&workers->lock);
        bool heard = deliver_until(watch, end);
        pthread_mutex_lock(&workers->lock);
        workers->stopping = !heard;
    }
    pthread_mutex_unlock(&workers->lock);
    return !workers->stopping;
}

static bool is_small(const char *path)
{
    struct stat file;
    return strcmp(path, "-") != 0 && (stat(path, &file) != 0 || (S_ISREG(file.st_mode) && file.st_size < SMALL_FILE));
}

static void plan(struct workers *workers)
{
    const struct options *options = workers->options;
    size_t small = 0;
    for (size_t i = 0; i < workers->count; i++) {
        workers->tasks[i] = (struct task){.file = options->files[i], .alone = !is_small(options->files[i])};
        small += !workers->tasks[i].alone;
    }
    workers->lanes = options->check.jobs < MAX_LANES ? options->check.jobs : MAX_LANES;
    if (small < workers->lanes)
        workers->lanes = small ? (unsigned)small : 1;
    for (size_t i = 0; workers->lanes == 1 && i < workers->count; i++)
        workers->tasks[i].alone = true;
}

static void open_watch(struct watch *watch, const struct options *options)
{
    size_t limit = options->check.max_memory;
    watch->memory_ceiling = resident_memory() + limit + limit / 16 + MEMORY_MARGIN;
    watch->next_patrol = glv_now() + TICK;
    watch->shows_progress = !options->quiet && is_terminal(STDERR_FILENO);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&watch->workers.news, &attributes);
    pthread_condattr_destroy(&attributes);
    struct sigaction action = {.sa_handler = note_signal, .sa_mask = stopping_signals()};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

/* Threads are still running, and neither waiting for them nor tearing down the process around them is safe. */
static _Noreturn void leave_now(const struct watch *watch, glv_verdict status)
{
    for (size_t i = 0; i < watch->thread_count; i++)
        pthread_detach(watch->threads[i]);
    _exit((int)status);
}

int check_files(const struct options *options)
{
    struct watch watch = {.workers = {.options = options,
                                      .lock = PTHREAD_MUTEX_INITIALIZER,
                                      .vacancy = PTHREAD_COND_INITIALIZER,
                                      .tasks = calloc(options->file_count, sizeof(struct task)),
                                      .count = history_count(options)},
                          .threads = calloc(options->file_count + MAX_LANES, sizeof(pthread_t))};
    if (watch.workers.tasks && watch.threads) {
        plan(&watch.workers);
        open_watch(&watch, options);
        if (!supervise(&watch))
            leave_now(&watch, GLV_VERDICT_ERROR);
        if (watch.abandoned)
            leave_now(&watch, watch.status);
    } else {
        complain("out of memory");
        watch.status = GLV_VERDICT_UNKNOWN;
    }
    for (size_t i = 0; i < watch.thread_count; i++)
        pthread_join(watch.threads[i], NULL);
    glv_pool_release(&watch.parts.pool);
    free(watch.workers.tasks);
    free(watch.threads);
    return (int)watch.status;
}
