/* Refutes a stack whose values repeat, in O(n log n) for a bounded number of overlapping calls.
 *
 * Suppose that, of one value, more pushes lie wholly in the points from u to just before t than there are pops which
 * can take effect in the points from u to t. Then one of those copies is still there at t, whichever copies the pops
 * took, and whatever is popped at t was pushed after it. The last such u, over all values, is the barrier of t. A wild
 * removal could take any value, so u counts only if all those that start by t return before it.
 *
 * So each pop needs a push of its value, to itself, that starts before the pop returns and does not return before the
 * least barrier in the pop's span. Serving the pops by deadline, each with the push that returns first among those,
 * serves all if any way does, as in container/strays.c. */
#include "base/sort.h"
#include "search/container/blame.h"
#include "search/container/index_set.h"
#include "search/container/min_tree.h"
#include "search/stack/stack.h"

/* Of some of a value's calls, counting 1 for a push and -1 for a pop. */
struct balance {
    int32_t sum;
    int32_t peak; /* the greatest sum of a suffix, which may be empty */
};

/* A push or a pop. */
struct call {
    struct span span;
    uint32_t value;   /* its first item */
    uint32_t leaf;    /* in the value's tree; later a push's place in `sorted` */
    uint32_t event;   /* of a pop; NONE for a push */
    uint32_t barrier; /* of the pop that a push has served, or NONE */
};

/* A value's calls, pushes by first point and pops by last, are the leaves of a tree of balances. */
struct tree {
    uint32_t first; /* of its calls in `sorted` */
    uint32_t count;
    uint32_t width;
    size_t base; /* node n is balances[base + n] */
};

struct survey {
    const struct calls *calls;
    struct pool pool;
    struct call *all; /* the pushes, as items, and then the pops */
    uint32_t count;
    int64_t *keys;
    uint32_t *sorted;
    struct tree *trees; /* by value */
    struct balance *balances;
    struct min_tree latest; /* by value: `end` less its u */
    uint32_t *barriers;     /* by point */
};

static bool list_calls(struct survey *survey)
{
    const struct calls *calls = survey->calls;
    size_t count = (size_t)calls->item_count + calls->take_count;
    survey->all = NEW(&survey->pool, struct call, count);
    survey->keys = NEW(&survey->pool, int64_t, count);
    survey->sorted = NEW(&survey->pool, uint32_t, count);
    if (!survey->all || !survey->keys || !survey->sorted)
        return false;
    for (uint32_t item = 0; item < calls->item_count; item++)
        survey->all[survey->count++] =
            (struct call){add_span(calls, item), first_twin(calls, item), .event = NONE, .barrier = NONE};
    for (uint32_t event = 0; event < calls->object->count; event++)
        if (calls->roles[event] == ROLE_TAKE)
            survey->all[survey->count++] = (struct call){calls->spans[event], calls->subjects[event], .event = event};
    return true;
}

static int64_t key_of(uint32_t value, uint32_t point)
{
    return (int64_t)value << 32 | point;
}

/* Sorts the first `count` calls by their keys. */
static bool sort_calls(struct survey *survey, uint32_t count)
{
    for (uint32_t call = 0; call < count; call++)
        survey->sorted[call] = call;
    return glv_sort(survey->pool.budget, survey->sorted, count, survey->keys, sizeof *survey->keys);
}

static bool plant_trees(struct survey *survey)
{
    uint32_t values = survey->calls->item_count;
    for (uint32_t i = 0; i < survey->count; i++) {
        const struct call *call = &survey->all[i];
        survey->keys[i] = key_of(call->value, call->event == NONE ? call->span.first : call->span.last);
    }
    survey->trees = NEW_ZEROED(&survey->pool, struct tree, values);
    if (!survey->trees || !sort_calls(survey, survey->count))
        return false;
    for (uint32_t i = 0; i < survey->count; i++) {
        struct call *call = &survey->all[survey->sorted[i]];
        call->leaf = survey->trees[call->value].count++;
        survey->trees[call->value].first = i - call->leaf;
    }
    size_t nodes = 0;
    for (struct tree *tree = survey->trees; tree < survey->trees + values; tree++) {
        for (tree->width = tree->count > 0; tree->width < tree->count;)
            tree->width *= 2;
        tree->base = nodes;
        nodes += 2 * (size_t)tree->width;
    }
    survey->balances = NEW_ZEROED(&survey->pool, struct balance, nodes);
    return survey->balances && min_tree_init(&survey->latest, &survey->pool, values);
}

static void count_in(struct survey *survey, const struct call *call)
{
    const struct tree *tree = &survey->trees[call->value];
    struct balance *nodes = survey->balances + tree->base;
    size_t node = tree->width + call->leaf;
    nodes[node] = call->event == NONE ? (struct balance){1, 1} : (struct balance){-1, 0};
    while ((node /= 2) > 0) {
        struct balance left = nodes[2 * node], right = nodes[2 * node + 1];
        int32_t through = left.peak + right.sum;
        nodes[node] = (struct balance){left.sum + right.sum, through > right.peak ? through : right.peak};
    }
    uint32_t age = NONE;
    if (nodes[1].peak > 0) {
        int32_t sum = 0;
        for (node = 1; node < tree->width;) {
            node = 2 * node + 1;
            if (sum + nodes[node].peak <= 0)
                sum += nodes[node--].sum;
        }
        age = survey->calls->end - survey->all[survey->sorted[tree->first + node - tree->width]].span.first;
    }
    min_tree_set(&survey->latest, call->value, age);
}

static bool find_barriers(struct survey *survey)
{
    const struct calls *calls = survey->calls;
    uint32_t *points = NEW(&survey->pool, uint32_t, survey->count); /* from which each call counts */
    survey->barriers = NEW_ZEROED(&survey->pool, uint32_t, calls->end);
    if (!points || !survey->barriers)
        return false;
    for (uint32_t i = 0; i < survey->count; i++)
        points[i] =
            i < calls->item_count ? earlier(survey->all[i].span.last + 1, calls->end) : survey->all[i].span.first;
    const uint32_t *by_point = glv_by_point(calls, &survey->pool, points, sizeof *points, survey->count);
    if (!by_point)
        return false;
    /* Until its turn, a point holds the first u that is past the wild removals which start there. */
    for (size_t i = 0; i < calls->wilds.count; i++) {
        struct span span = calls->spans[calls->wilds.at[i]];
        survey->barriers[span.first] = later(survey->barriers[span.first], span.last + 1);
    }
    for (uint32_t point = 0, next = 0, tame = 0; point < calls->end; point++) {
        for (; next < survey->count && points[by_point[next]] == point; next++)
            count_in(survey, &survey->all[by_point[next]]);
        tame = later(tame, survey->barriers[point]);
        uint32_t barrier = calls->end - earlier(survey->latest.nodes[1], calls->end);
        survey->barriers[point] = barrier >= tame ? barrier : 0;
    }
    return true;
}

static uint32_t barrier_of(const struct survey *survey, const struct call *pop)
{
    uint32_t barrier = NONE;
    for (uint32_t point = pop->span.first; point <= pop->span.last; point++)
        barrier = earlier(barrier, survey->barriers[point]);
    return barrier;
}

/* Among the pushes, sorted by value and last point. */
static uint32_t first_place_from(const struct survey *survey, int64_t key)
{
    uint32_t low = 0, high = survey->calls->item_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (survey->keys[survey->sorted[middle]] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The pushes that the pop could have went to other pops, and so did those that these could have. Their barriers rest
 * only on the removals between the least of them and the pop's return. */
static enum outcome blame_stretch(const struct survey *survey, const struct call *pop, uint32_t barrier)
{
    const struct calls *calls = survey->calls;
    for (uint32_t place = first_place_from(survey, key_of(pop->value, NONE));
         place-- > 0 && survey->keys[survey->sorted[place]] >= key_of(pop->value, barrier);)
        barrier = earlier(barrier, survey->all[survey->sorted[place]].barrier);
    glv_blame_begin(calls, pop->event, NONE);
    for (uint32_t event = 0; event < calls->object->count; event++) {
        bool removes = calls->object->events[event].method == OP_TAKE && calls->roles[event] != ROLE_WILD;
        if (removes && calls->spans[event].last >= barrier && calls->spans[event].first <= pop->span.last &&
            !glv_blame_event(calls, event))
            break;
    }
    return OUTCOME_REFUTED;
}

static enum outcome serve_pops(struct survey *survey)
{
    const struct calls *calls = survey->calls;
    struct call *pushes = survey->all, *pops = pushes + calls->item_count;
    struct index_set open;
    for (uint32_t item = 0; item < calls->item_count; item++)
        survey->keys[item] = key_of(pushes[item].value, pushes[item].span.last);
    const uint32_t *by_last = glv_by_point(calls, &survey->pool, &pops->span.last, sizeof *pops, calls->take_count);
    if (!by_last || !sort_calls(survey, calls->item_count) ||
        !glv_index_set_init(&open, &survey->pool, calls->item_count, false))
        return OUTCOME_STOPPED;
    for (uint32_t place = 0; place < calls->item_count; place++)
        pushes[survey->sorted[place]].leaf = place;
    for (uint32_t i = 0, started = 0; i < calls->take_count; i++) {
        const struct call *pop = &pops[by_last[i]];
        if (!effort_spend(calls->attempt->effort, 1 + (pop->span.last - pop->span.first) / 32))
            return OUTCOME_STOPPED;
        for (; started < calls->item_count && pushes[started].span.first <= pop->span.last; started++)
            index_set_add(&open, pushes[started].leaf);
        uint32_t barrier = barrier_of(survey, pop);
        uint32_t place = glv_index_set_next(&open, first_place_from(survey, key_of(pop->value, barrier)));
        if (place == NONE || pushes[survey->sorted[place]].value != pop->value)
            return blame_stretch(survey, pop, barrier);
        pushes[survey->sorted[place]].barrier = barrier;
        index_set_remove(&open, place);
    }
    return OUTCOME_FOUND;
}

enum outcome glv_check_barriers(const struct calls *calls)
{
    if (calls->take_count == 0)
        return OUTCOME_FOUND;
    struct survey survey = {calls, .pool = pool_of(calls->pool->budget)};
    bool ready = effort_spend(calls->attempt->effort, 2 * (uint64_t)calls->object->count) && list_calls(&survey) &&
                 plant_trees(&survey) && find_barriers(&survey);
    enum outcome outcome = ready ? serve_pops(&survey) : OUTCOME_STOPPED;
    glv_pool_release(&survey.pool);
    return outcome;
}

uint32_t *glv_pop_barriers(const struct calls *calls)
{
    struct survey survey = {calls, .pool = pool_of(calls->pool->budget)};
    uint32_t *barriers = NEW_ZEROED(calls->pool, uint32_t, calls->object->count);
    bool ready = barriers && list_calls(&survey) && plant_trees(&survey) && find_barriers(&survey);
    for (uint32_t i = calls->item_count; ready && i < survey.count; i++)
        barriers[survey.all[i].event] = barrier_of(&survey, &survey.all[i]);
    glv_pool_release(&survey.pool);
    return ready ? barriers : NULL;
}
