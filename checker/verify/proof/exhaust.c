/* The step exhaust: tries every order of the actions, breadth first.
 *
 * A configuration is a state and the set of actions that are done. A layer holds those that have done the same number
 * of actions, floating ones aside, so there is an execution only if no layer is empty. Three rules save work. Each
 * keeps some configuration from which an execution goes on, if there was one:
 *
 * Reads first. An action with no effect that fits now is taken at once. Moving it here from later in an execution
 * changes no state, and holds nothing back.
 *
 * Symmetry. Of two actions that are ready and do the same, only the more urgent is tried. Whatever must follow the
 * other must follow this one too, so an execution that starts with the other stays one when the two are swapped.
 *
 * Covering. A configuration is dropped if another differs only in having used a subset of its floating actions. That
 * one can do all the same, since nothing waits for a floating action. */
#include "base/sort.h"
#include "verify/proof/relaxed.h"

enum { STEPS_PER_COPY = 4, BYTES_PER_STEP = 64, WORDS_PER_STEP = 4 };

struct configuration {
    struct state **states; /* g; then each session's snapshot, if the model has its own merge */
    uint64_t *done;        /* a bit for each action, by rank */
    uint32_t next;         /* in its layer, with the same hash */
    bool covered;
};

struct layer {
    struct pool pool;
    VECTOR(struct configuration) configurations;
    struct table by_hash;
};

/* What the search knows of an action beforehand. */
struct facts {
    uint32_t rank; /* by start */
    uint32_t twin; /* the first action that does the same */
    bool followed; /* it is some action's `after` */
};

typedef VECTOR(struct state *) states;

struct search {
    struct relaxed *relaxed;
    const struct action *actions;
    uint32_t count;
    struct facts *facts;
    uint32_t *by_rank;
    uint64_t *floating; /* a bit for each action, by rank */
    size_t words;       /* in such a set */
    size_t width;       /* states in a configuration */
    struct layer now, next;

    /* Scratch. */
    struct configuration made;
    uint32_t *ready;
    uint32_t *ready_twin; /* by twin: a position in `ready` */
    states outcomes, seen;
};

static bool is_done(const struct search *search, const uint64_t *done, uint32_t action)
{
    uint32_t rank = search->facts[action].rank;
    return done[rank / 64] >> rank % 64 & 1;
}

/* NULL if it must stop. A copy costs steps by its size, which only the budget can tell. */
static struct state *copy(const struct search *search, const struct state *state)
{
    struct effort *effort = search->relaxed->effort;
    size_t before = atomic_load_explicit(&effort->budget->used, memory_order_relaxed);
    struct state *made = state->model->copy(state);
    size_t after = atomic_load_explicit(&effort->budget->used, memory_order_relaxed);
    if (!made)
        out_of_memory(search->relaxed);
    return made && effort_spend(effort, STEPS_PER_COPY + (after > before ? after - before : 0) / BYTES_PER_STEP) ? made
                                                                                                                 : NULL;
}

static void destroy(struct state *state)
{
    state->model->destroy(state);
}

/* Appends every state to which these calls can lead from `state`, which it takes over. */
static bool run(struct search *search, struct state *state, struct calls calls, states *results)
{
    struct relaxed *relaxed = search->relaxed;
    size_t first = results->count;
    if (!state)
        return false;
    if (!PUSH(&relaxed->pool, *results, state))
        return out_of_memory(relaxed);
    for (uint32_t at = calls.from; at < calls.to && results->count > first; at++) {
        for (size_t i = results->count; i-- > first;) {
            struct state *before = results->at[i];
            results->at[i] = results->at[--results->count];
            enum fit fit = FIT_YES;
            for (uint32_t outcome = 0; fit == FIT_YES && (relaxed->branches || !outcome); outcome++) {
                struct state *after = relaxed->branches ? copy(search, before) : before;
                if (!after || !effort_spend(relaxed->effort, 1))
                    return false;
                fit = relaxed->perform(relaxed, after, &relaxed->calls.at[at], outcome);
                if (fit == FIT_NO)
                    destroy(after);
                else if (fit != FIT_YES || !PUSH(&relaxed->pool, *results, after))
                    return out_of_memory(relaxed);
            }
            if (relaxed->branches)
                destroy(before);
        }
    }
    return true;
}

/* Sets `fits`. Like the other functions here, it returns false only if it must stop. */
static bool check_view(struct search *search, const uint64_t *done, const struct action *action,
                       const struct state *state, bool *fits)
{
    struct calls view = action->view;
    if (action->merge != NONE && is_done(search, done, action->merge))
        view.from = action->view_after_merge;
    search->seen.count = 0;
    if (!is_empty(view) && !run(search, copy(search, state), view, &search->seen))
        return false;
    *fits = is_empty(view) || search->seen.count;
    for (size_t i = 0; i < search->seen.count; i++)
        destroy(search->seen.at[i]);
    return true;
}

/* Whether `a` covers `b`. */
static bool covers(const struct search *search, const struct configuration *a, const struct configuration *b)
{
    for (size_t i = 0; i < search->words; i++) {
        if ((a->done[i] & ~b->done[i]) || ((a->done[i] ^ b->done[i]) & ~search->floating[i]))
            return false;
    }
    for (size_t i = 0; i < search->width; i++) {
        if (!a->states[i]->model->equal(a->states[i], b->states[i]))
            return false;
    }
    return true;
}

/* Puts a copy of search->made into the layer, unless it is covered there. */
static bool add(struct search *search, struct layer *layer)
{
    const struct configuration *made = &search->made;
    uint64_t hash = 0;
    for (size_t i = 0; i < search->words; i++)
        hash = hash_more(hash, made->done[i] & ~search->floating[i]);
    for (size_t i = 0; i < search->width; i++)
        hash = hash_more(hash, made->states[i]->model->hash(made->states[i]));
    uint32_t *first = glv_table_at(&layer->pool, &layer->by_hash, hash);
    if (!first)
        return out_of_memory(search->relaxed);
    for (uint32_t at = *first;; at = layer->configurations.at[at].next) {
        if (!effort_spend(search->relaxed->effort, 1 + search->words / WORDS_PER_STEP))
            return false;
        if (at == NONE)
            break;
        struct configuration *other = &layer->configurations.at[at];
        if (covers(search, other, made))
            return true;
        other->covered = other->covered || covers(search, made, other);
    }
    struct configuration kept = {glv_carve(&layer->pool, search->width * sizeof(struct state *)),
                                 glv_carve(&layer->pool, search->words * sizeof(uint64_t)), *first, false};
    if (!kept.states || !kept.done)
        return out_of_memory(search->relaxed);
    memcpy(kept.done, made->done, search->words * sizeof(uint64_t));
    for (size_t i = 0; i < search->width; i++) {
        if (!(kept.states[i] = copy(search, made->states[i])))
            return false;
    }
    *first = (uint32_t)layer->configurations.count;
    return (*first < NONE && PUSH(&layer->pool, layer->configurations, kept)) || out_of_memory(search->relaxed);
}

/* Adds the configuration in which the action is done and has left `global`; or was skipped, if that is NULL. */
static bool advance(struct search *search, struct configuration from, uint32_t index, struct state *global)
{
    const struct action *action = &search->actions[index];
    uint32_t rank = search->facts[index].rank;
    memcpy(search->made.done, from.done, search->words * sizeof(uint64_t));
    memcpy(search->made.states, from.states, search->width * sizeof(struct state *));
    search->made.done[rank / 64] |= UINT64_C(1) << rank % 64;
    if (global)
        search->made.states[0] = global;
    if (global && action->snapshots)
        search->made.states[1 + action->session] = global;
    return add(search, action->floating ? &search->now : &search->next);
}

/* g = merge(g, s, l), for a model with its own merge. With no updates that changes nothing, and is not called. */
static bool merge(struct search *search, struct state *global, const struct state *snapshot, struct calls updates)
{
    struct relaxed *relaxed = search->relaxed;
    const struct event **events = NEW(&relaxed->pool, const struct event *, updates.to - updates.from);
    for (uint32_t at = updates.from; events && at < updates.to; at++)
        events[at - updates.from] = &relaxed->calls.at[at].event;
    bool merged = events && global->model->merge(global, snapshot, events, updates.to - updates.from) == FIT_YES;
    glv_free(&relaxed->pool, events);
    return merged || out_of_memory(relaxed);
}

/* Adds every outcome of doing the action, and says whether there is one. */
static bool try_action(struct search *search, struct configuration from, uint32_t index, bool *possible)
{
    const struct action *action = &search->actions[index];
    struct state *global = copy(search, from.states[0]);
    struct calls effect = action->effect;
    if (global && action->snapshots && !is_empty(effect)) {
        if (!merge(search, global, from.states[1 + action->session], effect))
            return false;
        effect.to = effect.from;
    }
    search->outcomes.count = 0;
    if (!run(search, global, effect, &search->outcomes))
        return false;
    for (size_t i = 0; i < search->outcomes.count; i++) {
        bool fits = false;
        if (!check_view(search, from.done, action, search->outcomes.at[i], &fits) ||
            (fits && !advance(search, from, index, search->outcomes.at[i])))
            return false;
        *possible |= fits;
        destroy(search->outcomes.at[i]);
    }
    return true;
}

/* Whether all that must follow `b` must follow `a`. What has `b` as its `after` starts no earlier than `b` returns. */
static bool is_as_urgent(const struct search *search, uint32_t a, uint32_t b)
{
    int64_t a_returns = search->actions[a].rtime, b_returns = search->actions[b].rtime;
    return a_returns < b_returns || (a_returns == b_returns && !search->facts[b].followed);
}

/* Lists the actions that nothing holds back, less those that the rule of symmetry spares. In the order of their starts,
 * an action can be held back in time only by an earlier one. */
static uint32_t list_ready(struct search *search, const uint64_t *done)
{
    uint32_t count = 0;
    int64_t deadline = INT64_MAX;
    for (size_t word = 0; word < search->words; word++) {
        for (uint64_t undone = ~done[word]; undone; undone &= undone - 1) {
            size_t rank = 64 * word + (size_t)__builtin_ctzll(undone);
            if (rank >= search->count || search->actions[search->by_rank[rank]].stime > deadline)
                return count;
            uint32_t index = search->by_rank[rank];
            const struct action *action = &search->actions[index];
            search->relaxed->effort->steps += rank % 4 == 0;
            deadline = action->rtime < deadline ? action->rtime : deadline;
            if (action->after != NONE && !is_done(search, done, action->after))
                continue;
            uint32_t twin = search->facts[index].twin, at = search->ready_twin[twin];
            bool has_twin = at < count && search->facts[search->ready[at]].twin == twin;
            if (has_twin && is_as_urgent(search, search->ready[at], index))
                continue;
            at = has_twin && is_as_urgent(search, index, search->ready[at]) ? at : count++;
            search->ready[at] = index;
            search->ready_twin[twin] = at;
        }
    }
    return count;
}

static bool is_read(const struct action *action)
{
    return is_empty(action->effect) && !action->snapshots;
}

static bool expand(struct search *search, struct configuration from)
{
    uint32_t count = list_ready(search, from.done);
    bool possible = false;
    for (uint32_t i = 0; i < count && !possible; i++) {
        if (is_read(&search->actions[search->ready[i]]) && !try_action(search, from, search->ready[i], &possible))
            return false;
    }
    for (uint32_t i = 0, end = possible ? 0 : count; i < end; i++) {
        const struct action *action = &search->actions[search->ready[i]];
        if ((!is_read(action) && !try_action(search, from, search->ready[i], &possible)) ||
            (action->optional && !action->floating && !advance(search, from, search->ready[i], NULL)))
            return false;
    }
    return true;
}

static void next_layer(struct search *search)
{
    for (size_t at = 0; at < search->now.configurations.count; at++) {
        for (size_t i = 0; i < search->width; i++)
            destroy(search->now.configurations.at[at].states[i]);
    }
    glv_pool_release(&search->now.pool);
    search->now = search->next;
    search->next = (struct layer){.pool = pool_of(search->relaxed->pool.budget)};
}

/* An action's effect and view are next to each other. */
static bool do_the_same(const struct relaxed *relaxed, const struct action *a, const struct action *b)
{
    uint32_t length = a->view.to - a->effect.from;
    return a->optional == b->optional && a->floating == b->floating && length == b->view.to - b->effect.from &&
           a->effect.to - a->effect.from == b->effect.to - b->effect.from &&
           !memcmp(&relaxed->calls.at[a->effect.from], &relaxed->calls.at[b->effect.from], length * sizeof(union call));
}

/* An action whose part depends on more than its calls has no twin. */
static bool find_twin(struct search *search, struct table *twins, uint32_t index)
{
    struct relaxed *relaxed = search->relaxed;
    const struct action *action = &search->actions[index];
    search->facts[index].twin = index;
    if (action->snapshots || action->watched || action->merge != NONE)
        return true;
    size_t size = (action->view.to - action->effect.from) * sizeof(union call);
    uint64_t hash = glv_hash_bytes(&relaxed->calls.at[action->effect.from], size) + action->optional + action->floating;
    uint32_t *first = glv_table_at(&relaxed->pool, twins, hash);
    if (!first)
        return out_of_memory(relaxed);
    *first = *first == NONE ? index : *first;
    search->facts[index].twin = do_the_same(relaxed, action, &search->actions[*first]) ? *first : index;
    return effort_spend(relaxed->effort, STEPS_PER_COPY);
}

static bool prepare(struct search *search)
{
    struct pool *pool = &search->relaxed->pool;
    search->facts = NEW_ZEROED(pool, struct facts, search->count);
    search->by_rank = NEW(pool, uint32_t, search->count);
    search->ready = NEW(pool, uint32_t, search->count);
    search->ready_twin = NEW_ZEROED(pool, uint32_t, search->count);
    search->floating = NEW_ZEROED(pool, uint64_t, search->words);
    search->made.done = NEW_ZEROED(pool, uint64_t, search->words);
    search->made.states = NEW(pool, struct state *, search->width);
    if (!search->facts || !search->by_rank || !search->ready || !search->ready_twin || !search->floating ||
        !search->made.done || !search->made.states)
        return out_of_memory(search->relaxed);
    for (uint32_t i = 0; i < search->count; i++)
        search->by_rank[i] = i;
    if (!SORT_BY(pool->budget, search->by_rank, search->count, search->actions, stime))
        return out_of_memory(search->relaxed);
    struct table twins = {0};
    for (uint32_t rank = 0; rank < search->count; rank++) {
        const struct action *action = &search->actions[search->by_rank[rank]];
        search->facts[search->by_rank[rank]].rank = rank;
        search->floating[rank / 64] |= (uint64_t)action->floating << rank % 64;
        if (action->after != NONE)
            search->facts[action->after].followed = true;
        if (!find_twin(search, &twins, search->by_rank[rank]))
            return false;
    }
    for (size_t i = 0; i < search->width; i++)
        search->made.states[i] = search->relaxed->start;
    return add(search, &search->now);
}

static bool finds_an_empty_layer(struct search *search)
{
    uint32_t layers = 0;
    for (uint32_t i = 0; i < search->count; i++)
        layers += !search->actions[i].floating;
    for (; layers && search->now.configurations.count; layers--) {
        for (size_t at = 0; at < search->now.configurations.count; at++) {
            if (!search->now.configurations.at[at].covered && !expand(search, search->now.configurations.at[at]))
                return false;
        }
        next_layer(search);
    }
    return !search->now.configurations.count;
}

bool glv_proof_exhaust(struct relaxed *relaxed)
{
    struct search search = {.relaxed = relaxed,
                            .actions = relaxed->actions.at,
                            .count = (uint32_t)relaxed->actions.count,
                            .words = relaxed->actions.count / 64 + 1,
                            .width = 1 + (relaxed->object->model->merge ? (size_t)relaxed->object->sessions : 0),
                            .now.pool = pool_of(relaxed->pool.budget),
                            .next.pool = pool_of(relaxed->pool.budget)};
    bool refuted = prepare(&search) && finds_an_empty_layer(&search);
    glv_pool_release(&search.now.pool);
    glv_pool_release(&search.next.pool);
    return refuted;
}
