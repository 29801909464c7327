/* Results, for any model that has few states within a stretch. The states are listed, with what each class of actions
 * does to each. An action that does not fit in all of them demands that it finds one in which it does. That must be
 * what its supplier, the last update before it, leaves; which in turn demands something of what the supplier finds,
 * unless it is blind. So literals are made backwards from the results, and only for states that some result needs. */
#include "search/exact/clauses/formula.h"

/* State 0 is the start's. If that is not known it stands for any state: every action fits in it, and leaves it unless
 * the action's effect tells the state after it. */
struct transition {
    uint16_t from;
    uint16_t to;
    uint32_t next; /* of its class, with the same `to` */
};

struct finding {
    uint32_t node;
    uint32_t state;
    literal holds;
};

struct state_encoding {
    struct formula *formula;
    VECTOR(word) states;
    struct table numbers;
    uint32_t unread; /* the number of the states that no result of the stretch can come from, or NONE */
    VECTOR(struct transition) transitions;
    struct table arrivals; /* by class and `to`: the first transition */
    uint32_t *fitting;     /* by class: in how many states it fits */

    uint64_t *writers;
    uint64_t **suppliers;            /* by node; NULL until it demands something */
    VECTOR(struct finding) findings; /* "the node finds this state" */
    struct table finds, leaves;      /* the literals, by node and state */
    literal *links;                  /* by node and supplier; ALWAYS until it is made */
    literals inner;                  /* scratch */
};

static uint64_t pair_key(uint32_t first, uint32_t second)
{
    return (uint64_t)first << 32 | second;
}

/* In a space with dead states, a state that every result of the stretch is out of reach from is as good as dead. */
static bool is_unread(const struct formula *formula, word state)
{
    const struct space *space = formula->folded->space;
    for (uint32_t node = 0; space->is_dead && !space->is_dead(state) && node < formula->start; node++) {
        const struct action *action = action_of(formula, node);
        for (uint32_t at = action->event; formula->classes[node] == node && at < action->reads_end; at++) {
            spend(formula->arena->search, 1);
            const struct event *event = &space->object->events[at];
            if (is_checked(event) && !space->out_of_reach(space, state, event))
                return false;
        }
    }
    return space->is_dead != NULL;
}

static uint32_t number_of(struct state_encoding *encoding, word state)
{
    struct arena *arena = encoding->formula->arena;
    uint32_t *number = table_slot(arena, &encoding->numbers, state);
    if (*number != NONE)
        return *number;
    bool unread = is_unread(encoding->formula, state);
    if (unread && encoding->unread != NONE)
        return *number = encoding->unread;
    *number = (uint32_t)encoding->states.count;
    encoding->unread = unread ? *number : encoding->unread;
    APPEND(arena, encoding->states, state);
    return *number;
}

/* Only one call, and not a merge of several. */
static bool is_blind_call(const struct formula *formula, uint32_t node)
{
    return action_of(formula, node)->effect.blind && is_simple(formula->folded, formula->actions.at[node]);
}

/* NONE if it does not fit. */
static uint32_t state_after(struct state_encoding *encoding, uint32_t node, uint32_t from)
{
    const struct formula *formula = encoding->formula;
    const struct action *action = action_of(formula, node);
    word state = encoding->states.at[from];
    spend(formula->arena->search, 2);
    if (from == 0 && !has_known_start(formula) && !is_blind_call(formula, node))
        return formula->folded->space->tag_is_state && action->effect.needs && action->effect.gives
                   ? number_of(encoding, action->effect.given)
                   : 0;
    if (glv_perform(formula->folded, action, false, &state) != NONE)
        return NONE;
    return action->effect.pure ? from : number_of(encoding, state);
}

static bool list_transitions(struct state_encoding *encoding)
{
    const struct formula *formula = encoding->formula;
    if (has_known_start(formula))
        number_of(encoding, formula->state);
    else
        APPEND(formula->arena, encoding->states, formula->folded->initial);
    for (uint32_t from = 0; from < encoding->states.count; from++) {
        for (uint32_t node = 0; node < formula->start; node++) {
            uint32_t to = formula->classes[node] == node ? state_after(encoding, node, from) : NONE;
            if (encoding->states.count > CLAUSES_MOST_STATES)
                return false;
            if (to == NONE)
                continue;
            uint32_t *first = table_slot(formula->arena, &encoding->arrivals, pair_key(node, to));
            APPEND(formula->arena, encoding->transitions, (struct transition){(uint16_t)from, (uint16_t)to, *first});
            *first = (uint32_t)encoding->transitions.count - 1;
            encoding->fitting[node]++;
        }
    }
    return true;
}

static literal finds(struct state_encoding *encoding, uint32_t node, uint32_t state)
{
    struct formula *formula = encoding->formula;
    literal *holds = table_slot(formula->arena, &encoding->finds, pair_key(node, state));
    if (*holds == NONE) {
        *holds = glv_new_literal(&formula->ordering.sat, false);
        APPEND(formula->arena, encoding->findings, (struct finding){node, state, *holds});
    }
    return *holds;
}

/* Appends what the node can find, if it is to leave this state. */
static void list_ways_to(struct state_encoding *encoding, uint32_t node, uint32_t state, literals *ways)
{
    uint32_t at = glv_table_get(&encoding->arrivals, pair_key(encoding->formula->classes[node], state));
    for (; at != NONE; at = encoding->transitions.at[at].next)
        APPEND(encoding->formula->arena, *ways, finds(encoding, node, encoding->transitions.at[at].from));
}

/* A literal that is true if the node leaves this state. */
static literal leaves(struct state_encoding *encoding, uint32_t node, uint32_t state)
{
    struct formula *formula = encoding->formula;
    if (node == formula->start)
        return state == 0 ? ALWAYS : NEVER;
    uint32_t class = formula->classes[node], first = glv_table_get(&encoding->arrivals, pair_key(class, state));
    if (first == NONE)
        return NEVER;
    if (encoding->transitions.at[first].next == NONE)
        return finds(encoding, node, encoding->transitions.at[first].from);
    if (is_blind_call(formula, node))
        return ALWAYS;
    literal *holds = table_slot(formula->arena, &encoding->leaves, pair_key(node, state));
    if (*holds == NONE) {
        *holds = glv_new_literal(&formula->ordering.sat, false);
        encoding->inner.count = 0;
        APPEND(formula->arena, encoding->inner, negated(*holds));
        list_ways_to(encoding, node, state, &encoding->inner);
        glv_add_clause(&formula->ordering.sat, encoding->inner.at, encoding->inner.count);
    }
    return *holds;
}

/* A finding needs a link from some supplier that leaves its state. The clause in `left`, that some supplier leaves it,
 * follows from that but propagates sooner. */
static void demand_supplier(struct state_encoding *encoding, struct finding finding, literals *left)
{
    struct formula *formula = encoding->formula;
    struct sat *sat = &formula->ordering.sat;
    uint64_t **suppliers = &encoding->suppliers[finding.node];
    if (!*suppliers)
        glv_possible_suppliers(formula, finding.node, encoding->writers, *suppliers = new_node_set(formula));
    formula->clause.count = left->count = 0;
    APPEND(formula->arena, formula->clause, negated(finding.holds));
    APPEND(formula->arena, *left, negated(finding.holds));
    FOR_NODES(supplier, formula, *suppliers)
    {
        literal state_left = leaves(encoding, supplier, finding.state);
        literal *link = &encoding->links[(size_t)finding.node * formula->end + supplier];
        if (state_left == NEVER)
            continue;
        *link = *link == ALWAYS ? glv_supply(formula, supplier, finding.node, encoding->writers) : *link;
        ADD_CLAUSE(sat, negated(finding.holds), negated(*link), state_left);
        APPEND(formula->arena, formula->clause, *link);
        APPEND(formula->arena, *left, state_left == ALWAYS ? *link : state_left);
    }
    glv_end_demand(formula);
    glv_add_clause(sat, left->at, left->count);
}

/* A node finds only one state. That loses no execution, and saves the solver a search. */
static void forbid_two_findings(struct state_encoding *encoding)
{
    struct formula *formula = encoding->formula;
    uint32_t *last = glv_alloc_none(formula->arena, formula->start);
    uint32_t *earlier = ALLOC(formula->arena, uint32_t, encoding->findings.count);
    for (uint32_t i = 0; i < encoding->findings.count && !is_too_large(formula); i++) {
        const struct finding *finding = &encoding->findings.at[i];
        if (is_false(&formula->ordering.sat, finding->holds))
            continue;
        earlier[i] = last[finding->node];
        last[finding->node] = i;
        for (uint32_t other = earlier[i]; other != NONE; other = earlier[other])
            ADD_CLAUSE(&formula->ordering.sat, negated(finding->holds), negated(encoding->findings.at[other].holds));
    }
}

bool glv_encode_states(struct formula *formula)
{
    struct state_encoding encoding = {formula,
                                      .unread = NONE,
                                      .fitting = ALLOC_ZEROED(formula->arena, uint32_t, formula->start),
                                      .writers = new_node_set(formula),
                                      .suppliers = ALLOC_ZEROED(formula->arena, uint64_t *, formula->start),
                                      .links =
                                          ALLOC_ZEROED(formula->arena, literal, (size_t)formula->start * formula->end)};
    if (formula->folded->space->choose || !list_transitions(&encoding))
        return false;
    for (uint32_t node = 0; node < formula->start; node++) {
        if (!action_of(formula, node)->effect.pure)
            add_node(encoding.writers, node);
        if (encoding.fitting[formula->classes[node]] == encoding.states.count)
            continue;
        glv_begin_demand(formula, node);
        for (uint32_t state = 0; state < encoding.states.count; state++)
            list_ways_to(&encoding, node, state, &formula->clause);
        glv_end_demand(formula);
    }
    literals left = {0};
    for (size_t i = 0; i < encoding.findings.count && !is_too_large(formula); i++)
        demand_supplier(&encoding, encoding.findings.at[i], &left);
    forbid_two_findings(&encoding);
    return !is_too_large(formula);
}
