#ifndef GLV_FUZZ_HOOKS_LIBSTDCXX_H
#define GLV_FUZZ_HOOKS_LIBSTDCXX_H

/* From now on, std::terminate() ends only the run. */
void glv_fuzz_catch_terminate(void);

#endif
