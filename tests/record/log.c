#include "record/trace.h"

#include <glv/bag.h>
#include <glv/queue.h>

#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>

static void expect_json(json_t *actual, const char *text)
{
    json_t *expected = json_loads(text, JSON_ALLOW_NUL | JSON_DECODE_ANY, NULL);
    assert_non_null(expected);
    if (!json_equal(actual, expected))
        fail_msg("%s is not %s", json_dumps(actual, JSON_ENCODE_ANY), text);
    json_decref(expected);
}

/* Compares the events, each as the list of these fields' values, and destroys the recorder. */
static void expect_events(glv_recorder *recorder, const char *const *fields, const char *text)
{
    json_t *events = trace_read(recorder, NULL);
    json_t *rows = json_array();
    for (size_t i = 0; i < json_array_size(events); i++) {
        json_t *row = json_array();
        for (const char *const *field = fields; *field; field++)
            json_array_append(row, json_object_get(json_array_get(events, i), *field));
        json_array_append_new(rows, row);
    }
    expect_json(rows, text);
    json_decref(rows);
    json_decref(events);
    glv_recorder_destroy(recorder);
}

static void round_trip(glv_value value, const char *text)
{
    glv_recorder *recorder = glv_recorder_create();
    glv_log *log = glv_record_open(recorder);
    glv_record_begin(log, glv_recorder_object(recorder, "x", NULL, value), GLV_STRONG_UPDATE, "write", value);
    glv_record_end(log, value);
    json_t *events = trace_read(recorder, NULL);
    expect_json(json_object_get(json_array_get(events, 0), "ival"), text);
    expect_json(json_object_get(json_array_get(events, 0), "oval"), text);
    json_decref(events);
    glv_recorder_destroy(recorder);
}

static void writes_every_value(void **state)
{
    (void)state;
    round_trip(glv_null(), "null");
    round_trip(glv_bool(false), "false");
    round_trip(glv_int(INT64_MIN), "-9223372036854775808");
    round_trip(glv_int(INT64_MAX), "9223372036854775807");
    for (int64_t power = 1; power < INT64_MAX / 10; power *= 10) {
        for (int64_t integer = power - 1; integer <= power; integer++) {
            char text[32];
            snprintf(text, sizeof text, "%lld", (long long)integer);
            round_trip(glv_int(integer), text);
        }
    }
    round_trip(glv_real(0.1 + 0.2), "0.30000000000000004");
    round_trip(glv_real(-1e-300), "-1e-300");
    round_trip(glv_real(-INFINITY), "\"-Infinity\"");
    round_trip(glv_string("a\"\\\n\x7f \xc3\xa9\xf0\x9f\x98\x80"), "\"a\\\"\\\\\\n\\u007f \\u00e9\\ud83d\\ude00\"");
    round_trip(glv_string("\xff\xc0\x80\xed\xa0\x80\xc3"), "\"\\uefff\\uefc0\\uef80\\uefed\\uefa0\\uef80\\uefc3\"");
    round_trip((glv_value){GLV_STRING, 3, .as.string = "a\0bc"}, "\"a\\u0000b\"");
    glv_value entry[] = {glv_string("k"), glv_list(NULL, 0), glv_string("l"), glv_bool(true)};
    glv_value items[] = {glv_null(), {GLV_MAP, 2, .as.items = entry}};
    round_trip(glv_list(items, 2), "[null, {\"k\": [], \"l\": true}]");
}

static void writes_values_longer_than_its_buffers(void **state)
{
    (void)state;
    enum { LENGTH = 300000 };
    static char quoted[LENGTH + 3];
    memset(quoted, 'a', LENGTH + 1);
    quoted[0] = quoted[LENGTH + 1] = '"';
    round_trip((glv_value){GLV_STRING, LENGTH, .as.string = quoted + 1}, quoted);
}

static void declares_objects(void **state)
{
    (void)state;
    glv_recorder *recorder = glv_recorder_create();
    assert_non_null(glv_recorder_object(recorder, "a\"b", "counter", glv_int(5)));
    assert_non_null(glv_recorder_object(recorder, NULL, NULL, glv_null()));
    assert_true(!glv_recorder_object(recorder, "default", "bag", glv_null()) && errno == EEXIST);
    json_t *header;
    json_decref(trace_read(recorder, &header));
    expect_json(json_object_get(header, "objects"),
                "{\"a\\\"b\": {\"model\": \"counter\", \"init\": 5}, \"default\": {}}");
    json_decref(header);
    glv_recorder_destroy(recorder);
}

static void a_call_may_be_unknown_cancelled_or_pending(void **state)
{
    (void)state;
    glv_recorder *recorder = glv_recorder_create();
    glv_probe *object = glv_recorder_object(recorder, "x", "counter", glv_null());
    glv_log *log = glv_record_open(recorder);
    glv_record_begin(log, object, GLV_WEAK_UPDATE, "inc", glv_int(1));
    glv_record_end_unknown(log);
    glv_record_begin(log, object, GLV_WEAK_UPDATE, "inc", glv_int(2));
    glv_record_cancel(log);
    glv_record_begin(log, object, GLV_STRONG_READ, "value", glv_null());
    json_t *events = trace_read(recorder, NULL);
    assert_true(json_is_null(json_object_get(json_array_get(events, 1), "rtime")));
    json_decref(events);
    glv_record_end(log, glv_int(1));
    assert_int_equal(glv_recorder_events(recorder), 3);
    expect_events(recorder, (const char *[]){"kind", "ival", "oval", "unknown", NULL},
                  "[[\"wu\", 1, null, true], [\"sr\", null, 1]]");
}

static void keeps_many_objects_and_methods_apart(void **state)
{
    (void)state;
    enum { CALLS = 3000 };
    static const char *const names[] = {"a", "b", "c", "d", "e", "f", "g"};
    glv_recorder *recorder = glv_recorder_create();
    glv_probe *objects[3];
    for (size_t i = 0; i < 3; i++)
        objects[i] = glv_recorder_object(recorder, names[i], NULL, glv_null());
    glv_log *log = glv_record_open(recorder);
    for (int64_t i = 0; i < CALLS; i++) {
        glv_kind kind = i % 2 ? GLV_WEAK_READ : GLV_STRONG_READ;
        glv_record_begin(log, objects[i / 5 % 3], kind, names[i * i % 7], glv_int(-i * i * i));
        glv_record_end(log, glv_int(i));
    }
    json_t *events = trace_read(recorder, NULL);
    assert_int_equal(json_array_size(events), CALLS);
    for (json_int_t i = 0; i < CALLS; i++) {
        const char *obj, *kind, *type;
        json_int_t ival, oval;
        assert_int_equal(json_unpack(json_array_get(events, i), "{ss ss ss sI sI}", "obj", &obj, "kind", &kind, "type",
                                     &type, "ival", &ival, "oval", &oval),
                         0);
        assert_string_equal(obj, names[i / 5 % 3]);
        assert_string_equal(kind, i % 2 ? "wr" : "sr");
        assert_string_equal(type, names[i * i % 7]);
        assert_true(ival == -i * i * i && oval == i);
    }
    json_decref(events);
    glv_recorder_destroy(recorder);
}

static void a_log_that_cannot_grow_fails_the_write(void **state)
{
    (void)state;
    glv_recorder *recorder = glv_recorder_create();
    glv_probe *object = glv_recorder_object(recorder, "x", NULL, glv_null());
    glv_log *log = glv_record_open(recorder);
    struct rlimit usual;
    getrlimit(RLIMIT_AS, &usual);
    assert_int_equal(setrlimit(RLIMIT_AS, &(struct rlimit){0, usual.rlim_max}), 0);
    errno = EDOM;
    for (int i = 0; i < 1000; i++) {
        glv_record_begin(log, object, GLV_PULL, NULL, glv_null());
        glv_record_end(log, glv_null());
    }
    int afterwards = errno;
    setrlimit(RLIMIT_AS, &usual);
    assert_int_equal(afterwards, EDOM);
    assert_int_equal(trace_error(recorder), ENOMEM);
    glv_recorder_destroy(recorder);
}

static void misuse_fails_the_write(void **state)
{
    (void)state;
    glv_value cycle = glv_list(&cycle, 1);
    glv_value entry[] = {glv_int(1), glv_int(2)};
    const glv_value values[] = {glv_null(), glv_null(), glv_null(), cycle, {GLV_MAP, 1, .as.items = entry}};
    for (size_t i = 0; i < 5; i++) {
        glv_recorder *recorder = glv_recorder_create();
        glv_probe *object = glv_recorder_object(recorder, "x", NULL, glv_null());
        glv_log *log = glv_record_open(recorder);
        if (i != 0)
            glv_record_begin(log, object, GLV_WEAK_READ, i == 1 ? NULL : "read", glv_null());
        if (i == 2)
            glv_record_begin(log, object, GLV_PULL, NULL, glv_null());
        glv_record_end(log, values[i]);
        assert_int_equal(trace_error(recorder), EINVAL);
        glv_recorder_destroy(recorder);
    }
}

static void *allocate_unless(void *refuse, size_t size)
{
    return *(bool *)refuse ? NULL : malloc(size);
}

static void release(void *refuse, void *block)
{
    (void)refuse;
    free(block);
}

static const char *const calls[] = {"proc", "kind", "type", "ival", "oval", "unknown", NULL};

static void the_bag_reports_automatic_merges_and_detach_but_no_failed_call(void **state)
{
    (void)state;
    bool refuse = false;
    glv_recorder *recorder = glv_recorder_create();
    glv_bag *bag = glv_bag_create(&(glv_options){.merge_every = 1,
                                                 .probe = glv_recorder_object(recorder, "b", "bag", glv_null()),
                                                 .allocate = allocate_unless,
                                                 .release = release,
                                                 .allocator = &refuse});
    glv_bag_view *view = glv_bag_attach(bag);
    assert_int_equal(glv_bag_add(view, 7), 0);
    glv_bag_iterate(view);
    refuse = true;
    assert_int_equal(glv_bag_add(view, 8), ENOMEM);
    glv_bag_iterate(view);
    glv_bag_detach(view);
    glv_bag_destroy(bag);
    expect_events(recorder, calls,
                  "[[0, \"wu\", \"add\", 7, null], [0, \"merge\", null, null, null], [0, \"wr\", \"items\", null, [7]],"
                  " [0, \"wr\", \"items\", null, null, true], [0, \"merge\", null, null, null]]");
}

static void each_view_is_a_process_and_merge_first_is_two_events(void **state)
{
    (void)state;
    glv_recorder *recorder = glv_recorder_create();
    glv_options options = {.probe = glv_recorder_object(recorder, "q", "queue", glv_null())};
    glv_queue *queue = glv_queue_create(GLV_QUEUE_MLF, &options);
    glv_queue_detach(glv_queue_attach(queue));
    glv_queue_view *view = glv_queue_attach(queue);
    int64_t item;
    assert_int_equal(glv_queue_enqueue(view, 7), 0);
    assert_true(glv_queue_merge_dequeue(view, &item));
    glv_queue_detach(view);
    glv_queue_destroy(queue);
    expect_events(
        recorder, calls,
        "[[0, \"merge\", null, null, null], [1, \"wu\", \"enqueue\", 7, null], [1, \"merge\", null, null, null],"
        " [1, \"su\", \"dequeue\", null, 7], [1, \"merge\", null, null, null]]");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(writes_every_value),
        cmocka_unit_test(writes_values_longer_than_its_buffers),
        cmocka_unit_test(declares_objects),
        cmocka_unit_test(a_call_may_be_unknown_cancelled_or_pending),
        cmocka_unit_test(keeps_many_objects_and_methods_apart),
        cmocka_unit_test(a_log_that_cannot_grow_fails_the_write),
        cmocka_unit_test(misuse_fails_the_write),
        cmocka_unit_test(the_bag_reports_automatic_merges_and_detach_but_no_failed_call),
        cmocka_unit_test(each_view_is_a_process_and_merge_first_is_two_events),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
