#include "levels/workload.h"

#include "read/read.h"
#include <stdio.h>
#include <stdlib.h>

int draw_below(uint64_t *seed, int bound)
{
    return (int)(hash_word(*seed += UINT64_C(0x9e3779b97f4a7c15)) % (uint64_t)bound);
}

struct run {
    struct workload *workload;
    const struct mix *mix;
    uint64_t *seed;
    int lag;        /* commits that a state may lack */
    bool per_read;  /* each read has its own state */
    bool conflicts; /* a state may lack a write to a key that its transaction writes */
    int fresh;
    struct contents keys[MOST_KEYS];
    int lengths[MOST_TXNS + 1][MOST_KEYS]; /* after each commit */
};

static int draw_state(struct run *run, int place)
{
    int lag = draw_below(run->seed, run->lag + 1);
    return lag < place ? place - lag : 0;
}

static void run_transaction(struct run *run, struct transaction *txn, int place)
{
    int state = draw_state(run, place), room[MOST_KEYS];
    for (int key = 0; key < MOST_KEYS; key++)
        room[key] = LONGEST - MOST_STEPS - 1 - run->keys[key].length;
    txn->length = draw_below(run->seed, 30) ? 1 + draw_below(run->seed, MOST_STEPS) : 0;
    for (struct step *step = txn->steps; step < txn->steps + txn->length; step++) {
        step->key = draw_below(run->seed, run->mix->keys);
        step->writes = draw_below(run->seed, 2) && room[step->key]-- > 0;
        step->value = run->mix->values ? 1 + draw_below(run->seed, run->mix->values) : ++run->fresh;
        if (step->writes && !run->conflicts && run->lengths[state][step->key] != run->keys[step->key].length)
            state = place;
    }
    bool commits = !txn->pending || draw_below(run->seed, 2);
    for (struct step *step = txn->steps; commits && step < txn->steps + txn->length; step++) {
        struct contents *contents = &run->keys[step->key];
        if (step->writes)
            contents->items[contents->length++] = step->value;
        step->read = *contents;
        if (contents->length == run->lengths[place][step->key])
            step->read.length = run->lengths[run->per_read ? draw_state(run, place) : state][step->key];
    }
    for (int key = 0; key < MOST_KEYS; key++)
        run->lengths[place + 1][key] = run->keys[key].length;
}

void draw_workload(struct workload *workload, const struct mix *mix, uint64_t *seed)
{
    static struct run run;
    run = (struct run){workload, mix, seed, .lag = draw_below(seed, 4), .fresh = 1};
    run.per_read = !draw_below(seed, 4);
    run.conflicts = !draw_below(seed, 4);
    workload->lists = mix->lists;
    workload->initial = !mix->lists && !draw_below(seed, 8);
    workload->count = mix->txns - draw_below(seed, mix->txns / 2);
    run.keys[0] = (struct contents){workload->initial, {1}};
    run.lengths[0][0] = workload->initial;
    int reach = 1 + draw_below(seed, 12), grain = 1 + 3 * !draw_below(seed, 4), free_from[MOST_TXNS] = {0};
    for (int place = 0; place < workload->count; place++) {
        struct transaction *txn = &workload->txns[place];
        int now = 20 + 2 * place;
        *txn = (struct transaction){.process = draw_below(seed, 2), .stime = (now - draw_below(seed, reach)) / grain};
        txn->rtime = (now + draw_below(seed, reach)) / grain;
        txn->pending = !draw_below(seed, 8);
        txn->unknown = !draw_below(seed, 20);
        while (txn->process + 1 < MOST_TXNS && free_from[txn->process] > txn->stime)
            txn->process++;
        free_from[txn->process] = txn->pending ? INT32_MAX : txn->rtime;
        run_transaction(&run, txn, place);
    }
    if (draw_below(seed, 100) < mix->faults)
        tamper(workload, mix, seed);
}

void tamper(struct workload *workload, const struct mix *mix, uint64_t *seed)
{
    struct transaction *txn = &workload->txns[draw_below(seed, workload->count)];
    struct step *step = &txn->steps[draw_below(seed, txn->length + !txn->length)];
    const struct step *other = &workload->txns[draw_below(seed, workload->count)].steps[0];
    struct contents *read = &step->read;
    int at = draw_below(seed, read->length + !read->length), first = read->items[0];
    switch (draw_below(seed, step->writes ? 2 : 7)) {
    case 0:
        step->key = draw_below(seed, mix->keys);
        break;
    case 1:
        txn->stime = txn->rtime;
        break;
    case 2:
    case 3:
        read->length = at;
        break;
    case 4:
        read->items[0] = read->items[at];
        read->items[at] = first;
        break;
    case 5:
        *read = other->read;
        break;
    default:
        if (read->length < LONGEST)
            read->items[read->length++] = other->value + !other->value;
    }
}

static void print_steps(FILE *file, const struct workload *workload, const struct transaction *txn, bool results)
{
    (void)fputs("[", file);
    for (const struct step *step = txn->steps; step < txn->steps + txn->length; step++) {
        (void)fprintf(file, "%s[\"%s\",%d,", step == txn->steps ? "" : ",",
                      !step->writes     ? "r"
                      : workload->lists ? "append"
                                        : "w",
                      step->key);
        int length = results ? step->read.length : 0;
        if (step->writes || (length && !workload->lists))
            (void)fprintf(file, "%d", step->writes ? step->value : step->read.items[length - 1]);
        else if (!length)
            (void)fputs(workload->lists && results && step->value % 2 ? "[]" : "null", file);
        for (int i = 0; !step->writes && workload->lists && i < length; i++)
            (void)fprintf(file, "%s%d%s", i ? "," : "[", step->read.items[i], i + 1 == length ? "]" : "");
        (void)fputs("]", file);
    }
    (void)fputs("]", file);
}

void load_workload(struct loaded *loaded, const struct workload *workload)
{
    size_t length;
    memset(loaded, 0, sizeof *loaded);
    FILE *file = open_memstream(&loaded->text, &length);
    for (const struct transaction *txn = workload->txns; txn < workload->txns + workload->count; txn++) {
        (void)fprintf(file, "{\"proc\":%d,\"type\":\"txn\",\"stime\":%d,\"ival\":", txn->process, txn->stime);
        print_steps(file, workload, txn, false);
        if (!txn->pending && !txn->unknown) {
            (void)fputs(",\"oval\":", file);
            print_steps(file, workload, txn, true);
        }
        (void)fprintf(file, txn->pending ? ",\"rtime\":null}\n" : ",\"rtime\":%d}\n", txn->rtime);
    }
    (void)fclose(file);
    struct fault fault;
    struct read_options options = {glv_model_named(workload->lists ? "list-append" : "rw-register"),
                                   .init = workload->initial ? "{\"0\":1}" : NULL};
    if (!glv_read_bytes(loaded->text, length, &options, &loaded->budget, &loaded->history, &fault)) {
        (void)fprintf(stderr, "%s%s\n", loaded->text, fault.message);
        abort();
    }
    loaded->object = loaded->history.objects;
}

void unload(struct loaded *loaded)
{
    glv_history_release(&loaded->history);
    free(loaded->text);
}
