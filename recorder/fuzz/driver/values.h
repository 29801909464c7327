/* The arguments and results of the current run. */
#ifndef GLV_FUZZ_DRIVER_VALUES_H
#define GLV_FUZZ_DRIVER_VALUES_H

#include <glv/event.h>
#include <stdio.h>

/* A deep copy, good until glv_fuzz_kept_values_reset(). */
glv_value glv_fuzz_keep_value(glv_value value);
void glv_fuzz_kept_values_reset(void);

/* Makes the copies so far outlast each reset, until they are released. False if no more can be held. */
bool glv_fuzz_hold_values(void);
void glv_fuzz_release_values(void);

uint64_t glv_fuzz_digest_value(uint64_t digest, glv_value value);

/* As JSON, in which no control character is left for a terminal to obey. */
void glv_fuzz_print_value(FILE *out, glv_value value);

/* How many values `as.items` holds. */
static inline size_t item_count(glv_value value)
{
    if (value.type == GLV_MAP)
        return 2 * (size_t)value.length;
    return value.type == GLV_LIST ? value.length : 0;
}

#endif
