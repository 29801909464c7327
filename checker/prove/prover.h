/* What the strategies for finding a proof share. */
#ifndef GLV_PROVE_PROVER_H
#define GLV_PROVE_PROVER_H

#include "prove/prove.h"

/* What a feature is about: a value, a key and a value, or nothing but the whole state. */
struct subject {
    struct reference at[2];
    uint32_t count;
};

enum { MAX_SUBJECTS = 12 };

struct subjects {
    struct subject at[MAX_SUBJECTS];
    uint32_t count;
};

/* An item that is put into a collection or taken out, with the times at which that reaches the global state. */
struct movement {
    struct reference reference;
    atom value; /* ATOM_NONE for a take whose result is not known */
    int64_t stime;
    int64_t rtime;
    uint32_t event; /* whose times those are */
    bool adds;
    bool certain;
};

struct prover {
    const struct object *object;
    enum level level;
    struct pool pool;
    struct pool *result_pool;
    struct proving result;
    bool finished; /* with a proof, or with no steps, time or memory left */

    /* The results most likely to take part: the search's conflict, and after the first round the nearest in time. */
    VECTOR(uint32_t) leads;
    uint32_t conflict_size;
    VECTOR(struct movement) movements; /* see glv_list_movements() */

    unsigned round;    /* each has more leads, wider windows and more steps for an attempt */
    uint64_t patience; /* steps for an attempt */
    uint64_t allowance;
    struct table failed; /* the hashes of the proofs that more steps would not help */
};

/* A strategy makes the attempts of one round that start from this lead. */
typedef void strategy(struct prover *prover, uint32_t lead);

strategy glv_try_counts, glv_try_features, glv_try_overwrites, glv_try_values, glv_try_more_values, glv_try_overtaking,
    glv_try_lost_items, glv_try_balance;

/* Does nothing once the prover has finished. PROOF_FAILS says that the proof needs more of the history. */
enum proof_outcome glv_try_proof(struct prover *prover, const struct proof *proof);
/* Attempts the proof on ever more of the history: windows round the lead, or without real time, more sessions. */
void glv_try_around(struct prover *prover, struct proof proof, uint32_t lead, bool cuts_start);

/* Adds those that the event's result speaks of, unless they are there or there is no room. */
void glv_add_subjects(const struct object *object, uint32_t index, struct subjects *subjects);
/* The event whose action holds this one: for a weak call, the pull or merge before it. */
uint32_t glv_action_of(const struct prover *prover, uint32_t event);
/* Fills prover->movements, once, in the order of their starts. */
bool glv_list_movements(struct prover *prover);

/* For a failed allocation. */
static inline bool give_up(struct prover *prover)
{
    prover->finished = true;
    return false;
}

#endif
