/* Traces written while threads record. Each call draws a ticket, so the tickets tell whether a trace is a true cut,
 * and whether its intervals contain the draws. */
#include "record/trace.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { THREADS = 3, CALLS = 3000, ROUNDS = 6 };

struct shared {
    glv_recorder *recorder;
    glv_probe *object;
    _Atomic int64_t tickets;
};

static void *draw(void *argument)
{
    struct shared *shared = argument;
    glv_log *log = glv_record_open(shared->recorder);
    for (int i = 0; i < CALLS; i++) {
        glv_record_begin(log, shared->object, GLV_STRONG_UPDATE, "inc", i % 8 ? glv_null() : glv_string("text"));
        glv_record_end(log, glv_int(atomic_fetch_add(&shared->tickets, 1)));
    }
    return NULL;
}

static json_int_t field(json_t *event, const char *name)
{
    return json_integer_value(json_object_get(event, name));
}

static size_t check_cut(glv_recorder *recorder)
{
    json_t *events = trace_read(recorder, NULL);
    size_t count = json_array_size(events);
    static json_t *holders[THREADS * CALLS];
    memset(holders, 0, sizeof holders);
    bool pending[THREADS] = {0};
    for (size_t i = 0; i < count; i++) {
        json_t *event = json_array_get(events, i);
        assert_false(pending[field(event, "proc")]);
        pending[field(event, "proc")] = json_is_null(json_object_get(event, "rtime"));
        if (!pending[field(event, "proc")]) {
            assert_true((size_t)field(event, "oval") < count); /* or an earlier draw is missing */
            holders[field(event, "oval")] = event;
        }
    }
    json_int_t latest_start = 0;
    for (size_t ticket = 0; ticket < count; ticket++) {
        if (holders[ticket]) {
            assert_true(field(holders[ticket], "rtime") >= latest_start);
            if (field(holders[ticket], "stime") > latest_start)
                latest_start = field(holders[ticket], "stime");
        }
    }
    json_decref(events);
    return count;
}

static void a_trace_is_the_history_up_to_one_instant(void **state)
{
    (void)state;
    for (uint64_t round = 0; round <= ROUNDS; round++) {
        struct shared shared = {.recorder = glv_recorder_create()};
        shared.object = glv_recorder_object(shared.recorder, "tickets", "counter", glv_null());
        pthread_t threads[THREADS];
        for (int i = 0; i < THREADS; i++)
            assert_int_equal(pthread_create(&threads[i], NULL, draw, &shared), 0);
        uint64_t begun = round * THREADS * CALLS / ROUNDS;
        while (glv_recorder_events(shared.recorder) < begun) {
        }
        assert_in_range(check_cut(shared.recorder), begun, THREADS * CALLS);
        for (int i = 0; i < THREADS; i++)
            pthread_join(threads[i], NULL);
        glv_recorder_destroy(shared.recorder);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_trace_is_the_history_up_to_one_instant)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
