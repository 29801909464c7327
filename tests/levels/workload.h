/* Random histories of transactions, and a decider for them that follows the definition and shares nothing with glv. */
#ifndef GLV_TESTS_LEVELS_WORKLOAD_H
#define GLV_TESTS_LEVELS_WORKLOAD_H

#include "history/history.h"

enum { MOST_TXNS = 160, MOST_STEPS = 4, MOST_KEYS = 8, LONGEST = 40 };

/* A list; or of a register, every value that it has had, of which the last counts. */
struct contents {
    int length;
    int items[LONGEST];
};

struct transaction {
    int process;
    int stime, rtime;
    bool pending;
    bool unknown; /* its reads are not checked */
    int length;
    struct step {
        bool writes;
        int key;
        int value;
        struct contents read;
    } steps[MOST_STEPS];
};

/* A process's transactions stand in their order. */
struct workload {
    bool lists;
    bool initial; /* register 0 starts at 1 */
    int count;
    struct transaction txns[MOST_TXNS];
};

struct mix {
    bool lists;
    int txns; /* at most */
    int keys;
    int values; /* 0 for distinct ones */
    int faults; /* percent of histories with a result tampered with */
};

int draw_below(uint64_t *seed, int bound);
/* Runs a database of a random kind: its reads may be stale, and its writers may overlap. */
void draw_workload(struct workload *workload, const struct mix *mix, uint64_t *seed);
/* Changes one result, one value or one time. */
void tamper(struct workload *workload, const struct mix *mix, uint64_t *seed);

struct loaded {
    struct budget budget;
    struct history history;
    const struct object *object;
    char *text;
};

/* Through the reader, as a trace. */
void load_workload(struct loaded *loaded, const struct workload *workload);
void unload(struct loaded *loaded);

/* Tries every order, and every state for each transaction or read. */
bool brute_isolation(const struct workload *workload, enum level level);

#endif
