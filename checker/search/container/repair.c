/* Looks for a witness where the monitors could only guess: with repeated values, merges of several adds, a coarse clock
 * or unknown results. It proves nothing by failing, so it is free to prune, to forget and to give up.
 *
 * It goes depth first. That mends a recent mistake, but a container can hide one for as long as an item stays in it,
 * and all that lies in between would be tried in every order first. So when it gets no further, it jumps back to where
 * an item involved went in, changes its preferences around there at random, and goes on from that point. The random
 * numbers are the same on every run. */
#include "search/container/schedule.h"

enum {
    PATIENCE = 500,  /* moves without progress before a jump */
    MAX_JUMPS = 500, /* without a new record, before it gives up */
    REACH = 10,      /* how many steps around a site a jump may disturb, at first */
    DENSITY = 30,    /* percent of the calls there that get a new salt */
    KEEP = 30,       /* percent of the jumps that did harm and are kept all the same */
};

enum { MAX_SEEN = 1 << 16, MAX_SITES = 16 };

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
    add_site(search, schedule->depth + 1);
    add_site(search, schedule->depth + 1);
    for (uint32_t distance = 0; distance < 3 && schedule->shelf->near_top; distance++)
        add_sites_of(search, schedule->shelf->near_top(schedule, distance));
    uint32_t event = first_waiting(schedule, WAITING_CHECKED);
    for (int i = 0; i < 4 && event != NONE; i++, event = next_waiting(schedule, event))
        if (calls->roles[event] != ROLE_EMPTY && !is_repeated(calls, calls->subjects[event]))
            add_sites_of(search, calls->subjects[event]);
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

static void jump(struct search *search)
{
    struct schedule *schedule = &search->schedule;
    uint32_t from = schedule->depth;
    if (search->least_goal > search->goal_at_jump && draw(search, 100) >= KEEP) {
        while (search->salted.count > 0) {
            struct salted salted = search->salted.at[--search->salted.count];
            schedule->slots[salted.event].salt = salted.old;
        }
    }
    search->salted.count = 0;
    uint32_t site = search->sites[draw(search, search->site_count)];
    uint32_t reach = 2 + draw(search, REACH + search->jumps / 4);
    uint32_t start = site > reach ? site - reach : 0;
    retreat(schedule, earlier(start, from));
    uint32_t queues[] = {first_waiting(schedule, WAITING_CHECKED), first_waiting(schedule, WAITING_WILD)};
    for (uint32_t i = 0; i < 2 * reach + 8; i++) {
        const struct span *spans = schedule->calls->spans;
        uint32_t *event =
            &queues[queues[0] == NONE || (queues[1] != NONE && spans[queues[1]].first < spans[queues[0]].first)];
        if (*event == NONE)
            break;
        if (draw(search, 100) < DENSITY) {
            schedule->out_of_memory |=
                !PUSH(schedule->pool, search->salted, (struct salted){*event, schedule->slots[*event].salt});
            schedule->slots[*event].salt = draw(search, UINT32_MAX);
        }
        *event = next_waiting(schedule, *event);
    }
    begin_step(schedule);
    search->epoch = hash_word(++search->random);
    search->goal_at_jump = search->least_goal;
    search->least_goal = NONE;
    search->idle = 0;
    search->jumps++;
}

/* One move forward or back. False if there is none left. */
static bool move(struct search *search)
{
    struct schedule *schedule = &search->schedule;
    search->idle++;
    if (glv_schedule_advance(schedule)) {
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

enum outcome glv_schedule_search(const struct calls *calls, const struct layout *layout, const struct shelf *shelf)
{
    struct search search = {.seen_mask = 63, .least_goal = NONE, .record = NONE, .goal_at_jump = NONE, .epoch = 1};
    struct schedule *schedule = &search.schedule;
    while (search.seen_mask < MAX_SEEN - 1 && search.seen_mask / 64 < calls->object->count)
        search.seen_mask = 2 * search.seen_mask + 1;
    search.seen = NEW_ZEROED(calls->pool, uint64_t, search.seen_mask + 1);
    if (!search.seen || !effort_spend(calls->attempt->effort, 2 * (uint64_t)calls->object->count) ||
        !glv_schedule_init(schedule, calls, layout, shelf))
        return OUTCOME_STOPPED;
    begin_step(schedule);
    while (schedule->goal > 0) {
        if (schedule->goal >= search.least_goal && search.idle > PATIENCE) {
            if (search.jumps == MAX_JUMPS)
                return OUTCOME_PASS;
            jump(&search);
        }
        schedule->work = 1;
        if (!move(&search))
            return OUTCOME_PASS;
        if (schedule->out_of_memory || !effort_spend(calls->attempt->effort, schedule->work))
            return OUTCOME_STOPPED;
    }
    return glv_schedule_finish(schedule);
}
