/* Tries every ar, and evaluates the predicates as they are stated, with vis as an explicit relation. It knows nothing
 * of snapshots, folding or the verifier. */
#include "support/brute.h"

#include <stdlib.h>

#define BIT(event) (UINT32_C(1) << (event))

struct trial {
    const struct object *object;
    enum level level;
    struct pool pool;
    struct event events[SAMPLE_MAX];
    int count;
    int ar[SAMPLE_MAX];
    int placed;
    uint32_t visible[SAMPLE_MAX]; /* to each event */
};

static bool is_commit(const struct event *event)
{
    return event->kind == GLV_STRONG_UPDATE || event->kind == GLV_MERGE;
}

static bool so(const struct trial *trial, int a, int b)
{
    return a < b && trial->events[a].proc == trial->events[b].proc;
}

static bool thread_local_edge(const struct trial *trial, int a, int b)
{
    const struct event *x = &trial->events[a];
    const struct event *y = &trial->events[b];
    return so(trial, a, b) && (((is_weak(x) || is_sync(x)) && (is_weak(y) || is_sync(y))) ||
                               (x->kind == GLV_WEAK_UPDATE && y->kind == GLV_STRONG_READ));
}

static uint32_t edges_into(const struct trial *trial, int place)
{
    int b = trial->ar[place];
    uint32_t edges = 0;
    for (int i = 0; i < place; i++)
        edges |= is_commit(&trial->events[trial->ar[i]]) && !is_weak(&trial->events[b]) ? BIT(trial->ar[i]) : 0;
    for (int a = 0; a < b; a++)
        edges |= thread_local_edge(trial, a, b) ? BIT(a) : 0;
    return edges;
}

/* The merge that stands for a weak update, or -1. */
static int merge_of(const struct trial *trial, int update)
{
    for (int m = update + 1; m < trial->count && so(trial, update, m); m++) {
        if (trial->events[m].kind == GLV_MERGE)
            return m;
    }
    return -1;
}

static struct state *state_after(struct trial *trial, uint32_t commits);

static void apply_merge(struct trial *trial, struct state *state, int merge)
{
    const struct model *model = trial->object->model;
    const struct event *updates[SAMPLE_MAX];
    size_t count = 0;
    uint32_t snapshot = 0;
    for (int a = 0; a < merge; a++) {
        if (trial->events[a].kind == GLV_WEAK_UPDATE && merge_of(trial, a) == merge)
            updates[count++] = &trial->events[a];
        if (so(trial, a, merge) && is_sync(&trial->events[a]))
            snapshot = trial->visible[a] | BIT(a);
    }
    if (model->merge) {
        struct state *seen = state_after(trial, snapshot);
        model->merge(state, seen, updates, count);
        model->destroy(seen);
    }
    for (size_t i = 0; !model->merge && i < count; i++)
        model->apply(state, updates[i], false);
}

static struct state *state_after(struct trial *trial, uint32_t commits)
{
    struct state *state = trial->object->model->create(trial->object, &trial->pool);
    if (!state)
        abort();
    for (int i = 0; i < trial->placed; i++) {
        int a = trial->ar[i];
        if ((commits & BIT(a)) && trial->events[a].kind == GLV_STRONG_UPDATE)
            trial->object->model->apply(state, &trial->events[a], false);
        else if ((commits & BIT(a)) && trial->events[a].kind == GLV_MERGE)
            apply_merge(trial, state, a);
    }
    return state;
}

static bool rval(struct trial *trial, int b)
{
    if (!is_checked(&trial->events[b]))
        return true;
    const struct model *model = trial->object->model;
    uint32_t visible = trial->visible[b];
    struct state *state = state_after(trial, visible);
    for (int a = 0; a < b; a++) {
        if (!so(trial, a, b) || !(visible & BIT(a)) || trial->events[a].kind != GLV_WEAK_UPDATE)
            continue;
        int merge = merge_of(trial, a);
        if (merge < 0 || !(visible & BIT(merge)))
            model->apply(state, &trial->events[a], false);
    }
    bool fits = model->apply(state, &trial->events[b], true) == FIT_YES;
    model->destroy(state);
    return fits;
}

static bool whole_execution_holds(struct trial *trial)
{
    for (int i = 0; i < trial->count; i++)
        trial->visible[trial->ar[i]] = edges_into(trial, i);
    for (int via = 0; via < trial->count; via++) {
        for (int b = 0; b < trial->count; b++)
            trial->visible[b] |= trial->visible[b] & BIT(via) ? trial->visible[via] : 0;
    }
    bool holds = true;
    for (int b = 0; b < trial->count; b++)
        holds = holds && !(trial->visible[b] & BIT(b));
    for (int b = 0; b < trial->count; b++)
        holds = holds && rval(trial, b);
    return holds;
}

/* With so in ar, every edge of vis runs forward, so an event can be judged as soon as it is placed. */
static bool last_event_holds(struct trial *trial)
{
    int b = trial->ar[trial->placed - 1];
    uint32_t edges = edges_into(trial, trial->placed - 1);
    trial->visible[b] = edges;
    for (int a = 0; a < trial->count; a++)
        trial->visible[b] |= edges & BIT(a) ? trial->visible[a] : 0;
    return rval(trial, b);
}

static bool may_come_next(const struct trial *trial, uint32_t left, int b)
{
    for (int a = 0; a < trial->count; a++) {
        if (!(left & BIT(a)) || a == b)
            continue;
        /* No predicate asks where a weak event stands in ar, so at gl-literal one place for it is enough. */
        if (trial->level == LEVEL_LITERAL ? is_weak(&trial->events[a]) && (a < b || !is_weak(&trial->events[b]))
                                          : so(trial, a, b) || (trial->level != LEVEL_SESSION &&
                                                                returns_before(&trial->events[a], &trial->events[b])))
            return false;
    }
    return true;
}

static bool extend(struct trial *trial, uint32_t left);

static bool holds_and_extends(struct trial *trial, uint32_t left)
{
    return (trial->level == LEVEL_LITERAL || last_event_holds(trial)) && extend(trial, left);
}

/* Gives an unchecked call that has a choice each result in turn: null, or anything that was ever an element. */
static bool choose(struct trial *trial, uint32_t left, struct event *event)
{
    const struct object *object = trial->object;
    atom options[2 * SAMPLE_MAX] = {ATOM_NULL};
    int count = 1;
    for (uint32_t i = 0; i < glv_atom_length(object->values, object->init) && count < SAMPLE_MAX; i++)
        options[count++] = glv_atom_item(object->values, object->init, i);
    for (int a = 0; a < trial->count; a++) {
        options[count] = trial->events[a].ival;
        int first = 0;
        while (options[first] != options[count])
            first++;
        count += first == count;
    }
    struct event original = *event;
    bool found = false;
    event->flags |= EVENT_CHECKED;
    for (int i = 0; !found && i < count; i++) {
        event->oval = options[i];
        found = holds_and_extends(trial, left);
    }
    *event = original;
    return found;
}

/* Has an unchecked bulk dequeue take each number of items in turn. */
static bool choose_count(struct trial *trial, uint32_t left, struct event *event)
{
    int64_t most = glv_atom_length(trial->object->values, trial->object->init);
    for (int a = 0; a < trial->count; a++)
        most += plain_code(&trial->events[a]) == OP_ADD;
    if (event->ival != ATOM_NULL && atom_small(event->ival) < most)
        most = atom_small(event->ival);
    atom original = event->oval;
    bool found = false;
    for (int64_t count = most ? 1 : 0; !found && count <= most; count++) {
        event->oval = atom_of_small(count);
        found = holds_and_extends(trial, left);
    }
    event->oval = original;
    return found;
}

static bool extend(struct trial *trial, uint32_t left)
{
    if (!left)
        return trial->level != LEVEL_LITERAL || whole_execution_holds(trial);
    for (int b = 0; b < trial->count; b++) {
        if (!(left & BIT(b)) || !may_come_next(trial, left, b))
            continue;
        struct event *event = &trial->events[b];
        trial->ar[trial->placed++] = b;
        bool chooses = !is_checked(event) && !is_sync(event) &&
                       (glv_method_of(trial->object->model, event->method)->flags & METHOD_CHOOSES);
        if (chooses ? (event->method == OP_TAKE_MANY ? choose_count : choose)(trial, left & ~BIT(b), event)
                    : holds_and_extends(trial, left & ~BIT(b)))
            return true;
        trial->placed--;
    }
    return false;
}

/* `numbers` gets each event's number in the trial. */
static struct trial trial_of(const struct object *object, enum level level, struct budget *budget, int *numbers)
{
    struct trial trial = {.object = object, .level = level, .pool = pool_of(budget)};
    if (object->count > SAMPLE_MAX)
        abort();
    for (uint32_t i = 0; i < object->count; i++) {
        struct event event = object->events[i];
        numbers[i] = trial.count;
        if (level == LEVEL_LINEARIZABLE && is_weak(&event))
            event.kind = event.kind == GLV_WEAK_UPDATE ? GLV_STRONG_UPDATE : GLV_STRONG_READ;
        if (level != LEVEL_LINEARIZABLE || !is_sync(&event))
            trial.events[trial.count++] = event;
    }
    return trial;
}

bool brute_force(const struct object *object, enum level level)
{
    struct budget budget = {0};
    int numbers[SAMPLE_MAX];
    struct trial trial = trial_of(object, level, &budget, numbers);
    bool found = extend(&trial, BIT(trial.count) - 1);
    glv_pool_release(&trial.pool);
    return found;
}

bool is_execution(const struct object *object, enum level level, const uint32_t *ar)
{
    struct budget budget = {0};
    int numbers[SAMPLE_MAX];
    struct trial trial = trial_of(object, level, &budget, numbers);
    bool holds = true;
    for (uint32_t left = BIT(trial.count) - 1; left; left &= ~BIT(trial.ar[trial.placed++])) {
        trial.ar[trial.placed] = numbers[ar[trial.placed]];
        holds = holds && (level == LEVEL_LITERAL || may_come_next(&trial, left, trial.ar[trial.placed]));
    }
    holds = holds && whole_execution_holds(&trial);
    glv_pool_release(&trial.pool);
    return holds;
}
