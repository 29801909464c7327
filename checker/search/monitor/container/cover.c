#include "search/monitor/container/cover.h"

/* The take, the peek that returns first and the peek that starts last, where they narrow the item's spans. */
static bool add_bounds_to_core(const struct container *box, uint32_t number)
{
    const struct item *item = &box->items[number];
    uint32_t returns = add_span(box, number).last, starts = item->in.first, first_return = NONE, last_start = NONE;
    if (item->take != NONE) {
        returns = MIN(returns, box->spans[item->take].last);
        starts = MAX(starts, box->spans[item->take].first);
    }
    FOR_PEEKS(look, box, number) {
        struct span span = look_span(box, look);
        first_return = span.last < returns ? box->looks.at[look].event : first_return;
        last_start = span.first > starts ? box->looks.at[look].event : last_start;
        returns = MIN(returns, span.last);
        starts = MAX(starts, span.first);
    }
    return glv_add_to_core(box->conflict, item->take) && glv_add_to_core(box->conflict, first_return) &&
           glv_add_to_core(box->conflict, last_start);
}

bool glv_conflict_of_call(const struct container *box, uint32_t culprit, uint32_t item)
{
    return start_conflict(box->conflict, culprit) && (item == NONE || add_bounds_to_core(box, item));
}

bool glv_add_item_to_core(const struct container *box, uint32_t item, uint32_t until)
{
    uint32_t from = last_seen(box, item);
    if (!add_bounds_to_core(box, item) || box->items[item].take != NONE || from > until)
        return !box->conflict->abandoned;
    for (uint32_t event = 0; event < box->object->count; event++) {
        bool could_take = (box->roles[event] == ROLE_TAKE || box->roles[event] == ROLE_EMPTY) &&
                          box->spans[event].first <= until && box->spans[event].last >= from &&
                          box->object->events[event].method == OP_TAKE;
        if (could_take && !glv_add_to_core(box->conflict, event))
            return false;
    }
    return true;
}

uint32_t glv_longest_core(const struct container *box, uint32_t point, struct item_filter filter, bool unmatched)
{
    uint32_t best = NONE, reach = point;
    for (uint32_t number = 0; number < box->item_count; number++) {
        const struct item *item = &box->items[number];
        if (item->out.first <= reach || item->in.last >= point)
            continue;
        if (!unmatched && item->take == NONE && last_seen(box, number) < item->out.first)
            continue;
        if (!filter.accepts || filter.accepts(box, number, filter.context)) {
            best = number;
            reach = item->out.first;
        }
    }
    return best;
}

bool glv_try_cover(const struct container *box, uint32_t culprit, uint32_t item, struct span span,
                   struct item_filter filter, bool unmatched)
{
    glv_conflict_of_call(box, culprit, item);
    for (uint32_t point = span.first, links = 0; point <= span.last; links++) {
        uint32_t cover = links < MAX_CORE ? glv_longest_core(box, point, filter, unmatched) : NONE;
        if (cover == NONE || !glv_add_item_to_core(box, cover, MIN(span.last, box->items[cover].out.first - 1))) {
            abandon_core(box->conflict);
            return false;
        }
        point = box->items[cover].out.first;
    }
    return true;
}

bool glv_conflict_of_cover(const struct container *box, uint32_t culprit, uint32_t item, struct span span,
                           struct item_filter filter)
{
    if (!glv_try_cover(box, culprit, item, span, filter, false))
        glv_try_cover(box, culprit, item, span, filter, true);
    return true;
}
