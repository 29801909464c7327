/* A quick reader of well-formed entries in EDN, for many threads at once. It gives what edn_history.c would, and
 * declines the rest without saying why; tests/read/edn_scanner_test.c holds it to that.
 *
 * Text must be followed by PADDING zero bytes. Text that ends too soon is declined like any other. */
#ifndef GLV_READ_EDN_SCAN_H
#define GLV_READ_EDN_SCAN_H

#include "read/edn.h"
#include "read/jepsen.h"

enum { EDN_JOINTS = 16 };

/* The text before a member's value, such as `, :f `. Entries mostly have their keys in one order, so the joint that
 * last stood at each place is recognised by one comparison, and not parsed again. */
struct edn_joint {
    char text[2 * VECTOR_BYTES];
    uint8_t length; /* 0 if it is not to match */
    uint8_t part;
};

/* Set the tree, and for each text `end`, `line` and `met`; the rest starts as zeros. */
struct edn_scanner {
    struct tree *tree;
    const char *end;
    uint64_t line;          /* advanced past the line ends in what is scanned, and meaningless after a refusal */
    unsigned met;           /* a call whose :value has any other unusual type is declined, so that it is sampled */
    const glv_value *value; /* where the entry's :value goes */
    unsigned unusual;       /* its types */
    struct edn_joint joints[EDN_JOINTS];
};

/* Reads an entry and the white space after it. Returns their end, or NULL to decline. */
const char *glv_scan_entry(struct edn_scanner *scanner, const char *text, struct entry *entry);

#endif
