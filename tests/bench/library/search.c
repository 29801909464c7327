/* Breadth-first search with ten edges to a vertex, merging once a level. It is set beside two sequential searches: the
 * textbook's, and one that prefetches just as the parallel one does. */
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

struct prefetching {
    const struct graph *graph;
    uint32_t *distances, *queue;
    size_t tail;
    uint32_t distance;
};

static void reach_alone(void *context, uint32_t *targets, size_t count)
{
    struct prefetching *search = context;
    uint32_t *distances = search->distances;
    size_t unreached = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t target = targets[unreached] = targets[i];
        unreached += distances[target] == UNREACHED;
    }
    for (size_t i = 0; i < unreached; i++) {
        if (distances[targets[i]] == UNREACHED) {
            distances[targets[i]] = search->distance;
            search->queue[search->tail++] = targets[i];
        }
    }
}

static void search_prefetching(void *shared, unsigned index)
{
    (void)index;
    struct prefetching *search = shared;
    search->distances[0] = search->queue[search->tail++] = 0;
    for (size_t head = 0; head < search->tail;) {
        search->distance++;
        for (size_t level_end = search->tail, count; head < level_end;) {
            int64_t group[GROUP_MOST];
            for (count = 0; count < GROUP_MOST && head < level_end; count++)
                group[count] = search->queue[head++];
            graph_follow(search->graph, search->distances, group, count, reach_alone, search);
        }
    }
}

static void time_prefetching(const struct sequential *sequential)
{
    size_t size = sequential->graph->vertices * sizeof(uint32_t);
    struct prefetching search = {.graph = sequential->graph, .distances = malloc(size), .queue = malloc(size)};
    require(search.distances && search.queue, "out of memory");
    memset(search.distances, 0xff, size);
    report("bfs", "prefetching", 0, 1, team_run(1, search_prefetching, &search), 0);
    require(memcmp(search.distances, sequential->distances, size) == 0, "the two sequential searches differ");
    free(search.distances);
    free(search.queue);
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
        time_prefetching(&sequential);
        for (const unsigned *threads = plan->threads; *threads; threads++)
            for (glv_queue_variant variant = GLV_QUEUE_LL; variant <= GLV_QUEUE_MLF; variant++)
                time_search(&sequential, variant, *threads);
        free(sequential.distances);
    }
    graph_destroy(&graph);
}
