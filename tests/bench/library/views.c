/* The seconds that a brief view of a lock-free queue takes to attach, enqueue, dequeue and detach: on a new queue,
 * after a burst of views that all existed at once, and with the last view of that burst still attached. */
#include "bench.h"

#include <glv/queue.h>

enum { BURST = 10000 };

struct trial {
    glv_queue *queue;
    int64_t cycles;
};

static void cycle(void *shared, unsigned index)
{
    (void)index;
    const struct trial *trial = shared;
    for (int64_t sent = 0, got; sent < trial->cycles; sent++) {
        glv_queue_view *view = glv_queue_attach(trial->queue);
        require(view && glv_queue_enqueue(view, sent) == 0, "out of memory");
        require(glv_queue_dequeue(view, &got) && got == sent, "a queue lost an item");
        glv_queue_detach(view);
    }
}

static void time_cycles(const char *name, struct trial *trial)
{
    report("cycle", name, 0, 1, team_run(1, cycle, trial) / (double)trial->cycles, 0);
}

void bench_views(const struct plan *plan)
{
    static glv_queue_view *views[BURST];
    for (unsigned round = 0; round < plan->rounds; round++) {
        struct trial trial = {glv_queue_create(GLV_QUEUE_LLF, NULL), plan->operations / 25 + 1};
        require(trial.queue, "out of memory");
        time_cycles("before", &trial);
        for (size_t i = 0; i < BURST; i++)
            require((views[i] = glv_queue_attach(trial.queue)), "out of memory");
        for (size_t i = 0; i < BURST - 1; i++)
            glv_queue_detach(views[i]);
        time_cycles("one left", &trial);
        glv_queue_detach(views[BURST - 1]);
        time_cycles("after", &trial);
        glv_queue_destroy(trial.queue);
    }
}
