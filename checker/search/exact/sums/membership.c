/* A collection that only grows holds a value exactly when some add of it has become visible. So "absent" puts the
 * reader before every entry that carries such an add, and "present" puts it after one of them; where that leaves a
 * choice, this technique passes. `items` says that each item is present, and gives the size, which leaves room for
 * nothing else as long as no item is listed twice. */
#include "base/finder.h"
#include "search/exact/sums/entries.h"

#define SETTLED (NONE - 1) /* the result is right in every order */

struct query {
    atom sought;
    uint32_t event;
    uint32_t first; /* the element that stands for that value, or NONE; or SETTLED */
};

/* Elements are numbered: the initial ones, and then one for each add that may be asked about. The first with a value
 * stands for that value. */
struct membership {
    struct sum_history *history;
    const struct object *object;
    const uint32_t *entry_of;
    struct arena *arena; /* the history's */
    struct conflict *conflict;
    uint32_t initial;
    VECTOR(struct query) queries; /* session by session */
    uint32_t *query_start;
    uint64_t *asked; /* a bit for each hash of a value that some query may be about */
    unsigned hash_shift;
    uint32_t *adds; /* by element: the event */
    struct finder finder;
    struct element_copy {
        uint32_t next;     /* element with this value */
        uint32_t earliest; /* for the first: of the entries that carry a copy, the first to return; or NONE */
    } * copies;            /* NULL unless values repeat */
    uint32_t *listed_by;   /* the last `items` that listed the value, plus one; NULL if there is no `items` */
};

/* A set counts like a bag if no value is added twice; each add then changes it. */
bool glv_only_grows(const struct object *object, struct search *search)
{
    if (is_bag(object->model))
        return true;
    bool counts = false;
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (event->method == OP_REMOVE || event->method == OP_TAKE ||
            (event->method == OP_ADD && is_checked(event) && event->oval != ATOM_TRUE))
            return false;
        counts |= is_checked(event) && event->method != OP_CONTAINS;
    }
    if (!object->model->distinct || !counts)
        return true;
    SCRATCH(scratch, search);
    struct table seen = {0};
    uint32_t initial = glv_atom_length(object->values, object->init);
    for (uint32_t i = 0; i < initial + object->count; i++) {
        const struct event *add = i < initial ? NULL : &object->events[i - initial];
        if ((!add || add->method == OP_ADD) &&
            table_intern(&scratch, &seen, add ? add->ival : glv_atom_item(object->values, object->init, i), i) != i)
            return false;
    }
    return true;
}

static bool asks_membership(const struct event *event)
{
    return is_checked(event) & ((event->method == OP_CONTAINS) | (event->method == OP_ITEMS));
}

static inline uint64_t bit_of(const struct membership *all, atom value)
{
    return value * UINT64_C(0x9e3779b97f4a7c15) >> all->hash_shift;
}

/* Returns how many elements there are at most, and whether there is an `items`. */
static size_t list_queries(struct membership *all, struct arena *arena, bool *listed)
{
    enum { BITS_PER_QUERY = 8 };
    const struct object *object = all->object;
    uint32_t count = 0, adds = 0, items = 0;
    all->query_start = ALLOC_ZEROED(arena, uint32_t, (size_t)object->sessions + 1);
    for (uint32_t session = 0, index = 0; session < object->sessions; all->query_start[++session] = count) {
        for (uint32_t end = object->session_start[session + 1]; index < end; index++) {
            MAKE_ROOM(arena, all->queries, (size_t)count + 1);
            all->queries.at[count] = (struct query){object->events[index].ival, index, NONE};
            count += asks_membership(&object->events[index]);
            adds += object->events[index].method == OP_ADD;
            items += object->events[index].method == OP_ITEMS;
        }
    }
    all->queries.count = count;
    all->hash_shift = (unsigned)__builtin_clzll((uint64_t)count * BITS_PER_QUERY | 63);
    size_t words = (UINT64_MAX >> all->hash_shift) / 64 + 1;
    all->asked = memset(ALLOC(arena, uint64_t, words), items ? 0xff : 0, words * sizeof(uint64_t));
    for (uint32_t i = 0; i < count; i++) {
        uint64_t bit = bit_of(all, all->queries.at[i].sought);
        all->asked[bit / 64] |= UINT64_C(1) << bit % 64;
    }
    *listed = items > 0;
    return (size_t)all->initial + adds;
}

static void list_elements(struct membership *all, struct arena *arena, size_t most)
{
    const struct object *object = all->object;
    const struct entry *entries = all->history->entries.at;
    atom *values = ALLOC(arena, atom, most + 1);
    uint32_t *adds = all->adds = ALLOC(arena, uint32_t, most + 1), count = 0;
    for (; count < all->initial; count++)
        values[count] = glv_atom_item(object->values, object->init, count);
    for (uint32_t index = 0; index < object->count; index++) { /* without a branch, which would be a coin toss */
        uint64_t bit = bit_of(all, values[count] = object->events[index].ival);
        adds[count] = index;
        count += (object->events[index].method == OP_ADD) & (uint32_t)(all->asked[bit / 64] >> bit % 64);
    }
    must(arena->search, glv_finder_build(&all->finder, &arena->pool, values, sizeof *values, count));
    struct element_copy *copies = all->copies = all->finder.repeats ? ALLOC(arena, struct element_copy, count) : NULL;
    for (uint32_t element = 0; copies && element < count; element++) {
        copies[element] = (struct element_copy){NONE, NONE};
        if (element < all->initial)
            continue;
        struct element_copy *first = &copies[glv_find(&all->finder, values[element])];
        if (first != &copies[element]) {
            copies[element].next = first->next;
            first->next = element;
        }
        uint32_t carrier = all->entry_of[adds[element]];
        if (carrier != NONE && (first->earliest == NONE || entries[carrier].rtime < entries[first->earliest].rtime))
            first->earliest = carrier;
    }
}

static uint32_t next_copy(const struct membership *all, uint32_t element)
{
    return all->copies ? all->copies[element].next : NONE;
}

enum visibility { VISIBLE, INVISIBLE, DEPENDS };

/* Whether a query sees an add, as far as the history says without any search. */
static enum visibility visibility_of(const struct membership *all, uint32_t query, uint32_t add)
{
    const struct event *events = all->object->events;
    if (events[add].kind == GLV_WEAK_UPDATE && events[add].proc == events[query].proc)
        return add < query ? VISIBLE : INVISIBLE;
    if (all->entry_of[add] == NONE || all->entry_of[query] == NONE)
        return INVISIBLE;
    const struct event *carrier = &events[all->history->entries.at[all->entry_of[add]].event];
    const struct event *observer = &events[all->history->entries.at[all->entry_of[query]].event];
    return precedes(carrier, observer) ? VISIBLE : precedes(observer, carrier) ? INVISIBLE : DEPENDS;
}

static void require_order(struct membership *all, uint32_t query, uint32_t first, uint32_t second)
{
    APPEND(all->arena, all->history->precedences, (struct precedence){first, second, query});
}

/* In these, `first` is the element that stands for the value, or NONE; and SETUP_REFUTES means that the query alone is
 * wrong. */
static enum setup require_absent(struct membership *all, uint32_t query, uint32_t first)
{
    if (first < all->initial)
        return SETUP_REFUTES;
    for (uint32_t at = first; at != NONE; at = next_copy(all, at)) {
        spend(all->arena->search, 1);
        enum visibility visibility = visibility_of(all, query, all->adds[at]);
        if (visibility == VISIBLE)
            return SETUP_REFUTES;
        if (visibility == DEPENDS)
            require_order(all, query, all->entry_of[query], all->entry_of[all->adds[at]]);
    }
    return SETUP_READY;
}

static inline bool is_surely_present(const struct membership *all, uint32_t query, uint32_t first)
{
    if (first < all->initial || first == NONE)
        return first != NONE;
    const struct entry *entries = all->history->entries.at;
    uint32_t earliest = all->copies ? all->copies[first].earliest : all->entry_of[all->adds[first]];
    return earliest != NONE && all->entry_of[query] != NONE &&
           entries[earliest].rtime < entries[all->entry_of[query]].stime;
}

static enum setup require_present(struct membership *all, uint32_t query, uint32_t first)
{
    if (first == NONE || is_surely_present(all, query, first))
        return first == NONE ? SETUP_REFUTES : SETUP_READY;
    const uint32_t *entry_of = all->entry_of;
    uint32_t only = NONE;
    bool several = false;
    for (uint32_t at = first; at != NONE; at = next_copy(all, at)) {
        spend(all->arena->search, 1);
        enum visibility visibility = visibility_of(all, query, all->adds[at]);
        if (visibility == VISIBLE)
            return SETUP_READY;
        several |= visibility == DEPENDS && only != NONE && only != entry_of[all->adds[at]];
        only = visibility == DEPENDS ? entry_of[all->adds[at]] : only;
    }
    if (only == NONE || several)
        return several ? SETUP_UNUSABLE : SETUP_REFUTES;
    require_order(all, query, only, entry_of[query]);
    return SETUP_READY;
}

static enum setup require_listed(struct membership *all, uint32_t query)
{
    const struct object *object = all->object;
    atom list = object->events[query].oval;
    enum setup setup = SETUP_READY;
    for (uint32_t i = 0, length = glv_atom_length(object->values, list); setup == SETUP_READY && i < length; i++) {
        uint32_t first = glv_find(&all->finder, glv_atom_item(object->values, list, i));
        if (first == NONE || all->listed_by[first] == query + 1)
            return first == NONE || object->model->distinct ? SETUP_REFUTES : SETUP_UNUSABLE;
        all->listed_by[first] = query + 1;
        spend(all->arena->search, 2);
        setup = require_present(all, query, first);
    }
    return setup;
}

/* Whether a `contains` needs no precedence. It may miss that where values repeat. */
static inline bool is_settled(const struct membership *all, uint32_t query, uint32_t first)
{
    atom result = all->object->events[query].oval;
    if (first == NONE)
        return result == ATOM_FALSE;
    if (result == ATOM_TRUE && is_surely_present(all, query, first))
        return true;
    if (first < all->initial || next_copy(all, first) != NONE)
        return false;
    enum visibility visibility = visibility_of(all, query, all->adds[first]);
    return visibility != DEPENDS && result == atom_of_bool(visibility == VISIBLE);
}

static void look_up_queries(void *context, struct share share)
{
    const struct membership *all = context;
    for (struct slices slice = glv_slices_of_share(all->query_start, all->object->sessions, share);
         glv_next_slice(&slice);) {
        struct query *queries = all->queries.at + slice.from;
        struct lookups lookups;
        for (uint32_t i = 0; i < slice.to - slice.from; i++) {
            lookups.wanted[i] = queries[i].sought;
            __builtin_prefetch(&all->object->events[queries[i].event].oval);
            __builtin_prefetch(&all->entry_of[queries[i].event]);
        }
        glv_find_batch(&all->finder, &lookups, slice.to - slice.from);
        for (uint32_t i = 0; i < slice.to - slice.from; i++) {
            uint32_t query = queries[i].event, first = lookups.numbers[i];
            bool settled = all->object->events[query].method == OP_CONTAINS && is_settled(all, query, first);
            queries[i].first = settled ? SETTLED : first;
        }
    }
}

static enum setup require_result(struct membership *all, struct query query)
{
    const struct event *event = &all->object->events[query.event];
    enum setup setup = event->method == OP_ITEMS   ? require_listed(all, query.event)
                       : event->oval == ATOM_TRUE  ? require_present(all, query.event, query.first)
                       : event->oval == ATOM_FALSE ? require_absent(all, query.event, query.first)
                                                   : SETUP_REFUTES;
    if (setup == SETUP_REFUTES)
        start_conflict(all->conflict, query.event);
    return setup;
}

enum setup glv_add_memberships(struct sum_history *history, const struct object *object, const uint32_t *entry_of,
                               struct arena *arena, struct conflict *conflict)
{
    struct membership all = {history, object,   entry_of,
                             arena,   conflict, .initial = glv_atom_length(object->values, object->init)};
    SCRATCH(scratch, arena->search);
    bool listed;
    size_t elements = list_queries(&all, &scratch, &listed);
    if (!all.queries.count || elements > INT32_MAX)
        return all.queries.count ? SETUP_UNUSABLE : SETUP_READY;
    spend(arena->search, object->count + 2 * all.queries.count);
    list_elements(&all, &scratch, elements);
    glv_run_shares(arena->pool.budget, all.queries.count, look_up_queries, &all);
    all.listed_by = listed ? ALLOC_ZEROED(&scratch, uint32_t, elements) : NULL;
    enum setup setup = SETUP_READY;
    for (size_t i = 0; setup == SETUP_READY && i < all.queries.count; i++)
        setup = all.queries.at[i].first == SETTLED ? SETUP_READY : require_result(&all, all.queries.at[i]);
    return setup;
}
