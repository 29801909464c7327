/* The predicates on orders. RVal is in rval.c.
 *
 * The work goes in two stages. The tasks of a stage may run side by side, and none writes anything that another reads:
 *
 *     1. ar is seen to list every event once and to agree with so, vis is derived, and Vis is checked; the views are
 *        listed.
 *     2. RVal is checked, in one part or two; ar is compared with rb. */
#include "base/tasks.h"
#include "verify/eventual.h"
#include "verify/isolation.h"
#include "verify/rval.h"

const char *glv_predicate_name(enum predicate predicate)
{
    static const char *const names[] = {
        "none", "TotalOrder", "SessionOrder", "RealTime", "GlobalOrder", "ThreadLocalOrder",
        "Vis",  "RVal",       "NoConflict",
    };
    return names[predicate];
}

struct verification {
    struct execution execution;
    uint32_t *places; /* of each event in ar, or NONE */
    bool has_weak[MOST_SHARES];
    uint32_t commit_counts[MOST_SHARES];
    struct flaw of_order;
    struct flaw of_vis;
    struct flaw of_real_time;
    struct views views;
    bool listed;
    struct rval_part parts[2];
    unsigned part_count;
};

static const struct flaw no_flaw = {PREDICATE_NONE, NONE};

static inline uint32_t larger(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

/* The number, or else 0, without a branch: kinds come in no order, so one on them would be unpredictable. */
static inline uint32_t only_if(bool condition, uint32_t number)
{
    return number & (0 - (uint32_t)condition);
}

/* Linearizability is gl with every call strong, and without pulls and merges. */
static void note_kinds(void *context, struct share share)
{
    static const uint8_t as_given[] = {DROPPED,         GLV_WEAK_UPDATE, GLV_WEAK_READ, GLV_STRONG_UPDATE,
                                       GLV_STRONG_READ, GLV_PULL,        GLV_MERGE};
    static const uint8_t as_strong[] = {DROPPED,         GLV_STRONG_UPDATE, GLV_STRONG_READ, GLV_STRONG_UPDATE,
                                        GLV_STRONG_READ, DROPPED,           DROPPED};
    struct verification *verification = context;
    const uint8_t *at_level = verification->execution.level == LEVEL_LINEARIZABLE ? as_strong : as_given;
    const struct event *events = verification->execution.object->events;
    uint8_t *kinds = verification->execution.kinds;
    uint32_t *places = verification->places;
    unsigned seen = 0;
    uint32_t commits = 0;
    for (uint32_t event = share.from; event < share.to; event++) {
        unsigned kind = at_level[events[event].kind];
        seen |= 1U << kind;
        commits += is_commit(kind);
        kinds[event] = (uint8_t)(kind + CHECKED * is_checked(&events[event]));
        places[event] = NONE;
    }
    verification->commit_counts[share.number] = commits;
    verification->has_weak[share.number] = seen & ~(1U << DROPPED | 1U << GLV_STRONG_UPDATE | 1U << GLV_STRONG_READ);
}

/* ar lists every event once. Notes each one's place. */
static struct flaw total_order(const struct execution *execution, uint32_t *places)
{
    const struct witness witness = *execution->witness;
    uint32_t count = execution->object->count;
    for (uint32_t i = 0; i < witness.count; i++) {
        uint32_t event = witness.ar[i];
        if (event >= count || places[event] != NONE)
            return (struct flaw){PREDICATE_TOTAL_ORDER, event < count ? event : NONE};
        places[event] = i;
    }
    for (uint32_t event = 0; event < count; event++) {
        if ((places[event] == NONE) != (kind_of(execution, event) == DROPPED))
            return (struct flaw){PREDICATE_TOTAL_ORDER, event};
    }
    return no_flaw;
}

/* so is in ar. */
static struct flaw session_order(const struct object *object, const uint32_t *places)
{
    for (uint32_t session = 0; session < object->sessions; session++) {
        uint32_t latest = 0;
        for (uint32_t event = object->session_start[session]; event < object->session_start[session + 1]; event++) {
            if (places[event] < latest)
                return (struct flaw){PREDICATE_SESSION_ORDER, event};
            latest = places[event] == NONE ? latest : places[event];
        }
    }
    return no_flaw;
}

/* rb is in ar, at the levels that ask for it: nothing comes after an event that started after it returned. */
static struct flaw real_time(const struct execution *execution)
{
    const struct event *events = execution->object->events;
    const struct witness *witness = execution->witness;
    if (execution->level != LEVEL_GL && execution->level != LEVEL_LINEARIZABLE)
        return no_flaw;
    int64_t latest_start = INT64_MIN;
    for (uint32_t i = 0; i < witness->count; i++) {
        expect_event(events, witness->ar, i, witness->count);
        const struct event *event = &events[witness->ar[i]];
        if (event->rtime < latest_start)
            return (struct flaw){PREDICATE_REAL_TIME, witness->ar[i]};
        latest_start = event->stime > latest_start ? event->stime : latest_start;
    }
    return no_flaw;
}

/* A witness gives ar alone, and vis is the least relation that GlobalOrder and ThreadLocalOrder allow. So these two
 * add their edges, and what can fail is Vis.
 *
 * GlobalOrder: su, merge, pull and sr see every su and merge that is before them in ar. */
static void global_order(struct execution *execution)
{
    const struct witness witness = *execution->witness;
    uint32_t commits = 0;
    for (uint32_t i = 0; i < witness.count; i++) {
        unsigned kind = kind_of(execution, witness.ar[i]);
        execution->sees[witness.ar[i]] = only_if(kind != GLV_WEAK_UPDATE && kind != GLV_WEAK_READ, commits);
        execution->commits[commits] = witness.ar[i]; /* it has room for one more */
        commits += is_commit(kind);
    }
}

/* ThreadLocalOrder: wu, wr, pull and merge see those of these kinds that are before them in so, and sr sees the wu.
 * By transitivity they see what those see. */
static void thread_local_order(struct execution *execution, uint32_t session)
{
    const uint32_t *start = execution->object->session_start;
    uint32_t through_local = 0;
    uint32_t through_update = 0;
    for (uint32_t event = start[session], end = start[session + 1]; event < end; event++) {
        unsigned kind = kind_of(execution, event);
        uint32_t *sees = &execution->sees[event];
        if (kind == GLV_STRONG_READ) {
            *sees = larger(*sees, through_update);
            continue;
        }
        bool local = kind != GLV_STRONG_UPDATE;
        *sees = larger(*sees, only_if(local, through_local));
        through_local = local ? *sees + (kind == GLV_MERGE) : through_local;
        through_update = larger(through_update, only_if(kind == GLV_WEAK_UPDATE, through_local));
    }
}

/* Vis has no cycle. so has none, so a cycle would hold a commit, which would then see itself. */
static struct flaw vis(const struct execution *execution)
{
    for (uint32_t earlier = 0; earlier < execution->commit_count; earlier++) {
        if (execution->sees[execution->commits[earlier]] > earlier)
            return (struct flaw){PREDICATE_VIS, execution->commits[earlier]};
    }
    return no_flaw;
}

/* Where all events are strong, ThreadLocalOrder adds nothing, vis lies within ar, and task 1 is not run. */
static void first_stage(void *context, unsigned task)
{
    struct verification *verification = context;
    struct execution *execution = &verification->execution;
    if (task == 1) {
        verification->listed = glv_list_views(&verification->views, execution);
        return;
    }
    verification->of_order = total_order(execution, verification->places);
    if (verification->of_order.predicate == PREDICATE_NONE && execution->level != LEVEL_LITERAL)
        verification->of_order = session_order(execution->object, verification->places);
    if (verification->of_order.predicate != PREDICATE_NONE || execution->all_strong)
        return;
    execution->sees = verification->places; /* which are needed no more */
    global_order(execution);
    for (uint32_t session = 0; session < execution->object->sessions; session++)
        thread_local_order(execution, session);
    verification->of_vis = vis(execution);
}

/* A user's model is only called by task 0, and so on the caller's thread. */
static void second_stage(void *context, unsigned task)
{
    struct verification *verification = context;
    const struct execution *execution = &verification->execution;
    if (task < verification->part_count)
        glv_rval(execution, &verification->views, &verification->parts[task]);
    else
        verification->of_real_time = real_time(execution);
}

/* A second part must go through the first one's commits too, so it pays only if there are many views, and it gets less
 * than half of them. */
static void divide_rval(struct verification *verification, const struct effort *effort)
{
    enum { EVENTS_PER_VIEW = 64 };
    const struct execution *execution = &verification->execution;
    uint32_t count = execution->witness->count;
    bool divided = share_count(effort->budget, count) > 1 &&
                   verification->views.views.count > count / EVENTS_PER_VIEW && glv_may_divide_rval(execution);
    uint32_t commits = execution->commit_count, middle = divided ? (uint32_t)((uint64_t)commits * 5 / 8) : commits;
    verification->parts[0] = (struct rval_part){0, middle + 1, *effort, .fit = FIT_NO_MEMORY};
    verification->parts[1] = (struct rval_part){middle + 1, commits + 1, *effort, .fit = FIT_NO_MEMORY};
    verification->part_count = divided ? 2 : 1;
}

/* As if the parts had run one after the other. */
static enum fit join_rval(const struct verification *verification, struct effort *effort, struct flaw *flaw)
{
    const struct rval_part *part = verification->parts;
    uint64_t steps = effort->steps;
    *effort = part->effort;
    if (part->fit == FIT_YES && verification->part_count > 1) {
        effort->stop = (++part)->effort.stop;
        if (effort->stop != STOP_NONE || !effort_spend(effort, part->effort.steps - steps))
            return FIT_NO_MEMORY;
    }
    *flaw = part->fit == FIT_NO ? (struct flaw){PREDICATE_RVAL, part->offender} : no_flaw;
    return part->fit;
}

static enum fit evaluate(struct verification *verification, struct effort *effort, struct flaw *flaw)
{
    struct execution *execution = &verification->execution;
    const struct object *object = execution->object;
    for (unsigned share = glv_run_shares(effort->budget, object->count, note_kinds, verification); share-- > 0;) {
        execution->all_strong &= !verification->has_weak[share];
        execution->commit_count += verification->commit_counts[share];
    }
    if (!execution->all_strong && !(execution->commits = NEW(&execution->pool, uint32_t, execution->commit_count + 1U)))
        return FIT_NO_MEMORY;
    glv_run_tasks(effort->budget, execution->all_strong ? 1 : 2, object->count, first_stage, verification);
    *flaw = verification->of_order;
    if (flaw->predicate != PREDICATE_NONE)
        return FIT_NO;
    /* A user's model may raise an error in an impossible order, so there RVal waits for real time. */
    bool real_time_first = object->model->external;
    if (real_time_first)
        verification->of_real_time = real_time(execution);
    if (verification->of_vis.predicate == PREDICATE_NONE && verification->of_real_time.predicate == PREDICATE_NONE) {
        if (!execution->all_strong && !(verification->listed && glv_index_views(&verification->views, execution)))
            return FIT_NO_MEMORY;
        divide_rval(verification, effort);
    }
    glv_run_tasks(effort->budget, verification->part_count + !real_time_first, object->count, second_stage,
                  verification);
    *flaw = verification->of_real_time.predicate != PREDICATE_NONE ? verification->of_real_time : verification->of_vis;
    return flaw->predicate == PREDICATE_NONE ? join_rval(verification, effort, flaw) : FIT_NO;
}

/* FIT_NO fills in the flaw. */
static enum fit verify_predicates(const struct object *object, enum level level, const struct witness *witness,
                                  struct effort *effort, struct flaw *flaw)
{
    struct verification verification = {{object, level, witness, pool_of(effort->budget), .all_strong = true},
                                        .of_vis = no_flaw,
                                        .of_real_time = no_flaw};
    struct pool *pool = &verification.execution.pool;
    enum fit fit = FIT_NO_MEMORY;
    verification.places = glv_alloc(pool, object->count, sizeof(uint32_t) + sizeof(uint8_t));
    if (verification.places && effort_spend(effort, object->count)) {
        verification.execution.kinds = (uint8_t *)(verification.places + object->count);
        fit = evaluate(&verification, effort, flaw);
    }
    glv_pool_release(pool);
    return fit;
}

bool glv_verify(const struct object *object, enum level level, const struct witness *witness, struct effort *effort,
                struct flaw *flaw)
{
    *flaw = no_flaw;
    enum fit fit;
    if (level == LEVEL_EVENTUAL)
        fit = glv_verify_eventual(object, witness, effort, flaw);
    else if (is_isolated(object->model, level) && level != LEVEL_LINEARIZABLE)
        fit = glv_verify_transactions(object, level, witness, effort, flaw);
    else
        fit = verify_predicates(object, level, witness, effort, flaw);
    if (fit == FIT_NO_MEMORY && effort->stop == STOP_NONE)
        effort->stop = STOP_MEMORY;
    return fit != FIT_NO_MEMORY;
}
