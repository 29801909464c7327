/* A collection that only grows holds a value exactly when some add of it has become visible. So "absent" puts the
 * reader before every entry that carries such an add, and "present" puts it after one of them; where that leaves a
 * choice, this technique passes. `items` says that each item is present, and gives the size, which leaves room for
 * nothing else as long as no item is listed twice. */
#include "base/finder.h"
#include "search/sums/ledger.h"

/* Elements are numbered: the initial ones, and then one for each add. The first with a value stands for that value. */
struct membership {
    struct attempt *attempt;
    struct ledger *ledger;
    const struct event *events;
    struct pool pool;
    uint32_t initial;
    uint32_t count;
    atom *values;
    uint32_t *adds; /* the events */
    struct finder finder;
    struct copy {
        uint32_t next;     /* element with this value */
        uint32_t earliest; /* for the first: of the entries that carry a copy, the first to return; or NONE */
    } * copies;            /* NULL unless values repeat */
    uint32_t *listed_by;   /* the last `items` that listed the value, plus one; NULL if there is no `items` */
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

static bool is_query(const struct event *event)
{
    return is_checked(event) & ((event->method == OP_CONTAINS) | (event->method == OP_ITEMS));
}

static bool link_copies(struct membership *membership)
{
    const struct entry *entries = membership->ledger->entries.at;
    struct copy *copies = membership->copies = NEW(&membership->pool, struct copy, membership->count);
    for (uint32_t element = 0; copies && element < membership->count; element++) {
        copies[element] = (struct copy){NONE, NONE};
        if (element < membership->initial)
            continue;
        struct copy *first = &copies[glv_find(&membership->finder, membership->values[element])];
        if (first != &copies[element]) {
            copies[element].next = first->next;
            first->next = element;
        }
        uint32_t carrier = membership->ledger->carriers[membership->adds[element]];
        if (carrier != NONE && (first->earliest == NONE || entries[carrier].rtime < entries[first->earliest].rtime))
            first->earliest = carrier;
    }
    return copies != NULL;
}

static uint32_t next_copy(const struct membership *membership, uint32_t element)
{
    return membership->copies ? membership->copies[element].next : NONE;
}

static uint32_t earliest_carrier(const struct membership *membership, uint32_t first)
{
    return membership->copies ? membership->copies[first].earliest
                              : membership->ledger->carriers[membership->adds[first]];
}

static bool list_elements(struct membership *membership, size_t count)
{
    const struct object *object = membership->attempt->object;
    atom *values = membership->values = NEW(&membership->pool, atom, count + 1);
    uint32_t *adds = membership->adds = NEW(&membership->pool, uint32_t, count + 1);
    if (!values || !adds)
        return false;
    uint32_t element = 0;
    for (; element < membership->initial; element++)
        values[element] = glv_atom_item(object->values, object->init, element);
    for (uint32_t index = 0; index < object->count; index++) { /* without a branch, which would be a coin toss */
        values[element] = object->events[index].ival;
        adds[element] = index;
        element += object->events[index].method == OP_ADD;
    }
    membership->count = element;
    return glv_finder_build(&membership->finder, &membership->pool, values, sizeof *values, element) &&
           (!membership->finder.repeats || link_copies(membership));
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

static enum outcome require_absent(struct membership *membership, uint32_t query, uint32_t first)
{
    const uint32_t *carriers = membership->ledger->carriers;
    enum outcome outcome = first < membership->initial ? refuted_by_one(membership->attempt, query) : OUTCOME_FOUND;
    for (uint32_t at = first; outcome == OUTCOME_FOUND && at != NONE; at = next_copy(membership, at)) {
        uint32_t add = membership->adds[at];
        enum sight sight = sight_of(membership, query, add);
        if (sight == SEEN)
            outcome = refuted_by_one(membership->attempt, query);
        else if (sight == DEPENDS)
            outcome = require_order(membership, query, carriers[query], carriers[add]);
    }
    return outcome;
}

static enum outcome require_present(struct membership *membership, uint32_t query, uint32_t first)
{
    const struct entry *entries = membership->ledger->entries.at;
    const uint32_t *carriers = membership->ledger->carriers;
    if (first < membership->initial)
        return OUTCOME_FOUND;
    uint32_t earliest = first == NONE ? NONE : earliest_carrier(membership, first);
    if (earliest != NONE && carriers[query] != NONE && entries[earliest].rtime < entries[carriers[query]].stime)
        return OUTCOME_FOUND;
    uint32_t only = NONE;
    bool several = false;
    for (uint32_t at = first; at != NONE; at = next_copy(membership, at)) {
        uint32_t add = membership->adds[at];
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

static enum outcome require_listed(struct membership *membership, uint32_t query)
{
    const struct object *object = membership->attempt->object;
    atom list = membership->events[query].oval;
    uint32_t length = glv_atom_length(object->values, list);
    enum outcome outcome = OUTCOME_FOUND;
    for (uint32_t i = 0; outcome == OUTCOME_FOUND && i < length; i++) {
        uint32_t first = glv_find(&membership->finder, glv_atom_item(object->values, list, i));
        if (first == NONE)
            return refuted_by_one(membership->attempt, query);
        if (membership->listed_by[first] == query + 1)
            return object->model->id == MODEL_SET ? refuted_by_one(membership->attempt, query) : OUTCOME_PASS;
        membership->listed_by[first] = query + 1;
        outcome =
            effort_spend(membership->attempt->effort, 2) ? require_present(membership, query, first) : OUTCOME_STOPPED;
    }
    return outcome;
}

/* `first` is the element with the value that a `contains` asks about. */
static enum outcome require(struct membership *membership, uint32_t query, uint32_t first)
{
    const struct event *event = &membership->events[query];
    if (!effort_spend(membership->attempt->effort, 2))
        return OUTCOME_STOPPED;
    if (event->method == OP_ITEMS)
        return require_listed(membership, query);
    if (event->oval == ATOM_TRUE)
        return require_present(membership, query, first);
    return event->oval == ATOM_FALSE ? require_absent(membership, query, first)
                                     : refuted_by_one(membership->attempt, query);
}

static enum outcome require_slice(struct membership *membership, struct slices slice)
{
    uint32_t queries[FINDER_BATCH], count = 0;
    struct lookups lookups;
    for (uint32_t index = slice.from; index < slice.to; index++) {
        queries[count] = index;
        lookups.wanted[count] = membership->events[index].ival;
        count += is_query(&membership->events[index]);
    }
    glv_find_batch(&membership->finder, &lookups, count);
    enum outcome outcome = OUTCOME_FOUND;
    for (uint32_t i = 0; outcome == OUTCOME_FOUND && i < count; i++)
        outcome = require(membership, queries[i], lookups.numbers[i]);
    return outcome;
}

static enum outcome require_all(struct membership *membership)
{
    const struct object *object = membership->attempt->object;
    size_t elements = membership->initial = glv_atom_length(object->values, object->init);
    bool asked = false, listed = false;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        elements += event->method == OP_ADD;
        asked |= is_query(event);
        listed |= event->method == OP_ITEMS;
    }
    if (!asked || elements > INT32_MAX)
        return asked ? OUTCOME_PASS : OUTCOME_FOUND;
    if (!effort_spend(membership->attempt->effort, object->count) || !list_elements(membership, elements) ||
        (listed && !(membership->listed_by = NEW_ZEROED(&membership->pool, uint32_t, elements))))
        return OUTCOME_STOPPED;
    enum outcome outcome = OUTCOME_FOUND;
    for (struct slices slice = event_slices(object); outcome == OUTCOME_FOUND && glv_next_slice(&slice);)
        outcome = require_slice(membership, slice);
    return outcome;
}

enum outcome glv_add_memberships(struct attempt *attempt, struct ledger *ledger)
{
    struct membership membership = {attempt, ledger, attempt->object->events, .pool = pool_of(attempt->pool->budget)};
    enum outcome outcome = require_all(&membership);
    glv_pool_release(&membership.pool);
    glv_free(attempt->pool, ledger->carriers);
    return outcome;
}
