/* The predicates on orders. RVal is in rval.c. */
#include "verify/eventual.h"
#include "verify/execution.h"
#include "verify/isolation.h"

const char *glv_predicate_name(enum predicate predicate)
{
    static const char *const names[] = {
        "none", "TotalOrder", "SessionOrder", "RealTime", "GlobalOrder", "ThreadLocalOrder",
        "Vis",  "RVal",       "NoConflict",
    };
    return names[predicate];
}

static bool fail(struct execution *execution, uint32_t event)
{
    execution->offender = event;
    return false;
}

static unsigned kind_of(const struct execution *execution, uint32_t event)
{
    return kind_at_level(execution, &execution->object->events[event]);
}

static const struct event *event_at(const struct execution *execution, uint32_t place)
{
    const struct witness *witness = execution->witness;
    expect_event(execution->object->events, witness->ar, place, witness->count);
    return &execution->object->events[witness->ar[place]];
}

/* ar lists every event once. Notes each one's place. */
static bool total_order(struct execution *execution, uint32_t *place)
{
    const struct witness *witness = execution->witness;
    uint32_t count = execution->object->count;
    memset(place, 0xff, count * sizeof *place);
    for (uint32_t i = 0; i < witness->count; i++) {
        uint32_t event = witness->ar[i];
        if (event >= count)
            return fail(execution, NONE);
        if (place[event] != NONE)
            return fail(execution, event);
        place[event] = i;
    }
    for (uint32_t event = 0; event < count; event++) {
        if ((place[event] == NONE) != (kind_of(execution, event) == DROPPED))
            return fail(execution, event);
    }
    return true;
}

/* so is in ar. */
static bool session_order(struct execution *execution, const uint32_t *place)
{
    const struct object *object = execution->object;
    for (uint32_t session = 0; session < object->sessions; session++) {
        uint32_t latest = 0;
        for (uint32_t event = object->session_start[session]; event < object->session_start[session + 1]; event++) {
            if (place[event] < latest)
                return fail(execution, event);
            latest = place[event] == NONE ? latest : place[event];
        }
    }
    return true;
}

/* rb is in ar: nothing comes after an event that started after it returned. */
static bool real_time(struct execution *execution)
{
    int64_t latest_start = INT64_MIN;
    for (uint32_t i = 0; i < execution->witness->count; i++) {
        const struct event *event = event_at(execution, i);
        if (event->rtime < latest_start)
            return fail(execution, execution->witness->ar[i]);
        latest_start = event->stime > latest_start ? event->stime : latest_start;
    }
    return true;
}

/* A witness gives ar alone, and vis is the least relation that GlobalOrder and ThreadLocalOrder allow. So these two
 * add their edges, and what can fail is Vis.
 *
 * GlobalOrder: su, merge, pull and sr see every su and merge that is before them in ar. */
static void global_order(struct execution *execution)
{
    for (uint32_t i = 0; i < execution->witness->count; i++) {
        uint32_t event = execution->witness->ar[i];
        unsigned kind = kind_at_level(execution, event_at(execution, i));
        execution->sees[event] = kind == GLV_WEAK_UPDATE || kind == GLV_WEAK_READ ? 0 : execution->commits;
        execution->commits += is_commit(kind);
        execution->all_strong &= (kind == GLV_STRONG_UPDATE) | (kind == GLV_STRONG_READ);
    }
}

/* ThreadLocalOrder: wu, wr, pull and merge see those of these kinds that are before them in so, and sr sees the wu.
 * By transitivity they see what those see. */
static void thread_local_order(struct execution *execution, uint32_t session)
{
    const uint32_t *start = execution->object->session_start;
    uint32_t through_local = 0;
    uint32_t through_update = 0;
    for (uint32_t event = start[session]; event < start[session + 1]; event++) {
        unsigned kind = kind_of(execution, event);
        if (kind == GLV_STRONG_UPDATE || kind == DROPPED)
            continue;
        uint32_t inherited = kind == GLV_STRONG_READ ? through_update : through_local;
        uint32_t *sees = &execution->sees[event];
        *sees = inherited > *sees ? inherited : *sees;
        if (kind != GLV_STRONG_READ)
            through_local = *sees + (kind == GLV_MERGE);
        if (kind == GLV_WEAK_UPDATE)
            through_update = through_local;
    }
}

/* Vis has no cycle. so has none, so a cycle would hold a commit, which would then see itself. */
static bool vis(struct execution *execution)
{
    uint32_t earlier = 0;
    for (uint32_t i = 0; i < execution->witness->count; i++) {
        uint32_t event = execution->witness->ar[i];
        if (is_commit(kind_at_level(execution, event_at(execution, i))) && execution->sees[event] > earlier++)
            return fail(execution, event);
    }
    return true;
}

static enum predicate first_flaw_in_orders(struct execution *execution)
{
    enum level level = execution->level;
    if (!total_order(execution, execution->sees))
        return PREDICATE_TOTAL_ORDER;
    if (level != LEVEL_LITERAL && !session_order(execution, execution->sees))
        return PREDICATE_SESSION_ORDER;
    if ((level == LEVEL_GL || level == LEVEL_LINEARIZABLE) && !real_time(execution))
        return PREDICATE_REAL_TIME;
    global_order(execution);
    if (execution->all_strong) /* ThreadLocalOrder then adds nothing, and vis lies within ar */
        return PREDICATE_NONE;
    for (uint32_t session = 0; session < execution->object->sessions; session++)
        thread_local_order(execution, session);
    return vis(execution) ? PREDICATE_NONE : PREDICATE_VIS;
}

/* FIT_NO fills in the flaw. */
static enum fit verify_predicates(const struct object *object, enum level level, const struct witness *witness,
                                  struct effort *effort, struct flaw *flaw)
{
    struct execution execution = {object,          level, witness, effort, pool_of(effort->budget), .all_strong = true,
                                  .offender = NONE};
    execution.sees = NEW(&execution.pool, uint32_t, object->count);
    enum fit fit = FIT_NO_MEMORY;
    if (execution.sees && effort_spend(effort, object->count)) {
        flaw->predicate = first_flaw_in_orders(&execution);
        fit = flaw->predicate == PREDICATE_NONE ? glv_rval(&execution) : FIT_NO;
        flaw->predicate = fit == FIT_NO && flaw->predicate == PREDICATE_NONE ? PREDICATE_RVAL : flaw->predicate;
        flaw->event = execution.offender;
    }
    glv_pool_release(&execution.pool);
    return fit;
}

bool glv_verify(const struct object *object, enum level level, const struct witness *witness, struct effort *effort,
                struct flaw *flaw)
{
    *flaw = (struct flaw){PREDICATE_NONE, NONE};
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
