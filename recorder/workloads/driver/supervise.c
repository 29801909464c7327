#include "workloads/driver/supervise.h"

#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { TICKS_PER_SECOND = 20, SIGNAL_STACK = 64 << 10, WORKER_STACK = 1 << 20 };

/* Global, for the signal handlers. The workers only read it until something goes wrong. */
static struct {
    sem_t wake;
    pthread_t supervisor;
    atomic_int crash, interrupt, failure;
    _Atomic time_t interrupted_at;
    atomic_bool stopping;
    _Atomic uint64_t running;
} watch;

struct thread {
    pthread_t id;
    struct worker worker;
    char signal_stack[SIGNAL_STACK]; /* so that a stack overflow is caught too */
};

static void report(atomic_int *slot, int cause)
{
    int none = 0;
    int saved = errno;
    atomic_compare_exchange_strong(slot, &none, cause);
    sem_post(&watch.wake);
    errno = saved;
}

static _Noreturn void park(void)
{
    for (;;)
        pause();
}

static void die_of(int number)
{
    signal(number, SIG_DFL);
    raise(number);
}

static void on_crash(int number, siginfo_t *info, void *context)
{
    (void)context;
    bool from_outside = info->si_code <= 0 && info->si_pid != getpid();
    if (!from_outside && pthread_equal(pthread_self(), watch.supervisor)) {
        die_of(number);
        return;
    }
    report(&watch.crash, number);
    if (!from_outside)
        park();
}

/* A later interrupt gives up on the trace. One that follows at once does not, since timeout(1) sends two. */
static void on_interrupt(int number)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    time_t never = 0;
    if (!atomic_compare_exchange_strong(&watch.interrupted_at, &never, now.tv_sec) && now.tv_sec > never + 1)
        die_of(number);
    report(&watch.interrupt, number);
}

static void catch_signals(void)
{
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
    static const int interrupts[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    struct sigaction crash = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART};
    struct sigaction interrupt = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < sizeof crashes / sizeof crashes[0]; i++)
        sigaction(crashes[i], &crash, NULL);
    for (size_t i = 0; i < sizeof interrupts / sizeof interrupts[0]; i++) {
        struct sigaction old;
        sigaction(interrupts[i], &interrupt, &old);
        if (interrupts[i] == SIGHUP && old.sa_handler == SIG_IGN) /* under nohup */
            sigaction(SIGHUP, &old, NULL);
    }
}

void supervise_honour_interrupt(void)
{
    if (atomic_load(&watch.interrupt))
        die_of(atomic_load(&watch.interrupt));
}

void worker_meet(struct worker *worker)
{
    pthread_barrier_wait(&worker->run->barrier);
}

void worker_check_in(void)
{
    if (atomic_load_explicit(&watch.stopping, memory_order_relaxed))
        park();
}

void worker_require(bool ok)
{
    if (ok)
        return;
    report(&watch.failure, ENOMEM);
    park();
}

bool run_declare(struct run *run, const char *name, const char *model, glv_options *options)
{
    options->probe = glv_recorder_object(run->recorder, name, model, glv_null());
    return options->probe;
}

static void *work(void *argument)
{
    struct thread *thread = argument;
    struct worker worker = thread->worker;
    stack_t before;
    sigaltstack(&(stack_t){.ss_sp = thread->signal_stack, .ss_size = SIGNAL_STACK}, &before);
    worker.run->workload->work(&worker);
    sigaltstack(&before, NULL);
    if (atomic_fetch_sub(&watch.running, 1) == 1)
        sem_post(&watch.wake);
    return NULL;
}

static int start(struct run *run, struct thread *threads)
{
    const struct settings *settings = &run->settings;
    pthread_attr_t attributes;
    int error = pthread_attr_init(&attributes);
    if (error)
        return error;
    pthread_attr_setstacksize(&attributes, WORKER_STACK);
    uint64_t seed = settings->seed;
    for (uint64_t i = 0; i < settings->threads && !error; i++) {
        threads[i].worker = (struct worker){
            .run = run,
            .index = i,
            .random = random_next(&seed),
            .left = settings->events / settings->threads + (i < settings->events % settings->threads),
        };
        error = pthread_create(&threads[i].id, &attributes, work, &threads[i]);
    }
    pthread_attr_destroy(&attributes);
    return error;
}

/* True if a whole tick went by. */
static bool doze(void)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += 1000000000 / TICKS_PER_SECOND;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    return sem_timedwait(&watch.wake, &until) != 0 && errno == ETIMEDOUT;
}

/* Counts ticks and not seconds, so that a process that was stopped and continued is not taken to have hung. */
static struct outcome await(struct run *run)
{
    uint64_t events = 0;
    for (uint64_t quiet = 0;;) {
        if (atomic_load(&watch.crash))
            return (struct outcome){CRASHED, atomic_load(&watch.crash)};
        if (atomic_load(&watch.failure))
            return (struct outcome){FAILED, atomic_load(&watch.failure)};
        if (atomic_load(&watch.running) == 0)
            return (struct outcome){FINISHED, 0};
        if (atomic_load(&watch.interrupt))
            return (struct outcome){INTERRUPTED, atomic_load(&watch.interrupt)};
        if (run->settings.stall > 0 && (double)quiet >= run->settings.stall * TICKS_PER_SECOND)
            return (struct outcome){HUNG, 0};
        if (doze()) {
            uint64_t before = events;
            events = glv_recorder_events(run->recorder);
            quiet = events == before ? quiet + 1 : 0;
        }
    }
}

struct outcome supervise(struct run *run)
{
    struct thread *threads = calloc(run->settings.threads, sizeof *threads);
    int error = threads ? pthread_barrier_init(&run->barrier, NULL, (unsigned)run->settings.threads) : ENOMEM;
    if (error) {
        free(threads);
        return (struct outcome){FAILED, error};
    }
    sem_init(&watch.wake, 0, 0);
    watch.supervisor = pthread_self();
    atomic_store(&watch.running, run->settings.threads);
    catch_signals();

    error = start(run, threads);
    struct outcome outcome = error ? (struct outcome){FAILED, error} : await(run);
    atomic_store(&watch.stopping, true);
    if (outcome.ending != FINISHED)
        return outcome; /* NOLINT(clang-analyzer-unix.Malloc): the workers still use `threads` */
    for (uint64_t i = 0; i < run->settings.threads; i++)
        pthread_join(threads[i].id, NULL);
    pthread_barrier_destroy(&run->barrier);
    free(threads);
    return outcome;
}
