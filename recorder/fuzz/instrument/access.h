/* Loads, stores, atomics and fences. */
#ifndef GLV_FUZZ_INSTRUMENT_ACCESS_H
#define GLV_FUZZ_INSTRUMENT_ACCESS_H

#include "instrument/emit.h"

/* `result` is the instruction's "%name = ", or nothing. Returns whether the instruction has been written, in some form;
 * if not, the caller writes it as it is. */
bool rewrite_access(struct emitter *emitter, struct span result, struct span instruction);

/* Announces the copies that a call makes of the structures that it passes by value. */
void announce_copies(struct emitter *emitter, struct span arguments);

#endif
