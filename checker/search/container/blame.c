/* Every refutation by a monitor says that some items are surely there throughout some span. That stays true when other
 * results are forgotten, as long as those that fix these items' cores are kept. */
#include "search/container/blame.h"

enum outcome glv_blame_pair(const struct calls *calls, uint32_t culprit, uint32_t other)
{
    glv_blame_begin(calls, culprit, NONE);
    if (other != NONE)
        glv_blame_event(calls, other);
    return OUTCOME_REFUTED;
}

bool glv_blame_event(const struct calls *calls, uint32_t event)
{
    return add_suspect(&calls->attempt->blame, event);
}

/* The take, the peek that returns first and the peek that starts last, where they narrow the item's spans. */
static bool blame_bounds(const struct calls *calls, uint32_t number)
{
    const struct item *item = &calls->items[number];
    uint32_t returns = add_span(calls, number).last, starts = item->in.first;
    if (item->take != NONE) {
        returns = earlier(returns, calls->spans[item->take].last);
        starts = later(starts, calls->spans[item->take].first);
    }
    uint32_t bounds[] = {item->take, NONE, NONE};
    for (uint32_t look = first_peek(calls, number); look != NONE; look = next_look(calls, look)) {
        struct span span = look_span(calls, look);
        bounds[1] = span.last < returns ? calls->looks.at[look].event : bounds[1];
        bounds[2] = span.first > starts ? calls->looks.at[look].event : bounds[2];
        returns = earlier(returns, span.last);
        starts = later(starts, span.first);
    }
    for (size_t i = 0; i < sizeof bounds / sizeof *bounds; i++)
        if (bounds[i] != NONE && !glv_blame_event(calls, bounds[i]))
            return false;
    return true;
}

void glv_blame_begin(const struct calls *calls, uint32_t culprit, uint32_t item)
{
    calls->attempt->blame = (struct blame){.culprit = culprit, .suspects = {culprit}, .suspect_count = 1};
    if (item != NONE)
        blame_bounds(calls, item);
}

bool glv_blame_item(const struct calls *calls, uint32_t item, uint32_t until)
{
    if (!blame_bounds(calls, item))
        return false;
    uint32_t from = last_seen(calls, item);
    if (calls->items[item].take != NONE || from > until)
        return true;
    for (uint32_t event = 0; event < calls->object->count; event++) {
        if (calls->roles[event] != ROLE_TAKE && calls->roles[event] != ROLE_EMPTY)
            continue;
        bool could_take = calls->spans[event].first <= until && calls->spans[event].last >= from &&
                          calls->object->events[event].method == OP_TAKE;
        if (could_take && !glv_blame_event(calls, event))
            return false;
    }
    return true;
}

uint32_t glv_longest_core(const struct calls *calls, uint32_t point, struct hindrance hindrance, bool strays)
{
    uint32_t best = NONE, reach = point;
    for (uint32_t number = 0; number < calls->item_count; number++) {
        const struct item *item = &calls->items[number];
        if (item->out.first <= reach || item->in.last >= point)
            continue;
        if (!strays && item->take == NONE && last_seen(calls, number) < item->out.first)
            continue;
        if (!hindrance.applies || hindrance.applies(calls, number, hindrance.context)) {
            best = number;
            reach = item->out.first;
        }
    }
    return best;
}

bool glv_blame_cover(const struct calls *calls, uint32_t culprit, uint32_t item, struct span span,
                     struct hindrance hindrance, bool strays)
{
    glv_blame_begin(calls, culprit, item);
    for (uint32_t point = span.first, links = 0; point <= span.last; links++) {
        uint32_t cover = links < MAX_SUSPECTS ? glv_longest_core(calls, point, hindrance, strays) : NONE;
        if (cover == NONE || !glv_blame_item(calls, cover, earlier(span.last, calls->items[cover].out.first - 1))) {
            calls->attempt->blame.suspect_count = 0;
            return false;
        }
        point = calls->items[cover].out.first;
    }
    return true;
}

enum outcome glv_blame_hindered(const struct calls *calls, uint32_t culprit, uint32_t item, struct span span,
                                struct hindrance hindrance)
{
    if (!glv_blame_cover(calls, culprit, item, span, hindrance, false))
        glv_blame_cover(calls, culprit, item, span, hindrance, true);
    return OUTCOME_REFUTED;
}
