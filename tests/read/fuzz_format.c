/* One format, which FORMAT selects, through the whole reader. The outcome must not depend on where the window's edges
 * fall or on threads. The input's last byte chooses the options, and a newline means none. */
#include "reading.h"

#include <stdlib.h>

#ifndef FORMAT
#define FORMAT TRACE
#endif

/* A comment decides the format. The header row of a table is left to the fuzzer. */
enum { TRACE, EDN, COLUMNS, TABLE };
static const char *const prefixes[] = {"", ";\n", "# \n", ""};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const models[] = {NULL, "register", "counter", "set", "multi-register", "kv", "queue", "mutex"};
    unsigned choice = size ? data[--size] ^ (unsigned)'\n' : 0;
    struct read_options options = {.model = models[choice % 8] ? glv_model_named(models[choice % 8]) : NULL,
                                   .independent = choice & 8,
                                   .strict_nil = choice & 16,
                                   .shard = 1,
                                   .shards = choice & 32 ? 2 : 1};
    struct bytes text = {0};
    add_bytes(&text, prefixes[FORMAT], strlen(prefixes[FORMAT]));
    /* The quick scanner of EDN leaves the first thousand entries alone. */
    for (int i = 0; FORMAT == EDN && (choice & 128) && i < 1000; i++)
        add_format(&text, "{:process :n :type :info}\n");
    add_bytes(&text, data, size);
    struct outcome whole = outcome_of_bytes(text.at, text.length, options, NULL);
    options.load = 32 + size % (size % 3 ? 128 : 512); /* the larger have room for a pattern */
    options.jobs = choice & 64 ? 2 : 1;
    struct outcome pieces = outcome_of_bytes(text.at, text.length, options, NULL);
    REQUIRE(alike(whole, pieces) && whole.fault.stop == STOP_NONE);
    forget(whole);
    forget(pieces);
    free(text.at);
    return 0;
}
