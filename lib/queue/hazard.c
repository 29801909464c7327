#include "queue/hazard.h"

void glv_guards_init(struct guards *guards, const glv_options *options)
{
    atomic_init(&guards->first, NULL);
    guards->options = options;
}

static struct segment **bucket_of(struct guard *guard, const struct segment *segment)
{
    uint64_t mixed = (uint64_t)(uintptr_t)segment * UINT64_C(0x9e3779b97f4a7c15);
    return &guard->retired[(mixed >> 40) % GUARD_BUCKETS];
}

static void push(struct segment **list, struct segment *segment)
{
    segment->as.retired = *list;
    *list = segment;
}

static struct segment *pop(struct segment **list)
{
    struct segment *segment = *list;
    *list = segment->as.retired;
    return segment;
}

static void free_retired(struct guards *guards, struct guard *guard)
{
    for (size_t i = 0; i < GUARD_BUCKETS; i++)
        while (guard->retired[i])
            release(guards->options, pop(&guard->retired[i]));
}

/* Moves the segment to `kept`, if this guard has retired it. */
static void keep(struct guard *guard, const struct segment *segment, struct segment **kept)
{
    struct segment **link = bucket_of(guard, segment);
    while (*link && *link != segment)
        link = &(*link)->as.retired;
    if (*link)
        push(kept, pop(link));
}

static void reclaim(struct guards *guards, struct guard *guard)
{
    struct segment *kept = NULL;
    for (struct guard *other = atomic_load(&guards->first); other; other = other->next)
        for (size_t slot = 0; slot < GUARD_SLOTS; slot++)
            keep(guard, atomic_load(&other->slots[slot]), &kept);
    free_retired(guards, guard);
    while (kept) {
        struct segment *segment = pop(&kept);
        push(bucket_of(guard, segment), segment);
    }
    guard->retirements = 0;
}

void glv_guard_retire(struct guards *guards, struct guard *guard, struct segment *segment)
{
    push(bucket_of(guard, segment), segment);
    if (++guard->retirements >= GLV_RECLAIM_EVERY)
        reclaim(guards, guard);
}

struct guard *glv_guard_acquire(struct guards *guards)
{
    struct guard *guard;
    /* The exchange pairs with the store in glv_guard_release(), which hands over the retired segments. */
    for (guard = atomic_load(&guards->first); guard; guard = guard->next)
        if (!atomic_load(&guard->in_use) && !atomic_exchange(&guard->in_use, true))
            return guard;

    guard = glv_allocate_apart(guards->options, sizeof *guard);
    if (!guard)
        return NULL;
    for (size_t slot = 0; slot < GUARD_SLOTS; slot++)
        atomic_init(&guard->slots[slot], NULL);
    atomic_init(&guard->in_use, true);
    struct guard *first = atomic_load(&guards->first);
    do
        guard->next = first;
    while (!atomic_compare_exchange_weak(&guards->first, &first, guard));
    return guard;
}

void glv_guard_release(struct guards *guards, struct guard *guard)
{
    for (size_t slot = 0; slot < GUARD_SLOTS; slot++)
        atomic_store(&guard->slots[slot], NULL);
    reclaim(guards, guard);
    atomic_store(&guard->in_use, false);
}

void glv_guards_destroy(struct guards *guards)
{
    struct guard *guard = atomic_load(&guards->first);
    while (guard) {
        struct guard *next = guard->next;
        free_retired(guards, guard);
        glv_release_apart(guards->options, guard);
        guard = next;
    }
}
