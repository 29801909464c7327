/* Many calls of a trace at once, column by column. Most of their names are numbers already and most of their values
 * atoms, so that the builder, which only one thread can use at a time, has little left to do. */
#ifndef GLV_HISTORY_BATCH_H
#define GLV_HISTORY_BATCH_H

#include "history/builder.h"

enum { BATCH_CALLS = 128 };

/* A name or a value that the builder has yet to number or intern is "raw": it stands in a list beside the batch. A name
 * is then RAW_NAME plus its index there, and a value the entry of that index. */
#define RAW_NAME (UINT32_C(1) << 31)

struct raw {
    glv_value value;
    uint32_t number; /* NONE, until the builder has given a name one */
};

static inline atom raw_value(size_t index)
{
    return (atom)(index + FIRST_ENTRY) << 2;
}

struct call_batch {
    uint32_t count;
    uint32_t lines; /* from one call to the next */
    bool has_raw;   /* false only if it has none */
    /* The builder's numbers; NONE for null. */
    uint32_t proc[BATCH_CALLS], obj[BATCH_CALLS], type[BATCH_CALLS];
    uint32_t kind[BATCH_CALLS]; /* as in struct call */
    atom ival[BATCH_CALLS], oval[BATCH_CALLS];
    atom stime[BATCH_CALLS], rtime[BATCH_CALLS]; /* small integers; a pending call's rtime is null */
};

/* Does just what glv_builder_add() would for each call. */
bool glv_builder_add_batch(struct builder *builder, const struct call_batch *batch, struct raw *raw, uint64_t line);

#endif
