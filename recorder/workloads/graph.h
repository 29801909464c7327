/* The paper's breadth-first search of a random graph, for the workload and for the benchmark. */
#ifndef GLV_WORKLOADS_GRAPH_H
#define GLV_WORKLOADS_GRAPH_H

#include <glv/queue.h>

#include <pthread.h>
#include <stdatomic.h>

#define UNREACHED UINT32_MAX

/* Directed. The edges from vertex v lead to targets[first[v]] up to targets[first[v + 1]]. */
struct graph {
    uint32_t vertices;
    size_t *first;
    uint32_t *targets;
};

/* Both ends of each edge are uniform, except that vertex 0 gets the first. False if memory is refused. */
bool graph_create(struct graph *graph, uint32_t vertices, size_t edges, uint64_t seed);
void graph_destroy(struct graph *graph);

/* The distances from vertex 0, by a plain sequential search, for the caller to free. NULL if memory is refused. */
uint32_t *graph_distances(const struct graph *graph);

enum { GROUP_MOST = 128 };

/* Gets some of the vertices that a group's edges lead to, with repeats, and may overwrite the list. */
typedef void visitor(void *context, uint32_t *targets, size_t count);

/* Follows the edges of a group of vertices. Nearly every access of a search misses the caches, so this fetches in
 * stages, whose misses overlap: where the edges are, the edges, and the targets' entries in `distances`. */
void graph_follow(const struct graph *graph, const void *distances, const int64_t *group, size_t count, visitor *visit,
                  void *context);

/* A parallel search from vertex 0. The two queues take turns at holding the level that is being read. */
struct search {
    const struct graph *graph;
    glv_queue *queues[2];
    _Atomic uint32_t *distances;
    _Atomic uint32_t deepest[2]; /* the last level that each queue has been given vertices for */
    atomic_bool failed;          /* memory was refused */
    pthread_barrier_t barrier;
};

/* `options` has one entry for each queue. False, with errno set, on failure. */
bool search_create(struct search *search, const struct graph *graph, glv_queue_variant variant,
                   const glv_options options[2], unsigned threads);
void search_destroy(struct search *search);
/* Each of the threads calls this, with its own index. */
void search_work(struct search *search, uint64_t index);
bool search_agrees(struct search *search, const uint32_t *distances);

#endif
