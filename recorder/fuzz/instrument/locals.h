/* Stack variables. `body` is a function's instructions, and `name` a value in it. */
#ifndef GLV_FUZZ_INSTRUMENT_LOCALS_H
#define GLV_FUZZ_INSTRUMENT_LOCALS_H

#include "instrument/text.h"

bool is_local(struct span body, struct span name);

/* Whether it is a stack variable that is only loaded and stored, so that no other thread can learn its address. */
bool is_private(struct span body, struct span name);

/* Whether it is a call that ThreadSanitizer has put before an access. These are dropped. */
bool announces_access(struct span instruction);

#endif
