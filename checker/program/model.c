/* A program may refuse any call, so every call that returned is "checked" to the rest of glv: it must have been
 * allowed. Whether its result is compared too depends on the flags that the program gave. */
#include "program/parts.h"

#include <errno.h>
#include <stdlib.h>

struct program_state {
    struct state base;
    struct text json; /* its spelling */
};

static struct program *program_of(const struct model *model)
{
    return (struct program *)(uintptr_t)model; // NOLINT(performance-no-int-to-ptr): the memo is no part of the model
}

static const struct text *json_of(const struct state *state)
{
    return &((const struct program_state *)state)->json;
}

static bool set_state(struct state *state, const char *bytes, size_t length)
{
    struct text *json = &((struct program_state *)state)->json;
    json->length = 0;
    glv_text_bytes(json, bytes, length);
    return !json->failed;
}

static struct state *new_state(struct state base, const struct text *json)
{
    struct program_state *state = NEW(base.pool, struct program_state, 1);
    if (state)
        *state = (struct program_state){base, text_of(base.pool)};
    return state && set_state(&state->base, json->bytes, json->length) ? &state->base : NULL;
}

static struct state *create(const struct object *object, struct pool *pool)
{
    struct program *program = program_of(object->model);
    struct state base = {object->model, object->values, pool};
    if (object->init == ATOM_NULL)
        return new_state(base, &program->init);
    pthread_mutex_lock(&program->lock);
    struct state *state =
        glv_program_spell(program, object->values, object->init) ? new_state(base, &program->scratch) : NULL;
    pthread_mutex_unlock(&program->lock);
    return state;
}

static struct state *copy(const struct state *state)
{
    return new_state(*state, json_of(state));
}

static void destroy(struct state *state)
{
    glv_free(state->pool, json_of(state)->bytes);
    glv_free(state->pool, state);
}

static uint64_t hash(const struct state *state)
{
    return glv_hash_bytes(json_of(state)->bytes, json_of(state)->length);
}

static bool equal(const struct state *a, const struct state *b)
{
    return strcmp(json_of(a)->bytes, json_of(b)->bytes) == 0;
}

static size_t footprint(const struct state *state)
{
    return sizeof(struct program_state) + json_of(state)->capacity;
}

static void print(const struct state *state, struct text *text, size_t limit)
{
    const struct text *json = json_of(state);
    size_t shown = json->length < limit ? json->length : limit;
    while (shown > 0 && (json->bytes[shown] & 0xc0) == 0x80)
        shown--;
    glv_text_bytes(text, json->bytes, shown);
    glv_text_add(text, shown < json->length ? "..." : "");
}

static struct question question_about(const struct program *program, const struct event *event, bool check)
{
    bool no_result = is_pending(event) || is_declared(program, event->method, GLV_METHOD_VOID);
    bool null_counts = !is_declared(program, event->method, GLV_METHOD_UPDATE) ||
                       is_declared(program, event->method, GLV_METHOD_NULL_CHECKED);
    return (struct question){.ival =
                                 is_declared(program, event->method, GLV_METHOD_NO_ARGUMENT) ? ATOM_NULL : event->ival,
                             .oval = no_result ? ATOM_NULL : event->oval,
                             .method = event->method,
                             .checked = check && !no_result && (null_counts || event->oval != ATOM_NULL)};
}

/* Takes the lock, which the caller gives back. NULL if the program has failed. */
static const struct question *lock_and_ask(const struct state *state, const struct event *event, bool check)
{
    struct program *program = program_of(state->model);
    pthread_mutex_lock(&program->lock);
    return glv_answer(program, state->values, json_of(state), question_about(program, event, check));
}

static enum fit unlock(const struct state *state, enum fit fit)
{
    pthread_mutex_unlock(&program_of(state->model)->lock);
    return fit;
}

static const struct outcome *outcome_of(const struct state *state, const struct question *answer, uint32_t index)
{
    return &program_of(state->model)->memo.outcomes.at[answer->first + index];
}

static enum fit go(struct state *state, spelling next)
{
    const struct values *texts = &program_of(state->model)->memo.texts;
    return set_state(state, glv_atom_string(texts, next), glv_atom_length(texts, next)) ? FIT_YES : FIT_NO_MEMORY;
}

/* The first state that goes with this result, or with any if that is ATOM_NONE; ATOM_NONE if there is none. */
static spelling first_state(const struct state *state, const struct question *answer, spelling oval, bool *several)
{
    spelling first = ATOM_NONE;
    for (uint32_t i = 0; i < answer->count; i++) {
        const struct outcome *outcome = outcome_of(state, answer, i);
        if (oval != ATOM_NONE && outcome->oval != oval)
            continue;
        first = first == ATOM_NONE ? outcome->state : first;
        *several |= outcome->state != first;
    }
    return first;
}

/* Where a call is not allowed, and is not checked, it does nothing. */
static enum fit apply(struct state *state, const struct event *event, bool check)
{
    struct program *program = program_of(state->model);
    if (!check && !is_declared(program, event->method, GLV_METHOD_UPDATE))
        return FIT_YES;
    const struct question *answer = lock_and_ask(state, event, check);
    if (!answer)
        return unlock(state, FIT_NO_MEMORY);
    bool several = false, recorded = question_about(program, event, true).checked;
    spelling next = recorded ? first_state(state, answer, answer->expected, &several) : ATOM_NONE;
    if (next == ATOM_NONE && !answer->checked)
        next = first_state(state, answer, ATOM_NONE, &several);
    if (several && event->kind == GLV_WEAK_UPDATE) {
        glv_program_word(program, state->values, answer);
        program->child.heard.count = 0;
        glv_program_fail(program, "lets a weak update lead to several states, which only a strong one may");
        return unlock(state, FIT_NO_MEMORY);
    }
    if (next == ATOM_NONE)
        return unlock(state, check ? FIT_NO : FIT_YES);
    return unlock(state, next == answer->state ? FIT_YES : go(state, next));
}

/* A choice is a position in the answer's list. */
static enum fit option(const struct state *state, const struct event *event, uint32_t index, atom *choice)
{
    const struct question *answer = lock_and_ask(state, event, is_checked(event));
    *choice = ONLY_WAY;
    if (!answer)
        return unlock(state, FIT_NO_MEMORY);
    if (answer->ways < 2)
        return unlock(state, index == 0 && (answer->ways || !is_checked(event)) ? FIT_YES : FIT_NO);
    for (uint32_t i = 0; i < answer->count; i++) {
        *choice = atom_of_small(i);
        if (outcome_of(state, answer, i)->is_way && index-- == 0)
            return unlock(state, FIT_YES);
    }
    return unlock(state, FIT_NO);
}

static enum fit choose(struct state *state, const struct event *event, atom choice)
{
    if (choice == ONLY_WAY)
        return apply(state, event, is_checked(event));
    const struct question *answer = lock_and_ask(state, event, is_checked(event));
    for (uint32_t i = 0; answer && i < answer->count; i++) {
        if (outcome_of(state, answer, i)->is_way && atom_of_small(i) == choice)
            return unlock(state, go(state, outcome_of(state, answer, i)->state));
    }
    return unlock(state, answer ? FIT_NO : FIT_NO_MEMORY);
}

/* A program that only judges the results that it is shown may answer anything when it is shown none. */
static bool accepts(const struct state *state, struct event event, atom oval)
{
    struct program *program = program_of(state->model);
    event.oval = oval;
    struct question question = question_about(program, &event, true);
    const struct question *answer =
        question.checked ? glv_answer(program, state->values, json_of(state), question) : NULL;
    return answer && answer->ways;
}

/* A call that is not allowed here, or for which the program offers nothing, has no result but the one recorded. */
static atom result(const struct state *state, const struct event *event, struct values *values)
{
    struct program *program = program_of(state->model);
    struct event open = *event;
    open.oval = ATOM_NULL;
    const struct question *answer = lock_and_ask(state, &open, false);
    atom found = answer ? event->oval : ATOM_NONE;
    if (answer && is_declared(program, event->method, GLV_METHOD_VOID)) {
        found = atom_of_bool(answer->count > 0);
    } else if (answer && answer->count) {
        const struct values *texts = &program->memo.texts;
        spelling oval = outcome_of(state, answer, 0)->oval;
        glv_value value;
        bool parsed = glv_program_parse(program, glv_atom_string(texts, oval), glv_atom_length(texts, oval), &value);
        found = parsed ? glv_intern(values, value) : ATOM_NONE;
        found = found == ATOM_NONE || accepts(state, *event, found) ? found : event->oval;
    }
    pthread_mutex_unlock(&program->lock);
    return found;
}

/* A collision only makes one part of two, which is still sound. */
static bool key_of(const struct object *object, const struct event *event, uint64_t *key)
{
    struct program *program = program_of(object->model);
    if (is_sync(event))
        return false;
    pthread_mutex_lock(&program->lock);
    const struct question *answer = glv_answer(program, object->values, NULL, question_about(program, event, false));
    const char *part =
        answer ? glv_atom_string(&program->memo.texts, program->memo.outcomes.at[answer->first].oval) : "null";
    bool found = strcmp(part, "null") != 0;
    *key = glv_hash_bytes(part, strlen(part));
    pthread_mutex_unlock(&program->lock);
    return found;
}

static uint16_t inner_flags(unsigned flags)
{
    unsigned inner = flags & GLV_METHOD_UPDATE ? METHOD_TAKES | METHOD_CHOOSES | METHOD_BRANCHES : METHOD_QUERY;
    inner |= flags & GLV_METHOD_VOID ? METHOD_GUARDED | METHOD_ECHOED : 0;
    inner |= (flags & GLV_METHOD_UPDATE) && !(flags & GLV_METHOD_NULL_CHECKED) ? METHOD_NULL_GUARDED : 0;
    return (uint16_t)(inner | (flags & GLV_METHOD_STRONG_ONLY ? METHOD_STRONG_ONLY : 0));
}

static bool make_model(struct program *program)
{
    size_t count = 0;
    while (program->declared[count].name)
        count++;
    struct method *methods = NEW_ZEROED(&program->pool, struct method, count + 1);
    for (size_t i = 0; methods && i < count; i++) {
        glv_method declared = program->declared[i];
        methods[i] = (struct method){declared.name, (uint16_t)(OP_OWN + i), inner_flags(declared.flags),
                                     declared.flags & GLV_METHOD_NO_ARGUMENT ? FORM_NONE : FORM_VALUE};
    }
    program->model = (struct model){.name = program->model.name,
                                    .methods = methods,
                                    .external = true,
                                    .init = FORM_VALUE,
                                    .create = create,
                                    .copy = copy,
                                    .destroy = destroy,
                                    .hash = hash,
                                    .equal = equal,
                                    .apply = apply,
                                    .result = result,
                                    .print = print,
                                    .option = option,
                                    .choose = choose,
                                    .key = program->has_keys ? key_of : NULL,
                                    .footprint = footprint};
    return methods || glv_program_give_up(program);
}

static const char *cure_for(int error)
{
    return error == EACCES    ? "; make it executable with chmod +x"
           : error == ENOEXEC ? "; a script needs a first line such as #!/usr/bin/env python3"
           : error == ENOENT  ? "; if it exists, the interpreter on its #! line does not"
                              : "";
}

struct program *glv_program_start(const char *path, struct budget *budget)
{
    struct program *program = calloc(1, sizeof *program);
    if (!program)
        return NULL;
    program->path = path;
    program->pool = pool_of(budget);
    program->init = program->request = program->scratch = text_of(&program->pool);
    program->child.pool = &program->pool;
    program->scanner = glv_scanner_of(budget, NULL);
    program->memo = glv_memo_of_program(budget);
    pthread_mutex_init(&program->lock, NULL);
    char reason[128];
    int error = glv_child_start(&program->child, path);
    if (error)
        glv_program_fail(program, "cannot be run: %s%s", strerror_r(error, reason, sizeof reason), cure_for(error));
    else if (glv_program_greet(program))
        make_model(program);
    return program;
}

const struct model *glv_program_model(const struct program *program)
{
    return program->failed ? NULL : &program->model;
}

void glv_program_finish(struct program *program, bool violation)
{
    struct child *child = &program->child;
    uint64_t lines = 0;
    if (violation)
        glv_recheck_denials(program);
    child->heard.count = 0;
    glv_child_stop(child);
    if (child->heard.count && skip_blanks(child->heard.at, &lines) != child->heard.at + child->heard.count)
        glv_program_fail(program, "printed more lines than it was asked for");
}

void glv_program_free(struct program *program)
{
    if (!program)
        return;
    glv_child_stop(&program->child);
    glv_forget_answers(&program->memo);
    glv_tree_release(&program->scanner.tree);
    glv_pool_release(&program->pool);
    pthread_mutex_destroy(&program->lock);
    free(program);
}
