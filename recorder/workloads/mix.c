#include "workloads/workload.h"

/* The workers meet this often, so that they take turns even in a run that is shorter than one time slice. */
enum { ROUNDS = 8 };

static void step(const struct mix *mix, struct worker *worker, void *view, uint64_t roll)
{
    worker_check_in();
    worker->left--;
    uint64_t merge_every = worker->run->settings.merge_every;
    if (mix->merge && merge_every > 0 && worker->unmerged >= merge_every) {
        mix->merge(view);
        worker->unmerged = 0;
    } else {
        mix->call(worker, view, roll);
    }
}

/* Everyone updates weakly, and then everyone reads weakly. Whatever the schedule, some read misses an update that has
 * returned, so the trace shows that the type is not linearizable. */
static void open_weakly(const struct mix *mix, struct worker *worker, void *view)
{
    static const uint64_t rolls[] = {0, 99};
    for (size_t i = 0; i < 2; i++) {
        if (worker->left > 0) {
            worker->left--;
            mix->call(worker, view, rolls[i]);
        }
        worker_meet(worker);
    }
}

void mix_run(const struct mix *mix, struct worker *worker, void *view)
{
    if (mix->merge && worker->left > 0)
        worker->left--;
    open_weakly(mix, worker, view);
    for (uint64_t rounds = ROUNDS; rounds > 0; rounds--) {
        uint64_t later = worker->left - worker->left / rounds;
        while (worker->left > later)
            step(mix, worker, view, worker_pick(worker, 100));
        worker_meet(worker);
    }
}
