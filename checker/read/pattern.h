/* The quickest reader of a trace, for runs of events that differ only in their values. It learns the text between the
 * values from one event. In those that follow, the colons show where each value is, so no value has to wait for the one
 * before it, and those of each key are read in a loop of their own, which hardly branches.
 *
 * Every byte is still accounted for: it is equal to a byte of the pattern, or part of a value that ends just where the
 * pattern goes on. A run ends at the first event for which that fails. So it gives what glv_scan_event() would;
 * tests/read/pattern_test.c holds it to that. */
#ifndef GLV_READ_PATTERN_H
#define GLV_READ_PATTERN_H

#include "history/batch.h"
#include "read/cells.h"
#include "read/scan.h"

enum { PATTERN_KEYS = FIELD_RTIME + 1, NAME_FIELDS = FIELD_TYPE + 1, KNOWN_NAME_BITS = 8, LONGEST_KNOWN_NAME = 15 };

/* The text from the end of one value to the start of the next. The first lies between two events. */
struct pattern_joint {
    char text[2 * VECTOR_BYTES];
    uint32_t length;
    uint32_t colon;
    enum field field; /* of the value that follows */
};

/* A name as a batch has it, under its text. */
struct known_name {
    uint64_t head;
    uint64_t tail;
    uint32_t number;
};

/* One for each thread. */
struct pattern_scanner {
    struct scanner *scanner; /* for unusual values; its `line` is advanced too */
    struct pool *pool;
    const struct cell_readers *readers;
    unsigned depth;

    struct pattern_joint joints[PATTERN_KEYS];
    uint32_t keys;
    uint32_t opening; /* the length of the first joint from the opening brace on */
    uint32_t lines;   /* in all joints */

    VECTOR(struct raw) raw;                                         /* for the batches, until glv_pattern_built() */
    struct known_name known[NAME_FIELDS + 1][1 << KNOWN_NAME_BITS]; /* the last are kinds */
};

/* For one that is all zeros. */
void glv_start_patterns(struct pattern_scanner *pattern, struct scanner *scanner, struct pool *pool, unsigned depth);

/* Learns from the event at `text`, if the next opens in the same way. */
bool glv_learn_pattern(struct pattern_scanner *pattern, const char *text, bool in_array);

/* Fills the batch, which may stay empty, with events from `*at` on, and moves that past them. `*at` is right after the
 * event that the pattern was learnt from, or after a batch. */
void glv_scan_batch(struct pattern_scanner *pattern, const char *text, size_t length, const char **at,
                    struct call_batch *batch);

/* Once the builder has had the batches: takes over the numbers that it gave to raw names. */
void glv_pattern_built(struct pattern_scanner *pattern);

#endif
