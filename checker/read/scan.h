/* A quick reader of well-formed JSON. Jansson is the parser of record, but takes fifteen times as long as md5sum over a
 * trace, and that would be nearly all of a check. The scanner accepts only what Jansson accepts, with the same meaning,
 * and declines the rest without saying why; tests/read/fuzz_scanner.c holds it to that. The one exception is a number
 * too large for Jansson under a key that events ignore.
 *
 * Text must be followed by PADDING zero bytes. Text that ends too soon is declined like any other. */
#ifndef GLV_READ_SCAN_H
#define GLV_READ_SCAN_H

#include "read/fields.h"
#include "read/token.h"

enum { MOST_MEMBERS = 64, MOST_JOINTS = 64, MOST_ROUNDED = 8 };

/* The text from the end of one value of an event to the start of the next, such as `, "kind": `. Events repeat a few of
 * these, mostly in one order, so a key is usually recognised by one comparison and never parsed. */
struct joint {
    char text[2 * VECTOR_BYTES];
    uint8_t length; /* UINT8_MAX if it is never to match */
    uint8_t newlines;
    uint8_t role;      /* a field, or the end of the event */
    uint8_t successor; /* the joint that last came next */
    uint8_t key_start;
    uint8_t key_length;

    bool opens;       /* it starts an event */
    uint32_t ignored; /* the bits that its key may set, if that is ignored */
};

/* Start from glv_scanner_of(), and release the tree. */
struct scanner {
    struct tree tree;
    const struct renames *renames; /* NULL if there are none */
    uint64_t line;                 /* advanced past the line ends in what is scanned, and meaningless after a refusal */
    bool lenient;                  /* a number out of range is null */
    uint8_t rounded_count;         /* for the caller to reset before each record */
    glv_value rounded[MOST_ROUNDED]; /* what became of the first numbers with more digits than a double keeps */
    uint8_t joint_count;
    struct joint joints[MOST_JOINTS]; /* the first never matches, and stands before every event */
};

struct scanner glv_scanner_of(struct budget *budget, const struct renames *renames);

static inline const char *skip_blanks(const char *text, uint64_t *line)
{
    for (; is_blank(*text); text++)
        *line += *text == '\n';
    return text;
}

/* Each returns the end of what it read, or NULL to decline. Values live until the tree is cleared. The members of a map
 * come in no particular order, unless the tree is verbatim. */
const char *glv_scan_value(struct scanner *scanner, const char *text, unsigned depth, glv_value *value);
/* A key, its colon, and the white space after that. */
const char *glv_scan_key(struct scanner *scanner, const char *text, glv_value *key);
/* Also declines a JSON object that is no valid event. */
const char *glv_scan_event(struct scanner *scanner, const char *text, unsigned depth, struct call *call);

/* Whether the value holds one of the scanner's `rounded` numbers. */
bool glv_holds_rounded(const struct scanner *scanner, glv_value value);

static inline void note_rounding(const struct scanner *scanner, struct call *call)
{
    if (scanner->rounded_count && (glv_holds_rounded(scanner, call->ival) || glv_holds_rounded(scanner, call->oval)))
        call->ignored |= ROUNDED_BIT;
}

#endif
