/* Which states are kept. A state whose depth is a multiple of 8^k, and of no higher power, has rank k, and each rank
 * keeps its latest few. So checkpoints thin out with the distance from the search, and going all the way back takes
 * about one copy and log n calls for each state. If states must be made again far more often than that, the search is
 * wide, and every rank gets twice the room.
 *
 * Where call has followed call for long without a failure or a step back, a large state is changed in place, and is not
 * even hashed. It may then get a second number, which costs the search time but not its soundness. To bound that, each
 * such run that ends badly adds half to the length that the next one needs. */
#include "search/state/store.h"

enum { RANK_BITS = 3, RANKS = 11, CHECKPOINT_IN_RUN = 64 };

struct stored {
    struct state *state; /* NULL while it is dropped */
    const struct event *event;
    atom choice;
    uint32_t parent; /* NONE if it is never dropped */
    uint32_t next;   /* with the same hash */
    uint32_t depth;
    uint32_t bytes; /* an estimate */
    uint32_t later; /* in its rank's queue */
    uint8_t way;
    bool queued;
};

/* A queue, oldest first. */
struct rank {
    uint32_t first, last;
    size_t count, bytes;
};

struct store {
    const struct model *model;
    struct arena *arena;
    VECTOR(struct stored) all;
    struct table by_hash;
    struct rank ranks[RANKS];
    uint32_t overfull; /* a bit for each rank that may be */
    VECTOR(uint32_t) path;

    size_t room;            /* so many states of each rank are kept whatever their size */
    uint64_t calls, redone; /* since the room last grew */
    uint32_t latest;        /* the number that the last call led to */
    uint64_t run, needed_run;
};

static unsigned rank_of(const struct stored *stored)
{
    return (unsigned)__builtin_ctz(stored->depth) / RANK_BITS;
}

static bool is_overfull(const struct store *store, unsigned rank)
{
    const struct rank *queue = &store->ranks[rank];
    return queue->count > store->room * (rank ? 1 : 2) && queue->bytes > (rank ? STORE_RANK_BYTES : STORE_BYTES);
}

static void put(struct store *store, uint32_t number, struct state *state)
{
    struct stored *stored = &store->all.at[number];
    stored->state = state;
    if (stored->queued || stored->parent == NONE)
        return;
    struct rank *queue = &store->ranks[rank_of(stored)];
    *(queue->count++ ? &store->all.at[queue->last].later : &queue->first) = number;
    queue->last = number;
    queue->bytes += stored->bytes;
    stored->queued = true;
    store->overfull |= (uint32_t)is_overfull(store, rank_of(stored)) << rank_of(stored);
}

void glv_store_trim(struct store *store)
{
    for (; store->overfull; store->overfull &= store->overfull - 1) {
        unsigned rank = (unsigned)__builtin_ctz(store->overfull);
        for (struct rank *queue = &store->ranks[rank]; is_overfull(store, rank); queue->count--) {
            struct stored *oldest = &store->all.at[queue->first];
            if (oldest->state)
                store->model->destroy(oldest->state);
            oldest->state = NULL;
            oldest->queued = false;
            queue->bytes -= oldest->bytes;
            queue->first = oldest->later;
        }
    }
}

static bool perform(struct store *store, struct state *state, struct derivation call)
{
    struct search *search = store->arena->search;
    /* Nobody knows how long a user's callbacks take, so the clock is read more often than the steps would ask. */
    if ((store->calls + store->redone) % 16 == 0)
        search->effort.next_poll = 0;
    spend(search, 1);
    enum fit fit = call.way == BY_CHOICE ? store->model->choose(state, call.event, call.choice)
                                         : store->model->apply(state, call.event, call.way == BY_CHECKED_APPLY);
    must(search, fit != FIT_NO_MEMORY);
    return fit == FIT_YES;
}

static struct state *copy_of(struct store *store, const struct state *state)
{
    spend(store->arena->search, STEPS_PER_STATE_COPY);
    return granted(store->arena, store->model->copy(state));
}

static void make_again(struct store *store, uint32_t number)
{
    for (store->path.count = 0; !store->all.at[number].state; number = store->all.at[number].parent)
        APPEND(store->arena, store->path, number);
    struct state *state = copy_of(store, store->all.at[number].state);
    for (size_t left = store->path.count; left-- > 0; store->redone++) {
        const struct stored *next = &store->all.at[store->path.at[left]];
        perform(store, state, (struct derivation){next->event, next->way, next->choice});
        if (!(left >> RANK_BITS * (rank_of(next) + 1)))
            put(store, store->path.at[left], left ? copy_of(store, state) : state);
    }
    if (store->redone > STORE_REDONE_PER_CALL * (store->calls + store->all.count / 8)) {
        store->room *= 2;
        store->calls = store->redone = 0;
    }
}

struct state *glv_stored(struct store *store, uint32_t number)
{
    if (!store->all.at[number].state)
        make_again(store, number);
    return store->all.at[number].state;
}

/* Takes over the state. */
static uint32_t add(struct store *store, struct state *state, struct stored stored, bool hashed)
{
    uint32_t *first = hashed ? table_slot(store->arena, &store->by_hash, store->model->hash(state)) : NULL;
    stored.next = first ? *first : NONE;
    for (uint32_t found = stored.next; found != NONE; found = store->all.at[found].next) {
        glv_store_trim(store);
        if (store->model->equal(glv_stored(store, found), state)) {
            store->model->destroy(state);
            return found;
        }
    }
    uint32_t number = (uint32_t)store->all.count;
    must(store->arena->search, number != NONE);
    APPEND(store->arena, store->all, stored);
    if (first)
        *first = number;
    put(store, number, state);
    return number;
}

/* A model that does not say may keep the argument of every update. */
static uint32_t bytes_after(const struct state *state, const struct stored *parent, const struct event *event)
{
    uint64_t bytes = state->model->footprint ? state->model->footprint(state)
                                             : parent->bytes + STORE_BYTES_PER_UPDATE +
                                                   (uint64_t)glv_atom_length(state->values, event->ival);
    return (uint32_t)MIN(bytes, UINT32_MAX);
}

static void end_run(struct store *store)
{
    store->needed_run += store->run >= store->needed_run ? store->needed_run / 2 : 0;
    store->run = 0;
}

uint32_t glv_store_derive(struct store *store, uint32_t from, struct derivation call)
{
    glv_store_trim(store);
    struct state *state = glv_stored(store, from);
    struct stored *parent = &store->all.at[from];
    if (from != store->latest || parent->bytes < STORE_LARGE_STATE)
        end_run(store);
    bool in_run = store->run >= store->needed_run;
    if (in_run && parent->depth % CHECKPOINT_IN_RUN != 0)
        parent->state = NULL;
    else
        state = copy_of(store, state);
    store->calls++;
    if (!perform(store, state, call)) {
        store->model->destroy(state);
        end_run(store);
        return NONE;
    }
    store->run++;
    struct stored stored = {.event = call.event,
                            .choice = call.choice,
                            .parent = from,
                            .depth = parent->depth + 1,
                            .bytes = bytes_after(state, parent, call.event),
                            .way = (uint8_t)call.way};
    return store->latest = add(store, state, stored, !in_run);
}

uint32_t glv_store_adopt(struct store *store, struct state *state)
{
    return add(store, state, (struct stored){.parent = NONE}, true);
}

struct store *glv_store(const struct object *object, struct arena *arena)
{
    struct store *store = ALLOC(arena, struct store, 1);
    *store = (struct store){object->model, arena, .room = STORE_LEAST_ROOM, .needed_run = CHECKPOINT_IN_RUN};
    glv_store_adopt(store, granted(arena, object->model->create(object, &arena->pool)));
    return store;
}
