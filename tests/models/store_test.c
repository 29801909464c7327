/* The search's store gives back every state as it was, however few it keeps, and keeps few. */
#include "models/word.h"
#include "search/state/store.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { CALLS = 30000, AMOUNTS = 4, MOST_ALIVE = 200 };

static long alive, most_alive;

static struct state *counted(struct state *state)
{
    most_alive = ++alive > most_alive ? alive : most_alive;
    return state;
}

static struct state *create(const struct object *object, struct pool *pool)
{
    return counted(glv_word_create(object, pool, 0));
}

static struct state *copy(const struct state *state)
{
    return counted(glv_word_copy(state));
}

static void destroy(struct state *state)
{
    alive--;
    glv_word_destroy(state);
}

/* Adds ival. A call of 0 spoils the state, and does not fit. */
static enum fit apply(struct state *state, const struct event *event, bool check)
{
    (void)check;
    *word_in(state) += event->ival ? event->ival : 1000000;
    return fit_if(event->ival != 0);
}

static size_t huge(const struct state *state)
{
    (void)state;
    return 1 << 30;
}

/* Neighbours collide. */
static uint64_t poor_hash(const struct state *state)
{
    return word_of(state) / 2;
}

struct walk {
    struct search search;
    uint32_t turns_per_mille; /* how often it steps back or tries a call that does not fit */
};

static void walk(void *context)
{
    static const struct model model = {.create = create,
                                       .copy = copy,
                                       .destroy = destroy,
                                       .hash = poor_hash,
                                       .equal = glv_word_equal,
                                       .apply = apply,
                                       .footprint = huge};
    static const struct event events[AMOUNTS] = {{.ival = 0}, {.ival = 1}, {.ival = 2}, {.ival = 3}};
    struct walk *with = context;
    SCRATCH(scratch, &with->search);
    struct store *store = glv_store(&(struct object){.model = &model}, &scratch);
    uint32_t *numbers = ALLOC_ZEROED(&scratch, uint32_t, CALLS + 1), depth = 0;
    uint64_t *sums = ALLOC_ZEROED(&scratch, uint64_t, CALLS + 1), random = 0;
    for (int call = 0; call < CALLS; call++) {
        bool turns = random_below(&random, 1000) < with->turns_per_mille;
        uint32_t back = turns ? random_below(&random, 6) : 0;
        depth -= MIN(depth, back);
        const struct event *event = &events[turns && !back ? 0 : 1 + random_below(&random, AMOUNTS - 1)];
        uint32_t next = glv_store_derive(store, numbers[depth], (struct derivation){event, BY_CHECKED_APPLY, ONLY_WAY});
        assert_int_equal(next == NONE, event->ival == 0);
        if (next != NONE) {
            sums[depth + 1] = sums[depth] + event->ival;
            numbers[++depth] = next;
        }
        assert_int_equal(word_of(glv_stored(store, numbers[depth])), sums[depth]);
    }
    assert_in_range(depth, CALLS / 8, CALLS);
    for (; depth > 0; depth--) {
        glv_store_trim(store);
        assert_int_equal(word_of(glv_stored(store, numbers[depth])), sums[depth]);
    }
}

static void states_come_back(void **state)
{
    (void)state;
    static const uint32_t turns[] = {0, 1, 20, 200};
    for (size_t i = 0; i < sizeof turns / sizeof *turns; i++) {
        struct budget budget = {0};
        struct walk with = {{effort_of(&budget, UNLIMITED), .running = TECHNIQUE_COUNT}, turns[i]};
        alive = most_alive = 0;
        assert_true(glv_run_guarded(&with.search, walk, &with));
        assert_in_range(most_alive, 1, MOST_ALIVE);
        assert_int_equal(atomic_load(&budget.used), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(states_come_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
