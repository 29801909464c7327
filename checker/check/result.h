/* One check, from options to verdict. The public API runs its phases in one call; glv-check runs them one by one, so
 * that it can watch and interrupt them. Each phase does nothing once an earlier one has failed. */
#ifndef GLV_CHECK_RESULT_H
#define GLV_CHECK_RESULT_H

#include "prove/prove.h"
#include "read/read.h"
#include "report/report.h"
#include <glv/check.h>

/* What became of one object. */
struct ruling {
    const struct decision *decision; /* of a violation; of a consistent object too, unless witnesses are dropped */
    const char *technique;
    int64_t search_time; /* nanoseconds, over all rounds */
    int64_t verify_time;
    uint64_t steps;
    uint32_t reached;
    uint8_t verdict; /* an enum verdict */
    uint8_t stop;    /* an enum stop, if unknown; STOP_STEPS also before its first turn */
};

enum phase { PHASE_READING, PHASE_DECIDING, PHASE_REPORTING };

/* What another thread may read while the check runs. */
struct progress {
    atomic_int phase;
    atomic_uint_least32_t events;  /* to be decided */
    atomic_uint_least32_t settled; /* events of the objects that are */
    atomic_uint_least32_t current; /* events that one running search has got past */
};

/* Why a user's witness was rejected. */
struct rejection {
    enum predicate predicate; /* PREDICATE_NONE if it was not */
    atom object;
    uint32_t id;        /* of the event at which it fails, or NONE */
    const char *detail; /* optional */
};

struct glv_result {
    struct budget budget;
    struct pool pool;
    /* The verdict must be told even when the budget is spent, so its text and JSON have one without limits. */
    struct budget free_budget;
    struct pool free_pool;

    const char *file;          /* NULL for events in memory */
    const char *const *joined; /* if not NULL, the files that are read as one in its place; they outlive the result */
    size_t joined_count;
    const glv_model *user_model;
    struct read_options reading;
    enum level level;
    technique_set disabled;
    bool colour;
    bool fail_on_warning;
    bool count_costs;    /* for glv_write_stats() */
    bool verdict_only;   /* one violation is enough, so which objects get decided may depend on timing */
    bool drop_witnesses; /* no witness or page will be asked for */

    glv_verdict verdict;
    bool failed;               /* before deciding; `fault` says why */
    struct fault fault;        /* its stop is also the cause of an unknown verdict; STOP_NONE there means a bug */
    const char *fault_details; /* optional: whole lines that follow an error's message */
    const char *fault_file;    /* if it is not `file` */
    struct progress progress;
    struct history history;
    struct ruling *rulings;    /* one for each object */
    struct pool *worker_pools; /* hold the decisions */
    unsigned workers;
    uint32_t guilty; /* the object with the earliest violation, or NONE */
    bool verified;   /* a witness was evaluated in place of a search */
    struct rejection rejection;
    struct proving proving; /* of the guilty object's violation */
    bool proof_given;       /* a user's proof was checked in place of a search */

    bool explained;
    const struct explanation *explanation;
    int64_t paused; /* when the clock of the timeout was stopped, or 0 */
    int64_t read_time, decide_time, prove_time, explain_time;
    unsigned rounds;
    struct technique_cost costs[TECHNIQUE_COUNT];
    const char *text, *json, *html;
};

const char *glv_verdict_name(glv_verdict verdict);

/* Bad options make a result whose verdict is an error. NULL if memory is refused. */
glv_result *glv_result_new(const glv_check_options *options, const char *file);
/* The history comes from the file, or else from memory. */
void glv_result_read(glv_result *result);
void glv_result_take(glv_result *result, const glv_event *events, size_t count);
void glv_result_decide(glv_result *result);
/* Gives every object an undecided ruling. */
bool glv_result_open_rulings(glv_result *result);
/* In place of deciding: evaluates the predicates on the witness in this file, whose name must outlive the result. */
void glv_result_verify(glv_result *result, const char *path);
/* After deciding: has the proof checker confirm a violation, if a proof can be found. */
void glv_result_prove(glv_result *result);
/* In place of both: checks the proof in this file, whose name must outlive the result. */
void glv_result_verify_proof(glv_result *result, const char *path);
void glv_result_explain(glv_result *result);

/* End the check with an error, whose message is made safe for a terminal, or with unknown. Both return false. */
__attribute__((format(printf, 3, 4))) bool glv_result_refuse(glv_result *result, uint64_t line, const char *format,
                                                             ...);
bool glv_result_stop(glv_result *result, enum stop stop);

/* These append to a text, and explain nothing that glv_result_explain() has not. */
void glv_write_summary(glv_result *result, struct text *text);
void glv_write_json(glv_result *result, struct text *text);
void glv_write_stats(const glv_result *result, struct text *text);
/* Requires that no phase has failed. */
void glv_write_page(glv_result *result, struct text *text);
/* Requires a consistent verdict whose witnesses were kept. */
void glv_write_witness(glv_result *result, struct text *text);
/* Requires a proved violation. */
void glv_write_proof(glv_result *result, struct text *text);
/* How many of the history's warnings go with the verdict. */
static inline uint32_t warnings_of(const glv_result *result)
{
    return result->failed ? 0 : result->history.warning_count;
}

/* The verdict, or an error if a warning is to count as one. */
static inline glv_verdict status_of(const glv_result *result)
{
    return result->fail_on_warning && warnings_of(result) ? GLV_VERDICT_ERROR : result->verdict;
}

/* Shared by the writers. */
void glv_write_file_name(const char *file, struct text *text);
void glv_write_stop(const glv_result *result, struct text *text);
uint32_t glv_result_reached(const glv_result *result);

/* Whether the verdict is unknown because the proof that was given does not refute the history. */
static inline bool proof_failed(const glv_result *result)
{
    return result->proof_given && result->verdict == GLV_VERDICT_UNKNOWN && result->fault.stop == STOP_NONE;
}

static inline struct trial trial_of(glv_result *result)
{
    const char *file = result->file && strcmp(result->file, "-") == 0 ? "<stdin>" : result->file;
    return (struct trial){.history = &result->history,
                          .file = file,
                          .level = result->level,
                          .disabled = result->disabled,
                          .budget = &result->budget};
}

#endif
