#include "machine/signals.h"

#include "machine/finding.h"
#include "machine/imports.h"
#include "machine/scheduler.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum { TICK_MICROSECONDS = 25000, WATCH_NANOSECONDS = 50000000, SLEEPY_WATCHES = 6 };

static struct sigaction earlier[NSIG];

static void on_signal(int number, siginfo_t *info, void *context)
{
    (void)context;
    if (!in_run()) {
        sigaction(number, &earlier[number], NULL);
        raise(number);
    } else if (number == SIGSEGV || number == SIGBUS) {
        glv_fuzz_fail_here(FINDING_CRASH, "gets a signal (%s, address %p), and was last seen", strsignal(number),
                           info->si_addr);
    } else {
        glv_fuzz_fail_here(FINDING_CRASH, "gets a signal (%s), and was last seen", strsignal(number));
    }
}

static void on_tick(int number)
{
    (void)number;
    if (in_run() && !glv_fuzz_is_judging_site)
        glv_fuzz_tick();
}

/* Counts processor time, so a busy machine or a debugger does not set it off. */
static void start_timer(void)
{
    struct sigaction action = {.sa_handler = on_tick, .sa_flags = SA_RESTART | SA_ONSTACK | SA_NODEFER};
    sigemptyset(&action.sa_mask);
    sigaction(SIGVTALRM, &action, NULL);
    const struct timeval period = {.tv_usec = TICK_MICROSECONDS};
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){period, period}, NULL);
}

/* An interrupted system call is about to be made again, or has just failed. */
static bool is_in_system_call(const ucontext_t *context)
{
#ifdef __x86_64__
    const greg_t *registers = context->uc_mcontext.gregs;
    return registers[REG_RAX] == -EINTR || memcmp((const void *)registers[REG_RIP], "\x0f\x05", 2) == 0;
#else
    return context;
#endif
}

/* The hooks replace the calls that are known to block. This notices any other, such as a read of an empty pipe, or a
 * sleep inside a linked library: several looks in a row find a run in a system call, having slept since the look
 * before. Waiting for a busy processor is no such sleep, and a stop by a debugger is only one. */
static void on_watch(int number, siginfo_t *info, void *context)
{
    (void)number;
    (void)info;
    static unsigned sleepy_watches;
    static long sleeps_before;
    struct rusage usage;
    getrusage(RUSAGE_THREAD, &usage);
    const bool sleepy =
        in_run() && !glv_fuzz_is_judging_site && usage.ru_nvcsw > sleeps_before && is_in_system_call(context);
    sleeps_before = usage.ru_nvcsw;
    sleepy_watches = sleepy ? sleepy_watches + 1 : 0;
    if (sleepy_watches < SLEEPY_WATCHES)
        return;
    const char *function = glv_fuzz_latest_import();
    glv_fuzz_die(
        "unsupported: %s really sleeps, in %s. That stops all of the subject's threads, since they share one "
        "real thread. Replace that call, or if it is a library's, list the library's sources in glv_add_fuzzer().",
        glv_fuzz_thread_name(glv_fuzz_now.thread), function ? function : "a system call");
}

/* libFuzzer has the timer of setitimer() that counts real time, and a second thread. */
static void start_watch(void)
{
    struct sigaction action = {.sa_sigaction = on_watch, .sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK | SA_NODEFER};
    sigemptyset(&action.sa_mask);
    sigaction(SIGURG, &action, NULL);
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGURG, ._sigev_un._tid = gettid()};
    const struct timespec period = {.tv_nsec = WATCH_NANOSECONDS};
    timer_t timer;
    if (timer_create(CLOCK_MONOTONIC, &event, &timer) == 0)
        timer_settime(timer, 0, &(struct itimerspec){period, period}, NULL);
}

void glv_fuzz_catch_signals(void)
{
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT};
    static char stack[1 << 17]; /* the fault may be that the fiber's own is full */
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);

    /* The handler does not return, so it must leave the signal unblocked. */
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        sigaction(fatal[i], &action, &earlier[fatal[i]]);
    start_timer();
    start_watch();
}
