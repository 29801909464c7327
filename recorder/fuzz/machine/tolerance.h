/* Which accesses may race without a finding: by the subject's flag, a suppression, or an annotation. Threads can switch
 * at such an access, and it acts as a relaxed atomic one, so that what the race does to the results is still judged.
 * Only in finding other races does it acquire or release, as on x86: else a racing flag would make all that it guards
 * race too. */
#ifndef GLV_FUZZ_MACHINE_TOLERANCE_H
#define GLV_FUZZ_MACHINE_TOLERANCE_H

#include "machine/site.h"

void glv_fuzz_tolerance_reset(void);

/* From now on, until the run ends; or for good, at startup. */
void glv_fuzz_tolerate_range(uintptr_t address, size_t size);
/* +1 begins a stretch of the current thread's accesses, and -1 ends it. They nest. */
void glv_fuzz_tolerate_thread(int change);

extern bool glv_fuzz_has_annotations;
bool glv_fuzz_is_annotated(uintptr_t address);

/* About the current thread, at the current site. Whatever can make this true first sets glv_fuzz_now.tolerant, so that
 * the hooks have one flag to test. For suppressions, that is the tracing of sites. */
static inline bool may_race(uintptr_t address)
{
    return glv_fuzz_now.allow_races || (glv_fuzz_now.site & SITE_SUPPRESSED) ||
           (glv_fuzz_has_annotations && glv_fuzz_is_annotated(address));
}

#endif
