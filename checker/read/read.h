/* Bytes to history. */
#ifndef GLV_READ_READ_H
#define GLV_READ_READ_H

#include "history/history.h"

/* All zeros is the default. */
struct read_options {
    const struct model *model; /* for every object */
    const char *init;          /* JSON, for every object */
    const char *rename;        /* THEIRS=OURS,... */
    uint32_t capacity;         /* for every object; 0 for none */
    enum level level;          /* says what a read of nil means, and what is worth keeping */
    bool independent;
    bool strict_nil;
    uint32_t shard; /* from 1 */
    uint32_t shards;
    unsigned jobs; /* 0 and 1 both mean this thread alone */
    size_t load;   /* for tests: how many bytes of text are taken at a time, at least 32 */
};

/* `path` is a file, "-" for standard input, or a Jepsen store folder. The history must stay where it is, and be
 * released whether or not this succeeds. */
bool glv_read_file(const char *path, const struct read_options *options, struct budget *budget, struct history *history,
                   struct fault *fault);
bool glv_read_bytes(const void *bytes, size_t length, const struct read_options *options, struct budget *budget,
                    struct history *history, struct fault *fault);
/* Several files as one history, in which processes of different files are different, and Jepsen's entries are ordered
 * by their :time. The paths must outlive the history. */
bool glv_read_joined(const char *const *paths, size_t count, const struct read_options *options, struct budget *budget,
                     struct history *history, struct fault *fault);
/* The same rules for events in memory. An event's id is its index. */
bool glv_read_events(const glv_event *events, size_t count, const struct read_options *options, struct budget *budget,
                     struct history *history, struct fault *fault);

#endif
