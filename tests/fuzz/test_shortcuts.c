/* Holds each shortcut of the fuzzer's runtime to the plain way of doing the same, on seeded random operations. */
#include "driver/coverage.h"
#include "driver/memo.h"
#include "machine/finding.h"
#include "machine/memory.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

const void *glv_hook_read(const void *address, size_t size, unsigned type);
void glv_hook_write(void *address, size_t size, unsigned type);
typedef const void *sized_read(const void *address, unsigned announced);
typedef void sized_write(void *address, unsigned announced);
sized_read glv_hook_read_1, glv_hook_read_2, glv_hook_read_4, glv_hook_read_8;
sized_write glv_hook_write_1, glv_hook_write_2, glv_hook_write_4, glv_hook_write_8;

static uint64_t random_state;

static unsigned below(unsigned bound)
{
    return (unsigned)(next_random(&random_state) % bound);
}

static void begin_run(enum phase phase)
{
    glv_fuzz_now.phase = phase;
    glv_fuzz_race = (struct finding){0};
    glv_fuzz_clocks_reset();
    glv_fuzz_shadow_reset();
    glv_fuzz_stores_reset();
    glv_fuzz_races_reset();
    glv_fuzz_effort_to_check = INT64_MAX;
}

/* Races: every pair of accesses is compared. */

struct made {
    size_t start, size;
    unsigned type, thread;
    int32_t time;
};

static bool races_with_any(const struct made *earlier, const struct made *last)
{
    for (; earlier < last; earlier++)
        if (earlier->time > own_clocks()->present.ordered.of[earlier->thread] &&
            earlier->start < last->start + last->size && last->start < earlier->start + earlier->size &&
            ((earlier->type | last->type) & ACCESS_WRITE) && !(earlier->type & last->type & ACCESS_ATOMIC))
            return true;
    return false;
}

/* Relaxed, so that atomics order nothing. */
static void make(char *address, size_t size, unsigned type)
{
    const struct operation operation = {address, size, ORDER_RELAXED, ACCESS_ATOMIC};
    static sized_read *const reads[] = {
        [1] = glv_hook_read_1, glv_hook_read_2, [4] = glv_hook_read_4, [8] = glv_hook_read_8};
    static sized_write *const writes[] = {
        [1] = glv_hook_write_1, glv_hook_write_2, [4] = glv_hook_write_4, [8] = glv_hook_write_8};
    const bool sized = size <= WORD && below(8);
    if (type == ACCESS_READ && sized)
        reads[size](address, below(2));
    else if (type == ACCESS_WRITE && sized)
        writes[size](address, below(2));
    else if (type == ACCESS_READ)
        glv_hook_read(address, size, 0);
    else if (type == ACCESS_WRITE)
        glv_hook_write(address, size, 0);
    else if (type & ACCESS_WRITE)
        glv_fuzz_ordered_store(&operation, address);
    else
        glv_fuzz_ordered_load(&operation);
}

static void switch_thread(unsigned odds_of_order)
{
    const struct knowledge published = glv_fuzz_publish();
    glv_fuzz_now.thread = below(MAX_THREADS);
    if (below(odds_of_order))
        glv_fuzz_learn(&published);
}

/* Returns whether there was a race. Long runs fill the room for lists, and have them shortened. */
static bool run_to_first_race(unsigned length)
{
    static _Alignas(LINE) char elsewhere[2 * LINE];
    static struct made made[6000];
    static const size_t sizes[] = {1, 2, 4, 8, 8, 8, 16};
    const unsigned types = 1 + below(15), turn = 2 + below(length / 4), odds = 2 + below(8), span = 1 + below(32);
    glv_fuzz_heap_reset();
    begin_run(PHASE_CONCURRENT);
    glv_fuzz_now.thread = 0;
    /* The accesses lie around the end of a line, which may also be where the direct cells end. */
    char *block = glv_fuzz_heap_allocate(MOST_DIRECT + LINE, LINE, BLOCK_UNSET);
    char *const places[] = {elsewhere, block, glv_fuzz_heap_start + MOST_DIRECT - LINE}, *memory = places[below(3)];
    glv_fuzz_now.sequential = true;
    for (struct made *last = made; last < made + length; last++) {
        if (below(turn) == 0)
            switch_thread(odds);
        *last = (struct made){LINE - 16 + below(span), sizes[below(7)], below(4), glv_fuzz_now.thread, own_time()};
        last->start -= below(8) ? last->start % last->size : 0;
        while (!(types >> last->type & 1))
            last->type = below(4);
        make(memory + last->start, last->size, last->type);
        assert_int_equal(glv_fuzz_race.kind == FINDING_RACE, races_with_any(made, last));
        if (glv_fuzz_race.kind)
            return true;
    }
    return false;
}

static void races_are_found_at_once_and_only_then(void **state)
{
    (void)state;
    enum { ROUNDS = 10000 };
    unsigned races = 0;
    for (unsigned round = 0; round < ROUNDS; round++)
        races += run_to_first_race(round % 500 ? 8 + below(200) : 6000);
    assert_in_range(races, ROUNDS / 5, ROUNDS * 4 / 5);
}

/* The shadow: cells keep what they were given while the table and the heap grow, and a range has just its own. */

static size_t visited;

static void visit(struct cell *cell, uintptr_t word)
{
    assert_int_equal(cell->accesses, (word - (uintptr_t)glv_fuzz_heap_start) / WORD);
    visited++;
}

static void cells_are_kept_and_visited(void **state)
{
    (void)state;
    enum { WORDS = 1 << 17 };
    static bool touched[WORDS];
    const uintptr_t heap = (uintptr_t)glv_fuzz_heap_start;
    for (unsigned round = 0; round < 40; round++) {
        glv_fuzz_heap_reset();
        begin_run(PHASE_CONCURRENT);
        memset(touched, 0, sizeof touched);
        unsigned used = 2;
        for (unsigned left = 1U << below(14); left > 0; left--) {
            used += below(WORDS - used) >> (round % 2 ? 4 : 10);
            glv_fuzz_shadow_fit_heap((size_t)used * WORD);
            const unsigned word = 1 + below(used - 1);
            struct cell *cell = cell_of(heap + (uintptr_t)word * WORD + below(WORD));
            assert_int_equal(cell->accesses, touched[word] ? word : 0);
            cell->accesses = word;
            touched[word] = true;
        }
        for (unsigned query = 0; query < 50; query++) {
            const size_t first = below(used / 2), size = below(WORDS / 2 * WORD >> below(18));
            size_t expected = 0;
            for (size_t word = first; word * WORD < first * WORD + size; word++)
                expected += touched[word];
            visited = 0;
            glv_fuzz_each_cell(heap + first * WORD, size, visit);
            assert_int_equal(visited, expected);
        }
    }
}

/* The heap's map: an access goes unchecked only within a live block. */

enum { BLOCKS = 24, STARTUP_BLOCKS = 4 };

static struct block {
    char *start;
    size_t size;
    bool live;
} blocks[BLOCKS];

static void allocate(struct block *block)
{
    block->size = below(30) || glv_fuzz_now.phase == PHASE_STARTUP ? below(70) : below(MAPPED_UNITS * HEAP_ALIGNMENT);
    block->start = glv_fuzz_heap_allocate(block->size, 1U << below(8), BLOCK_UNSET);
    block->live = true;
}

/* Returns whether it needed no check. */
static bool try_near(const struct block *near)
{
    const uintptr_t address = (uintptr_t)near->start + (below(2) ? near->size : 0) + below(32) - 16;
    const size_t size = 1 + below(WORD);
    bool inside = false;
    for (const struct block *block = blocks; block < blocks + BLOCKS; block++)
        inside |= block->live && address >= (uintptr_t)block->start &&
                  address + size <= (uintptr_t)block->start + block->size;
    assert_true(inside || needs_heap_check(address, size));
    return !needs_heap_check(address, size);
}

static void only_live_bytes_go_unchecked(void **state)
{
    (void)state;
    begin_run(PHASE_STARTUP);
    for (size_t i = 0; i < BLOCKS; i++) {
        if (i < STARTUP_BLOCKS)
            allocate(&blocks[i]);
        blocks[i].start = blocks[i % STARTUP_BLOCKS].start;
    }
    glv_fuzz_heap_seal();
    unsigned unchecked = 0;
    for (unsigned round = 0; round < 200; round++) {
        begin_run(PHASE_SERIAL);
        glv_fuzz_now.choices = below(2) ? CHOICE_REUSE : 0;
        for (unsigned step = 0; step < 100; step++) {
            struct block *block = &blocks[below(BLOCKS)];
            if (block->live) {
                glv_fuzz_heap_free(block->start);
                block->live = false;
            } else if (block >= blocks + STARTUP_BLOCKS) {
                allocate(block);
            }
            for (unsigned query = 0; query < 20; query++)
                unchecked += try_near(&blocks[below(BLOCKS)]);
        }
        glv_fuzz_heap_reset();
        for (size_t i = 0; i < BLOCKS; i++)
            blocks[i].live = i < STARTUP_BLOCKS;
    }
    assert_true(unchecked > 10000);
}

/* The memo: of histories that differ in one field, it has only those that were added. */

static void memo_tells_histories_apart(void **state)
{
    (void)state;
    const glv_value pair[] = {glv_int(1), glv_int(2)}, lists[] = {glv_list(pair, 1), glv_int(2)};
    glv_value map = glv_list(pair, 1), zero = glv_int(0);
    map.type = GLV_MAP;
    zero.type = GLV_REAL;
    const glv_value values[] = {glv_bool(false),
                                glv_bool(true),
                                glv_int(0),
                                glv_int(1),
                                glv_int(INT64_MIN),
                                glv_string(""),
                                glv_string("a"),
                                glv_string("abcdefghi"),
                                glv_string("bbcdefghi"),
                                glv_list(pair, 0),
                                glv_list(pair, 1),
                                glv_list(pair, 2),
                                glv_list(pair + 1, 1),
                                glv_list(lists, 1),
                                glv_list(lists, 2),
                                map,
                                zero};
    enum { VALUES = sizeof values / sizeof *values, CHANGES = 2 * VALUES + 9 };
    const glv_event usual = {.kind = GLV_STRONG_UPDATE, .type = "push-front", .stime = 1, .rtime = 2};
    glv_event changed[CHANGES];
    for (size_t i = 0; i < CHANGES; i++)
        changed[i] = usual;
    glv_event *next = changed;
    for (size_t i = 0; i < VALUES; i++) {
        next++->ival = values[i];
        next++->oval = values[i];
    }
    next++->proc = 1;
    next++->kind = GLV_WEAK_UPDATE;
    next++->flags = GLV_PENDING;
    next++->type = NULL;
    next++->type = "";
    next++->type = "push-fronT";
    next++->stime = 257;
    next++->rtime = 258;
    next->rtime = 0;

    for (size_t count = 1; count <= 3; count++) {
        for (size_t i = 0; i < count * CHANGES; i++) {
            glv_event events[] = {usual, usual, usual};
            events[i / CHANGES] = changed[i % CHANGES];
            assert_false(glv_fuzz_memo_has(events, count));
            assert_false(glv_fuzz_memo_has(events, count));
            glv_fuzz_memo_add();
            assert_true(glv_fuzz_memo_has(events, count));
        }
    }
}

static void memo_keeps_no_part_of_a_long_history(void **state)
{
    (void)state;
    static glv_event events[300];
    for (size_t count = 1; count <= 300; count++) {
        events[count - 1].oval = glv_int(1);
        assert_false(glv_fuzz_memo_has(events, count));
        glv_fuzz_memo_add();
        events[count - 1].oval = glv_int(2);
        assert_false(glv_fuzz_memo_has(events, count));
    }
}

/* Coverage: it is new exactly if some counter is in a range that it has not been in. */

static void coverage_is_new_once_for_each_range(void **state)
{
    (void)state;
    enum { MOST = 40 };
    for (size_t count = 1; count <= MOST; count++) {
        uint8_t seen[MOST] = {0};
        bool reached[MOST][COUNTER_RANGES] = {{false}};
        for (unsigned round = 0; round < 500; round++) {
            uint8_t counters[MOST];
            bool expected = false;
            for (size_t i = 0; i < count; i++) {
                const unsigned value = counters[i] = below(8) ? 0 : (uint8_t)below(256U >> below(8));
                const int range =
                    (value > 1) + (value > 2) + (value > 3) + (value > 7) + (value > 15) + (value > 31) + (value > 127);
                expected |= value && !reached[i][range];
                reached[i][range] |= value;
            }
            assert_int_equal(glv_fuzz_add_coverage(counters, seen, count), expected);
        }
    }
}

/* The first seals the heap, for the others to go back to. */
int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_live_bytes_go_unchecked),         cmocka_unit_test(races_are_found_at_once_and_only_then),
        cmocka_unit_test(cells_are_kept_and_visited),           cmocka_unit_test(memo_tells_histories_apart),
        cmocka_unit_test(memo_keeps_no_part_of_a_long_history), cmocka_unit_test(coverage_is_new_once_for_each_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
