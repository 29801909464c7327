/* --join, on files that the input parts with form feeds. The outcome must not depend on where the window's edges fall.
 */
#include "reading.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MOST_FILES = 3 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char names[MOST_FILES][32];
    const char *paths[MOST_FILES];
    int files[MOST_FILES];
    size_t count = 0;
    for (size_t at = 0; at < size && count < MOST_FILES; count++) {
        const uint8_t *feed = memchr(data + at, '\f', size - at);
        size_t length = feed ? (size_t)(feed - data) - at : size - at;
        files[count] = memfd_create("part", 0);
        REQUIRE(files[count] >= 0 && write(files[count], data + at, length) == (ssize_t)length);
        (void)snprintf(names[count], sizeof names[count], "/proc/self/fd/%d", files[count]);
        paths[count] = names[count];
        at += length + 1;
    }
    if (!count)
        return 0;
    struct outcome whole = outcome_of_joined(paths, count, (struct read_options){0}, NULL);
    struct outcome pieces = outcome_of_joined(paths, count, (struct read_options){.load = 32 + size % 128}, NULL);
    REQUIRE(alike(whole, pieces) && whole.fault.stop == STOP_NONE);
    forget(whole);
    forget(pieces);
    while (count)
        close(files[--count]);
    return 0;
}
