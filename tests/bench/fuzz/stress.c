/* stress SECONDS SEED: what one would do without the fuzzer. It runs the same `glv_subject` on real threads, one for
 * each core, with random scenarios from the same generator, and checks each history. The scenarios are longer, so that
 * the threads overlap. Exit status 1 is a violation; a crash or a hang is a signal. */
#include "driver/mutate.h"
#include "driver/subject.h"
#include "driver/values.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { CALLS = 200, EVENTS = 16 * CALLS, LIST_ITEMS = CALLS * CALLS, HANG_SECONDS = 1 };

static struct worker {
    _Alignas(128) void *self;
    size_t event_count, item_count;
    glv_event events[EVENTS];
    glv_value items[LIST_ITEMS];
} workers[MAX_THREADS];

static _Thread_local struct worker *worker = workers;
static _Thread_local bool skipped;
static struct plan plan;
static glv_value arguments[PLAN_ROOM];
static unsigned threads;
static bool probed, recording;
static atomic_uint rounds, finished, session_count;
static int64_t sessions[EVENTS];

static int64_t nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000 + now.tv_nsec;
}

static void *open_session(glv_probe *probe)
{
    (void)probe;
    const unsigned proc = session_count++;
    sessions[proc] = proc;
    return &sessions[proc];
}

static void begin(void *session, glv_kind kind, const char *type, glv_value ival)
{
    worker->events[worker->event_count] =
        (glv_event){.proc = *(int64_t *)session, .kind = kind, .type = type, .ival = ival, .stime = nanoseconds()};
}

/* The fence keeps a store that is still buffered from taking effect after the call's recorded end. */
static void end(void *session, glv_value oval, uint32_t flags)
{
    (void)session;
    glv_event *event = &worker->events[worker->event_count];
    atomic_thread_fence(memory_order_seq_cst);
    event->rtime = nanoseconds();
    event->flags = flags;
    event->oval = oval;
    if (oval.type == GLV_LIST) {
        event->oval.as.items = memcpy(worker->items + worker->item_count, oval.as.items, oval.length * sizeof oval);
        worker->item_count += oval.length;
    }
    worker->event_count += recording;
}

static void ignore(void *session)
{
    (void)session;
}

glv_probe *glv_fuzz_probe(void)
{
    static glv_probe probe = {.open = open_session, .begin = begin, .end = end, .cancel = ignore, .close = ignore};
    probed = true;
    return &probe;
}

glv_value glv_fuzz_skip(void)
{
    skipped = true;
    return glv_null();
}

static void make_calls(void)
{
    int64_t thread = worker - workers;
    for (unsigned call = 0; call < plan.count; call++) {
        const glv_fuzz_method *method = &glv_subject.methods[plan.calls[call].method];
        if (plan.calls[call].thread != thread)
            continue;
        if (!probed)
            begin(&thread, method->kind, method->name, arguments[call]);
        skipped = false;
        const glv_value result = method->call(worker->self, arguments[call]);
        if (!probed && !skipped)
            end(&thread, result, 0);
    }
    finished++;
}

static void *work(void *own)
{
    worker = own;
    for (unsigned done = 0;; done++) {
        while (rounds == done)
            continue;
        make_calls();
    }
    return NULL;
}

static bool is_consistent(void)
{
    static glv_event history[MAX_THREADS * EVENTS];
    size_t count = 0;
    for (struct worker *each = workers; each < workers + threads; each++) {
        memcpy(history + count, each->events, each->event_count * sizeof *history);
        count += each->event_count;
        each->event_count = each->item_count = 0;
    }
    if (count == 0)
        return true;
    glv_result *result = glv_check_events(history, count, &glv_fuzz_studied.options);
    const glv_verdict verdict = glv_result_verdict(result);
    if (verdict == GLV_VERDICT_ERROR)
        glv_fuzz_die("%s", glv_result_text(result));
    glv_result_free(result);
    return verdict != GLV_VERDICT_VIOLATION;
}

static void run_once(uint64_t *random)
{
    plan.count = 0;
    glv_fuzz_mutate_plan(&plan, (struct shape){threads, 1 + (unsigned)(next_random(random) % (CALLS / threads))},
                         random);
    glv_fuzz_kept_values_reset();
    for (unsigned call = 0; call < plan.count; call++)
        arguments[call] = glv_fuzz_argument_of(&plan, &plan.calls[call]);
    session_count = finished = 0;
    void *object = glv_subject.create();
    for (unsigned thread = 0; thread < threads; thread++)
        workers[thread].self = glv_subject.attach(object);

    recording = true;
    rounds++;
    make_calls();
    while (finished < threads)
        continue;
    recording = false;

    for (unsigned thread = 0; thread < threads; thread++)
        glv_subject.detach(workers[thread].self);
    glv_subject.destroy(object);
}

int main(int count, char **words)
{
    if (count != 3)
        glv_fuzz_die("usage: stress SECONDS SEED");
    const int64_t deadline = nanoseconds() + (int64_t)(strtod(words[1], NULL) * 1e9);
    uint64_t random = strtoull(words[2], NULL, 10) << 32;
    const long cores = sysconf(_SC_NPROCESSORS_ONLN);
    threads = cores < 2 ? 2 : (unsigned)(cores < MAX_THREADS ? cores : MAX_THREADS);
    glv_fuzz_study_subject();
    glv_fuzz_studied.calls = CALLS;
    /* Long scenarios with repeated values can be hard to decide, and that must not pass for a hang. */
    glv_fuzz_studied.options.timeout = 0.02;
    for (unsigned thread = 1; thread < threads; thread++) {
        pthread_t id;
        if (pthread_create(&id, NULL, work, &workers[thread]) != 0)
            glv_fuzz_die("cannot start a thread");
    }
    while (nanoseconds() < deadline) {
        alarm(HANG_SECONDS);
        run_once(&random);
        if (!is_consistent())
            return 1;
    }
    return 0;
}
