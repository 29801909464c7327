#include "search/exact/sums/entries.h"

#include "models/builtin.h"
#include "search/core/fold.h"
#include "search/core/ties.h"

struct sum_folding {
    struct sum_history *history;
    const struct object *object;
    struct arena *arena;
    struct conflict *conflict;
    uint32_t *entry_of; /* see glv_add_memberships(); NULL for a counter */
    uint64_t initial;
    uint64_t magnitude;

    /* Of the present session. */
    uint64_t unmerged; /* the amounts */
    uint32_t previous; /* entry */
    uint32_t snapshot; /* the entry of the last pull or merge, if a checked result depends on it */
};

static inline uint64_t amount_of(const struct sum_folding *folding, const struct event *event)
{
    bool updates = (event->kind == GLV_STRONG_UPDATE) | (event->kind == GLV_WEAK_UPDATE);
    return folding->entry_of ? updates : updates ? counter_amount(folding->object->values, event) : 0;
}

static enum setup contradicts(const struct sum_folding *folding, uint32_t event, uint32_t other)
{
    start_conflict_with(folding->conflict, event, other);
    return SETUP_REFUTES;
}

/* Notes what the event's result demands of the entries before `observer`, given that `more` is added on top of them.
 * With no observer, the demand is of the initial state. */
static inline enum setup demand(struct sum_folding *folding, uint32_t index, struct entry *observer, uint64_t more)
{
    const struct values *values = folding->object->values;
    const struct event *event = &folding->object->events[index];
    bool listed = event->method == OP_ITEMS;
    if (!is_checked(event) || (folding->entry_of && !listed && event->method != OP_SIZE))
        return SETUP_READY;
    if (listed ? glv_atom_type(values, event->oval) != GLV_LIST : !atom_is_int(values, event->oval))
        return contradicts(folding, index, NONE);
    uint64_t result = listed ? glv_atom_length(values, event->oval) : (uint64_t)atom_int(values, event->oval);
    int64_t sum = (int64_t)(result - more - folding->initial);
    if (!observer)
        return sum ? contradicts(folding, index, NONE) : SETUP_READY;
    if (sum <= -SUM_RANGE || sum >= SUM_RANGE)
        return SETUP_UNUSABLE;
    if (observer->reason == NONE) {
        observer->reason = index;
        observer->demand = sum;
    }
    return observer->demand == sum ? SETUP_READY : contradicts(folding, index, observer->reason);
}

/* False if the amounts leave the range. */
static inline bool add_entry(struct sum_folding *folding, const struct fold *at, uint64_t amount)
{
    struct sum_history *history = folding->history;
    uint32_t number = (uint32_t)history->entries.count;
    uint64_t magnitude = (int64_t)amount < 0 ? 0 - amount : amount;
    if (magnitude >= SUM_RANGE - folding->magnitude)
        return false;
    folding->magnitude += magnitude;
    if (folding->previous != NONE && history->entries.at[folding->previous].rtime >= at->event->stime)
        APPEND(folding->arena, history->precedences, (struct precedence){folding->previous, number, NONE});
    APPEND(
        folding->arena, history->entries,
        (struct entry){at->event->stime, at->event->rtime, (int64_t)amount, 0, at->index, NONE, is_pending(at->event)});
    folding->previous = number;
    return true;
}

static enum setup fold_sync(struct sum_folding *folding, const struct fold *at)
{
    uint64_t amount = at->event->kind == GLV_MERGE ? folding->unmerged : 0;
    if (!amount && end_of_snapshot_reads(at, at->index + 1) == at->index + 1)
        return SETUP_READY;
    if (!add_entry(folding, at, amount))
        return SETUP_UNUSABLE;
    folding->snapshot = folding->previous;
    folding->unmerged -= amount;
    if (amount && folding->entry_of) {
        for (uint32_t i = at->unmerged_from; i < at->index; i++) /* weak updates have NONE so far */
            folding->entry_of[i] &=
                folding->previous | (0 - (uint32_t)(folding->object->events[i].kind != GLV_WEAK_UPDATE));
    }
    return SETUP_READY;
}

static enum setup fold_call(struct sum_folding *folding, const struct fold *at)
{
    const struct event *event = at->event;
    uint64_t amount = amount_of(folding, event);
    bool weak = is_weak(event), demands = is_checked(event) & (event->method != OP_CONTAINS);
    if (weak & !demands) { /* most events */
        if (folding->entry_of)
            folding->entry_of[at->index] = folding->snapshot | (0 - (uint32_t)(event->kind == GLV_WEAK_UPDATE));
        folding->unmerged += amount;
        return SETUP_READY;
    }
    if (event->kind == GLV_STRONG_READ && !is_checked(event))
        return SETUP_READY;
    if (!is_weak(event) && !add_entry(folding, at, amount))
        return SETUP_UNUSABLE;
    uint32_t number = is_weak(event) ? folding->snapshot : folding->previous;
    struct entry *observer = number == NONE ? NULL : &folding->history->entries.at[number];
    if (folding->entry_of)
        folding->entry_of[at->index] = event->kind == GLV_WEAK_UPDATE ? NONE : number;
    if (!is_weak(event))
        return demand(folding, at->index, observer, event->kind == GLV_STRONG_UPDATE ? amount : folding->unmerged);
    folding->unmerged += amount;
    return demand(folding, at->index, observer, folding->unmerged + (observer ? (uint64_t)observer->amount : 0));
}

/* Entries with equal deadlines are searched in the order in which they stand. So where sessions often have two in one
 * tick, this sorts all by when in the tick they returned. */
static void break_ties(struct sum_history *history, const struct object *object, struct search *search)
{
    struct entry *entries = history->entries.at;
    struct precedence *precedences = history->precedences.at;
    size_t tied = 0, few = history->entries.count / SUMS_ENTRIES_PER_TIE;
    for (size_t i = 0; tied <= few && i < history->precedences.count; i++)
        tied += entries[precedences[i].first].rtime == entries[precedences[i].second].rtime;
    if (tied <= few)
        return;
    SCRATCH(scratch, search);
    uint32_t count = (uint32_t)history->entries.count, *places = ALLOC(&scratch, uint32_t, count);
    const struct entry *old = memcpy(ALLOC(&scratch, struct entry, count), entries, count * sizeof *entries);
    int64_t *phases = spread_ties(&scratch, object);
    for (uint32_t i = 0; i < count; i++)
        phases[i] = phases[old[i].event];
    const uint32_t *sorted = SORTED_KEYS(&scratch, count, phases);
    for (uint32_t i = 0; i < count; i++) {
        entries[i] = old[sorted[i]];
        places[sorted[i]] = i;
    }
    for (struct precedence *edge = precedences; edge < precedences + history->precedences.count; edge++)
        *edge = (struct precedence){places[edge->first], places[edge->second], edge->reason};
}

enum setup glv_fold_sums(struct sum_history *history, const struct object *object, struct arena *arena,
                         struct conflict *conflict)
{
    *history = (struct sum_history){.entries.count = 0};
    struct sum_folding folding = {history, object, arena, .conflict = conflict};
    if (object->model->shape == SHAPE_SUM) {
        folding.initial = object->init == ATOM_NULL ? 0 : (uint64_t)atom_int(object->values, object->init);
    } else if (glv_only_grows(object, arena->search)) {
        folding.initial = glv_atom_length(object->values, object->init);
        folding.entry_of = ALLOC(arena, uint32_t, object->count);
    } else {
        return SETUP_UNUSABLE;
    }
    spend(arena->search, object->count / 2);
    enum setup setup = SETUP_READY;
    for (struct fold at = fold_of(object); setup == SETUP_READY && fold_next(&at);) {
        if (at.first) {
            folding.unmerged = 0;
            folding.previous = folding.snapshot = NONE;
        }
        setup = is_sync(at.event) ? fold_sync(&folding, &at) : fold_call(&folding, &at);
    }
    if (setup == SETUP_READY && folding.entry_of)
        setup = glv_add_memberships(history, object, folding.entry_of, arena, conflict);
    release(arena, folding.entry_of);
    if (setup == SETUP_READY)
        break_ties(history, object, arena->search);
    return setup;
}
