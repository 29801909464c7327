/* The command line of glv-check. */
#ifndef GLV_CLI_OPTIONS_H
#define GLV_CLI_OPTIONS_H

#include "search/core/techniques.h"
#include <glv/check.h>
#include <stdio.h>

enum when { WHEN_AUTO, WHEN_ALWAYS, WHEN_NEVER };

struct options {
    glv_check_options check;
    const char *model_path; /* of a shared object or a program */
    bool runs_program;      /* it is a program; each history gets a process of its own */
    const char *witness;
    const char *verify;
    const char *proof;
    const char *verify_proof;
    const char *html;
    technique_set without;
    enum when colour;
    char renames[4096]; /* of every --rename */
    bool join, fail_on_warning;
    bool quiet, json, stats;
    bool list_models, list_techniques, help, version;
    char *const *files;
    size_t file_count;
};

/* How many histories the files make. */
static inline size_t history_count(const struct options *options)
{
    return options->join ? 1 : options->file_count;
}

/* False after a message on standard error. */
bool parse_options(int argc, char **argv, struct options *options);
void print_help(FILE *stream);

#endif
