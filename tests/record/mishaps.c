/* Workloads in which worker 0 comes to a bad end inside its 100th increment, after that has taken effect. */
#include "workloads/workload.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum mishap { FAULT, ABORT, OVERFLOW, HANG, WRONG };

static _Atomic int64_t counter;

static bool create(struct run *run)
{
    run->object = glv_recorder_object(run->recorder, "counter", "counter", glv_null());
    return run->object;
}

static int descend(const volatile int *above)
{
    volatile int frame[64] = {*above + 1};
    return frame[0] < 0 ? 0 : descend(frame) + frame[1];
}

static void suffer(enum mishap mishap)
{
    if (mishap == FAULT)
        *(volatile char *)mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) = 1;
    if (mishap == ABORT)
        abort();
    if (mishap == OVERFLOW)
        descend(&(int){0});
    if (mishap == HANG && write(STDERR_FILENO, "hanging\n", 8) == 8)
        for (;;)
            pause();
}

static void work(struct worker *worker)
{
    glv_log *log = glv_record_open(worker->run->recorder);
    int64_t amount = (int64_t)worker->index + 1;
    for (uint64_t i = 1; i <= worker->left; i++) {
        worker_check_in();
        glv_record_begin(log, worker->run->object, GLV_STRONG_UPDATE, "inc", glv_int(amount));
        int64_t value = atomic_fetch_add(&counter, amount) + amount;
        if (worker->index == 0 && i == 100)
            suffer(worker->run->workload->variant);
        glv_record_end(log, glv_int(value));
    }
}

static const char *finish(struct run *run)
{
    (void)run;
    return "something is wrong";
}

#define MISHAP(name, variant) (&(const struct workload){name, "", create, work, finish, variant, false})

const struct workload *const workloads[] = {
    MISHAP("fault", FAULT), MISHAP("abort", ABORT), MISHAP("overflow", OVERFLOW),
    MISHAP("hang", HANG),   MISHAP("wrong", WRONG), NULL,
};
