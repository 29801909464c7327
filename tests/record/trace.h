#ifndef GLV_TESTS_RECORD_TRACE_H
#define GLV_TESTS_RECORD_TRACE_H

#include <glv/record.h>

#include <errno.h>
#include <jansson.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* Writes the trace, has Jansson parse it, and checks its seal and its times. Returns the events; the header goes to
 * `header` unless that is NULL. */
json_t *trace_read(glv_recorder *recorder, json_t **header);

/* The error of writing it. */
int trace_error(glv_recorder *recorder);

#endif
