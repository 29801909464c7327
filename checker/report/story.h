/* What is told about a violation, whatever the medium: a few calls, the edges between them, and sentences. */
#ifndef GLV_REPORT_STORY_H
#define GLV_REPORT_STORY_H

#include "report/probe.h"
#include "verify/proof/dependencies.h"

enum { MAX_SHOWN = 12, MAX_EDGES = 16, MAX_SENTENCES = 24, MAX_ALTERNATIVES = 4, BRIEF_VALUE = 40 };

/* In a sentence, this byte and then a letter name a call: 'A' is shown[0]. Users' text cannot forge it, since their
 * control characters are escaped. */
#define CALL_MARK '\001'

enum edge_kind { EDGE_REAL_TIME, EDGE_SESSION, EDGE_PUBLISHES, EDGE_SNAPSHOT, EDGE_VALUE, EDGE_WW, EDGE_WR, EDGE_RW };

struct edge {
    uint32_t from, to;
    enum edge_kind kind;
};

/* SAY_LEAD is a hint that goes before all else. */
enum sentence_kind { SAY_SUMMARY, SAY_REASON, SAY_INSTEAD, SAY_HINT, SAY_LEAD };

/* That a value is in the state: in a container, in a register, or under a key of a multi-register. */
struct claim {
    atom key;
    atom value;
};

struct sentence {
    enum sentence_kind kind;
    struct text text;
};

struct role {
    uint32_t event;
    bool observed;
};

struct elements {
    atom *at;
    size_t count;
    size_t capacity;
};

struct story {
    const struct trial *trial;
    const struct object *object;
    struct pool *pool;
    const char *anomaly;
    uint32_t subject; /* the observed event that the summary is about */
    bool plain;       /* every call is strong, so the words of the weak model are left out */

    struct role shown[MAX_SHOWN]; /* by start time, once the story is closed */
    uint32_t shown_count;
    struct edge edges[MAX_EDGES];
    uint32_t edge_count;
    struct sentence sentences[MAX_SENTENCES];
    uint32_t sentence_count;
    uint32_t open_sentence; /* the one that was last added to, or NONE if there was no room for it */

    /* Results that the subject could have had, together with the results `given`. There may be others. */
    atom alternatives[MAX_ALTERNATIVES];
    uint32_t alternative_count;
    struct events given;
    /* If known, an ar that explains every result that was returned before the subject's. */
    struct witness lead_up;

    /* What the hints name. */
    const struct aside *failed_call; /* or NULL */
    atom init;                       /* if one is named */
    bool init_mends_history;

    /* For the stories of levels/. */
    bool unshrunk;    /* the observed results are those of the proof */
    const char *adya; /* Adya's name for the anomaly, or NULL */
    const struct dependency *cycle;
    uint32_t cycle_length;
    unsigned holds_at; /* the strongest levels that the object meets, a bit each */
    struct elements lost;
    struct elements invented;
};

/* Whether the object has a weak call, a pull or a merge. */
bool glv_has_weak_calls(const struct object *object);

/* The event's place among the shown calls, which it joins if need be; NONE if there is no room. */
uint32_t glv_story_show(struct story *story, uint32_t event);
/* The same without joining. */
uint32_t glv_story_role(const struct story *story, uint32_t event);
void glv_story_edge(struct story *story, uint32_t from, uint32_t to, enum edge_kind kind);

/* Adds a sentence. The summary comes first, and a second one continues it. The format knows %e for an event (uint32_t),
 * which joins the shown calls, %v for an atom, %c for a claim, %d for an int64_t, %s for a string that is safe to
 * print, and %p for the name of a predicate or NULL. %n is an event's letter alone, and %l an atom that keeps its end
 * if it is a long list. tests/report/sentences.c holds each summary and reason to the history. */
void glv_say(struct story *story, enum sentence_kind kind, const char *format, ...);
/* Goes on with the last sentence. */
void glv_say_more(struct story *story, const char *format, ...);
/* Goes on with "A, B and C", from the last of the events to the first. */
void glv_say_calls(struct story *story, const uint32_t *events, uint32_t count);

/* Puts the shown calls in order and marks the observed. False if memory was refused for a sentence. */
bool glv_story_close(struct story *story, struct events observed);

/* Each adds its part. The diagnosis comes first, since it picks the subject; false if memory is refused. */
bool glv_diagnose(struct story *story, struct events observed);
void glv_find_alternatives(struct story *story, struct prober *prober, struct events results, struct events observed);
/* `order` leads up to the subject; it may be empty. */
void glv_tell_states(struct story *story, const struct witness *order);
/* Whether it found another initial state to name. */
bool glv_hint_initial_state(struct story *story, struct events results, struct events observed, unsigned sharers);
void glv_hint_failed_call(struct story *story, struct events observed);
/* With `other_start`, nothing is said of the levels that ignore time: it would blame clocks or replicas in vain. */
void glv_hint_eventual(struct story *story);
void glv_hint_level(struct story *story, bool other_start);

/* Whether the name is that of a violation in which no anomaly was recognised. */
bool glv_is_general_name(const char *name);

/* The alternatives as "1, 2 or 3", each cut off at `limit`, without those that would then look like the result. */
void glv_write_alternatives(const struct story *story, size_t limit, struct text *text);

/* From levels/. These stories need no shrinking: a proof about transactions is already a short cycle or one read, and
 * at `eventual` one query is to blame. Each names the anomaly, picks the subject and says the rest. False if memory is
 * refused. */
bool glv_tell_of_transactions(struct story *story, const struct txn_proof *proof, struct events *observed);
void glv_tell_of_read(struct story *story, const struct inference *inference);
bool glv_tell_of_query(struct story *story, uint32_t query, struct events *observed);

/* Names the strongest levels at which the transactions hold. The proof, if there is one, rules some out at no cost. */
void glv_hint_isolation(struct story *story, const struct txn_proof *proof);

/* The story's cycle as a JSON list, cut off after so many edges. `quote` writes ,"key":"..." from the words. */
struct cycle_writer {
    struct text *text;
    struct text *words; /* NULL for whole values in place of labels */
    void (*quote)(void *context, const char *key);
    void *context;
};
void glv_write_cycle(const struct story *story, uint32_t limit, const struct cycle_writer *writer);

/* glv_explain() on a share of its steps. */
const struct explanation *glv_explain_one_of(const struct trial *asked, const struct object *object,
                                             const struct decision *decision, unsigned sharers, struct pool *pool);

#endif
