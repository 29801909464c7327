/* JSON text. Jansson would be a dependency for every recorded program, and takes some 15 times as long as md5sum. */
#ifndef GLV_LOG_JSON_H
#define GLV_LOG_JSON_H

#include <glv/event.h>

enum {
    JSON_INTEGER_MOST = 20,  /* characters */
    JSON_EXPANSION_MOST = 6, /* characters for one byte of a string */
};

/* Each writes at `to`, which has room, and returns the end. */
char *glv_json_integer(char *to, int64_t integer);
/* A byte that is no part of valid UTF-8 becomes the private-use character U+EF00 + byte, so texts stay distinct. */
char *glv_json_string(char *to, const char *text, size_t length);
/* Only for a value that has a bound. NaN and the infinities become strings. Not for signal handlers. */
char *glv_json_value(char *to, glv_value value);

/* The most characters that glv_json_value() writes; 0 if the value has no JSON form. */
size_t glv_json_bound(glv_value value);

static inline char *json_raw(char *to, const char *text, size_t length)
{
    memcpy(to, text, length); /* NOLINT(bugprone-not-null-terminated-result) */
    return to + length;
}

#define JSON_LITERAL(to, text) json_raw(to, text, sizeof(text) - 1)

#endif
