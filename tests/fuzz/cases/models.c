/* The arguments that each model gets, on types that one lock guards; and descriptions that are wrong. With $TORN, each
 * update lets go of the lock between reading and writing. */
#include "case.h"

#include <assert.h>
#include <pthread.h>

enum { MOST = 64 };

static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;
static bool torn;
static struct state {
    int64_t slots[MOST];
    char text[MOST];
} shared;

static glv_value update(glv_value (*change)(struct state *, glv_value), glv_value argument)
{
    pthread_rwlock_wrlock(&lock);
    struct state copy = shared;
    if (torn) {
        pthread_rwlock_unlock(&lock);
        pthread_rwlock_wrlock(&lock);
    }
    const glv_value result = change(&copy, argument);
    shared = copy;
    pthread_rwlock_unlock(&lock);
    return result;
}

static glv_value query(glv_value (*look)(struct state *, glv_value), glv_value argument)
{
    pthread_rwlock_rdlock(&lock);
    const glv_value result = look(&shared, argument);
    pthread_rwlock_unlock(&lock);
    return result;
}

/* Begins the definition of a method's sequential part, and defines the method. */
#define METHOD(how, name)                                                   \
    static glv_value name##_alone(struct state *state, glv_value argument); \
    static glv_value name(void *object, glv_value argument)                 \
    {                                                                       \
        (void)object;                                                       \
        return how(name##_alone, argument);                                 \
    }                                                                       \
    static glv_value name##_alone(struct state *state, __attribute__((unused)) glv_value argument)

static int64_t *slot(struct state *state, glv_value number)
{
    assert(number.type == GLV_INT && number.as.integer > 0 && number.as.integer < MOST);
    return &state->slots[number.as.integer];
}

static glv_value or_null(int64_t number)
{
    return number ? glv_int(number) : glv_null();
}

METHOD(update, add)
{
    return glv_bool((*slot(state, argument))++ == 0);
}

METHOD(update, add_copy)
{
    ++*slot(state, argument);
    return glv_null();
}

METHOD(update, take_out)
{
    const bool was_in = *slot(state, argument);
    *slot(state, argument) = 0;
    return glv_bool(was_in);
}

METHOD(query, contains)
{
    return glv_bool(*slot(state, argument));
}

METHOD(update, poll_least)
{
    int64_t least = 1;
    while (least < MOST && !state->slots[least])
        least++;
    return least < MOST && state->slots[least]-- ? glv_int(least) : glv_null();
}

METHOD(update, write_register)
{
    state->slots[0] = glv_as_int(argument);
    return glv_null();
}

METHOD(update, cas)
{
    const bool matches = state->slots[0] == glv_as_int(glv_item(argument, 0));
    state->slots[0] = matches ? glv_as_int(glv_item(argument, 1)) : state->slots[0];
    return glv_bool(matches);
}

METHOD(query, read_register)
{
    return glv_int(state->slots[0]);
}

METHOD(update, txn)
{
    static _Thread_local glv_value steps[4], parts[4][3];
    for (size_t i = 0; i < argument.length; i++) {
        memcpy(parts[i], argument.as.items[i].as.items, sizeof parts[i]);
        if (parts[i][0].as.string[0] == 'w')
            *slot(state, parts[i][1]) = glv_as_int(parts[i][2]);
        parts[i][2] = or_null(*slot(state, parts[i][1]));
        steps[i] = glv_list(parts[i], 3);
    }
    return glv_list(steps, argument.length);
}

METHOD(update, append)
{
    memcpy(state->text + strlen(state->text), argument.as.string, argument.length);
    return glv_null();
}

METHOD(query, get)
{
    static _Thread_local char text[MOST];
    return glv_string(memcpy(text, state->text, MOST));
}

METHOD(query, get_garbled)
{
    return glv_string(state->text[0] ? "\"\\\033[31m\n" : "");
}

#define SU GLV_STRONG_UPDATE
#define SR GLV_STRONG_READ

static const struct model {
    const char *name;
    char model[20], init[8];
    glv_fuzz_method methods[4];
} cases[] = {
    {"set", "set", "[]", {{SU, "add", add}, {SU, "remove", take_out}, {SR, "contains", contains}}},
    {"priority-queue", "priority-queue", "[]", {{SU, "insert", add_copy}, {SU, "poll", poll_least}}},
    {"unordered-queue", "unordered-queue", "[]", {{SU, "enqueue", add_copy}, {SU, "dequeue", poll_least}}},
    {"register", "register", "0", {{SU, "write", write_register}, {SU, "cas", cas}, {SR, "read", read_register}}},
    {"multi-register", "multi-register", "{}", {{SU, "txn", txn}}},
    {"kv", "kv", "\"\"", {{SU, "append", append}, {SR, "get", get}}},

    {"garbled", "kv", "\"\"", {{SU, "append", append}, {SR, "get", get_garbled}}},
    {"unknown-model", "heap", "[]", {{SU, "insert", add}}},
    {"unknown-method", "set", "[]", {{SU, "insert", add}}},
    {"no-methods", "set", "[]", {{0}}},
    {"no-name", "set", "[]", {{SU, NULL, add}}},
};

CHOOSE_CASE(struct model)

static struct model described;

__attribute__((constructor)) static void describe(void)
{
    described = *chosen;
    torn = getenv("TORN");
}

const glv_fuzz_subject glv_subject = {
    .model = described.model, .init = described.init, .create = create_nothing, .methods = described.methods};
