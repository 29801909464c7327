#ifndef GLV_FUZZ_DRIVER_SAVE_H
#define GLV_FUZZ_DRIVER_SAVE_H

#include "driver/options.h"

#include <stdio.h>

/* Saves the plan and the latest run's history, and prints the commands that replay the one and check the other. */
void glv_fuzz_save_finding(FILE *out, const struct plan *plan, const struct fuzz_options *options);

#endif
