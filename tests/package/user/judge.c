/* Records a counter into the file named, and checks it; then again with a read that cannot be right. */
#include <glv/check.h>
#include <glv/counter.h>
#include <glv/record.h>
#include <stdio.h>

static void judge(glv_recorder *recorder, const char *path)
{
    static const char *const names[] = {"consistent", "violation", "error", "unknown"};
    glv_result *result = glv_recorder_save(recorder, path) == 0 ? glv_check_file(path, NULL) : NULL;
    puts(names[glv_result_verdict(result)]);
    glv_result_free(result);
}

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;
    glv_recorder *recorder = glv_recorder_create();
    glv_options options = {.probe = glv_recorder_object(recorder, "hits", "counter", glv_null())};
    glv_counter *counter = glv_counter_create(&options);
    glv_counter_view *view = glv_counter_attach(counter);
    glv_counter_inc(view, 1);
    glv_counter_detach(view);
    judge(recorder, argv[1]);

    glv_log *log = glv_record_open(recorder);
    glv_record_begin(log, options.probe, GLV_STRONG_READ, "value", glv_null());
    glv_record_end(log, glv_int(7));
    judge(recorder, argv[1]);
    glv_counter_destroy(counter);
    glv_recorder_destroy(recorder);
    return 0;
}
