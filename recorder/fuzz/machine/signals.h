#ifndef GLV_FUZZ_MACHINE_SIGNALS_H
#define GLV_FUZZ_MACHINE_SIGNALS_H

/* From now on, a fatal signal inside a run is a finding, and any other goes to the handler that it had. A timer also
 * looks for loops that the compiler has left without any hook. */
void glv_fuzz_catch_signals(void);

#endif
