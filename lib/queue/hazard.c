#include "queue/hazard.h"

/* A long segment counts as several, so that little memory is kept back, and it is reused while it is still cached. */
enum { ITEMS_PER_RETIREMENT = 128 };

void glv_guards_init(struct guards *guards, const glv_options *options)
{
    atomic_init(&guards->root, NULL);
    atomic_init(&guards->orphans, NULL);
    atomic_init(&guards->orphan_count, 0);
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

static size_t users_of(struct guard *subtree)
{
    return subtree ? atomic_load(&subtree->users) : 0;
}

/* Does so for each segment that a slot in the subtree names. */
static void keep_named(struct guard *guard, struct guard *subtree, struct segment **kept)
{
    for (; users_of(subtree) > 0; subtree = atomic_load(&subtree->children[1])) {
        for (size_t slot = 0; slot < GUARD_SLOTS; slot++)
            keep(guard, atomic_load(&subtree->slots[slot]), kept);
        keep_named(guard, atomic_load(&subtree->children[0]), kept);
    }
}

/* Empties the guard: frees what no slot names, and returns the rest as a list. */
static struct segment *reclaim(struct guards *guards, struct guard *guard)
{
    struct segment *kept = NULL;
    keep_named(guard, atomic_load(&guards->root), &kept);
    free_retired(guards, guard);
    guard->retirements = 0;
    return kept;
}

/* Returns the length of the list. */
static size_t add_retired(struct guard *guard, struct segment *list)
{
    size_t count = 0;
    for (; list; count++) {
        struct segment *segment = pop(&list);
        push(bucket_of(guard, segment), segment);
    }
    return count;
}

void glv_guard_retire(struct guards *guards, struct guard *guard, struct segment *segment)
{
    push(bucket_of(guard, segment), segment);
    guard->retirements += 1 + segment->count / ITEMS_PER_RETIREMENT;
    if (guard->retirements >= GLV_RECLAIM_EVERY)
        add_retired(guard, reclaim(guards, guard));
}

/* The guard at `link`, which is made if there is none. NULL if memory is refused. */
static struct guard *guard_at(struct guards *guards, _Atomic(struct guard *) *link, struct guard *parent)
{
    struct guard *found = atomic_load(link);
    if (found)
        return found;
    struct guard *guard = glv_allocate_apart(guards->options, sizeof *guard);
    if (!guard)
        return NULL;
    for (size_t slot = 0; slot < GUARD_SLOTS; slot++)
        atomic_init(&guard->slots[slot], NULL);
    atomic_init(&guard->in_use, false);
    atomic_init(&guard->users, 0);
    atomic_init(&guard->children[0], NULL);
    atomic_init(&guard->children[1], NULL);
    guard->parent = parent;
    if (atomic_compare_exchange_strong(link, &found, guard)) /* publishes it; pairs with every load of the link */
        return guard;
    glv_release_apart(guards->options, guard);
    return found;
}

/* Each decrement releases the view's reads of segments, and pairs with users_of() in keep_named(). */
static void count_out(struct guard *guard)
{
    for (; guard; guard = guard->parent)
        atomic_fetch_sub(&guard->users, 1);
}

struct guard *glv_guard_acquire(struct guards *guards)
{
    struct guard *parent = NULL;
    for (_Atomic(struct guard *) *link = &guards->root;;) {
        struct guard *guard = guard_at(guards, link, parent);
        if (!guard) {
            count_out(parent);
            return NULL;
        }
        atomic_fetch_add(&guard->users, 1);
        /* Pairs with the store in glv_guard_release(), which hands over the owner's part. */
        if (!atomic_exchange(&guard->in_use, true))
            return guard;
        size_t left = users_of(atomic_load(&guard->children[0])), right = users_of(atomic_load(&guard->children[1]));
        link = &guard->children[right < left];
        parent = guard;
    }
}

static bool has_retired(const struct guard *guard)
{
    for (size_t i = 0; i < GUARD_BUCKETS; i++)
        if (guard->retired[i])
            return true;
    return false;
}

/* The swap releases the segment's link, and pairs with the exchange in adopt_orphans(), whose caller follows that link.
 * The list is only ever taken whole, so ABA does no harm. */
static void add_orphans(struct guards *guards, struct segment *list)
{
    while (list) {
        struct segment *segment = pop(&list), *first = atomic_load(&guards->orphans);
        atomic_fetch_add(&guards->orphan_count, 1);
        do
            segment->as.retired = first;
        while (!atomic_compare_exchange_weak(&guards->orphans, &first, segment));
    }
}

/* Waits until the other views' slots can name only half of them, so that each is looked at O(1) times on average. */
static void adopt_orphans(struct guards *guards, struct guard *guard)
{
    size_t count = atomic_load(&guards->orphan_count);
    if (count > 0 && count / 2 >= (users_of(atomic_load(&guards->root)) - 1) * GUARD_SLOTS)
        atomic_fetch_sub(&guards->orphan_count, add_retired(guard, atomic_exchange(&guards->orphans, NULL)));
}

void glv_guard_release(struct guards *guards, struct guard *guard)
{
    for (size_t slot = 0; slot < GUARD_SLOTS; slot++)
        atomic_store_explicit(&guard->slots[slot], NULL, memory_order_release); /* pairs with keep_named() */
    adopt_orphans(guards, guard);
    if (has_retired(guard))
        add_orphans(guards, reclaim(guards, guard));
    atomic_store_explicit(&guard->in_use, false, memory_order_release); /* pairs with glv_guard_acquire() */
    count_out(guard);
}

/* No other call overlaps destroy, so its loads, here and below, could have any order. */
static void destroy_subtree(struct guards *guards, struct guard *subtree)
{
    if (!subtree)
        return;
    destroy_subtree(guards, atomic_load(&subtree->children[0]));
    destroy_subtree(guards, atomic_load(&subtree->children[1]));
    glv_release_apart(guards->options, subtree);
}

void glv_guards_destroy(struct guards *guards)
{
    destroy_subtree(guards, atomic_load(&guards->root));
    for (struct segment *orphans = atomic_load(&guards->orphans); orphans;)
        release(guards->options, pop(&orphans));
}
