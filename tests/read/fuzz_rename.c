/* The first line holds the rules of --rename, and the rest is a file of any format. The outcome must not depend on
 * where the window's edges fall or on threads. */
#include "reading.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint8_t *newline = size ? memchr(data, '\n', size) : NULL;
    if (!newline)
        return 0;
    struct bytes rules = {0};
    add_bytes(&rules, data, (size_t)(newline - data) + 1);
    struct read_options options = {.rename = rules.at};
    struct outcome whole = outcome_of_bytes(newline + 1, size - rules.length, options, NULL);
    options.load = 32 + size % 128;
    options.jobs = 1 + size % 2;
    struct outcome pieces = outcome_of_bytes(newline + 1, size - rules.length, options, NULL);
    REQUIRE(alike(whole, pieces) && whole.fault.stop == STOP_NONE);
    forget(whole);
    forget(pieces);
    free(rules.at);
    return 0;
}
