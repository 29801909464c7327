#include "record/trace.h"

#include <stdio.h>
#include <stdlib.h>

static json_t *parse_lines(FILE *file)
{
    json_t *lines = json_array();
    char *line = NULL;
    size_t size = 0;
    while (getline(&line, &size, file) > 0) {
        json_error_t error;
        json_t *value = json_loads(line, JSON_ALLOW_NUL | JSON_REJECT_DUPLICATES, &error);
        if (!value)
            fail_msg("%s in %s", error.text, line);
        json_array_append_new(lines, value);
    }
    free(line);
    return lines;
}

json_t *trace_read(glv_recorder *recorder, json_t **header)
{
    FILE *file = tmpfile();
    assert_int_equal(glv_recorder_write(recorder, fileno(file)), 0);
    rewind(file);
    json_t *lines = parse_lines(file);
    fclose(file);

    size_t count = json_array_size(lines) - 2;
    assert_true(json_is_true(json_object_get(json_array_get(lines, 0), "sealed")));
    assert_int_equal(json_integer_value(json_object_get(json_array_get(lines, count + 1), "end")), count);
    if (header)
        *header = json_incref(json_array_get(lines, 0));
    json_array_remove(lines, count + 1);
    json_array_remove(lines, 0);

    json_int_t latest = 0;
    for (size_t i = 0; i < count; i++) {
        json_int_t stime = json_integer_value(json_object_get(json_array_get(lines, i), "stime"));
        json_t *rtime = json_object_get(json_array_get(lines, i), "rtime");
        assert_true(stime >= latest && (json_is_null(rtime) || json_integer_value(rtime) >= stime));
        latest = stime;
    }
    return lines;
}

int trace_error(glv_recorder *recorder)
{
    FILE *file = tmpfile();
    int error = glv_recorder_write(recorder, fileno(file));
    fclose(file);
    return error;
}
