/* Which actions are worth trying next, and in what order.
 *
 * Symmetry. Of two open actions that do the same, take the one with the earlier deadline: an order that takes the
 * other first stays valid when the two trade places, unless the other has followers in its session.
 * If the earlier one is hidden in that order (see below), the other must be hidden in its place. That holds for two
 * that are blind and hideable, since taking one hides the other; no other hidden action stands in for one.
 *
 * Lazy writes. An action directly followed by a blind one has no effect. If it is pending it can be left out. If it
 * always fits, and is not the target, it can be left open, and dropped when its deadline comes: it is then "hidden",
 * and goes into the witness just before the latest blind action, provided that it was open then. So a pending action,
 * or a hideable one that is not the target, is taken only for a later one to notice it: not before a blind action or a
 * drop, nor into a state that nothing waits for or that is dead.
 *
 * Lookahead. An action that needs a tag is doomed once the state is out of its reach and all that give the tag
 * by its deadline have been taken. */
#include "search/exact/general/general.h"

static bool is_doomed(const struct general *general, uint32_t action, word state)
{
    const struct action_info *info = &general->infos[action];
    const struct space *space = general->folded->space;
    return info->supply != NONE && general->tags[info->needs].given >= info->supply &&
           space->out_of_reach(space, state, event_of(general->folded, action));
}

uint32_t glv_find_doomed(const struct general *general, word state)
{
    const struct frontier *frontier = &general->frontier;
    if (!general->tag_count)
        return NONE;
    for (uint32_t i = 0; i < frontier->open_count; i++) {
        if (is_doomed(general, frontier->open[i], state))
            return frontier->open[i];
    }
    uint32_t end = frontier->started + GENERAL_LOOKAHEAD + frontier->open_count;
    for (uint32_t rank = frontier->started; rank < end && rank < frontier->required; rank++) {
        if (is_doomed(general, frontier->by_start[rank], state))
            return frontier->by_start[rank];
    }
    return NONE;
}

uint32_t glv_find_starved(const struct general *general, const struct general_node *from, word state)
{
    uint32_t tag = from->move & DROP ? general->infos[from->move & ~DROP].gives : from->tag;
    uint32_t needer = tag == NONE ? NONE : general->tags[tag].needer;
    return needer != NONE && is_doomed(general, needer, state) ? needer : NONE;
}

uint32_t glv_tighten_hidden(const struct general *general, uint32_t hidden_below)
{
    uint32_t least = 0;
    for (uint32_t i = 0; hidden_below && i < general->frontier.open_count; i++) {
        uint32_t rank = general->frontier.start_rank[general->frontier.open[i]];
        if (general->infos[general->frontier.open[i]].hideable && rank < hidden_below && rank >= least)
            least = rank + 1;
    }
    return least;
}

/* Starts a visit, and notes which states the open actions wait for. False if one may depend on the state otherwise. */
static bool note_wants(struct general *general)
{
    general->visit++;
    bool known = general->folded->space->tag_is_state && is_enabled(general->problem, TECHNIQUE_LAZY_WRITES);
    for (uint32_t i = general->frontier.open_count; general->tag_count && i-- > 0;) {
        const struct action_info *info = &general->infos[general->frontier.open[i]];
        if (info->needs != NONE) {
            general->tags[info->needs].wanted_at = general->visit;
            general->tags[info->needs].wanted_by = general->frontier.open[i];
        }
        known &= info->needs != NONE || info->blind;
    }
    return known;
}

static bool goes_unnoticed(const struct general *general, uint32_t action)
{
    uint32_t gives = general->infos[action].gives;
    return gives != NONE && general->tags[gives].wanted_at != general->visit && !general->tags[gives].awaited;
}

static bool may_drop(const struct general *general, const struct general_node *node, uint32_t action)
{
    return general->infos[action].hideable && general->frontier.start_rank[action] < node->hidden_below;
}

static bool is_wanted(const struct general *general, uint32_t action)
{
    uint32_t gives = general->infos[action].gives;
    return general->folded->space->tag_is_state && gives != NONE && general->tags[gives].wanted_at == general->visit;
}

/* Lower is tried sooner. An action is as urgent as the first deadline that it helps to meet. */
static uint32_t urgency(const struct general *general, const struct general_node *node, uint32_t action)
{
    uint32_t target = general->frontier.target;
    uint32_t serves = is_wanted(general, action) ? general->tags[general->infos[action].gives].wanted_by : action;
    if (serves > action && !may_drop(general, node, action))
        serves = action;
    uint32_t delay = MIN(serves - target, 1U << 20);
    if (general->dfs.policy.noise)
        delay += (uint32_t)(hash_more(general->dfs.policy.noise + general->visit, action) %
                            (1 + (general->frontier.open_count << (general->dfs.policy.noise & 1))));
    if (!general->folded->space->tag_is_state)
        return 4 * delay + 2;
    /* One that waits for the present state loses its chance when the state changes. */
    if (general->infos[action].needs != NONE && delay < 2 * general->frontier.open_count)
        return delay;
    return (1U << 22) + 4 * delay + 2;
}

static bool is_worth_trying(struct general *general, const struct general_node *node, uint32_t action, bool wants_known)
{
    const struct action_info *info = &general->infos[action];
    if (info->pure || (info->blind && node->must_notice))
        return false;
    if (general->seen_at[info->class] == general->visit && !has_followers(&general->frontier, action))
        return false;
    if (info->blind || !may_drop(general, node, action))
        general->seen_at[info->class] = general->visit;
    if (info->needs != NONE && general->folded->space->tag_is_state)
        return general->folded->actions[action].effect.needed == node->state;
    return !(wants_known && info->hideable && action != general->frontier.target && goes_unnoticed(general, action));
}

/* Whether a pending action could be taken now, and fit. */
static bool is_at_hand(const struct general *general, const struct general_node *node, uint32_t action)
{
    if (action == NONE || general->frontier.taken[action])
        return false;
    const struct interval *interval = &general->folded->intervals[action];
    const struct action_info *info = &general->infos[action];
    return interval->stime <= frontier_deadline(&general->frontier) &&
           (interval->after == NONE || general->frontier.taken[interval->after]) &&
           !(info->blind && node->must_notice) &&
           (info->needs == NONE || general->folded->actions[action].effect.needed == node->state);
}

void glv_list_moves(struct general *general, const struct general_node *node)
{
    const struct frontier *frontier = &general->frontier;
    size_t most = (size_t)frontier->open_count + 1;
    MAKE_ROOM(general->arena, general->ranked, most);
    MAKE_ROOM(general->arena, general->moves, general->moves.count + most);
    bool wants_known = note_wants(general);
    size_t count = 0;
    for (uint32_t i = 0; i < frontier->open_count; i++) {
        if (is_worth_trying(general, node, frontier->open[i], wants_known))
            general->ranked.at[count++] = (uint64_t)urgency(general, node, frontier->open[i]) << 32 | frontier->open[i];
    }
    if (!node->must_notice && may_drop(general, node, frontier->target)) {
        uint64_t rank = is_wanted(general, frontier->target) ? urgency(general, node, frontier->target) + 1 : 0;
        general->ranked.at[count++] = rank << 32 | DROP | frontier->target;
    }
    glv_sort_descending(general->ranked.at, count);
    for (size_t i = 0; i < count; i++)
        general->moves.at[general->moves.count++] = (uint32_t)general->ranked.at[i];
}

static bool has_open_equal(const struct general *general, uint32_t action)
{
    bool found = false;
    for (uint32_t i = 0; !found && i < general->frontier.open_count; i++)
        found = general->infos[general->frontier.open[i]].class == general->infos[action].class;
    return found;
}

/* The latest come first: a call that timed out mostly took effect soon, if at all. */
uint32_t glv_next_pending(struct general *general, struct general_node *node)
{
    if (!node->classes_left)
        return NONE;
    bool wants_known = note_wants(general);
    while (node->classes_left) {
        uint32_t action = general->classes.at[--node->classes_left].next;
        spend(general->problem->search, node->classes_left % 4 == 0);
        if (!is_at_hand(general, node, action) || (wants_known && goes_unnoticed(general, action)) ||
            has_open_equal(general, action))
            continue;
        if (node->dfs.budget)
            return action;
        node->dfs.soft = true;
        node->classes_left = 0;
    }
    return NONE;
}
