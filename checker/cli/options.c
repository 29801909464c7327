#include "cli/options.h"

#include "check/result.h"
#include "check/suggest.h"
#include "cli/output.h"
#include "search/portfolio.h"
#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

/* Each takes an option's argument into its field, or says what it expected. */
typedef const char *parser(const char *argument, void *field);

static const char *take_flag(const char *argument, void *field)
{
    (void)argument;
    *(bool *)field = true;
    return NULL;
}

static const char *take_text(const char *argument, void *field)
{
    *(const char **)field = argument;
    return *argument ? NULL : "something";
}

static int position_in(const char *const *names, const char *name)
{
    for (int i = 0; names[i]; i++) {
        if (strcasecmp(names[i], name) == 0)
            return i;
    }
    return -1;
}

static const char *take_level(const char *argument, void *field)
{
    int level = strcasecmp(argument, "strong-serializable") == 0 ? GLV_LEVEL_STRICT_SERIALIZABLE /* Elle has both */
                                                                 : position_in(glv_level_names, argument);
    if (level < 0)
        return "gl, gl-session, gl-literal or linearizable; for transactions strict-serializable, "
               "strong-session-serializable, serializable, strong-snapshot-isolation, "
               "strong-session-snapshot-isolation, snapshot-isolation or read-committed; or for counters and sets "
               "eventual";
    *(glv_level *)field = (glv_level)level;
    return NULL;
}

static const char *take_when(const char *argument, void *field)
{
    int when = position_in((const char *const[]){"auto", "always", "never", NULL}, argument);
    if (when < 0)
        return "auto, always or never";
    *(enum when *)field = (enum when)when;
    return NULL;
}

/* A positive decimal number; `rest` is what follows it. 0 if there is none. */
static double amount(const char *argument, const char **rest)
{
    char *end;
    double number = strtod(argument, &end);
    *rest = end;
    return isfinite(number) && number > 0 && !strpbrk(argument, "xX") ? number : 0;
}

static const char *take_seconds(const char *argument, void *field)
{
    static const double scales[] = {1, 1e-3, 1, 60, 3600};
    const char *rest;
    double number = amount(argument, &rest);
    int unit = position_in((const char *const[]){"", "ms", "s", "m", "h", NULL}, rest);
    if (number <= 0 || unit < 0)
        return "a time above zero, such as 30, 0.5, 500ms or 10m";
    *(double *)field = number * scales[unit];
    return NULL;
}

static const char *take_size(const char *argument, void *field)
{
    static const char units[] = "KMGT";
    const char *rest;
    double number = amount(argument, &rest);
    const char *unit = *rest ? strchr(units, toupper((unsigned char)*rest)) : NULL;
    if (unit)
        number = ldexp(number, 10 * (int)(unit - units + 1));
    if (number < 1 || position_in((const char *const[]){"", "B", unit ? "iB" : NULL, NULL}, rest + (unit != NULL)) < 0)
        return "a size above zero, such as 500M or 2G";
    *(size_t *)field = number < (double)(SIZE_MAX / 2) ? (size_t)number : SIZE_MAX / 2;
    return NULL;
}

/* A positive integer that `stop` follows, or 0. */
static uint32_t count_before(const char *argument, char stop)
{
    char *end;
    unsigned long long count = strtoull(argument, &end, 10);
    return isdigit((unsigned char)*argument) && *end == stop && count <= UINT32_MAX ? (uint32_t)count : 0;
}

static const char *take_jobs(const char *argument, void *field)
{
    *(unsigned *)field = count_before(argument, '\0');
    return *(unsigned *)field ? NULL : "a number of threads, at least 1";
}

static const char *take_capacity(const char *argument, void *field)
{
    *(size_t *)field = count_before(argument, '\0');
    return *(size_t *)field ? NULL : "a number of elements, at least 1";
}

static const char *take_shard(const char *argument, void *field)
{
    glv_check_options *check = field;
    check->shard = count_before(argument, '/');
    check->shards = check->shard ? count_before(strchr(argument, '/') + 1, '\0') : 0;
    return check->shard && check->shard <= check->shards ? NULL : "I/N with I from 1 to N, such as 2/8";
}

static const char *take_renames(const char *argument, void *field)
{
    struct options *options = field;
    size_t length = strlen(options->renames);
    options->check.rename = options->renames;
    int added = snprintf(options->renames + length, sizeof options->renames - length, ",%s", argument);
    return !strchr(argument, '=')                              ? "THEIRS=OURS, such as op=type,set=write"
           : length + (size_t)added >= sizeof options->renames ? "fewer rules"
                                                               : NULL;
}

static const char *take_techniques(const char *argument, void *field)
{
    do {
        size_t length = strcspn(argument, ",");
        if (!glv_add_technique(field, argument, length))
            return "names from --list-techniques, with commas between";
        argument += length;
    } while (*argument++);
    return NULL;
}

#define FIELD(name) offsetof(struct options, name)

static const struct row {
    const char *name;
    char letter;
    const char *argument;
    parser *parse;
    size_t field;
    const char *help;
    const char *heading; /* of the group that starts here */
} rows[] = {
    {"model", 'm', "MODEL", take_text, FIELD(check.model), "a built-in model, or your own (./cell.py, ./bank.so)",
     "What to check"},
    {"level", 'l', "LEVEL", take_level, FIELD(check.level), "gl (default), or another of those listed below", 0},
    {"init", 0, "JSON", take_text, FIELD(check.init), "the initial state of every object", 0},
    {"capacity", 0, "N", take_capacity, FIELD(check.capacity), "the capacity of every queue, stack or deque", 0},
    {"rename", 0, "RULES", take_renames, 0, "THEIRS=OURS,... for keys, dotted paths and methods", 0},
    {"join", 0, 0, take_flag, FIELD(join), "read all the files as one history", 0},
    {"independent", 0, 0, take_flag, FIELD(check.independent), "Jepsen: each :value is [key value]", 0},
    {"strict-nil", 0, 0, take_flag, FIELD(check.strict_nil), "Jepsen: check reads that return nil, too", 0},
    {"shard", 0, "I/N", take_shard, FIELD(check), "only the objects of shard I of N, counted from 1", 0},
    {"verify", 0, "FILE", take_text, FIELD(verify), "search nothing; evaluate the predicates on this witness", 0},
    {"verify-proof", 0, "FILE", take_text, FIELD(verify_proof), "search nothing; check this proof of a violation", 0},
    {"without", 0, "NAMES", take_techniques, FIELD(without), "switch techniques off, for a second opinion", 0},
    {"timeout", 't', "SECONDS", take_seconds, FIELD(check.timeout), "for each file; none by default", "Limits"},
    {"max-memory", 0, "SIZE", take_size, FIELD(check.max_memory), "such as 2G; by default 80% of what is available", 0},
    {"jobs", 'j', "N", take_jobs, FIELD(check.jobs), "threads; all cores by default", 0},
    {"quiet", 'q', 0, take_flag, FIELD(quiet), "exit status only; errors are still printed", "Output"},
    {"fail-on-warning", 0, 0, take_flag, FIELD(fail_on_warning), "exit with status 2 after any warning", 0},
    {"json", 0, 0, take_flag, FIELD(json), "one line of JSON for each file", 0},
    {"witness", 0, "FILE", take_text, FIELD(witness), "write the abstract execution that was found", 0},
    {"proof", 0, "FILE", take_text, FIELD(proof), "write the proof of a violation", 0},
    {"html", 0, "FILE", take_text, FIELD(html), "write the timeline page", 0},
    {"stats", 0, 0, take_flag, FIELD(stats), "say which technique decided, and where the time went", 0},
    {"color", 0, "WHEN", take_when, FIELD(colour), "auto (default; honours NO_COLOR), always or never", 0},
    {"list-models", 0, 0, take_flag, FIELD(list_models), "list the models and their methods", "Information"},
    {"list-techniques", 0, 0, take_flag, FIELD(list_techniques), "list what --without can switch off", 0},
    {"help", 'h', 0, take_flag, FIELD(help), "print this help", 0},
    {"version", 0, 0, take_flag, FIELD(version), "print the version", 0},
};

enum { ROW_COUNT = sizeof rows / sizeof *rows, FIRST_CODE = 256, HELP_COLUMN = 27 };

void print_help(FILE *stream)
{
    (void)fputs("Usage: glv-check [OPTION]... FILE...\n"
                "Decide whether recorded histories are linearizable or GL-consistent.\n\n"
                "FILE is a trace (JSON, CSV or TSV) or a Jepsen history (EDN, JSON, text or log),\n"
                "gzipped or not, a Jepsen store folder, or - for standard input.\n",
                stream);
    for (const struct row *row = rows; row < rows + ROW_COUNT; row++) {
        if (row->heading)
            (void)fprintf(stream, "\n%s:\n", row->heading);
        int width = row->letter ? fprintf(stream, "  -%c, ", row->letter) : fprintf(stream, "      ");
        width += fprintf(stream, "--%s %s", row->name, row->argument ? row->argument : "");
        (void)fprintf(stream, "%*s%s\n", HELP_COLUMN - width, "", row->help);
    }
    (void)fputs("\nLevels: gl, gl-session, gl-literal, linearizable. For transactions:\n"
                "  strict-serializable, strong-session-serializable, serializable,\n"
                "  strong-snapshot-isolation, strong-session-snapshot-isolation,\n"
                "  snapshot-isolation, read-committed. For counters and growing sets: eventual.\n"
                "\nExit status: 0 consistent, 1 violation, 2 bad input or usage, 3 unknown (a limit\n"
                "was reached). Over several files, 2 wins over 1, and 1 over 3.\n",
                stream);
}

static int code_of(const struct row *row)
{
    return row->letter ? row->letter : FIRST_CODE + (int)(row - rows);
}

static const struct row *row_of(int code)
{
    for (const struct row *row = rows; row < rows + ROW_COUNT; row++) {
        if (code_of(row) == code)
            return row;
    }
    return NULL;
}

/* The options of each release but the current one, oldest first. An abbreviation belongs to the oldest release that has
 * an option which starts with it, so that a new option never takes one away. */
static const char *const *const releases[] = {
    (const char *const[]){"model",   "level",      "init",        "independent", "strict-nil", "shard",   "verify",
                          "timeout", "max-memory", "jobs",        "quiet",       "json",       "witness", "html",
                          "stats",   "color",      "list-models", "help",        "version",    NULL},
};

enum { LONGEST_OPTION = 24 };

static size_t release_of(const struct row *row)
{
    size_t release = 0;
    while (release < sizeof releases / sizeof *releases && position_in(releases[release], row->name) < 0)
        release++;
    return release;
}

/* The options that the first `length` bytes of `word` may stand for; the second is NULL unless that is in doubt. */
struct meanings {
    const struct row *first, *second;
};

static struct meanings meanings_of(const char *word, size_t length)
{
    struct meanings found = {0};
    for (const struct row *row = rows; row < rows + ROW_COUNT; row++) {
        if (strncmp(row->name, word, length) != 0)
            continue;
        if (!row->name[length])
            return (struct meanings){row, NULL};
        if (!found.first || release_of(row) < release_of(found.first))
            found = (struct meanings){row, NULL};
        else if (!found.second && release_of(row) == release_of(found.first))
            found.second = row;
    }
    return found;
}

/* For getopt_long(): every name and every abbreviation, each as an option of its own. Start from all zeros. */
struct spellings {
    struct option options[ROW_COUNT * LONGEST_OPTION + 1];
    char names[ROW_COUNT * LONGEST_OPTION][LONGEST_OPTION + 1];
    size_t count;
};

static void add_spellings(struct spellings *spellings, const struct row *row)
{
    for (size_t length = strnlen(row->name, LONGEST_OPTION); length > 0; length--) {
        struct meanings meanings = meanings_of(row->name, length);
        if (meanings.first != row || meanings.second)
            continue;
        const char *name = memcpy(spellings->names[spellings->count], row->name, length);
        spellings->options[spellings->count++] =
            (struct option){name, row->argument ? required_argument : no_argument, NULL, code_of(row)};
    }
}

static bool refuse_option(const char *word)
{
    const struct row *row = row_of(optopt);
    if (row && row->argument)
        return complain("--%s needs %s", row->name, row->argument);
    if (row)
        return complain("--%s takes no argument", row->name);
    if (optopt)
        return complain("there is no option -%c; see glv-check --help", optopt);
    char name[64];
    word += strspn(word, "-");
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    struct meanings meanings = meanings_of(name, strlen(name));
    if (*name && meanings.second)
        return complain("--%s could be --%s or --%s; spell it out", name, meanings.first->name, meanings.second->name);
    struct suggestion suggestion = suggestion_for(name);
    for (row = rows; row < rows + ROW_COUNT; row++)
        glv_suggest(&suggestion, row->name);
    if (suggestion.best)
        return complain("there is no option --%s; did you mean --%s?", name, suggestion.best);
    return complain("there is no option --%s; see glv-check --help", name);
}

static bool is_stream(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

/* A file that an earlier argument names too; NULL if there is none. */
static const char *repeated_file(const struct options *options)
{
    struct budget budget = {0};
    struct pool pool = pool_of(&budget);
    struct table seen = {0};
    const char *found = NULL;
    for (size_t i = 0; !found && i < options->file_count; i++) {
        struct stat file;
        uint32_t *known = stat(options->files[i], &file) == 0
                              ? glv_table_at(&pool, &seen, hash_more(file.st_dev, file.st_ino))
                              : NULL;
        found = known && *known != NONE ? options->files[i] : NULL;
        if (known)
            *known = 0;
    }
    glv_pool_release(&pool);
    return found;
}

static bool are_compatible(const struct options *options)
{
    size_t readers = (size_t)is_stream(options->verify) + is_stream(options->verify_proof);
    for (size_t i = 0; i < options->file_count; i++)
        readers += is_stream(options->files[i]);
    if (!options->file_count)
        return complain("no FILE to check (- is standard input); see glv-check --help");
    const char *twice = options->join ? repeated_file(options) : NULL;
    if (twice)
        return complain("%s is given twice, so --join would double its calls", twice);
    if (readers > 1)
        return complain("standard input can be read only once");
    const char *verifier = options->verify ? "verify" : options->verify_proof ? "verify-proof" : NULL;
    const char *output = options->witness ? "witness" : options->proof ? "proof" : options->html ? "html" : NULL;
    if (history_count(options) > 1 && (verifier || output))
        return complain("--%s goes with one FILE, not %zu, or with --join", output ? output : verifier,
                        options->file_count);
    if (options->verify && options->verify_proof)
        return complain("give either --verify or --verify-proof, not both");
    if (verifier && output)
        return complain("--%s searches nothing, so it cannot go with --%s", verifier, output);
    return true;
}

static bool names_a_file(const char *model)
{
    return strpbrk(model, "/.") != NULL;
}

bool parse_options(int argc, char **argv, struct options *options)
{
    struct spellings longs = {0};
    char shorts[2 * ROW_COUNT + 2] = ":";
    size_t length = 1;
    for (const struct row *row = rows; row < rows + ROW_COUNT; row++) {
        add_spellings(&longs, row);
        if (row->letter)
            shorts[length++] = row->letter;
        if (row->letter && row->argument)
            shorts[length++] = ':';
    }
    for (int code; (code = getopt_long(argc, argv, shorts, longs.options, NULL)) != -1;) {
        const struct row *row = row_of(code);
        if (!row)
            return refuse_option(argv[optind - 1]);
        const char *expected = row->parse(optarg, (char *)options + row->field);
        if (expected)
            return complain("--%s expects %s, not \"%s\"", row->name, expected, optarg);
    }
    options->files = argv + optind;
    options->file_count = (size_t)(argc - optind);
    if (options->check.model && names_a_file(options->check.model)) {
        options->model_path = options->check.model;
        options->check.model = NULL;
    }
    return options->help || options->version || options->list_models || options->list_techniques ||
           are_compatible(options);
}
