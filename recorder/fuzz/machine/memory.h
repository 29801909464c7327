/* Every access of the subject's goes through here, just before it is made. */
#ifndef GLV_FUZZ_MACHINE_MEMORY_H
#define GLV_FUZZ_MACHINE_MEMORY_H

#include "machine/race.h"

/* Fails the run if the memory is freed or out of bounds. Never switches threads. */
void glv_fuzz_check_memory(const volatile void *address, size_t size, bool write);

/* A plain access. Threads switch here only if races are allowed: otherwise any schedule in which that mattered has a
 * race, and the clocks find it without the switch. */
void glv_fuzz_access(const volatile void *address, size_t size, unsigned type, code_site site);

/* The ordering and the race check of an access whose step has been taken. `type` is ACCESS_ATOMIC or ACCESS_VOLATILE.
 */
enum effect { EFFECT_LOAD, EFFECT_STORE, EFFECT_UPDATE };
void glv_fuzz_synchronise(const volatile void *address, size_t size, enum effect effect, enum order order,
                          unsigned type);

#endif
