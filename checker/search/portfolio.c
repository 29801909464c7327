#include "search/portfolio.h"

#include "search/exact/exact.h"
#include "search/graph/transactions.h"
#include "search/monitor/monitors.h"
#include "search/refute/refuters.h"
#include "search/witness/finders.h"

/* A technique has at most one function. One with none is a part or an option of others. */
static const struct {
    const char *title;
    decider *decide;
    refuter *refute;
    witness_finder *find;
    resumable_finder *resume;
    resumable_decider *resume_deciding;
} techniques[TECHNIQUE_COUNT] = {
    [TECHNIQUE_DEPENDENCY_GRAPH] = {"dependency graph", .decide = glv_decide_by_graph},
    [TECHNIQUE_EVENTUAL] = {"eventual", .decide = glv_decide_eventual},
    [TECHNIQUE_QUEUE_MONITOR] = {"queue monitor", .decide = glv_queue_monitor},
    [TECHNIQUE_STACK_MONITOR] = {"stack monitor", .decide = glv_container_monitor},
    [TECHNIQUE_PRIORITY_QUEUE_MONITOR] = {"priority-queue monitor", .decide = glv_container_monitor},
    [TECHNIQUE_UNORDERED_QUEUE_MONITOR] = {"unordered-queue monitor", .decide = glv_container_monitor},
    [TECHNIQUE_REGISTER_MONITOR] = {"register monitor", .decide = glv_register_monitor},
    [TECHNIQUE_TEXT_MONITOR] = {"text monitor", .decide = glv_text_monitor},
    [TECHNIQUE_COPY_COUNTING] = {"copy counting", .refute = glv_refute_by_copies},
    [TECHNIQUE_HEIGHT_COUNTING] = {"height counting", .refute = glv_refute_by_heights},
    [TECHNIQUE_STALE_READS] = {"stale reads", .refute = glv_refute_stale_reads},
    [TECHNIQUE_ONE_KEY] = {"one key", .refute = glv_refute_one_key},
    [TECHNIQUE_CONSECUTIVE_ITEMS] = {"consecutive items", .refute = glv_refute_inconsecutive},
    [TECHNIQUE_STACK_SEARCH] = {"stack search", .find = glv_find_by_removals},
    [TECHNIQUE_PRIORITY_QUEUE_SEARCH] = {"priority-queue search", .find = glv_find_by_removals},
    [TECHNIQUE_UNORDERED_QUEUE_SEARCH] = {"unordered-queue search", .find = glv_find_by_removals},
    [TECHNIQUE_ANNEALING] = {"annealing", .find = glv_find_by_annealing},
    [TECHNIQUE_QUEUE_SEARCH] = {"queue search", .decide = glv_search_queue},
    [TECHNIQUE_QUEUE_REPAIR] = {"queue repair", .decide = glv_repair_queue},
    [TECHNIQUE_SYMBOLIC_SEARCH] = {"symbolic search", .decide = glv_search_symbolically},
    [TECHNIQUE_UNOBSERVED_VALUES] = {"unobserved values", .decide = glv_merge_unobserved_values},
    [TECHNIQUE_SUMS] = {"sums", .decide = glv_search_sums},
    [TECHNIQUE_SPLIT_BY_KEY] = {"split by key", .decide = glv_split_by_key},
    [TECHNIQUE_VIEWS] = {"simpler views", .decide = glv_solve_views},
    [TECHNIQUE_GENERAL_SEARCH] = {"general search", .decide = glv_general_search},
    [TECHNIQUE_PROOF_SEARCH] = {.title = "proof search"},
    [TECHNIQUE_CLAUSE_LEARNING] = {"clause learning", .resume_deciding = glv_search_by_clauses},
    [TECHNIQUE_BEAM_SEARCH] = {"beam search", .resume = glv_find_by_beam},
    [TECHNIQUE_MIN_CONFLICTS] = {"min-conflicts", .resume = glv_find_by_min_conflicts},
    [TECHNIQUE_STRONGER_LEVEL] = {.title = "stronger level"},
    [TECHNIQUE_GREEDY] = {.title = "greedy"},
    [TECHNIQUE_SYMMETRY] = {.title = "symmetry"},
    [TECHNIQUE_LAZY_WRITES] = {.title = "lazy writes"},
    [TECHNIQUE_LOOKAHEAD] = {.title = "lookahead"},
    [TECHNIQUE_RESTARTS] = {.title = "restarts"},
    [TECHNIQUE_PATIENCE] = {.title = "patience"},
};

/* Techniques that a release had. `--without` still accepts their names. */
static const char *const retired[] = {"bulk queue search", "windows", "reordering"};

/* What a model is, by its traits. One that is none of these gets the general search alone. */
enum {
    COUNTER = 1 << 0,
    REGISTER = 1 << 1,
    MULTI_REGISTER = 1 << 2,
    BAG_OR_SET = 1 << 3,
    QUEUE = 1 << 4,
    STACK = 1 << 5,
    PRIORITY_QUEUE = 1 << 6,
    UNORDERED_QUEUE = 1 << 7,
    KEYED = 1 << 8,
    WITH_VIEWS = 1 << 9,
    DEQUE_OR_BOUNDED = 1 << 10,
    TRANSACTIONS = 1 << 11,
    CONVERGENT = 1 << 12, /* any model, at LEVEL_EVENTUAL */
    BULK_QUEUE = 1 << 13,
    TEXT = 1 << 14
};

static unsigned kinds_of(const struct model *model)
{
    static const unsigned collections[] = {[TAKES_NOTHING] = BAG_OR_SET,
                                           [TAKES_OLDEST] = QUEUE,
                                           [TAKES_NEWEST] = STACK,
                                           [TAKES_LEAST] = PRIORITY_QUEUE,
                                           [TAKES_ANY] = UNORDERED_QUEUE};
    return (model->shape == SHAPE_SUM ? COUNTER : 0U) | (model->shape == SHAPE_CELL ? REGISTER : 0U) |
           (model->shape == SHAPE_CELLS ? MULTI_REGISTER : 0U) | (model->shape == SHAPE_TEXT ? TEXT : 0U) |
           (model->shape == SHAPE_COLLECTION ? collections[model->takes] : 0U) | (model->key ? KEYED : 0U) |
           (model->relaxations ? WITH_VIEWS : 0U) | (model->double_ended || model->capacity ? DEQUE_OR_BOUNDED : 0U) |
           (model->takes_many ? BULK_QUEUE : 0U);
}

/* Most techniques know only gl and gl-session. */
static unsigned kinds_at(const struct model *model, enum level level)
{
    if (level == LEVEL_EVENTUAL)
        return CONVERGENT;
    return (is_transactional(model) ? TRANSACTIONS : 0U) | (level <= LEVEL_SESSION ? kinds_of(model) : 0U);
}

static bool has_reads(const struct problem *problem)
{
    const struct event *event = problem->object->events, *end = event + problem->object->count;
    while (event < end && !(is_checked(event) && event->kind != GLV_STRONG_UPDATE))
        event++;
    return event < end;
}

static bool has_unknown_takes(const struct problem *problem, bool pending_too)
{
    const struct event *event = problem->object->events, *end = event + problem->object->count;
    while (event < end && !(event->method == OP_TAKE && event->kind == GLV_STRONG_UPDATE && !is_checked(event) &&
                            (pending_too || !is_pending(event))))
        event++;
    return event < end;
}

/* Whether the results leave open which item some strong dequeue took. */
static bool is_ambiguous(const struct problem *problem)
{
    return !problem->distinct || has_unknown_takes(problem, true);
}

/* Whether some strong take returned, but its result is not checked. The search for a counterexample makes many such
 * histories. They give annealing little to go by, so the general search gets a short turn first. */
static bool has_forgotten_results(const struct problem *problem)
{
    return has_unknown_takes(problem, false);
}

static bool has_no_reads_or_a_guess(const struct problem *problem)
{
    return problem->guess.places || !has_reads(problem);
}

/* The whole strategy, from the quickest technique to the most general. The general search comes last.
 *
 * A search that mostly needs few steps, or else very many, stands here more than once: with a limit, and later without.
 * Once it has come to its own end, its later rows are skipped. But when the queue search leaves a new guess, every
 * technique may run again; so may the queue search itself, which then tries for another guess. */
static const struct row {
    enum technique technique;
    unsigned kinds;
    bool (*when)(const struct problem *problem);
    unsigned steps; /* for each event, and for SCHEDULE_EXTRA_EVENTS more; 0 for no limit */
} schedule[] = {
    {TECHNIQUE_DEPENDENCY_GRAPH, TRANSACTIONS, NULL, 0},
    {TECHNIQUE_EVENTUAL, CONVERGENT, NULL, 0},

    {TECHNIQUE_QUEUE_MONITOR, QUEUE | BULK_QUEUE, NULL, 0},
    {TECHNIQUE_STACK_MONITOR, STACK, NULL, 0},
    {TECHNIQUE_PRIORITY_QUEUE_MONITOR, PRIORITY_QUEUE, NULL, 0},
    {TECHNIQUE_UNORDERED_QUEUE_MONITOR, UNORDERED_QUEUE, NULL, 0},
    {TECHNIQUE_HEIGHT_COUNTING, QUEUE | STACK | PRIORITY_QUEUE, NULL, 0},

    {TECHNIQUE_CONSECUTIVE_ITEMS, BULK_QUEUE, NULL, 0},
    {TECHNIQUE_QUEUE_SEARCH, BULK_QUEUE, NULL, 0},
    {TECHNIQUE_QUEUE_REPAIR, QUEUE, has_reads, 400}, /* the search ignores reads */
    {TECHNIQUE_QUEUE_SEARCH, QUEUE, is_ambiguous, 400},
    {TECHNIQUE_QUEUE_REPAIR, QUEUE, has_no_reads_or_a_guess, 400},

    {TECHNIQUE_COPY_COUNTING, STACK | PRIORITY_QUEUE | UNORDERED_QUEUE, NULL, 0},
    {TECHNIQUE_STACK_SEARCH, STACK, NULL, 0},
    {TECHNIQUE_PRIORITY_QUEUE_SEARCH, PRIORITY_QUEUE, NULL, 0},
    {TECHNIQUE_UNORDERED_QUEUE_SEARCH, UNORDERED_QUEUE, NULL, 0},
    {TECHNIQUE_GENERAL_SEARCH, QUEUE | STACK | PRIORITY_QUEUE, has_forgotten_results, 30},
    {TECHNIQUE_ANNEALING, QUEUE | STACK | PRIORITY_QUEUE, NULL, 400},
    {TECHNIQUE_GENERAL_SEARCH, QUEUE | STACK | PRIORITY_QUEUE, NULL, 133},
    {TECHNIQUE_ANNEALING, QUEUE | STACK | PRIORITY_QUEUE, NULL, 0},
    {TECHNIQUE_SYMBOLIC_SEARCH, QUEUE | STACK, NULL, 0},

    {TECHNIQUE_QUEUE_REPAIR, QUEUE, has_reads, 0},
    {TECHNIQUE_QUEUE_SEARCH, QUEUE, is_ambiguous, 0},
    {TECHNIQUE_QUEUE_REPAIR, QUEUE, has_no_reads_or_a_guess, 0},
    {TECHNIQUE_ANNEALING, QUEUE, NULL, 0},

    {TECHNIQUE_REGISTER_MONITOR, REGISTER, NULL, 0},
    {TECHNIQUE_TEXT_MONITOR, TEXT, NULL, 0},
    {TECHNIQUE_STALE_READS, REGISTER, NULL, 0},
    {TECHNIQUE_ONE_KEY, MULTI_REGISTER, NULL, 0},
    {TECHNIQUE_SUMS, COUNTER | BAG_OR_SET | UNORDERED_QUEUE, NULL, 0},
    {TECHNIQUE_SPLIT_BY_KEY, KEYED, NULL, 0},
    {TECHNIQUE_VIEWS, WITH_VIEWS, NULL, 0},
    {TECHNIQUE_ANNEALING, DEQUE_OR_BOUNDED | BULK_QUEUE, NULL, 0},
};

enum { ROWS = sizeof schedule / sizeof *schedule };

struct attempt {
    struct problem *problem;
    struct order *order;
    struct conflict *conflict;
    enum outcome outcome;
};

/* Runs the problem's `decider`. A refuter is never shown the order, nor a witness finder the conflict. */
static void run_decider(void *context)
{
    struct attempt *attempt = context;
    enum technique id = attempt->problem->decider, outer = glv_begin_technique(attempt->problem->search, id);
    if (techniques[id].refute)
        attempt->outcome = techniques[id].refute(attempt->problem, attempt->conflict) ? OUTCOME_REFUTED : OUTCOME_PASS;
    else if (techniques[id].find)
        attempt->outcome = techniques[id].find(attempt->problem, attempt->order) ? OUTCOME_WITNESS : OUTCOME_PASS;
    else
        attempt->outcome = techniques[id].decide(attempt->problem, attempt->order, attempt->conflict);
    glv_end_technique(attempt->problem->search, outer);
}

/* False if the steps cut it short. */
static bool run(struct attempt *attempt, enum technique technique, uint64_t steps)
{
    if (!is_enabled(attempt->problem, technique))
        return true;
    attempt->problem->decider = technique;
    attempt->order->count = 0;
    attempt->order->choices.count = 0;
    *attempt->conflict = (struct conflict){.culprit = 0};
    return glv_run_for(attempt->problem->search, steps, run_decider, attempt);
}

static bool suits(const struct row *row, unsigned kinds, const struct problem *problem)
{
    return (row->kinds & kinds) && (!row->when || row->when(problem));
}

static bool prove_at_obstacle(struct problem *problem, struct conflict *conflict)
{
    if (!problem->wasted || !is_enabled(problem, TECHNIQUE_PROOF_SEARCH))
        return false;
    enum technique outer = glv_begin_technique(problem->search, TECHNIQUE_PROOF_SEARCH);
    bool refuted = glv_refute_by_proof(problem, problem->obstacle, problem->wasted / 2, conflict);
    glv_end_technique(problem->search, outer);
    problem->wasted = 0;
    problem->decider = refuted ? TECHNIQUE_PROOF_SEARCH : problem->decider;
    return refuted;
}

/* While a depth-first search is stalled, the resumable techniques get as many steps as it has had. Wherever any of
 * them is held up for long, a proof is looked for. */
static enum outcome take_turns(struct problem *problem, struct alternation *turn, struct order *order,
                               struct conflict *conflict)
{
    for (enum technique id = 0; id < TECHNIQUE_COUNT; id++) {
        if (prove_at_obstacle(problem, conflict))
            return OUTCOME_REFUTED;
        if (!turn->steps || !(techniques[id].resume || techniques[id].resume_deciding) || !is_enabled(problem, id))
            continue;
        enum technique outer = glv_begin_technique(problem->search, id);
        order->count = 0;
        enum outcome outcome = OUTCOME_PASS;
        if (techniques[id].resume_deciding)
            outcome = techniques[id].resume_deciding(problem, turn, &turn->kept[id], order, conflict);
        else if (techniques[id].resume(problem, turn, &turn->kept[id], order))
            outcome = OUTCOME_WITNESS;
        glv_end_technique(problem->search, outer);
        if (outcome != OUTCOME_PASS) {
            problem->decider = id;
            return outcome;
        }
    }
    return OUTCOME_PASS;
}

enum outcome glv_solve(struct problem *problem, struct order *order, struct conflict *conflict)
{
    struct attempt attempt = {problem, order, conflict, OUTCOME_PASS};
    unsigned kinds = kinds_at(problem->object->model, problem->level);
    uint64_t events = (uint64_t)problem->object->count + SCHEDULE_EXTRA_EVENTS;
    technique_set finished = 0;
    problem->take_turns = take_turns;
    for (const struct row *row = schedule; row < schedule + ROWS && attempt.outcome == OUTCOME_PASS; row++) {
        if (!suits(row, kinds, problem) || finished & TECHNIQUE_BIT(row->technique))
            continue;
        const uint32_t *guess = problem->guess.places;
        if (run(&attempt, row->technique, row->steps ? row->steps * events : UNLIMITED))
            finished |= TECHNIQUE_BIT(row->technique);
        if (problem->guess.places != guess)
            finished = 0;
        if (attempt.outcome == OUTCOME_PASS && prove_at_obstacle(problem, conflict))
            return OUTCOME_REFUTED;
    }
    if (problem->level > LEVEL_LITERAL)
        return attempt.outcome;
    if (attempt.outcome == OUTCOME_PASS && problem->object->model->shape == SHAPE_COLLECTION)
        run(&attempt, TECHNIQUE_UNOBSERVED_VALUES, UNLIMITED);
    if (attempt.outcome == OUTCOME_PASS)
        run(&attempt, TECHNIQUE_GENERAL_SEARCH, UNLIMITED);
    return attempt.outcome;
}

const char *glv_technique_title(enum technique technique)
{
    return techniques[technique].title;
}

static char hyphenated(char letter)
{
    return letter == ' ' ? '-' : letter;
}

struct technique_name glv_technique_name(enum technique technique)
{
    struct technique_name name = {""};
    for (size_t i = 0; techniques[technique].title[i] && i + 1 < sizeof name.text; i++)
        name.text[i] = hyphenated(techniques[technique].title[i]);
    return name;
}

static bool is_called(const char *title, const char *name, size_t length)
{
    size_t same = 0;
    while (same < length && title[same] && hyphenated(title[same]) == hyphenated(name[same]))
        same++;
    return same == length && !title[same];
}

bool glv_add_technique(technique_set *set, const char *name, size_t length)
{
    for (enum technique technique = 0; technique < TECHNIQUE_COUNT; technique++) {
        if (is_called(techniques[technique].title, name, length)) {
            *set |= TECHNIQUE_BIT(technique);
            return true;
        }
    }
    for (size_t i = 0; i < sizeof retired / sizeof *retired; i++) {
        if (is_called(retired[i], name, length))
            return true;
    }
    return false;
}
