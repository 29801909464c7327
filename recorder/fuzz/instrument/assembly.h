/* Inline assembly. */
#ifndef GLV_FUZZ_INSTRUMENT_ASSEMBLY_H
#define GLV_FUZZ_INSTRUMENT_ASSEMBLY_H

#include "instrument/emit.h"

/* Writes the line, with hooks around it; `assembly` is what follows its word "asm". Ends the program if the fuzzer
 * cannot follow it. */
void rewrite_assembly(struct emitter *emitter, struct span line, struct span assembly);

#endif
