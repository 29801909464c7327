#include "read/json.h"
#include "read/reader.h"

static bool read_init(struct builder *builder, const char *text)
{
    struct tree tree = tree_of(builder->scratch.budget);
    struct frame frame = {.length = strlen(text)};
    frame.marks = frame.length;
    struct fault fault = {0};
    glv_value value;
    bool parsed = glv_jansson_parse(text, &frame, &tree, &value, &fault);
    builder->init = parsed ? glv_intern(&builder->history->values, value) : ATOM_NONE;
    glv_tree_release(&tree);
    if (!parsed && fault.stop == STOP_NONE)
        return FAIL(builder->fault, 0, "--init %s is not JSON; strings and keys need double quotes, as in '{\"x\":0}'",
                    glv_quote_bytes(text, frame.length).text);
    return builder->init != ATOM_NONE || no_memory(builder->fault);
}

bool glv_apply_options(struct builder *builder, const struct read_options *options, struct renames *renames)
{
    builder->model = options->model;
    builder->eventual = options->level == LEVEL_EVENTUAL;
    builder->history->values.compact = !(options->model && options->model->external);
    builder->capacity_option = options->capacity;
    if (options->shards && (!options->shard || options->shard > options->shards))
        return FAIL(builder->fault, 0, "there is no shard %u of %u; they count from 1", options->shard,
                    options->shards);
    if (options->shards) {
        builder->shard = options->shard - 1;
        builder->shards = options->shards;
    }
    if (options->rename &&
        !glv_parse_renames(options->rename, options->model, &builder->scratch, renames, builder->fault))
        return false;
    builder->shared_value = renames->shared_value;
    return !options->init || read_init(builder, options->init);
}
