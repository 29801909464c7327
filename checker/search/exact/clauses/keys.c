/* Results, where the state is keys that calls only read and overwrite. A read's supplier writes its value to its key,
 * and whatever writes another value there is a threat. */
#include "search/exact/clauses/formula.h"
#include "search/state/key_uses.h"

/* A key, or a key with a value. */
struct writers {
    uint64_t *nodes;   /* whose last write to the key is such */
    uint64_t *threats; /* of a value; NULL until it is read */
};

struct key_encoding {
    struct formula *formula;
    struct table keys;
    struct table values;  /* a number for each */
    struct table entries; /* by the numbers of a key and a value */
    VECTOR(struct writers) writers;
    struct key_uses uses;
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

static uint32_t writers_of_value(struct key_encoding *encoding, uint32_t key, atom value)
{
    uint32_t number = table_intern(encoding->formula->arena, &encoding->values, value, encoding->values.count);
    return writers_of(encoding, &encoding->entries, (uint64_t)key << 32 | number);
}

static bool list_uses(struct key_encoding *encoding, uint32_t node)
{
    const struct folded *folded = encoding->formula->folded;
    return glv_list_key_uses(&encoding->uses, folded->space->object->values,
                             event_of(folded, encoding->formula->actions.at[node]));
}

static void note_writes(struct key_encoding *encoding, uint32_t node)
{
    list_uses(encoding, node);
    for (size_t i = 0; i < encoding->uses.list.count; i++) {
        struct key_use use = encoding->uses.list.at[i];
        uint32_t key = writers_of(encoding, &encoding->keys, use.key);
        if (use.left == ATOM_NONE)
            continue;
        uint32_t value = writers_of_value(encoding, key, use.left);
        add_node(encoding->writers.at[key].nodes, node);
        add_node(encoding->writers.at[value].nodes, node);
    }
}

static void demand_supplier(struct key_encoding *encoding, uint32_t node, struct key_use read)
{
    struct formula *formula = encoding->formula;
    const struct space *space = formula->folded->space;
    uint32_t key = glv_table_get(&encoding->keys, read.key), number = writers_of_value(encoding, key, read.found);
    struct writers *value = &encoding->writers.at[number];
    const uint64_t *of_key = encoding->writers.at[key].nodes;
    if (!value->threats) {
        value->threats = new_node_set(formula);
        for (uint32_t at = 0; at < formula->ordering.words; at++)
            value->threats[at] = of_key[at] & ~value->nodes[at];
    }
    bool at_start = !has_known_start(formula) || space->held(space, formula->state, read.key) == read.found;
    glv_possible_suppliers(formula, node, of_key, encoding->suppliers);
    glv_begin_demand(formula, node);
    FOR_NODES(supplier, formula, encoding->suppliers)
    {
        if (supplier == formula->start ? at_start : has_node(value->nodes, supplier))
            APPEND(formula->arena, formula->clause, glv_supply(formula, supplier, node, value->threats));
    }
    glv_end_demand(formula);
}

static void demand_reads(struct key_encoding *encoding, uint32_t node)
{
    if (!list_uses(encoding, node)) { /* a demand that nothing meets */
        glv_begin_demand(encoding->formula, node);
        glv_end_demand(encoding->formula);
        return;
    }
    for (size_t i = 0; i < encoding->uses.list.count && !is_too_large(encoding->formula); i++) {
        if (encoding->uses.list.at[i].found != ATOM_NONE)
            demand_supplier(encoding, node, encoding->uses.list.at[i]);
    }
}

bool glv_encode_keys(struct formula *formula)
{
    struct key_encoding encoding = {formula, .uses.arena = formula->arena, .suppliers = new_node_set(formula)};
    for (uint32_t node = 0; node < formula->start; node++) {
        if (!is_simple(formula->folded, formula->actions.at[node]))
            return false;
        note_writes(&encoding, node);
    }
    for (uint32_t node = 0; node < formula->start; node++)
        demand_reads(&encoding, node);
    return !is_too_large(formula);
}
