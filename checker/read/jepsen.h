/* Jepsen's entries, whatever their syntax, paired into events. A function that returns false has filled in the fault.
 */
#ifndef GLV_READ_JEPSEN_H
#define GLV_READ_JEPSEN_H

#include "history/builder.h"
#include "read/read.h"
#include "read/rename.h"
#include "read/steps.h"

enum part { PART_PROCESS, PART_TYPE, PART_F, PART_VALUE, PART_KEY, PART_TIME, PART_FINAL, PART_OTHER };

/* Keywords are strings, without their colons. What is absent is null. */
struct entry {
    glv_value parts[PART_OTHER];
    unsigned present;  /* a bit each */
    bool value_is_set; /* the order of its :value means nothing */
    uint64_t line;
};

enum entry_type { ENTRY_INVOKE, ENTRY_OK, ENTRY_FAIL, ENTRY_INFO, ENTRY_OTHER };

/* What the :time of the clients' entries has done so far. */
struct jepsen_clock {
    struct moment {
        double time;
        uint64_t line;      /* 0 if there has been none */
    } first, latest[2];     /* the least time, and the greatest of an :invoke and of an :ok */
    struct moment from, to; /* the longest step back */
    VECTOR(int64_t) times;  /* of every entry, if files are joined */
};

/* Set the first three; the rest starts as zeros. Until the end, the builder holds an event for every invocation: its id
 * is the invocation's number, its times are the numbers of entries, its ival is the invocation's value, and its oval
 * the value of the :ok. */
struct jepsen {
    struct builder *builder;
    const struct read_options *options;
    const struct renames *renames;
    uint32_t entries;
    bool has_values;
    bool one_client;                       /* no :process is given */
    bool value_is_set;                     /* for an entry that the EDN reader hands over as a map */
    VECTOR(struct caller) callers;         /* by process */
    VECTOR(struct invocation) invocations; /* of every shard */
    VECTOR(struct drain) drains;           /* likewise */
    struct table open_drains;              /* by :process */
    struct jepsen_clock clock;
    struct step_store steps;
    uint32_t unnamed;      /* one more than the number of the object of calls that name none, once there is one */
    int64_t last_process;  /* the greatest */
    uint64_t skipped_line; /* of the first :invoke or :ok of a named process other than the nemesis */
    atom skipped_process;
};

struct invocation {
    uint32_t entry : 31;
    uint32_t failed : 1;
};

/* A :drain is no event. It wraps dequeues that have their own entries, or else lists what it took. */
struct drain {
    int64_t stime;
    int64_t rtime; /* INT64_MAX unless it ended in :ok */
    uint64_t line;
    atom taken; /* a list, or else ATOM_NULL */
    uint32_t count;
    uint32_t process;
    uint32_t object;
    bool wraps;
    bool failed;
    bool unordered;
};

extern const char *const glv_entry_types[ENTRY_OTHER];

/* The index of the lower-case word that the text spells, in any letter case; otherwise `count`. */
size_t glv_word_among(const char *text, size_t length, const char *const *words, size_t count);
enum part glv_part_named(const char *key, size_t length);
enum entry_type glv_entry_type(glv_value word);
/* Sets one part of an entry, unless it is repeated. */
bool glv_entry_set(struct entry *entry, enum part part, glv_value value, struct fault *fault);

/* Renames the entry's :f, :type and :process first; its keys are the caller's to rename. */
bool glv_jepsen_entry(struct jepsen *jepsen, struct entry *entry);
/* An entry that is a map with strings for keys. */
bool glv_jepsen_map(struct jepsen *jepsen, glv_value map, uint64_t line);
/* The entries that follow are those of another file. */
void glv_jepsen_next_file(struct jepsen *jepsen);
/* Makes the history. */
bool glv_jepsen_finish(struct jepsen *jepsen);

/* For Jepsen's own files. */

/* Takes the :time of every entry. */
bool glv_jepsen_note_time(struct jepsen *jepsen, const struct entry *entry, enum entry_type type);
/* If files are joined, turns the numbers of entries into their times; otherwise warns if the two disagree. */
bool glv_jepsen_settle_times(struct jepsen *jepsen);
/* Adds the dequeues that the drains stand for. Requires the builder's model. */
bool glv_jepsen_expand_drains(struct jepsen *jepsen);

#endif
