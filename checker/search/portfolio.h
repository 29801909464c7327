/* The techniques, and the one schedule by which they are tried. */
#ifndef GLV_SEARCH_PORTFOLIO_H
#define GLV_SEARCH_PORTFOLIO_H

#include "search/core/problem.h"

/* Tries each technique that suits the problem until one decides. It passes only if the general search is off. */
decider glv_solve;

/* As --stats gives the technique that decided. */
const char *glv_technique_title(enum technique technique);
/* As --list-techniques prints it: the title, with hyphens for spaces. */
struct technique_name {
    char text[32];
} glv_technique_name(enum technique technique);
/* By either. False if no release has had one of that name. */
bool glv_add_technique(technique_set *set, const char *name, size_t length);

#endif
