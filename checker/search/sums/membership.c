/* A collection that only grows holds a value exactly when some add of it has become visible. So "absent" puts the
 * reader before every entry that carries such an add, and "present" puts it after one of them; where that leaves a
 * choice, this technique passes. `items` says that each item is present, and gives the size, which leaves room for
 * nothing else as long as no item is listed twice. */
#include "search/sums/ledger.h"

struct adder {
    uint32_t event;
    uint32_t next;
};

/* A value that some query asks about. */
struct sought {
    uint32_t adders;    /* a list */
    uint32_t earliest;  /* of the entries that carry an add of it, the first to return; or NONE */
    uint32_t listed_by; /* the last `items` that listed it */
    bool initial;
};

struct membership {
    struct attempt *attempt;
    struct ledger *ledger;
    const struct event *events;
    struct table numbers; /* value -> sought */
    VECTOR(struct sought) sought;
    VECTOR(struct adder) adders;
};

static bool is_new(struct pool *pool, struct table *seen, atom value, enum outcome *outcome)
{
    size_t before = seen->count;
    *outcome = !glv_table_at(pool, seen, value) ? OUTCOME_STOPPED : seen->count > before ? OUTCOME_FOUND : OUTCOME_PASS;
    return *outcome == OUTCOME_FOUND;
}

/* A set counts like a bag if no value is added twice; each add then changes it. */
enum outcome glv_check_growth(struct attempt *attempt)
{
    const struct object *object = attempt->object;
    bool counts = false;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (event->method == OP_REMOVE || event->method == OP_TAKE ||
            (event->method == OP_ADD && is_checked(event) && event->oval != ATOM_TRUE))
            return OUTCOME_PASS;
        counts |= is_checked(event) && event->method != OP_CONTAINS;
    }
    enum outcome outcome = OUTCOME_FOUND;
    if (object->model->id != MODEL_SET || !counts)
        return outcome;
    struct table seen = {0};
    uint32_t done = 0;
    while (done < glv_atom_length(object->values, object->init) &&
           is_new(attempt->pool, &seen, glv_atom_item(object->values, object->init, done), &outcome))
        done++;
    for (uint32_t i = 0; outcome == OUTCOME_FOUND && i < object->count; i++) {
        if (object->events[i].method == OP_ADD)
            is_new(attempt->pool, &seen, object->events[i].ival, &outcome);
    }
    glv_free(attempt->pool, seen.slots);
    return outcome;
}

static uint32_t values_asked(const struct membership *membership, const struct event *event)
{
    if (!is_checked(event))
        return 0;
    return event->method == OP_ITEMS ? glv_atom_length(membership->attempt->object->values, event->oval)
                                     : event->method == OP_CONTAINS;
}

static atom value_asked(const struct membership *membership, const struct event *event, uint32_t index)
{
    return event->method == OP_ITEMS ? glv_atom_item(membership->attempt->object->values, event->oval, index)
                                     : event->ival;
}

static enum outcome list_sought(struct membership *membership, uint32_t query)
{
    struct pool *pool = membership->attempt->pool;
    const struct event *event = &membership->events[query];
    uint32_t count = values_asked(membership, event);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t *number = glv_table_at(pool, &membership->numbers, value_asked(membership, event, i));
        if (!number || (*number == NONE && !PUSH(pool, membership->sought, (struct sought){NONE, NONE, NONE, false})))
            return OUTCOME_STOPPED;
        *number = *number == NONE ? (uint32_t)membership->sought.count - 1 : *number;
    }
    membership->attempt->effort->steps += count;
    return OUTCOME_FOUND;
}

static struct sought *find(const struct membership *membership, atom value)
{
    uint32_t number = glv_table_get(&membership->numbers, value);
    return number == NONE ? NULL : &membership->sought.at[number];
}

static void note_initial(struct membership *membership)
{
    const struct object *object = membership->attempt->object;
    for (uint32_t i = 0; i < glv_atom_length(object->values, object->init); i++) {
        struct sought *sought = find(membership, glv_atom_item(object->values, object->init, i));
        if (sought)
            sought->initial = true;
    }
}

static enum outcome list_adder(struct membership *membership, uint32_t index)
{
    const struct entry *entries = membership->ledger->entries.at;
    const struct event *event = &membership->events[index];
    struct sought *sought = event->method == OP_ADD ? find(membership, event->ival) : NULL;
    if (!sought)
        return OUTCOME_FOUND;
    if (!PUSH(membership->attempt->pool, membership->adders, (struct adder){index, sought->adders}))
        return OUTCOME_STOPPED;
    sought->adders = (uint32_t)membership->adders.count - 1;
    uint32_t carrier = membership->ledger->carriers[index];
    if (carrier != NONE && (sought->earliest == NONE || entries[carrier].rtime < entries[sought->earliest].rtime))
        sought->earliest = carrier;
    return OUTCOME_FOUND;
}

enum sight { SEEN, UNSEEN, DEPENDS };

/* Whether a query sees an add, as far as the history says without any search. */
static enum sight sight_of(const struct membership *membership, uint32_t query, uint32_t add)
{
    const struct event *events = membership->events;
    const struct ledger *ledger = membership->ledger;
    membership->attempt->effort->steps++;
    if (events[add].kind == GLV_WEAK_UPDATE && events[add].proc == events[query].proc)
        return add < query ? SEEN : UNSEEN;
    if (ledger->carriers[add] == NONE || ledger->carriers[query] == NONE)
        return UNSEEN;
    const struct event *carrier = &events[ledger->entries.at[ledger->carriers[add]].event];
    const struct event *observer = &events[ledger->entries.at[ledger->carriers[query]].event];
    return precedes(carrier, observer) ? SEEN : precedes(observer, carrier) ? UNSEEN : DEPENDS;
}

static enum outcome require_order(struct membership *membership, uint32_t query, uint32_t first, uint32_t second)
{
    struct precedence precedence = {first, second, membership->ledger->carriers[query], query};
    return PUSH(membership->attempt->pool, membership->ledger->precedences, precedence) ? OUTCOME_FOUND
                                                                                        : OUTCOME_STOPPED;
}

static enum outcome require_absent(struct membership *membership, uint32_t query, const struct sought *sought)
{
    const uint32_t *carriers = membership->ledger->carriers;
    enum outcome outcome = sought->initial ? refuted_by_one(membership->attempt, query) : OUTCOME_FOUND;
    for (uint32_t at = sought->adders; outcome == OUTCOME_FOUND && at != NONE; at = membership->adders.at[at].next) {
        uint32_t add = membership->adders.at[at].event;
        enum sight sight = sight_of(membership, query, add);
        if (sight == SEEN)
            outcome = refuted_by_one(membership->attempt, query);
        else if (sight == DEPENDS)
            outcome = require_order(membership, query, carriers[query], carriers[add]);
    }
    return outcome;
}

static enum outcome require_present(struct membership *membership, uint32_t query, const struct sought *sought)
{
    const struct entry *entries = membership->ledger->entries.at;
    const uint32_t *carriers = membership->ledger->carriers;
    if (sought->initial || (sought->earliest != NONE && carriers[query] != NONE &&
                            entries[sought->earliest].rtime < entries[carriers[query]].stime))
        return OUTCOME_FOUND;
    uint32_t only = NONE;
    bool several = false;
    for (uint32_t at = sought->adders; at != NONE; at = membership->adders.at[at].next) {
        uint32_t add = membership->adders.at[at].event;
        enum sight sight = sight_of(membership, query, add);
        if (sight == SEEN)
            return OUTCOME_FOUND;
        several |= sight == DEPENDS && only != NONE && only != carriers[add];
        only = sight == DEPENDS ? carriers[add] : only;
    }
    if (only == NONE)
        return refuted_by_one(membership->attempt, query);
    return several ? OUTCOME_PASS : require_order(membership, query, only, carriers[query]);
}

static enum outcome require(struct membership *membership, uint32_t query, struct sought *sought)
{
    const struct event *event = &membership->events[query];
    if (event->method == OP_ITEMS) {
        bool twice = sought->listed_by == query;
        sought->listed_by = query;
        if (twice)
            return membership->attempt->object->model->id == MODEL_SET ? refuted_by_one(membership->attempt, query)
                                                                       : OUTCOME_PASS;
    } else if (event->oval != ATOM_TRUE) {
        return event->oval == ATOM_FALSE ? require_absent(membership, query, sought)
                                         : refuted_by_one(membership->attempt, query);
    }
    return require_present(membership, query, sought);
}

static enum outcome require_all(struct membership *membership, uint32_t query)
{
    const struct event *event = &membership->events[query];
    uint32_t count = values_asked(membership, event);
    enum outcome outcome = OUTCOME_FOUND;
    for (uint32_t i = 0; outcome == OUTCOME_FOUND && i < count; i++) {
        outcome = require(membership, query, find(membership, value_asked(membership, event, i)));
        if (outcome == OUTCOME_FOUND && !effort_spend(membership->attempt->effort, 1))
            outcome = OUTCOME_STOPPED;
    }
    return outcome;
}

/* Runs `work` on every event, until it gives something other than OUTCOME_FOUND. */
static inline enum outcome for_each(struct membership *membership, enum outcome (*work)(struct membership *, uint32_t))
{
    const struct object *object = membership->attempt->object;
    enum outcome outcome = OUTCOME_FOUND;
    for (struct slices slice = {.object = object}; outcome == OUTCOME_FOUND && glv_next_slice(&slice);) {
        for (uint32_t index = slice.from; outcome == OUTCOME_FOUND && index < slice.to; index++) {
            const struct event *ahead =
                &object->events[object->count - index > TABLE_LOOKAHEAD ? index + TABLE_LOOKAHEAD : index];
            if (is_checked(ahead) != (work == list_adder))
                table_expect(&membership->numbers, ahead->ival);
            outcome = work(membership, index);
        }
        if (outcome == OUTCOME_FOUND && !effort_spend(membership->attempt->effort, 1 + (slice.to - slice.from) / 4))
            outcome = OUTCOME_STOPPED;
    }
    return outcome;
}

enum outcome glv_add_memberships(struct attempt *attempt, struct ledger *ledger)
{
    struct membership membership = {attempt, ledger, .events = attempt->object->events};
    if (for_each(&membership, list_sought) != OUTCOME_FOUND || for_each(&membership, list_adder) != OUTCOME_FOUND)
        return OUTCOME_STOPPED;
    note_initial(&membership);
    enum outcome outcome = for_each(&membership, require_all);
    glv_free(attempt->pool, membership.numbers.slots);
    glv_free(attempt->pool, membership.sought.at);
    glv_free(attempt->pool, membership.adders.at);
    glv_free(attempt->pool, ledger->carriers);
    return outcome;
}
