/* The means by which long histories are looked through, against plain loops. Small histories reach little of them. */
#include "base/finder.h"
#include "models/builtin.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static uint32_t draw(uint64_t *seed, uint32_t below)
{
    return (uint32_t)(hash_word(++*seed) % below);
}

struct padded {
    atom value;
    uint32_t other;
};

/* `firsts` says where each of the `range` values first is, if anywhere. */
static void hold_finder_to(const struct finder *finder, const uint32_t *firsts, uint32_t range)
{
    for (uint32_t from = 0; from < range; from += FINDER_BATCH) {
        struct lookups lookups;
        for (uint32_t i = 0; i < batch_size(from, range); i++)
            lookups.wanted[i] = from + i;
        glv_find_batch(finder, &lookups, batch_size(from, range));
        for (uint32_t i = 0; i < batch_size(from, range); i++) {
            assert_int_equal(lookups.numbers[i], firsts[from + i]);
            assert_int_equal(glv_find(finder, from + i), firsts[from + i]);
        }
    }
}

static void try_finder(uint32_t count, bool distinct, uint64_t *seed)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    uint32_t range = distinct ? 2 * count + 2 : 1 + draw(seed, 2 * count + 1);
    struct padded *values = NEW(&pool, struct padded, count + 1);
    uint32_t *firsts = memset(NEW(&pool, uint32_t, range), 0xff, range * sizeof *firsts);
    bool repeats = false;
    for (uint32_t i = 0; i < count; i++) {
        do
            values[i].value = draw(seed, range);
        while (distinct && firsts[values[i].value] != NONE);
        uint32_t *first = &firsts[values[i].value];
        repeats |= *first != NONE;
        *first = *first == NONE ? i : *first;
    }
    struct finder finder;
    assert_true(glv_finder_build(&finder, &pool, &values->value, sizeof *values, count));
    assert_int_equal(finder.repeats, repeats);
    hold_finder_to(&finder, firsts, range);
    glv_pool_release(&pool);
}

static void the_finder_gives_the_first_place(void **state)
{
    (void)state;
    uint64_t seed = 0;
    for (uint32_t round = 0; round < 3000; round++)
        try_finder(round % 70, round % 3 != 0, &seed);
    /* With so many, few bits are left for the tags, and hundreds of them collide. */
    try_finder(1 << 19, true, &seed);
    try_finder(1 << 19, false, &seed);
}

static void slices_visit_each_session_in_order(void **state)
{
    (void)state;
    enum { MOST_SESSIONS = 9 };
    uint64_t seed = 0;
    for (int round = 0; round < 2000; round++) {
        uint32_t starts[MOST_SESSIONS + 1] = {0}, next[MOST_SESSIONS], sessions = draw(&seed, MOST_SESSIONS + 1);
        for (uint32_t session = 0; session < sessions; session++) {
            next[session] = starts[session];
            starts[session + 1] = starts[session] + draw(&seed, 1U << draw(&seed, 14));
        }
        for (unsigned shares = 1 + draw(&seed, 5), share = 0; share < shares; share++) {
            struct slices slice =
                shares == 1 ? glv_slices(starts, sessions)
                            : glv_slices_of_share(starts, sessions, share_of(share, shares, starts[sessions]));
            while (glv_next_slice(&slice)) {
                assert_in_range(slice.to - slice.from, 1, LONGEST_SLICE);
                for (uint32_t at = slice.from, session = 0; at < slice.to; at++) {
                    while (starts[session + 1] <= at)
                        session++;
                    assert_int_equal(at, next[session]++);
                }
            }
        }
        for (uint32_t session = 0; session < sessions; session++)
            assert_int_equal(next[session], starts[session + 1]);
    }
}

enum { BAG_CALLS = 600 };

static void draw_bag_calls(struct event *events, bool with_items, uint64_t *seed)
{
    uint32_t range = 1 + draw(seed, 3 * BAG_CALLS), asking = 1 + draw(seed, 40);
    for (struct event *event = events; event < events + BAG_CALLS; event++) {
        uint32_t choice = draw(seed, 100);
        *event = (struct event){.ival = atom_of_small(draw(seed, range)), .method = OP_ADD};
        if (choice < asking + 5)
            event->method = choice < asking ? OP_CONTAINS : with_items && choice == asking ? OP_ITEMS : OP_SIZE;
    }
}

/* A focused bag must accept each result of a whole one, and no other, through marks and rollbacks. */
static void run_both_bags(struct object *object, struct values *values, struct pool *pool, uint64_t *seed)
{
    const struct model *model = object->model;
    struct state *whole = model->create(object, pool), *focused = model->create_focused(object, pool);
    uint32_t between_marks = 2 + draw(seed, 100);
    bool marked = false;
    for (uint32_t index = 0; index < object->count; index++) {
        struct event event = object->events[index];
        if (draw(seed, between_marks) == 0) {
            (marked ? model->rollback : model->mark)(whole);
            (marked ? focused->model->rollback : focused->model->mark)(focused);
            marked = !marked;
        }
        event.oval = event.method == OP_ADD ? ATOM_NULL : model->result(whole, &event, values);
        assert_int_equal(model->apply(whole, &event, true), FIT_YES);
        assert_int_equal(focused->model->apply(focused, &event, true), FIT_YES);
        event.oval = event.oval == ATOM_TRUE ? ATOM_FALSE : ATOM_TRUE;
        if (event.method != OP_ADD)
            assert_int_equal(focused->model->apply(focused, &event, true), FIT_NO);
    }
}

static void a_focused_bag_answers_like_a_whole_one(void **state)
{
    (void)state;
    uint64_t seed = 0;
    for (int round = 0; round < 200; round++) {
        struct budget budget = {0};
        struct pool pool = pool_of(&budget);
        struct values values = values_of(&budget);
        struct event events[BAG_CALLS];
        draw_bag_calls(events, round % 5 == 0, &seed);
        atom initial[] = {events[1].ival, events[2].ival, events[1].ival};
        struct object object = {.model = &glv_bag_model, .values = &values, .events = events, .count = BAG_CALLS};
        object.init = glv_intern_list(&values, initial, draw(&seed, 4));
        run_both_bags(&object, &values, &pool, &seed);
        glv_pool_release(&pool);
        glv_values_release(&values);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_finder_gives_the_first_place),
                                       cmocka_unit_test(slices_visit_each_session_in_order),
                                       cmocka_unit_test(a_focused_bag_answers_like_a_whole_one)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
