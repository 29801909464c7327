#ifndef GLV_FUZZ_MACHINE_SIGNALS_H
#define GLV_FUZZ_MACHINE_SIGNALS_H

/* From now on, a fatal signal inside a run is a finding, and any other goes to the handler that it had. Timers also
 * look for loops that the compiler has left without any hook, and for real sleeps. */
void glv_fuzz_catch_signals(void);

#endif
