#include "workloads/driver/arguments.h"

#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { THREADS_MOST = 4096 };
#define EVENTS_MOST UINT64_C(1000000000000)

static const char usage[] =
    "Usage: glv-record WORKLOAD [OPTION...]\n"
    "Runs a data type on real threads, and writes a trace for glv-check.\n"
    "\n"
    "      --threads N        how many threads (4)\n"
    "      --events N         about how many events in all (10000)\n"
    "      --merge-every N    weak updates between a thread's merges; 0 for none but the last (8)\n"
    "      --seed N           seeds the choice of calls, but not the schedule (1)\n"
    "      --stall SECONDS    so long without an event is a hang; 0 for no limit (10)\n"
    "  -o, --output FILE      in place of standard output; replaced whole or not at all\n"
    "      --list             print the workloads\n"
    "  -h, --help             print this\n"
    "      --version          print the version\n"
    "\n"
    "After a crash, a hang or an interrupt the trace is still written, with the open calls pending.\n"
    "Exit status: 0 done; 1 the workload crashed, hung or got a wrong result; 2 no whole trace was written.\n";

enum { THREADS = 256, EVENTS, MERGE_EVERY, SEED, STALL, LIST, VERSION };

static const struct option options[] = {
    {"threads", required_argument, NULL, THREADS},
    {"events", required_argument, NULL, EVENTS},
    {"merge-every", required_argument, NULL, MERGE_EVERY},
    {"seed", required_argument, NULL, SEED},
    {"stall", required_argument, NULL, STALL},
    {"output", required_argument, NULL, 'o'},
    {"list", no_argument, NULL, LIST},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, VERSION},
    {0},
};

void complain(const char *format, ...)
{
    char line[1024] = "glv-record: ";
    size_t length = strlen(line);
    va_list values;
    va_start(values, format);
    vsnprintf(line + length, sizeof line - length, format, values);
    va_end(values);
    for (; line[length]; length++)
        if ((unsigned char)line[length] < ' ' || line[length] == 0x7f)
            line[length] = '?';
    line[length++] = '\n';
    while (write(STDERR_FILENO, line, length) < 0 && errno == EINTR) {
    }
}

static bool parse_count(const char *option, uint64_t least, uint64_t most, uint64_t *count)
{
    char *end;
    errno = 0;
    *count = strtoull(optarg, &end, 10);
    if (*optarg >= '0' && *optarg <= '9' && !*end && !errno && *count >= least && *count <= most)
        return true;
    complain("%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", option, least, most, optarg);
    return false;
}

static bool parse_stall(double *seconds)
{
    char *end;
    *seconds = strtod(optarg, &end);
    if (end != optarg && !*end && isfinite(*seconds) && *seconds >= 0)
        return true;
    complain("--stall takes a number of seconds, not '%s'", optarg);
    return false;
}

static bool parse_setting(int option, const char *written, struct settings *settings)
{
    switch (option) {
    case THREADS:
        return parse_count("--threads", 1, THREADS_MOST, &settings->threads);
    case EVENTS:
        return parse_count("--events", 1, EVENTS_MOST, &settings->events);
    case MERGE_EVERY:
        return parse_count("--merge-every", 0, UINT64_MAX, &settings->merge_every);
    case SEED:
        return parse_count("--seed", 0, UINT64_MAX, &settings->seed);
    case STALL:
        return parse_stall(&settings->stall);
    case 'o':
        settings->output = strcmp(optarg, "-") == 0 ? NULL : optarg;
        return true;
    case ':':
        complain("%s needs a value", written);
        return false;
    default:
        if (optopt > 0 && optopt < THREADS && optopt != 'h')
            complain("unknown option '-%c'; see glv-record --help", optopt);
        else
            complain("unknown option '%s'; see glv-record --help", written);
        return false;
    }
}

static enum status print(int option)
{
    if (option == 'h')
        fputs(usage, stdout);
    else if (option == VERSION)
        puts("glv-record " GLV_VERSION);
    else
        for (size_t i = 0; workloads[i]; i++)
            printf("%-20s%s\n", workloads[i]->name, workloads[i]->summary);
    if (fflush(stdout) == 0)
        return STATUS_OK;
    complain("standard output: %s", strerror(errno));
    return STATUS_ERROR;
}

static bool choose(struct run *run, const char *name)
{
    for (size_t i = 0; workloads[i] && !run->workload; i++)
        if (strcmp(workloads[i]->name, name) == 0)
            run->workload = workloads[i];
    if (!run->workload) {
        complain("no workload is called '%s'; see glv-record --list", name);
        return false;
    }
    if (run->workload->needs_two_threads && run->settings.threads < 2) {
        complain("%s needs at least 2 threads", name);
        return false;
    }
    return true;
}

bool arguments_parse(int count, char **arguments, struct run *run, enum status *status)
{
    run->settings = (struct settings){.threads = 4, .events = 10000, .merge_every = 8, .seed = 1, .stall = 10};
    *status = STATUS_ERROR;
    for (int option; (option = getopt_long(count, arguments, ":ho:", options, NULL)) != -1;) {
        if (option == 'h' || option == LIST || option == VERSION) {
            *status = print(option);
            return false;
        }
        if (!parse_setting(option, arguments[optind - 1], &run->settings))
            return false;
    }
    if (optind + 1 == count)
        return choose(run, arguments[optind]);
    complain("name one workload; see glv-record --list and --help");
    return false;
}
