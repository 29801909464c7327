/* liburcu's queue, used in its default way: the header, and a library that is only linked. The fuzzer sees none of its
 * atomics, and must say so instead of blaming it. */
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
    return &head;
}

static glv_value enqueue(void *self, glv_value value)
{
    struct item *item = calloc(1, sizeof *item);
    item->value = glv_as_int(value);
    cds_wfcq_enqueue(&head, &tail, &item->link);
    return glv_null();
}

static glv_value dequeue(void *self, glv_value unused)
{
    struct item *item = (struct item *)cds_wfcq_dequeue_blocking(&head, &tail);
    glv_value value = item ? glv_int(item->value) : glv_null();
    free(item);
    return value;
}

static const glv_fuzz_method methods[] = {
    {GLV_STRONG_UPDATE, "enqueue", enqueue}, {GLV_STRONG_UPDATE, "dequeue", dequeue}, {0}};
const glv_fuzz_subject glv_subject = {.model = "queue", .create = create, .methods = methods};
