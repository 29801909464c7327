#include "machine/signals.h"

#include "machine/finding.h"
#include "machine/scheduler.h"

#include <signal.h>
#include <string.h>
#include <sys/time.h>

enum { TICK_MICROSECONDS = 25000 };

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
    if (in_run())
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
}
