/* Data races, by happens-before as C11 defines it. */
#ifndef GLV_FUZZ_MACHINE_RACE_H
#define GLV_FUZZ_MACHINE_RACE_H

#include "machine/clock.h"
#include "machine/site.h"

void glv_fuzz_races_reset(void);

/* Sets glv_fuzz_race if the current thread's access conflicts with an earlier one that is not ordered before it. */
void glv_fuzz_race_access(uintptr_t address, size_t size, unsigned type);
/* The same, for a call's access that lies within one word and is not allowed to race. It returns the address, so
 * that a hook can end by jumping here. */
const void *glv_fuzz_race_in_word(const void *address, size_t size, unsigned type);
/* The same against the clearing of a block, which would take too long to record word by word. */
void glv_fuzz_race_with_zeroing(unsigned thread, int32_t time, code_site site, uintptr_t address, bool write);

/* Forgets a block that is being freed. If an access to it is not ordered before now, and hardware might not order it
 * either, adds notes to glv_fuzz_fault and returns false. */
bool glv_fuzz_race_free(uintptr_t address, size_t size);
/* Forgets memory whose allocator the fuzzer does not see. */
void glv_fuzz_race_forget(uintptr_t address, size_t size);

/* Says what the current thread's relaxed load gave, which may be the address of its next accesses. */
void glv_fuzz_race_loaded(uintptr_t value);

/* Code written for the __sync builtins has no atomic load or store, and uses volatile ones. So a volatile access counts
 * as atomic where there are atomic accesses too. A run may have none there, and yet another would; so if `wanted` comes
 * to be set, the driver makes some runs with `running` set, which learn the sites of such volatile accesses. */
struct volatile_survey {
    bool wanted, running, done;
};

extern struct volatile_survey glv_fuzz_volatile_survey;

#endif
