/* Tries the techniques that suit an object, the quickest first. */
#ifndef GLV_SEARCH_TECHNIQUES_H
#define GLV_SEARCH_TECHNIQUES_H

#include "search/technique.h"

/* All but the general search. Empties the attempt's pool after each one that passes. `name` is set to the last tried.
 */
enum outcome glv_try_techniques(struct attempt *attempt, const char **name);

#endif
