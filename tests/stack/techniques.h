/* The container techniques as a decision tries them. */
#ifndef GLV_TESTS_STACK_TECHNIQUES_H
#define GLV_TESTS_STACK_TECHNIQUES_H

#include "search/container/container.h"

static inline enum outcome run_monitor(struct attempt *attempt)
{
    enum model_id id = attempt->object->model->id;
    return (id == MODEL_STACK            ? glv_stack_monitor
            : id == MODEL_PRIORITY_QUEUE ? glv_priority_queue_monitor
                                         : glv_unordered_queue_monitor)(attempt);
}

static inline enum outcome run_search(struct attempt *attempt)
{
    enum model_id id = attempt->object->model->id;
    return (id == MODEL_STACK            ? glv_stack_search
            : id == MODEL_PRIORITY_QUEUE ? glv_priority_queue_search
                                         : glv_unordered_queue_search)(attempt);
}

static inline enum outcome run_both(struct attempt *attempt)
{
    enum outcome outcome = run_monitor(attempt);
    return outcome == OUTCOME_PASS ? run_search(attempt) : outcome;
}

#endif
