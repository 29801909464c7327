#include "search/core/problem.h"

struct solving {
    struct problem *problem;
    struct order *order;
    struct conflict *conflict;
    enum outcome outcome;
};

static void solve(void *context)
{
    struct solving *solving = context;
    solving->outcome = solving->problem->solve(solving->problem, solving->order, solving->conflict);
}

enum outcome glv_solve_within(struct problem *problem, uint64_t steps, struct order *order, struct conflict *conflict)
{
    struct solving solving = {problem, order, conflict, OUTCOME_PASS};
    glv_run_for(problem->search, steps, solve, &solving);
    return solving.outcome;
}

struct object glv_select(struct arena *arena, const struct object *whole, const uint32_t *indices, size_t count)
{
    struct object part;
    must(arena->search, glv_object_select(&arena->pool, whole, indices, (uint32_t)count, &part));
    return part;
}

bool glv_is_strong(const struct object *object)
{
    for (const struct event *event = object->events; event < object->events + object->count; event++) {
        if (is_weak(event) || is_sync(event))
            return false;
    }
    return true;
}
