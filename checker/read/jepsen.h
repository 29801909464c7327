/* Jepsen's entries, whatever their syntax, paired into events. A function that returns false has filled in the fault.
 */
#ifndef GLV_READ_JEPSEN_H
#define GLV_READ_JEPSEN_H

#include "history/builder.h"
#include "read/read.h"

enum part { PART_PROCESS, PART_TYPE, PART_F, PART_VALUE, PART_KEY, PART_OTHER };

/* Keywords are strings, without their colons. What is absent is null. */
struct entry {
    glv_value parts[PART_OTHER];
    unsigned present; /* a bit each */
    uint64_t line;
};

enum entry_type { ENTRY_INVOKE, ENTRY_OK, ENTRY_FAIL, ENTRY_INFO, ENTRY_OTHER };

/* Set the first two; the rest starts as zeros. Until the end, the builder holds an event for every invocation: its id
 * is the invocation's number, its ival the invocation's value, and its oval the value of the :ok. */
struct jepsen {
    struct builder *builder;
    const struct read_options *options;
    uint32_t entries;
    VECTOR(struct caller) callers;         /* by process */
    VECTOR(struct invocation) invocations; /* of every shard */
    uint64_t stray_line;                   /* of the first :ok whose process is no integer */
};

struct invocation {
    uint32_t entry : 31;
    uint32_t failed : 1;
};

enum part glv_part_named(const char *key, size_t length);
enum entry_type glv_entry_type(glv_value word);
/* Sets one part of an entry, unless it is repeated. */
bool glv_entry_set(struct entry *entry, enum part part, glv_value value, struct fault *fault);

bool glv_jepsen_entry(struct jepsen *jepsen, const struct entry *entry);
/* An entry that is a JSON object. */
bool glv_jepsen_map(struct jepsen *jepsen, glv_value map, uint64_t line);
/* Makes the history. */
bool glv_jepsen_finish(struct jepsen *jepsen);

#endif
