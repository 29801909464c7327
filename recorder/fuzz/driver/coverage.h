/* Spares libFuzzer the runs from which it would learn nothing. It looks up each counter that is not zero in a table of
 * megabytes, which takes a tenth of a run. Yet with the flags that the fuzzer gives it, it keeps a mutation only if a
 * counter has come into a range of values for the first time. If none has, zeros serve as well. */
#ifndef GLV_FUZZ_DRIVER_COVERAGE_H
#define GLV_FUZZ_DRIVER_COVERAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* After an input's runs. If no counter is in a new range, clears them all and returns true. */
bool glv_fuzz_hide_old_coverage(void);

/* `seen` has a byte for each counter, with a bit for each range. Sets the counters' bits; true if any was not set. */
bool glv_fuzz_add_coverage(const uint8_t *counters, uint8_t *seen, size_t count);

#endif
