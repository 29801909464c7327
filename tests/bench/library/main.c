#include "bench.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

void report(const char *experiment, const char *contender, uint64_t merge_every, unsigned threads, double seconds,
            int64_t overshoot)
{
    printf("%s\t%s\t%" PRIu64 "\t%u\t%.9f\t%" PRId64 "\n", experiment, contender, merge_every, threads, seconds,
           overshoot);
}

void give_up(const char *why)
{
    fprintf(stderr, "bench-library: %s\n", why);
    exit(1);
}

int main(int count, char **arguments)
{
    require(count == 4, "usage: bench-library ROUNDS OPERATIONS VERTICES");
    unsigned threads[34] = {0};
    struct plan plan = {threads, strtoul(arguments[1], NULL, 10), strtoll(arguments[2], NULL, 10),
                        strtoul(arguments[3], NULL, 10)};
    require(plan.rounds > 0 && plan.operations > 0 && plan.vertices > 0, "each argument is a positive number");

    size_t counts = 0;
    for (unsigned power = 1; power < team_processors(); power *= 2)
        threads[counts++] = power;
    threads[counts] = team_processors();

    bench_counters(&plan);
    bench_queues(&plan);
    bench_search(&plan);
    return fflush(stdout) != 0;
}
