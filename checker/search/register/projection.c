/* Refutes a multi-register by one of its keys.
 *
 * Any execution of the transactions is, for each key, an execution of a plain register: a transaction reads the value
 * that it found there, and writes the one that it left. Here those are two calls with the transaction's interval and
 * with no session, which only allows more. So a violation on one key is a violation, and forgetting a transaction's
 * result just forgets its reads. */
#include "base/sort.h"
#include "models/txn.h"
#include "search/general/general.h"
#include "search/pace.h"
#include "search/register/register.h"

enum { STEPS_AN_ACCESS = 100 };

struct access {
    int64_t key;
    atom value;
    uint32_t event;
    bool writes;
};

struct projection {
    struct attempt *attempt;
    const struct object *object;
    VECTOR(struct access) accesses;
    struct table initial; /* key -> its place in the initial map */
};

static bool list_accesses(struct projection *projection, uint32_t index, bool *wrong)
{
    const struct values *values = projection->object->values;
    const struct event *event = &projection->object->events[index];
    *wrong = is_checked(event) && !glv_txn_echoes(values, event);
    for (uint32_t i = 0; !*wrong && i < glv_atom_length(values, event->ival); i++) {
        struct txn_step step = glv_txn_step(values, is_checked(event) ? event->oval : event->ival, i);
        struct access access = {(int64_t)step.key, step.value, index, step.action == TXN_WRITE};
        if ((access.writes || (is_checked(event) && step.value != ATOM_NONE)) &&
            !PUSH(projection->attempt->pool, projection->accesses, access))
            return false;
    }
    return effort_spend(projection->attempt->effort, 4);
}

/* Later entries win, as they do in the model. */
static bool list_initial(struct projection *projection)
{
    const struct object *object = projection->object;
    for (uint32_t i = 0; i < txn_initial_writes(object); i++) {
        uint32_t *place =
            glv_table_at(projection->attempt->pool, &projection->initial, glv_txn_initial_write(object, i).key);
        if (!place)
            return false;
        *place = i | 1;
    }
    return true;
}

/* Turns one key's accesses, which are in the order of the events and their steps, into the register's calls, and
 * leaves in `order` the transaction of each. Returns a transaction that contradicts itself, or NONE. */
static uint32_t project(const struct projection *projection, uint32_t *order, uint32_t count, struct object *part)
{
    for (uint32_t i = 0, previous = NONE; i < count; i++) {
        struct access access = projection->accesses.at[order[i]];
        struct event *last = access.event == previous ? &part->events[part->count - 1] : NULL;
        previous = access.event;
        if (last && !access.writes && access.value != (last->method == OP_WRITE ? last->ival : last->oval))
            return access.event;
        if (last && (!access.writes || last->method == OP_WRITE)) {
            last->ival = access.writes ? access.value : last->ival;
            continue;
        }
        struct event call = projection->object->events[access.event];
        call.proc = part->count;
        call.kind = access.writes ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
        call.method = access.writes ? OP_WRITE : OP_READ;
        call.ival = access.writes ? access.value : ATOM_NULL;
        call.oval = access.writes ? ATOM_NULL : access.value;
        call.flags &= access.writes ? EVENT_PENDING : EVENT_CHECKED;
        order[part->count] = access.event;
        part->events[part->count++] = call;
        part->session_start[++part->sessions] = part->count;
    }
    return NONE;
}

static enum outcome refute_register(const struct projection *projection, const struct object *part,
                                    const uint32_t *txns)
{
    static technique *const techniques[] = {glv_register_monitor, glv_count_stale_reads, glv_search};
    struct attempt *whole = projection->attempt;
    enum outcome outcome = OUTCOME_PASS;
    uint32_t *order = NEW(whole->pool, uint32_t, part->count);
    for (size_t i = 0; order && outcome == OUTCOME_PASS && i < sizeof techniques / sizeof *techniques; i++) {
        struct pool pool = pool_of(whole->pool->budget);
        struct attempt attempt = {part, whole->disabled, whole->effort, &pool, .order = order};
        uint64_t limit = glv_narrow_effort(whole->effort, (uint64_t)STEPS_AN_ACCESS * part->count);
        outcome = techniques[i](&attempt);
        outcome = glv_restore_effort(whole->effort, limit) && outcome == OUTCOME_STOPPED ? OUTCOME_PASS : outcome;
        glv_pool_release(&pool);
        if (outcome != OUTCOME_REFUTED)
            continue;
        whole->blame = (struct blame){.culprit = txns[attempt.blame.culprit]};
        for (uint32_t at = 0; at < attempt.blame.suspect_count; at++)
            add_suspect(&whole->blame, txns[attempt.blame.suspects[at]]);
    }
    glv_free(whole->pool, order);
    return !order ? OUTCOME_STOPPED : outcome == OUTCOME_FOUND ? OUTCOME_PASS : outcome;
}

enum outcome glv_refute_by_one_key(struct attempt *attempt)
{
    const struct object *object = attempt->object;
    struct projection projection = {attempt, .object = object};
    for (uint32_t index = 0; index < object->count; index++) {
        bool wrong = false;
        if (!is_sync(&object->events[index]) && !list_accesses(&projection, index, &wrong))
            return OUTCOME_STOPPED;
        if (wrong)
            return refuted_by_one(attempt, index);
    }
    const struct access *accesses = projection.accesses.at;
    if (projection.accesses.count >= NONE)
        return OUTCOME_PASS;
    uint32_t count = (uint32_t)projection.accesses.count;
    uint32_t *order = NEW(attempt->pool, uint32_t, count);
    struct object part = {glv_model_named("register"), object->values,
                          .events = NEW(attempt->pool, struct event, count)};
    part.session_start = NEW_ZEROED(attempt->pool, uint32_t, (size_t)count + 1);
    for (uint32_t i = 0; order && i < count; i++)
        order[i] = i;
    if (!order || !part.events || !part.session_start || !list_initial(&projection) ||
        !SORT_BY(attempt->pool->budget, order, count, accesses, key))
        return OUTCOME_STOPPED;
    enum outcome outcome = OUTCOME_PASS;
    for (uint32_t from = 0, to = 0; outcome == OUTCOME_PASS && from < count; from = to) {
        int64_t key = accesses[order[from]].key;
        while (to < count && accesses[order[to]].key == key)
            to++;
        uint32_t place = glv_table_get(&projection.initial, (atom)key);
        part.init = place == NONE ? ATOM_NULL : glv_atom_item(object->values, object->init, place);
        part.count = part.sessions = 0;
        uint32_t wrong = project(&projection, order + from, to - from, &part);
        outcome = wrong == NONE ? refute_register(&projection, &part, order + from) : refuted_by_one(attempt, wrong);
    }
    return outcome;
}
