/* Tells a reader what the checker found: a counterexample as terminal text and as JSON, and a page for any verdict.
 * All of it may intern values in the history, so no other thread may use the history meanwhile. The renderers append
 * to a text, whose `failed` says whether memory was refused; they finish quickly even after the deadline. */
#ifndef GLV_REPORT_REPORT_H
#define GLV_REPORT_REPORT_H

#include "history/history.h"
#include "search/decide.h"

/* What was judged. */
struct trial {
    struct history *history;
    const char *file; /* for "file:line"; NULL if there is none */
    enum level level;
    technique_set disabled;
    struct budget *budget;
};

struct explanation {
    const struct object *object;
    const char *predicate; /* "RVal" */
    const char *anomaly;   /* "stale read", "lost update" and so on; never NULL */
    /* Event ids, ascending. The results of the observed events cannot all be right. */
    const uint32_t *observed;
    uint32_t observed_count;
    const uint32_t *context;
    uint32_t context_count;
    bool minimal;
    const struct story *story; /* what the renderers tell */
};

/* Explains a decision whose verdict is VERDICT_VIOLATION; `object` is one of the history's. Works for a bounded number
 * of steps, and when time runs out it settles for what it has. The result lives in `pool`. NULL only if memory is
 * refused: the verdict stands all the same. */
const struct explanation *glv_explain(const struct trial *trial, const struct object *object,
                                      const struct decision *decision, struct pool *pool);

/* At most 56 lines, each ending in a newline, to follow the caller's own line with the file, verdict and level. The
 * first names the anomaly and the object, unless a hint about the initial state goes before it. */
void glv_report_text(const struct trial *trial, const struct explanation *explanation, bool colour, struct text *text);

/* The value of "counterexample": {"obj":...}, on one line with no newline. */
void glv_report_json(const struct trial *trial, const struct explanation *explanation, struct text *text);

/* For a history that is consistent at LEVEL_EVENTUAL: how long after its add had returned some read still lacked an
 * element of a collection. */
struct staleness {
    size_t elements; /* 0 if there is nothing to tell, or memory was refused */
    size_t stale;    /* of those, how many were ever missed */
    double median;
    double worst;
    const char *unit;
};

struct staleness glv_staleness(const struct history *history, struct budget *budget);

/* What became of one object. */
struct finding {
    const struct object *object;
    const struct decision *decision;                                 /* with its witness, if consistent */
    const struct explanation *explanation;                           /* optional */
    enum { PROOF_NOT_SOUGHT, PROOF_NOT_FOUND, PROOF_CHECKED } proof; /* of a violation */
};

/* The whole page, under 2 MB however large the history is. Objects that were never decided may be left out. */
void glv_report_page(const struct trial *trial, const struct finding *findings, size_t count, struct text *text);

#endif
