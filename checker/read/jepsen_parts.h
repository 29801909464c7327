/* What jepsen.c shares with the files to which it hands an entry: jepsen_call.c, jepsen_key.c and jepsen_drain.c. */
#ifndef GLV_READ_JEPSEN_PARTS_H
#define GLV_READ_JEPSEN_PARTS_H

#include "read/jepsen.h"

/* A client, and its latest call. */
struct caller {
    enum { CALLER_IDLE, CALLER_WAITING, CALLER_CRASHED } state;
    uint32_t invocation;
    uint32_t index; /* of its event; NONE if another shard has it */
    uint32_t object;
    uint32_t method;
    bool is_txn;
};

static inline bool has(const struct entry *entry, enum part part)
{
    return entry->present >> part & 1;
}

static inline bool is_pair(glv_value value)
{
    return value.type == GLV_LIST && value.length == 2;
}

/* For a fault that --rename may cure, which is so only at the start. Returns false. */
static inline bool misnamed(struct jepsen *jepsen)
{
    jepsen->builder->fault->misnamed = !jepsen->invocations.count;
    return false;
}

/* From jepsen.c. An aside ends at the present entry. */
bool glv_jepsen_add_aside(struct jepsen *jepsen, struct aside aside);
bool glv_jepsen_annotate(struct jepsen *jepsen, const struct entry *entry);

/* From jepsen_call.c. An entry whose :process is an integer. */
bool glv_jepsen_take_call(struct jepsen *jepsen, const struct entry *entry, enum entry_type type);
/* The caller that makes an invocation: a new one, if the process's last call is still open. NULL after a fault. */
struct caller *glv_jepsen_free_caller(struct jepsen *jepsen, const struct entry *entry, uint32_t process);
/* An :info that completes nothing is an annotation, as it is for Knossos. Any other such entry is a fault. */
bool glv_jepsen_complete_nothing(struct jepsen *jepsen, const struct entry *entry, enum entry_type type, bool crashed);

/* From jepsen_drain.c. Either entry of a :drain; and an :invoke that may be inside one. */
bool glv_jepsen_take_drain(struct jepsen *jepsen, const struct entry *entry, enum entry_type type, uint32_t process);
void glv_jepsen_note_inner_call(struct jepsen *jepsen, const struct entry *entry);

/* From jepsen_key.c. For a :value that is a pair: whether it is [key nil], in a built-in call that takes no argument.
 */
bool glv_jepsen_looks_keyed(const struct jepsen *jepsen, const struct entry *entry);
/* A list with a gap to fill in means more than one plain read: [key [nil nil]], or the steps of a transaction. True if
 * the list is one, and a read is invoked with it. */
bool glv_jepsen_warn_of_gaps(struct jepsen *jepsen, const struct entry *entry, glv_value value);
/* As split(), for an entry that must name its object. */
bool glv_jepsen_split_key(struct jepsen *jepsen, const struct entry *entry, uint32_t *object, glv_value *value);

/* Finds the object that an :invoke or an :ok names, or NONE if it names none, and its value for that object. */
static inline bool split(struct jepsen *jepsen, const struct entry *entry, uint32_t *object, glv_value *value)
{
    *value = entry->parts[PART_VALUE];
    *object = NONE;
    if (!glv_is_null(entry->parts[PART_KEY]))
        return glv_jepsen_split_key(jepsen, entry, object, value);
    if (!jepsen->options->independent)
        return true;
    if (is_pair(*value) && (*object = cached_name(&jepsen->builder->object_numbers, value->as.items)) != NONE) {
        *value = value->as.items[1];
        return true;
    }
    return glv_jepsen_split_key(jepsen, entry, object, value);
}

/* Like split(), for an :invoke: one that names no object means the default one. */
static inline bool split_invocation(struct jepsen *jepsen, const struct entry *entry, uint32_t *object,
                                    glv_value *value)
{
    if (!split(jepsen, entry, object, value))
        return false;
    if (*object == NONE && !jepsen->unnamed)
        jepsen->unnamed = glv_builder_object(jepsen->builder, &glv_unnamed_object) + 1;
    *object = *object == NONE ? jepsen->unnamed - 1 : *object;
    return *object != NONE;
}

#endif
