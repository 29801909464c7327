/* The threads that check the files, and the state that they share with the main thread, which watches them.
 *
 * Small files go side by side, each on one thread and with a share of the memory. Any other file goes alone, with all
 * threads and all the memory; so does a small one for which its share was not enough. */
#ifndef GLV_CLI_WORKERS_H
#define GLV_CLI_WORKERS_H

#include "cli/answer.h"
#include <pthread.h>

struct task {
    const char *file;
    enum { TASK_WAITING, TASK_RUNNING, TASK_DONE } state;
    bool alone;
    bool abandoned;        /* its thread did not stop when it had to, and may still be running */
    int64_t started;       /* this try */
    int64_t spent;         /* on an earlier one */
    enum stop halt;        /* why the main thread told it to stop, */
    int64_t halted;        /* and when */
    glv_result *result;    /* while it runs; the main thread may touch only what is atomic in it */
    struct answer *answer; /* while it runs, the verdict without its explanation, if that is known */
};

/* The lock covers everything here and in the tasks. */
struct workers {
    const struct options *options;
    pthread_mutex_t lock;
    pthread_cond_t vacancy; /* a task may be able to start */
    pthread_cond_t news;    /* a task is done */
    struct task *tasks;
    size_t count;
    size_t next;    /* no task before this one is waiting */
    size_t reached; /* no task from this one on has started */
    unsigned lanes; /* how many may go side by side */
    unsigned running;
    bool exclusive; /* the one that runs goes alone */
    bool interrupted;
    bool stopping; /* no more tasks are to start */
};

/* A thread, whose argument is the struct workers: checks files until none is waiting. */
void *run_worker(void *argument);

/* With the lock held: gives a running task an answer from what is known of it, without its thread's help. */
void abandon_task(struct workers *workers, struct task *task);

#endif
