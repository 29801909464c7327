/* liburcu's queue, unchanged. With _LGPL_SOURCE it is all in its headers. */
#define _LGPL_SOURCE
#include <glv/fuzz.h>

#include <stdlib.h>
#include <urcu/wfcqueue.h>

struct item {
    struct cds_wfcq_node link;
    int64_t value;
};

static struct cds_wfcq_head head;
static struct cds_wfcq_tail tail;

static void *create(void)
{
    cds_wfcq_init(&head, &tail);
    return NULL;
}

static glv_value enqueue(void *object, glv_value value)
{
    struct item *item = malloc(sizeof *item);
    cds_wfcq_node_init(&item->link);
    item->value = glv_as_int(value);
    cds_wfcq_enqueue(&head, &tail, &item->link);
    return glv_null();
}

static glv_value dequeue(void *object, glv_value unused)
{
    struct item *item = (struct item *)cds_wfcq_dequeue_blocking(&head, &tail);
    const glv_value value = item ? glv_int(item->value) : glv_null();
    free(item);
    return value;
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "enqueue", enqueue}, {GLV_STRONG_UPDATE, "dequeue", dequeue}, {0}};

const glv_fuzz_subject glv_subject = {
    .model = "queue", .create = create, .methods = methods, .flags = GLV_FUZZ_VOLATILE_IS_ATOMIC};
