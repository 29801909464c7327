/* Results, where the state is keys that calls only read and overwrite. A read's supplier writes its value to its key,
 * and whatever writes another value there is a threat. Values are known by their tags; if two shared one, the clauses
 * would only allow more. */
#include "models/txn.h"
#include "search/exact/clauses/formula.h"

/* A key, or a key with a value. */
struct writers {
    uint64_t *nodes;   /* whose last write to the key is such */
    uint64_t *threats; /* of a value; NULL until it is read */
};

struct key_encoding {
    struct formula *formula;
    struct table keys;
    struct table tags;
    VECTOR(struct writers) writers;
    uint64_t *suppliers;
};

static uint32_t writers_of(struct key_encoding *encoding, struct table *numbers, uint64_t name)
{
    struct arena *arena = encoding->formula->arena;
    uint32_t number = table_intern(arena, numbers, name, encoding->writers.count);
    if (number == encoding->writers.count)
        APPEND(arena, encoding->writers, (struct writers){new_node_set(encoding->formula), NULL});
    return number;
}

static bool use_at(const struct formula *formula, const struct event *event, uint32_t index, struct key_use *use)
{
    const struct space *space = formula->folded->space;
    spend(formula->arena->search, 1);
    return space->key_use(space, event, index, use);
}

/* Writes go by the call's argument, whatever its result says. Only the last to each key counts, hence backwards. */
static void note_writes(struct key_encoding *encoding, uint32_t node, struct event call)
{
    call.flags &= (uint8_t)~EVENT_CHECKED;
    struct key_use use;
    uint32_t count = 0;
    while (use_at(encoding->formula, &call, count, &use))
        count++;
    while (count-- > 0 && use_at(encoding->formula, &call, count, &use)) {
        uint32_t key = writers_of(encoding, &encoding->keys, use.key);
        if (use.kind != KEY_WRITTEN || has_node(encoding->writers.at[key].nodes, node))
            continue;
        uint32_t value = writers_of(encoding, &encoding->tags, use.tag);
        add_node(encoding->writers.at[key].nodes, node);
        add_node(encoding->writers.at[value].nodes, node);
    }
}

static void demand_supplier(struct key_encoding *encoding, uint32_t node, struct key_use read)
{
    struct formula *formula = encoding->formula;
    const struct space *space = formula->folded->space;
    uint32_t number = writers_of(encoding, &encoding->tags, read.tag);
    struct writers *value = &encoding->writers.at[number];
    const uint64_t *of_key = encoding->writers.at[glv_table_get(&encoding->keys, read.key)].nodes;
    if (!value->threats) {
        value->threats = new_node_set(formula);
        for (uint32_t at = 0; at < formula->ordering.words; at++)
            value->threats[at] = of_key[at] & ~value->nodes[at];
    }
    bool at_start = !has_known_start(formula) || space->held_tag(space, formula->state, read.key) == read.tag;
    glv_possible_suppliers(formula, node, of_key, encoding->suppliers);
    glv_begin_demand(formula, node);
    FOR_NODES(supplier, formula, encoding->suppliers)
    {
        if (supplier == formula->start ? at_start : has_node(value->nodes, supplier))
            APPEND(formula->arena, formula->clause, glv_supply(formula, supplier, node, value->threats));
    }
    glv_end_demand(formula);
}

/* For a result that no state gives. */
static void rule_out(struct formula *formula, uint32_t node)
{
    glv_begin_demand(formula, node);
    glv_end_demand(formula);
}

/* A read that follows the call's own use of the key must agree with that. */
static void demand_reads(struct key_encoding *encoding, uint32_t node, const struct event *call)
{
    struct formula *formula = encoding->formula;
    if (is_checked(call) && !glv_txn_echoes(formula->folded->space->object->values, call)) {
        rule_out(formula, node);
        return;
    }
    struct key_use use, earlier;
    for (uint32_t index = 0; !is_too_large(formula) && use_at(formula, call, index, &use); index++) {
        bool own = false;
        for (uint32_t at = index; use.kind == KEY_READ && !own && at-- > 0;)
            own = use_at(formula, call, at, &earlier) && earlier.key == use.key && earlier.kind != KEY_IGNORED;
        if (use.kind == KEY_READ && !own)
            demand_supplier(encoding, node, use);
        else if (own && earlier.tag != use.tag)
            rule_out(formula, node);
    }
}

bool glv_encode_keys(struct formula *formula)
{
    struct key_encoding encoding = {formula, .suppliers = new_node_set(formula)};
    for (uint32_t node = 0; node < formula->start; node++) {
        if (!is_simple(formula->folded, formula->actions.at[node]))
            return false;
        note_writes(&encoding, node, *event_of(formula->folded, formula->actions.at[node]));
    }
    for (uint32_t node = 0; node < formula->start; node++)
        demand_reads(&encoding, node, event_of(formula->folded, formula->actions.at[node]));
    return !is_too_large(formula);
}
