/* Looks for a witness where the monitors could only guess: with repeated values, merges of several adds, a coarse clock
 * or unknown results. It proves nothing by failing, so it is free to prune, to forget and to give up.
 *
 * It goes depth first. That mends a recent mistake, but a container can hide one for as long as an item stays in it,
 * and all that lies in between would be tried in every order first. So when it gets no further, it jumps back to where
 * an item involved went in, changes its preferences around there at random, and goes on from that point. The random
 * numbers are the same on every run. */
#include "search/container/schedule.h"

/* Tuned on simulated runs. */
enum {
    PATIENCE = 60,        /* moves without progress before a jump */
    REACH = 10,           /* how many steps around a site a jump may disturb, at first */
    DENSITY = 75,         /* percent of the calls there that get a new salt */
    KEEP = 10,            /* percent of the jumps that did harm and are kept all the same */
    SHALLOW = 2,          /* items above which others still count as within reach */
    MAX_JUMPS = 6000,     /* at one dead end */
    LAX_JUMPS = 500,      /* after which half of them are lax */
    WORK_PER_STEP = 4000, /* of the furthest schedule */
};

enum { MAX_SEEN = 1 << 16, MAX_SITES = 16, LEAST_JUMPS = 20, LEAST_WORK = 200000 };

struct salted {
    uint32_t event;
    uint32_t old;
};

struct search {
    struct schedule schedule;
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
    VECTOR(struct salted) salted; /* by the last jump */
    uint32_t goal_at_jump;
};

static uint32_t draw(struct search *search, uint32_t bound)
{
    return (uint32_t)(hash_word(++search->random) % bound);
}

static bool is_new(struct search *search)
{
    uint64_t hash = search->schedule.hash ^ search->epoch, *slot = &search->seen[hash & search->seen_mask];
    bool fresh = *slot != hash;
    *slot = hash;
    return fresh;
}

static void add_site(struct search *search, uint32_t step)
{
    if (step > 0 && search->site_count < MAX_SITES)
        search->sites[search->site_count++] = step - 1;
}

static void add_sites_of(struct search *search, uint32_t item)
{
    const struct schedule *schedule = &search->schedule;
    if (item == NONE || schedule->publishers[item] == NONE || !schedule->slots[schedule->publishers[item]].done)
        return;
    add_site(search, schedule->slots[schedule->publishers[item]].done);
    add_site(search, schedule->gaps[group_of(schedule, item)]);
}

static void find_sites(struct search *search)
{
    const struct schedule *schedule = &search->schedule;
    const struct calls *calls = schedule->calls;
    search->site_count = 0;
    search->held = schedule->held;
    add_site(search, schedule->depth + 1);
    add_site(search, schedule->depth + 1);
    for (uint32_t distance = 0; distance < 3 && schedule->shelf->near_top; distance++)
        add_sites_of(search, schedule->shelf->near_top(schedule, distance));
    uint32_t event = first_waiting(schedule, WAITING_CHECKED);
    for (int i = 0; i < 4 && event != NONE; i++, event = next_waiting(schedule, event))
        if (calls->roles[event] != ROLE_EMPTY && !is_repeated(calls, calls->subjects[event]))
            add_sites_of(search, calls->subjects[event]);
}

/* A random step from `first` on at which the container was about as low as at the dead end, so that the items which
 * are in the way now were within reach. */
static uint32_t draw_visit(struct search *search, uint32_t first)
{
    struct schedule *schedule = &search->schedule;
    uint32_t visit = first, count = 0;
    for (uint32_t step = first; step < schedule->depth; step++, schedule->work += step % 8 == 0)
        if (schedule->steps[step].held <= search->held + SHALLOW && draw(search, ++count) == 0)
            visit = step;
    return visit;
}

static void retreat(struct schedule *schedule, uint32_t depth)
{
    if (depth < schedule->depth)
        glv_schedule_undo(schedule, &schedule->steps[depth]);
    schedule->depth = earlier(depth, schedule->depth);
}

static void begin_step(struct schedule *schedule)
{
    schedule->steps[schedule->depth].candidate = schedule->steps[schedule->depth].option = 0;
}

static void unsalt(struct search *search)
{
    while (search->salted.count > 0) {
        struct salted salted = search->salted.at[--search->salted.count];
        search->schedule.slots[salted.event].salt = salted.old;
    }
}

/* Gives new salts to most of the next `count` removals and peeks. */
static void sprinkle(struct search *search, uint32_t count)
{
    struct schedule *schedule = &search->schedule;
    const struct span *spans = schedule->calls->spans;
    uint32_t checked = first_waiting(schedule, WAITING_CHECKED), wild = first_waiting(schedule, WAITING_WILD);
    search->salted.count = 0;
    for (; count > 0 && (checked != NONE || wild != NONE); count--) {
        uint32_t *event =
            checked == NONE || (wild != NONE && spans[wild].first < spans[checked].first) ? &wild : &checked;
        uint32_t *salt = &schedule->slots[*event].salt;
        if (draw(search, 100) < DENSITY) {
            schedule->out_of_memory |= !PUSH(schedule->pool, search->salted, (struct salted){*event, *salt});
            *salt = draw(search, UINT32_MAX);
        }
        *event = next_waiting(schedule, *event);
    }
}

static void jump(struct search *search)
{
    struct schedule *schedule = &search->schedule;
    if (search->least_goal > search->goal_at_jump && draw(search, 100) >= KEEP)
        unsalt(search);
    uint32_t site = search->sites[draw(search, search->site_count)];
    if (draw(search, 2) == 0)
        site = draw_visit(search, site);
    uint32_t reach = 2 + draw(search, REACH + earlier(search->jumps / 4, 10 * REACH));
    retreat(schedule, site - earlier(site, reach));
    sprinkle(search, 2 * reach + 8);
    begin_step(schedule);
    search->epoch = hash_word(++search->random);
    search->goal_at_jump = search->least_goal;
    search->least_goal = NONE;
    search->idle = 0;
    search->jumps++;
    schedule->lax_until = search->jumps > LAX_JUMPS && draw(search, 2) == 0 ? site + 2 * reach : 0;
}

/* One move forward or back. False if there is none left. */
static bool move(struct search *search)
{
    struct schedule *schedule = &search->schedule;
    search->idle++;
    bool advanced = glv_schedule_advance(schedule);
    if (schedule->out_of_memory)
        return false;
    if (advanced) {
        schedule->depth++;
        begin_step(schedule);
        if (is_new(search))
            return true;
    } else if (schedule->goal < search->least_goal) {
        search->least_goal = schedule->goal;
        search->idle = 0;
        find_sites(search);
        if (schedule->goal < search->record) {
            search->record = schedule->goal;
            search->jumps = 0;
        }
    }
    if (schedule->depth == 0)
        return false;
    retreat(schedule, schedule->depth - 1);
    schedule->steps[schedule->depth].option++;
    return true;
}

/* The general search is waiting, and may be able to refute the history, so small ones get little patience. */
static enum outcome run(struct search *search)
{
    struct schedule *schedule = &search->schedule;
    const struct calls *calls = schedule->calls;
    uint32_t max_jumps = earlier(LEAST_JUMPS + calls->object->count, MAX_JUMPS), furthest = 0;
    begin_step(schedule);
    for (uint64_t work = 0; schedule->goal > 0; work += schedule->work) {
        schedule->work = 1;
        if (schedule->goal >= search->least_goal && search->idle > PATIENCE)
            jump(search);
        furthest = later(furthest, schedule->depth);
        if (search->jumps > max_jumps || work > LEAST_WORK + (uint64_t)WORK_PER_STEP * furthest || !move(search))
            return schedule->out_of_memory ? OUTCOME_STOPPED : OUTCOME_PASS;
        if (!effort_spend(calls->attempt->effort, schedule->work))
            return OUTCOME_STOPPED;
    }
    return glv_schedule_finish(schedule);
}

enum outcome glv_schedule_search(const struct calls *calls, const struct layout *layout, const struct shelf *shelf)
{
    struct search search = {.seen_mask = 63, .least_goal = NONE, .record = NONE, .goal_at_jump = NONE, .epoch = 1};
    while (search.seen_mask < MAX_SEEN - 1 && search.seen_mask / 64 < calls->object->count)
        search.seen_mask = 2 * search.seen_mask + 1;
    search.seen = NEW_ZEROED(calls->pool, uint64_t, search.seen_mask + 1);
    if (!search.seen || !effort_spend(calls->attempt->effort, 2 * (uint64_t)calls->object->count) ||
        !glv_schedule_init(&search.schedule, calls, layout, shelf))
        return OUTCOME_STOPPED;
    return run(&search);
}
