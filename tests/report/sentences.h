/* Holds each sentence of an explanation to the history. It reads the text as a user gets it, and shares no reasoning
 * with checker/report: what a call must or may see comes from trying every ar against the definition of vis. */
#ifndef GLV_TESTS_REPORT_SENTENCES_H
#define GLV_TESTS_REPORT_SENTENCES_H

#include "report/story.h"
#include "support/brute.h"

/* The first summary or reason that is false, or that has no pattern; NULL if there is none. */
const char *false_sentence(const struct story *story, enum level level);
/* Prints and counts the patterns that no sentence has matched so far. */
size_t list_unused_patterns(void);

/* The rest is for sentences.c and the files of patterns. */

struct execution {
    uint8_t position[SAMPLE_MAX]; /* in ar, of the events that are not weak */
    uint32_t visible[SAMPLE_MAX]; /* to each event, a bit each */
};

struct range {
    int64_t least, most;
};

struct world {
    const struct story *story;
    const struct object *object;
    const struct event *events;
    enum level level;
    /* All that the level allows, whatever the results. A reason that rests on a result drops those that deny it. */
    struct execution *executions;
    size_t count;
    struct range told; /* what the reasons' terms have added up to */
    int64_t paired;    /* how many calls of each kind they have paired off */
};

/* What stands in a pattern's gaps, each kind in its order. */
struct gaps {
    uint32_t e[2 * MAX_SHOWN];
    atom v[4];
    atom key; /* of the last claim */
    int64_t d[4];
    struct range a[MAX_SHOWN + 2];
    uint32_t events, values, numbers, amounts;
};

/* Gaps: %e a call, %v a value, %c a claim, %d a number, %a a number or a range, %p perhaps a predicate's name, and %o
 * what says that the call before it precedes another. (A|B) is either, and [A] is A any number of times; neither nests.
 * %* is any words. */
struct pattern {
    const char *text; /* NULL ends the table */
    bool (*is_true)(struct world *world, const struct gaps *gaps);
};

/* Each in its file, such as value_sentences.c. A new sentence needs a row in one of them. */
extern const struct pattern value_patterns[], count_patterns[], lock_patterns[];

static inline bool weak_in(const struct world *world, uint32_t event)
{
    return world->level != LEVEL_LINEARIZABLE && is_weak(&world->events[event]);
}

#endif
