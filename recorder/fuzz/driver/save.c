#include "driver/save.h"

#include "driver/history.h"
#include "driver/input.h"
#include "driver/subject.h"
#include "driver/values.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>

static void print_word(FILE *out, const char *word)
{
    static const char harmless[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./";
    const bool quoted = word[strspn(word, harmless)] != '\0';
    fputs(quoted ? " '" : " ", out);
    if (*word == '-')
        fputs("./", out);
    for (; *word; word++)
        fprintf(out, *word == '\'' ? "'\\%c'" : "%c", *word);
    fputs(quoted ? "'" : "", out);
}

static void write_header(FILE *file)
{
    fputs("{\"format\":\"glv-trace\",\"version\":1,\"sealed\":true,\"objects\":{\"default\":{", file);
    if (glv_subject.model) {
        fputs("\"model\":", file);
        glv_fuzz_print_value(file, glv_string(glv_subject.model));
    }
    if (glv_subject.init) {
        fputs(glv_subject.model ? ",\"init\":" : "\"init\":", file);
        for (const char *c = glv_subject.init; *c; c++)
            fputc(*c == '\n' ? ' ' : *c, file);
    }
    if (glv_subject.capacity)
        fprintf(file, ",\"capacity\":%zu", glv_subject.capacity);
    fputs("}}}\n", file);
}

static void write_event(FILE *file, const glv_event *event)
{
    static const char *const kinds[] = {[GLV_WEAK_UPDATE] = "wu", [GLV_WEAK_READ] = "wr", [GLV_STRONG_UPDATE] = "su",
                                        [GLV_STRONG_READ] = "sr", [GLV_PULL] = "pull",    [GLV_MERGE] = "merge"};
    fprintf(file, "{\"proc\":%" PRId64 ",\"kind\":\"%s\",\"type\":", event->proc, kinds[event->kind]);
    glv_fuzz_print_value(file, event->type ? glv_string(event->type) : glv_null());
    fputs(",\"ival\":", file);
    glv_fuzz_print_value(file, event->ival);
    fputs(",\"oval\":", file);
    glv_fuzz_print_value(file, event->oval);
    fprintf(file, ",\"stime\":%" PRId64 ",\"rtime\":", event->stime);
    glv_fuzz_print_value(file, event->flags & GLV_PENDING ? glv_null() : glv_int(event->rtime));
    fputs(event->flags & GLV_UNKNOWN ? ",\"unknown\":true}\n" : "}\n", file);
}

static bool finish(FILE *out, FILE *file, const char *path)
{
    const bool written = file && !ferror(file);
    if (file && fclose(file) == 0 && written)
        return true;
    fprintf(out, "glv: cannot write %s: %s\n", path, strerror(errno));
    return false;
}

static void save_trace(FILE *out, const char *path)
{
    static const char *const levels[] = {[GLV_LEVEL_GL] = "",
                                         [GLV_LEVEL_SESSION] = " --level gl-session",
                                         [GLV_LEVEL_LITERAL] = " --level gl-literal",
                                         [GLV_LEVEL_LINEARIZABLE] = " --level linearizable"};
    FILE *file = fopen(path, "w");
    if (file) {
        write_header(file);
        for (size_t i = 0; i < glv_fuzz_history.count; i++)
            write_event(file, &glv_fuzz_history.events[i]);
        fprintf(file, "{\"end\":%zu}\n", glv_fuzz_history.count);
    }
    if (!finish(out, file, path))
        return;
    fprintf(out, "Trace:  glv-check%s%s", levels[glv_subject.level],
            glv_subject.model ? "" : " --model ./YOUR-MODEL.so");
    print_word(out, path);
    fputc('\n', out);
}

static void save_input(FILE *out, const char *path, const uint8_t *bytes, size_t size, const char *program)
{
    FILE *file = fopen(path, "wb");
    if (file)
        fwrite(bytes, 1, size, file);
    if (finish(out, file, path)) {
        fprintf(out, "Test unit written to %s\nReplay:", path); /* libFuzzer's words, which scripts look for */
        print_word(out, program);
        print_word(out, path);
    } else {
        fputs("Replay: printf '", out);
        for (size_t i = 0; i < size; i++)
            fprintf(out, "\\%o", bytes[i]);
        fputs("' >crash-input &&", out);
        print_word(out, program);
        fputs(" crash-input", out);
    }
    fputc('\n', out);
}

void glv_fuzz_save_finding(FILE *out, const struct plan *plan, const struct fuzz_options *options)
{
    static uint8_t bytes[INPUT_ROOM];
    const size_t size = glv_fuzz_encode_plan(plan, bytes, sizeof bytes);
    uint64_t hash = 0;
    for (size_t i = 0; i < size; i++)
        hash = mix(hash, bytes[i] + 1U);

    char input[2 * PATH_MAX], trace[2 * PATH_MAX];
    if (options->exact_artifact_path) {
        snprintf(input, sizeof input, "%s", options->exact_artifact_path);
        snprintf(trace, sizeof trace, "%s.jsonl", options->exact_artifact_path);
    } else {
        snprintf(input, sizeof input, "%s%s-%016" PRIx64, options->artifact_prefix,
                 options->minimizes ? "minimized-from" : "crash", hash);
        snprintf(trace, sizeof trace, "%strace-%016" PRIx64 ".jsonl", options->artifact_prefix, hash);
    }
    if (!options->replays || options->minimizes)
        save_input(out, input, bytes, size, options->program);
    if (glv_fuzz_history.count > 0)
        save_trace(out, trace);
}
