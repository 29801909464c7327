#include "driver/subject.h"

#include "driver/values.h"

#include <stdlib.h>
#include <strings.h>

enum { DEFAULT_CALLS = 16, KNOWN_FLAGS = 2 * GLV_FUZZ_COLLIDING_KEYS - 1 };

struct subject glv_fuzz_studied;

static bool is_model(const char *name)
{
    return glv_subject.model && strcasecmp(glv_subject.model, name) == 0;
}

/* The first row that fits counts. */
static enum role built_in_role(const char *name)
{
    static const struct {
        const char *model; /* NULL for any */
        enum role role;
        const char *names[8];
    } rows[] = {
        {"map", ROLE_ENTRY, {"put", "put-if-absent"}},
        {"map", ROLE_KEY, {"get", "remove", "contains"}},
        {NULL, ROLE_ADD, {"add", "enqueue", "push", "insert", "push-front", "push-back"}},
        {NULL, ROLE_TAKE, {"dequeue", "pop", "poll", "pop-front", "pop-back"}},
        {NULL, ROLE_ELEMENT, {"remove", "contains", "write", "inc", "dec", "dequeue-many"}},
        {NULL, ROLE_CAS, {"cas"}},
        {NULL, ROLE_TXN, {"txn"}},
        {NULL, ROLE_TEXT, {"put", "append"}},
        {NULL, ROLE_ACQUIRE, {"acquire"}},
        {NULL, ROLE_RELEASE, {"release"}},
        {NULL, ROLE_ACQUIRE_SHARED, {"acquire-shared"}},
        {NULL, ROLE_RELEASE_SHARED, {"release-shared"}},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        for (const char *const *known = rows[i].names; *known; known++)
            if (strcasecmp(name, *known) == 0 && (!rows[i].model || is_model(rows[i].model)))
                return rows[i].role;
    return ROLE_PLAIN;
}

static enum role user_role(const char *name)
{
    for (const glv_method *method = glv_subject.user_model->methods; method && method->name; method++)
        if (strcasecmp(name, method->name) == 0 && (method->flags & GLV_METHOD_NO_ARGUMENT))
            return ROLE_PLAIN;
    return ROLE_ELEMENT;
}

enum role glv_fuzz_role_named(const char *name)
{
    return glv_subject.user_model ? user_role(name) : built_in_role(name);
}

static enum role study_method(unsigned row)
{
    const glv_fuzz_method *method = &glv_subject.methods[row];
    if (method->kind > GLV_MERGE || !method->call)
        glv_fuzz_die("glv_subject.methods[%u] needs a kind and a function; does the table end with {0}?", row);
    if (method->kind == GLV_PULL || method->kind == GLV_MERGE)
        return ROLE_PLAIN;
    if (!method->name)
        glv_fuzz_die("glv_subject.methods[%u] has no name, which only a pull or a merge may lack", row);
    return glv_fuzz_role_named(method->name);
}

/* The first method with that role, going round from `start`; the number of methods if there is none. */
static unsigned method_with(enum role role, unsigned start)
{
    for (unsigned i = 0; i < glv_fuzz_studied.methods; i++)
        if (glv_fuzz_studied.roles[(start + i) % glv_fuzz_studied.methods] == role)
            return (start + i) % glv_fuzz_studied.methods;
    return glv_fuzz_studied.methods;
}

static bool has_role(enum role role)
{
    return method_with(role, 0) < glv_fuzz_studied.methods;
}

static unsigned limit(const char *field, unsigned value, unsigned usual, unsigned most)
{
    if (value == 1 || value > most)
        glv_fuzz_die("glv_subject.%s is %u, and must be from 2 to %u", field, value, most);
    return value ? value : usual;
}

void glv_fuzz_study_subject(void)
{
    if (!glv_subject.model == !glv_subject.user_model)
        glv_fuzz_die("glv_subject needs either .model or .user_model");
    if (!glv_subject.create)
        glv_fuzz_die("glv_subject has no .create");
    if (!glv_subject.methods || !glv_subject.methods[0].kind)
        glv_fuzz_die("glv_subject has no .methods");
    if (glv_subject.detach && !glv_subject.attach)
        glv_fuzz_die("glv_subject has .detach but no .attach");
    if ((unsigned)glv_subject.level > GLV_LEVEL_LINEARIZABLE)
        glv_fuzz_die("glv_subject.level must be gl, gl-session, gl-literal or linearizable");
    if (glv_subject.flags & ~(unsigned)KNOWN_FLAGS)
        glv_fuzz_die("glv_subject.flags has bits that this version does not know");

    glv_fuzz_studied.threads = limit("threads", glv_subject.threads, MAX_THREADS, MAX_THREADS);
    glv_fuzz_studied.calls = limit("calls", glv_subject.calls, DEFAULT_CALLS, MAX_CALLS);
    glv_fuzz_studied.options = (glv_check_options){.model = glv_subject.model,
                                                   .user_model = glv_subject.user_model,
                                                   .init = glv_subject.init,
                                                   .capacity = glv_subject.capacity,
                                                   .level = glv_subject.level};
    for (unsigned row = 0; glv_subject.methods[row].kind; row++) {
        if (row == MAX_METHODS)
            glv_fuzz_die("glv_subject has more than %d methods", MAX_METHODS);
        glv_fuzz_studied.roles[glv_fuzz_studied.methods++] = study_method(row);
    }
    glv_fuzz_studied.is_lock = has_role(ROLE_ACQUIRE) || has_role(ROLE_ACQUIRE_SHARED);
    if (has_role(ROLE_ACQUIRE) != has_role(ROLE_RELEASE) ||
        has_role(ROLE_ACQUIRE_SHARED) != has_role(ROLE_RELEASE_SHARED))
        glv_fuzz_die(
            "a lock needs both acquire and release among glv_subject.methods, and both or neither of the shared ones");
    glv_fuzz_studied.is_semaphore = is_model("semaphore");
    glv_fuzz_studied.starts_empty = is_model("semaphore") && glv_subject.init && strtod(glv_subject.init, NULL) == 0;
    if ((glv_subject.flags & GLV_FUZZ_COLLIDING_KEYS) && glv_subject.model && !is_model("set") && !is_model("bag") &&
        !is_model("map"))
        glv_fuzz_die("GLV_FUZZ_COLLIDING_KEYS is for a set, a bag or a model of your own");
}

/* One to four steps on three keys. Three bits give each step, or end the list. */
static glv_value transaction(int64_t value, unsigned shape)
{
    glv_value steps[4], parts[4][3];
    size_t count = 0;
    for (unsigned bits = (unsigned)mix(shape, 0); count < 4 && (count == 0 || bits % 4 != 0); bits /= 8, count++) {
        const bool writes = bits & 4;
        parts[count][0] = glv_string(writes ? "write" : "read");
        parts[count][1] = glv_int(bits % 4 ? bits % 4 : 1);
        parts[count][2] = writes ? glv_int(value) : glv_null();
        steps[count] = glv_list(parts[count], 3);
    }
    return glv_fuzz_keep_value(glv_list(steps, count));
}

/* Small keys never collide in a hash table. So by the plan's seed they are small, or a stride apart that many table
 * sizes divide, or scattered, which makes some collide under any hash. Different numbers give different positive ints.
 */
static glv_value key_of(const struct plan *plan, int64_t number)
{
    enum { SMALL = 64, STRIDED = 128, LOW_BITS = 23 };
    static const int32_t strides[] = {
        16, 64, 1 << 10, 1 << 16, 1 << LOW_BITS, 720720, 17 * 19 * 23 * 29 * 31, 37 * 53 * 97, 100000, 101 * 127 * 193};
    if (plan->seed < SMALL)
        return glv_int(number);
    if (plan->seed < STRIDED)
        return glv_int(number * strides[plan->seed % (sizeof strides / sizeof *strides)] + plan->seed / 8 % 8);
    return glv_int(number << LOW_BITS | (int64_t)(mix(plan->seed, (uint64_t)number) >> (64 - LOW_BITS)));
}

static glv_value letter(int64_t number)
{
    return glv_fuzz_keep_value(glv_string((char[]){(char)('a' + (number - 1) % 26), '\0'}));
}

static glv_value pair(glv_value first, glv_value second)
{
    return glv_fuzz_keep_value(glv_list((glv_value[]){first, second}, 2));
}

glv_value glv_fuzz_argument_of(const struct plan *plan, const struct planned_call *call)
{
    const glv_fuzz_method *method = &glv_subject.methods[call->method];
    const int64_t first = call->numbers[0], second = call->numbers[1];
    if (glv_subject.argument && method->kind != GLV_PULL && method->kind != GLV_MERGE)
        return glv_fuzz_keep_value(glv_subject.argument(method, first, second));
    switch (glv_fuzz_studied.roles[call->method]) {
    case ROLE_ELEMENT:
    case ROLE_ADD:
        return glv_subject.flags & GLV_FUZZ_COLLIDING_KEYS ? key_of(plan, first) : glv_int(first);
    case ROLE_KEY:
        return key_of(plan, second);
    case ROLE_ENTRY:
        return pair(key_of(plan, second), glv_int(first));
    case ROLE_CAS:
        return is_model("kv") ? pair(letter(second), letter(first)) : pair(glv_int(second), glv_int(first));
    case ROLE_TXN:
        return transaction(first, (unsigned)(first * MAX_NUMBER + second));
    case ROLE_TEXT:
        return letter(first);
    default:
        return glv_null();
    }
}

static enum role release_of(enum role acquire)
{
    return acquire == ROLE_ACQUIRE_SHARED ? ROLE_RELEASE_SHARED : ROLE_RELEASE;
}

/* The call with which a thread starts a turn at a lock: shared, if the plan has such a call there. */
static enum role opening_role(const struct planned_call *call)
{
    const enum role planned = glv_fuzz_studied.roles[call->method];
    if (glv_fuzz_studied.starts_empty)
        return ROLE_RELEASE;
    return planned == ROLE_ACQUIRE_SHARED || planned == ROLE_RELEASE_SHARED || !has_role(ROLE_ACQUIRE)
               ? ROLE_ACQUIRE_SHARED
               : ROLE_ACQUIRE;
}

void glv_fuzz_fit_plan(struct plan *plan)
{
    if (plan->count > glv_fuzz_studied.calls)
        plan->count = glv_fuzz_studied.calls;
    if (!glv_fuzz_studied.is_lock)
        return;
    enum role closing[MAX_THREADS] = {ROLE_PLAIN}; /* the call that ends each thread's turn, if it is in one */
    for (struct planned_call *call = plan->calls; call < plan->calls + plan->count; call++) {
        const bool closes = closing[call->thread] != ROLE_PLAIN;
        const enum role role = closes ? closing[call->thread] : opening_role(call);
        call->method = (uint8_t)method_with(role, call->method);
        closing[call->thread] = closes ? ROLE_PLAIN : role == ROLE_RELEASE ? ROLE_ACQUIRE : release_of(role);
    }
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        if (closing[thread] != ROLE_PLAIN)
            plan->calls[plan->count++] = (struct planned_call){
                .thread = (uint8_t)thread, .method = (uint8_t)method_with(closing[thread], 0), .numbers = {1, 1}};
}
