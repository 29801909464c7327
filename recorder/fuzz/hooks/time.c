/* Clocks, sleeps and random numbers, which must repeat with the input. There is one clock: it moves a millisecond
 * when it is read, and a sleep moves it at once. */
#include "hooks/sync.h"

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

static struct timespec read_clock(void)
{
    const int64_t now = ++glv_fuzz_now.milliseconds;
    return (struct timespec){.tv_sec = now / THOUSAND, .tv_nsec = now % THOUSAND * MILLION};
}

int glv_hook_clock_gettime(clockid_t clock, struct timespec *result)
{
    (void)clock;
    glv_fuzz_access(result, sizeof *result, ACCESS_WRITE, CALLER);
    *result = read_clock();
    return 0;
}

int glv_hook_timespec_get(struct timespec *result, int base)
{
    glv_fuzz_access(result, sizeof *result, ACCESS_WRITE, CALLER);
    *result = read_clock();
    return base;
}

int glv_hook_gettimeofday(struct timeval *result, void *zone)
{
    (void)zone;
    glv_fuzz_access(result, sizeof *result, ACCESS_WRITE, CALLER);
    const struct timespec now = read_clock();
    *result = (struct timeval){.tv_sec = now.tv_sec, .tv_usec = now.tv_nsec / THOUSAND};
    return 0;
}

time_t glv_hook_time(time_t *result)
{
    const time_t now = read_clock().tv_sec;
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
