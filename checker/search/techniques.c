#include "search/techniques.h"
#include "search/container/container.h"
#include "search/queue/queue.h"
#include "search/register/register.h"
#include "search/reorder/reorder.h"
#include "search/split.h"
#include "search/sums/sums.h"

#define ONLY(model) (1U << (model))

static const struct row {
    const char *name;
    technique *run;
    unsigned models;
    enum shortcut shortcut;
} rows[] = {
    {"queue", glv_decide_queue, ONLY(MODEL_QUEUE), SHORTCUT_QUEUE},
    {"stack monitor", glv_stack_monitor, ONLY(MODEL_STACK), SHORTCUT_STACK},
    {"stack search", glv_stack_search, ONLY(MODEL_STACK), SHORTCUT_STACK},
    {"priority-queue monitor", glv_priority_queue_monitor, ONLY(MODEL_PRIORITY_QUEUE), SHORTCUT_PRIORITY_QUEUE},
    {"priority-queue search", glv_priority_queue_search, ONLY(MODEL_PRIORITY_QUEUE), SHORTCUT_PRIORITY_QUEUE},
    {"reordering", glv_reorder, ONLY(MODEL_STACK), SHORTCUT_STACK},
    {"reordering", glv_reorder, ONLY(MODEL_PRIORITY_QUEUE), SHORTCUT_PRIORITY_QUEUE},
    {"unordered-queue monitor", glv_unordered_queue_monitor, ONLY(MODEL_UNORDERED_QUEUE), SHORTCUT_QUEUE},
    {"unordered-queue search", glv_unordered_queue_search, ONLY(MODEL_UNORDERED_QUEUE), SHORTCUT_QUEUE},
    {"register monitor", glv_register_monitor, ONLY(MODEL_REGISTER), SHORTCUT_REGISTER},
    {"one key", glv_refute_by_one_key, ONLY(MODEL_MULTI_REGISTER), SHORTCUT_REGISTER},
    {"stale reads", glv_count_stale_reads, ONLY(MODEL_REGISTER), SHORTCUT_REGISTER},
    {"sums", glv_decide_by_sums, ONLY(MODEL_COUNTER), SHORTCUT_COUNTER},
    {"sums", glv_decide_by_sums, ONLY(MODEL_BAG) | ONLY(MODEL_SET) | ONLY(MODEL_UNORDERED_QUEUE), SHORTCUT_BAG},
    {"split by key", glv_split_by_key, ONLY(MODEL_SET) | ONLY(MODEL_BAG) | ONLY(MODEL_USER), SHORTCUT_SPLIT},
    {0},
};

enum outcome glv_try_techniques(struct attempt *attempt, const char **name)
{
    for (const struct row *row = rows; row->run; row++) {
        if (!(row->models & ONLY(attempt->object->model->id)) || (attempt->disabled & row->shortcut))
            continue;
        struct attempt fresh = *attempt;
        attempt->technique = row->name;
        enum outcome outcome = row->run(attempt);
        *name = attempt->technique;
        if (outcome != OUTCOME_PASS)
            return outcome;
        glv_pool_release(attempt->pool);
        *attempt = fresh;
    }
    return OUTCOME_PASS;
}
