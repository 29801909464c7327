#include "driver/subject.h"

#include "driver/values.h"

#include <strings.h>

enum { DEFAULT_CALLS = 16, KNOWN_FLAGS = 2 * GLV_FUZZ_VOLATILE_IS_ATOMIC - 1 };

struct subject glv_fuzz_studied;

/* No two built-in models give one name different arguments. */
static enum role built_in_role(const char *name)
{
    static const struct {
        const char *name;
        enum role role;
    } roles[] = {
        {"add", ROLE_ADD},
        {"enqueue", ROLE_ADD},
        {"push", ROLE_ADD},
        {"insert", ROLE_ADD},
        {"dequeue", ROLE_TAKE},
        {"pop", ROLE_TAKE},
        {"poll", ROLE_TAKE},
        {"remove", ROLE_ELEMENT},
        {"contains", ROLE_ELEMENT},
        {"write", ROLE_ELEMENT},
        {"inc", ROLE_ELEMENT},
        {"dec", ROLE_ELEMENT},
        {"cas", ROLE_CAS},
        {"txn", ROLE_TXN},
        {"put", ROLE_TEXT},
        {"append", ROLE_TEXT},
        {"acquire", ROLE_ACQUIRE},
        {"release", ROLE_RELEASE},
        {"dequeue-many", ROLE_ELEMENT},
    };
    for (size_t i = 0; i < sizeof roles / sizeof *roles; i++)
        if (strcasecmp(name, roles[i].name) == 0)
            return roles[i].role;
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
                                                   .level = glv_subject.level};
    for (unsigned row = 0; glv_subject.methods[row].kind; row++) {
        if (row == MAX_METHODS)
            glv_fuzz_die("glv_subject has more than %d methods", MAX_METHODS);
        glv_fuzz_studied.roles[glv_fuzz_studied.methods++] = study_method(row);
    }
    glv_fuzz_studied.is_lock = method_with(ROLE_ACQUIRE, 0) < glv_fuzz_studied.methods;
    if (glv_fuzz_studied.is_lock != (method_with(ROLE_RELEASE, 0) < glv_fuzz_studied.methods))
        glv_fuzz_die("a lock needs both acquire and release among glv_subject.methods");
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

glv_value glv_fuzz_argument_of(const struct planned_call *call)
{
    const glv_fuzz_method *method = &glv_subject.methods[call->method];
    const int64_t first = call->numbers[0], second = call->numbers[1];
    if (glv_subject.argument && method->kind != GLV_PULL && method->kind != GLV_MERGE)
        return glv_fuzz_keep_value(glv_subject.argument(method, first, second));
    switch (glv_fuzz_studied.roles[call->method]) {
    case ROLE_ELEMENT:
    case ROLE_ADD:
        return glv_int(first);
    case ROLE_CAS:
        return glv_fuzz_keep_value(glv_list((glv_value[]){glv_int(second), glv_int(first)}, 2));
    case ROLE_TXN:
        return transaction(first, (unsigned)(first * MAX_NUMBER + second));
    case ROLE_TEXT:
        return glv_fuzz_keep_value(glv_string((char[]){(char)('a' + (first - 1) % 26), '\0'}));
    default:
        return glv_null();
    }
}

void glv_fuzz_fit_plan(struct plan *plan)
{
    if (plan->count > glv_fuzz_studied.calls)
        plan->count = glv_fuzz_studied.calls;
    if (!glv_fuzz_studied.is_lock)
        return;
    bool holds[MAX_THREADS] = {false};
    for (struct planned_call *call = plan->calls; call < plan->calls + plan->count; call++) {
        call->method = (uint8_t)method_with(holds[call->thread] ? ROLE_RELEASE : ROLE_ACQUIRE, call->method);
        holds[call->thread] = !holds[call->thread];
    }
    const uint8_t release = (uint8_t)method_with(ROLE_RELEASE, 0);
    for (unsigned thread = 0; thread < MAX_THREADS; thread++)
        if (holds[thread])
            plan->calls[plan->count++] =
                (struct planned_call){.thread = (uint8_t)thread, .method = release, .numbers = {1, 1}};
}
