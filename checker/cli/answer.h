/* All that glv-check has to say about one file. It is written by the thread that checked the file, and delivered by
 * the main thread when the file's turn comes. */
#ifndef GLV_CLI_ANSWER_H
#define GLV_CLI_ANSWER_H

#include "check/result.h"
#include "cli/options.h"
#include "cli/parts.h"

struct answer {
    struct budget budget;
    struct pool pool;
    glv_verdict verdict;
    glv_verdict status; /* the same, unless a warning counts as an error */
    struct footprint footprint;
    struct text out, err; /* for standard output and standard error */
    struct text witness, proof, page;
};

/* From the result as it stands; with `whole`, the witness and the page too, if the options ask for them. NULL if
 * memory is refused. */
struct answer *answer_of(glv_result *result, const struct options *options, bool whole);
/* Prints it and writes its files. Returns its exit status. A NULL answer is unknown. */
glv_verdict deliver(const struct answer *answer, const struct options *options, const char *file);
void answer_free(struct answer *answer);

#endif
