/* Decides all objects of a history.
 *
 * Objects go in rounds, each with a larger step limit, so that a hard one cannot hold back a violation in an easy one.
 * A round's limits depend only on what earlier rounds found, and a decision only on its limit, so the number of
 * threads changes nothing. The last undecided object has no limit, since nothing waits behind it. */
#include "check/result.h"

#include "base/threads.h"

enum {
    FIRST_STEPS = 1 << 14,      /* an object's first limit, */
    STEPS_PER_EVENT = 1 << 8,   /* and what each of its events adds: plenty for an object that is easy */
    GROWTH_BITS = 3,            /* all rounds before a round cost at most a seventh of it */
    PARTING_STEPS = 1 << 22,    /* shared by the objects that are still open when a violation is known */
    EVENTS_PER_THREAD = 1 << 11 /* in the first round, less work than this is not worth a thread */
};

struct round {
    glv_result *result;
    uint32_t *open; /* the objects to decide */
    uint32_t count;
    unsigned number;
    uint64_t limit; /* for every object; 0 to go by the number of the round */
    atomic_uint_least32_t next;
    atomic_bool violated;
};

struct worker {
    struct round *round;
    unsigned index;
    pthread_t thread;
};

static uint64_t limit_in_round(const struct object *object, unsigned number)
{
    uint64_t first = FIRST_STEPS + (uint64_t)object->count * STEPS_PER_EVENT;
    unsigned bits = number * GROWTH_BITS;
    return bits >= 63 || first >> (63 - bits) ? UNLIMITED : first << bits;
}

static void record(glv_result *result, struct ruling *ruling, struct decision *decision, struct pool *pool)
{
    bool keep = decision->verdict == VERDICT_VIOLATION || !result->drop_witnesses;
    if (keep) {
        struct decision *kept = glv_carve(pool, sizeof *kept);
        if (kept)
            *kept = *decision;
        else
            *decision = (struct decision){.verdict = VERDICT_UNKNOWN, .stop = STOP_MEMORY};
        ruling->decision = kept;
    }
    ruling->verdict = (uint8_t)decision->verdict;
    ruling->stop = (uint8_t)(decision->verdict == VERDICT_UNKNOWN ? decision->stop : STOP_NONE);
    ruling->technique = decision->technique;
    ruling->search_time += decision->search_time;
    ruling->verify_time += decision->verify_time;
    if (decision->verdict == VERDICT_UNKNOWN && decision->reached > ruling->reached)
        ruling->reached = decision->reached;
}

static void decide_object(struct round *round, uint32_t index, unsigned worker)
{
    glv_result *result = round->result;
    const struct object *object = &result->history.objects[index];
    struct ruling *ruling = &result->rulings[index];
    struct effort effort =
        effort_of(&result->budget, round->limit ? round->limit : limit_in_round(object, round->number));
    effort.done = worker == 0 ? &result->progress.current : NULL;
    effort.costs = result->count_costs ? result->costs : NULL;

    struct pool *kept = &result->worker_pools[worker];
    struct pool dropped = pool_of(&result->budget);
    struct decision decision;
    glv_decide(object, result->level, result->disabled, &effort, result->drop_witnesses ? &dropped : kept, &decision);
    if (decision.proof)
        glv_pool_adopt(kept, &dropped);
    glv_pool_release(&dropped);
    record(result, ruling, &decision, kept);
    ruling->steps += effort.steps;

    if (effort.done)
        atomic_store_explicit(effort.done, 0, memory_order_relaxed);
    if (ruling->verdict != VERDICT_UNKNOWN)
        atomic_fetch_add_explicit(&result->progress.settled, object->count, memory_order_relaxed);
    if (ruling->verdict == VERDICT_VIOLATION)
        atomic_store_explicit(&round->violated, true, memory_order_relaxed);
}

static bool is_over(const struct round *round)
{
    return (round->result->verdict_only && atomic_load_explicit(&round->violated, memory_order_relaxed)) ||
           glv_budget_poll(&round->result->budget) != STOP_NONE;
}

static void work(struct round *round, unsigned worker)
{
    while (!is_over(round)) {
        uint32_t at = atomic_fetch_add_explicit(&round->next, 1, memory_order_relaxed);
        if (at >= round->count)
            break;
        decide_object(round, round->open[at], worker);
    }
}

static void *help(void *argument)
{
    const struct worker *worker = argument;
    work(worker->round, worker->index);
    glv_thread_done(&worker->round->result->budget);
    return NULL;
}

/* Objects that ran side by side shared the memory, so each one that ran out gets a turn alone. */
static void retry_alone(struct round *round)
{
    for (uint32_t at = 0; at < round->count && !is_over(round); at++) {
        if (round->result->rulings[round->open[at]].stop == STOP_MEMORY)
            decide_object(round, round->open[at], 0);
    }
}

static void play(struct round *round)
{
    glv_result *result = round->result;
    unsigned threads = result->workers < round->count ? result->workers : round->count;
    uint32_t worth = atomic_load_explicit(&result->progress.events, memory_order_relaxed) / EVENTS_PER_THREAD;
    if (round->number == 0 && threads > worth)
        threads = worth;
    struct worker *helpers = threads > 1 ? NEW(&result->free_pool, struct worker, threads - 1) : NULL;
    unsigned started = 0;
    atomic_store_explicit(&round->next, 0, memory_order_relaxed);
    glv_withdraw_all(&result->budget); /* the objects have the first claim on threads */
    for (; helpers && started < threads - 1; started++) {
        helpers[started] = (struct worker){.round = round, .index = started + 1};
        if (!glv_thread_start(&result->budget, &helpers[started].thread, help, &helpers[started]))
            break;
    }
    work(round, 0);
    for (unsigned i = 0; i < started; i++)
        pthread_join(helpers[i].thread, NULL);
    glv_free(&result->free_pool, helpers);
    if (started)
        retry_alone(round);
    result->rounds++;
}

/* Keeps the objects that more steps may decide: any number more, or with a `limit`, that many. */
static void keep_open(struct round *round, uint64_t limit)
{
    const glv_result *result = round->result;
    uint32_t kept = 0;
    for (uint32_t at = 0; at < round->count; at++) {
        uint32_t index = round->open[at];
        if (result->rulings[index].stop == STOP_STEPS &&
            (!limit || limit > limit_in_round(&result->history.objects[index], round->number)))
            round->open[kept++] = index;
    }
    round->count = kept;
}

static void play_rounds(struct round *round)
{
    for (; round->count && !is_over(round); round->number++) {
        round->limit = round->count == 1 ? UNLIMITED : 0;
        play(round);
        keep_open(round, 0);
        if (atomic_load_explicit(&round->violated, memory_order_relaxed))
            break;
    }
    if (round->count && !is_over(round)) {
        round->limit = PARTING_STEPS / round->count + 1;
        keep_open(round, round->limit);
        round->number++;
        if (round->count)
            play(round);
    }
}

static int64_t violation_time(const glv_result *result, uint32_t index)
{
    const struct object *object = &result->history.objects[index];
    uint32_t culprit = result->rulings[index].decision->conflict.culprit;
    return culprit < object->count ? object->events[culprit].rtime : INT64_MAX;
}

static void conclude(glv_result *result)
{
    const struct ruling *unknown = NULL;
    for (uint32_t i = 0; i < result->history.object_count; i++) {
        const struct ruling *ruling = &result->rulings[i];
        if (ruling->verdict == VERDICT_VIOLATION &&
            (result->guilty == NONE || violation_time(result, i) < violation_time(result, result->guilty)))
            result->guilty = i;
        if (ruling->verdict == VERDICT_UNKNOWN && (!unknown || unknown->stop == STOP_STEPS))
            unknown = ruling;
    }
    if (result->guilty != NONE) {
        result->verdict = GLV_VERDICT_VIOLATION;
    } else if (unknown) {
        result->verdict = GLV_VERDICT_UNKNOWN;
        result->fault.stop = unknown->stop == STOP_STEPS ? glv_budget_poll(&result->budget) : (enum stop)unknown->stop;
    } else {
        result->verdict = GLV_VERDICT_CONSISTENT;
    }
}

/* A large object may use up the whole timeout in its first turn. Sorts by the number of bits in the size. */
static void open_small_first(const struct history *history, uint32_t *open)
{
    uint32_t starts[33] = {0};
    for (uint32_t i = 0; i < history->object_count; i++)
        starts[32 - __builtin_clz(history->objects[i].count)]++;
    for (size_t bits = 1; bits < 33; bits++)
        starts[bits] += starts[bits - 1];
    for (uint32_t i = 0; i < history->object_count; i++)
        open[starts[31 - __builtin_clz(history->objects[i].count)]++] = i;
}

bool glv_result_open_rulings(glv_result *result)
{
    result->rulings = NEW(&result->pool, struct ruling, result->history.object_count);
    for (uint32_t i = 0; result->rulings && i < result->history.object_count; i++)
        result->rulings[i] = (struct ruling){.verdict = VERDICT_UNKNOWN, .stop = STOP_STEPS};
    return result->rulings || glv_result_stop(result, STOP_MEMORY);
}

void glv_result_decide(glv_result *result)
{
    if (result->failed || !glv_result_open_rulings(result))
        return;
    int64_t start = glv_now();
    struct round round = {.result = result, .count = result->history.object_count};
    unsigned workers = result->reading.jobs < round.count ? result->reading.jobs : round.count;
    workers += !workers;
    round.open = NEW(&result->pool, uint32_t, round.count);
    result->worker_pools = NEW(&result->pool, struct pool, workers);
    if (!round.open || !result->worker_pools) {
        glv_result_stop(result, STOP_MEMORY);
        return;
    }
    for (; result->workers < workers; result->workers++)
        result->worker_pools[result->workers] = pool_of(&result->budget);
    open_small_first(&result->history, round.open);
    play_rounds(&round);
    glv_free(&result->pool, round.open);
    conclude(result);
    result->decide_time = glv_now() - start;
    atomic_store_explicit(&result->progress.phase, PHASE_REPORTING, memory_order_relaxed);
}
