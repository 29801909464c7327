/* Most bugs need few threads and one to three pauses in the right places, so those are the most likely. Each new plan
 * has its own mix of methods, since some states (a long queue, an empty set) are rare under an even mix. */
#include "driver/mutate.h"

#include "driver/subject.h"

enum { SAMPLES = 16, USUAL_STEPS = 4, FUTILE_AFTER = 200 };

static struct {
    uint16_t steps[SAMPLES];
    unsigned seen;
    unsigned chances[WEAKNESSES]; /* the most that a call has had */
} lengths[MAX_METHODS];

/* For each method on each thread. */
static struct {
    unsigned skipped;
    bool performed;
} uses[MAX_METHODS][MAX_THREADS];

struct editor {
    struct plan *plan;
    uint64_t *random;
};

static unsigned at_most(unsigned value, unsigned most)
{
    return value < most ? value : most;
}

void glv_fuzz_learn_steps(unsigned method, unsigned steps)
{
    lengths[method].steps[lengths[method].seen++ % SAMPLES] = (uint16_t)at_most(steps, UINT16_MAX);
}

void glv_fuzz_learn_chances(unsigned method, const unsigned chances[WEAKNESSES])
{
    for (enum weakness kind = 0; kind < WEAKNESSES; kind++)
        if (chances[kind] > lengths[method].chances[kind])
            lengths[method].chances[kind] = at_most(chances[kind], WEAKNESS_BITS / bits_per_chance(kind));
}

void glv_fuzz_learn_use(unsigned method, unsigned thread, bool performed)
{
    uses[method][thread].skipped += !performed;
    uses[method][thread].performed |= performed;
}

bool glv_fuzz_was_performed(unsigned method)
{
    bool performed = false;
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        performed |= uses[method][thread].performed;
    return performed;
}

static unsigned below(struct editor editor, unsigned bound)
{
    return bound ? (unsigned)(next_random(editor.random) % bound) : 0;
}

/* Below the bound, and more often small. */
static unsigned skewed(struct editor editor, unsigned bound)
{
    return below(editor, 1 + below(editor, bound));
}

static struct planned_call *any_call(struct editor editor)
{
    return &editor.plan->calls[below(editor, editor.plan->count)];
}

static unsigned likely_steps(struct editor editor, unsigned method)
{
    return lengths[method].seen < SAMPLES ? USUAL_STEPS : lengths[method].steps[below(editor, SAMPLES)];
}

/* A pause before the first step does little that another order of the calls would not. One past the usual length is
 * for the retries that other pauses cause. */
static uint16_t any_step(struct editor editor, unsigned method)
{
    const unsigned steps = likely_steps(editor, method);
    if (below(editor, 8) == 0)
        return (uint16_t)below(editor, 2 * steps + 2);
    return (uint16_t)(1 + (steps > 32 ? skewed(editor, steps) : below(editor, steps ? steps - 1 : 0)));
}

static uint8_t any_delay(struct editor editor)
{
    return (uint8_t)skewed(editor, editor.plan->count);
}

static void pause_in(struct editor editor, struct planned_call *call)
{
    if (call->pause_count < MAX_PAUSES)
        call->pauses[call->pause_count++] = (struct pause){any_step(editor, call->method), any_delay(editor)};
}

static void add_pause(struct editor editor)
{
    struct planned_call *call = any_call(editor);
    for (unsigned tries = 0; tries < 4 && likely_steps(editor, call->method) < 2; tries++)
        call = any_call(editor);
    pause_in(editor, call);
}

/* NULL if the plan has no pause. */
static struct planned_call *any_paused_call(struct editor editor)
{
    const unsigned count = editor.plan->count, start = below(editor, count);
    for (unsigned i = 0; i < count; i++)
        if (editor.plan->calls[(start + i) % count].pause_count > 0)
            return &editor.plan->calls[(start + i) % count];
    return NULL;
}

/* Pauses a call that runs while another is paused, or that one again: two pauses far apart do not interact. */
static void add_nested_pause(struct editor editor)
{
    const struct planned_call *paused = any_paused_call(editor);
    const unsigned place =
        paused ? (unsigned)(paused - editor.plan->calls) + below(editor, paused->pauses[0].delay + 2U) : 0;
    pause_in(editor, paused && place < editor.plan->count ? &editor.plan->calls[place] : any_call(editor));
}

/* The shape of ABA: a call reads, sleeps through many others, acts on what it read, and perhaps is seen doing so. */
static void add_long_pause(struct editor editor)
{
    const unsigned count = editor.plan->count, place = skewed(editor, count);
    struct planned_call *call = &editor.plan->calls[place];
    if (call->pause_count + 2 > MAX_PAUSES)
        return;
    const uint16_t step = any_step(editor, call->method);
    call->pauses[call->pause_count++] = (struct pause){step, (uint8_t)below(editor, count - place)};
    if (below(editor, 4))
        call->pauses[call->pause_count++] = (struct pause){(uint16_t)(step + 1 + skewed(editor, 3)), any_delay(editor)};
}

void glv_fuzz_remove_pause(struct planned_call *call, unsigned index)
{
    memmove(&call->pauses[index], &call->pauses[index + 1], (--call->pause_count - index) * sizeof *call->pauses);
}

static void change_pause(struct editor editor)
{
    struct planned_call *call = any_paused_call(editor);
    if (!call) {
        add_pause(editor);
        return;
    }
    const unsigned index = below(editor, call->pause_count), how = below(editor, 5);
    if (how < 2)
        call->pauses[index].step = any_step(editor, call->method);
    else if (how < 4)
        call->pauses[index].delay = any_delay(editor);
    else
        glv_fuzz_remove_pause(call, index);
}

/* Any choice but 0, in the place of that chance. */
static uint32_t any_choice(struct editor editor, enum weakness kind, unsigned chance)
{
    return (1 + below(editor, chance_mask(kind))) << bits_per_chance(kind) * chance;
}

/* Changes what the call makes of one of its chances. Most faults need a stale load. */
static void weaken(struct editor editor, struct planned_call *call)
{
    static const unsigned weights[] = {[WEAK_LOAD] = 3, [WEAK_CAS] = 1, [WEAK_STORE] = 1};
    const unsigned *chances = lengths[call->method].chances;
    enum weakness chosen = WEAKNESSES;
    unsigned total = 0;
    for (enum weakness kind = 0; kind < WEAKNESSES; kind++)
        if (chances[kind] > 0 && below(editor, total += weights[kind]) < weights[kind])
            chosen = kind;
    if (chosen != WEAKNESSES)
        call->weaknesses[chosen] ^= any_choice(editor, chosen, skewed(editor, chances[chosen]));
}

/* Only a call that overlaps another can read a stale value: one that is paused, or that runs during a pause. */
static void weaken_overlapping(struct editor editor)
{
    struct planned_call *call = any_paused_call(editor);
    const unsigned place = call ? (unsigned)(call - editor.plan->calls) +
                                      below(editor, 2) * (1 + below(editor, call->pauses[0].delay + 1U))
                                : 0;
    weaken(editor, call && place < editor.plan->count ? &editor.plan->calls[place] : any_call(editor));
}

/* Most calls have no chance in a given run, so it does little harm to choose for all: each chance is taken with one
 * probability in the whole plan, which may be 1. */
static void choose_for_all(struct editor editor, enum weakness kind)
{
    const unsigned odds = 1 + below(editor, 4);
    for (struct planned_call *call = editor.plan->calls; call < editor.plan->calls + editor.plan->count; call++) {
        call->weaknesses[kind] = 0;
        for (unsigned chance = 0; chance < lengths[call->method].chances[kind]; chance++)
            if (below(editor, odds) == 0)
                call->weaknesses[kind] |= any_choice(editor, kind, chance);
    }
}

static void weaken_all(struct editor editor)
{
    choose_for_all(editor, WEAK_LOAD);
    if (below(editor, 3) == 0)
        choose_for_all(editor, WEAK_STORE);
}

void glv_fuzz_make_sequential(struct plan *plan)
{
    for (unsigned i = 0; i < plan->count; i++)
        memset(plan->calls[i].weaknesses, 0, sizeof plan->calls[i].weaknesses);
}

static void schedule_anew(struct editor editor)
{
    for (unsigned i = 0; i < editor.plan->count; i++)
        editor.plan->calls[i].pause_count = 0;
    glv_fuzz_make_sequential(editor.plan);
    (below(editor, 4) ? add_pause : add_long_pause)(editor);
    const unsigned more = below(editor, 8) ? skewed(editor, 5) : below(editor, 2 * editor.plan->count);
    for (unsigned i = 0; i < more; i++)
        (below(editor, 2) ? add_pause : add_nested_pause)(editor);
    if (below(editor, 2))
        (below(editor, 3) ? weaken_all : weaken_overlapping)(editor);
}

static void change_choices(struct editor editor)
{
    const unsigned patience = skewed(editor, CHOICE_PATIENCE / CHOICE_PATIENCE_UNIT + 1);
    editor.plan->choices =
        (uint8_t)(below(editor, CHOICE_PATIENCE_UNIT) | patience * CHOICE_PATIENCE_UNIT | CHOICE_EXACT_STEPS);
    editor.plan->seed = (uint8_t)below(editor, 256);
}

/* Either a number that the plan has already, or any. */
static uint8_t any_number(struct editor editor)
{
    return below(editor, 2) ? any_call(editor)->numbers[0] : (uint8_t)(1 + below(editor, glv_fuzz_studied.calls));
}

static void change_method(struct editor editor)
{
    any_call(editor)->method = (uint8_t)below(editor, glv_fuzz_studied.methods);
}

static void change_number(struct editor editor)
{
    const uint8_t number = any_number(editor);
    struct planned_call *call = any_call(editor);
    call->numbers[below(editor, 4) == 0] = number;
}

static void change_thread(struct editor editor)
{
    const uint8_t thread = (uint8_t)below(editor, glv_fuzz_studied.threads);
    any_call(editor)->thread = thread;
}

void glv_fuzz_remove_calls(struct plan *plan, unsigned first, unsigned count)
{
    plan->count -= count;
    memmove(&plan->calls[first], &plan->calls[first + count], (plan->count - first) * sizeof *plan->calls);
}

static void insert(struct editor editor, struct planned_call call)
{
    struct plan *plan = editor.plan;
    const unsigned place = below(editor, plan->count + 1);
    memmove(&plan->calls[place + 1], &plan->calls[place], (plan->count++ - place) * sizeof *plan->calls);
    plan->calls[place] = call;
}

static void move_call(struct editor editor)
{
    const unsigned place = below(editor, editor.plan->count);
    const struct planned_call call = editor.plan->calls[place];
    glv_fuzz_remove_calls(editor.plan, place, 1);
    insert(editor, call);
}

static void add_call(struct editor editor)
{
    if (editor.plan->count >= glv_fuzz_studied.calls)
        return;
    struct planned_call call = {.thread = any_call(editor)->thread};
    call.method = (uint8_t)below(editor, glv_fuzz_studied.methods);
    call.numbers[0] = any_number(editor);
    call.numbers[1] = any_number(editor);
    insert(editor, call);
}

static void remove_call(struct editor editor)
{
    if (editor.plan->count > 1)
        glv_fuzz_remove_calls(editor.plan, below(editor, editor.plan->count), 1);
}

static void choose_methods(struct editor editor)
{
    uint8_t urn[3 * MAX_METHODS], adds[MAX_METHODS];
    unsigned size = 0, add_count = 0;
    const bool even = below(editor, 2);
    for (unsigned method = 0; method < glv_fuzz_studied.methods; method++) {
        for (unsigned copies = even ? 1 : below(editor, 4); copies > 0; copies--)
            urn[size++] = (uint8_t)method;
        if (glv_fuzz_studied.roles[method] == ROLE_ADD)
            adds[add_count++] = (uint8_t)method;
    }
    const unsigned filling = add_count > 0 ? skewed(editor, editor.plan->count) : 0;
    for (unsigned i = 0; i < editor.plan->count; i++) {
        if (i < filling)
            editor.plan->calls[i].method = adds[below(editor, add_count)];
        else
            editor.plan->calls[i].method =
                size ? urn[below(editor, size)] : (uint8_t)below(editor, glv_fuzz_studied.methods);
    }
}

/* Distinct elements show which went where; a few that repeat make calls meet on one key. */
static void choose_numbers(struct editor editor)
{
    const unsigned range = below(editor, 2) ? 1 + skewed(editor, glv_fuzz_studied.calls) : 0;
    unsigned added = 0;
    for (struct planned_call *call = editor.plan->calls; call < editor.plan->calls + editor.plan->count; call++) {
        const enum role role = glv_fuzz_studied.roles[call->method];
        const unsigned bound = range ? range : added;
        call->numbers[1] = (uint8_t)(1 + below(editor, bound));
        const bool fresh =
            !range && role != ROLE_PLAIN && role != ROLE_TAKE && (role != ROLE_ELEMENT || below(editor, 2));
        call->numbers[0] = (uint8_t)(fresh ? ++added : 1 + below(editor, bound));
    }
}

static bool is_futile(const struct planned_call *call)
{
    return !uses[call->method][call->thread].performed && uses[call->method][call->thread].skipped > FUTILE_AFTER;
}

/* Where threads have roles, most random calls would be skipped. So a call that always was goes to another thread. */
static void respect_roles(struct editor editor, unsigned threads)
{
    for (struct planned_call *call = editor.plan->calls; call < editor.plan->calls + editor.plan->count; call++)
        for (unsigned tries = 0; tries < 2 * threads && is_futile(call); tries++)
            call->thread = (uint8_t)below(editor, threads);
}

static void generate(struct editor editor, struct shape shape)
{
    const unsigned threads = shape.threads ? shape.threads : 2 + below(editor, glv_fuzz_studied.threads - 1);
    const unsigned count = shape.threads ? threads * shape.calls : 2 + below(editor, glv_fuzz_studied.calls - 1);
    editor.plan->count = 0;
    for (unsigned i = 0; i < count; i++)
        insert(editor, (struct planned_call){
                           .thread = (uint8_t)(shape.threads || i < 2 ? i % threads : below(editor, threads))});
    choose_methods(editor);
    if (!shape.threads && below(editor, 8))
        respect_roles(editor, threads);
    choose_numbers(editor);
    change_choices(editor);
    schedule_anew(editor);
}

void glv_fuzz_reschedule_plan(struct plan *plan, uint64_t *random)
{
    const struct editor editor = {plan, random};
    if (plan->count > 0)
        (below(editor, 2) ? schedule_anew : change_pause)(editor);
}

void glv_fuzz_mutate_plan(struct plan *plan, struct shape shape, uint64_t *random)
{
    enum { RESHAPING = 4 }; /* the last so many */
    static void (*const edits[])(struct editor) = {
        weaken_overlapping, weaken_all,    add_long_pause, add_pause,     add_nested_pause, change_pause,
        change_pause,       schedule_anew, change_choices, change_method, change_number,    move_call,
        change_thread,      add_call,      add_call,       remove_call,
    };
    const struct editor editor = {plan, random};
    const bool fits = shape.threads ? plan->count == shape.threads * shape.calls : plan->count > 0;
    if (!fits || below(editor, 3) == 0) {
        generate(editor, shape);
    } else {
        const unsigned kinds = (unsigned)(sizeof edits / sizeof *edits) - (shape.threads ? RESHAPING : 0);
        for (unsigned count = 1 + skewed(editor, 5); count > 0; count--)
            edits[below(editor, kinds)](editor);
    }
    glv_fuzz_fit_plan(plan);
}
