/* A seating plan with a conflict-resolving merge, on the generic pattern. Threads assign seats in their own copies.
 * A merge keeps a thread's assignment only if nobody has changed that seat since the thread's snapshot, so the first
 * to merge wins. This program records two agents who fight over a seat, and then both at work on the whole plan.
 *
 *     seats trace.jsonl && glv-check --model ./seats-model.so trace.jsonl */
#include <glv/mergeable.h>
#include <glv/record.h>

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { SEATS = 8, AGENTS = 2, TURNS = 500 };

struct plan {
    int64_t holders[SEATS]; /* 0 is nobody */
};

struct draft {
    struct plan snapshot; /* s */
    struct plan wanted;   /* l: the last assignment to each seat that has one */
    bool assigned[SEATS];
};

static int merge(void *global, void *local)
{
    struct plan *plan = global;
    const struct draft *draft = local;
    for (size_t seat = 0; seat < SEATS; seat++)
        if (draft->assigned[seat] && plan->holders[seat] == draft->snapshot.holders[seat])
            plan->holders[seat] = draft->wanted.holders[seat];
    return 0;
}

static void reset(void *local, const void *global)
{
    *(struct draft *)local = (struct draft){.snapshot = *(const struct plan *)global};
}

static int run_assign(void *global, void *local, glv_value argument, glv_value *result)
{
    (void)global, (void)result;
    struct draft *draft = local;
    int64_t seat = glv_as_int(glv_item(argument, 0));
    if (seat < 0 || seat >= SEATS)
        return EINVAL;
    draft->wanted.holders[seat] = glv_as_int(glv_item(argument, 1));
    draft->assigned[seat] = true;
    return 0;
}

static int run_holder(void *global, void *local, glv_value argument, glv_value *result)
{
    (void)global;
    const struct draft *draft = local;
    int64_t seat = glv_as_int(argument);
    if (seat < 0 || seat >= SEATS)
        return EINVAL;
    *result = glv_int((draft->assigned[seat] ? &draft->wanted : &draft->snapshot)->holders[seat]);
    return 0;
}

static const glv_mergeable_type seats = {
    .global_size = sizeof(struct plan),
    .local_size = sizeof(struct draft),
    .merge = merge,
    .reset = reset,
};
static const glv_mergeable_method assign_method = {GLV_WEAK_UPDATE, "assign", run_assign};
static const glv_mergeable_method holder_method = {GLV_WEAK_READ, "holder", run_holder};

static void check(int error)
{
    if (error) {
        fprintf(stderr, "seats: %s\n", strerror(error));
        exit(2);
    }
}

static void *made(void *pointer)
{
    check(pointer ? 0 : errno);
    return pointer;
}

static void assign(glv_mergeable_view *view, int64_t seat, int64_t customer)
{
    glv_value pair[] = {glv_int(seat), glv_int(customer)};
    check(glv_mergeable_call(view, &assign_method, glv_list(pair, 2), NULL));
}

static int64_t holder(glv_mergeable_view *view, int64_t seat)
{
    glv_value result;
    check(glv_mergeable_call(view, &holder_method, glv_int(seat), &result));
    return glv_as_int(result);
}

static void *agent(void *view)
{
    for (int64_t turn = 0; turn < TURNS; turn++)
        assign(view, turn * 3 % SEATS, holder(view, turn % SEATS) % 1000 + 1);
    check(glv_mergeable_detach(view));
    return NULL;
}

int main(int count, char **arguments)
{
    if (count != 2) {
        fputs("usage: seats TRACE\n", stderr);
        return 2;
    }
    glv_recorder *recorder = made(glv_recorder_create());
    glv_options options = {.merge_every = 4, .probe = made(glv_recorder_object(recorder, "plan", NULL, glv_null()))};
    glv_mergeable *plan = made(glv_mergeable_create(&seats, NULL, &options));

    glv_mergeable_view *views[AGENTS];
    for (int i = 0; i < AGENTS; i++) {
        views[i] = made(glv_mergeable_attach(plan));
        assign(views[i], 0, 101 + i);
        check(glv_mergeable_merge(views[i]));
        printf("agent %d gave seat 0 to %d, and sees it held by %d\n", i, 101 + i, (int)holder(views[i], 0));
    }

    pthread_t threads[AGENTS];
    for (int i = 0; i < AGENTS; i++)
        check(pthread_create(&threads[i], NULL, agent, views[i]));
    for (int i = 0; i < AGENTS; i++)
        pthread_join(threads[i], NULL);

    glv_mergeable_destroy(plan);
    check(glv_recorder_save(recorder, arguments[1]));
    glv_recorder_destroy(recorder);
    return 0;
}
