/* glv-instrument COMPILER ARGUMENT... -o OBJECT -c SOURCE
 *
 * The compiler launcher of every subject. It has clang optimise the source to textual IR, puts calls of the fuzzer's
 * hooks into that, and has clang finish it. ThreadSanitizer's own instrumentation is not enough: it leaves out some
 * plain accesses and all inline assembly, and does not say which compare-and-swap is weak. A compiler plugin would have
 * to be built for each version of clang, against headers that few users have. */
#include "instrument/module.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* The place of the argument that follows the last such flag; 0 if there is none. */
static int place_after(char **command, const char *flag)
{
    int place = 0;
    for (int i = 0; command[i] && command[i + 1]; i++)
        place = strcmp(command[i], flag) == 0 ? i + 1 : place;
    return place;
}

static bool succeeds(char **command)
{
    pid_t child;
    int status;
    const int error = posix_spawnp(&child, command[0], NULL, NULL, command, environ);
    if (error)
        fail("cannot run %s: %s", command[0], strerror(error));
    return waitpid(child, &status, 0) == child && status == 0;
}

/* Runs the command with `instead`, which ends with NULL, in place of "-c SOURCE", and with another output. */
static bool compile(char **command, const char *const *instead, const char *output)
{
    enum { MOST_INSTEAD = 8 };
    const int source = place_after(command, "-c"), object = place_after(command, "-o");
    size_t count = 0;
    while (command[count])
        count++;
    const char **changed = calloc(count + MOST_INSTEAD, sizeof *changed), **next = changed;
    if (!changed)
        fail("out of memory");
    for (int i = 0; command[i]; i++) {
        while (i == source && *instead)
            *next++ = *instead++;
        if (i != source && i != source - 1)
            *next++ = i == object ? output : command[i];
    }
    const bool compiled = succeeds((char **)changed);
    free(changed);
    return compiled;
}

static void rewrite_file(const char *path, const char *source)
{
    char *text = NULL;
    size_t room = 0;
    FILE *file = fopen(path, "r");
    const ssize_t size = file ? getdelim(&text, &room, '\0', file) : -1;
    if (size < 0 || fclose(file) != 0 || unlink(path) != 0 || !(file = fopen(path, "w")))
        fail("cannot rewrite %s: %s", path, strerror(errno));
    rewrite_module((struct span){text, (size_t)size}, source, file);
    if (ferror(file) || fclose(file) != 0)
        fail("cannot write %s: %s", path, strerror(errno));
    free(text);
}

int main(int count, char **arguments)
{
    char **command = arguments + 1;
    if (count < 2 || !place_after(command, "-c") || !place_after(command, "-o"))
        fail("usage: glv-instrument COMPILER ARGUMENT... -o OBJECT -c SOURCE (glv_add_fuzzer() runs it for you)");
    if (place_after(command, "-emit-pch"))
        return !succeeds(command);

    const char *source = command[place_after(command, "-c")], *object = command[place_after(command, "-o")];
    char *ir;
    if (asprintf(&ir, "%s.ll", object) < 0)
        fail("out of memory");
    bool compiled = compile(command, (const char *[]){"-S", "-emit-llvm", source, NULL}, ir);
    if (compiled) {
        rewrite_file(ir, source);
        compiled = compile(
            command, (const char *[]){"-Qunused-arguments", "-Xclang", "-disable-llvm-passes", "-c", "-xir", ir, NULL},
            object);
    }
    if (compiled) /* otherwise the compiler's message may point into it */
        unlink(ir);
    free(ir);
    return !compiled;
}
