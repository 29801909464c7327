/* The memory that outlives a run: the subject's static variables, and what its constructors allocated. It is put back
 * after each run, or it would point into a heap that is gone, and no input would replay. */
#ifndef GLV_FUZZ_MACHINE_STATICS_H
#define GLV_FUZZ_MACHINE_STATICS_H

#include "machine/now.h"

void glv_fuzz_statics_save(char *startup_heap, size_t size);
void glv_fuzz_statics_restore(void);

/* Small statics are put back whole. Large ones are put back where a write was reported. */
extern bool glv_fuzz_statics_are_large;
void glv_fuzz_statics_written(uintptr_t address, size_t size);

/* Visits at least all that this run has changed. */
void glv_fuzz_statics_each_changed(void (*visit)(const char *start, size_t size));

#endif
