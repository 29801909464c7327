/* Chooses a model from the names of the methods. Where several fit, one is chosen only if all would give the same
 * verdict. But "enqueue" means the ordered queue, "cas" a register, "acquire" a mutex, and "put" a kv key unless the
 * calls use keys of their own. */
#include "history/methods.h"

#include "models/txn.h"

struct evidence {
    uint32_t models;  /* those that have every method so far */
    uint32_t first;   /* the index of the first event, or of the one that left no model */
    bool add_returns; /* a set would check that result, and a bag would not */
    bool counts;      /* size or items: these tell a bag from a set if something is added twice */
    bool adds_twice;
    unsigned actions; /* of transactions' steps, a bit each */
    bool reads_list;
    bool reads_number;
    bool stores_entries; /* some put has the form [key, value], */
    bool stores_others;  /* or has not */
    bool uses_keys;      /* some call has an argument or a result that a map would use, and a kv key would not */
    bool lacks_keys;     /* the other way round */
};

typedef bool trait(const struct model *model);

static bool is_set(const struct model *model)
{
    return model->distinct;
}

static bool is_fifo(const struct model *model)
{
    return model->takes == TAKES_OLDEST;
}

static bool is_lifo(const struct model *model)
{
    return model->takes == TAKES_NEWEST;
}

static bool is_sum(const struct model *model)
{
    return model->shape == SHAPE_SUM;
}

static bool is_text(const struct model *model)
{
    return model->shape == SHAPE_TEXT;
}

static bool has_entries(const struct model *model)
{
    const struct method *method = model->methods;
    while (method->name && method->argument != FORM_ENTRY)
        method++;
    return method->name != NULL;
}

static bool has_cells(const struct model *model)
{
    return model->shape == SHAPE_CELLS;
}

static bool has_lists(const struct model *model)
{
    return model->shape == SHAPE_LISTS;
}

static bool is_cell(const struct model *model)
{
    return model->shape == SHAPE_CELL;
}

/* The first of the models that has the trait, or NULL. */
static const struct model *first_that(trait *has, uint32_t models)
{
    for (unsigned i = 0; glv_models[i]; i++) {
        if ((models >> i & 1) && has(glv_models[i]))
            return glv_models[i];
    }
    return NULL;
}

/* A model without a shape is a candidate only where no other is, and then the first in the table. So a new model does
 * not change how a file is read that could be read without it. */
static uint32_t candidates_among(uint32_t models)
{
    uint32_t shaped = 0;
    for (unsigned i = 0; glv_models[i]; i++)
        shaped |= glv_models[i]->shape != SHAPE_OPAQUE ? models & 1U << i : 0;
    return shaped ? shaped : models & -models;
}

/* `put` and `get` fit both a kv key and a map. */
static void weigh_entries(struct builder *builder, struct evidence *evidence, const struct event *event,
                          const struct method *method)
{
    const struct values *values = &builder->history->values;
    if (method->argument == FORM_ENTRY) {
        bool pair = glv_atom_type(values, event->ival) == GLV_LIST && glv_atom_length(values, event->ival) == 2;
        evidence->stores_entries |= pair;
        evidence->stores_others |= !pair;
        evidence->uses_keys |= event->oval != ATOM_NULL && event->oval != event->ival;
        evidence->lacks_keys |= event->oval == event->ival;
    } else {
        evidence->uses_keys |= event->ival != ATOM_NULL;
        evidence->lacks_keys |= event->ival == ATOM_NULL;
    }
}

/* The first step that writes or appends settles it. */
static void weigh_steps(const struct values *values, struct evidence *evidence, const struct event *event)
{
    atom spare[2][3];
    evidence->actions |= glv_txn_actions(values, event->ival);
    struct atoms steps = atom_items(values, event->oval, spare[0]);
    for (uint32_t i = 0; i < steps.count; i++) {
        struct txn_step step = step_of(values, steps.at[i]);
        evidence->reads_list |=
            step.action == TXN_READ && step.value != ATOM_NONE && atom_items(values, step.value, spare[1]).at;
    }
}

static void weigh(struct builder *builder, struct evidence *evidence, uint32_t index, const struct model *bag,
                  const struct model *map)
{
    const struct event *event = &builder->events[index];
    evidence->first = evidence->first == NONE ? index : evidence->first;
    if (is_sync(event) || !evidence->models)
        return;
    evidence->models &= glv_models_with(builder, event->method);
    evidence->first = evidence->models ? evidence->first : index;
    if (!(evidence->models & (evidence->models - 1)))
        return;
    if (is_transactional(glv_models[__builtin_ctz(evidence->models)])) {
        if (!(evidence->actions & (1U << TXN_WRITE | 1U << TXN_APPEND)))
            weigh_steps(&builder->history->values, evidence, event);
        return;
    }
    const struct method *method = method_for(builder, bag, event->method);
    if (method && method->code == OP_ADD) {
        evidence->add_returns |= event->oval != ATOM_NULL && !builder->history->jepsen;
    } else if (method) {
        evidence->counts |= method->code != OP_CONTAINS;
    } else if ((method = method_for(builder, map, event->method))) {
        weigh_entries(builder, evidence, event, method);
    } else {
        glv_type type = glv_atom_type(&builder->history->values, event->oval);
        evidence->reads_list |= type == GLV_LIST;
        evidence->reads_number |= type == GLV_INT;
    }
}

static bool may_be_bag(const struct evidence *evidence)
{
    return first_that(is_bag, evidence->models) && !evidence->add_returns;
}

/* A collision of hashes can only cause a request for --model. */
static bool find_repeated_adds(struct builder *builder, struct evidence *all, bool together, const struct model *bag)
{
    struct table seen = {0};
    for (size_t i = 0; i < builder->count; i++) {
        const struct event *event = &builder->events[i];
        struct evidence *evidence = &all[together ? 0 : builder->objects[i]];
        if (evidence->first == NONE || !evidence->counts || !may_be_bag(evidence) || is_sync(event) ||
            method_for(builder, bag, event->method)->code != OP_ADD)
            continue;
        uint32_t *count = glv_table_at(&builder->scratch, &seen, hash_more(builder->objects[i], event->ival));
        if (!count)
            return no_memory(builder->fault);
        evidence->adds_twice |= *count != NONE;
        *count = 1;
        if (!in_time_at(i, builder->scratch.budget, builder->fault))
            return false;
    }
    glv_free(&builder->scratch, seen.slots);
    return true;
}

static struct evidence *gather(struct builder *builder, bool together)
{
    size_t count = together ? 1 : builder->drafts.count;
    struct evidence *all = NEW(&builder->scratch, struct evidence, count);
    if (!all) {
        no_memory(builder->fault);
        return NULL;
    }
    for (size_t i = 0; i < count; i++)
        all[i] = (struct evidence){.models = ALL_MODELS, .first = NONE};
    const struct model *bag = first_that(is_bag, ALL_MODELS);
    const struct model *map = first_that(has_entries, ALL_MODELS);
    for (uint32_t i = 0; i < builder->count; i++) {
        if (together || !builder->drafts.at[builder->objects[i]].model)
            weigh(builder, &all[together ? 0 : builder->objects[i]], i, bag, map);
    }
    bool in_doubt = false;
    for (size_t i = 0; i < count; i++)
        in_doubt |= may_be_bag(&all[i]) && all[i].counts;
    return !in_doubt || find_repeated_adds(builder, all, together, bag) ? all : NULL;
}

static void say_none_fits(struct builder *builder, uint32_t index)
{
    uint32_t name = builder->events[index].method;
    uint32_t models = glv_models_with(builder, name);
    if (models) {
        glv_fault_set(builder->fault, 0, "%s is a method of ", glv_quote_method(builder, name).text);
        glv_list_models(builder->fault, models);
        glv_fault_append(builder->fault, ", but the calls before it are not; see --list-models%s",
                         builder->history->jepsen ? "" : ", and give each object its own \"obj\"");
        builder->fault->misnamed = true;
    } else {
        glv_fault_set(builder->fault, 0, "no built-in model has the method %s", glv_quote_method(builder, name).text);
        glv_suggest_model(builder, index, NULL);
    }
}

static void say_several_fit(struct builder *builder, const struct evidence *evidence)
{
    glv_fault_set(builder->fault, 0, "the methods fit several models that could disagree; choose with --model ");
    glv_list_models(builder->fault, candidates_among(evidence->models));
    if (evidence->reads_number && !evidence->reads_list && !first_that(is_cell, evidence->models) &&
        first_that(is_sum, evidence->models))
        glv_fault_append(builder->fault, " (the reads return numbers, so probably --model counter)");
    else if ((evidence->reads_list || evidence->add_returns) && first_that(is_set, evidence->models))
        glv_fault_append(builder->fault, " (by the results, probably --model set)");
}

/* With no update and no initial contents, every container is always empty. NULL after a fault. */
static const struct model *choose(struct builder *builder, const struct evidence *evidence, atom init)
{
    uint32_t models = candidates_among(evidence->models);
    bool starts_empty = init == ATOM_NULL || init == ATOM_NONE;
    if (evidence->stores_entries && !evidence->stores_others && (evidence->uses_keys || !evidence->lacks_keys) &&
        first_that(has_entries, evidence->models))
        return first_that(has_entries, evidence->models);
    if (first_that(has_cells, models) && first_that(has_lists, models)) {
        bool lists = (evidence->actions & 1U << TXN_APPEND) ||
                     (evidence->reads_list && starts_empty && !(evidence->actions & 1U << TXN_WRITE));
        return first_that(lists ? has_lists : has_cells, models);
    }
    if (builder->eventual && evidence->reads_list != evidence->reads_number && first_that(is_sum, models) &&
        first_that(is_set, models))
        return first_that(evidence->reads_list ? is_set : is_sum, models);
    if (first_that(is_cell, models) && first_that(is_text, models))
        return first_that(is_cell, models);
    if (models && !(models & (models - 1)))
        return glv_models[__builtin_ctz(models)];
    if (may_be_bag(evidence) && starts_empty && !evidence->adds_twice)
        return first_that(is_bag, models);
    if (first_that(is_fifo, models) && (starts_empty || !first_that(is_lifo, models)))
        return first_that(is_fifo, models);
    if (models)
        say_several_fit(builder, evidence);
    else
        say_none_fits(builder, evidence->first);
    glv_builder_blame(builder, builder->ids[evidence->first]);
    return NULL;
}

/* An object that only has puts of pairs, with no results, could be either. Among kv keys it is one more. */
static void follow_kv_keys(struct evidence *all, size_t count)
{
    bool among_keys = false;
    for (size_t i = 0; i < count; i++)
        among_keys |=
            first_that(is_text, all[i].models) && (all[i].stores_others || (all[i].lacks_keys && !all[i].uses_keys));
    for (size_t i = 0; i < count; i++)
        all[i].lacks_keys |= among_keys && first_that(is_text, all[i].models);
}

bool glv_infer_models(struct builder *builder)
{
    struct evidence *all = gather(builder, false);
    if (all)
        follow_kv_keys(all, builder->drafts.count);
    for (size_t i = 0; all && i < builder->drafts.count; i++) {
        struct draft *draft = &builder->drafts.at[i];
        if (all[i].first != NONE && !(draft->model = choose(builder, &all[i], draft->init)))
            return false;
    }
    return all != NULL;
}

bool glv_infer_one_model(struct builder *builder, uint32_t hint)
{
    struct evidence *evidence = gather(builder, true);
    if (!evidence)
        return false;
    evidence->models &= evidence->models & hint ? hint : ALL_MODELS;
    builder->model = choose(builder, evidence, builder->init);
    return builder->model != NULL;
}
