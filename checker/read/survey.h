/* Keys that glv does not know are ignored, so a trace that says "result" for "oval" is judged without its results. The
 * survey looks at the first events that have each such key. From that come the warnings about ignored keys, and the
 * --rename that an error suggests. */
#ifndef GLV_READ_SURVEY_H
#define GLV_READ_SURVEY_H

#include "read/rename.h"

enum { SURVEYED_RECORDS = 100, MOST_SURVEYED_KEYS = 64, LONGEST_PATH = 63, MOST_WORDS = 12, LONGEST_NAME = 31 };
enum { OTHER_LENGTH = 3 };

/* A key of the records, or of a map under a key that is not used. */
struct surveyed_key {
    char path[LONGEST_PATH + 1]; /* dotted */
    char role[sizeof "process"]; /* the key of glv's that it is, or is renamed to; empty if it is ignored */
    bool dropped;                /* by --rename KEY= */
    bool varies;
    bool has_members;
    bool has_records; /* it has had a list of maps */
    bool wordless;    /* it has had a value that is no short string, or too many different ones */
    uint64_t place;   /* of its first value other than null; 0 if it has had none */
    uint64_t first_hash;
    bool in_part;    /* the current one of the joined files has it, even if only as null */
    uint8_t lengths; /* of the lists of plain values that it has had, a bit each; OTHER_LENGTH for any other value */
    unsigned word_count;
    char words[MOST_WORDS][LONGEST_NAME + 1];
};

/* Start from all zeros. */
struct survey {
    VECTOR(struct surveyed_key) keys;
    uint32_t records;
    uint32_t settled; /* the bits of glv_ignored_key_bit() that need no more looking at */
    uint8_t looks[32];
    size_t part_start; /* the builder's count before the current one of the joined files */
    unsigned missed;   /* the roles that one of those files seems to have under another name, a bit each */
};

/* Whether to look at an event that has these ignored keys. */
static inline bool survey_wants(const struct survey *survey, uint32_t ignored)
{
    return (ignored & ~survey->settled) != 0;
}

struct reader;

/* Looks at a record as it is written. False if memory is refused. */
bool glv_survey_note(struct reader *reader, glv_value record, uint32_t ignored, uint64_t place);
/* After each of the joined files, whose writers may have chosen different names. */
void glv_survey_end_part(struct reader *reader);
/* Once all is read: warns of the ignored keys that seem to stand for what no call has. */
void glv_survey_warn(struct reader *reader);
/* Adds to the fault the --rename that fits the keys and methods that have been seen, if there is one. */
void glv_survey_suggest(struct reader *reader);

#endif
