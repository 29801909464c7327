/* Counters that print, sleep, block, never take a call, or seldom go wrong. */
#include "case.h"

#include <poll.h>
#include <sys/select.h>
#include <unistd.h>

static _Atomic int64_t total;

static int64_t add(int64_t amount)
{
    return atomic_fetch_add(&total, amount) + amount;
}

static int64_t prints(int64_t amount)
{
    printf("chatter on stdout\n");
    fprintf(stderr, "chatter on stderr\n");
    return add(amount);
}

static int64_t prints_and_loses(int64_t amount)
{
    const int64_t sum = prints(0) + amount;
    total = sum;
    return sum;
}

static int64_t sleeps_for_hours(int64_t amount)
{
    poll(NULL, 0, 3600000);
    ppoll(NULL, 0, &(struct timespec){.tv_sec = 3600}, NULL);
    select(0, NULL, NULL, NULL, &(struct timeval){.tv_sec = 3600});
    sleep(3600);
    return add(amount);
}

static int64_t polls_a_file(int64_t amount)
{
    poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 10);
    return add(amount);
}

static int64_t reads_an_empty_pipe(int64_t amount)
{
    int ends[2];
    char byte;
    return pipe(ends) == 0 && read(ends[0], &byte, 1) == 1 ? 0 : add(amount);
}

static int64_t always_skips(int64_t amount)
{
    glv_fuzz_skip();
    return add(0) + add(0) + amount;
}

/* It has no branch, so the run that goes wrong has no new coverage. */
static int64_t rarely_wrong(int64_t amount)
{
    const int64_t sum = add(amount);
    return sum + ((sum == 61) & (amount == 13));
}

/* Likewise, and it takes no step. */
static int64_t silently_wrong(int64_t amount)
{
    static int64_t sum;
    if (glv_fuzz_thread() != 0) {
        glv_fuzz_skip();
        return 0;
    }
    sum += amount;
    return sum + ((sum == 23) & (amount == 4));
}

COUNTER_CASES(CASE(prints), CASE(prints_and_loses), CASE(sleeps_for_hours), CASE(polls_a_file),
              CASE(reads_an_empty_pipe), CASE(always_skips), CASE(rarely_wrong), CASE(silently_wrong))
