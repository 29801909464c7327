#include "workloads/workload.h"

extern const struct workload counter_workload, hybrid_counter_workload, target_counter_workload, monoid_workload,
    bag_workload, queue_workloads[], bfs_workload, inline_workload, faulty_counter_workload;

const struct workload *const workloads[] = {
    &counter_workload,
    &hybrid_counter_workload,
    &target_counter_workload,
    &monoid_workload,
    &bag_workload,
    &queue_workloads[0],
    &queue_workloads[1],
    &queue_workloads[2],
    &queue_workloads[3],
    &queue_workloads[4],
    &queue_workloads[5],
    &queue_workloads[6],
    &queue_workloads[7],
    &queue_workloads[8],
    &bfs_workload,
    &inline_workload,
    &faulty_counter_workload,
    NULL,
};
