#include "bench.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { NODES_MOST = 64 };

struct processor {
    int id, node;
    bool sibling; /* a second hardware thread of its core */
    int rank;     /* among its like on its node */
};

static struct processor processors[CPU_SETSIZE];
static unsigned processor_count;

static struct processor describe(int id)
{
    struct processor processor = {.id = id};
    char path[128];
    for (int node = 0; node < NODES_MOST; node++) {
        snprintf(path, sizeof path, "/sys/devices/system/cpu/cpu%d/node%d", id, node);
        if (access(path, F_OK) == 0)
            processor.node = node;
    }
    snprintf(path, sizeof path, "/sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", id);
    FILE *file = fopen(path, "r");
    if (file) {
        processor.sibling = fgets(path, sizeof path, file) && strtol(path, NULL, 10) != id;
        fclose(file);
    }
    return processor;
}

/* Whole cores come first, and the NUMA nodes take turns. */
static int by_preference(const void *left, const void *right)
{
    const struct processor *a = left, *b = right;
    return a->sibling != b->sibling ? a->sibling - b->sibling
           : a->rank != b->rank     ? a->rank - b->rank
                                    : a->node - b->node;
}

unsigned team_processors(void)
{
    if (processor_count > 0)
        return processor_count;
    cpu_set_t allowed;
    require(sched_getaffinity(0, sizeof allowed, &allowed) == 0, "cannot list the processors");
    int seen[NODES_MOST][2] = {{0}};
    for (int id = 0; id < CPU_SETSIZE; id++) {
        if (CPU_ISSET(id, &allowed)) {
            struct processor processor = describe(id);
            processor.rank = seen[processor.node][processor.sibling]++;
            processors[processor_count++] = processor;
        }
    }
    qsort(processors, processor_count, sizeof processors[0], by_preference);
    return processor_count;
}

struct member {
    pthread_t id;
    unsigned index;
    atomic_uint *absent;
    void (*work)(void *shared, unsigned index);
    void *shared;
    double start, end;
};

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void *member_main(void *argument)
{
    struct member *member = argument;
    /* Spins, since waking from a barrier takes a good part of the shortest runs. */
    atomic_fetch_sub(member->absent, 1);
    while (atomic_load(member->absent) > 0) {
    }
    member->start = now();
    member->work(member->shared, member->index);
    member->end = now();
    return NULL;
}

static void start_pinned(struct member *member)
{
    cpu_set_t only;
    CPU_ZERO(&only);
    CPU_SET(processors[member->index % team_processors()].id, &only);
    pthread_attr_t attributes;
    require(pthread_attr_init(&attributes) == 0 && pthread_attr_setaffinity_np(&attributes, sizeof only, &only) == 0 &&
                pthread_create(&member->id, &attributes, member_main, member) == 0,
            "cannot start a pinned thread");
    pthread_attr_destroy(&attributes);
}

double team_run(unsigned threads, void (*work)(void *shared, unsigned index), void *shared)
{
    static struct member members[CPU_SETSIZE];
    atomic_uint absent = threads + 1;
    for (unsigned i = 0; i < threads; i++) {
        members[i] = (struct member){.index = i, .absent = &absent, .work = work, .shared = shared};
        start_pinned(&members[i]);
    }
    atomic_fetch_sub(&absent, 1);
    double start = 0, end = 0;
    for (unsigned i = 0; i < threads; i++) {
        pthread_join(members[i].id, NULL);
        start = i == 0 || members[i].start < start ? members[i].start : start;
        end = members[i].end > end ? members[i].end : end;
    }
    return end - start;
}
