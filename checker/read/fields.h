/* What the keys of an event mean. The scanner and the path through Jansson both end here, so they cannot differ. */
#ifndef GLV_READ_FIELDS_H
#define GLV_READ_FIELDS_H

#include "history/builder.h"
#include "read/rename.h"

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
    FIELD_FINAL,
    FIELD_OTHER
};

/* What is absent is null. */
struct fields {
    glv_value values[FIELD_OTHER + 1];
    unsigned present; /* a bit each */
    uint32_t ignored; /* the other keys, for struct call */
};

enum field glv_field_named(const char *key, size_t length);

/* An ignored key that has a value stands in a call's `ignored` as a bit, which it may share with others. One such as
 * "error" or "status" also sets FAILURE_BIT, if its value says that the call failed. */
#define FAILURE_BIT (UINT32_C(1) << 31)
/* What is ignored is the last digits of a number in the argument or the result. */
#define ROUNDED_BIT (UINT32_C(1) << 30)
uint32_t glv_ignored_key_bit(glv_value key);
bool glv_may_tell_of_failure(glv_value key);
bool glv_tells_of_failure(glv_value key, glv_value value);
/* The first ignored key of the map that does, which its value follows; or NULL. */
const glv_value *glv_find_failure(const struct renames *renames, glv_value map);

/* A glv_kind, or 0 for null. False if the value names none. */
bool glv_kind_named(glv_value name, uint8_t *kind);

/* Returns NULL, or why the value is no time. `form` becomes a time_form. */
const char *glv_time_of_value(glv_value value, int64_t *time, uint8_t *form);

/* Also as C and spreadsheets write it. */
static inline bool is_true(glv_value value)
{
    return value.type <= GLV_INT ? value.as.integer == 1 : glv_is_word(value, "true");
}

/* The number that a string holds, or null if it holds none. Any other value comes back as it is. */
glv_value glv_unquoted(glv_value string);

/* False if the fields make no event. Then the fault, unless it is NULL, says why, but not where. The call borrows from
 * the fields' values. */
bool glv_call_of_fields(const struct fields *fields, struct call *call, struct fault *fault);
/* The same for a whole JSON object, whose keys have been renamed. */
bool glv_call_of_map(glv_value map, const struct renames *renames, struct call *call, struct fault *fault);

#endif
