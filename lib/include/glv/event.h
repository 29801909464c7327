/* The event tuple that the data types report, the recorder logs and the checker judges. Header only. */
#ifndef GLV_EVENT_H
#define GLV_EVENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Marks the functions that the shared libraries export. */
#if defined(__GNUC__)
#define GLV_API __attribute__((visibility("default")))
#else
#define GLV_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* What a call does to the global state g, and to its process's snapshot s and unmerged updates l. Zero is no kind,
 * so that it can end a table. */
typedef enum glv_kind {
    GLV_WEAK_UPDATE = 1, /* result from s.l; appended to l */
    GLV_WEAK_READ,       /* result from s.l */
    GLV_STRONG_UPDATE,   /* result from g; applied to g */
    GLV_STRONG_READ,     /* result from g.l */
    GLV_PULL,            /* s = g */
    GLV_MERGE            /* g = g.l, s = g, l emptied */
} glv_kind;

typedef enum glv_type { GLV_NULL, GLV_BOOL, GLV_INT, GLV_REAL, GLV_STRING, GLV_LIST, GLV_MAP } glv_type;

/* A JSON value. It borrows its text and its items: whoever keeps a value copies them. All zeros is null. */
typedef struct glv_value {
    glv_type type;
    uint32_t length; /* bytes of a string, items of a list, entries of a map */
    union {
        int64_t integer; /* GLV_INT, and GLV_BOOL as 0 or 1 */
        double real;
        const char *string;            /* UTF-8 */
        const struct glv_value *items; /* a map holds key, value, key, value, ... */
    } as;
} glv_value;

static inline glv_value glv_null(void)
{
    glv_value value = {GLV_NULL, 0, {0}};
    return value;
}

static inline glv_value glv_bool(bool truth)
{
    glv_value value = {GLV_BOOL, 0, {truth ? 1 : 0}};
    return value;
}

static inline glv_value glv_int(int64_t integer)
{
    glv_value value = {GLV_INT, 0, {integer}};
    return value;
}

static inline glv_value glv_real(double real)
{
    glv_value value = {GLV_REAL, 0, {0}};
    value.as.real = real;
    return value;
}

static inline glv_value glv_string(const char *string)
{
    glv_value value = {GLV_STRING, (uint32_t)strlen(string), {0}};
    value.as.string = string;
    return value;
}

static inline glv_value glv_list(const glv_value *items, size_t length)
{
    glv_value value = {GLV_LIST, (uint32_t)length, {0}};
    value.as.items = items;
    return value;
}

static inline bool glv_is_null(glv_value value)
{
    return value.type == GLV_NULL;
}

/* The integer, 0 or 1 for a boolean, and 0 for anything else. */
static inline int64_t glv_as_int(glv_value value)
{
    return value.type == GLV_INT || value.type == GLV_BOOL ? value.as.integer : 0;
}

/* The item of a list at `index`, or null if there is none. */
static inline glv_value glv_item(glv_value list, size_t index)
{
    return list.type == GLV_LIST && index < list.length ? list.as.items[index] : glv_null();
}

enum {
    GLV_PENDING = 1, /* the call never returned: rtime and oval mean nothing */
    GLV_UNKNOWN = 2  /* the call returned, but its result is not to be checked */
};

/* One call. This is the paper's tuple, and its layout is fixed; only `flags` gains meanings. */
typedef struct glv_event {
    int64_t proc;
    glv_kind kind;
    uint32_t flags;
    const char *type; /* the method; NULL for pull and merge */
    const char *obj;  /* NULL means "default" */
    glv_value ival;
    glv_value oval;
    int64_t stime;
    int64_t rtime;
} glv_event;

#ifdef __cplusplus
}
#endif

#endif
