/* What the formats share while a history is read. A function that returns false has filled in the fault. */
#ifndef GLV_READ_READER_H
#define GLV_READ_READER_H

#include "read/edn_types.h"
#include "read/input.h"
#include "read/jepsen.h"
#include "read/read.h"
#include "read/scan.h"
#include "read/synonyms.h"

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
    struct renames renames;
    struct fault *fault;
    struct scanner scanner;
    struct survey survey;
    struct jepsen jepsen;
    struct edn_types edn_types;
    /* The first call failed for a name. The next records then only go to the survey, which will suggest the cure. */
    struct fault misnaming;

    /* Of the file that is being read. */
    struct input input;
    struct header header;
    enum dialect dialect;
    uint32_t first_event; /* how many the files before it had */
    uint64_t chunks_from; /* how much must be loaded before threads are tried, or tried again */

    struct builder builder;
};

/* Whether the file has had an event of a trace. */
static inline bool reader_has_events(const struct reader *reader)
{
    return reader->builder.history->event_count > reader->first_event;
}

/* One for each syntax. Each starts at the first character that is not white space, and reads to the end. */
bool glv_read_json(struct reader *reader);
bool glv_read_edn(struct reader *reader);
bool glv_read_table(struct reader *reader);
bool glv_read_columns(struct reader *reader);
/* Whether the text starts as CSV or TSV does, judging by its first TABLE_START bytes. */
enum { TABLE_START = 4096 };
bool glv_is_table(const struct reader *reader);

/* Reads on several threads for as long as there are only events, each followed by a comma if they are `in_array`. The
 * input is at the start of an event before, and where one may start afterwards. */
bool glv_read_chunks(struct reader *reader, unsigned depth, bool in_array);
/* Likewise for Jepsen's entries in EDN. The input is between two entries, before and afterwards. */
bool glv_read_entry_chunks(struct reader *reader);

/* An event or a Jepsen entry in any syntax, as a map with strings for keys. The file's first one decides its dialect,
 * which is the `usual` one if its keys do not tell. */
bool glv_take_call(struct reader *reader, glv_value record, uint64_t line, enum dialect usual);
/* A JSON object, which may also be a header or a seal. */
bool glv_take_record(struct reader *reader, glv_value record, uint64_t line);
/* Scans an event once more, for the survey. */
bool glv_survey_scanned(struct reader *reader, const char *text, uint32_t ignored, uint64_t line);

/* Adds a call that the scanner made of `text`. */
static inline bool reader_add_scanned(struct reader *reader, const struct call *call, const char *text, uint64_t line)
{
    return glv_builder_add(&reader->builder, call, line) &&
           (!survey_wants(&reader->survey, call->ignored) || glv_survey_scanned(reader, text, call->ignored, line));
}

bool glv_is_header(glv_value record);
/* A header or a seal. */
bool glv_trace_header(struct reader *reader, glv_value record, uint64_t line);
/* One member of a header. Keys that it does not know are ignored. */
bool glv_trace_member(struct reader *reader, glv_value key, glv_value value, uint64_t line);
/* At the end of a file: holds it to its seal. */
bool glv_trace_check_seal(struct reader *reader);

/* Gives the builder the model, the initial state and the shard, and parses --rename. */
bool glv_apply_options(struct builder *builder, const struct read_options *options, struct renames *renames);

#endif
