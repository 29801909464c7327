/* A model that no search can be clever about: every order of its turns leads somewhere else, so n concurrent turns and
 * a wrong "where" take n! states to refute. "hang" never returns, and "hoard" makes every later state own 64 kB. */
#include <glv/model.h>
#include <stdlib.h>
#include <unistd.h>

enum { TURN, WHERE, HANG, HOARD, BALLAST = 1 << 16 };

struct maze {
    uint64_t path;
    char *ballast;
};

static bool hoard(struct maze *maze)
{
    if (!maze->ballast)
        maze->ballast = malloc(BALLAST);
    return maze->ballast && memset(maze->ballast, 1, BALLAST);
}

static glv_value step(void *state, glv_call *call)
{
    struct maze *maze = state;
    if (call->method == HANG)
        sleep(600);
    if (call->method == HOARD)
        call->out_of_memory = !hoard(maze);
    if (call->method == TURN)
        maze->path = (maze->path * 1000003 + (uint64_t)glv_as_int(call->ival)) % (UINT64_C(1) << 53);
    return glv_int((int64_t)maze->path);
}

static bool copy(void *to, const void *from)
{
    const struct maze *maze = from;
    ((struct maze *)to)->path = maze->path;
    return !maze->ballast || hoard(to);
}

static void destroy(void *state)
{
    free(((struct maze *)state)->ballast);
}

static uint64_t hash(const void *state)
{
    return ((const struct maze *)state)->path;
}

static bool equal(const void *a, const void *b)
{
    return hash(a) == hash(b);
}

static const glv_method methods[] = {
    [TURN] = {"turn", GLV_METHOD_UPDATE | GLV_METHOD_VOID},
    [WHERE] = {"where", GLV_METHOD_QUERY},
    [HANG] = {"hang", GLV_METHOD_QUERY},
    [HOARD] = {"hoard", GLV_METHOD_UPDATE | GLV_METHOD_VOID},
    {0},
};

const glv_model glv_user_model = {.name = "maze",
                                  .methods = methods,
                                  .state_size = sizeof(struct maze),
                                  .step = step,
                                  .copy = copy,
                                  .destroy = destroy,
                                  .hash = hash,
                                  .equal = equal};
