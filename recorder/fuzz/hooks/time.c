/* Clocks, sleeps and random numbers, which must repeat with the input. There is one clock: it moves a millisecond
 * when it is read, and a sleep moves it at once. */
#include "hooks/sync.h"

#include "hooks/replaceable.h"
#include "machine/finding.h"
#include "machine/memory.h"
#include "machine/scheduler.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

enum { THOUSAND = 1000, MILLION = 1000000 };

/* Rounded up. A deadline of "never" is cut down, so that sums stay in range. */
static int64_t milliseconds_of(const struct timespec *span)
{
    const int64_t seconds = span->tv_sec < INT32_MAX ? span->tv_sec : INT32_MAX;
    return seconds * THOUSAND + (span->tv_nsec + MILLION - 1) / MILLION;
}

int glv_fuzz_time_out(const struct timespec *deadline)
{
    if (deadline && milliseconds_of(deadline) > glv_fuzz_now.milliseconds)
        glv_fuzz_now.milliseconds = milliseconds_of(deadline);
    return ETIMEDOUT;
}

static struct timespec time_of(int64_t milliseconds)
{
    return (struct timespec){.tv_sec = milliseconds / THOUSAND, .tv_nsec = milliseconds % THOUSAND * MILLION};
}

struct timespec glv_fuzz_read_clock(void)
{
    return time_of(++glv_fuzz_now.milliseconds);
}

struct timespec glv_fuzz_deadline_after(const struct timespec *span)
{
    return time_of(glv_fuzz_now.milliseconds + milliseconds_of(span));
}

int glv_hook_clock_gettime(clockid_t clock, struct timespec *result)
{
    (void)clock;
    glv_fuzz_access(result, sizeof *result, ACCESS_WRITE, CALLER);
    *result = glv_fuzz_read_clock();
    return 0;
}

int glv_hook_timespec_get(struct timespec *result, int base)
{
    glv_fuzz_access(result, sizeof *result, ACCESS_WRITE, CALLER);
    *result = glv_fuzz_read_clock();
    return base;
}

int glv_hook_gettimeofday(struct timeval *result, void *zone)
{
    (void)zone;
    glv_fuzz_access(result, sizeof *result, ACCESS_WRITE, CALLER);
    const struct timespec now = glv_fuzz_read_clock();
    *result = (struct timeval){.tv_sec = now.tv_sec, .tv_usec = now.tv_nsec / THOUSAND};
    return 0;
}

time_t glv_hook_time(time_t *result)
{
    const time_t now = glv_fuzz_read_clock().tv_sec;
    if (result)
        *result = now;
    return now;
}

clock_t glv_hook_clock(void)
{
    return ++glv_fuzz_now.milliseconds * (CLOCKS_PER_SEC / THOUSAND);
}

static int sleep_for(int64_t milliseconds, code_site site)
{
    glv_fuzz_now.milliseconds += milliseconds;
    glv_fuzz_yield("sleep", site);
    return 0;
}

int glv_hook_sched_yield(void)
{
    glv_fuzz_yield("yield", CALLER);
    return 0;
}

unsigned glv_hook_sleep(unsigned seconds)
{
    return (unsigned)sleep_for((int64_t)seconds * THOUSAND, CALLER);
}

int glv_hook_usleep(useconds_t microseconds)
{
    return sleep_for(microseconds / THOUSAND + 1, CALLER);
}

int glv_hook_nanosleep(const struct timespec *span, struct timespec *left)
{
    (void)left;
    return sleep_for(milliseconds_of(span), CALLER);
}

int glv_hook_thrd_sleep(const struct timespec *span, struct timespec *left)
{
    (void)left;
    return sleep_for(milliseconds_of(span), CALLER);
}

int glv_hook_clock_nanosleep(clockid_t clock, int flags, const struct timespec *span, struct timespec *left)
{
    (void)clock;
    (void)left;
    if (flags & TIMER_ABSTIME)
        glv_fuzz_time_out(span);
    return sleep_for(flags & TIMER_ABSTIME ? 0 : milliseconds_of(span), CALLER);
}

/* With no descriptor and a time limit, these are only sleeps. */
static int poll_for(const char *name, bool descriptors, const struct timespec *span, code_site site)
{
    glv_fuzz_now.site = site;
    if (descriptors || !span)
        glv_fuzz_fail_here(FINDING_UNSUPPORTED, "calls %s %s, which is not supported", name,
                           descriptors ? "on a file descriptor" : "to wait for a signal");
    return sleep_for(milliseconds_of(span), site);
}

REPLACEABLE int glv_hook_poll(const void *files, unsigned long count, int milliseconds)
{
    (void)files;
    const struct timespec span = time_of(milliseconds);
    return poll_for("poll", count > 0, milliseconds < 0 ? NULL : &span, CALLER);
}

int glv_hook_ppoll(const void *files, unsigned long count, const struct timespec *span)
{
    (void)files;
    return poll_for("ppoll", count > 0, span, CALLER);
}

REPLACEABLE int glv_hook_select(int count, fd_set *reads, fd_set *writes, fd_set *errors, struct timeval *limit)
{
    const struct timespec span = {limit ? limit->tv_sec : 0, limit ? limit->tv_usec * THOUSAND : 0};
    return poll_for("select", count > 0 && (reads || writes || errors), limit ? &span : NULL, CALLER);
}

int glv_hook_pselect(int count, fd_set *reads, fd_set *writes, fd_set *errors, const struct timespec *span)
{
    return poll_for("pselect", count > 0 && (reads || writes || errors), span, CALLER);
}

int glv_hook_rand(void)
{
    return (int)(next_random(&glv_fuzz_now.random) & RAND_MAX);
}

long glv_hook_random(void)
{
    return glv_hook_rand();
}

long glv_hook_lrand48(void)
{
    return glv_hook_rand();
}

double glv_hook_drand48(void)
{
    return glv_hook_rand() / (RAND_MAX + 1.0);
}

/* The input chooses the seed, so that the fuzzer can try other sequences. */
void glv_hook_srand(unsigned seed)
{
    (void)seed;
}

void glv_hook_srandom(unsigned seed)
{
    (void)seed;
}

void glv_hook_srand48(long seed)
{
    (void)seed;
}
