/* A Treiber stack with hazard pointers. Without the fence between retiring a node and scanning, the scan can miss an
 * announcement that was made in time. */
#include "classic.h"

enum { THREADS = 4 };

struct node {
    int64_t item;
    struct node *next;
};

static struct node *_Atomic top, *_Atomic announced[THREADS];

static glv_value push(void *object, glv_value item)
{
    struct node *node = malloc(sizeof *node);
    *node = (struct node){glv_as_int(item), atomic_load_explicit(&top, RELAXED)};
    while (!atomic_compare_exchange_weak_explicit(&top, &node->next, node, RELEASE, RELAXED))
        continue;
    return glv_null();
}

static struct node *protect_top(void)
{
    for (;;) {
        struct node *node = atomic_load_explicit(&top, RELAXED);
        atomic_store_explicit(&announced[glv_fuzz_thread()], node, RELEASE);
        atomic_thread_fence(SEQ_CST);
        if (node == atomic_load_explicit(&top, ACQUIRE))
            return node;
    }
}

static void retire(struct node *node)
{
    fence_if_corrected(SEQ_CST);
    for (int thread = 0; thread < THREADS; thread++)
        while (atomic_load_explicit(&announced[thread], ACQUIRE) == node)
            continue;
    free(node);
}

static glv_value pop(void *object, glv_value unused)
{
    struct node *node = protect_top();
    while (node && !atomic_compare_exchange_weak_explicit(&top, &node, node->next, RELAXED, RELAXED))
        node = protect_top();
    atomic_store_explicit(&announced[glv_fuzz_thread()], NULL, RELEASE);
    if (!node)
        return glv_null();
    const int64_t item = node->item;
    retire(node);
    return glv_int(item);
}

static const glv_fuzz_method methods[] = {{GLV_STRONG_UPDATE, "push", push}, {GLV_STRONG_UPDATE, "pop", pop}, {0}};

const glv_fuzz_subject glv_subject = {.model = "stack", .create = create_nothing, .methods = methods};
