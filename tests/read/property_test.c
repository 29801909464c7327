/* Random traces, whose histories are known, in random layouts, on any number of threads and shards. */
#include "expect.h"

enum { EVENTS = 300, PROCESSES = 5, OBJECTS = 4 };

/* The i-th call runs from 2i to 2i + 1. */
struct plan {
    uint32_t process[EVENTS];
    uint32_t object[EVENTS];
    uint32_t call_at[EVENTS]; /* by id */
    bool array;
};

static struct plan make_plan(uint64_t *seed)
{
    struct plan plan = {.array = below(seed, 3) == 0};
    bool shuffled = below(seed, 2);
    uint32_t objects = 1 + below(seed, OBJECTS);
    for (uint32_t i = 0; i < EVENTS; i++) {
        plan.process[i] = below(seed, PROCESSES);
        plan.object[i] = below(seed, objects);
        uint32_t place = shuffled ? below(seed, i + 1) : i;
        plan.call_at[i] = plan.call_at[place];
        plan.call_at[place] = i;
    }
    return plan;
}

/* The last layout holds what looks like the start of an event, to mislead the cutting of chunks. */
static struct bytes write_trace(const struct plan *plan, uint64_t *seed)
{
    static const char *const starts[] = {"{", "{ \"x\" : 1 ,", "{\n  ", "{\"\\u0078\":\"}\\n{\", ",
                                         "{\"x\":[{},\n{\"x\":\"} {\"}],"};
    struct bytes text = {0};
    uint32_t variety = 1 + below(seed, 40);
    add_format(&text, plan->array ? "[" : "");
    for (uint32_t id = 0; id < EVENTS; id++) {
        uint32_t call = plan->call_at[id];
        uint32_t layout = below(seed, variety);
        add_format(&text, "%s%s", id && plan->array ? "," : "", starts[layout < COUNT(starts) ? layout : 0]);
        add_format(&text, "\"proc\":%u,\"obj\":%u,\"type\":\"write\",\"ival\":[\"%u\"],\"stime\":%u,\"rtime\":%u}%s",
                   plan->process[call], plan->object[call], call, 2 * call, 2 * call + 1, layout % 7 ? "\n" : "\r\n\n");
    }
    add_format(&text, plan->array ? "]" : "");
    return text;
}

/* Returns how many events it holds. */
static uint32_t check_history(const struct plan *plan, struct bytes text, struct read_options options, bool *seen)
{
    struct budget budget = {.spare_threads = options.jobs - 1};
    struct history history;
    struct fault fault;
    assert_true(glv_read_bytes(text.at, text.length, &options, &budget, &history, &fault));
    assert_int_equal(history.event_count, EVENTS);
    uint32_t count = 0;
    for (const struct object *object = history.objects; object < history.objects + history.object_count; object++) {
        for (uint32_t i = 0; i < object->count; i++, count++) {
            const struct event *event = &object->events[i];
            uint32_t call = plan->call_at[object->ids[i]];
            assert_true(event->stime == 2 * call && object->name == atom_of_small(plan->object[call]) && !seen[call]);
            assert_true(glv_history_process(&history, event->proc) == atom_of_small(plan->process[call]));
            const char *digits = glv_atom_string(object->values, glv_atom_item(object->values, event->ival, 0));
            assert_int_equal(strtoul(digits, NULL, 10), call);
            seen[call] = true;
        }
    }
    glv_history_release(&history);
    return count;
}

CASE(shards_share_out_every_event_once)
{
    for (uint64_t round = 0, seed = 0; round < 40; round++) {
        struct plan plan = make_plan(&seed);
        struct bytes text = write_trace(&plan, &seed);
        struct read_options options = {.shards = 1 + below(&seed, 5), .jobs = 1 + below(&seed, 3), .load = 1024};
        bool seen[EVENTS] = {false};
        uint32_t count = 0;
        for (options.shard = 1; options.shard <= options.shards; options.shard++)
            count += check_history(&plan, text, options, seen);
        assert_int_equal(count, EVENTS);
        free(text.at);
    }
}

CASE(threads_change_nothing_even_about_damage)
{
    for (uint64_t round = 0, seed = 1 << 20; round < 100; round++) {
        struct plan plan = make_plan(&seed);
        struct bytes text = write_trace(&plan, &seed);
        for (uint64_t damage = 0; damage < round % 3; damage++)
            text.at[below(&seed, (uint32_t)text.length)] = "9{}\",\n"[below(&seed, 6)];
        struct read_options options = {.jobs = 1 + below(&seed, 9), .load = 64 + below(&seed, 2000)};
        struct outcome alone = outcome_of_bytes(text.at, text.length, PLAIN, NULL);
        struct outcome together = outcome_of_bytes(text.at, text.length, options, NULL);
        assert_true(alone.read || round % 3);
        assert_true(alike(alone, together));
        forget(alone);
        forget(together);
        free(text.at);
    }
}

CASE(a_shard_keeps_only_its_own_events)
{
    struct bytes text = {0};
    for (int i = 0; i < 20000; i++)
        add_format(&text, "{\"proc\":0,\"obj\":%d,\"type\":\"write\",\"ival\":\"%d\",\"stime\":%d,\"rtime\":%d}\n",
                   i % 50, i, i, i);
    struct read_options options = {.load = 4096, .jobs = 2};
    struct budget budget = {.max_memory = 300 << 10};
    assert_stop(outcome_of_bytes(text.at, text.length, options, &budget), STOP_MEMORY);
    options.shard = options.shards = 25;
    struct outcome outcome = outcome_of_bytes(text.at, text.length, options, &budget);
    assert_true(outcome.read && outcome.events == 20000);
    forget(outcome);
    free(text.at);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shards_share_out_every_event_once),
        cmocka_unit_test(threads_change_nothing_even_about_damage),
        cmocka_unit_test(a_shard_keeps_only_its_own_events),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
