/* The order's part of a formula: real time, sessions, and symmetry. */
#include "search/exact/clauses/formula.h"

_Static_assert(CLAUSES_MOST_ACTIONS + 2 <= UINT16_MAX && CLAUSES_MOST_STATES <= UINT16_MAX,
               "nodes and states are numbered in 16 bits");

static const struct interval *interval_of(const struct formula *formula, uint32_t node)
{
    return &formula->folded->intervals[formula->actions.at[node]];
}

void glv_list_started(struct formula *formula, uint32_t from)
{
    const struct folded *folded = formula->folded;
    int64_t deadline = folded->intervals[formula->last].deadline;
    uint32_t action = from;
    for (uint32_t left = formula->frontier->started_by[formula->last] - from; left; action++) {
        if (folded->intervals[action].stime <= deadline) {
            APPEND(formula->arena, formula->actions, action);
            left--;
        }
    }
    spend(formula->arena->search, (action - from) / 8);
    for (action = folded->required; action < folded->total && folded->intervals[action].stime <= deadline; action++)
        APPEND(formula->arena, formula->actions, action);
    spend(formula->arena->search, formula->actions.count / 4);
}

static void order_with_markers(struct formula *formula, uint32_t node)
{
    struct ordering *ordering = &formula->ordering;
    uint32_t action = formula->actions.at[node];
    (may_precede_start(formula, action) ? glv_open_pair : glv_fix_pair)(ordering, formula->start, node);
    if (action <= formula->last)
        glv_fix_pair(ordering, node, formula->end);
    else
        glv_open_pair(ordering, formula->end, node);
}

/* Nodes ascend by deadline, so real time can only put the lower first. The solver decides pairs as they are made. */
static void order_by_time(struct formula *formula)
{
    glv_fix_pair(&formula->ordering, formula->start, formula->end);
    for (uint32_t node = 0; node < formula->start; node++)
        order_with_markers(formula, node);
    for (uint32_t first = 0; first < formula->start; first++) {
        int64_t deadline = interval_of(formula, first)->deadline;
        for (uint32_t second = first + 1; second < formula->start; second++) {
            if (deadline < interval_of(formula, second)->stime)
                glv_fix_pair(&formula->ordering, first, second);
            else
                glv_open_pair(&formula->ordering, first, second);
        }
    }
}

/* Symmetry. Of two actions that do the same, one may be put first if whatever must precede it must precede the other,
 * and whatever must follow the other must follow it: an execution that has them the other way round stays one when they
 * are exchanged. Each such exchange brings the order closer to that of the nodes, so all hold at once in the end. An
 * action's `after` returns no later than the action starts. */
static bool may_go_first(const struct formula *formula, uint32_t first, uint32_t second, const bool *followed)
{
    const struct interval *a = interval_of(formula, first), *b = interval_of(formula, second);
    return formula->classes[first] == formula->classes[second] &&
           (!formula->ignored || formula->ignored[first] == formula->ignored[second]) &&
           (a->stime < b->stime || (a->stime == b->stime && a->after == NONE)) &&
           (a->deadline < b->deadline || !followed[second]);
}

static void order_by_sessions_and_symmetry(struct formula *formula)
{
    struct ordering *ordering = &formula->ordering;
    bool *followed = ALLOC_ZEROED(formula->arena, bool, formula->start);
    for (uint32_t node = 0; node < formula->start; node++) {
        uint32_t after = interval_of(formula, node)->after, before;
        BISECT(before, 0, node, formula->actions.at[before] < after);
        if (before < node && formula->actions.at[before] == after) {
            followed[before] = true;
            ADD_CLAUSE(&ordering->sat, comes_before(ordering, before, node));
        }
    }
    for (uint32_t second = 0; second < formula->start; second++) {
        for (uint32_t first = formula->classes[second]; first < second; first++) {
            if (may_go_first(formula, first, second, followed))
                ADD_CLAUSE(&ordering->sat, comes_before(ordering, first, second));
        }
    }
}

bool glv_encode(struct formula *formula)
{
    if (formula->actions.count > CLAUSES_MOST_ACTIONS)
        return false;
    formula->start = (uint32_t)formula->actions.count;
    formula->end = formula->start + 1;
    formula->classes = ALLOC(formula->arena, uint32_t, formula->start);
    struct table classes = {0};
    for (uint32_t node = 0; node < formula->start; node++) {
        uint32_t first = glv_first_alike(formula->folded, formula->actions.at[node], &classes, formula->arena);
        BISECT(formula->classes[node], 0, node, formula->actions.at[formula->classes[node]] < first);
    }
    glv_ordering_init(&formula->ordering, formula->arena, formula->end + 1);
    order_by_time(formula);
    order_by_sessions_and_symmetry(formula);
    return formula->folded->space->held ? glv_encode_keys(formula) : glv_encode_states(formula);
}

void glv_begin_demand(struct formula *formula, uint32_t node)
{
    formula->clause.count = 0;
    APPEND(formula->arena, formula->clause, formula->ignored && formula->ignored[node] ? ALWAYS : NEVER);
    APPEND(formula->arena, formula->clause, comes_before(&formula->ordering, node, formula->start));
    APPEND(formula->arena, formula->clause, comes_before(&formula->ordering, formula->end, node));
}

void glv_end_demand(struct formula *formula)
{
    glv_add_clause(&formula->ordering.sat, formula->clause.at, formula->clause.count);
}

/* A writer cannot be the last if another lies between it and the node in real time. */
void glv_possible_suppliers(const struct formula *formula, uint32_t node, const uint64_t *writers, uint64_t *suppliers)
{
    const struct ordering *ordering = &formula->ordering;
    uint32_t latest = NONE; /* to start, of the writers that certainly precede the node */
    FOR_NODES(writer, formula, writers)
    {
        if (writer != node && comes_before(ordering, writer, node) == ALWAYS &&
            (latest == NONE || interval_of(formula, writer)->stime > interval_of(formula, latest)->stime))
            latest = writer;
    }
    memset(suppliers, 0, ordering->words * sizeof *suppliers);
    FOR_NODES(writer, formula, writers)
    {
        bool overwritten = latest != NONE && latest != writer && comes_before(ordering, writer, latest) == ALWAYS;
        if (writer != node && !overwritten && !is_true(&ordering->sat, comes_before(ordering, node, writer)))
            add_node(suppliers, writer);
    }
    if (latest == NONE || comes_before(ordering, formula->start, latest) != ALWAYS)
        add_node(suppliers, formula->start);
    spend(formula->arena->search, 4 + formula->start / 8);
}

literal glv_supply(struct formula *formula, uint32_t supplier, uint32_t node, const uint64_t *threats)
{
    literal link = glv_new_link(&formula->ordering, supplier, node, threats);
    ADD_CLAUSE(&formula->ordering.sat, negated(link), comes_before(&formula->ordering, formula->start, supplier));
    return link;
}
