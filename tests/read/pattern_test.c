/* The pattern scanner against the scanner of single events, and its loops for AVX2 against their definitions. */
#include "expect.h"

#include "read/pattern.h"

#define ANY_OF(seed, words) ((words)[below((seed), COUNT(words))])

/* Each is also tried in the place of any other value. */
static const char *const oddities[] = {"null",
                                       "true",
                                       "false",
                                       "nul",
                                       "nulll",
                                       "0null",
                                       "truee",
                                       "fals",
                                       "0",
                                       "00",
                                       "01",
                                       "-1",
                                       "-0",
                                       "1.0",
                                       "1.5",
                                       "1e2",
                                       "1 ",
                                       " 1",
                                       "1 2",
                                       "",
                                       "\"\"",
                                       "\"a\"",
                                       "\"a:b\"",
                                       "\"a\":",
                                       "\"\\u0061\"",
                                       "\"su\"",
                                       "\"WeakRead\"",
                                       "\"merge\"",
                                       "\"7\"",
                                       "\"",
                                       "[1,2]",
                                       "[1, 2]",
                                       "[1,02]",
                                       "[1,2,3]",
                                       "[1,]",
                                       "[,2]",
                                       "[1,\n2]",
                                       "[1,2]]",
                                       "[]",
                                       "{\"a\":1}",
                                       "[2147483647,2147483648]",
                                       "9999999999999999",
                                       "12345678901234567",
                                       "4611686018427387904",
                                       "1,\"x\":2",
                                       "9223372036854775807",
                                       "99999999999999999999",
                                       "0.12345678901234567890",
                                       "\"a name of over 16 bytes\"",
                                       "\"2020-01-01T00:00:00Z\""};

struct style {
    unsigned keys[PATTERN_KEYS];
    unsigned key_count;
    const char *colon, *comma, *between;
    bool array;
    uint32_t names;  /* how many processes and objects */
    uint32_t rarity; /* of oddities */
    uint64_t epoch;
};

static struct style make_style(uint64_t *seed)
{
    static const char *const colons[] = {":", ": ", " : "}, *const commas[] = {",", ", ", ",\n            "};
    static const char *const betweens[] = {"\n", "\r\n", "", "\n\n"};
    static const uint64_t epochs[] = {0, 99999900, 9999999999999900, 1700000000000000000};
    struct style style = {.colon = ANY_OF(seed, colons)};
    style.comma = ANY_OF(seed, commas);
    style.between = ANY_OF(seed, betweens);
    style.array = below(seed, 3) == 0;
    style.names = 1U << below(seed, 10);
    style.rarity = 500U << below(seed, 8);
    style.epoch = ANY_OF(seed, epochs);
    for (unsigned field = 0; field < PATTERN_KEYS; field++) {
        if (field != FIELD_TYPE && field < FIELD_STIME && below(seed, 6) == 0)
            continue;
        unsigned place = below(seed, style.key_count + 1);
        style.keys[style.key_count++] = style.keys[place];
        style.keys[place] = field;
    }
    return style;
}

static bool has_key(const struct style *style, unsigned field)
{
    bool found = false;
    for (unsigned key = 0; key < style->key_count; key++)
        found |= style->keys[key] == field;
    return found;
}

static void write_event(struct bytes *text, const struct style *style, uint64_t time, uint64_t *seed)
{
    static const char *const keys[] = {"proc", "obj", "type", "ival", "oval", "kind", "stime", "rtime"};
    static const char *const calls[][4] = {
        {"\"write\"", "%u", "null", "\"su\""},   {"\"read\"", "null", "%u", "\"sr\""},
        {"\"cas\"", "[%u,7]", "true", "\"su\""}, {"\"write\"", "\"s%u\"", "null", "null"},
        {"\"read\"", "null", "null", "\"wr\""},  {"null", "null", "null", "\"merge\""}};
    uint32_t most = !has_key(style, FIELD_IVAL) ? 2 : has_key(style, FIELD_PROC) && has_key(style, FIELD_KIND) ? 6 : 4;
    const char *const *call = calls[below(seed, most)];
    bool pending = below(seed, 300) == 0;
    for (unsigned key = 0; key < style->key_count; key++) {
        unsigned field = style->keys[key];
        add_format(text, "%s\"%s\"%s", key ? style->comma : "{", keys[field], style->colon);
        if (below(seed, style->rarity) == 0)
            add_format(text, "%s", ANY_OF(seed, oddities));
        else if (field == FIELD_PROC)
            add_format(text, "%u", pending ? 1000 + (unsigned)(time % 10000) : below(seed, style->names));
        else if (field == FIELD_OBJ)
            add_format(text, "\"x%u\"", below(seed, style->names));
        else if (field == FIELD_RTIME && pending)
            add_format(text, "null");
        else if (field >= FIELD_STIME)
            add_format(text, "%llu", (unsigned long long)time + (field == FIELD_RTIME));
        else
            add_format(text, call[field - FIELD_TYPE], below(seed, 1U << below(seed, 31)));
    }
    add_format(text, "}");
}

/* With the usual load, text this short is scanned one event at a time. */
CASE(patterns_change_nothing)
{
    enum { EVENTS = 700, ROUNDS = 300 };
    unsigned read = 0;
    for (uint64_t round = 0, seed = 0; round < ROUNDS; round++) {
        struct style style = make_style(&seed);
        struct bytes text = {0};
        add_format(&text, style.array ? "[" : "");
        for (uint64_t i = 0; i < EVENTS; i++) {
            add_format(&text, "%s%s", i && style.array ? "," : "", i ? style.between : "");
            write_event(&text, &style, style.epoch + 2 * (below(&seed, style.rarity) ? i : i / 2), &seed);
        }
        add_format(&text, style.array ? "]" : "");
        if (round % 3 == 0)
            text.at[below(&seed, (uint32_t)text.length)] = "9{}\",\n: x"[below(&seed, 10)];
        struct read_options options = {.model = glv_model_named("register"), .shards = round % 5 ? 0 : 2};
        options.shard = options.shards;
        struct outcome singly = outcome_of_bytes(text.at, text.length, options, NULL);
        options.jobs = 1 + below(&seed, 3);
        options.load = 512U << below(&seed, 6);
        struct outcome in_batches = outcome_of_bytes(text.at, text.length, options, NULL);
        assert_true(alike(singly, in_batches));
        assert_string_equal(singly.fault.message, in_batches.fault.message);
        read += singly.read;
        forget(singly);
        forget(in_batches);
        free(text.at);
    }
    assert_in_range(read, ROUNDS / 4, ROUNDS * 3 / 4);
}

CASE(a_regular_trace_is_read_in_whole_batches)
{
    for (uint64_t round = 0, seed = 1; round < 50; round++) {
        struct style style = make_style(&seed);
        struct bytes text = {0};
        style.rarity = UINT32_MAX;
        size_t second = 0;
        for (uint64_t i = 0; i < BATCH_CALLS + 2; i++) {
            second = i == 1 ? text.length : second;
            write_event(&text, &style, style.epoch + i, &seed);
            add_format(&text, "%s", style.between);
        }
        add_repeated(&text, 0, PADDING);
        struct budget budget = {0};
        struct pool pool = pool_of(&budget);
        struct scanner scanner = glv_scanner_of(&budget, NULL);
        struct pattern_scanner *pattern = NEW_ZEROED(&pool, struct pattern_scanner, 1);
        struct call_batch batch;
        const char *at = text.at + second;
        glv_start_patterns(pattern, &scanner, &pool, 0);
        pattern->readers = round % 2 ? pattern->readers : &glv_narrow_readers;
        assert_true(glv_learn_pattern(pattern, text.at, false));
        glv_scan_batch(pattern, text.at, text.length - PADDING, &at, &batch);
        assert_int_equal(batch.count, BATCH_CALLS);
        assert_int_equal(batch.stime[BATCH_CALLS - 1], atom_of_small((int64_t)style.epoch + BATCH_CALLS));
        glv_tree_release(&scanner.tree);
        glv_pool_release(&pool);
        free(text.at);
    }
}

CASE(wide_and_narrow_readers_agree)
{
    enum { CELLS = 23 };
    const struct cell_readers *readers[] = {&glv_narrow_readers, glv_cell_readers()};
    for (uint64_t round = 0, seed = 2; round < 4000; round++) {
        struct bytes text = {0};
        uint32_t ends[CELLS + 1] = {0}, colons[2][CELLS + SPARE_COLONS];
        add_format(&text, ":");
        for (size_t i = 0; i < CELLS; i++) {
            if (below(&seed, 4) == 0)
                add_format(&text, "%s", below(&seed, 2) ? "null" : ANY_OF(&seed, oddities));
            else
                for (uint32_t digits = below(&seed, 19); digits > 0; digits--)
                    add_repeated(&text, (char)(below(&seed, 40) ? '0' + below(&seed, 10) : below(&seed, 256)), 1);
            ends[i + 1] = (uint32_t)text.length;
            add_format(&text, ":");
        }
        uint32_t length = (uint32_t)text.length, from = below(&seed, length), wanted = 1 + below(&seed, CELLS);
        add_repeated(&text, 0, PADDING);
        struct column column = {text.at, ends, 1, 1, round % 4 == 0};
        atom atoms[2][CELLS];
        size_t found[2];
        bool all[2];
        for (size_t i = 0; i < 2; i++) {
            found[i] = readers[i]->find_colons(text.at, from, length, colons[i], wanted);
            all[i] = readers[i]->read_numbers(&column, wanted, atoms[i]);
        }
        assert_true(found[0] == found[1] && all[0] == all[1]);
        assert_memory_equal(colons[0], colons[1], found[0] * sizeof(uint32_t));
        assert_memory_equal(atoms[0], atoms[1], wanted * sizeof(atom));
        free(text.at);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(patterns_change_nothing),
        cmocka_unit_test(a_regular_trace_is_read_in_whole_batches),
        cmocka_unit_test(wide_and_narrow_readers_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
