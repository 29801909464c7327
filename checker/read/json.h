/* One JSON value from the input: by the scanner if it can, and otherwise by Jansson, which also says what is wrong. */
#ifndef GLV_READ_JSON_H
#define GLV_READ_JSON_H

#include "read/input.h"
#include "read/scan.h"
#include <jansson.h>

/* How far a value goes, judging by quotes and brackets alone. */
struct frame {
    size_t length;
    size_t marks;     /* brackets, commas and colons */
    bool torn;        /* the text ended first */
    bool is_document; /* it has an array "events", and was followed no further */
};

/* Loads the whole value at the start of the input, within the limits. `depth` counts the brackets around it. */
bool glv_json_frame(struct input *input, unsigned depth, bool may_be_document, struct frame *frame);

/* Parses and consumes a framed value, which lives until the input moves on or the scanner's tree is cleared. */
bool glv_json_parse(struct input *input, struct scanner *scanner, unsigned depth, const struct frame *frame,
                    glv_value *value);

/* Jansson alone. A fault's line counts from 1. */
bool glv_jansson_parse(const char *text, const struct frame *frame, struct tree *tree, glv_value *value,
                       struct fault *fault);
/* Copies what Jansson has parsed into the tree. False if memory is refused. */
bool glv_value_of_json(struct tree *tree, json_t *json, glv_value *value);

#endif
