#include "levels/workload.h"

struct database {
    struct contents keys[MOST_KEYS];
};

struct trial {
    const struct workload *workload;
    bool serial, snapshot, session, real_time;
    int order[MOST_TXNS];
    bool placed[MOST_TXNS];
    struct database *states; /* after each prefix of the order */
};

static bool writes(const struct transaction *txn, int key, int before_step)
{
    bool found = false;
    for (int i = 0; i < before_step; i++)
        found |= txn->steps[i].writes && txn->steps[i].key == key;
    return found;
}

static bool reads_from(const struct trial *trial, const struct transaction *txn, int index, int state)
{
    const struct step *step = &txn->steps[index];
    if (step->writes || txn->pending || txn->unknown)
        return true;
    struct contents seen = trial->states[state].keys[step->key];
    for (int i = 0; i < index; i++) {
        if (txn->steps[i].writes && txn->steps[i].key == step->key)
            seen.items[seen.length++] = txn->steps[i].value;
    }
    if (trial->workload->lists)
        return seen.length == step->read.length &&
               !memcmp(seen.items, step->read.items, sizeof(int) * (size_t)seen.length);
    return (seen.length ? seen.items[seen.length - 1] : 0) ==
           (step->read.length ? step->read.items[step->read.length - 1] : 0);
}

static bool must_see(const struct trial *trial, int number, int other)
{
    const struct transaction *txn = &trial->workload->txns[number], *earlier = &trial->workload->txns[other];
    return (trial->session && earlier->process == txn->process && other < number) ||
           (trial->real_time && !earlier->pending && earlier->rtime < txn->stime);
}

static bool fits_state(const struct trial *trial, int number, int state, int place)
{
    const struct transaction *txn = &trial->workload->txns[number];
    bool fits = true;
    for (int other = 0; other < trial->workload->count; other++)
        fits &= trial->placed[other] || !must_see(trial, number, other);
    for (int at = state; at < place; at++) {
        const struct transaction *unseen = &trial->workload->txns[trial->order[at]];
        fits &= !must_see(trial, number, trial->order[at]);
        for (int key = 0; key < MOST_KEYS; key++)
            fits &= !writes(txn, key, txn->length) || !writes(unseen, key, unseen->length);
    }
    for (int i = 0; fits && i < txn->length; i++)
        fits = reads_from(trial, txn, i, state);
    return fits;
}

static bool may_come_next(const struct trial *trial, int number, int place)
{
    const struct transaction *txn = &trial->workload->txns[number];
    bool fits = false;
    if (trial->serial || trial->snapshot) {
        for (int state = trial->serial ? place : 0; !fits && state <= place; state++)
            fits = fits_state(trial, number, state, place);
        return fits;
    }
    for (int i = 0; i < txn->length; i++) {
        fits = false;
        for (int state = writes(txn, txn->steps[i].key, i) ? place : 0; !fits && state <= place; state++)
            fits = reads_from(trial, txn, i, state);
        if (!fits)
            return false;
    }
    return true;
}

/* A transaction that never returned may be left out. */
static bool extend(struct trial *trial, int place)
{
    const struct workload *workload = trial->workload;
    bool complete = true;
    for (int number = 0; number < workload->count; number++)
        complete &= trial->placed[number] || workload->txns[number].pending;
    for (int number = 0; !complete && number < workload->count; number++) {
        if (trial->placed[number] || !may_come_next(trial, number, place))
            continue;
        trial->states[place + 1] = trial->states[place];
        for (int i = 0; i < workload->txns[number].length; i++) {
            const struct step *step = &workload->txns[number].steps[i];
            struct contents *contents = &trial->states[place + 1].keys[step->key];
            if (step->writes)
                contents->items[contents->length++] = step->value;
        }
        trial->order[place] = number;
        trial->placed[number] = true;
        complete = extend(trial, place + 1);
        trial->placed[number] = false;
    }
    return complete;
}

bool brute_isolation(const struct workload *workload, enum level level)
{
    static struct database states[MOST_TXNS + 1];
    const char *name = glv_level_names[level];
    struct trial trial = {workload, strstr(name, "serializable"), strstr(name, "snapshot"), .states = states};
    trial.session = strncmp(name, "str", 3) == 0;
    trial.real_time = trial.session && !strstr(name, "session");
    states[0].keys[0] = (struct contents){workload->initial, {1}};
    return extend(&trial, 0);
}
