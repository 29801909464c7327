#include "workloads/graph.h"

#include "workloads/random.h"

#include <errno.h>
#include <stdlib.h>

bool graph_create(struct graph *graph, uint32_t vertices, size_t edges, uint64_t seed)
{
    *graph =
        (struct graph){vertices, calloc((size_t)vertices + 1, sizeof(size_t)), calloc(edges + 1, sizeof(uint32_t))};
    if (!graph->first || !graph->targets) {
        graph_destroy(graph);
        return false;
    }
    for (size_t edge = 0; edge < edges; edge++) {
        graph->first[1 + (edge == 0 ? 0 : random_below(&seed, vertices))]++;
        graph->targets[edge] = (uint32_t)random_below(&seed, vertices);
    }
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        graph->first[vertex + 1] += graph->first[vertex];
    return true;
}

void graph_destroy(struct graph *graph)
{
    free(graph->first);
    free(graph->targets);
}

uint32_t *graph_distances(const struct graph *graph)
{
    uint32_t *distances = malloc(graph->vertices * sizeof *distances);
    uint32_t *queue = malloc(graph->vertices * sizeof *queue);
    if (!distances || !queue) {
        free(distances);
        free(queue);
        return NULL;
    }
    memset(distances, 0xff, graph->vertices * sizeof *distances);
    distances[0] = queue[0] = 0;
    for (size_t head = 0, tail = 1; head < tail; head++) {
        uint32_t vertex = queue[head];
        for (size_t edge = graph->first[vertex]; edge < graph->first[vertex + 1]; edge++) {
            uint32_t target = graph->targets[edge];
            if (distances[target] == UNREACHED) {
                distances[target] = distances[vertex] + 1;
                queue[tail++] = target;
            }
        }
    }
    free(queue);
    return distances;
}

static void release_parts(struct search *search)
{
    glv_queue_destroy(search->queues[0]);
    glv_queue_destroy(search->queues[1]);
    free(search->distances);
}

bool search_create(struct search *search, const struct graph *graph, glv_queue_variant variant,
                   const glv_options options[2], unsigned threads)
{
    *search = (struct search){.graph = graph, .distances = malloc(graph->vertices * sizeof *search->distances)};
    for (size_t i = 0; i < 2; i++)
        search->queues[i] = glv_queue_create(variant, &options[i]);
    bool made = search->distances && search->queues[0] && search->queues[1];
    int error = made ? pthread_barrier_init(&search->barrier, NULL, threads) : ENOMEM;
    if (error) {
        release_parts(search);
        errno = error;
        return false;
    }
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
        atomic_init(&search->distances[vertex], UNREACHED);
    return true;
}

void search_destroy(struct search *search)
{
    release_parts(search);
    pthread_barrier_destroy(&search->barrier);
}

/* Enqueues the vertex if this thread is the first to reach it. The barriers order all else, so relaxed is enough. */
static inline bool reach(struct search *search, glv_queue_view *next, uint32_t vertex, uint32_t distance)
{
    _Atomic uint32_t *slot = &search->distances[vertex];
    uint32_t unreached = UNREACHED;
    if (atomic_load_explicit(slot, memory_order_relaxed) != UNREACHED ||
        !atomic_compare_exchange_strong_explicit(slot, &unreached, distance, memory_order_relaxed,
                                                 memory_order_relaxed))
        return false;
    if (glv_queue_enqueue(next, vertex) != 0)
        atomic_store(&search->failed, true);
    return true;
}

/* Whether this thread reached any vertex at `distance`. */
static bool expand(struct search *search, glv_queue_view *current, glv_queue_view *next, uint32_t distance)
{
    const struct graph graph = *search->graph;
    bool any = false;
    for (int64_t vertex; glv_queue_dequeue(current, &vertex);)
        for (size_t edge = graph.first[vertex], end = graph.first[vertex + 1]; edge < end; edge++)
            any |= reach(search, next, graph.targets[edge], distance);
    return any;
}

void search_work(struct search *search, uint64_t index)
{
    glv_queue_view *views[2] = {glv_queue_attach(search->queues[0]), glv_queue_attach(search->queues[1])};
    bool attached = views[0] && views[1];
    if (!attached)
        atomic_store(&search->failed, true);
    else if (index == 0 && reach(search, views[0], 0, 0))
        glv_queue_merge(views[0]);
    pthread_barrier_wait(&search->barrier);

    for (uint32_t level = 0; atomic_load(&search->deepest[level % 2]) == level; level++) {
        glv_queue_view *next = views[(level + 1) % 2];
        if (attached && expand(search, views[level % 2], next, level + 1)) {
            glv_queue_merge(next);
            atomic_store(&search->deepest[(level + 1) % 2], level + 1);
        }
        pthread_barrier_wait(&search->barrier);
    }
    glv_queue_detach(views[0]);
    glv_queue_detach(views[1]);
}

bool search_agrees(struct search *search, const uint32_t *distances)
{
    for (uint32_t vertex = 0; vertex < search->graph->vertices; vertex++)
        if (atomic_load_explicit(&search->distances[vertex], memory_order_relaxed) != distances[vertex])
            return false;
    return true;
}
