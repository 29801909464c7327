/* Looks for a witness of a container where its monitor could only guess: with repeated values, merges of several adds,
 * a coarse clock or unknown results. It builds an execution removal by removal (run.h).
 *
 * Backtracking repairs a recent mistake, but a container can hide one for as long as an item stays in it, and all that
 * lies in between would be tried in every order first. So this is an iterated local search: when it gets no further, it
 * jumps back to where an item involved went in, gives the calls round there random biases, and goes on from that point.
 * Its memo keeps only hashes, and forgets. */
#include "search/witness/container/run.h"
#include "search/witness/finders.h"

enum { MAX_SITES = 16 };

struct biased {
    uint32_t event;
    uint32_t old;
};

struct removal_search {
    struct partial_run run;
    uint64_t *seen; /* hashes of states, of which it forgets some; those from before the last jump do not match */
    size_t seen_mask;
    uint64_t random;
    uint64_t epoch;

    uint32_t least_goal;       /* since the last jump */
    uint32_t record;           /* the least goal ever */
    uint32_t idle;             /* moves since `least_goal` fell */
    uint32_t jumps;            /* since the record fell */
    uint32_t sites[MAX_SITES]; /* steps that may be to blame for the dead end at `least_goal` */
    uint32_t site_count;
    uint32_t held;                /* there */
    VECTOR(struct biased) biased; /* by the last jump */
    uint32_t goal_at_jump;
};

static bool is_new(struct removal_search *search)
{
    uint64_t hash = search->run.hash ^ search->epoch, *slot = &search->seen[hash & search->seen_mask];
    bool fresh = *slot != hash;
    *slot = hash;
    return fresh;
}

static void add_site(struct removal_search *search, uint32_t step)
{
    if (step > 0 && search->site_count < MAX_SITES)
        search->sites[search->site_count++] = step - 1;
}

static void add_sites_of(struct removal_search *search, uint32_t item)
{
    const struct partial_run *run = &search->run;
    if (item == NONE || run->publishers[item] == NONE || !run->slots[run->publishers[item]].done)
        return;
    add_site(search, run->slots[run->publishers[item]].done);
    add_site(search, run->gaps[group_of(run, item)]);
}

static void find_sites(struct removal_search *search)
{
    const struct partial_run *run = &search->run;
    const struct container *box = run->box;
    search->site_count = 0;
    search->held = run->held;
    add_site(search, run->depth + 1);
    add_site(search, run->depth + 1);
    for (uint32_t distance = 0; distance < 3; distance++)
        add_sites_of(search, run->ops->near_top(run, distance));
    uint32_t event = first_waiting(run, WAITING_CHECKED);
    for (int i = 0; i < 4 && event != NONE; i++, event = next_waiting(run, event))
        if (box->roles[event] != ROLE_EMPTY && !is_repeated(box, box->subjects[event]))
            add_sites_of(search, box->subjects[event]);
}

/* A random step from `first` on at which the container was about as low as at the dead end, so that the items which
 * are in the way now were within reach. */
static uint32_t draw_visit(struct removal_search *search, uint32_t first)
{
    struct partial_run *run = &search->run;
    uint32_t visit = first, count = 0;
    for (uint32_t step = first; step < run->depth; step++, run->work += step % 8 == 0)
        if (run->steps[step].held <= search->held + REMOVAL_SHALLOW && random_below(&search->random, ++count) == 0)
            visit = step;
    return visit;
}

static void retreat(struct partial_run *run, uint32_t depth)
{
    if (depth < run->depth)
        glv_undo_step(run, &run->steps[depth]);
    run->depth = MIN(depth, run->depth);
}

static void begin_step(struct partial_run *run)
{
    run->steps[run->depth].candidate = run->steps[run->depth].option = 0;
}

static void undo_biases(struct removal_search *search)
{
    while (search->biased.count > 0) {
        struct biased biased = search->biased.at[--search->biased.count];
        search->run.slots[biased.event].bias = biased.old;
    }
}

/* Gives new biases to most of the next `count` removals and peeks. */
static void perturb(struct removal_search *search, uint32_t count)
{
    struct partial_run *run = &search->run;
    const struct span *spans = run->box->spans;
    uint32_t checked = first_waiting(run, WAITING_CHECKED), unchecked = first_waiting(run, WAITING_UNCHECKED);
    search->biased.count = 0;
    for (; count > 0 && (checked != NONE || unchecked != NONE); count--) {
        uint32_t *event = checked == NONE || (unchecked != NONE && spans[unchecked].first < spans[checked].first)
                              ? &unchecked
                              : &checked;
        uint32_t *bias = &run->slots[*event].bias;
        if (random_below(&search->random, 100) < REMOVAL_BIASED_PERCENT) {
            APPEND(run->box->arena, search->biased, (struct biased){*event, *bias});
            *bias = random_below(&search->random, UINT32_MAX);
        }
        *event = next_waiting(run, *event);
    }
}

static void jump(struct removal_search *search)
{
    struct partial_run *run = &search->run;
    if (search->least_goal > search->goal_at_jump && random_below(&search->random, 100) >= REMOVAL_KEPT_PERCENT)
        undo_biases(search);
    uint32_t site = search->sites[random_below(&search->random, search->site_count)];
    if (random_below(&search->random, 2) == 0)
        site = draw_visit(search, site);
    uint32_t reach = 2 + random_below(&search->random, REMOVAL_REACH + MIN(search->jumps / 4, 10 * REMOVAL_REACH));
    retreat(run, site - MIN(site, reach));
    perturb(search, 2 * reach + 8);
    begin_step(run);
    search->epoch = random_bits(&search->random);
    search->goal_at_jump = search->least_goal;
    search->least_goal = NONE;
    search->idle = 0;
    search->jumps++;
    run->lax_until = search->jumps > REMOVAL_LAX_JUMPS && random_below(&search->random, 2) == 0 ? site + 2 * reach : 0;
}

/* One move forward or back. False if there is none left. */
static bool move(struct removal_search *search)
{
    struct partial_run *run = &search->run;
    search->idle++;
    if (glv_make_step(run)) {
        run->depth++;
        begin_step(run);
        if (is_new(search))
            return true;
    } else if (run->goal < search->least_goal) {
        search->least_goal = run->goal;
        search->idle = 0;
        find_sites(search);
        if (run->goal < search->record) {
            search->record = run->goal;
            search->jumps = 0;
        }
    }
    if (run->depth == 0)
        return false;
    retreat(run, run->depth - 1);
    run->steps[run->depth].option++;
    return true;
}

/* The general search is waiting, and may be able to refute the history, so small ones get little patience. */
static bool reaches_goal(struct removal_search *search)
{
    struct partial_run *run = &search->run;
    uint32_t max_jumps = MIN(REMOVAL_LEAST_JUMPS + run->box->object->count, REMOVAL_MAX_JUMPS), furthest = 0;
    begin_step(run);
    for (uint64_t work = 0; run->goal > 0; work += run->work) {
        run->work = 1;
        if (run->goal >= search->least_goal && search->idle > REMOVAL_PATIENCE)
            jump(search);
        furthest = MAX(furthest, run->depth);
        if (search->jumps > max_jumps || work > REMOVAL_LEAST_STEPS + (uint64_t)REMOVAL_STEPS * furthest ||
            !move(search))
            return false;
        spend(run->box->search, run->work);
    }
    return true;
}

bool glv_find_by_removals(struct problem *problem, struct order *order)
{
    SCRATCH(scratch, problem->search);
    struct container box;
    struct conflict ignored;
    if (glv_index_container(&box, problem, &scratch, order->events, false, &ignored) != SETUP_READY || is_plain(&box))
        return false;
    struct layout layout = glv_layout(&box);
    struct removal_search search = {
        .seen_mask = 63, .least_goal = NONE, .record = NONE, .goal_at_jump = NONE, .epoch = 1};
    while (search.seen_mask < REMOVAL_MEMO_SIZE - 1 && search.seen_mask / 64 < box.object->count)
        search.seen_mask = 2 * search.seen_mask + 1;
    search.seen = ALLOC_ZEROED(&scratch, uint64_t, search.seen_mask + 1);
    spend(problem->search, 2 * (uint64_t)box.object->count);
    glv_start_run(&search.run, &box, &layout);
    if (!reaches_goal(&search))
        return false;
    glv_order_run(&search.run, problem, order);
    return glv_finish_container_order(&box, problem, order);
}
