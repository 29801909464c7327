/* Makes and undoes the general search's moves.
 *
 * Greedy. A pure action is taken as soon as it is open and fits: any order that takes it later stays valid with it
 * moved here, since it changes no state in either place. The other reductions are argued in moves.c and core/memo.h. */
#include "search/exact/general/general.h"

#include "search/exact/exact.h"

static void take(struct general *general, uint32_t move)
{
    uint32_t action = move & ~DROP, required = general->folded->required;
    const struct action_info *info = &general->infos[action];
    APPEND(general->arena, general->trail, move);
    glv_frontier_take(&general->frontier, action);
    if (info->gives != NONE)
        general->tags[info->gives].given++;
    if (info->supply != NONE) {
        uint32_t *needer = &general->tags[info->needs].needer;
        while (*needer != NONE && general->frontier.taken[*needer])
            *needer = general->infos[*needer].next_needer;
    }
    if (action >= required)
        general->classes.at[general->class_of[action - required]].next = general->next_alike[action - required];
}

static void undo_to(struct general *general, size_t length)
{
    while (general->trail.count > length) {
        uint32_t action = general->trail.at[--general->trail.count] & ~DROP;
        const struct action_info *info = &general->infos[action];
        glv_frontier_undo(&general->frontier, action);
        if (info->gives != NONE)
            general->tags[info->gives].given--;
        if (info->supply != NONE && action < general->tags[info->needs].needer)
            general->tags[info->needs].needer = action;
        if (action >= general->folded->required)
            general->classes.at[general->class_of[action - general->folded->required]].next = action;
    }
}

static bool fits(const struct general *general, uint32_t number, word *state)
{
    const struct action *action = &general->folded->actions[number];
    bool merged = action->merged_by != NONE && general->frontier.taken[action->merged_by];
    return glv_perform(general->folded, action, merged, state) == NONE;
}

static void take_pure_actions(struct general *general, word state)
{
    const struct frontier *frontier = &general->frontier;
    uint64_t visit = ++general->visit;
    bool by_tag = general->folded->space->tag_is_state;
    for (uint32_t i = 0; i < frontier->open_count; i++) {
        uint32_t action = frontier->open[i];
        if (!general->infos[action].pure || general->seen_at[action] == visit)
            continue;
        general->seen_at[action] = visit;
        if (by_tag && general->infos[action].needs != NONE && general->folded->actions[action].effect.needed != state)
            continue;
        word after = state;
        if (fits(general, action, &after)) {
            take(general, action);
            i--; /* whatever it has opened has a higher number */
        }
        spend(general->problem->search, 1 + frontier->open_count / 32);
    }
}

static struct memo_key key_of(const struct dfs_node *base)
{
    const struct general_node *node = (const void *)base;
    return (struct memo_key){node->state, {node->hidden_below, !node->must_notice}, base->budget};
}

static void push(struct general *general, struct general_node node)
{
    int64_t deadline = frontier_deadline(&general->frontier);
    node.dfs = (struct dfs_node){(uint32_t)general->trail.count, general->frontier.target, node.dfs.budget, false};
    node.moves_from = (uint32_t)general->moves.count;
    node.option = 0;
    BISECT(node.classes_left, 0, general->classes.count, general->classes.at[node.classes_left].stime <= deadline);
    glv_list_moves(general, &node);
    *(struct general_node *)dfs_push(&general->dfs) = node;
}

/* A configuration is remembered when it has failed, so a search that never backtracks stores nothing. */
static void enter(struct general *general, struct general_node node, const struct general_node *from)
{
    size_t trail = general->trail.count;
    take_pure_actions(general, node.state);
    if (general->frontier.target == general->frontier.required) {
        general->dfs.status = DFS_AT_GOAL;
        return;
    }
    uint32_t doomed = glv_find_doomed(general, node.state);
    uint32_t starved = doomed == NONE && from ? glv_find_starved(general, from, node.state) : NONE;
    if (dfs_gets_further(&general->dfs, &node.dfs.budget)) {
        general->doomed = doomed;
        general->state_there = node.state;
    }
    if (general->doomed == NONE && general->frontier.target == general->dfs.policy.furthest)
        general->doomed = starved;
    if (doomed != NONE || starved != NONE)
        return;
    node.must_notice &= general->trail.count == trail;
    node.hidden_below = glv_tighten_hidden(general, node.hidden_below);
    struct memo_key key = key_of(&node.dfs);
    if (!glv_has_failed_before(&general->dfs, &key))
        push(general, node);
}

/* Performs the node's move. If that has options, it takes the next, and notes whether there may be more. */
static bool perform(const struct general *general, struct general_node *node, word *state)
{
    struct space *space = general->folded->space;
    if (node->move & DROP)
        return true;
    if (!general->folded->actions[node->move].has_options)
        return fits(general, node->move, state);
    atom choice;
    bool exists = space->choose(space, state, event_of(general->folded, node->move), node->option, &choice);
    node->option = exists ? node->option + 1 : 0;
    return exists;
}

/* Whether the pending actions just taken have led back to where they started. No witness with the fewest pending
 * actions does that. */
static bool comes_full_circle(const struct general *general, const struct general_node *next)
{
    size_t trail = general->trail.count;
    for (size_t i = general->dfs.depth; i-- > 0; trail--) {
        const struct general_node *node = (const struct general_node *)general->dfs.nodes + i;
        if (node->dfs.trail != trail || (node->move & ~DROP) < general->folded->required)
            return false;
        if (node->state == next->state)
            return glv_tighten_hidden(general, next->hidden_below) == node->hidden_below;
    }
    return false;
}

static void try_move(struct general *general, struct general_node *node)
{
    struct general_node next = {
        .state = node->state, .hidden_below = node->hidden_below, .tag = node->tag, .dfs.budget = node->dfs.budget};
    if (!perform(general, node, &next.state))
        return;
    if (!(node->move & DROP)) {
        const struct space *space = general->folded->space;
        const struct action_info *info = &general->infos[node->move];
        bool pending = node->move >= general->folded->required;
        next.hidden_below = info->blind ? general->frontier.started : next.hidden_below;
        next.must_notice = pending || (info->hideable && node->move != general->frontier.target);
        next.dfs.budget -= pending && next.dfs.budget != ANY_BUDGET;
        next.tag = info->gives == NONE ? next.tag : info->gives;
        bool dead = !info->blind && space->is_dead && is_enabled(general->problem, TECHNIQUE_LAZY_WRITES) &&
                    space->is_dead(next.state);
        if ((next.must_notice && dead) || (pending && comes_full_circle(general, &next)))
            return;
    }
    take(general, node->move);
    enter(general, next, node);
}

static void enter_first(void *client)
{
    struct general *general = client;
    enter(general, (struct general_node){.state = general->folded->initial, .tag = NONE}, NULL);
}

static bool try_next(void *client, struct dfs_node *top)
{
    struct general *general = client;
    struct general_node *node = (void *)top;
    undo_to(general, top->trail);
    dfs_pay_visit(&general->dfs);
    if (!node->option)
        node->move = general->moves.count > node->moves_from ? general->moves.at[--general->moves.count]
                                                             : glv_next_pending(general, node);
    if (node->move == NONE)
        return false;
    try_move(general, node);
    return true;
}

static void reopen(void *client, const struct dfs_node *popped)
{
    struct general *general = client;
    const struct general_node *node = (const void *)popped;
    undo_to(general, popped->trail);
    general->moves.count = node->moves_from;
    push(general, *node);
}

static uint32_t obstacle(const void *client)
{
    const struct general *general = client;
    uint32_t number = general->doomed != NONE ? general->doomed : general->dfs.policy.furthest;
    word state = general->state_there;
    uint32_t misfit = glv_perform(general->folded, &general->folded->actions[number], false, &state);
    return misfit != NONE ? misfit : general->folded->actions[number].event;
}

static void list_choices(const struct general *general, struct order *order)
{
    struct space *space = general->folded->space;
    for (size_t i = 0; space->choose && i < general->dfs.depth; i++) {
        const struct general_node *node = (const struct general_node *)general->dfs.nodes + i;
        if (!node->option)
            continue;
        struct choice choice = {.event = general->folded->actions[node->move].event};
        word state = node->state;
        space->choose(space, &state, event_of(general->folded, node->move), node->option - 1, &choice.result);
        if (choice.result != ONLY_WAY)
            APPEND(general->problem->arena, order->choices, choice);
    }
}

static bool write_order(const void *client, struct order *order)
{
    const struct general *general = client;
    glv_order_moves(general->folded, general->trail.at, (uint32_t)general->trail.count, order);
    list_choices(general, order);
    return true;
}

const struct dfs_client glv_general_client = {
    sizeof(struct general_node), enter_first, try_next, reopen, key_of, obstacle, write_order,
};

enum outcome glv_general_search(struct problem *problem, struct order *order, struct conflict *conflict)
{
    SCRATCH(scratch, problem->search);
    struct folded folded;
    if (glv_fold(&folded, problem->timed, problem->level, &scratch, conflict)) /* the times still suggest an order */
        return OUTCOME_REFUTED;
    struct general general = {problem, &scratch, .folded = &folded};
    glv_prepare_general(&general);
    return glv_dfs_decide(&general.dfs, order, conflict);
}
