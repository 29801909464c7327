/* What libFuzzer calls. They share a file so that the linker, needing one, takes all from the archive. */
#include "driver/batch.h"
#include "driver/coverage.h"
#include "driver/input.h"
#include "driver/options.h"
#include "driver/print.h"
#include "driver/save.h"
#include "driver/shrink.h"
#include "driver/subject.h"
#include "driver/suppressions.h"
#include "driver/warnings.h"
#include "machine/journal.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

GLV_API int LLVMFuzzerInitialize(int *count, char ***arguments);
GLV_API int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
GLV_API size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed);

enum {
    REPEAT_EVERY = 64,   /* one run in so many is made twice, to see that it repeats */
    CONFIRMATIONS = 3,   /* and a finding so many more times */
    SILENT_CALLS = 5000, /* after so many calls without a step, the subject is taken to be hidden */
    STATUS_UNSUPPORTED = 2
};

static struct fuzz_options options;
static FILE *out;
static bool is_mutation; /* the next input, rather than one from a file */
static struct {
    uint64_t runs, calls, steps, switches;
} totals;

static double processor_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static const char *plural(uint64_t count, const char *ending)
{
    return count == 1 ? "" : ending;
}

static void print_size(const struct plan *plan, struct outcome outcome)
{
    fprintf(out, "%u call%s and %u switch%s", plan->count, plural(plan->count, "s"), outcome.tally.switches,
            plural(outcome.tally.switches, "es"));
}

/* A subject's own output would be repeated for every run. So it is shown only for a file that is replayed, and only for
 * one run of that; while fuzzing, libFuzzer discards it. */
static void let_subject_print(bool audible)
{
    static int real[2] = {-1, -1}, nowhere = -1;
    if (!options.replays)
        return;
    fflush(NULL);
    if (nowhere < 0) {
        nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
        real[0] = dup(STDOUT_FILENO);
        real[1] = dup(STDERR_FILENO);
    }
    dup2(audible ? real[0] : nowhere, STDOUT_FILENO);
    dup2(audible ? real[1] : nowhere, STDERR_FILENO);
}

/* The first run may set off others, as a survey of volatile accesses does. */
static void run_aloud(const struct plan *plan)
{
    let_subject_print(false);
    glv_fuzz_run_briefly(plan);
    let_subject_print(true);
    glv_fuzz_run_briefly(plan);
    let_subject_print(false);
}

static _Noreturn void conclude(const struct plan *plan, enum finding_kind kind)
{
    glv_fuzz_print_calls(out);
    glv_fuzz_print_interleaving(out, plan);
    fputc('\n', out);
    glv_fuzz_save_finding(out, plan, &options);
    fprintf(out, "SUMMARY: glv: %s\n", glv_fuzz_finding_name(kind));
    fflush(NULL);
    if (options.minimizes && kind != FINDING_NONDETERMINISM)
        _Exit(0);
    _Exit(kind == FINDING_UNSUPPORTED ? STATUS_UNSUPPORTED : options.exit_status);
}

static void expect_repeat(const struct plan *plan, struct outcome first, struct outcome second)
{
    if (first.digest == second.digest && first.kind == second.kind)
        return;
    fprintf(
        out,
        "\nFINDING: %s\n"
        "  It behaves differently on replay: one input gave two runs, whose steps or results differ.\n"
        "  The first had %u steps (%s); the second, shown below, had %u (%s).\n"
        "  Look for entropy, cycle counters, files, or state kept in code that is not among the fuzzer's sources.\n",
        glv_fuzz_finding_name(FINDING_NONDETERMINISM), first.tally.steps, glv_fuzz_finding_name(first.kind),
        second.tally.steps, glv_fuzz_finding_name(second.kind));
    conclude(plan, FINDING_NONDETERMINISM);
}

static void shrink(struct plan *plan, struct outcome found)
{
    static struct plan shrunk;
    shrunk = *plan;
    const struct outcome expected = glv_fuzz_shrink_plan(&shrunk, found);
    expect_repeat(&shrunk, expected, glv_fuzz_run_briefly(&shrunk));
    /* Its livelock may be only a long call. */
    if (glv_fuzz_fault.kind != FINDING_LIVELOCK || glv_fuzz_run_plan(&shrunk).kind == expected.kind)
        *plan = shrunk;
}

static bool needs_weak_memory(const struct plan *plan, struct outcome outcome)
{
    static struct plan sequential;
    sequential = *plan;
    glv_fuzz_make_sequential(&sequential);
    return outcome.weak_steps > 0 && glv_fuzz_run_plan(&sequential).kind != outcome.kind;
}

/* Such a subject would pass for ever, having never been interleaved, or be blamed for what the fuzzer cannot see. */
static void expect_steps(uint64_t after_calls)
{
    if (totals.steps > 0 || totals.calls < after_calls)
        return;
    glv_fuzz_warn_of_libraries(out);
    glv_fuzz_die("%" PRIu64 " calls made no atomic access and took no lock that the fuzzer could see. List the type's "
                 "source files in glv_add_fuzzer(): a library that is only linked cannot be interleaved.",
                 totals.calls);
}

static _Noreturn void report(struct plan *plan, struct outcome outcome)
{
    const double seconds = processor_seconds();
    const struct outcome found = outcome;
    if (glv_fuzz_calls_libraries() && outcome.kind != FINDING_UNSUPPORTED)
        expect_steps(1);
    glv_fuzz_warn_of_libraries(out);
    const struct outcome brief = glv_fuzz_fault.kind == FINDING_LIVELOCK ? glv_fuzz_run_briefly(plan) : outcome;
    for (unsigned i = 0; i < CONFIRMATIONS; i++)
        expect_repeat(plan, brief, glv_fuzz_run_briefly(plan));

    if (!options.replays || options.minimizes) {
        fprintf(out, "\nglv: found in run %" PRIu64 ", after %.3f s of processor time, with ", totals.runs, seconds);
        print_size(plan, brief);
        fflush(out);
        shrink(plan, brief);
        fprintf(out, "; shrunk to %u call%s\n", plan->count, plural(plan->count, "s"));
        outcome = glv_fuzz_run_briefly(plan);
    }
    const bool weak = needs_weak_memory(plan, outcome);
    glv_fuzz_trace_sites(NULL);
    outcome = glv_fuzz_run_plan(plan);
    if (!outcome.kind)
        expect_repeat(plan, found, outcome);
    fprintf(out, "\nFINDING: %s\n", glv_fuzz_finding_name(outcome.kind));
    glv_fuzz_print_findings(out, outcome.kind);
    if (weak)
        glv_fuzz_print_weak_steps(out);
    conclude(plan, outcome.kind);
}

static void judge_batch(void)
{
    struct batched_run *guilty = glv_fuzz_batch_judge();
    if (!guilty)
        return;
    totals.runs = guilty->number;
    expect_repeat(&guilty->plan, guilty->outcome, glv_fuzz_run_plan(&guilty->plan));
    report(&guilty->plan, guilty->outcome);
}

static void summarise(void)
{
    judge_batch();
    if (options.minimizes)
        glv_fuzz_die("-minimize_crash was given an input that has no finding");
    if (!options.replays)
        expect_steps(SILENT_CALLS / 10);
    glv_fuzz_warn_of_libraries(out);
    if (!options.replays)
        glv_fuzz_warn_of_little_evidence(out, totals.runs);
    fprintf(out,
            "glv: no finding in %" PRIu64 " checked runs (%" PRIu64 " calls, %" PRIu64 " steps, %" PRIu64
            " switches) and %.3f s of processor time\n",
            totals.runs, totals.calls, totals.steps, totals.switches, processor_seconds());
}

/* Of two like flags, libFuzzer takes the later. */
static void add_flags(int *count, char ***arguments)
{
    static char no_names[] = "-print_funcs=0";      /* a symboliser takes longer to start than most findings take */
    static char no_entropy[] = "-entropic=0";       /* it slows each run, and finds the mutants in no fewer */
    static char no_reducing[] = "-reduce_inputs=0"; /* likewise */
    static char discard_output[] = "-close_fd_mask=3";
    static char no_minimizing[] = "-minimize_crash=0"; /* the fuzzer shrinks plans, which is better than bytes */
    char **longer = calloc((size_t)*count + 6, sizeof *longer), **next = longer;
    if (!longer)
        glv_fuzz_die("out of memory");
    *next++ = (*arguments)[0];
    *next++ = no_names;
    *next++ = no_entropy;
    *next++ = no_reducing;
    if (!options.replays)
        *next++ = discard_output;
    for (int i = 1; i < *count; i++)
        *next++ = (*arguments)[i];
    *next++ = no_minimizing;
    *count = (int)(next - longer);
    *arguments = longer;
}

int LLVMFuzzerInitialize(int *count, char ***arguments)
{
    out = glv_fuzz_output();
    glv_fuzz_study_subject();
    options = glv_fuzz_parse_options(*count, *arguments);
    glv_fuzz_load_suppressions();
    add_flags(count, arguments);
    return 0;
}

/* A run that ends well waits in the batch, if `may_wait`. Returns whether the batch is full. */
static bool try_plan(struct plan *plan, bool may_wait)
{
    struct outcome (*const run)(const struct plan *) = may_wait ? glv_fuzz_run_unjudged : glv_fuzz_run_plan;
    glv_fuzz_journal.room = 0; /* a run is made again before it is shown */
    const struct outcome outcome = run(plan);
    glv_fuzz_journal.room = JOURNAL_SIZE;
    totals.runs += plan->count > 0;
    totals.calls += plan->count;
    totals.steps += outcome.tally.steps;
    totals.switches += outcome.tally.switches;
    if (outcome.kind) {
        judge_batch();
        report(plan, outcome);
    }
    const bool full = outcome.unjudged && glv_fuzz_batch_add(totals.runs, outcome, plan);
    if (options.replays || totals.runs % REPEAT_EVERY == 1)
        expect_repeat(plan, outcome, run(plan));
    return full;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static struct plan plan;
    static bool prepared;
    if (!prepared) { /* not earlier: libFuzzer sets its signal handlers after LLVMFuzzerInitialize() */
        let_subject_print(false);
        glv_fuzz_prepare_runs();
        atexit(summarise);
        prepared = true;
    }
    glv_fuzz_decode_plan(&plan, bytes, size);
    if (options.replays)
        run_aloud(&plan);
    /* Only an input that libFuzzer drops may wait, so that no violation gets into the corpus. A user's model is among
     * the code whose coverage counts, and so must see each history at once. Until there has been a step,
     * expect_steps() may end the process, and the batch with it. */
    const bool may_drop = is_mutation && !options.needs_all_coverage;
    is_mutation = false;
    const bool full = try_plan(&plan, may_drop && !glv_subject.user_model && totals.steps > 0);
    if (!(may_drop && glv_fuzz_hide_old_coverage()) || full)
        judge_batch();
    expect_steps(SILENT_CALLS);
    let_subject_print(true);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
    static struct plan plan;
    uint64_t random = mix(seed, totals.runs);
    glv_fuzz_decode_plan(&plan, bytes, size);
    glv_fuzz_mutate_plan(&plan, options.shape, &random);
    is_mutation = true;
    return glv_fuzz_encode_plan(&plan, bytes, room);
}
