/* Repeated values and unknown results: a depth-first search that orders no batch until a dequeue asks for the head.
 *
 * It builds the monitor's two chains under the monitor's conditions (see monitor.c), but has to choose which batch is
 * opened next and which dequeue removes each item. The queue's contents are never stored: they are the batches that
 * have not been opened. So a state is just the calls that are done and a place in the open batch, and a wrong choice
 * shows among the calls that overlap it, however long the queue is.
 *
 * Pending dequeues can wait for ever, so they are used in order of their starts, and only to remove an item.
 *
 * The search leaves out reads, so between a batch and a take, and so before a pending dequeue. That only admits more
 * runs, so exhausting it is a proof. If the run that it finds falls foul of one of them, repair gets a try at the same
 * pairing of dequeues with items. */
#include "search/queue/search.h"
#include "search/queue/chains.h"
#include "search/queue/parts.h"

/* Besides every choice, one state in this many is remembered, so that a stretch without choices is walked only once. */
enum { CHECKPOINT = 32 };

/* After this many dead ends without getting further, counting is tried on the results where the search is held up. */
enum { PATIENCE = 20000, MAX_OBSTACLES = 4 };

/* Reads that this search ignores may be what makes a history easy, so with them it soon leaves it to others. */
enum { BASE_STEPS = 1 << 20, STEPS_PER_EVENT = 128 };

/* A state to come back to. */
struct fork {
    struct position at;
    uint32_t trail;
    uint32_t moves; /* where its untried moves begin */
};

struct mark {
    enum step step;
    uint32_t call;
    uint32_t spent; /* the value of which it used a spare copy, or NONE */
};

struct walk {
    struct search search;
    VECTOR(struct fork) forks;
    VECTOR(struct mark) trail;
    struct table dead_ends;            /* by hash: where the state's key begins */
    VECTOR(uint32_t) keys;             /* each is its length and then its words */
    uint32_t furthest;                 /* the most takes that were ever done */
    uint32_t obstacles[MAX_OBSTACLES]; /* the most urgent checked takes that remained then */
    uint32_t obstacle_count;
    uint64_t setbacks; /* dead ends since then */
};

static bool apply(struct walk *walk, struct move move)
{
    struct search *search = &walk->search;
    const struct ledger *ledger = search->ledger;
    struct position *at = &search->at;
    struct mark mark = {move.step, move.call, NONE};
    bool blind = true;
    if (move.step == STEP_PENDING) {
        at->now = later(at->now, ledger->events[ledger->pending.at[at->pending_used++]].stime);
    } else {
        struct agenda *agenda = move.step == STEP_OPEN ? &search->batches : &search->takes;
        agenda_remove(agenda, move.call);
        at->now = later(at->now, agenda->calls[move.call].stime);
        at->hash ^= hash_word(2 * (uint64_t)move.call + (move.step == STEP_OPEN) + 1);
        at->takes_done += move.step != STEP_OPEN;
        blind = agenda->calls[move.call].sort == ANY;
    }
    if (move.step == STEP_OPEN) {
        const struct batch *batch = &ledger->batches.at[search->batches.calls[move.call].subject];
        at->item = batch->first;
        at->end = batch->first + batch->count;
    } else if (move.step == STEP_EMPTY) {
        at->idle_takes += blind;
    } else {
        if (blind) {
            mark.spent = ledger->items.at[at->item].value;
            search->values[mark.spent].spare--;
        }
        if (++at->item == at->end)
            at->item = at->end = NONE;
    }
    return PUSH(search->pool, walk->trail, mark);
}

static void return_to(struct walk *walk, const struct fork *fork)
{
    struct search *search = &walk->search;
    while (walk->trail.count > fork->trail) {
        struct mark mark = walk->trail.at[--walk->trail.count];
        if (mark.step != STEP_PENDING)
            agenda_restore(mark.step == STEP_OPEN ? &search->batches : &search->takes, mark.call);
        if (mark.spent != NONE)
            search->values[mark.spent].spare++;
    }
    search->at = fork->at;
}

static uint64_t hash_of(const struct position *at)
{
    return hash_more(at->hash, (uint64_t)at->item << 32 | at->pending_used);
}

/* Writes the surveyed state's key just past the stored ones, and returns its size; 0 if memory is refused. The
 * remaining calls are the free ones and all that those precede. */
static size_t write_key(struct walk *walk)
{
    const struct search *search = &walk->search;
    size_t size = 4 + (size_t)search->batches.free_count + search->takes.free_count;
    if (!RESERVE(search->pool, walk->keys, walk->keys.count + size))
        return 0;
    uint32_t *key = walk->keys.at + walk->keys.count;
    key[0] = (uint32_t)size;
    key[1] = search->at.item;
    key[2] = search->at.pending_used;
    key[3] = search->batches.free_count;
    memcpy(key + 4, search->batches.free, search->batches.free_count * sizeof(*key));
    memcpy(key + 4 + key[3], search->takes.free, search->takes.free_count * sizeof(*key));
    return size;
}

static bool is_dead_end(struct walk *walk)
{
    uint32_t stored = glv_table_get(&walk->dead_ends, hash_of(&walk->search.at));
    size_t size = stored == NONE ? 0 : write_key(walk);
    return size > 0 && walk->keys.at[stored] == size &&
           memcmp(walk->keys.at + stored, walk->keys.at + walk->keys.count, size * sizeof(uint32_t)) == 0;
}

static bool remember_dead_end(struct walk *walk)
{
    struct search *search = &walk->search;
    agenda_survey(&search->batches);
    agenda_survey(&search->takes);
    if (walk->keys.count >= NONE)
        return true;
    size_t size = write_key(walk);
    uint32_t *stored = size ? glv_table_at(search->pool, &walk->dead_ends, hash_of(&search->at)) : NULL;
    if (!stored)
        return false;
    *stored = (uint32_t)walk->keys.count;
    walk->keys.count += size;
    return true;
}

/* Keeps the obstacles in the order of their returns. */
static void add_obstacle(struct walk *walk, const struct call *take)
{
    const struct ledger *ledger = walk->search.ledger;
    uint32_t at = walk->obstacle_count;
    for (; at > 0 && take->rtime < take_event(ledger, walk->obstacles[at - 1])->rtime; at--)
        if (at < MAX_OBSTACLES)
            walk->obstacles[at] = walk->obstacles[at - 1];
    if (at < MAX_OBSTACLES)
        walk->obstacles[at] = take->subject;
    walk->obstacle_count += walk->obstacle_count < MAX_OBSTACLES;
}

/* The culprit is the first obstacle where the search got furthest. */
static void note_dead_end(struct walk *walk)
{
    const struct search *search = &walk->search;
    const struct agenda *takes = &search->takes;
    if (walk->furthest != NONE && search->at.takes_done <= walk->furthest)
        return;
    walk->furthest = search->at.takes_done;
    walk->setbacks = walk->obstacle_count = 0;
    search->attempt->reached = (uint32_t)walk->trail.count;
    for (uint32_t i = 0; i < takes->free_count; i++)
        if (takes->calls[takes->free[i]].sort != ANY)
            add_obstacle(walk, &takes->calls[takes->free[i]]);
    for (uint32_t at = agenda_first(takes); at != takes->count && walk->obstacle_count == 0;
         at = takes->calls[at].next) {
        search->attempt->effort->steps++;
        if (takes->calls[at].sort != ANY)
            add_obstacle(walk, &takes->calls[at]);
    }
    if (walk->obstacle_count > 0)
        search->attempt->blame = (struct blame){.culprit = search->ledger->takes.at[walk->obstacles[0]].event};
}

/* Where every result is checked, counting has nothing to add. */
static enum outcome count_at_obstacles(const struct walk *walk)
{
    const struct search *search = &walk->search;
    return glv_queue_count(search->ledger, walk->obstacles, search->ledger->blind ? walk->obstacle_count : 0,
                           search->attempt);
}

/* Returns to the latest fork with an untried move. OUTCOME_FOUND if there is one. */
static enum outcome backtrack(struct walk *walk)
{
    note_dead_end(walk);
    for (; walk->forks.count > 0; walk->forks.count--) {
        const struct fork *fork = &walk->forks.at[walk->forks.count - 1];
        return_to(walk, fork);
        if (walk->search.moves.count > fork->moves)
            return OUTCOME_FOUND;
        if (!remember_dead_end(walk) || !effort_spend(walk->search.attempt->effort, 8))
            return OUTCOME_STOPPED;
        if (++walk->setbacks != PATIENCE)
            continue;
        enum outcome outcome = count_at_obstacles(walk);
        if (outcome != OUTCOME_PASS)
            return outcome;
    }
    /* The proof stands either way, but counting would name a suspect. */
    if (walk->setbacks < PATIENCE)
        count_at_obstacles(walk);
    return OUTCOME_REFUTED;
}

static enum outcome explore(struct walk *walk)
{
    struct search *search = &walk->search;
    const struct effort *effort = search->attempt->effort;
    uint64_t limit = effort->steps + BASE_STEPS + (uint64_t)STEPS_PER_EVENT * search->ledger->object->count;
    while (search->at.takes_done < search->takes.count) {
        if (search->ledger->reads && effort->steps > limit)
            return OUTCOME_PASS;
        size_t first = search->moves.count;
        if (!glv_search_moves(search) || !effort_spend(search->attempt->effort, 1))
            return OUTCOME_STOPPED;
        size_t count = search->moves.count - first;
        bool fork = count > 1 || hash_of(&search->at) % CHECKPOINT == 0;
        if (count == 0 || (fork && is_dead_end(walk))) {
            search->moves.count = first;
            enum outcome outcome = backtrack(walk);
            if (outcome != OUTCOME_FOUND)
                return outcome;
        } else if (fork && !PUSH(search->pool, walk->forks,
                                 (struct fork){search->at, (uint32_t)walk->trail.count, (uint32_t)first})) {
            return OUTCOME_STOPPED;
        }
        if (!apply(walk, search->moves.at[--search->moves.count]))
            return OUTCOME_STOPPED;
    }
    return OUTCOME_FOUND;
}

static void write_chains(const struct walk *walk, struct chains *chains)
{
    const struct search *search = &walk->search;
    const struct ledger *ledger = search->ledger;
    const struct agenda *batches = &search->batches;
    for (size_t step = 0; step < walk->trail.count; step++) {
        const struct mark *mark = &walk->trail.at[step];
        if (mark->step == STEP_OPEN || mark->step == STEP_EMPTY)
            chains->batches[chains->batch_count++] =
                mark->step == STEP_OPEN ? batches->calls[mark->call].subject : EMPTY;
        if (mark->step != STEP_OPEN)
            chains->dequeues[chains->dequeue_count++] =
                mark->step == STEP_PENDING ? ledger->pending.at[mark->call]
                                           : ledger->takes.at[search->takes.calls[mark->call].subject].event;
    }
    for (uint32_t at = agenda_first(batches); at != batches->count; at = batches->calls[at].next)
        if (batches->calls[at].rtime != INT64_MAX)
            chains->batches[chains->batch_count++] = batches->calls[at].subject;
}

static enum outcome find_chains(const struct ledger *ledger, struct attempt *attempt, struct chains *chains)
{
    struct pool scratch = pool_of(attempt->pool->budget);
    struct walk walk = {.search = {.attempt = attempt, .pool = &scratch, .ledger = ledger}, .furthest = NONE};
    enum outcome outcome = glv_search_prepare(&walk.search);
    if (outcome == OUTCOME_FOUND)
        outcome = explore(&walk);
    if (outcome == OUTCOME_FOUND && !glv_chains_create(chains, ledger, attempt->pool))
        outcome = OUTCOME_STOPPED;
    if (outcome == OUTCOME_FOUND)
        write_chains(&walk, chains);
    glv_pool_release(&scratch);
    return outcome;
}

enum outcome glv_queue_search(const struct ledger *ledger, struct attempt *attempt, const atom **guess)
{
    struct chains chains;
    enum outcome outcome = ledger->weak_takes ? OUTCOME_PASS : find_chains(ledger, attempt, &chains);
    if (outcome != OUTCOME_FOUND)
        return outcome;
    outcome = ledger->reads ? OUTCOME_PASS : glv_chains_weave(&chains, ledger, attempt);
    if (outcome != OUTCOME_PASS)
        return outcome;
    const uint32_t *takings = glv_chains_takings(&chains, ledger, attempt->pool);
    *guess = takings ? glv_chains_results(&chains, takings, ledger, attempt->pool) : NULL;
    return *guess ? glv_queue_repair(ledger, takings, attempt) : OUTCOME_STOPPED;
}
