/* Beam search for a witness. A depth-first search learns of a mistake a few dozen calls later, and must then exhaust
 * all that came between. This one keeps the most promising prefixes of each length side by side, so a mistake only
 * loses one of them. Where all come to a dead end, it goes back some way along the longest, with a wider beam. */
#include "search/witness/beam/score.h"
#include "search/witness/finders.h"

#include <stdlib.h>

/* A node of the tree of the prefixes that were extended. */
struct link {
    uint32_t parent;
    uint32_t move;
};

struct candidate {
    uint32_t cost;
    struct link link;
    struct prefix *prefix;
};

/* The candidates that have taken equally many required actions. */
struct layer {
    VECTOR(struct candidate) candidates;
    uint32_t bound; /* one that costs so much is not among the best */
};

struct beam {
    struct arena *arena;
    struct prefixes all;
    struct scoring scoring;
    uint32_t width;

    /* The run since the last restart. */
    struct layer layers[BEAM_LAYERS]; /* a ring */
    uint32_t length;                  /* of the layer that is next */
    size_t waiting;                   /* candidates */
    VECTOR(struct link) tree;
    VECTOR(struct candidate) current;
    VECTOR(struct prefix *) spare;
    uint64_t *seen; /* the hashes of recent candidates */
    uint32_t *moves;
    struct prefix *child;
    struct link best;  /* of the last layer */
    uint32_t obstacle; /* the event that it could not get past */

    /* The moves before that, and the prefix after every BEAM_CHECKPOINT of them. */
    VECTOR(uint32_t) path;
    VECTOR(struct prefix *) checkpoints;

    uint32_t runs;
    uint32_t record;   /* the length at the furthest dead end, give or take a little */
    uint32_t dead_end; /* the obstacle there */
    uint32_t failures; /* since then */
    uint64_t wasted;   /* steps, likewise */
    uint64_t proof_at; /* so many of them earn the proof search a turn */
    int64_t steps_left;
};

static struct prefix *copy_of(struct beam *beam, const struct prefix *prefix)
{
    size_t size = prefix_size(beam->all.most_open);
    void *copy = beam->spare.count ? beam->spare.at[--beam->spare.count]
                                   : granted(beam->arena, glv_carve(&beam->arena->pool, size));
    return memcpy(copy, prefix, prefix_size(prefix->count));
}

static void discard(struct beam *beam, struct prefix *prefix)
{
    APPEND(beam->arena, beam->spare, prefix);
}

/* Ties are left to qsort(): they are rare, given the noise, and no verdict depends on them. */
static int compare_costs(const void *a, const void *b)
{
    uint32_t x = ((const struct candidate *)a)->cost, y = ((const struct candidate *)b)->cost;
    return (x > y) - (x < y);
}

static void keep_best(struct beam *beam, struct layer *layer)
{
    qsort(layer->candidates.at, layer->candidates.count, sizeof(struct candidate), compare_costs);
    spend(beam->all.search, 2 * layer->candidates.count);
    for (; layer->candidates.count > beam->width; beam->waiting--) {
        const struct candidate *worst = &layer->candidates.at[--layer->candidates.count];
        layer->bound = worst->cost;
        discard(beam, worst->prefix);
    }
}

static void offer(struct beam *beam, const struct prefix *prefix, struct link link)
{
    uint64_t hash =
        hash_more(glv_hash_bytes(prefix, offsetof(struct prefix, open) + prefix->count * sizeof(uint32_t)), beam->runs);
    uint64_t *seen = &beam->seen[hash % BEAM_SEEN];
    spend(beam->all.search, 4 + prefix->count / 4);
    if (*seen == hash)
        return;
    *seen = hash;
    struct layer *layer = &beam->layers[MIN(prefix->taken, beam->length + BEAM_LAYERS - 1) % BEAM_LAYERS];
    /* Only a complete prefix costs 0, so it comes first in its layer and is never extended. */
    uint32_t cost = prefix->taken == beam->all.folded.required
                        ? 0
                        : 1 + glv_cost(&beam->scoring, prefix) + (uint32_t)(hash >> 32) % BEAM_NOISE;
    if (cost >= layer->bound)
        return;
    APPEND(beam->arena, layer->candidates, (struct candidate){cost, link, copy_of(beam, prefix)});
    beam->waiting++;
    if (layer->candidates.count > 2 * (size_t)beam->width)
        keep_best(beam, layer);
}

static void expand(struct beam *beam, const struct candidate *candidate)
{
    uint32_t count = glv_promising_moves(&beam->scoring, candidate->prefix, beam->moves);
    must(beam->all.search, beam->tree.count < NONE);
    APPEND(beam->arena, beam->tree, candidate->link);
    for (uint32_t i = 0; i < count; i++) {
        memcpy(beam->child, candidate->prefix, prefix_size(candidate->prefix->count));
        glv_extend_prefix(&beam->all, beam->child, beam->moves[i], NULL);
        offer(beam, beam->child, (struct link){(uint32_t)beam->tree.count - 1, beam->moves[i]});
    }
}

/* Extends the next layer's candidates, or finds that the best is complete. A pending action leaves a prefix in its
 * layer, which is therefore gone through a few times. */
static bool advance(struct beam *beam)
{
    struct layer *layer = &beam->layers[beam->length % BEAM_LAYERS];
    for (unsigned pass = 0; layer->candidates.count; pass++) {
        keep_best(beam, layer);
        size_t count = layer->candidates.count;
        MAKE_ROOM(beam->arena, beam->current, count);
        memcpy(beam->current.at, layer->candidates.at, count * sizeof(struct candidate));
        layer->candidates.count = 0;
        beam->waiting -= count;
        const struct candidate *best = beam->current.at;
        if (pass == 0)
            beam->best = best->link;
        if (best->prefix->taken == beam->all.folded.required)
            return true;
        if (pass == 0)
            beam->obstacle = glv_obstacle(&beam->scoring, best->prefix);
        if (pass == BEAM_PASSES)
            layer->bound = 0;
        for (size_t i = 0; i < count; i++) {
            expand(beam, &best[i]);
            discard(beam, best[i].prefix);
        }
    }
    layer->bound = NONE;
    beam->length++;
    return false;
}

/* Adds the moves that lead to the best of the last layer. */
static void extend_path(struct beam *beam)
{
    size_t depth = 0;
    for (struct link link = beam->best; link.parent != NONE; link = beam->tree.at[link.parent])
        depth++;
    MAKE_ROOM(beam->arena, beam->path, beam->path.count + depth);
    size_t at = beam->path.count += depth;
    for (struct link link = beam->best; link.parent != NONE; link = beam->tree.at[link.parent])
        beam->path.at[--at] = link.move;
}

/* Starts a run from the path's first prefix of at least that length. */
static void restart(struct beam *beam, uint32_t length)
{
    while (beam->checkpoints.count > 1 && beam->checkpoints.at[beam->checkpoints.count - 1]->taken > length)
        discard(beam, beam->checkpoints.at[--beam->checkpoints.count]);
    const struct prefix *checkpoint = beam->checkpoints.at[beam->checkpoints.count - 1];
    memcpy(beam->child, checkpoint, prefix_size(checkpoint->count));
    size_t at = (beam->checkpoints.count - 1) * BEAM_CHECKPOINT;
    while (at < beam->path.count && beam->child->taken < length) {
        glv_extend_prefix(&beam->all, beam->child, beam->path.at[at++], NULL);
        spend(beam->all.search, 4 + beam->child->count / 4);
        if (at % BEAM_CHECKPOINT == 0)
            APPEND(beam->arena, beam->checkpoints, copy_of(beam, beam->child));
    }
    beam->path.count = at;
    beam->tree.count = 0;
    beam->length = beam->child->taken;
    beam->runs++;
    for (size_t i = 0; i < BEAM_LAYERS; i++)
        beam->layers[i].bound = NONE;
    offer(beam, beam->child, (struct link){NONE, NONE});
}

static void back_up(struct beam *beam)
{
    extend_path(beam);
    if (!beam->failures || beam->length > beam->record + beam->all.overlap / 4) {
        beam->record = beam->length;
        beam->failures = 0;
        beam->wasted = 0;
        beam->proof_at = PROOF_AFTER_STEPS;
    }
    if (beam->length >= beam->record)
        beam->dead_end = beam->obstacle;
    beam->failures++;
    uint64_t distance = (uint64_t)(beam->all.overlap + 4) * (beam->failures + 1);
    beam->width = MIN(2 * beam->width, BEAM_MOST_WIDTH);
    restart(beam, distance < beam->length ? beam->length - (uint32_t)distance : 0);
}

static void write_order(struct beam *beam, struct order *order)
{
    extend_path(beam);
    glv_empty_prefix(&beam->all, beam->child, order);
    for (size_t i = 0; i < beam->path.count; i++)
        glv_extend_prefix(&beam->all, beam->child, beam->path.at[i], order);
    glv_order_moves(&beam->all.folded, order->events, order->count, order);
}

static struct beam *new_beam(const struct problem *problem, struct arena *arena)
{
    struct beam *beam = ALLOC_ZEROED(arena, struct beam, 1);
    beam->arena = arena;
    glv_prepare_prefixes(&beam->all, problem, arena);
    if (!beam->all.most_open)
        return beam;
    beam->scoring = glv_scoring(&beam->all, arena);
    beam->width = BEAM_LEAST_WIDTH;
    beam->seen = ALLOC_ZEROED(arena, uint64_t, BEAM_SEEN);
    beam->moves = ALLOC(arena, uint32_t, MOST_OPTIONS * (size_t)beam->all.most_open + 1);
    beam->child = (void *)ALLOC(arena, char, prefix_size(beam->all.most_open));
    glv_empty_prefix(&beam->all, beam->child, NULL);
    APPEND(arena, beam->checkpoints, copy_of(beam, beam->child));
    restart(beam, 0);
    return beam;
}

/* While it gets further than it has been, the beam narrows again and its steps count for less. */
bool glv_find_by_beam(struct problem *problem, struct alternation *turn, void **kept, struct order *order)
{
    struct beam *beam = *kept = *kept ? *kept : new_beam(problem, turn->arena);
    for (beam->steps_left += (int64_t)turn->steps; beam->all.most_open && beam->steps_left > 0;) {
        uint64_t before = problem->search->effort.steps;
        if (advance(beam)) {
            write_order(beam, order);
            return true;
        }
        uint64_t steps = problem->search->effort.steps - before + 1;
        bool gaining = beam->length > beam->record + beam->all.overlap;
        beam->steps_left -= (int64_t)(gaining ? steps / BEAM_DISCOUNT : steps);
        beam->wasted += steps;
        if (gaining && beam->length % (beam->all.overlap / 4 + 1) == 0)
            beam->width = MAX(BEAM_LEAST_WIDTH, beam->width - beam->width / BEAM_NARROWING);
        if (!beam->waiting)
            back_up(beam);
    }
    if (beam->failures > 1 && beam->wasted >= beam->proof_at) {
        beam->proof_at = 2 * beam->wasted;
        problem->obstacle = beam->dead_end;
        problem->wasted = beam->wasted;
    }
    return false;
}
