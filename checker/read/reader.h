/* What the formats share while one file is read. A function that returns false has filled in the fault. */
#ifndef GLV_READ_READER_H
#define GLV_READ_READER_H

#include "read/input.h"
#include "read/jepsen.h"
#include "read/read.h"
#include "read/scan.h"
#include "read/strays.h"

/* What a trace has said about itself. */
struct header {
    unsigned keys; /* those seen, a bit each */
    bool sealed;
    bool closed;       /* by a last line */
    uint64_t end_line; /* 0 until a count is given */
    int64_t count;
};

struct reader {
    const struct read_options *options;
    struct fault *fault;
    struct input input;
    struct scanner scanner;
    struct header header;
    struct strays strays;
    struct jepsen jepsen;
    uint64_t chunks_from; /* how much must be loaded before threads are tried, or tried again */
    struct builder builder;
};

/* One for each syntax. Each starts at the first character that is not white space, and reads to the end. */
bool glv_read_json(struct reader *reader);
bool glv_read_edn(struct reader *reader);
bool glv_read_columns(struct reader *reader);

/* Reads on several threads for as long as there are only events, each followed by a comma if they are `in_array`. The
 * input is at the start of an event before, and where one may start afterwards. */
bool glv_read_chunks(struct reader *reader, unsigned depth, bool in_array);

/* A JSON object that the scanner did not take for an event: a header, a seal, a Jepsen entry, or an event after all. */
bool glv_trace_record(struct reader *reader, glv_value record, uint64_t line);
/* One member of a header. Keys that it does not know are ignored. */
bool glv_trace_member(struct reader *reader, glv_value key, glv_value value, uint64_t line);
/* Checks the seal, and makes the history. */
bool glv_trace_finish(struct reader *reader);

/* Gives the builder the model, the initial state and the shard. */
bool glv_apply_options(struct builder *builder, const struct read_options *options);

#endif
