/* Draws a history by running the operations on the model, so that it is consistent, and then perhaps tampers with it.
 */
#include "support/run.h"

#include <stdio.h>
#include <stdlib.h>

static bool is_among(unsigned codes, const struct method *method)
{
    return method->code < 32 && (codes >> method->code & 1);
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
        tamper_with(&run);
    arrange_in_sessions(&run, sample);
    glv_pool_release(&pool);
}

void sample_release(struct sample *sample)
{
    glv_values_release(&sample->values);
}
