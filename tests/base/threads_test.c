#include "base/finder.h"
#include "base/sort.h"
#include "base/threads.h"

#include <setjmp.h>
#include <stdarg.h>
#include <sys/mman.h>

#include <cmocka.h>

struct gate {
    struct budget budget;
    pthread_mutex_t closed;
};

static void *pass_gate(void *argument)
{
    struct gate *gate = argument;
    pthread_mutex_lock(&gate->closed);
    pthread_mutex_unlock(&gate->closed);
    glv_thread_done(&gate->budget);
    return NULL;
}

static void only_spare_threads_start(void **state)
{
    (void)state;
    struct gate gate = {{.spare_threads = 2}, PTHREAD_MUTEX_INITIALIZER};
    for (int round = 0; round < 2; round++) {
        pthread_t threads[3];
        pthread_mutex_lock(&gate.closed);
        for (int i = 0; i < 3; i++)
            assert_int_equal(glv_thread_start(&gate.budget, &threads[i], pass_gate, &gate), i < 2);
        pthread_mutex_unlock(&gate.closed);
        pthread_join(threads[0], NULL);
        pthread_join(threads[1], NULL);
    }
}

enum { BLOCK = 3 * HUGE_PAGE, MARKS_APART = HUGE_PAGE / 4, OWNERS = 2, BLOCKS = MOST_PREFAULTED / OWNERS + 1 };

static void mark(char *block, size_t size)
{
    for (size_t at = 0; at < size; at += MARKS_APART)
        block[at] = 1;
}

static bool is_marked(const char *block, size_t size)
{
    bool marked = true;
    for (size_t at = 0; at < size; at += MARKS_APART)
        marked &= block[at] == 1 && block[at + 1] == 0;
    return marked;
}

/* Returns the budget if all was well. */
static void *own_blocks(void *budget)
{
    char *blocks[BLOCKS];
    bool intact = true;
    for (int i = 0; i < BLOCKS; i++) {
        blocks[i] = mmap(NULL, BLOCK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (blocks[i] == MAP_FAILED)
            return NULL;
        glv_prefault(budget, blocks[i], BLOCK);
        mark(blocks[i], BLOCK);
    }
    for (int i = 0; i < BLOCKS; i++) {
        intact &= is_marked(blocks[i], BLOCK);
        glv_withdraw(budget, blocks[i]);
        munmap(blocks[i], BLOCK);
    }
    return intact ? budget : NULL;
}

static void assert_idle(struct budget *budget, unsigned spare)
{
    assert_false(budget->prefaulter.started);
    assert_int_equal(budget->prefaulter.count, 0);
    assert_int_equal(atomic_load(&budget->spare_threads), spare);
}

static void prefaulting_leaves_contents_alone_and_no_thread_behind(void **state)
{
    (void)state;
    for (unsigned spare = 0; spare < 3; spare++) {
        struct budget budget = {.spare_threads = spare};
        pthread_t owners[OWNERS];
        for (int i = 0; i < OWNERS; i++)
            assert_int_equal(pthread_create(&owners[i], NULL, own_blocks, &budget), 0);
        for (int i = 0; i < OWNERS; i++) {
            void *outcome = NULL;
            pthread_join(owners[i], &outcome);
            assert_non_null(outcome);
        }
        assert_idle(&budget, spare);
    }
}

static void a_pool_withdraws_what_it_moves_or_frees(void **state)
{
    (void)state;
    struct budget budget = {.spare_threads = 1};
    struct pool pool = pool_of(&budget);
    size_t size = (size_t)8 * HUGE_PAGE;
    char *block = NEW_ZEROED(&pool, char, size);
    mark(block, size);
    block = glv_resize(&pool, block, 3 * size, 1);
    glv_free(&pool, NEW(&pool, char, size));
    assert_true(is_marked(block, size));
    block = glv_resize(&pool, block, MARKS_APART, 1);
    assert_true(is_marked(block, MARKS_APART));
    assert_idle(&budget, 1);
    assert_non_null(NEW(&pool, char, size));
    glv_withdraw_all(&budget);
    assert_idle(&budget, 1);
    assert_non_null(NEW(&pool, char, size));
    glv_pool_release(&pool);
    assert_idle(&budget, 1);
}

static void count_visits(void *context, struct share share)
{
    for (uint32_t i = share.from; i < share.to; i++)
        ((unsigned *)context)[i]++;
}

static void shares_cover_everything_once(void **state)
{
    (void)state;
    for (unsigned size = 0; size < 100; size++) {
        struct budget budget = {.spare_threads = size % 4, .grain = 1 + size % 7};
        unsigned visits[100] = {0};
        assert_int_equal(glv_run_shares(&budget, size, count_visits, visits), share_count(&budget, size));
        for (unsigned i = 0; i < 100; i++)
            assert_int_equal(visits[i], i < size);
        assert_idle(&budget, size % 4);
    }
}

/* Keys of every width, some of them far from the rest. */
static void sorting_is_stable_however_it_is_shared(void **state)
{
    (void)state;
    enum { MOST = 3000 };
    static int64_t keys[MOST];
    static uint32_t indices[MOST];
    for (uint64_t round = 0, seed = 0; round < 64 * 4; round++) {
        struct budget budget = {.spare_threads = round % 3, .grain = round < 64 ? 0 : 1 + hash_word(++seed) % 500};
        uint32_t count = (uint32_t)(hash_word(++seed) % MOST);
        uint64_t origin = hash_word(++seed), sum = 0;
        for (uint32_t i = 0; i < count; i++) {
            keys[i] = (int64_t)(origin + (hash_word(++seed) >> (round + (round >= 192) * i) % 64));
            keys[i] = round >= 128 && i % 50 == 0 ? INT64_MAX : keys[i];
            indices[i] = i;
        }
        assert_true(glv_sort(&budget, indices, count, keys, sizeof *keys));
        for (uint32_t i = 0; i < count; sum += indices[i++] + 1)
            assert_true(!i || keys[indices[i - 1]] < keys[indices[i]] ||
                        (keys[indices[i - 1]] == keys[indices[i]] && indices[i - 1] < indices[i]));
        assert_int_equal(sum, (uint64_t)count * (count + 1) / 2);
    }
}

/* Now and then a part's last bucket overflows. */
static void a_finder_that_is_filled_in_parts_gives_the_first_place(void **state)
{
    (void)state;
    enum { MOST = 200 };
    for (uint64_t round = 0, seed = 0; round < 1000; round++) {
        struct budget budget = {.spare_threads = round % 8 == 0, .grain = 4};
        struct pool pool = pool_of(&budget);
        atom values[MOST];
        uint32_t count = (uint32_t)(round % MOST);
        for (uint32_t i = 0; i < count; i++)
            values[i] = hash_word(++seed) % ((uint64_t)count * count);
        struct finder finder;
        assert_true(glv_finder_build(&finder, &pool, values, sizeof *values, count));
        bool repeats = false;
        for (uint32_t i = 0, first = 0; i < count; i++, first = 0) {
            while (values[first] != values[i])
                first++;
            repeats |= first != i;
            assert_int_equal(glv_find(&finder, values[i]), first);
        }
        assert_int_equal(finder.repeats, repeats);
        glv_pool_release(&pool);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(only_spare_threads_start),
                                       cmocka_unit_test(prefaulting_leaves_contents_alone_and_no_thread_behind),
                                       cmocka_unit_test(a_pool_withdraws_what_it_moves_or_frees),
                                       cmocka_unit_test(shares_cover_everything_once),
                                       cmocka_unit_test(sorting_is_stable_however_it_is_shared),
                                       cmocka_unit_test(a_finder_that_is_filled_in_parts_gives_the_first_place)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
