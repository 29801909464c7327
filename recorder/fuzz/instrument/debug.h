/* Where an instruction comes from, by the module's debug information. A location is an instruction's ", !dbg !N". */
#ifndef GLV_FUZZ_INSTRUMENT_DEBUG_H
#define GLV_FUZZ_INSTRUMENT_DEBUG_H

#include "instrument/text.h"

struct source_line {
    struct span file, line, function; /* each is empty if it is not known */
};

struct source_line source_line_of(struct span module, struct span location);

/* Whether the instruction is in, or was inlined from, a function that has this part in its mangled name. */
bool comes_from(struct span module, struct span location, const char *part);

#endif
