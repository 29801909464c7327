#include "queue/index.h"

#include <errno.h>

enum { LEAST_BUCKETS = 16 };

static struct bucket *bucket_of(const struct index *index, int64_t item)
{
    return &index->buckets[hash_item(item) & (index->size - 1)];
}

static void put(struct index *index, struct node *node)
{
    struct bucket *bucket = bucket_of(index, node->item);
    node->link = NULL;
    if (bucket->first)
        bucket->last->link = node;
    else
        bucket->first = node;
    bucket->last = node;
}

/* Equal items share a bucket before and after, so they keep their order. */
static int resize(struct index *index, size_t size)
{
    struct index old = *index;
    struct bucket *buckets = allocate(index->options, size * sizeof *buckets);
    if (!buckets)
        return ENOMEM;
    index->buckets = memset(buckets, 0, size * sizeof *buckets);
    index->size = size;
    for (size_t i = 0; i < old.size; i++) {
        for (struct node *node = old.buckets[i].first, *link; node; node = link) {
            link = node->link;
            put(index, node);
        }
    }
    if (old.buckets)
        glv_index_destroy(&old);
    return 0;
}

int glv_index_init(struct index *index, const glv_options *options)
{
    *index = (struct index){.options = options};
    return resize(index, LEAST_BUCKETS);
}

void glv_index_destroy(struct index *index)
{
    release(index->options, index->buckets);
}

void glv_index_clear(struct index *index)
{
    memset(index->buckets, 0, index->size * sizeof *index->buckets);
    index->count = 0;
}

void glv_index_add(struct index *index, struct node *node)
{
    if (++index->count > index->size)
        (void)resize(index, 2 * index->size);
    put(index, node);
}

struct node *glv_index_take_oldest(struct index *index, int64_t item)
{
    struct bucket *bucket = bucket_of(index, item);
    struct node *before = NULL;
    struct node *node = bucket->first;
    for (; node && node->item != item; node = node->link)
        before = node;
    if (!node)
        return NULL;
    *(before ? &before->link : &bucket->first) = node->link;
    if (bucket->last == node)
        bucket->last = before;
    if (--index->count < index->size / 8 && index->size > LEAST_BUCKETS)
        (void)resize(index, index->size / 2);
    return node;
}
