/* The latest run, for a reader. */
#ifndef GLV_FUZZ_DRIVER_PRINT_H
#define GLV_FUZZ_DRIVER_PRINT_H

#include "machine/finding.h"
#include "machine/plan.h"

#include <stdio.h>

/* Explains the finding of that kind, and then any other that the run had. */
void glv_fuzz_print_findings(FILE *out, enum finding_kind kind);
void glv_fuzz_print_weak_steps(FILE *out);
void glv_fuzz_print_calls(FILE *out);
void glv_fuzz_print_interleaving(FILE *out, const struct plan *plan);

#endif
