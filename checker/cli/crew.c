#include "cli/crew.h"

#include "program/program.h"

/* NULL if no task is waiting. */
static struct task *claim(struct crew *crew)
{
    for (;;) {
        while (crew->next < crew->count && crew->tasks[crew->next].state != TASK_WAITING)
            crew->next++;
        if (crew->next == crew->count || crew->dismissed)
            return NULL;
        struct task *task = &crew->tasks[crew->next];
        if (!crew->running || (!task->alone && !crew->exclusive)) {
            task->state = TASK_RUNNING;
            task->started = glv_now();
            crew->running++;
            crew->exclusive = task->alone;
            crew->reached = crew->next < crew->reached ? crew->reached : crew->next + 1;
            return task;
        }
        pthread_cond_wait(&crew->vacancy, &crew->lock);
    }
}

static glv_result *prepare(const struct crew *crew, const struct task *task)
{
    const struct options *options = crew->options;
    glv_check_options check = options->check;
    if (!task->alone) {
        check.jobs = 1;
        check.max_memory = check.max_memory / crew->lanes + 1;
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
    if (crew->interrupted && !result->failed)
        glv_result_stop(result, STOP_INTERRUPT);
    return result;
}

/* The main thread has one way to stop a check, whatever its reason. */
static void settle(struct crew *crew, struct task *task, glv_result *result)
{
    pthread_mutex_lock(&crew->lock);
    if (result->verdict == GLV_VERDICT_UNKNOWN && result->fault.stop == STOP_INTERRUPT && task->halt != STOP_NONE)
        result->fault.stop = task->halt;
    pthread_mutex_unlock(&crew->lock);
}

/* So that the verdict is not lost if proving or explaining it overruns. */
static void publish_early(struct crew *crew, struct task *task, glv_result *result)
{
    struct answer *early = answer_of(result, crew->options, false);
    pthread_mutex_lock(&crew->lock);
    struct answer *spare = task->abandoned || !early ? early : task->answer;
    if (spare != early)
        task->answer = early;
    pthread_mutex_unlock(&crew->lock);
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

static struct answer *check(struct crew *crew, struct task *task, glv_result *result, struct program *program)
{
    const struct options *options = crew->options;
    glv_result_read(result);
    if (options->verify)
        glv_result_verify(result, options->verify);
    else if (options->verify_proof)
        glv_result_verify_proof(result, options->verify_proof);
    else
        glv_result_decide(result);
    heed_program(program, result);
    settle(crew, task, result);
    if (result->guilty != NONE && result->reading.model && result->reading.model->external)
        publish_early(crew, task, result);
    glv_result_prove(result);
    bool explain = result->guilty != NONE && (!options->quiet || options->html);
    if (explain || options->witness || options->html)
        publish_early(crew, task, result);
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

static void vacate(struct crew *crew, struct task *task)
{
    task->state = TASK_DONE;
    task->result = NULL;
    crew->running--;
    crew->exclusive = false;
    pthread_cond_broadcast(&crew->vacancy);
    pthread_cond_signal(&crew->news);
}

static void send_back(struct crew *crew, struct task *task)
{
    size_t index = (size_t)(task - crew->tasks);
    answer_free(task->answer);
    *task = (struct task){.file = task->file, .alone = true, .spent = glv_now() - task->started};
    crew->next = index < crew->next ? index : crew->next;
}

/* Enters and leaves with the lock held. */
static void perform(struct crew *crew, struct task *task)
{
    glv_result *result = task->result = prepare(crew, task);
    pthread_mutex_unlock(&crew->lock);
    struct program *program = result ? start_program(crew->options, result) : NULL;
    struct answer *answer = result ? check(crew, task, result, program) : NULL;
    bool starved = !answer || atomic_load(&result->budget.out_of_memory);

    pthread_mutex_lock(&crew->lock);
    starved |= task->halt == STOP_MEMORY;
    task->result = NULL;
    if (answer && !task->abandoned) {
        struct answer *early = task->answer;
        task->answer = answer;
        answer = early;
    }
    pthread_mutex_unlock(&crew->lock);
    answer_free(answer);
    glv_program_free(program);
    glv_result_free(result);

    pthread_mutex_lock(&crew->lock);
    if (task->abandoned)
        return;
    vacate(crew, task);
    if (starved && !task->alone)
        send_back(crew, task);
}

void *crew_work(void *argument)
{
    struct crew *crew = argument;
    pthread_mutex_lock(&crew->lock);
    for (struct task *task; (task = claim(crew));) {
        perform(crew, task);
        if (task->abandoned)
            break; /* another thread has taken this one's place */
    }
    pthread_mutex_unlock(&crew->lock);
    return NULL;
}

void crew_abandon(struct crew *crew, struct task *task)
{
    glv_result *stand_in = task->answer ? NULL : glv_result_new(&crew->options->check, task->file);
    if (stand_in && task->result) {
        const struct progress *progress = &task->result->progress;
        atomic_store(&stand_in->progress.phase, atomic_load(&progress->phase));
        atomic_store(&stand_in->progress.events, atomic_load(&progress->events));
        atomic_store(&stand_in->progress.settled, atomic_load(&progress->settled) + atomic_load(&progress->current));
        stand_in->history.event_count = atomic_load(&progress->events);
    }
    if (stand_in) {
        glv_result_stop(stand_in, task->halt);
        task->answer = answer_of(stand_in, crew->options, false);
        glv_result_free(stand_in);
    }
    task->abandoned = true;
    vacate(crew, task);
}
