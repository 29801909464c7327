/* What the keys of an event mean. The scanner and the path through Jansson both end here, so they cannot differ. */
#ifndef GLV_READ_FIELDS_H
#define GLV_READ_FIELDS_H

#include "history/builder.h"

enum field {
    FIELD_PROC,
    FIELD_OBJ,
    FIELD_TYPE,
    FIELD_IVAL,
    FIELD_OVAL,
    FIELD_KIND,
    FIELD_STIME,
    FIELD_RTIME,
    FIELD_UNKNOWN,
    FIELD_OTHER
};

/* What is absent is null. */
struct fields {
    glv_value values[FIELD_OTHER + 1];
    unsigned present; /* a bit each */
};

enum field glv_field_named(const char *key, size_t length);

/* The number that a string holds, or null if it holds none. Any other value comes back as it is. */
glv_value glv_unquoted(glv_value string);

/* False if the fields make no event. Then the fault, unless it is NULL, says why, but not where. The call borrows from
 * the fields' values. */
bool glv_call_of_fields(const struct fields *fields, struct call *call, struct fault *fault);
/* The same for a whole JSON object. */
bool glv_call_of_map(glv_value map, struct call *call, struct fault *fault);

#endif
