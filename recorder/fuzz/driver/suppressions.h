/* Races that are meant, in ThreadSanitizer's format. */
#ifndef GLV_FUZZ_DRIVER_SUPPRESSIONS_H
#define GLV_FUZZ_DRIVER_SUPPRESSIONS_H

/* Reads those of __tsan_default_suppressions(), and of the file in TSAN_OPTIONS=suppressions=FILE. Ends the process if
 * one is wrong. */
void glv_fuzz_load_suppressions(void);

#endif
