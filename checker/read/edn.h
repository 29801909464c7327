/* EDN, and what else Clojure prints, as JSON values:
 *
 *   keyword, symbol, character   its name, as a string
 *   vector, list                 a list
 *   set                          a list, in an order that depends on its items alone
 *   record, tagged value         the value without its tag
 *   ratio, huge integer          its digits, as a string
 *
 * Text must be followed by PADDING zero bytes. */
#ifndef GLV_READ_EDN_H
#define GLV_READ_EDN_H

#include "read/token.h"

enum edn_trouble { EDN_ZERO_BYTE, EDN_TOO_DEEP, EDN_STRAY_BRACKET, EDN_NO_MEMORY };

struct edn {
    struct tree *tree;
    enum edn_trouble trouble; /* once NULL is returned; the end of the text counts as a zero byte */
    const char *place;
};

/* Each returns the end of what it read, or NULL. */

/* White space, commas, comments and what #_ discards. */
const char *glv_edn_skip(struct edn *edn, const char *text, unsigned depth);
/* The same, and tags too. */
const char *glv_edn_skip_tags(struct edn *edn, const char *text, unsigned depth);
/* One value, which starts at `text`. If `value` is NULL, only quotes and brackets matter. */
const char *glv_edn_value(struct edn *edn, const char *text, unsigned depth, glv_value *value);

#endif
