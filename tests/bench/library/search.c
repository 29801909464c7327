/* Breadth-first search with ten edges to a vertex, merging once a level. */
#include "bench.h"
#include "workloads/graph.h"

#include <stdlib.h>

struct sequential {
    const struct graph *graph;
    uint32_t *distances;
};

static void search_alone(void *shared, unsigned index)
{
    (void)index;
    struct sequential *sequential = shared;
    sequential->distances = graph_distances(sequential->graph);
}

static void search_together(void *search, unsigned index)
{
    search_work(search, index);
}

static void time_search(const struct sequential *sequential, glv_queue_variant variant, unsigned threads)
{
    static const char *const names[] = {"LL", "LLF", "ML", "MLF"};
    static const glv_options options[2];
    struct search search;
    require(search_create(&search, sequential->graph, variant, options, threads), "out of memory");
    double seconds = team_run(threads, search_together, &search);
    require(search_agrees(&search, sequential->distances), "the distances differ from the sequential search's");
    search_destroy(&search);
    report("bfs", names[variant], 0, threads, seconds, 0);
}

void bench_search(const struct plan *plan)
{
    struct graph graph;
    require(graph_create(&graph, plan->vertices, (size_t)plan->vertices * 10, 1), "out of memory");
    for (unsigned round = 0; round < plan->rounds; round++) {
        struct sequential sequential = {&graph, NULL};
        report("bfs", "sequential", 0, 1, team_run(1, search_alone, &sequential), 0);
        require(sequential.distances, "out of memory");
        for (const unsigned *threads = plan->threads; *threads; threads++)
            for (glv_queue_variant variant = GLV_QUEUE_LL; variant <= GLV_QUEUE_MLF; variant++)
                time_search(&sequential, variant, *threads);
        free(sequential.distances);
    }
    graph_destroy(&graph);
}
