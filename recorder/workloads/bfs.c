#include "workloads/graph.h"
#include "workloads/workload.h"

#include <stdlib.h>

enum { EDGES_PER_VERTEX = 10 };

struct bfs {
    struct graph graph;
    struct search search;
    uint32_t *distances;
};

/* Nearly every vertex is enqueued once and dequeued once. */
static bool create(struct run *run)
{
    uint64_t wanted = (run->settings.events + 1) / 2;
    uint32_t vertices = wanted < UNREACHED ? (uint32_t)wanted : UNREACHED - 1;
    glv_options options[2] = {{0}, {0}};
    struct bfs *bfs = run->object = calloc(1, sizeof *bfs);
    return bfs && run_declare(run, "even-levels", "queue", &options[0]) &&
           run_declare(run, "odd-levels", "queue", &options[1]) &&
           graph_create(&bfs->graph, vertices, (size_t)vertices * EDGES_PER_VERTEX, run->settings.seed) &&
           (bfs->distances = graph_distances(&bfs->graph)) &&
           search_create(&bfs->search, &bfs->graph, GLV_QUEUE_MLF, options, (unsigned)run->settings.threads);
}

static void work(struct worker *worker)
{
    struct bfs *bfs = worker->run->object;
    search_work(&bfs->search, worker->index);
    worker_require(!atomic_load(&bfs->search.failed));
}

static const char *finish(struct run *run)
{
    struct bfs *bfs = run->object;
    bool agrees = search_agrees(&bfs->search, bfs->distances);
    search_destroy(&bfs->search);
    graph_destroy(&bfs->graph);
    free(bfs->distances);
    free(bfs);
    return agrees ? NULL : "the distances differ from those of a sequential search";
}

const struct workload bfs_workload = {
    "bfs", "breadth-first search of a random graph on queue-mlf, merging once a level", create, work, finish, 0, false};
