/* The stack monitor for distinct values with peeks, in O(n log n). The idea is that of "Efficient Decrease-and-Conquer
 * Linearizability Monitoring" by Zheng Han Lee and Umang Mathur.
 *
 * An item can be a bottom one if each of its calls has a point in no other item's core. Some item of every execution
 * is, so a history without one is refuted. And such an item can be peeled off: no core holds any of those points, so
 * the items that remain can be fitted in between them. Each call takes the clear point nearest to its item's core, and
 * as points only ever become clear, the lives of later items stay within those of earlier ones. */
#include "search/container/blame.h"
#include "search/container/index_set.h"
#include "search/container/min_tree.h"
#include "search/stack/depths.h"
#include "search/stack/stack.h"

/* A call that waits for a clear point. */
struct need {
    uint32_t item;
    uint32_t look; /* NONE for the push and the pop */
    bool met;
};

/* A span in which a point at some depth would meet a need. */
struct watch {
    struct span span;
    uint32_t need;
};

/* All that concerns the points that at most 0, or at most 1, remaining cores hold. The second kind is clear for the
 * peeks of the item whose core it is. */
struct level_watch {
    struct index_set points;
    VECTOR(struct watch) watches;
    uint32_t *by_last;
    struct min_tree firsts; /* along `by_last`, of the watches that have not fired */
    uint32_t *ending_from;  /* by point: the first place in `by_last` that does not end before it */
};

struct peel {
    const struct calls *calls;
    struct layout *layout;
    struct pool pool;
    struct depths depths;
    struct level_watch levels[2];
    VECTOR(struct need) needs;
    uint32_t *unmet; /* by item */
    uint32_t ready;  /* the precedence fills from its end, and from here on holds the items with no unmet need */
};

static bool watch(struct peel *peel, unsigned depth, struct span span)
{
    return span.first > span.last ||
           PUSH(&peel->pool, peel->levels[depth].watches, (struct watch){span, (uint32_t)peel->needs.count - 1});
}

static bool add_need(struct peel *peel, uint32_t item, uint32_t look, struct span span)
{
    peel->unmet[item]++;
    return PUSH(&peel->pool, peel->needs, (struct need){item, look, false}) && watch(peel, 0, span);
}

static bool add_needs(struct peel *peel, uint32_t number)
{
    const struct item *item = &peel->calls->items[number];
    if (!add_need(peel, number, NONE, item->in) || !add_need(peel, number, NONE, item->out))
        return false;
    for (uint32_t look = first_peek(peel->calls, number); look != NONE; look = next_look(peel->calls, look)) {
        struct span span = peek_span(peel->calls, look, item);
        struct span in_core = {later(span.first, item->in.last + 1), earlier(span.last, item->out.first - 1)};
        if (!add_need(peel, number, look, span) || !watch(peel, 1, in_core))
            return false;
    }
    return true;
}

static bool index_watches(struct peel *peel, struct level_watch *level)
{
    const struct calls *calls = peel->calls;
    uint32_t count = (uint32_t)level->watches.count;
    if (!RESERVE(&peel->pool, level->watches, (size_t)1))
        return false;
    level->by_last = glv_by_point(calls, &peel->pool, &level->watches.at->span.last, sizeof(struct watch), count);
    level->ending_from = NEW(&peel->pool, uint32_t, (size_t)calls->end + 1);
    if (!level->by_last || !level->ending_from || !min_tree_init(&level->firsts, &peel->pool, count) ||
        !glv_index_set_init(&level->points, &peel->pool, calls->end + 1, false))
        return false;
    for (uint32_t at = 0; at < count; at++)
        min_tree_leaves(&level->firsts)[at] = level->watches.at[level->by_last[at]].span.first;
    min_tree_build(&level->firsts);
    for (uint32_t point = 0, at = 0; point <= calls->end; point++) {
        while (at < count && level->watches.at[level->by_last[at]].span.last < point)
            at++;
        level->ending_from[point] = at;
    }
    return true;
}

static void fire_watches(void *context, uint32_t point, unsigned depth)
{
    struct peel *peel = context;
    struct level_watch *level = &peel->levels[depth];
    index_set_add(&level->points, point);
    uint32_t at = level->ending_from[point];
    while ((at = min_tree_find(&level->firsts, at, (uint32_t)level->watches.count, point + 1)) != NONE) {
        min_tree_set(&level->firsts, at, NONE);
        struct need *need = &peel->needs.at[level->watches.at[level->by_last[at]].need];
        if (!need->met && --peel->unmet[need->item] == 0)
            peel->layout->precedence[--peel->ready] = need->item;
        need->met = true;
    }
}

static void peel_off(struct peel *peel, uint32_t number)
{
    const struct item *item = &peel->calls->items[number];
    struct span life = {item->out.first, item->out.first};
    if (has_core(item))
        life = (struct span){glv_index_set_previous(&peel->levels[0].points, item->in.last),
                             glv_index_set_next(&peel->levels[0].points, item->out.first)};
    peel->layout->lives[number] = life;
    for (uint32_t look = first_peek(peel->calls, number); look != NONE; look = next_look(peel->calls, look)) {
        struct span span = look_span(peel->calls, look);
        uint32_t *point = &peel->layout->points[look];
        if (span.first <= life.first)
            *point = life.first;
        else if (span.last >= life.last)
            *point = life.last;
        else
            *point = glv_index_set_next(&peel->levels[1].points, later(span.first, item->in.last + 1));
    }
    if (has_core(item))
        glv_depths_lower(&peel->depths, item->in.last + 1, item->out.first);
}

static bool prepare(struct peel *peel)
{
    const struct calls *calls = peel->calls;
    peel->unmet = NEW_ZEROED(&peel->pool, uint32_t, calls->item_count);
    if (!peel->unmet)
        return false;
    for (uint32_t item = 0; item < calls->item_count; item++) {
        if (!has_core(&calls->items[item]))
            peel->layout->precedence[--peel->ready] = item;
        else if (!add_needs(peel, item))
            return false;
    }
    return index_watches(peel, &peel->levels[0]) && index_watches(peel, &peel->levels[1]) &&
           glv_depths_init(&peel->depths, &peel->pool, calls, fire_watches, peel);
}

/* Items that remain, each with a call that the others keep from any clear point: none of them can be a bottom one. */
struct knot {
    const struct peel *peel;
    uint32_t members[MAX_SUSPECTS];
    uint32_t count;
    uint32_t current;
    bool members_only;
};

static bool is_member(const struct knot *knot, uint32_t item)
{
    for (uint32_t i = 0; i < knot->count; i++)
        if (knot->members[i] == item)
            return true;
    return false;
}

static bool may_cover(const struct calls *calls, uint32_t item, const void *context)
{
    (void)calls;
    const struct knot *knot = context;
    return item != knot->current && knot->peel->unmet[item] > 0 && (!knot->members_only || is_member(knot, item));
}

/* Adds the items that cover the span to the knot and to the suspects. False if they do not fit. */
static bool tie(struct knot *knot, struct span span)
{
    const struct calls *calls = knot->peel->calls;
    for (uint32_t point = span.first; point <= span.last;) {
        uint32_t cover = NONE;
        for (int choice = 0; choice < 3 && cover == NONE; choice++) {
            knot->members_only = choice == 0;
            cover = glv_longest_core(calls, point, (struct hindrance){may_cover, knot}, choice != 1);
        }
        if (!is_member(knot, cover)) {
            if (knot->count == MAX_SUSPECTS)
                return false;
            knot->members[knot->count++] = cover;
        }
        if (!glv_blame_item(calls, cover, earlier(span.last, calls->items[cover].out.first - 1)))
            return false;
        point = calls->items[cover].out.first;
    }
    return true;
}

/* One of the item's calls that has no clear point: its push if possible, since that involves no further result. */
static bool tie_item(struct knot *knot, uint32_t number)
{
    const struct peel *peel = knot->peel;
    const struct calls *calls = peel->calls;
    const struct item *item = &calls->items[number];
    knot->current = number;
    if (glv_index_set_next(&peel->levels[0].points, item->in.first) > item->in.last)
        return tie(knot, item->in);
    for (const struct need *need = peel->needs.at; need < peel->needs.at + peel->needs.count; need++)
        if (need->item == number && !need->met && need->look != NONE)
            return glv_blame_event(calls, calls->looks.at[need->look].event) &&
                   tie(knot, peek_span(calls, need->look, item));
    return tie(knot, item->out);
}

/* Starts from the peek without a clear point that returns first. There is one: glv_stack_nest() has found the history
 * consistent but for the peeks. */
static enum outcome blame_knot(const struct peel *peel)
{
    const struct calls *calls = peel->calls;
    const struct need *first = NULL;
    for (const struct need *need = peel->needs.at; need < peel->needs.at + peel->needs.count; need++)
        if (!need->met && need->look != NONE &&
            (!first || look_span(calls, need->look).last < look_span(calls, first->look).last))
            first = need;
    if (!first)
        return OUTCOME_PASS;
    struct knot knot = {.peel = peel, .members = {first->item}, .count = 1};
    glv_blame_begin(calls, calls->looks.at[first->look].event, first->item);
    for (uint32_t i = 0; i < knot.count; i++) {
        if (!tie_item(&knot, knot.members[i])) {
            calls->attempt->blame.suspect_count = 0;
            break;
        }
    }
    return OUTCOME_REFUTED;
}

static enum outcome peel_all(struct peel *peel)
{
    const struct calls *calls = peel->calls;
    if (glv_place_empties(calls, peel->layout, &peel->levels[0].points) == OUTCOME_REFUTED)
        return OUTCOME_REFUTED;
    for (uint32_t left = calls->item_count; left > 0; left--) {
        if (left == peel->ready)
            return blame_knot(peel);
        if (!effort_spend(calls->attempt->effort, 10))
            return OUTCOME_STOPPED;
        peel_off(peel, peel->layout->precedence[left - 1]);
    }
    return OUTCOME_FOUND;
}

enum outcome glv_stack_peel(const struct calls *calls, struct layout *layout)
{
    struct peel peel = {
        .calls = calls, .layout = layout, .pool = pool_of(calls->pool->budget), .ready = calls->item_count};
    enum outcome outcome = prepare(&peel) ? peel_all(&peel) : OUTCOME_STOPPED;
    glv_pool_release(&peel.pool);
    return outcome;
}
