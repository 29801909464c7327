/* The blocks that the search over sums tries, against every subset. A block that is overlooked seldom shows in a
 * verdict, since most histories have many witnesses. */
#include "search/exact/sums/sums.h"
#include "support/brute.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { FREE = 11, OBSERVERS = 2, ENTRIES = FREE + OBSERVERS };

/* All overlap. The amounts are distinct, so symmetry leaves no block out. */
static void draw(struct entry *entries, uint64_t seed)
{
    for (uint32_t i = 0; i < ENTRIES; i++) {
        uint64_t bits = hash_more(seed, i);
        entries[i] = (struct entry){.rtime = 1 + (int64_t)(bits % 100), .event = i, .reason = NONE};
        if (i < FREE) {
            entries[i].amount = seed % 2 && bits >> 8 & 1 ? -1 - (int64_t)i : 1 + (int64_t)i;
            entries[i].pending = (bits >> 9 & 3) == 0;
        } else {
            entries[i].reason = i;
            entries[i].demand = 1 + (int64_t)(hash_word(seed) % 20);
            entries[i].amount = (int64_t)(bits >> 8 & 1);
        }
    }
}

static int64_t sum_of(const struct entry *entries, unsigned subset)
{
    int64_t sum = 0;
    for (int i = 0; i < FREE; i++)
        sum += subset >> i & 1 ? entries[i].amount : 0;
    return sum;
}

static bool has_idle_part(const struct entry *entries, unsigned subset)
{
    unsigned part = subset;
    while (part && sum_of(entries, part))
        part = (part - 1) & subset;
    return part != 0;
}

static void every_block_is_tried_once(void **state)
{
    (void)state;
    long blocks = 0;
    for (long seed = 0; seed < scaled_rounds(100); seed++) {
        struct entry entries[ENTRIES];
        draw(entries, (uint64_t)seed);
        struct budget budget = {0};
        struct search search = {effort_of(&budget, UNLIMITED), .running = TECHNIQUE_COUNT};
        SCRATCH(scratch, &search);
        struct sum_history history = {.entries = {entries, ENTRIES, ENTRIES}};
        struct sums sums = {&(struct problem){.search = &search}, &scratch, .history = &history};
        struct conflict conflict;
        assert_false(glv_prepare_sums(&sums, &conflict));

        bool tried[OBSERVERS][1 << FREE] = {{false}};
        struct sums_node node = {.dfs.budget = ANY_BUDGET};
        for (; glv_next_block(&sums, &node); blocks++) {
            unsigned subset = 0;
            for (size_t i = 0; i + 1 < sums.block.count; i++)
                subset |= 1U << sums.summands[sums.block.at[i]].entry;
            uint32_t observer = sums.summands[sums.block.at[sums.block.count - 1]].entry;
            assert_in_range(observer, FREE, ENTRIES - 1);
            assert_int_equal(sum_of(entries, subset), entries[observer].demand);
            assert_false(tried[observer - FREE][subset]);
            tried[observer - FREE][subset] = true;
        }
        for (unsigned subset = 0; subset < 1 << FREE; subset++) {
            if (sum_of(entries, subset) == entries[FREE].demand && !has_idle_part(entries, subset))
                assert_true(tried[0][subset] && tried[1][subset]);
        }
    }
    assert_true(blocks > 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_block_is_tried_once)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
