#ifndef GLV_FUZZ_HOOKS_REPLACEABLE_H
#define GLV_FUZZ_HOOKS_REPLACEABLE_H

/* For a hook whose name a subject may well use for a function of its own. That is renamed too, and then wins. */
#define REPLACEABLE __attribute__((weak))

#endif
