/* Draws a history by running the operations on the model, so that it is consistent, and then perhaps tampers with it.
 */
#include "support/brute.h"

#include <stdio.h>
#include <stdlib.h>

enum { KEYS = 3, SPACING = 8 /* between the instants at which calls take effect */ };

struct process {
    struct state *snapshot;
    int updates[SAMPLE_MAX]; /* unmerged */
    int unmerged;
};

struct run {
    const struct recipe *recipe;
    const struct model *model;
    struct values *values;
    uint64_t random;
    int fresh;
    bool mostly_strings;
    atom latest; /* the last element or value put in */
    struct state *initial;
    struct state *global;
    struct process processes[2 * SAMPLE_MAX];
    struct event calls[SAMPLE_MAX]; /* in the order in which they took effect */
    bool unanswered[SAMPLE_MAX];
    int count;
};

static int below(struct run *run, int bound)
{
    return (int)(hash_word(run->random += UINT64_C(0x9e3779b97f4a7c15)) % (uint64_t)bound);
}

static bool chance(struct run *run, int percent)
{
    return below(run, 100) < percent;
}

/* Distinct values are scattered, so that their order says nothing of when they came. */
static atom nth_value(const struct run *run, int n)
{
    return atom_of_small(run->recipe->values ? n : n * 37 % 101);
}

static bool has_form(const struct model *model, enum form form)
{
    const struct method *method = model->methods;
    while (method->name && method->argument != form)
        method++;
    return method->name != NULL;
}

static atom new_string(struct run *run)
{
    static const char *const pieces[] = {"a", "b", "ab", "", "ba"};
    char letter = (char)('a' + run->fresh++ % 26);
    if (!run->recipe->values)
        return glv_intern_string(run->values, &letter, 1);
    return glv_intern(run->values, glv_string(pieces[below(run, run->recipe->values) % 5]));
}

static atom new_value(struct run *run)
{
    if (run->mostly_strings && chance(run, 90))
        return run->latest = new_string(run);
    run->latest = nth_value(run, run->recipe->values ? 1 + below(run, run->recipe->values) : ++run->fresh);
    if (run->recipe->nulls && !has_form(run->model, FORM_NUMBER) && chance(run, run->recipe->nulls))
        run->latest = ATOM_NULL;
    return run->latest;
}

static atom old_value(struct run *run)
{
    if (run->recipe->wide && chance(run, 20))
        return chance(run, 50) ? ATOM_NULL : glv_intern(run->values, glv_string(""));
    if (chance(run, 40))
        return run->latest;
    return nth_value(run, 1 + below(run, run->recipe->values ? run->recipe->values : run->fresh + 1));
}

static atom new_txn(struct run *run, const char *update)
{
    atom steps[3];
    int count = 1 + below(run, 3);
    for (int i = 0; i < count; i++) {
        bool read = chance(run, 50);
        atom step[3] = {glv_intern(run->values, glv_string(read ? "read" : update)), atom_of_small(below(run, 2))};
        step[2] = read ? ATOM_NULL : new_value(run);
        steps[i] = glv_intern_list(run->values, step, 3);
    }
    return glv_intern_list(run->values, steps, (size_t)count);
}

static atom new_list(struct run *run)
{
    atom items[3];
    int count = 1 + below(run, run->recipe->capacity && run->recipe->capacity < 3 ? run->recipe->capacity : 3);
    for (int i = 0; i < count; i++)
        items[i] = new_value(run);
    return glv_intern_list(run->values, items, (size_t)count);
}

static atom draw_form(struct run *run, enum form form)
{
    atom pair[2] = {atom_of_small(0)};
    switch (form) {
    case FORM_NONE:
        break;
    case FORM_VALUE:
    case FORM_NUMBER:
    case FORM_AMOUNT:
        return new_value(run);
    case FORM_SOUGHT:
        return old_value(run);
    case FORM_TEXT:
        return new_string(run);
    case FORM_SWAP:
        pair[0] = old_value(run);
        pair[1] = new_value(run);
        return glv_intern_list(run->values, pair, 2);
    case FORM_TXN:
        return new_txn(run, "write");
    case FORM_APPENDS:
        return new_txn(run, "append");
    case FORM_KEY:
        return atom_of_small(below(run, KEYS));
    case FORM_ENTRY:
        pair[0] = atom_of_small(below(run, KEYS));
        pair[1] = new_value(run);
        return glv_intern_list(run->values, pair, 2);
    case FORM_LIMIT:
        return chance(run, 15) ? ATOM_NULL : atom_of_small(1 + below(run, 3));
    case FORM_COUNT:
        return atom_of_small(below(run, 4));
    case FORM_BOOL:
        return ATOM_TRUE;
    case FORM_LIST:
        return new_list(run);
    case FORM_MAP:
        pair[1] = new_value(run);
        return glv_intern_map(run->values, pair, 1);
    }
    return ATOM_NULL;
}

static bool is_among(unsigned codes, const struct method *method)
{
    return method->code < 32 && (codes >> method->code & 1);
}

/* Goes round the model's guarded methods. */
static uint16_t next_guarded(const struct model *model, uint16_t code)
{
    const struct method *method = glv_method_of(model, code);
    do
        method = method[1].name ? method + 1 : model->methods;
    while (!(method->flags & METHOD_GUARDED));
    return method->code;
}

static const struct method *draw_method(struct run *run)
{
    int count = 0;
    while (run->model->methods[count].name)
        count++;
    bool query = chance(run, run->recipe->queries);
    for (int tries = 0;; tries++) {
        const struct method *method = &run->model->methods[below(run, count ? count : 1)];
        if (!is_among(run->recipe->without, method) && (!(method->flags & METHOD_UPDATE) == query || tries > 50))
            return method;
    }
}

/* Calls keep their plain codes until the history is complete, since a result may yet be changed. */
static struct event settled(const struct run *run, int index)
{
    struct event call = run->calls[index];
    const struct model *model = run->model;
    if (glv_method_of(model, call.method | OP_REFUSED) || glv_method_of(model, call.method | OP_UNANSWERED)) {
        call.flags &= EVENT_PENDING;
        call.method = settle_call(model, glv_method_of(model, call.method), !run->unanswered[index], &call);
    }
    return call;
}

static void apply_call(const struct run *run, struct state *state, int index)
{
    struct event call = settled(run, index);
    call.flags |= has_flag(run->model, &call, METHOD_RETURNS) ? EVENT_CHECKED : 0;
    run->model->apply(state, &call, false);
}

static void apply_unmerged(struct run *run, struct state *state, const struct process *process)
{
    for (int i = 0; i < process->unmerged; i++)
        apply_call(run, state, process->updates[i]);
}

static void synchronise(struct run *run, struct process *process, const struct event *call)
{
    if (call->kind == GLV_MERGE) {
        apply_unmerged(run, run->global, process);
        process->unmerged = 0;
    }
    process->snapshot = run->model->copy(run->global);
}

/* Mostly turns a call that would have to wait into one that need not. */
static void avoid_waiting(struct run *run, const struct state *state, struct event *call)
{
    if (call->oval != ATOM_FALSE || !chance(run, 90))
        return;
    uint16_t first = call->method;
    do {
        call->method = next_guarded(run->model, call->method);
        call->oval = run->model->result(state, call, run->values);
    } while (call->oval == ATOM_FALSE && call->method != first);
}

static atom without_last(struct run *run, atom list)
{
    atom items[2 * SAMPLE_MAX];
    uint32_t count = glv_atom_length(run->values, list) - 1;
    for (uint32_t i = 0; i < count; i++)
        items[i] = glv_atom_item(run->values, list, i);
    return glv_intern_list(run->values, items, count);
}

static void perform(struct run *run, struct process *process, struct event *call)
{
    struct state *state = run->global;
    if (call->kind != GLV_STRONG_UPDATE) {
        state = run->model->copy(!is_weak(call) ? run->global : process->snapshot ? process->snapshot : run->initial);
        apply_unmerged(run, state, process);
    }
    call->oval = run->model->result(state, call, run->values);
    if (run->model->takes == TAKES_ANY && call->method == OP_TAKE && call->oval != ATOM_NULL) {
        atom items = run->model->result(state, &(struct event){.method = OP_ITEMS}, run->values);
        call->oval = glv_atom_item(run->values, items, (size_t)below(run, (int)glv_atom_length(run->values, items)));
    }
    if (call->method == OP_TAKE_MANY && glv_atom_length(run->values, call->oval) > 1 && chance(run, 30))
        call->oval = without_last(run, call->oval);
    if (has_flag(run->model, call, METHOD_GUARDED))
        avoid_waiting(run, state, call);
    if (run->recipe->refusals && glv_method_of(run->model, call->method | OP_REFUSED) &&
        chance(run, run->recipe->refusals))
        call->oval = ATOM_FALSE;
    atom choice;
    if (has_flag(run->model, call, METHOD_BRANCHES) && call->kind == GLV_STRONG_UPDATE &&
        run->model->option(state, call, (uint32_t)below(run, 2), &choice) == FIT_YES)
        run->model->choose(state, call, choice);
    else
        apply_call(run, state, (int)(call - run->calls));
    if (call->kind == GLV_WEAK_UPDATE)
        process->updates[process->unmerged++] = (int)(call - run->calls);
}

static void draw_call(struct run *run, struct event *call, bool pending)
{
    struct process *process = &run->processes[call->proc];
    bool weak = chance(run, run->recipe->weak);
    if (weak && chance(run, process->unmerged ? 55 : 20)) {
        call->kind = chance(run, process->unmerged ? 85 : 30) ? GLV_MERGE : GLV_PULL;
        if (!pending || chance(run, 60))
            synchronise(run, process, call);
        return;
    }
    const struct method *method = draw_method(run);
    weak = weak && !(method->flags & METHOD_STRONG_ONLY) && !is_among(run->recipe->strong, method);
    if (method->flags & METHOD_UPDATE)
        call->kind = weak ? GLV_WEAK_UPDATE : GLV_STRONG_UPDATE;
    else
        call->kind = weak ? GLV_WEAK_READ : GLV_STRONG_READ;
    call->method = method->code;
    call->ival = draw_form(run, method->argument);
    if (!pending || chance(run, 60))
        perform(run, process, call);
    if (pending || (!method_checks(method, ATOM_NULL) && run->model->shape == SHAPE_SUM && chance(run, 60)))
        call->oval = ATOM_NULL;
    bool checked = !pending && method_checks(method, call->oval) && !chance(run, run->recipe->unknown);
    run->unanswered[call - run->calls] = pending || (!checked && method_checks(method, call->oval));
    call->flags = checked && (!(method->flags & METHOD_GUARDED) || call->oval == ATOM_TRUE) ? EVENT_CHECKED : 0;
}

/* Stretches each call's interval around its instant, up to its neighbours in the session. */
static void draw_times(struct run *run)
{
    int reach =
        run->recipe->reach ? run->recipe->reach * SPACING : 1 + below(run, chance(run, 50) ? 3 * SPACING : 8 * SPACING);
    int tick = chance(run, run->recipe->coarse) ? 4 + below(run, 4 * SPACING) : 1;
    int free_from[2 * SAMPLE_MAX] = {0};
    for (int i = 0; i < run->count; i++) {
        struct event *call = &run->calls[i];
        int next = i + 1;
        while (next < run->count && run->calls[next].proc != call->proc)
            next++;
        int instant = 100 + i * SPACING;
        int start = instant - below(run, reach);
        int end = instant + below(run, reach);
        int latest = next < run->count ? 100 + next * SPACING - 1 : end;
        start = start < free_from[call->proc] ? free_from[call->proc] : start;
        end = end > latest ? latest - below(run, 3) : end;
        free_from[call->proc] = end + 1;
        call->stime = start / tick;
        call->rtime = is_pending(call) ? INT64_MAX : end / tick;
    }
}

/* With one item left out, added or moved. */
static atom other_list(struct run *run, atom list)
{
    atom items[2 * SAMPLE_MAX];
    int count = (int)glv_atom_length(run->values, list);
    for (int i = 0; i < count; i++)
        items[i] = glv_atom_item(run->values, list, (size_t)i);
    atom moved = old_value(run);
    int change = count ? below(run, 3) : 0;
    if (change > 0) {
        int from = below(run, count--);
        moved = items[from];
        memmove(items + from, items + from + 1, (size_t)(count - from) * sizeof *items);
    }
    if (change < 2) {
        int to = below(run, ++count);
        memmove(items + to + 1, items + to, (size_t)(count - 1 - to) * sizeof *items);
        items[to] = moved;
    }
    return glv_intern_list(run->values, items, (size_t)count);
}

static atom other_result(struct run *run, const struct event *call)
{
    if (call->method == OP_TAKE_MANY && glv_atom_type(run->values, call->oval) == GLV_LIST && chance(run, 95))
        return other_list(run, call->oval);
    if (call->oval == ATOM_TRUE || call->oval == ATOM_FALSE)
        return atom_of_bool(call->oval == ATOM_FALSE);
    if (call->method == OP_SIZE || run->model->shape == SHAPE_SUM)
        return atom_of_small(atom_small(call->oval) + (chance(run, 50) ? 1 : -1) * (1 + below(run, 2)));
    if (call->method == OP_TXN || call->method == OP_ITEMS || run->model->shape == SHAPE_TEXT ||
        (run->model->shape == SHAPE_OPAQUE && chance(run, 50)))
        return run->model->result(chance(run, 50) ? run->initial : run->global, call, run->values);
    return chance(run, 25) ? ATOM_NULL : old_value(run);
}

static void shift_process(struct run *run, uint32_t proc)
{
    int shift = (below(run, 2 * run->count + 1) - run->count) * (chance(run, 50) ? SPACING / 2 : 1);
    for (int i = 0; i < run->count; i++) {
        struct event *call = &run->calls[i];
        call->stime += call->proc == proc ? shift : 0;
        call->rtime += call->proc == proc && !is_pending(call) ? shift : 0;
    }
}

static void tamper(struct run *run)
{
    struct event *call = &run->calls[below(run, run->count)];
    for (int tries = 0; tries < 10 && !is_checked(call); tries++)
        call = &run->calls[below(run, run->count)];
    struct event *other = &run->calls[below(run, run->count)];
    if (!is_checked(call) || chance(run, 25)) {
        shift_process(run, call->proc);
    } else if (has_flag(run->model, call, METHOD_GUARDED)) {
        call->method = next_guarded(run->model, call->method);
    } else if (is_checked(other) && other->method == call->method && other->oval != call->oval) {
        atom result = call->oval;
        call->oval = other->oval;
        other->oval = result;
    } else {
        call->oval = other_result(run, call);
    }
}

static void arrange_in_sessions(const struct run *run, struct sample *sample)
{
    struct object *object = &sample->object;
    for (uint32_t proc = 0; proc < 2 * SAMPLE_MAX; proc++) {
        uint32_t start = object->count;
        for (int i = 0; i < run->count; i++) {
            if (run->calls[i].proc == proc)
                sample->events[object->count++] = settled(run, i);
        }
        if (object->count > start)
            sample->session_start[++object->sessions] = object->count;
    }
}

enum fit merge_if_first(struct state *global, const struct state *snapshot, const struct event *const *updates,
                        size_t count)
{
    enum fit fit = FIT_YES;
    for (size_t i = 0, end = global->model->equal(global, snapshot) ? count : 0; fit == FIT_YES && i < end; i++)
        fit = global->model->apply(global, updates[i], false);
    return fit;
}

static const struct model *model_for(const struct recipe *recipe, struct pool *pool)
{
    const struct model *model = recipe->own ? recipe->own : glv_model_named(recipe->model);
    if (model && recipe->capacity)
        return glv_bounded_model(model, (uint32_t)recipe->capacity, pool);
    return model && recipe->wide ? widest(model) : model;
}

void sample_draw(struct sample *sample, const struct recipe *recipe, uint64_t seed)
{
    memset(sample, 0, sizeof *sample);
    sample->values = values_of(&sample->budget);
    struct pool pool = pool_of(&sample->budget);
    struct run run = {recipe, model_for(recipe, &sample->values.pool), &sample->values, hash_word(seed + 1),
                      .fresh = 0};
    if (!run.model || recipe->events > SAMPLE_MAX || recipe->processes > SAMPLE_MAX)
        abort();
    run.latest = atom_of_small(1);
    if (recipe->wide)
        glv_intern(run.values, glv_string(""));
    run.mostly_strings = recipe->wide && has_form(run.model, FORM_TEXT);
    sample->object = (struct object){.model = run.model, .values = run.values, .events = sample->events};
    sample->object.session_start = sample->session_start;
    sample->object.name = glv_intern(run.values, glv_string("x"));
    sample->object.init = chance(&run, recipe->init) ? draw_form(&run, run.model->init) : ATOM_NULL;
    run.initial = run.model->create(&sample->object, &pool);
    run.global = run.model->copy(run.initial);

    int threads = recipe->processes - (chance(&run, 50) ? below(&run, recipe->processes) : 0);
    uint32_t procs[SAMPLE_MAX] = {0};
    for (int i = 0; i < threads; i++)
        procs[i] = (uint32_t)i;
    uint32_t next_proc = (uint32_t)threads;
    int count = recipe->events - (chance(&run, 40) ? below(&run, recipe->events) : 0);
    for (; run.count < count; run.count++) {
        uint32_t *proc = &procs[below(&run, threads)];
        bool pending = chance(&run, recipe->pending);
        run.calls[run.count].proc = *proc;
        draw_call(&run, &run.calls[run.count], pending);
        run.calls[run.count].flags |= pending ? EVENT_PENDING : 0;
        *proc = pending ? next_proc++ : *proc;
    }
    draw_times(&run);
    for (int changes = chance(&run, recipe->broken) ? 1 + below(&run, 2) : 0; changes > 0; changes--)
        tamper(&run);
    arrange_in_sessions(&run, sample);
    glv_pool_release(&pool);
}

void sample_release(struct sample *sample)
{
    glv_values_release(&sample->values);
}
