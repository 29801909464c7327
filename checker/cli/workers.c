#include "cli/workers.h"

#include "program/program.h"

/* NULL if no task is waiting. */
static struct task *claim(struct workers *workers)
{
    for (;;) {
        while (workers->next < workers->count && workers->tasks[workers->next].state != TASK_WAITING)
            workers->next++;
        if (workers->next == workers->count || workers->stopping)
            return NULL;
        struct task *task = &workers->tasks[workers->next];
        if (!workers->running || (!task->alone && !workers->exclusive)) {
            task->state = TASK_RUNNING;
            task->started = glv_now();
            workers->running++;
            workers->exclusive = task->alone;
            workers->reached = workers->next < workers->reached ? workers->reached : workers->next + 1;
            return task;
        }
        pthread_cond_wait(&workers->vacancy, &workers->lock);
    }
}

static glv_result *prepare(const struct workers *workers, const struct task *task)
{
    const struct options *options = workers->options;
    glv_check_options check = options->check;
    if (!task->alone) {
        check.jobs = 1;
        check.max_memory = check.max_memory / workers->lanes + 1;
    }
    glv_result *result = glv_result_new(&check, task->file);
    if (!result)
        return NULL;
    if (result->budget.deadline)
        result->budget.deadline -= task->spent;
    result->joined = options->join ? (const char *const *)options->files : NULL;
    result->joined_count = options->join ? options->file_count : 0;
    result->fail_on_warning = options->fail_on_warning;
    result->disabled = options->without;
    result->count_costs = options->stats;
    result->verdict_only = options->quiet && !options->json && !options->html;
    result->drop_witnesses = !options->witness && !options->html;
    if (workers->interrupted && !result->failed)
        glv_result_stop(result, STOP_INTERRUPT);
    return result;
}

/* The main thread has one way to stop a check, whatever its reason. */
static void settle(struct workers *workers, struct task *task, glv_result *result)
{
    pthread_mutex_lock(&workers->lock);
    if (result->verdict == GLV_VERDICT_UNKNOWN && result->fault.stop == STOP_INTERRUPT && task->halt != STOP_NONE)
        result->fault.stop = task->halt;
    pthread_mutex_unlock(&workers->lock);
}

/* So that the verdict is not lost if proving or explaining it overruns. */
static void publish_early(struct workers *workers, struct task *task, glv_result *result)
{
    struct answer *early = answer_of(result, workers->options, false);
    pthread_mutex_lock(&workers->lock);
    struct answer *spare = task->abandoned || !early ? early : task->answer;
    if (spare != early)
        task->answer = early;
    pthread_mutex_unlock(&workers->lock);
    answer_free(spare);
}

/* A program's error overrides whatever came of its answers. Returns whether there is one. */
static bool heed_program(const struct program *program, glv_result *result)
{
    const struct program_failure *failure = program ? glv_program_failure(program) : NULL;
    if (failure && failure->fault.stop != STOP_NONE && result->verdict == GLV_VERDICT_UNKNOWN) {
        result->fault.stop = failure->fault.stop;
        result->failed |= !result->reading.model;
    }
    if (!failure || failure->fault.stop != STOP_NONE)
        return false;
    glv_result_refuse(result, 0, "%s", failure->fault.message);
    result->fault_details = failure->details;
    result->guilty = NONE;
    result->proving.proof = NULL;
    return true;
}

static struct program *start_program(const struct options *options, glv_result *result)
{
    if (!options->runs_program || result->failed)
        return NULL;
    struct program *program = glv_program_start(options->model_path, &result->budget);
    if (program)
        result->reading.model = glv_program_model(program);
    else
        glv_result_stop(result, STOP_MEMORY);
    heed_program(program, result);
    return program;
}

static struct answer *check(struct workers *workers, struct task *task, glv_result *result, struct program *program)
{
    const struct options *options = workers->options;
    glv_result_read(result);
    if (options->verify)
        glv_result_verify(result, options->verify);
    else if (options->verify_proof)
        glv_result_verify_proof(result, options->verify_proof);
    else
        glv_result_decide(result);
    heed_program(program, result);
    settle(workers, task, result);
    if (result->guilty != NONE && result->reading.model && result->reading.model->external)
        publish_early(workers, task, result);
    glv_result_prove(result);
    bool explain = result->guilty != NONE && (!options->quiet || options->html);
    if (explain || options->witness || options->html)
        publish_early(workers, task, result);
    if (explain)
        glv_result_explain(result);
    struct answer *answer = answer_of(result, options, true); /* a page asks the model too */
    if (program)
        glv_program_finish(program, result->guilty != NONE);
    if (!heed_program(program, result))
        return answer;
    answer_free(answer);
    return answer_of(result, options, true);
}

static void vacate(struct workers *workers, struct task *task)
{
    task->state = TASK_DONE;
    task->result = NULL;
    workers->running--;
    workers->exclusive = false;
    pthread_cond_broadcast(&workers->vacancy);
    pthread_cond_signal(&workers->news);
}

static void send_back(struct workers *workers, struct task *task)
{
    size_t index = (size_t)(task - workers->tasks);
    answer_free(task->answer);
    *task = (struct task){.file = task->file, .alone = true, .spent = glv_now() - task->started};
    workers->next = index < workers->next ? index : workers->next;
}

/* Enters and leaves with the lock held. */
static void perform(struct workers *workers, struct task *task)
{
    glv_result *result = task->result = prepare(workers, task);
    pthread_mutex_unlock(&workers->lock);
    struct program *program = result ? start_program(workers->options, result) : NULL;
    struct answer *answer = result ? check(workers, task, result, program) : NULL;
    bool starved = !answer || atomic_load(&result->budget.out_of_memory);

    pthread_mutex_lock(&workers->lock);
    starved |= task->halt == STOP_MEMORY;
    task->result = NULL;
    if (answer && !task->abandoned) {
        struct answer *early = task->answer;
        task->answer = answer;
        answer = early;
    }
    pthread_mutex_unlock(&workers->lock);
    answer_free(answer);
    glv_program_free(program);
    glv_result_free(result);

    pthread_mutex_lock(&workers->lock);
    if (task->abandoned)
        return;
    vacate(workers, task);
    if (starved && !task->alone)
        send_back(workers, task);
}

void *run_worker(void *argument)
{
    struct workers *workers = argument;
    pthread_mutex_lock(&workers->lock);
    for (struct task *task; (task = claim(workers));) {
        perform(workers, task);
        if (task->abandoned)
            break; /* another thread has taken this one's place */
    }
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

void abandon_task(struct workers *workers, struct task *task)
{
    glv_result *stand_in = task->answer ? NULL : glv_result_new(&workers->options->check, task->file);
    if (stand_in && task->result) {
        const struct progress *progress = &task->result->progress;
        atomic_store(&stand_in->progress.phase, atomic_load(&progress->phase));
        atomic_store(&stand_in->progress.events, atomic_load(&progress->events));
        atomic_store(&stand_in->progress.settled, atomic_load(&progress->settled) + atomic_load(&progress->current));
        stand_in->history.event_count = atomic_load(&progress->events);
    }
    if (stand_in) {
        glv_result_stop(stand_in, task->halt);
        task->answer = answer_of(stand_in, workers->options, false);
        glv_result_free(stand_in);
    }
    task->abandoned = true;
    vacate(workers, task);
}
