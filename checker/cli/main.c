/* glv-check. */
#include "check/result.h"
#include "cli/machine.h"
#include "cli/models.h"
#include "cli/output.h"
#include "cli/watch.h"
#include "search/portfolio.h"
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static bool wants_colour(const struct options *options)
{
    const char *refusal = getenv("NO_COLOR");
    if (options->colour != WHEN_AUTO)
        return options->colour == WHEN_ALWAYS;
    return !(refusal && *refusal) && is_terminal(STDOUT_FILENO);
}

static void fill_defaults(struct options *options)
{
    options->check.colour = wants_colour(options);
    if (!options->check.jobs)
        options->check.jobs = available_cores();
    if (!options->check.max_memory)
        options->check.max_memory = default_max_memory();
}

/* What is wrong with the options is said once, not for each file, unless each file is owed a line of JSON. */
static bool library_accepts(const struct options *options)
{
    if (options->json)
        return true;
    glv_result *probe = glv_result_new(&options->check, NULL);
    bool accepted = glv_result_verdict(probe) != GLV_VERDICT_ERROR || complain("%s", probe->fault.message);
    glv_result_free(probe);
    return accepted;
}

static void list_techniques(void)
{
    for (enum technique technique = 0; technique < TECHNIQUE_COUNT; technique++)
        puts(glv_technique_name(technique).text);
}

static int inform(const struct options *options)
{
    if (options->help)
        print_help(stdout);
    else if (options->version)
        printf("glv-check %s\n", glv_check_version());
    else if (options->list_techniques)
        list_techniques();
    else if (!list_models(options))
        return GLV_VERDICT_ERROR;
    return flush_standard_output() ? EXIT_SUCCESS : GLV_VERDICT_ERROR;
}

int main(int argc, char **argv)
{
    guard_standard_streams();
    /* A write that fails is then an error that we report, not a silent death. */
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);

    struct options options = {0};
    if (!parse_options(argc, argv, &options))
        return GLV_VERDICT_ERROR;
    if (options.model_path && !options.help && !options.version && !load_model(&options))
        return GLV_VERDICT_ERROR;
    if (options.help || options.version || options.list_models || options.list_techniques)
        return inform(&options);
    fill_defaults(&options);
    if (!library_accepts(&options) || !outputs_are_safe(&options))
        return GLV_VERDICT_ERROR;
    tune_allocator();
    return check_files(&options);
}
