#include "base/tasks.h"

#include "base/threads.h"

struct tasks {
    struct budget *budget;
    void (*run)(void *context, unsigned number);
    void *context;
    unsigned count;
    atomic_uint next;
};

static void work(struct tasks *tasks)
{
    for (unsigned number; (number = atomic_fetch_add_explicit(&tasks->next, 1, memory_order_relaxed)) < tasks->count;)
        tasks->run(tasks->context, number);
}

static void *help(void *argument)
{
    struct tasks *tasks = argument;
    work(tasks);
    glv_thread_done(tasks->budget);
    return NULL;
}

void glv_run_tasks(struct budget *budget, unsigned count, size_t size, void (*task)(void *context, unsigned number),
                   void *context)
{
    struct tasks tasks = {budget, task, context, count, 1};
    pthread_t helpers[MOST_SHARES];
    unsigned threads = count < share_count(budget, size) ? count : share_count(budget, size), started = 0;
    if (threads > 1)
        glv_withdraw_all(budget); /* the tasks touch their own pages, side by side */
    while (started + 1 < threads && glv_thread_start(budget, &helpers[started], help, &tasks))
        started++;
    if (count)
        task(context, 0);
    work(&tasks);
    while (started)
        pthread_join(helpers[--started], NULL);
}

struct sharing {
    void (*run)(void *context, struct share share);
    void *context;
    unsigned count;
    size_t size;
};

static void run_share(void *context, unsigned number)
{
    const struct sharing *sharing = context;
    sharing->run(sharing->context, share_of(number, sharing->count, sharing->size));
}

unsigned glv_run_shares(struct budget *budget, size_t size, void (*task)(void *context, struct share share),
                        void *context)
{
    struct sharing sharing = {task, context, share_count(budget, size), size};
    if (sharing.count == 1)
        task(context, (struct share){0, 0, (uint32_t)size});
    else
        glv_run_tasks(budget, sharing.count, size, run_share, &sharing);
    return sharing.count;
}
