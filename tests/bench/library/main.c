#include "bench.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    void (*run)(const struct plan *plan);
} experiments[] = {
    {"increments", bench_increments},
#ifndef SHARED
    {"counters", bench_counters},     {"queues", bench_queues}, {"views", bench_views}, {"bag", bench_bag},
    {"search", bench_search},
#endif
};

void report(const char *experiment, const char *contender, uint64_t batch, unsigned threads, double seconds,
            int64_t overshoot)
{
    printf("%s\t%s\t%" PRIu64 "\t%u\t%.6e\t%" PRId64 "\n", experiment, contender, batch, threads, seconds, overshoot);
}

void give_up(const char *why)
{
    fprintf(stderr, "bench-library: %s\n", why);
    exit(1);
}

int main(int count, char **arguments)
{
    require(count == 4 || count == 5, "usage: bench-library ROUNDS OPERATIONS VERTICES [EXPERIMENT]");
    unsigned threads[34] = {0};
    struct plan plan = {threads, strtoul(arguments[1], NULL, 10), strtoll(arguments[2], NULL, 10),
                        strtoul(arguments[3], NULL, 10)};
    require(plan.rounds > 0 && plan.operations > 0 && plan.vertices > 0, "each argument is a positive number");

    size_t counts = 0;
    for (unsigned power = 1; power < team_processors(); power *= 2)
        threads[counts++] = power;
    threads[counts] = team_processors();

    bool any = false;
    for (size_t i = 0; i < sizeof experiments / sizeof experiments[0]; i++) {
        if (count == 4 || strcmp(arguments[4], experiments[i].name) == 0) {
            experiments[i].run(&plan);
            any = true;
        }
    }
    require(any, "there is no such experiment");
    return fflush(stdout) != 0;
}
