/* The command line: libFuzzer's flags that matter to a finding, and the fuzzer's own, which libFuzzer ignores. */
#ifndef GLV_FUZZ_DRIVER_OPTIONS_H
#define GLV_FUZZ_DRIVER_OPTIONS_H

#include "driver/mutate.h"

struct fuzz_options {
    const char *program;
    const char *artifact_prefix;
    const char *exact_artifact_path; /* or NULL */
    int exit_status;                 /* after a finding */
    bool replays;                    /* it was given files to run, not folders to fuzz from */
    bool minimizes;                  /* and to shrink their finding */
    bool needs_all_coverage;         /* a flag is named that may give libFuzzer a use for runs with no new coverage */
    struct shape shape;
};

/* Ends the process if an option is wrong. */
struct fuzz_options glv_fuzz_parse_options(int count, char **arguments);

#endif
