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

void graph_follow(const struct graph *graph, const void *distances, const int64_t *group, size_t count, visitor *visit,
                  void *context)
{
    enum { TARGETS_MOST = 2048 };
    const size_t *first = graph->first;
    const uint32_t *edges = graph->targets;
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&first[group[i]]);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&edges[first[group[i]]]);
        __builtin_prefetch(&edges[first[group[i] + 1]]);
    }
    uint32_t targets[TARGETS_MOST];
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t edge = first[group[i]], end = first[group[i] + 1]; edge < end; edge++) {
            __builtin_prefetch((const uint32_t *)distances + edges[edge]);
            targets[listed++] = edges[edge];
            if (listed == TARGETS_MOST) {
                visit(context, targets, listed);
                listed = 0;
            }
        }
    }
    visit(context, targets, listed);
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
    if (!atomic_compare_exchange_strong_explicit(slot, &unreached, distance, memory_order_relaxed,
                                                 memory_order_relaxed))
        return false;
    if (glv_queue_enqueue(next, vertex) != 0)
        atomic_store(&search->failed, true);
    return true;
}

/* One thread's work on one level. */
struct expansion {
    struct search *search;
    glv_queue_view *next;
    uint32_t distance;
    bool any; /* it has reached a vertex */
};

/* An atomic update waits alone for its cache line, so the lines are first asked for together, for writing. */
#ifdef __x86_64__
__attribute__((target("prfchw")))
#endif
static void
reach_all(void *context, uint32_t *targets, size_t count)
{
    struct expansion *expansion = context;
    _Atomic uint32_t *distances = expansion->search->distances;
    size_t unreached = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t target = targets[unreached] = targets[i];
        unreached += atomic_load_explicit(&distances[target], memory_order_relaxed) == UNREACHED;
    }
    for (size_t i = 0; i < unreached; i++) /* NOLINTNEXTLINE(clang-analyzer-core.*): `unreached` is at most `count` */
        __builtin_prefetch((const void *)&distances[targets[i]], 1);
    for (size_t i = 0; i < unreached; i++)
        expansion->any |= reach(expansion->search, expansion->next, targets[i], expansion->distance);
}

/* A mergeable queue mostly gives a group in one call, and the others give an item a call. */
static size_t take_group(glv_queue_view *view, int64_t *group)
{
    size_t count = 0;
    for (size_t more = 1; more > 0 && count < GROUP_MOST / 2; count += more)
        more = glv_queue_dequeue_many(view, group + count, GROUP_MOST - count);
    return count;
}

/* Whether this thread reached any vertex at `distance`. */
static bool expand(struct search *search, glv_queue_view *current, glv_queue_view *next, uint32_t distance)
{
    struct expansion expansion = {search, next, distance, false};
    int64_t group[GROUP_MOST];
    for (size_t count; (count = take_group(current, group)) > 0;)
        graph_follow(search->graph, (const void *)search->distances, group, count, reach_all, &expansion);
    return expansion.any;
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
