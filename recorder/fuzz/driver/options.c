#include "driver/options.h"

#include "driver/subject.h"

#include <stdlib.h>
#include <sys/stat.h>

static const char *value_of(const char *argument, const char *flag)
{
    return strncmp(argument, flag, strlen(flag)) == 0 ? argument + strlen(flag) : NULL;
}

static struct shape parse_shape(const char *text)
{
    char *end;
    const unsigned long threads = strtoul(text, &end, 10);
    const unsigned long calls = *end == 'x' ? strtoul(end + 1, &end, 10) : 0;
    if (*end || threads < 2 || threads > glv_fuzz_studied.threads || calls < 1 ||
        calls > glv_fuzz_studied.calls / threads)
        glv_fuzz_die("--shape takes THREADSxCALLS, as in 3x3, with 2 to %u threads and at most %u calls in all",
                     glv_fuzz_studied.threads, glv_fuzz_studied.calls);
    return (struct shape){(unsigned)threads, (unsigned)calls};
}

struct fuzz_options glv_fuzz_parse_options(int count, char **arguments)
{
    struct fuzz_options options = {.program = arguments[0], .artifact_prefix = "./", .exit_status = 1};
    for (int i = 1; i < count; i++) {
        const char *argument = arguments[i], *value;
        struct stat status;
        if ((value = value_of(argument, "-artifact_prefix=")))
            options.artifact_prefix = value;
        else if ((value = value_of(argument, "-exact_artifact_path=")))
            options.exact_artifact_path = *value ? value : NULL;
        else if ((value = value_of(argument, "-error_exitcode=")))
            options.exit_status = (int)strtol(value, NULL, 10);
        else if ((value = value_of(argument, "-minimize_crash=")))
            options.minimizes = strtol(value, NULL, 10) != 0;
        else if (value_of(argument, "-entropic=") || value_of(argument, "-shrink=") ||
                 value_of(argument, "-reduce_inputs="))
            options.needs_all_coverage = true;
        else if ((value = value_of(argument, "--shape=")))
            options.shape = parse_shape(value);
        else if (value_of(argument, "--"))
            glv_fuzz_die("the only option with two dashes is --shape=THREADSxCALLS; -help=1 lists those with one");
        else if (argument[0] != '-')
            options.replays = stat(argument, &status) == 0 && !S_ISDIR(status.st_mode);
    }
    if (options.minimizes && !options.replays)
        glv_fuzz_die("-minimize_crash needs the file of a finding");
    return options;
}
