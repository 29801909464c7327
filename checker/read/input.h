/* A window on the text, which slides as it is consumed and grows only to hold one long record. */
#ifndef GLV_READ_INPUT_H
#define GLV_READ_INPUT_H

#include "history/builder.h"
#include "read/source.h"
#include "read/token.h"

enum { LONGEST_RECORD = 16 << 20 };
enum { USUAL_LOAD = 256 << 10 }; /* with the calls that are scanned from it, this stays in a core's own cache */

/* Set the first five; the rest starts as zeros. */
struct input {
    struct source *source;
    struct pool *pool;
    struct fault *fault;
    size_t load;
    uint64_t line;  /* of `at` */
    const char *at; /* what is not yet consumed; PADDING zero bytes follow it */
    const char *end;
    bool ended;      /* the source has no more */
    uint64_t loaded; /* bytes taken from the source */
    char *buffer;
    size_t capacity;
};

static inline size_t input_left(const struct input *input)
{
    return (size_t)(input->end - input->at);
}

static inline bool input_failed(const struct input *input)
{
    return input->fault->message[0] != '\0';
}

/* Loads more after what is not yet consumed, which may move. False at the end of the text; also after a fault, such as
 * that the unconsumed text, being one record, is too long. */
bool glv_input_more(struct input *input);
/* Puts back text that was taken from the source by other means. */
bool glv_input_append(struct input *input, const char *text, size_t length);
/* Consumes up to `to`, counting lines. */
void glv_input_advance(struct input *input, const char *to);
/* The line of a place that is not yet consumed. */
uint64_t glv_input_line_of(const struct input *input, const char *place);
/* Consumes white space, and the byte-order marks that joining files leaves. False if nothing follows, or after a fault.
 */
bool glv_input_skip_blanks(struct input *input);

/* Each returns false. */
bool glv_input_zero_byte(struct input *input, const char *place);
bool glv_input_too_long(struct input *input);
bool glv_input_too_deep(struct input *input);

#endif
