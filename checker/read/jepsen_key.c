/* The object that an entry names, by its :key or with --independent, and the signs that the option is missing. */
#include "read/edn.h"
#include "read/jepsen_parts.h"

bool glv_jepsen_looks_keyed(const struct jepsen *jepsen, const struct entry *entry)
{
    static const char *const reads[] = {"read", "get", "dequeue", "pop", "poll", "peek", "size", "acquire", "release"};
    enum { READS = sizeof reads / sizeof *reads };
    const struct model *model = jepsen->options->model;
    glv_value value = entry->parts[PART_VALUE];
    glv_value f = entry->parts[PART_F];
    return glv_is_null(value.as.items[1]) && !(model && model->external) &&
           glv_word_among(f.as.string, f.length, reads, READS) < READS;
}

static bool holds_nil(glv_value value)
{
    bool found = glv_is_null(value);
    for (uint32_t i = 0; value.type == GLV_LIST && !found && i < value.length; i++)
        found = holds_nil(value.as.items[i]);
    return found;
}

bool glv_jepsen_warn_of_gaps(struct jepsen *jepsen, const struct entry *entry, glv_value value)
{
    const struct model *model = jepsen->options->model;
    struct history *history = jepsen->builder->history;
    if (!glv_is_word(entry->parts[PART_F], "read") || (model && model->external) || !holds_nil(value))
        return false;
    WARN(history, "the :read on %s is invoked with %s, but is checked as a read of one whole value; %s",
         glv_quote_place(history, entry->line).text, glv_quote_value(value).text,
         is_pair(value) && value.as.items[0].type != GLV_LIST && !jepsen->options->independent
             ? "if that is [key value], use --independent"
             : "if it has steps or parts, make it a :txn or give a model of your own");
    return true;
}

bool glv_jepsen_split_key(struct jepsen *jepsen, const struct entry *entry, uint32_t *object, glv_value *value)
{
    glv_value key = entry->parts[PART_KEY];
    *value = entry->parts[PART_VALUE];
    *object = NONE;
    if (glv_is_null(key)) {
        *value = value->type == GLV_MAP && !glv_member(*value, "key") ? edn_untagged(*value) : *value;
        bool record = value->length == 2U + (glv_member(*value, "#") != NULL) && glv_member(*value, "key") &&
                      glv_member(*value, "value");
        if (!is_pair(*value) && !record)
            return FAIL(jepsen->builder->fault, entry->line,
                        "with --independent each :value must be [key value], but this one is %s",
                        glv_quote_value(*value).text);
        key = record ? *glv_member(*value, "key") : value->as.items[0];
        *value = record ? *glv_member(*value, "value") : value->as.items[1];
    }
    return (*object = glv_builder_object(jepsen->builder, &key)) != NONE;
}
